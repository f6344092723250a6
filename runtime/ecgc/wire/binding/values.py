"""Generated bindings call these functions to convert one value between a field and a record."""

from __future__ import annotations

import math
import re
import struct
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from typing import Any, Generic, NamedTuple, TypeVar, cast

from numpy.typing import NDArray

from ecgc.model import EcgError, WriteError
from ecgc.model.errors import quoted
from ecgc.wire.log import Log

T = TypeVar("T")
U = TypeVar("U")
V = TypeVar("V", covariant=True)
Number = TypeVar("Number", int, float)

MAX_EXACT_INTEGER = 1 << 53
"""A float holds every whole number up to this one exactly."""


class AbsentError(EcgError):
    """A value that something cannot do without is missing."""


class UnfitError(AbsentError, WriteError):
    """A value does not fit a field that cannot be left out."""


class CodeTable(Generic[V]):
    """This maps codes to their meanings and back. A code that means None says that nothing is known."""

    def __init__(self, meanings: Mapping[int | str, V | None], other: str | None = None) -> None:
        """`other` names the codes that are not listed: a pattern such as `code{}`, or "" for None."""
        self.meanings = meanings
        self._codes = {
            meaning: code for code, meaning in reversed(list(meanings.items())) if meaning is not None
        }
        self._other = other

    def decode(self, code: int | str | None, log: Log, path: str) -> V | None:
        """Return what a code means, or None for no code. An unknown one draws a warning about `path`."""
        if code is None:
            return None
        if code in self.meanings:
            return self.meanings[code]
        if isinstance(code, str):
            for listed, meaning in self.meanings.items():
                if str(listed).casefold() == code.casefold() and len(code) > 1:
                    return meaning
        if self._other:
            return cast(V, self._other.replace("{}", str(code)))
        if self._other is None:
            log.warn(path, f"has the unknown code {quoted(code)}")
        return None

    def lists(self, code: object) -> bool:
        """Say whether the table has a code, be it for no meaning."""
        is_word = isinstance(code, str) and len(code) > 1
        return code in self.meanings or (
            is_word and any(str(listed).casefold() == str(code).casefold() for listed in self.meanings)
        )

    def encode(self, meaning: object) -> int | None:
        """Return the first code that has this meaning, or None if there is none."""
        code = self._codes.get(cast(V, meaning))
        if code is None and self._other and isinstance(meaning, str):
            before, after = map(re.escape, self._other.split("{}"))
            match = re.fullmatch(rf"{before}(-?[0-9]{{1,19}}){after}", meaning)
            return int(match[1]) if match and int(match[1]) not in self.meanings else None
        return code if isinstance(code, int) else None

    def encode_text(self, meaning: object) -> str | None:
        """Return the code for a meaning in a table whose codes are text, or None if it has none."""
        code = self._codes.get(cast(V, meaning))
        if code is None and self._other == "{}" and isinstance(meaning, str):  # it stands for itself
            return meaning
        return code if isinstance(code, str) else None


class Range(NamedTuple):
    """These are the whole numbers that a field can hold, both ends included."""

    low: int
    high: int

    def fit(self, value: float | None) -> int | None:
        """Return the nearest whole number, or None if the field cannot hold it. Nothing is clipped."""
        if value is None or not math.isfinite(value):
            return None
        whole = round(value)
        return whole if self.low <= whole <= self.high else None

    def fit_or(self, value: float | None, otherwise: int) -> int:
        """Return the nearest whole number, or `otherwise` if the field cannot hold it."""
        whole = self.fit(value)
        return otherwise if whole is None else whole

    def need(self, value: float | None, path: str) -> int:
        """Return the nearest whole number, or raise an error about `path` if the field cannot hold it."""
        whole = self.fit(value)
        if whole is None:
            raise UnfitError(f"expected a number from {self.low} to {self.high}, found {value}", path=path)
        return whole


