"""This module finds the sampling rate and the gaps in a CSV column of times or of sample numbers."""

from __future__ import annotations

import datetime
import itertools
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.wire.containers.csv.body import Values, decimals_of
from ecgc.wire.containers.csv.cell_formatting import TIME_DECIMALS
from ecgc.wire.log import Warn

_CLOCK = re.compile(r"(?:([0-9]+):)?([0-9]+):([0-9]{2}(?:[.,][0-9]*)?)")
_MAX_CLOCK_LENGTH = 64
_DAY_S = 86400
_MAX_SPARSENESS = 64


class Clock:
    """Reads times like 1:02.500 or 2024-05-06T07:08:09.010, as seconds from the first whole minute."""

    def __init__(self) -> None:
        self.first: str | None = None
        self._origin_s = self._latest_s = 0

    def __call__(self, cell: str) -> float:
        match = _CLOCK.search(cell) if len(cell) <= _MAX_CLOCK_LENGTH else None
        if match is None:
            if cell:
                raise ValueError(cell)
            return math.nan
        minute_s = 3600 * int(match[1] or 0) + 60 * int(match[2])
        if re.match("[0-9]{4}-", cell):
            minute_s += _DAY_S * datetime.date.fromisoformat(cell[:10]).toordinal()
        if self.first is None:
            self.first, self._origin_s, self._latest_s = cell, minute_s, minute_s
        if minute_s < self._latest_s - _DAY_S // 2 and not re.match("[0-9]{4}-", cell):  # past midnight
            minute_s -= (minute_s - self._latest_s + _DAY_S // 2) // _DAY_S * _DAY_S
        self._latest_s = minute_s
        return minute_s - self._origin_s + float(match[3].replace(",", "."))


class Axis(NamedTuple):
    step: float
    """From one sample to the next, in the column's unit."""
    positions: NDArray[np.int64] | None
    """Each row's sample, if some are left out."""
    resolution: float
    elapsed: Values


def is_even(column: Values) -> bool:
    """Say whether a column rises as steadily as only a clock or a counter does."""
    if len(column) < 4 or np.isnan(column).any() or column[-1] <= column[0]:
        return False
    line = np.linspace(column[0], column[-1], len(column))
    step, resolution = line[1] - line[0], 10.0 ** -decimals_of(column, TIME_DECIMALS)
    slack = step / 100 if resolution >= 1 else min(1.01 * resolution, step) + step / 100
    return bool(np.abs(column - line).max() <= slack)


def axis_of(column: Values, lines: NDArray[np.int64], *, is_index: bool, warn: Warn) -> Axis:
    if np.isnan(column).any():
        raise ReadError("a row has no time or number", line=int(lines[np.isnan(column).argmax()]))
    steps, elapsed = np.diff(column), column - column[0]
    noise = 2 * float(np.spacing(np.abs(column).max()))
    resolution = max(10.0 ** -decimals_of(column, TIME_DECIMALS), noise)
    if (steps < 0).any() or not elapsed[-1] > 0:
        raise ReadError(
            "the times or numbers of the rows do not rise", line=int(lines[(steps < 0).argmax() + 1])
        )
    usual = float(np.median(steps)) if is_index or np.median(steps) > 0 else float(steps.mean())
    # Rounding alone makes some steps longer by the resolution, unless it is the very step.
    is_exact = (steps > 0).all() and np.mean(np.abs(steps - usual) <= noise) > 0.95
    jumps = steps > 1.5 * usual + (0 if is_exact or is_index else resolution)
    if (steps == 0).mean() > 0.25 and not is_index:  # one stamp for a packet of samples
        jumps = steps > 3 * np.median(steps[steps > 0])
    step = float(steps[~jumps].mean())
    if not jumps.any() or not step:
        return Axis(elapsed[-1] / len(steps), None, resolution, elapsed)
    counts = np.where(jumps, np.maximum(np.rint(steps / step), 1), 1)
    where = int(lines[jumps.argmax() + 1])
    if counts.sum() > _MAX_SPARSENESS * len(column) + (1 << 22):
        raise ReadError(f"the rows jump ahead by {counts.max():g} samples", line=where)
    positions = np.concatenate(([0], np.cumsum(counts))).astype(np.int64)
    warn(f"{positions[-1] + 1 - len(column)} samples have no row; the first gap is before line {where}")
    return Axis(elapsed[-1] / positions[-1], positions, resolution, elapsed)


def rate_of(axis: Axis, seconds: float, warn: Warn) -> float:
    """Return the simplest rate that gives every time as it is written. `seconds` is the column's unit."""
    measured = 1 / (axis.step * seconds)
    for rate_hz in _simple_rates(measured):
        if stray_s(axis, seconds, rate_hz) <= 1.001 * axis.resolution * seconds:
            return rate_hz
    near = [rate for rate in (round(measured), float(f"{measured:.6g}")) if rate]
    rate_hz = next((rate for rate in near if stray_s(axis, seconds, rate) < 0.5 / rate), near[-1])
    if (stray := stray_s(axis, seconds, rate_hz)) > 0.5 / rate_hz:
        warn(f"the times stray by up to {1000 * stray:.3g} ms from {rate_hz:g} Hz, which was taken")
    return float(rate_hz)


def _simple_rates(measured: float) -> Iterator[float]:
    """Times that are exact say just one rate. Rounded ones allow many, of which a whole one is likeliest."""
    interval = float(f"{1 / measured:.6g}")
    exact = (
        [float(1 / Fraction(repr(interval)))] if math.isclose(interval * measured, 1, rel_tol=1e-11) else []
    )
    rounded = (round(measured, decimals) for decimals in range(12))
    return filter(None, itertools.chain(exact, rounded))


def stray_s(axis: Axis, seconds: float, rate_hz: float) -> float:
    """How far the times lie, at most, from those of this rate."""
    positions = np.arange(len(axis.elapsed)) if axis.positions is None else axis.positions
    return float(np.abs(axis.elapsed * seconds - positions / rate_hz).max())
