"""This module turns samples that a file stores as floats or decimals into counts and a step, and back.

Where all values are multiples of one step, that step is found, so the counts are those that the device had.
Otherwise the largest value keeps nine digits.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model.samples import Rows, Samples

Floats = NDArray[np.float64]

_DIGITS = 9
_FEW_STEPS = 1 << 20
"""With more steps than this, those of an f4 can hardly be told from its rounding."""
_MAX_POOL = 1 << 17
_MAX_DIVISOR = 16
_MAX_DECIMALS = 22
_MAX_EXACT_COUNT = 2.0**53


class Counted(NamedTuple):
    counts: Samples
    steps: list[float]
    """What one count of each lead is worth."""
    missing: int | None


class _Survey:
    """The distinct sizes of each lead's values. Of very many, the smallest and a selection are kept."""

    def __init__(self, values: Samples) -> None:
        self.sizes = [np.zeros(0)] * len(values)
        self.has_missing = self.is_thinned = False
        for block in values.blocks("measuring"):
            for row, lead in enumerate(block):
                finite = lead[np.isfinite(lead)]
                self.has_missing |= len(finite) < len(lead)
                sizes = np.union1d(self.sizes[row], np.unique(np.abs(finite)))
                if len(sizes) > _MAX_POOL:
                    selection = sizes[:: -4 * len(sizes) // _MAX_POOL]
                    sizes, self.is_thinned = np.union1d(sizes[: _MAX_POOL // 4], selection), True
                self.sizes[row] = sizes[sizes > 0]


def counted(values: Samples, *, step: float | None = None) -> Counted:
    """Return counts for floats. NaN and infinity are missing. With a `step`, nothing is read in advance."""
    if step:
        return _in_steps(values, [step] * len(values), np.dtype(np.int64), has_missing=True)
    survey = _Survey(values)
    # Two roundings are allowed for, as when a count was multiplied by a gain in the same precision.
    noise = float(np.finfo(values.dtype.str).eps) * (1 if values.dtype.itemsize == 4 else 4)
    everything = np.unique(np.concatenate([np.zeros(0), *survey.sizes]))
    peak = float(everything.max(initial=0))
    steps = _exact_steps(everything, survey.sizes, noise)
    if steps and survey.is_thinned and not _are_multiples(values.blocks("measuring"), steps, noise):
        steps = None
    if steps is None:
        steps = [10.0 ** min(max(math.ceil(math.log10(peak)) - _DIGITS, -60), 60)] * len(values)
    most = max(
        (sizes.max(initial=0) / step for sizes, step in zip(survey.sizes, steps, strict=True)), default=0
    )
    dtype = np.dtype("i2" if most < 32767.5 else "i4" if most < (1 << 31) - 1 else "i8")
    return _in_steps(values, steps, dtype, has_missing=survey.has_missing or most >= _MAX_EXACT_COUNT)


def fine_step(gains: Sequence[float | None]) -> float:
    """Return a step that is at most a millionth of a microvolt, or of another unit, at these gains."""
    largest = max((abs(gain) for gain in gains if gain and math.isfinite(gain)), default=1)
    return float(10.0 ** min(max(-6 - math.ceil(math.log10(largest)), -60), -6))


def _in_steps(values: Samples, steps: list[float], dtype: np.dtype[Any], *, has_missing: bool) -> Counted:
    missing = int(np.iinfo(dtype).min)

    def convert(block: NDArray[Any], rows: Rows) -> NDArray[Any]:
        with np.errstate(over="ignore", invalid="ignore"):
            counts = np.rint(block / np.array([[steps[row]] for row in rows], np.float64))
        return np.where(np.abs(counts) < _MAX_EXACT_COUNT, counts, missing)

    return Counted(values.converted(convert, dtype), steps, missing if has_missing else None)


def _exact_steps(everything: Floats, leads: list[Floats], noise: float) -> list[float] | None:
    """One step for all leads is preferred, unless only their own ones are coarse."""
    shared = step_of(everything, noise)
    if len(leads) > 1 and not _is_coarse(shared, everything):
        own = [step_of(sizes, noise) for sizes in leads]
        if all(map(_is_coarse, own, leads)):
            return [step for step in own if step]
    return [shared] * len(leads) if shared else None


def _is_coarse(step: float | None, sizes: Floats) -> bool:
    return step is not None and bool(sizes.max(initial=0) <= step * _FEW_STEPS)


def step_of(sizes: Floats, noise: float) -> float | None:
    """Return a step that divides these ascending values, given their relative error. Whole numbers keep 1."""
    decimal = _decimal_step(sizes, noise)
    if _is_coarse(decimal, sizes) or decimal == 1:
        return decimal
    if sizes[0] > 1e-60 and sizes[-1] < 1e60:
        smallest = float(np.diff(sizes, prepend=0).min())
        for divisor in range(1, _MAX_DIVISOR + 1):
            step = _refined(sizes, smallest / divisor, noise)
            if step and step > (decimal or 0):
                return step
    return decimal


def _divides(step: float, sizes: Floats, noise: float) -> bool:
    counts = sizes / step
    return bool((np.abs(counts - np.rint(counts)) <= noise * counts).all())


def _are_multiples(blocks: Iterable[NDArray[Any]], steps: list[float], noise: float) -> bool:
    return all(
        _divides(step, np.abs(lead[np.isfinite(lead)]).astype(np.float64), 2 * noise)
        for block in blocks
        for lead, step in zip(block, steps, strict=False)
    )


def _decimal_step(sizes: Floats, noise: float) -> float | None:
    for decimals in range(_MAX_DECIMALS):
        if sizes.max(initial=0) * 10.0**decimals > (1 << 31 if noise > 1e-10 else 1e14):
            break
        if _divides(10.0**-decimals, sizes, noise):
            common = int(np.gcd.reduce(np.rint(sizes * 10.0**decimals).astype(np.int64))) if decimals else 1
            return float(common / 10**decimals)
    return None


def _refined(sizes: Floats, step: float, noise: float) -> float | None:
    """Sharpen a guess by ever longer distances, each so short that its number of steps is certain."""
    error = 2 * noise * float(sizes[-1]) if step < sizes[0] else noise * step
    if sizes[-1] > step * min(0.1 / noise, 1 << 31):
        return None
    distances = np.union1d(sizes[1:] - sizes[0], sizes)
    reached = 0
    while reached < len(distances):
        further = int(np.searchsorted(distances, 0.4 * step * step / error, "right"))
        reached = max(further, reached + 1)
        distance = float(distances[reached - 1])
        if not (count := round(distance / step)) or abs(distance / step - count) > 0.45:
            return None
        step = distance / count
        error = 2 * noise * min(distance + float(sizes[0]), float(sizes[-1])) / count
    shorter = (float(f"{step:.{digits}g}") for digits in (3, 4, 5, 6, 7, 9, 12))
    return next((near for near in shorter if _divides(near, sizes, noise)), None) or (
        step if _divides(step, sizes, 2 * noise) else None
    )


def as_floats(
    counts: Samples,
    factors: Sequence[float],
    baselines: Sequence[float],
    missing: int | None,
    dtype: str,
    fill: float,
) -> Samples:
    """Return (count - baseline) x factor for each lead, and `fill` for the missing count."""
    # Dividing last gives the float that is nearest to a decimal such as 0.015.
    ratios = [Fraction(f"{factor:.15g}") for factor in factors]

    def convert(block: NDArray[Any], rows: Rows) -> NDArray[Any]:
        values = np.empty(block.shape)
        for target, source, row in zip(values, block, rows, strict=True):
            ratio = ratios[row]
            target[:] = (source - float(baselines[row])) * float(ratio.numerator) / float(ratio.denominator)
        return values if missing is None else np.where(block == missing, fill, values)

    return counts.converted(convert, dtype)