U1, U2, U4, U8 = (Range(0, (1 << bits) - 1) for bits in (8, 16, 32, 64))
S1, S2, S4, S8 = (Range(-(1 << bits), (1 << bits) - 1) for bits in (7, 15, 31, 63))


def single(value: float) -> float | None:
    """Return the value as a 32-bit float holds it, or None if it is too large."""
    try:
        return float(struct.unpack("<f", struct.pack("<f", value))[0])
    except OverflowError:
        return None


def need(value: T | None, path: str) -> T:
    """Return the value, or raise an error about `path` if it is None."""
    if value is None:
        raise AbsentError("is needed here, but absent", path=path)
    return value


def or_else(value: T | None, otherwise: T) -> T:
    """Return the value, or `otherwise` if it is None. Unlike `or`, this keeps a zero."""
    return otherwise if value is None else value


def first_given(*values: T | None) -> T | None:
    """Return the first value that is not None."""
    for value in values:
        if value is not None:
            return value
    return None


def any_given(*values: object) -> bool:
    """Say whether any value is neither None nor empty."""
    return any(len(value) > 0 if isinstance(value, Sized) else value is not None for value in values)


def item(values: Sequence[T] | None, index: int) -> T | None:
    """Return an item, or None if the list is absent or does not reach the index."""
    return values[index] if values is not None and 0 <= index < len(values) else None


def rounded(value: float) -> int:
    """Return the nearest whole number. Infinity and NaN raise an `EcgError`."""
    if not math.isfinite(value):
        raise EcgError(f"a number comes out as {value}")
    return round(value)


def power(base: float, exponent: float) -> float:
    try:
        result = math.pow(base, exponent)
    except (OverflowError, ValueError):
        raise EcgError(f"{base} to the power of {exponent} is no number that can be used") from None
    # A rate of 500 times 10 ** 0 is still a whole number.
    return int(result) if result.is_integer() and abs(result) < 1 << 53 else result


def times_power(value: float, base: float, exponent: float) -> float:
    """Divide for a negative exponent, so that 3 tenths are 0.3 and not 0.30000000000000004."""
    return value / divisor(power(base, -exponent)) if exponent < 0 else value * power(base, exponent)


def divisor(value: Number) -> Number:
    """Return a number that is about to be divided by. Zero raises an `EcgError`."""
    if not value:
        raise EcgError("a field that another is divided by is zero")
    return value


def fitting(convert: Callable[[int, T], U], items: Iterable[T]) -> list[U]:
    """Convert the items that the format can hold. The loss report tells of the others."""
    kept: list[U] = []
    for source in items:
        try:
            kept.append(convert(len(kept), source))
        except AbsentError:
            continue
    return kept


def items_that_fit(convert: Callable[[int, T], object], items: Iterable[T]) -> list[T]:
    """Return the items that `fitting` would keep, for a record's list that fills several of a file's."""
    return fitting(lambda index, source: (convert(index, source), source)[1], items)


def given(values: Iterable[T | None]) -> list[T]:
    """Return the values that are not None."""
    return [value for value in values if value is not None]


def index_of(items: Iterable[object], wanted: object) -> int | None:
    """Return the place of the first item that equals `wanted`, or None if there is none."""
    return next((index for index, each in enumerate(items) if each == wanted), None)


def joined(separator: str, texts: Iterable[str | None]) -> str | None:
    """Return the texts that are there with the separator between them, or None if there is none."""
    return separator.join(filter(None, texts)) or None


def fresh_uuid() -> str:
    """Return a new random UUID as text."""
    import uuid  # it is slow to import, and only writers need it

    return str(uuid.uuid4())


def fresh_uid() -> str:
    """Return a new object identifier, of the kind that needs no registration."""
    return f"2.25.{int(fresh_uuid().replace('-', ''), 16)}"


def crc32(values: NDArray[Any]) -> int:
    """Return the CRC-32 of samples as little-endian 16-bit words."""
    return zlib.crc32(values.astype("<i2", order="C", copy=False).data)
