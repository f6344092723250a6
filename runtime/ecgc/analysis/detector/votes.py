"""This module combines the detections of several leads, which vote on each beat that any of them shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgc.analysis.detector.context import MAX_LOG_ODDS, REFRACTORY, Doubles, Indices, suppress_non_maxima
from ecgc.analysis.detector.quality import FLAT, States
from ecgc.analysis.detector.slopes import TICKS_PER_S, Singles
from ecgc.dsp.lanes import kernel

UNSEEN_LOG_ODDS = -4.5
"""The log-odds that a lead gives a beat of which it shows nothing: a complex can be flat in one lead."""

_SAME_BEAT = 12
_MIN_WEIGHT = 0.02
"""So that leads full of noise can outvote a stray beat in one of them."""


class LeadVotes(NamedTuple):
    """One lead's complexes that are likelier than `UNSEEN_LOG_ODDS`."""

    ticks: Doubles
    odds: Singles
    peaks: Indices
    weights: Singles
    """One for each second."""
    gaps: Doubles
    """Starts and stops in ticks."""


def weights_of(scores: Singles, states: States) -> Singles:
    return np.where(states == FLAT, np.float32(0), np.maximum(scores**8, np.float32(_MIN_WEIGHT)))


@kernel
def _count(votes: LeadVotes, first_tick: int, seeds: Doubles, tally: Doubles) -> None:
    """Add to each seed's weighted odds, squared weights, weighted peaks and the weight of those peaks."""
    ticks, odds, peaks, weights, gaps = votes
    first = gap = 0
    for row in range(len(seeds)):
        seed = seeds[row]
        while first < len(ticks) and ticks[first] < seed - _SAME_BEAT:
            first += 1
        best, j = -1, first
        while j < len(ticks) and ticks[j] <= seed + _SAME_BEAT:
            best = j if best < 0 or odds[j] > odds[best] else best
            j += 1
        while gap < len(gaps) and gaps[gap, 1] < seed - _SAME_BEAT:
            gap += 1
        if best < 0 and gap < len(gaps) and gaps[gap, 0] <= seed + _SAME_BEAT:
            continue
        weight = weights[min(int(seed - first_tick) // TICKS_PER_S, len(weights) - 1)]
        tally[row, 0] += weight * (min(odds[best], MAX_LOG_ODDS) if best >= 0 else UNSEEN_LOG_ODDS)
        tally[row, 1] += weight * weight
        if best >= 0:
            weight /= 1 + math.exp(-odds[best])
            tally[row, 2] += weight * peaks[best]
            tally[row, 3] += weight


def combine_votes(all_votes: Sequence[LeadVotes], first_tick: int) -> tuple[Indices, Singles]:
    """Return the samples and log-odds of the beats. A beat lies at the weighted mean of its peaks."""
    seeds = np.sort(np.concatenate([votes.ticks[votes.odds > -1] for votes in all_votes]))
    tally = np.zeros((len(seeds), 4))
    for votes in all_votes:
        _count(votes, first_tick, seeds, tally)
    odds = (tally[:, 0] / np.sqrt(tally[:, 1] + 1e-300)).astype(np.float32)
    is_beat = suppress_non_maxima(seeds, odds, 0.0, REFRACTORY)
    return np.rint(tally[is_beat, 2] / tally[is_beat, 3]).astype(np.int64), odds[is_beat]
