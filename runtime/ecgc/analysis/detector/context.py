"""This module describes a QRS candidate by its neighbours: how like them it is, and how it fits in time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.detector.candidates import FLOOR_INPUT, LEVEL_INPUT, Candidates
from ecgc.analysis.detector.slopes import PAD, Singles
from ecgc.dsp.lanes import SINGLES, fma, kernel, load, splat, store, times, total

Doubles = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]

NUM_INPUTS = 48
PAST, AHEAD, REFRACTORY = 800, 200, 20
"""In ticks."""
MIN_LOG_ODDS, MAX_LOG_ODDS = -5.0, 7.0
"""Log-odds beyond which the neighbours are not asked."""

_SAME_COMPLEX, _MAX_SHIFT, _NEXT_WAVE = 6, 12, 45
_SHAPE = 2 * SINGLES
_TAPER = np.minimum(1.4 * np.hanning(_SHAPE + 3)[1:-2], 1).astype(np.float32)
_MAX_INTERVALS = 10


class Complexes(NamedTuple):
    """The candidates that may be beats, in order."""

    ticks: Doubles
    """The middle of each, counted from the recording's start."""
    odds: Singles
    """The shape network's log-odds."""
    shapes: Singles
    """The slopes around the middle."""
    sizes: Singles
    """The sum of their squares."""
    levels: Singles
    """Height beside the usual level, and beside the noise."""


@kernel
def suppress_non_maxima(ticks: Doubles, odds: Singles, least: float, apart: float) -> Flags:
    """Mark those above the least odds that have no better one close by. Of equals the earlier wins."""
    is_beat = np.zeros(len(ticks), np.bool_)
    for i in range(len(ticks)):
        is_beat[i] = odds[i] > least
        j = i - 1
        while is_beat[i] and j >= 0 and ticks[i] - ticks[j] <= apart:
            is_beat[i] = odds[i] > odds[j]
            j -= 1
        j = i + 1
        while is_beat[i] and j < len(ticks) and ticks[j] - ticks[i] <= apart:
            is_beat[i] = odds[i] >= odds[j]
            j += 1
    return is_beat


@kernel
def _cut_shapes(slopes: Singles, indices: Doubles, taper: Singles, shapes: Singles, sizes: Singles) -> None:
    for row in range(len(indices)):
        whole = int(indices[row])
        late = np.float32(indices[row] - whole)
        squares = splat(np.float32(0))
        for k in range(0, _SHAPE, SINGLES):
            at = whole - _SHAPE // 2 + k
            blend = fma(
                load(slopes, at + 1), splat(late), times(load(slopes, at), splat(np.float32(1) - late))
            )
            blend = times(blend, load(taper, k))
            store(shapes, row * _SHAPE + k, blend)
            squares = fma(blend, blend, squares)
        sizes[row] = total(squares) + np.float32(1e-36)


def complexes(slopes: Singles, first_tick: int, found: Candidates, shape_outputs: Singles) -> Complexes:
    """Move candidates to where the shape network puts their middle, and keep one for each complex."""
    rows = np.flatnonzero(shape_outputs[:, 0] > MIN_LOG_ODDS)
    # Fractions of a power of two stay exact at any distance from the start.
    shifts = np.rint(shape_outputs[rows, 1].clip(-_MAX_SHIFT, _MAX_SHIFT) * 256) / 256
    indices = (found.ticks[rows] + shifts).clip(PAD, len(slopes) - PAD - 1)
    order = np.argsort(indices, kind="stable")
    order = order[
        suppress_non_maxima(indices[order], shape_outputs[rows[order], 0], MIN_LOG_ODDS, _SAME_COMPLEX)
    ]
    rows, indices = rows[order], indices[order]
    shapes, sizes = np.empty((len(rows), _SHAPE), np.float32), np.empty(len(rows), np.float32)
    _cut_shapes(slopes, indices, _TAPER, shapes, sizes)
    levels = np.ascontiguousarray(found.inputs[:, LEVEL_INPUT :: FLOOR_INPUT - LEVEL_INPUT][rows])
    return Complexes(indices + (first_tick - PAD), shape_outputs[rows, 0], shapes, sizes, levels)


