"""This module reads and writes numbers as text, and bytes as base64 or hexadecimal digits.

What cannot be read or written raises ValueError.
"""

from __future__ import annotations

import binascii
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.kernels import Kernel

MAX_WHOLE = (1 << 31) - 1
_INDEX = (1 << 62) - 1
_SHOWN_CHARACTERS = 20


def parse_integers(text: str) -> NDArray[np.int32]:
    """Read whole numbers between commas or white space."""
    raw = f"{text} ".encode()
    out = np.empty(len(raw) // 2 + 1, np.int32)
    found = _PARSE.run(len(raw) // 2, np.frombuffer(raw, np.uint8), out)
    if found < 0:
        raise ValueError(f"value {-found} is not a whole number of 32 bits")
    return out[:found].copy()


def _parse_integers(text: Any, out: Any) -> int:
    """Return how many numbers there were, or minus the position of a bad one. An empty cell is bad.

    The text must end in a space. Masking an index spares numba its test for a negative one.
    """
    count, at, end = 0, 0, len(text) - 1
    after_comma = True
    while at < end:
        byte = text[at & _INDEX]
        if byte <= 32:
            at += 1
            continue
        if byte == 44 and not after_comma:
            at, after_comma = at + 1, True
            continue
        negative = byte == 45
        at += negative or byte == 43
        first, value, byte = at, 0, text[at & _INDEX]
        while 48 <= byte <= 57 and value <= MAX_WHOLE:
            value, at = value * 10 + (byte - 48), at + 1
            byte = text[at & _INDEX]
        after_comma = byte == 44
        if (
            at == first
            or value > MAX_WHOLE + negative
            or count >= len(out)
            or not (after_comma or byte <= 32)
        ):
            return -count - 1
        out[count & _INDEX] = -value if negative else value
        count, at = count + 1, at + 1
    return count


_PARSE = Kernel(_parse_integers)


def cells_of(text: str, separators: Sequence[str]) -> list[str]:
    """Split at the separators and at any white space. A separator after the last number is passed over."""
    marks = sorted({mark.strip() for mark in separators} - {""}, key=len, reverse=True)
    if not marks or not text.strip():
        return text.split()
    mark = "|".join(map(re.escape, marks))
    cells = re.split(rf"\s*(?:{mark})\s*|\s+", text.strip())
    if ";" in marks and "," not in marks:
        cells = [cell.replace(",", ".") for cell in cells]
    return cells if cells[-1] else cells[:-1]


def numbers_of(cells: Sequence[Any], words: Sequence[str], *, whole: bool) -> NDArray[np.float64]:
    """Return the numbers of texts or of JSON values. The words for no sample, None and NaN give NaN."""
    blank = dict.fromkeys(words)
    try:
        kinds = set(map(type, cells))
        if kinds & {bool, list, dict} or (str in kinds and "_" in "".join(map(str, cells))):
            raise ValueError
        values = np.array([blank.get(cell, cell) for cell in cells] if blank else cells, np.float64)
    except (ValueError, TypeError, OverflowError):
        values = np.array([math.nan if _is_word(cell, blank) else _number(cell) for cell in cells])
    wrong = np.isinf(values)
    if whole and not wrong.any():
        wrong |= (np.abs(values + 0.5) > MAX_WHOLE + 1) | (np.abs(np.rint(values) - values) > 0)
    if wrong.any():
        at, wanted = int(wrong.argmax()), "a whole number of 32 bits" if whole else "a number"
        others = f" or one of {', '.join(map(repr, words))}" if words else ""
        raise ValueError(f"value {at + 1} is {str(cells[at])[:_SHOWN_CHARACTERS]!r}, not {wanted}{others}")
    return values


def _is_word(cell: object, words: dict[str, None]) -> bool:
    return cell is None or (isinstance(cell, str) and cell in words)


def _number(cell: Any) -> float:
    """Infinity stands for what is no number."""
    try:
        return math.inf if isinstance(cell, bool) or "_" in str(cell) else float(cell)
    except (ValueError, TypeError, OverflowError):
        return math.inf


def spelled(values: NDArray[Any], word: str | None) -> list[str]:
    """Return the shortest digits of each number, without an exponent, and `word` for NaN."""
    if values.dtype.kind != "f":
        return list(map(str, values.ravel().tolist()))
    distinct, places = np.unique(values.ravel() + 0.0, return_inverse=True)
    if np.isinf(distinct).any() or (word is None and np.isnan(distinct).any()):
        raise ValueError("holds values that are not finite, and the format has no word for them")
    texts = [word if value != value else np.format_float_positional(value, trim="-") for value in distinct]
    return list(np.array(texts, object)[places])


def joined(cells: list[str], separators: Sequence[str], width: int) -> str:
    """A second separator ends each row of `width` cells."""
    # An empty last cell would otherwise pass for a separator after the last number.
    closing = separators[-1] if cells[-1:] == [""] else ""
    if len(separators) > 1 and width:
        cells = [separators[0].join(cells[at : at + width]) for at in range(0, len(cells), width)]
    return separators[-1].join(cells) + closing


def bytes_of(text: str, encoding: str) -> bytes:
    """Decode `base64` or `hex`, with any white space in it. Base64 may be URL-safe, or lack its padding."""
    bare = "".join(text.split())
    try:
        if encoding == "hex":
            return binascii.a2b_hex(bare.removeprefix("0x"))
        usual = bare.replace("-", "+").replace("_", "/")
        return binascii.a2b_base64(usual + "=" * (-len(usual) % 4), strict_mode=True)
    except ValueError as error:
        raise ValueError(f"is not valid {encoding}: {error}") from None


def text_of(raw: bytes, encoding: str) -> str:
    return raw.hex().upper() if encoding == "hex" else binascii.b2a_base64(raw, newline=False).decode()
