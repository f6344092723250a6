"""This module converts a number whose unit another field of the file names."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ecgc.wire.log import Warn

# The words that producers use for each symbol, in lower case and without a final s.
_WORDS = {
    "nV": "nanovolt",
    "uV": "microvolt uvolt uvperlsb",
    "mV": "millivolt mvolt",
    "V": "volt",
    "us": "microsecond usec",
    "ms": "millisecond msec",
    "s": "second sec",
    "min": "minute",
    "h": "hour hr",
    "d": "day",
    "wk": "week",
    "mo": "month",
    "years": "a y yr year",
    "Hz": "hertz 1/s /s",
    "bpm": "/min 1/min {h.b.}/min {beats}/min",
    "mm": "millimeter millimetre",
    "cm": "centimeter centimetre",
    "m": "meter metre",
    "in": "inch inche [in_i]",
    "g": "gram",
    "kg": "kilogram",
    "lb": "pound [lb_av]",
    "mmHg": "mm[hg]",
}

_NEAR_ENOUGH = 0.02
"""A reader is better served by 72 kg than by 2557 ounces, unless rounding changes more than this part."""


class Factor(NamedTuple):
    """A number is multiplied by `times / over`. Between an interval and a rate, that is divided by it."""

    times: int = 1
    over: int = 1
    reciprocal: bool = False


class Quantity(NamedTuple):
    """A whole number, and the code of its unit."""

    number: int
    unit: Any


class Units:
    """The units that a field can name, each with its factor to the one unit that the record has."""

    def __init__(self, factors: Mapping[int | str, Factor]) -> None:
        self._factors = factors

    def convert(self, value: float, unit: int | str | None, warn: Warn) -> float | None:
        """Return the value in the record's unit. Where the unit is not known it is None, with a warning."""
        factor = None if unit is None else self._factors.get(unit) or self._spelled_otherwise(unit)
        if factor is None:
            known = ", ".join(map(str, self._factors))
            stated = "no unit" if unit is None else f"the unit {str(unit)[:20]!r}"
            warn(f"has {stated}, so its value was not taken; the units here are {known}")
            return None
        if factor.reciprocal:
            return factor.times / (factor.over * value) if value else None
        return value if factor.times == factor.over else float(f"{value * factor.times / factor.over:.15g}")

    def whole(self, value: float, least: int, most: int, *, is_age: bool = False) -> Quantity:
        """Return a value in the first unit that makes it a whole number between `least` and `most`.

        Failing that, it is rounded in the first unit that comes near. An age is not rounded up.
        """
        exact = {unit: value * factor.over / factor.times for unit, factor in self._factors.items()}
        fitting = [(number, unit) for unit, number in exact.items() if least - 0.5 < number < most + 0.5]
        for number, unit in fitting:
            if math.isclose(number, round(number)):
                return Quantity(round(number), unit)
        rounded = [Quantity(math.floor(n) if is_age else round(n), unit) for n, unit in fitting]
        near = [q for q in rounded if math.isclose(q.number, exact[q.unit], rel_tol=_NEAR_ENOUGH)]
        preferred = [q for q in rounded if q.number] if is_age else near
        return (*preferred, *rounded, Quantity(0, next(iter(exact))))[0]

    def _spelled_otherwise(self, unit: int | str) -> Factor | None:
        factors = self._factors.items()
        return next((factor for symbol, factor in factors if is_spelling_of(str(unit), str(symbol))), None)


@lru_cache(maxsize=256)
def is_spelling_of(text: str, symbol: str) -> bool:
    """Say whether a text is a unit's symbol in any letter case, or one of its words."""
    word = text.strip().lower().replace("µ", "u").replace("\u03bc", "u")
    # A lone letter and an s are another symbol: ms is no plural of m.
    spellings = {word, word.removesuffix("s") if len(word) > 2 else word}
    return not spellings.isdisjoint([symbol.lower(), *_WORDS.get(symbol, "").split()])
