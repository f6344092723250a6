"""This module detects pacemaker spikes."""

from __future__ import annotations

import math

import numpy as np

from ecgc.analysis.waves import Indices
from ecgc.dsp.gaps import Floats
from ecgc.dsp.lanes import kernel

MIN_RATE_HZ = 250
"""At lower rates a stimulus looks like a narrow complex."""

_HALF_WIDTH_S, _SURROUNDINGS_S, _SAME_S = 0.004, 0.15, 0.012
_SHARPNESS, _MIN_SHARE = 0.55, 0.2
_ABOVE_NOISE, _ABOVE_NOISE_IF_CONFIRMED = 21, 14


@kernel
def _height(x: Floats, n: int, reach: int) -> float:
    """How far a sample stands out from both sides, upwards or downwards."""
    rise, fall = x[n] - x[n - reach], x[n] - x[n + reach]
    return float(min(abs(rise), abs(fall)) if rise * fall > 0 else 0.0)


@kernel
def _spikes(x: Floats, half: int, around: int, least: float, ratio: int, found: Indices) -> int:
    count, n = 0, 3 * half
    while n < len(x) - 3 * half:
        height = _height(x, n, half)
        # A complex, however narrow, goes on falling for longer.
        if height > least and height > _SHARPNESS * max(abs(x[n] - x[n - 3 * half]), _height(x, n, 3 * half)):
            start, stop = max(n - around, half), min(n + around, len(x) - half)
            noise, is_top = 0.0, True
            for k in range(start, stop):
                if abs(k - n) > 2 * half:
                    noise += abs(2 * x[k] - x[k - half] - x[k + half]) / 2
                else:
                    is_top &= _height(x, k, half) <= height
            if is_top and height * (stop - start) > ratio * noise:
                found[count], count, n = n, count + 1, n + 3 * half
        n += 1
    return count


def spikes_in(leads: Floats, rate_hz: float) -> Indices:
    """The samples of stimuli. Of three or more leads, two must show one."""
    half, seen = math.ceil(_HALF_WIDTH_S * rate_hz), []
    if rate_hz < MIN_RATE_HZ or leads.shape[1] < 8 * half:
        return np.zeros(0, np.int64)
    needed, ratio = (2, _ABOVE_NOISE_IF_CONFIRMED) if len(leads) > 2 else (1, _ABOVE_NOISE)
    for x in leads:
        seconds = (
            x[: len(x) // round(rate_hz) * round(rate_hz)].reshape(-1, round(rate_hz))
            if len(x) >= rate_hz + 1
            else x[None]
        )
        ranges = np.ptp(seconds, axis=1)
        if ranges.any() and not ranges.all():  # a lead is flat while it is not being recorded
            seconds, ranges = seconds[ranges > 0], ranges[ranges > 0]
        least = _MIN_SHARE * min(np.sort(ranges)[len(seconds) // 2], 10 * seconds[::8].std())
        found = np.empty(len(x) // (3 * half) + 1, np.int64)
        seen.append(found[: _spikes(x, half, round(_SURROUNDINGS_S * rate_hz), least, ratio, found)])
    every = np.sort(np.concatenate(seen))
    firsts = np.flatnonzero(np.diff(every, prepend=-1 << 40) > _SAME_S * rate_hz)
    counts = np.diff(firsts, append=len(every))
    return np.asarray(every[firsts + counts // 2][counts >= needed])
