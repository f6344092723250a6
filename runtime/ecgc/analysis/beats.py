"""This module detects the QRS complexes of a whole recording."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.detector import quality, stages
from ecgc.analysis.detector.slopes import TICKS_PER_S
from ecgc.analysis.detector.stages import Detections, Job
from ecgc.analysis.source import Signal, Source, source_of
from ecgc.analysis.turns import turns_of
from ecgc.dsp.checks import LeadChoice
from ecgc.dsp.threads import in_parallel
from ecgc.model import Annotations, EcgError, Lead
from ecgc.model.annotations import annotations_from
from ecgc.model.progress import steps

UnusableReason = Literal["missing", "flat", "no_beats", "noisy"]

_MIN_RATE_HZ, _MAX_RATE_HZ = 80, 50_000
_MIN_DURATION_S = 0.3
_PREFERRED, _EQUAL_QUALITY = ("II", "MLII", "V1", "V5", "I", "V2", "V6"), 0.05
_CHUNK_SAMPLES, _CHUNK_S = 1 << 22, (120, 1800)
_REASONS: dict[int, UnusableReason] = {
    quality.FLAT: "flat",
    quality.NO_BEATS: "no_beats",
    quality.NOISY: "noisy",
}


class Stretch(NamedTuple):
    """Samples from `start` up to `stop` in which beats cannot be trusted."""

    start: int
    stop: int
    reason: UnusableReason


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Beats:
    """The beats of one lead or of several together, as `detect_beats` returns them.

    Attributes:
        samples: Where each complex has its largest deflection, in samples from 0.
        confidence: The probability that each is a beat, from 0.5 to 1.
        rate_hz: The sampling rate, in hertz.
        leads: The leads that were searched.
        quality: The signal quality of each second, from 0 to 1. Of several leads, it is that of the best.
        unusable: The stretches in which beats cannot be trusted, in order. Beats in them are kept.
        reason: Why there are no beats, or why most of the recording is unusable.
        per_lead: What each of the leads shows alone.

    Example:
        >>> beats = ecgc.detect_beats(ecgc.datasets.simulate())
        >>> len(beats), len(beats.per_lead), beats.unusable
        (10, 12, ())
    """

    samples: NDArray[np.int64]
    confidence: NDArray[np.float32]
    rate_hz: float
    leads: tuple[Lead, ...]
    quality: NDArray[np.float32]
    unusable: tuple[Stretch, ...] = ()
    reason: str | None = None
    per_lead: tuple[Beats, ...] = ()

    @property
    def times_s(self) -> NDArray[np.float64]:
        """The time of each beat, in seconds from the first sample."""
        return self.samples / self.rate_hz

    def annotations(self) -> Annotations:
        """Return the beats as annotations for a Record, labelled `N` as is usual for unclassified beats.

        Example:
            >>> ecgc.detect_beats(ecgc.datasets.simulate()).annotations().labels[:3]
            ['N', 'N', 'N']
        """
        lead, count = self.leads[0] if len(self.leads) == 1 else None, len(self)
        return annotations_from(
            sample=self.samples.tolist(),
            label=["N"] * count,
            kind=["normal_beat"] * count,
            lead=[lead] * count,
        )

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        return f"<Beats: {len(self)} in {' '.join(self.leads)}{f'; {self.reason}' if self.reason else ''}>"


def check_rate(rate_hz: float) -> None:
    if not _MIN_RATE_HZ <= rate_hz <= _MAX_RATE_HZ:
        raise EcgError(f"beats can be found at {_MIN_RATE_HZ} to {_MAX_RATE_HZ} Hz, not at {rate_hz:g} Hz")


def detect_beats(signal: Signal, lead: LeadChoice | None = None, *, rate_hz: float | None = None) -> Beats:
    """Find the QRS complexes, and return their positions with the signal's quality.

    Gain, unit and sign do not matter, and a long recording is read in chunks.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        lead: A name or a row number, or several. By default all leads vote, weighted by their quality.
        rate_hz: The sampling rate of an array, in hertz.

    Example:
        >>> ecgc.detect_beats(ecgc.datasets.simulate(), lead="II")
        <Beats: 10 in II>
    """
    return beats_of(source_of(signal, lead, rate_hz))


def beats_of(source: Source) -> Beats:
    check_rate(source.rate_hz)
    leads, duration_s = tuple(channel.lead for channel in source.channels), source.length / source.rate_hz
    if not leads or duration_s < _MIN_DURATION_S:
        reason = (
            f"the signal is too short: {duration_s:g} s" if leads and duration_s else "the signal is empty"
        )
        nothing = np.zeros(0, np.float32)
        none = Beats(
            samples=np.zeros(0, np.int64),
            confidence=nothing,
            rate_hz=source.rate_hz,
            leads=leads,
            quality=nothing,
        )
        each = tuple(replace(none, leads=(lead,), reason=reason) for lead in leads)
        return replace(none, reason=reason, per_lead=each)
    chunks = in_parallel(lambda job: stages.run(job, source.missing, source.rate_hz), _jobs(source))
    *alone, together = (_joined(pieces, source) for pieces in zip(*chunks, strict=True))
    each = tuple(
        replace(beats, leads=(lead,)) for beats, lead in zip(alone or [together], leads, strict=True)
    )
    return replace(together, per_lead=each)


def best_leads(source: Source, beats: Beats, count: int) -> Source:
    """Return so many leads of the best quality. Of leads that were recorded in turn, so many of each turn."""
    groups: Sequence[Sequence[int]] = [turn.rows for turn in turns_of(source)] or [range(len(beats.per_lead))]
    return source.pick(sorted(row for rows in groups for row in _best_rows(beats, rows, count)))


def _best_rows(beats: Beats, rows: Sequence[int], count: int) -> list[int]:
    """Among leads of equal quality, choose those that show P waves and bundle branch blocks best."""
    qualities = [float(lead.quality.mean()) if len(lead.quality) else 0.0 for lead in beats.per_lead]
    good = max((qualities[row] for row in rows), default=0) - _EQUAL_QUALITY

    def rank(row: int) -> tuple[float, int]:
        lead = beats.leads[row]
        return -min(qualities[row], good), _PREFERRED.index(lead) if lead in _PREFERRED else len(_PREFERRED)

    ranked = sorted(rows, key=rank)[:count]
    return sorted(row for row in ranked if qualities[row] >= 0.8 * good)


def _jobs(source: Source) -> Iterator[Job]:
    seconds = math.floor((source.length - 1) / source.rate_hz) + 1
    size = int(np.clip(_CHUNK_SAMPLES / len(source.channels) / max(source.rate_hz, TICKS_PER_S), *_CHUNK_S))
    for start_s, stop_s in steps("finding beats", seconds, size):
        start, stop = stages.margins(start_s, stop_s, source.rate_hz)
        block = source.read(start, min(stop, source.length))
        # Rows of a mapped file are copied now, before reading on gives its pages back.
        yield Job(block if block.flags.writeable else block.copy("K"), start, start_s, stop_s)


def _joined(pieces: Sequence[Detections], source: Source) -> Beats:
    found = Detections(*(np.concatenate(columns) for columns in zip(*pieces, strict=True)))
    unusable = _unusable(found, source)
    return Beats(
        samples=found.samples,
        confidence=quality.sigmoid(found.odds),
        rate_hz=source.rate_hz,
        leads=tuple(channel.lead for channel in source.channels),
        quality=found.scores,
        unusable=unusable,
        reason=_reason(found, unusable, source.length),
    )


def _unusable(found: Detections, source: Source) -> tuple[Stretch, ...]:
    if not len(found.gaps) and (found.states == quality.USABLE).all():
        return ()
    # An edge that two gaps share is that of a chunk.
    edges, repeats = np.unique(found.gaps, return_counts=True)
    gaps = edges[repeats == 1].reshape(-1, 2)
    stretches = [Stretch(start, stop, "missing") for start, stop in gaps.tolist()]
    seconds = np.flatnonzero(np.diff(found.states, prepend=-1, append=-1))
    bounds = np.minimum(np.ceil(seconds * source.rate_hz), source.length).astype(np.int64).tolist()
    for state, start, stop in zip(found.states[seconds[:-1]].tolist(), bounds, bounds[1:], strict=False):
        if state in _REASONS:
            inside = gaps[np.searchsorted(gaps[:, 1], start, "right") : np.searchsorted(gaps[:, 0], stop)]
            cuts = [start, *inside.ravel().tolist(), stop]
            stretches += [
                Stretch(a, b, _REASONS[state]) for a, b in zip(cuts[::2], cuts[1::2], strict=True) if a < b
            ]
    return tuple(sorted(stretches))


def _reason(found: Detections, unusable: Sequence[Stretch], length: int) -> str | None:
    lengths = dict.fromkeys(("missing", "flat", "no_beats", "noisy"), 0)
    for start, stop, reason in unusable:
        lengths[reason] += stop - start
    if len(found.samples) and 2 * sum(lengths.values()) <= length:
        return None
    worst = max(lengths, key=lengths.__getitem__)
    part = "the signal" if lengths[worst] == length else "much of the signal"
    if worst == "no_beats" or not lengths[worst]:
        return (
            f"{part} shows no beats: it is asystole or only noise"
            if lengths[worst]
            else "the leads agree on no beat"
        )
    return f"{part} is {'too noisy' if worst == 'noisy' else worst}"
