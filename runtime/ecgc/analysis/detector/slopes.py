"""This module turns samples at any rate into their slope at 100 Hz, without mains hum or pacemaker spikes."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.dsp.gaps import fill_gaps
from ecgc.dsp.lanes import SINGLES, fma, kernel, load, minus, splat, total

Singles = NDArray[np.float32]

TICKS_PER_S = 100
"""Times in the detector are ticks of 10 ms."""
PAD = 100
"""So many ticks of zeros lie before and after the slopes, which spares kernels their checks."""

_CUTOFF_HZ, _REACH_S, _KAISER_BETA = 31, 0.044, 3.5
_PHASES = 32
_SPIKE_S = 0.005
_MAX_BRIDGE_S = 1.0


class Trace(NamedTuple):
    """A stretch of one lead."""

    samples: Singles
    """With its gaps filled."""
    first_sample: int
    rate_hz: float
    slopes: Singles
    """Change per tick. Index `PAD` is `first_tick`."""
    first_tick: int
    """A whole second."""
    gaps: NDArray[np.int64]
    """Starts and stops, in samples of the recording."""


@lru_cache(maxsize=16)
def _taps(rate_hz: float) -> tuple[Singles, int]:
    """The derivative of a windowed sinc at each fraction of a sample, and how far back it reaches."""
    back = math.floor(_REACH_S * rate_hz)
    width = -(-(2 * back + 2) // SINGLES) * SINGLES
    times_s = (np.arange(_PHASES)[:, None] / _PHASES + back - np.arange(width)) / rate_hz

    def low_pass(at_s: NDArray[np.float64]) -> NDArray[np.float64]:
        inside = np.sqrt(np.maximum(1 - (at_s / _REACH_S) ** 2, 0))
        return np.sinc(2 * _CUTOFF_HZ * at_s) * (np.i0(_KAISER_BETA * inside) - 1)

    taps = low_pass(times_s + 1e-6) - low_pass(times_s - 1e-6)
    window = np.abs(taps) / np.abs(taps).sum(1, keepdims=True)
    taps -= window * taps.sum(1, keepdims=True)
    taps /= -TICKS_PER_S * (taps * times_s).sum(1, keepdims=True)
    return taps.astype(np.float32), back


@kernel
def _despike(before: Singles, middle: Singles, after: Singles, out: Singles) -> bool:
    """Take the median of three, and say whether all of the middle is finite."""
    has_non_finite = False
    for n in range(len(out)):
        a, b, c = before[n], middle[n], after[n]
        low, high = (a if a < c else c), (c if a < c else a)
        out[n] = low if b < low else high if b > high else b
        has_non_finite |= b - b != 0
    return not has_non_finite


@kernel
def _decimate(
    x: Singles, origin: int, taps: Singles, back: int, step: float, first: int, out: Singles
) -> None:
    width = taps.shape[1]
    for n in range(len(out)):
        position = int((first + n) * step + 0.5)
        at, row = position // _PHASES - origin, position % _PHASES * width
        # Taking the level off first gives a flat signal a slope of exactly 0.
        level, sums = splat(x[at]), splat(np.float32(0))
        for k in range(0, width, SINGLES):
            sums = fma(minus(load(x, at - back + k), level), load(taps, row + k), sums)
        out[n] = total(sums)


def trace(row: NDArray[Any], missing: int | None, rate_hz: float, first_sample: int = 0) -> Trace:
    """Prepare samples that begin at `first_sample` of their recording. There must be at least one."""
    taps, back = _taps(rate_hz)
    stride, reach = int(_SPIKE_S * rate_hz), taps.shape[1]
    margin = reach + stride
    held, smooth = np.empty(len(row) + 2 * margin, np.float32), np.empty(len(row) + 2 * reach, np.float32)
    samples, gaps = held[margin:-margin], np.zeros((0, 2), np.int64)
    with np.errstate(over="ignore"):
        samples[:] = row
    if missing is not None:
        # Singles hold a 24-bit count exactly, and are quicker to go through than interleaved counts.
        samples[(samples if abs(missing) < 1 << 24 else row) == missing] = np.nan
    while True:
        held[:margin], held[-margin:] = samples[0], samples[-1]
        if _despike(held, held[stride:], held[2 * stride :], smooth):
            break
        gaps = fill_gaps(samples, _MAX_BRIDGE_S * rate_hz) + first_sample

    per_tick = rate_hz / TICKS_PER_S
    first_tick = math.ceil(first_sample / rate_hz) * TICKS_PER_S
    count = max(math.floor((first_sample + len(row) - 1) / per_tick) + 1 - first_tick, 0)
    slopes = np.zeros(count + 2 * PAD, np.float32)
    _decimate(smooth, first_sample - reach, taps, back, per_tick * _PHASES, first_tick, slopes[PAD:-PAD])
    for start, stop in gaps.tolist():
        if stop - start > _MAX_BRIDGE_S * rate_hz:
            first, last = (max(int(at / per_tick) - first_tick + PAD, 0) for at in (start, stop))
            slopes[first + 10 : max(last - 10, 0)] = 0
    return Trace(samples, first_sample, rate_hz, slopes, first_tick, gaps)