@kernel
def _dot(one: Singles, i: int, other: Singles, j: int) -> float:
    low = times(load(one, i * _SHAPE), load(other, j * _SHAPE))
    return total(fma(load(one, i * _SHAPE + SINGLES), load(other, j * _SHAPE + SINGLES), low))  # type: ignore[no-any-return]


@kernel
def _log(value: float) -> float:
    return math.log(np.float32(value))


@kernel
def _likeness(
    c: Complexes, probabilities: Singles, i: int, lo: int, hi: int, usual: Singles, x: Singles
) -> None:
    """Fill inputs 4 to 15, and leave the neighbours' usual shape, of length 1, in `usual`."""
    ticks, shapes, sizes = c.ticks, c.shapes, c.sizes
    low = high = splat(np.float32(0))
    best = second = third = beats = others = weight = length = mass = doubt = 0.0
    for j in range(lo, hi):
        if abs(ticks[j] - ticks[i]) <= REFRACTORY:
            continue
        p, like = probabilities[j], max(2 * _dot(shapes, i, shapes, j) / (sizes[i] + sizes[j]), 0)
        third = max(third, min(second, p * like))
        second = max(second, min(best, p * like))
        best = max(best, p * like)
        beats, others = beats + p * like**4, others + (1 - p) * like**4
        low = fma(load(shapes, j * _SHAPE), splat(p * p), low)
        high = fma(load(shapes, j * _SHAPE + SINGLES), splat(p * p), high)
        weight, length = weight + p * p, length + p * p * math.sqrt(sizes[j])
        mass, doubt = mass + p, doubt + p * (1 - p)
    norm = math.sqrt(total(fma(low, low, times(high, high))))
    scale = splat(np.float32(1 / norm if norm else 0))
    store(usual, 0, times(low, scale))
    store(usual, SINGLES, times(high, scale))
    x[4], x[5], x[6], x[7], x[8] = 2 * best, 2 * second, 2 * third, _log(1 + beats), _log(1 + others)
    if norm:
        along, own = _dot(shapes, i, usual, 0), math.sqrt(sizes[i])
        x[9], x[10] = 2 * along / own, min(max(along * weight / norm, -3), 3)
        x[11], x[12] = _log(own * weight / length), 2 * norm / length
    x[13], x[14], x[15] = _log(1 + mass), 4 * doubt / (mass + 0.1), (hi - lo) / 20


