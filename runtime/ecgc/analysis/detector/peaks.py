"""This module moves each detection from the middle of its QRS complex to the peak, at the signal's rate."""

from __future__ import annotations

import numpy as np

from ecgc.analysis.detector.context import AHEAD, PAST, Complexes, Doubles, Indices
from ecgc.analysis.detector.slopes import PAD, TICKS_PER_S, Singles, Trace
from ecgc.dsp.lanes import kernel

_SEARCH, _LEVEL = 6, 12
"""In ticks from the middle: how far the peak may lie, and where the level is taken."""
_CLEAR_LEAN = 0.4


@kernel
def _extremes(slopes: Singles, middles: Doubles, tops: Doubles, leans: Doubles) -> None:
    """Find each complex's highest and lowest point, and from -1 to 1 how much the highest stands out."""
    heights = np.zeros(2 * _LEVEL + 1)
    for row in range(len(middles)):
        start = int(middles[row] + 0.5) - _LEVEL
        for k in range(1, len(heights)):
            heights[k] = heights[k - 1] + (slopes[start + k - 1] + slopes[start + k]) / 2
        high = low = _LEVEL
        for k in range(_LEVEL - _SEARCH, _LEVEL + _SEARCH + 1):
            high = k if heights[k] > heights[high] else high
            low = k if heights[k] < heights[low] else low
        for column, k in ((0, high), (1, low)):
            bend = heights[k - 1] - 2 * heights[k] + heights[k + 1]
            between = (heights[k - 1] - heights[k + 1]) / (2 * bend) if bend else 0.0
            tops[row, column] = start + k + min(max(between, -0.5), 0.5)
        leans[row] = (heights[high] + heights[low] - heights[-1]) / (heights[high] - heights[low] + 1e-30)


@kernel
def _choose(ticks: Doubles, shapes: Singles, sizes: Singles, leans: Doubles, signs: Doubles) -> None:
    """Where R and S are about as large, like complexes decide together, so that RR does not jitter."""
    for i in range(len(ticks)):
        lean = leans[i]
        if abs(lean) < _CLEAR_LEAN:
            j = i
            while j and ticks[i] - ticks[j - 1] <= PAST:
                j -= 1
            order = 0.0
            while j < len(ticks) and ticks[j] - ticks[i] <= AHEAD:
                product = 0.0
                for k in range(shapes.shape[1]):
                    product += shapes[i, k] * shapes[j, k]
                weight = max(2 * product / (sizes[i] + sizes[j]), 0.0) ** 4
                lean, order = lean + weight * leans[j], order + weight
                j += 1
            # A tie goes to the earlier of the two, which is R.
            lean += 0.2 * order * signs[i]
        signs[i] = 1 if lean > 0 else -1


@kernel
def _nearest_top(samples: Singles, guesses: Doubles, signs: Doubles, reach: int, out: Indices) -> None:
    for row in range(len(out)):
        best = min(max(int(guesses[row] + 0.5), 0), len(samples) - 1)
        for n in range(max(best - reach, 0), min(best + reach + 1, len(samples))):
            if signs[row] * (samples[n] - samples[best]) > 0:
                best = n
        out[row] = best


def peaks(trace: Trace, found: Complexes, rows: Indices) -> Indices:
    """The sample of the largest deflection of each of these complexes."""
    ticks, per_tick = found.ticks[rows], trace.rate_hz / TICKS_PER_S
    tops, leans, out = np.empty((len(rows), 2)), np.empty(len(rows)), np.empty(len(rows), np.int64)
    _extremes(trace.slopes, ticks + (PAD - trace.first_tick), tops, leans)
    signs = np.where(tops[:, 0] < tops[:, 1], 1.0, -1.0)
    _choose(ticks, found.shapes[rows], found.sizes[rows], leans, signs)
    guesses = (np.where(signs > 0, tops[:, 0], tops[:, 1]) + (trace.first_tick - PAD)) * per_tick
    _nearest_top(trace.samples, guesses - trace.first_sample, signs, max(round(per_tick), 1), out)
    out += trace.first_sample
    # A complex that a gap cuts is put on a sample that exists.
    for start, stop in trace.gaps[np.diff(trace.gaps)[:, 0] > 2 * per_tick].tolist():
        inside = (out >= start) & (out < stop)
        before = start > trace.first_sample and (2 * out[inside] < start + stop) | (
            stop == trace.first_sample + len(trace.samples)
        )
        out[inside] = np.where(before, start - 1, stop)
    return out
