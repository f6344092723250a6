"""This module normalises a signal for the delineation network."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 250
STRIDE = 32
"""Its input has a whole number of so many samples."""

_HALF_LEVEL = 150
_MAX_DEVIATIONS = 12


def normalised(windows: NDArray[np.float64]) -> NDArray[np.float32]:
    """Rows at 250 Hz, less their moving mean over 1.2 s, in units of their own standard deviation."""
    length = windows.shape[1]
    windows = windows - windows[:, :1]
    sums = np.concatenate((np.zeros((len(windows), 1)), np.cumsum(windows, 1)), 1)
    starts, stops = ((np.arange(length) + shift).clip(0, length) for shift in (-_HALF_LEVEL, _HALF_LEVEL + 1))
    levelled = windows - (sums[:, stops] - sums[:, starts]) / (stops - starts)
    spreads = levelled.std(1, keepdims=True)
    return np.asarray(
        (levelled / np.where(spreads > 0, spreads, 1)).clip(-_MAX_DEVIATIONS, _MAX_DEVIATIONS), np.float32
    )