@kernel
def _rhythm(
    ticks: Doubles, is_beat: Flags, i: int, lo: int, hi: int, rr: Doubles, x: Singles
) -> tuple[int, int]:
    """Fill inputs 16 to 27, and return the beats before and after, or -1."""
    before = after = last = -1
    count = 0
    for j in range(i + 1, hi):
        if is_beat[j] and ticks[j] - ticks[i] > REFRACTORY:
            if after >= 0:
                rr[0], count = ticks[j] - ticks[after], 1
                x[20] = _log(rr[0] / 80)
                break
            after = j
    ahead = count
    for j in range(i - 1, lo - 1, -1):
        if is_beat[j] and ticks[i] - ticks[j] > REFRACTORY and count < _MAX_INTERVALS:
            if last < 0:
                before = j
            else:
                rr[count] = ticks[last] - ticks[j]
                if count - ahead < 2:
                    x[18 + count - ahead] = _log(rr[count] / 80)
                count += 1
            last = j
    since = min(ticks[i] - ticks[before], 300) if before >= 0 else 300
    until = ticks[after] - ticks[i] if after >= 0 else AHEAD
    x[16], x[17] = 2 * _log(since / 80), 2 * _log(until / 80)
    for n in range(1, count):
        while n and rr[n - 1] > rr[n]:
            rr[n - 1], rr[n] = rr[n], rr[n - 1]
            n -= 1
    if count:
        median = rr[count // 2]
        x[21], x[22] = 2 * _log(median / 80), _log(0.03 + (rr[3 * count // 4] - rr[count // 4]) / median) / 2
        x[23], x[24] = x[16] - x[21], x[17] - x[21]
        x[25] = 3 * _log((since + until) / median)
        x[26], x[27] = min(3 * abs(x[23]), 2), min(3 * abs(x[24]), 2)
    return before, after


@kernel
def _best_other(ticks: Doubles, odds: Singles, i: int, lo: int, hi: int, start: float, stop: float) -> int:
    """The likeliest other complex from `start` to `stop` ticks away, or -1."""
    best, j = -1, i
    while j > lo and ticks[j - 1] - ticks[i] >= start:
        j -= 1
    while j < hi and ticks[j] - ticks[i] <= stop:
        if j != i and ticks[j] - ticks[i] >= start and (best < 0 or odds[j] > odds[best]):
            best = j
        j += 1
    return best


@kernel
def _describe(c: Complexes, odds: Singles, is_beat: Flags, rows: Indices, end: float, out: Singles) -> None:
    ticks, shapes, sizes = c.ticks, c.shapes, c.sizes
    probabilities = np.empty_like(odds)
    for j in range(len(odds)):
        probabilities[j] = 1 / (1 + math.exp(-odds[j]))
    usual, rr = np.empty((1, _SHAPE), np.float32), np.empty(_MAX_INTERVALS)
    lo = hi = 0
    for row in range(len(rows)):
        i, x = rows[row], out[row]
        while ticks[i] - ticks[lo] > PAST:
            lo += 1
        while hi < len(ticks) and ticks[hi] - ticks[i] <= AHEAD:
            hi += 1
        x[0], x[1], x[2], x[3] = c.odds[i] / 3, odds[i] / 3, c.levels[i, 0], c.levels[i, 1]
        _likeness(c, probabilities, i, lo, hi, usual, x)
        before, after = _rhythm(ticks, is_beat, i, lo, hi, rr, x)
        close = _best_other(ticks, odds, i, lo, hi, -REFRACTORY, REFRACTORY)
        for at, j in ((28, before), (32, after), (36, close)):
            if j >= 0:
                x[at], x[at + 1] = (
                    (min(odds[j], MAX_LOG_ODDS) - MIN_LOG_ODDS) / 6,
                    _log(sizes[i] / sizes[j]) / 2,
                )
                x[at + 2] = 2 * _dot(shapes, j, usual, 0) / math.sqrt(sizes[j])
                x[at + 3] = 4 * _dot(shapes, i, shapes, j) / (sizes[i] + sizes[j])
        if close >= 0:
            x[40] = (ticks[close] - ticks[i]) / 10
        for at, start, stop in ((41, -_NEXT_WAVE, -REFRACTORY), (43, REFRACTORY, _NEXT_WAVE)):
            j = _best_other(ticks, odds, i, lo, hi, start, stop)
            if j >= 0:
                x[at], x[at + 1] = (
                    (min(odds[j], MAX_LOG_ODDS) - MIN_LOG_ODDS) / 6,
                    abs(ticks[j] - ticks[i]) / 30,
                )
        x[45], x[46] = max(1 - ticks[i] / PAST, 0), max(1 - (end - ticks[i]) / AHEAD, 0)
        x[47] = max(1 - ticks[i] / 50, 0)


def in_context(found: Complexes, odds: Singles, end_tick: int) -> tuple[Indices, Singles]:
    """Return which complexes are in doubt, and what a context network sees of each."""
    rows = np.flatnonzero((odds > MIN_LOG_ODDS) & (odds < MAX_LOG_ODDS))
    inputs = np.zeros((len(rows), NUM_INPUTS), np.float32)
    _describe(
        found, odds, suppress_non_maxima(found.ticks, odds, 0.0, REFRACTORY), rows, float(end_tick), inputs
    )
    return rows, inputs.clip(-6, 6, inputs)
