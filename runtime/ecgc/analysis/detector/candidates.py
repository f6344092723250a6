"""This module finds QRS candidates as Pan and Tompkins do: the peaks of the squared, integrated slope."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.detector.slopes import PAD, TICKS_PER_S, Singles
from ecgc.dsp.lanes import kernel

NUM_INPUTS = 64
LEVEL_INPUT, FLOOR_INPUT = 60, 63
PAST_S, AHEAD_S = 7, 1
"""The level is that of so many whole seconds around a candidate's own."""

_APART = 6
_MIN_SHARE = 0.005
_FINE, _COARSE_BEFORE, _COARSE_AFTER, _COARSE_WIDTH = 48, 5, 7, 5
_CLIP = np.float32(5)


class Candidates(NamedTuple):
    ticks: NDArray[np.int64]
    """Indices into the slopes."""
    inputs: Singles
    """What the shape network sees of each."""
    energy: Singles
    """At every tick, padded like the slopes."""


@kernel
def _integrate(s: Singles, out: Singles) -> None:
    for n in range(len(s) - 8):
        weighted = np.float32(0)
        for k in range(9):
            weighted += np.float32((5 - abs(k - 4)) / 25) * s[n + k] * s[n + k]
        out[n + 4] = weighted


@kernel
def _median(values: Singles, scratch: Singles) -> float:
    for n in range(len(values)):
        at = n
        while at and scratch[at - 1] > values[n]:
            scratch[at] = scratch[at - 1]
            at -= 1
        scratch[at] = values[n]
    return scratch[len(values) // 2]  # type: ignore[no-any-return]


@kernel
def _peaks(energy: Singles, tops: Singles, least: float, ticks: NDArray[np.int64], levels: Singles) -> int:
    """Find peaks that are not tiny beside their surroundings, with the usual, near and top level there."""
    found, scratch = 0, np.empty(PAST_S + AHEAD_S + 1, np.float32)
    for second in range(len(tops)):
        around = tops[max(second - PAST_S, 0) : second + AHEAD_S + 1]
        usual, near = _median(around, scratch), 0.0
        for n in range(max(second - 1, 0), min(second + 2, len(tops))):
            near = max(near, tops[n])
        threshold = max(_MIN_SHARE * min(usual, near), _MIN_SHARE**2 * near, least)
        start = PAD + second * TICKS_PER_S
        for n in range(start, min(start + TICKS_PER_S, len(energy) - PAD)):
            value = energy[n]
            if value > threshold and value > energy[n - 1] and value >= energy[n + 1]:
                is_peak = True
                for k in range(2, _APART + 1):
                    is_peak &= (value > energy[n - k]) & (value >= energy[n + k])
                if is_peak:
                    ticks[found] = n
                    levels[found, 0], levels[found, 1] = usual, near
                    levels[found, 2] = scratch[len(around) - 1]
                    found += 1
    return found


@kernel
def _describe(s: Singles, energy: Singles, ticks: NDArray[np.int64], levels: Singles, out: Singles) -> None:
    """The slopes around each candidate, the same at any gain and for either sign."""
    for row in range(len(ticks)):
        at = ticks[row]
        bulge = np.float32(0)
        for k in range(1, 6):
            bulge += s[at - k] - s[at + k]
        scale = np.float32(math.copysign(0.5, bulge) / math.sqrt(energy[at]))
        fine, inputs = s[at - _FINE // 2 : at + _FINE // 2], out[row]
        for k in range(_FINE):
            inputs[k] = fine[k] * scale
        for k in range(_COARSE_BEFORE + _COARSE_AFTER):
            start = (
                at + (k - _COARSE_BEFORE) * _COARSE_WIDTH + (_FINE if k >= _COARSE_BEFORE else -_FINE) // 2
            )
            rise = np.float32(0)
            for n in range(_COARSE_WIDTH):
                rise += s[start + n]
            inputs[_FINE + k] = rise * scale * np.float32(0.4)
        floor = np.float32(0)
        for k in range(12, 80, 6):
            floor += math.sqrt(energy[at - k]) + math.sqrt(energy[at + k])
        for k in range(3):
            inputs[LEVEL_INPUT + k] = np.float32(0.5) * math.log(energy[at] / levels[row, k])
        inputs[FLOOR_INPUT] = math.log(floor * abs(scale) * np.float32(0.4) + np.float32(0.02))
        for k in range(NUM_INPUTS):
            value = inputs[k]
            inputs[k] = _CLIP if value > _CLIP else -_CLIP if value < -_CLIP else value


def by_second(padded: Singles) -> Singles:
    """View what is padded like the slopes as a row for each second."""
    seconds = -(-(len(padded) - 2 * PAD) // TICKS_PER_S)
    return padded[PAD : PAD + seconds * TICKS_PER_S].reshape(seconds, TICKS_PER_S)


def candidates(slopes: Singles, least_slope: float) -> Candidates:
    energy = np.zeros_like(slopes)
    _integrate(slopes, energy)
    # The bits of floats above zero sort as the floats do, and integers have no NaN to slow the search.
    tops = by_second(energy).view(np.int32).max(1, initial=0).view(np.float32)
    most = len(slopes) // _APART + 1
    ticks, levels = np.empty(most, np.int64), np.empty((most, 3), np.float32)
    ticks = ticks[: _peaks(energy, tops, max(least_slope**2, 1e-30), ticks, levels)]
    inputs = np.empty((len(ticks), NUM_INPUTS), np.float32)
    _describe(slopes, energy, ticks, levels, inputs)
    return Candidates(ticks, inputs, energy)
