"""This module reads and writes numbers that a binary format stores as fixed-width ASCII digits."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np


class _Whole(int):
    """A number spelled otherwise than we would spell it keeps its bytes, so that it is rebuilt exactly."""

    raw: bytes


class _Fractional(float):
    raw: bytes


def format_number(value: float) -> str:
    return (
        str(int(value)) if float(value).is_integer() else np.format_float_positional(float(value), trim="-")
    )


def nearest(value: float | None, size: int) -> float | None:
    """Return the nearest number that can be spelled in so many characters, if there is one."""
    if value is None or not math.isfinite(value):
        return None
    rounded = (round(float(value), decimals) for decimals in range(size, -1, -1))
    return next((near for near in rounded if len(format_number(near)) <= size), None)


@lru_cache(maxsize=1024)  # the files of an archive have the same few limits
def _parsed(raw: bytes, whole: bool) -> float:
    text = raw.rstrip(b" ")
    if text.removeprefix(b"-").isdigit() and b"%d" % (plain := int(text)) == text:
        return plain if whole else float(plain)
    try:
        value = math.nan if b"_" in raw else float(raw.strip(b" \0").replace(b",", b"."))
    except ValueError:
        value = math.nan
    is_whole = whole and value.is_integer() and abs(value) < 1e18
    kept = (
        _Whole(value) if is_whole else _Fractional(value if math.isfinite(value) and not whole else math.nan)
    )
    kept.raw = raw
    return kept


class Digits(NamedTuple):
    """Decimal digits, with blanks after them."""

    size: int
    whole: bool = False

    def parse(self, raw: bytes) -> float:
        """Return NaN for what is no such number."""
        return _parsed(raw, self.whole)

    def spell(self, value: object) -> bytes | None:
        """Return None for what does not fit."""
        if isinstance(value, _Whole | _Fractional) and len(value.raw) == self.size:
            return value.raw
        if not isinstance(value, int if self.whole else int | float) or not math.isfinite(value):
            return None
        text = format_number(value)
        return text.ljust(self.size).encode() if len(text) <= self.size else None
