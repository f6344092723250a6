"""This codec stores an age, height or weight as SCP-ECG (EN 1064) does: a number and a unit code.

Zero means that it is not given.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ecgc.wire.log import Warn


def decode(value: int, unit: int, *, sizes: Sequence[float], warn: Warn) -> float | None:
    """`sizes` says how much of the record's unit each unit is, from code 1."""
    if value and 1 <= unit <= len(sizes):
        return round(value * sizes[unit - 1], 12)
    if value:
        warn(f"has a value, but the unknown unit code {unit}")
    return None


def encode(amount: float | None, *, sizes: Sequence[float], largest: int) -> tuple[int, int]:
    """Choose the first unit that gives the amount exactly, or else the first if it can come near."""
    if amount is None or not math.isfinite(amount):
        return 0, 0
    candidates = [(round(amount / size), unit) for unit, size in enumerate(sizes, 1)]
    fitting = [(value, unit) for value, unit in candidates if 1 <= value <= largest]
    exact = [
        (value, unit)
        for value, unit in fitting
        if math.isclose(value * sizes[unit - 1], amount, abs_tol=1e-12)
    ]
    # A reader is better served by 72 kg than by 2557 ounces, unless rounding would change much.
    near = [(value, unit) for value, unit in fitting if abs(value * sizes[unit - 1] / amount - 1) < 0.02]
    return (*exact, *near, *fitting, (0, 0))[0]
