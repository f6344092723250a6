"""This module parses and formats a document's values: text, numbers, lists of numbers and bytes.

A value that cannot be parsed raises ValueError.
"""

from __future__ import annotations

import math
import re
from abc import abstractmethod
from collections.abc import Hashable
from typing import Any

import numpy as np

from ecgc.wire.arrays.number_text import parse_integers
from ecgc.wire.blobs import Blob
from ecgc.wire.documents.syntax import Document
from ecgc.wire.json_text import Unquoted

_NOT_IN_TEXT = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Scalar:  # as an ABC it would make the editor's many calls of isinstance several times as slow
    is_signal = False
    """A bad spelling is an error, not a warning."""

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        text = document.text(node, attribute)
        return None if text is None else self.parse(text)

    def parse(self, text: str) -> Any:
        return text

    @abstractmethod
    def spell(self, value: Any) -> str | bytes: ...


class _Text(Scalar):
    def spell(self, value: Any) -> str:
        if not isinstance(value, str):
            raise ValueError(f"expected text, found {type(value).__name__}")
        return value


class _Decimal(Scalar):
    def parse(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            try:  # a decimal comma, or the first of several values
                value = float(text.partition("\\")[0].replace(",", "."))
            except ValueError:
                value = math.nan
        if not math.isfinite(value) or "_" in text:
            raise ValueError("is not a number")
        return value

    def spell(self, value: Any) -> str:
        if isinstance(value, str) or not math.isfinite(value):
            raise ValueError(f"expected a finite number, found {type(value).__name__}")
        return Unquoted(np.format_float_positional(float(value), trim="-"))


class _Integer(_Decimal):
    def parse(self, text: str) -> int:
        if text.isascii() and text.isdigit() and len(text) < 19:
            return int(text)
        if re.fullmatch("-?[0-9]{1,19}", text) and -(1 << 63) <= int(text) < 1 << 63:
            return int(text)
        value = super().parse(text)
        if not value.is_integer() or abs(value) > 1e18:
            raise ValueError("is not a whole number")
        return int(value)

    def spell(self, value: Any) -> str:
        if not isinstance(value, int | np.integer):
            raise ValueError(f"expected a whole number, found {type(value).__name__}")
        return Unquoted(int(value))


class _Boolean(Scalar):
    def parse(self, text: str) -> bool:
        if text.lower() not in ("true", "false", "1", "0"):
            raise ValueError("is neither true nor false")
        return text.lower() in ("true", "1")

    def spell(self, value: Any) -> str:
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"expected true or false, found {type(value).__name__}")
        return Unquoted("true" if value else "false")


class _Bytes(Scalar):
    is_signal = True

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        return document.binary(node)

    def spell(self, value: Any) -> bytes:
        return bytes(value)


class _Data(Scalar):
    is_signal = True

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        raw = document.binary(node)
        return (
            None
            if raw is None
            else Blob(raw, sparing=document.folder.sparing, line=document.first_line(node))
        )

    def spell(self, value: Any) -> bytes:
        return bytes(value)


class _File(Scalar):
    """The name of a further file, which stands for what is in it."""

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        name = document.text(node, attribute)
        return name and document.folder.file(name)

    def spell(self, value: Any) -> str:
        if not (isinstance(value, Blob) and value.name):
            raise ValueError(f"expected a wire.Blob with a name, found {type(value).__name__}")
        return value.name


TEXT, DECIMAL, INTEGER, BYTES, DATA, FILE = _Text(), _Decimal(), _Integer(), _Bytes(), _Data(), _File()
BOOLEAN = _Boolean()


class Separated(Scalar):
    """Several values in one text. A space stands for any white space."""

    def __init__(self, item: Scalar, separator: str, *, has_blanks: bool = False) -> None:
        """With `has_blanks`, an item may be left blank, and is then None."""
        self.item, self.separator, self.has_blanks = item, separator, has_blanks

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        if self.item is INTEGER and (numbers := document.whole_numbers(node)):
            return list(numbers)
        return super().read(document, node, attribute)

    def parse(self, text: str) -> list[Any]:
        parts = text.split(None if self.separator == " " else self.separator)
        if self.has_blanks:
            return [self.item.parse(cell) if (cell := part.strip()) else None for part in parts]
        return trimmed([self.item.parse(part.strip()) for part in parts])

    def spell(self, value: Any) -> str:
        parts = ["" if item is None and self.has_blanks else str(self.item.spell(item)) for item in value]
        if any(self.separator in part for part in parts):
            raise ValueError(f"an item holds the separator {self.separator!r}")
        return self.separator.join(parts)


class Packed(Scalar):
    """An array of binary numbers."""

    is_signal = True

    def __init__(self, dtype: str) -> None:
        self.dtype = np.dtype(dtype)

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        raw = document.binary(node) or b""
        if len(raw) % self.dtype.itemsize:
            raise ValueError(f"has {len(raw)} bytes, which is no whole number of {self.dtype.name} values")
        return np.frombuffer(raw, self.dtype)

    def spell(self, value: Any) -> bytes:
        stored = np.asarray(value).astype(self.dtype)
        if not np.array_equal(stored, value):
            raise ValueError(f"holds values that {self.dtype.name} cannot")
        return stored.tobytes()


class Spelled(Scalar):
    """An array of whole numbers in decimal, between commas or white space."""

    is_signal = True

    def __init__(self, separator: str) -> None:
        self.separator = separator

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        return parse_integers(document.text(node, attribute) or "")

    def spell(self, value: Any) -> str:
        return self.separator.join(map(str, np.frombuffer(Packed("<i4").spell(value), "<i4").tolist()))


def trimmed(parts: list[Any]) -> list[Any]:
    """Leave out the empty texts at the end."""
    while parts and parts[-1] == "":
        parts = parts[:-1]
    return parts


def fit_text(text: str | None, max_bytes: int | None = None, without: str = "") -> str | None:
    """Return the text as a document gives it back: trimmed, cut, with spaces for what it cannot hold."""
    if text is None:
        return None
    safe = _NOT_IN_TEXT.sub(" ", text)
    if without:
        safe = safe.translate(dict.fromkeys(map(ord, without), "_" if " " in without else " "))
    return safe.strip().encode()[:max_bytes].decode(errors="ignore").strip() or None


def fit_decimal(value: float | None, max_characters: int | None = None) -> float | None:
    """Return the nearest number that can be spelled in so many characters, if there is one."""
    if value is None or not math.isfinite(value):
        return None
    nearby = (float(f"{value:.{digits}g}") for digits in range(15, 0, -1))
    return next((near for near in nearby if len(DECIMAL.spell(near)) <= (max_characters or 400)), None)
