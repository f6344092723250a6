"""This module scores the signal quality of each second of a lead: how far its beats can be trusted."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.detector.candidates import by_second
from ecgc.analysis.detector.context import PAST, REFRACTORY, Complexes, Flags, Indices
from ecgc.analysis.detector.slopes import PAD, TICKS_PER_S, Singles, Trace
from ecgc.dsp.lanes import kernel

States = NDArray[np.int8]

# From the least signal to the most, so that the state of several leads is the highest of theirs.
FLAT, NO_BEATS, NOISY, USABLE = range(4)
MIN_SCORE = 0.7

_BEFORE, _AFTER = 250, 250
"""In ticks from a second's start: the complexes that speak for it."""
_COMPLEX = 12
_ENERGY_PER_SIZE = 0.1


@kernel
def _blank(energy: Singles, middles: Indices) -> None:
    for at in middles:
        for n in range(at - _COMPLEX, at + _COMPLEX + 1):
            energy[n] = 0


@kernel
def _score(
    c: Complexes, probabilities: Singles, is_beat: Flags, first_tick: int, rest: Singles, out: Singles
) -> None:
    """The F1 that the detector expects of itself, lowered where noise could hide a beat. -1 without beats."""
    ticks, doubts, logs = c.ticks, probabilities.copy(), np.zeros_like(probabilities)
    for i in range(len(ticks)):
        if is_beat[i]:
            logs[i] = math.log(c.sizes[i])
            for j in range(max(i - 3, 0), min(i + 4, len(ticks))):
                if j != i and abs(ticks[j] - ticks[i]) <= REFRACTORY:
                    doubts[j] = 0
    oldest = 0
    for second in range(len(out)):
        start = first_tick + second * TICKS_PER_S
        while oldest < len(ticks) and ticks[oldest] < start - PAST:
            oldest += 1
        hits = marked = expected = log_size = beats = 0.0
        j = oldest
        while j < len(ticks) and ticks[j] < start + _AFTER:
            log_size, beats = log_size + logs[j], beats + is_beat[j]
            if ticks[j] >= start - _BEFORE:
                hits, marked, expected = (
                    hits + is_beat[j] * doubts[j],
                    marked + is_beat[j],
                    expected + doubts[j],
                )
            j += 1
        out[second] = -1
        if marked:
            beat, hidden = np.float32(_ENERGY_PER_SIZE * math.exp(log_size / beats)), np.float32(0)
            for n in range(0, TICKS_PER_S, 4):
                hidden += min(rest[second, n], beat)
            share = hidden / beat * 4 / TICKS_PER_S
            out[second] = 2 * hits / (marked + expected) * (1 - share * share)


def score_seconds(
    trace: Trace, energy: Singles, found: Complexes, odds: Singles, is_beat: Flags
) -> tuple[Singles, States]:
    """Return a score from 0 to 1 and a state for each second. This overwrites `energy`."""
    is_still = np.einsum("ij->i", by_second(energy)) == 0
    _blank(energy, (found.ticks[is_beat] + (PAD - trace.first_tick)).astype(np.int64))
    scores = np.empty(len(is_still), np.float32)
    _score(found, sigmoid(odds), is_beat, trace.first_tick, by_second(energy), scores)
    states = np.where(scores < MIN_SCORE, np.int8(NOISY), np.int8(USABLE))
    states[scores == -1] = NO_BEATS
    # One still second can lie between the beats of a slow heart that is recorded without noise.
    beside = np.concatenate(([len(is_still) == 1], is_still, [False]))
    states[is_still & (beside[:-2] | beside[2:])] = FLAT
    scores[states < NOISY] = 0
    return scores.clip(0, 1), states


def sigmoid(odds: Singles) -> Singles:
    return np.asarray(1 / (1 + np.exp(-odds.clip(-30, 30))))
