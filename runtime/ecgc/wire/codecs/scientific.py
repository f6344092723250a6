"""This codec stores a number as a whole mantissa and a power of ten."""

from __future__ import annotations

import math
from decimal import Decimal

_DIGITS = 9


def decode(mantissa: int | None, exponent: int | None) -> float | None:
    value = float(f"{mantissa}e{exponent}") if mantissa and exponent is not None else 0
    return value if value and math.isfinite(value) else None


def encode(value: float | None) -> tuple[int | None, int | None]:
    """The exponent is a multiple of three where that fits, as it is with the usual prefixes."""
    if not value or not math.isfinite(value):
        return None, None
    short = Decimal(f"{value:.{_DIGITS}g}").normalize()
    exponent = int(short.as_tuple().exponent)
    if abs(short.scaleb(exponent % 3 - exponent)) < 10**_DIGITS:
        exponent -= exponent % 3
    return int(short.scaleb(-exponent)), exponent
