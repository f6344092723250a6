"""This module runs all the stages of the QRS detector, in order, on one stretch of a recording."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.detector import quality
from ecgc.analysis.detector.candidates import candidates
from ecgc.analysis.detector.context import REFRACTORY, Indices, complexes, in_context, suppress_non_maxima
from ecgc.analysis.detector.network import load_network
from ecgc.analysis.detector.peaks import peaks
from ecgc.analysis.detector.slopes import PAD, TICKS_PER_S, Singles, Trace, trace
from ecgc.analysis.detector.votes import UNSEEN_LOG_ODDS, LeadVotes, combine_votes, weights_of

PAST_S, AHEAD_S = 36, 10
"""Nothing further from a beat than this has a say in it: the sums of how far the stages look."""

_MIN_COUNTS_PER_TICK = 0.6
"""Rounding alone makes slopes like this."""


class Detections(NamedTuple):
    """Of one lead, or of several together."""

    samples: Indices
    odds: Singles
    scores: Singles
    states: quality.States
    """These two have an entry for each second."""
    gaps: Indices


class Job(NamedTuple):
    block: NDArray[Any]
    """Leads x samples, with as much margin as the recording has."""
    first_sample: int
    start_s: int
    stop_s: int
    """The seconds to report on."""


def margins(start_s: int, stop_s: int, rate_hz: float) -> tuple[int, int]:
    """The samples that a job on these seconds needs."""
    return max(math.floor((start_s - PAST_S) * rate_hz), 0), math.ceil((stop_s + AHEAD_S) * rate_hz)


def _one_lead(lead: Trace, are_counts: bool) -> tuple[Detections, LeadVotes]:
    seen = candidates(lead.slopes, _MIN_COUNTS_PER_TICK * are_counts)
    found = complexes(lead.slopes, lead.first_tick, seen, load_network("beats", "shape")(seen.inputs))
    odds = found.odds.copy()
    for name in ("context1", "context2"):
        rows, inputs = in_context(found, odds, lead.first_tick + len(lead.slopes) - 2 * PAD)
        odds[rows] = load_network("beats", name)(inputs)[:, 0]
    is_beat = suppress_non_maxima(found.ticks, odds, 0.0, REFRACTORY)
    scores, states = quality.score_seconds(lead, seen.energy, found, odds, is_beat)
    rows = np.flatnonzero(odds > UNSEEN_LOG_ODDS)
    samples, gaps = peaks(lead, found, rows), lead.gaps.astype(np.float64) * (TICKS_PER_S / lead.rate_hz)
    return (
        Detections(samples[is_beat[rows]], odds[is_beat], scores, states, lead.gaps),
        LeadVotes(found.ticks[rows], odds[rows], samples, weights_of(scores, states), gaps),
    )


def _common_gaps(leads: Sequence[Detections]) -> Indices:
    starts, stops = (np.sort(np.concatenate([lead.gaps[:, side] for lead in leads])) for side in (0, 1))
    # A lead's gaps are apart, so all leads are absent where as many gaps have begun as there are leads.
    spans = np.stack((starts[len(leads) - 1 :], stops[: max(len(stops) - len(leads) + 1, 0)]), 1)
    return np.asarray(spans[spans[:, 0] < spans[:, 1]])


def _within(found: Detections, job: Job, first_s: int, rate_hz: float) -> Detections:
    start, stop = math.ceil(job.start_s * rate_hz), math.ceil(job.stop_s * rate_hz)
    beats = (found.samples >= start) & (found.samples < stop)
    seconds, gaps = np.s_[job.start_s - first_s : job.stop_s - first_s], found.gaps.clip(start, stop)
    gaps = gaps[gaps[:, 0] < gaps[:, 1]]
    return Detections(
        found.samples[beats], found.odds[beats], found.scores[seconds], found.states[seconds], gaps
    )


def run(job: Job, missing: int | None, rate_hz: float) -> list[Detections]:
    """Return the findings of each lead and then, if there are several, of all together."""
    are_counts, first_s = job.block.dtype.kind in "iu", math.ceil(job.first_sample / rate_hz)
    pairs = [_one_lead(trace(row, missing, rate_hz, job.first_sample), are_counts) for row in job.block]
    found = [findings for findings, _ in pairs]
    if len(found) > 1:
        beats = combine_votes([votes for _, votes in pairs], first_s * TICKS_PER_S)
        scores, states = np.max([f.scores for f in found], 0), np.max([f.states for f in found], 0)
        found.append(Detections(*beats, scores, states, _common_gaps(found)))
    return [_within(findings, job, first_s, rate_hz) for findings in found]
