"""This module fills in missing samples for the time that a signal is being processed."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def fill_gaps(samples: NDArray[np.floating[Any]], longest: float = math.inf) -> NDArray[np.int64]:
    """Fill one lead in place: gaps with a line, longer ones with the nearer side. Return starts and stops."""
    absent = ~np.isfinite(samples)
    gaps = np.flatnonzero(np.diff(absent, prepend=False, append=False)).reshape(-1, 2)
    if absent.all():
        samples[:] = 0
    elif len(gaps):
        known = np.unique((gaps - (1, 0)).clip(0, len(samples) - 1))
        known = known[~absent[known]]
        samples[absent] = np.interp(np.flatnonzero(absent), known, samples[known])
        for start, stop in gaps[np.diff(gaps)[:, 0] > longest].tolist():
            middle = (start + stop) // 2
            samples[start:middle] = samples[max(start - 1, 0)]
            samples[middle:stop] = samples[min(stop, len(samples) - 1)]
    return gaps


def hold_last_value(block: Floats, before: Floats) -> Floats:
    """Leads x samples in which a missing sample repeats the last one, or the lead's value in `before`."""
    extended = np.column_stack((before, block))
    latest = np.maximum.accumulate(np.where(np.isfinite(extended), np.arange(extended.shape[1]), 0), 1)
    return np.take_along_axis(extended, latest[:, 1:], 1)
