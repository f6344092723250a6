"""This codec stores a quantity as a number and the name of its unit."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ecgc.model.errors import quoted
from ecgc.wire.log import Warn

_YEAR = 365.25
# Within each line, sizes are in one unit. Names are UCUM's, and the words that vendors use.
_KINDS = (
    {
        "nv": 1e-3,
        "uv": 1,
        "µv": 1,
        "μv": 1,
        "microvolts": 1,
        "uvperlsb": 1,
        "mv": 1e3,
        "millivolts": 1e3,
        "v": 1e6,
    },
    {"us": 1e-3, "ms": 1, "msec": 1, "s": 1e3, "min": 6e4},
    {"hz": 1, "khz": 1e3},
    {"mm": 0.1, "cm": 1, "centimeters": 1, "m": 100, "in": 2.54, "inch": 2.54, "inches": 2.54},
    {"g": 1e-3, "kg": 1, "kilograms": 1, "lb": 0.45359237, "lbs": 0.45359237, "pounds": 0.45359237},
    {
        **dict.fromkeys(("a", "y", "years"), 1.0),
        **dict.fromkeys(("mo", "months"), 1 / 12),
        **dict.fromkeys(("wk", "weeks"), 7 / _YEAR),
        **dict.fromkeys(("d", "days"), 1 / _YEAR),
        **dict.fromkeys(("h", "hours"), 1 / _YEAR / 24),
    },
)
_UNITS = {name: (kind, size) for kind, sizes in enumerate(_KINDS) for name, size in sizes.items()}


def converted(value: float, unit: str | None, to: str) -> float | None:
    """Return the value in another unit; None if the units are not of one kind. No unit means that one."""
    if unit is None or unit == to:
        return value
    given, wanted = _UNITS.get(unit.lower()), _UNITS.get(to.lower())
    return (
        float(f"{value * given[1] / wanted[1]:.15g}") if given and wanted and given[0] == wanted[0] else None
    )


def decode(value: float | None, unit: str | None, *, to: str, warn: Warn) -> float | None:
    result = None if value is None else converted(value, unit, to)
    if result is None and value is not None:
        warn(f"is in {quoted(unit)}, which cannot be converted to {to}")
    return result


def encode(amount: float | None, *, to: str, whole_in: Sequence[str] = ()) -> tuple[float | None, str | None]:
    """With `whole_in`, take the first unit in which the amount is a small whole number, or round."""
    if amount is None or not math.isfinite(amount):
        return None, None
    for unit in whole_in:
        value = converted(amount, to, unit) or 0
        if math.isclose(value, round(value)) and 0 <= value < 1000:
            return round(value), unit
    return (math.floor(amount) if whole_in else float(amount)), to
