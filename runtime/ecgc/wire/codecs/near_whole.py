"""This codec restores a whole-number rate that was stored as a rounded interval.

For example, 0.00277778 s means 360 Hz.
"""

from __future__ import annotations

import math

# 599.88 Hz, an interval of 1667 microseconds, is ten times as far from 600.
_TOLERANCE = 2e-5


def decode(value: float) -> float:
    return (
        float(round(value))
        if math.isfinite(value) and math.isclose(value, round(value), rel_tol=_TOLERANCE)
        else value
    )


def encode(value: float) -> float:
    return value
