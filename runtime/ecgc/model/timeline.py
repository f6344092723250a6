"""This module lays rows of counts that start at different times on one time axis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ecgc.model.errors import ReadError
from ecgc.model.notes import Annotation
from ecgc.model.record import Record
from ecgc.model.samples import Counts
from ecgc.model.waveform import Channel, Waveform

MAX_SPARSENESS = 256
"""A time axis may have this many places for each sample that lies on it, beyond the first million."""

# Times are decimal text in most files, so one that means a whole number of samples may fall just short of it.
_WHOLE_WITHIN = 1e-3


class Piece(NamedTuple):
    """These are counts that go into one row of a time axis, from the sample `start` on."""

    row: int
    start: int
    counts: Counts
    missing: int | None


def laid_out(pieces: Sequence[Piece], num_rows: int) -> tuple[Counts, int]:
    """Return the rows, and the count that fills them wherever no piece has a sample."""
    length = max(piece.start + len(piece.counts) for piece in pieces)
    if length * num_rows > MAX_SPARSENESS * sum(len(piece.counts) for piece in pieces) + (1 << 20):
        raise ReadError(f"the leads lie too far apart: they span {length} samples")
    present = [piece.counts != piece.missing for piece in pieces]
    values = [piece.counts[known] for piece, known in zip(pieces, present, strict=True)]
    peak = max((max(int(some.max()), -int(some.min())) for some in values if len(some)), default=0)
    kind = next((kind for kind in ("i2", "i4") if peak <= np.iinfo(kind).max), "i8")
    digital = np.full((num_rows, length), missing := int(np.iinfo(kind).min), kind)
    for piece, known, some in zip(pieces, present, values, strict=True):
        digital[piece.row, piece.start : piece.start + len(known)][known] = some
    digital.flags.writeable = False
    return digital, missing


def rest_s(seconds: float, samples: int, rate_hz: float) -> float:
    """Return what is left of a time after so many samples, without the noise of rounding."""
    rest = seconds - samples / rate_hz
    return 0 if abs(rest * rate_hz) < _WHOLE_WITHIN else round(rest, 12)


def moved(mark: Annotation, waveform: int, samples: int) -> Annotation:
    """Return the mark on another waveform, in which it lies so many samples later."""
    stop = None if mark.stop is None else mark.stop + samples
    return mark.replace(waveform=waveform, sample=mark.sample + samples, stop=stop)


def with_waveforms(record: Record, waveforms: Sequence[Waveform]) -> Record:
    """Return the record with these as its `waveforms`. The second is the median if the record has one."""
    first_other = 1 if record.median is None else 2
    median = None if record.median is None else waveforms[1]
    return record.replace(rhythm=waveforms[0], median=median, other_waveforms=waveforms[first_other:])


def skewed(
    channels: Sequence[Channel],
    samples: Sequence[float | None],
    seconds: Sequence[float | None],
    rate_hz: float,
) -> tuple[Channel, ...]:
    """Give each channel the sum of its delays in samples and in seconds as its skew."""
    delays = [(whole or 0) / rate_hz + (more or 0) for whole, more in zip_longest(samples, seconds)]
    given = (channel.replace(skew_s=delay) for channel, delay in zip(channels, delays, strict=False))
    return (*given, *channels[len(delays) :])


def aligned(record: Record) -> Record:
    """Shift each channel by the whole samples of its skew. A mark moves with its lead, or with most leads."""
    for number, waveform in enumerate(record.waveforms):
        if not any(channel.skew_s for channel in waveform.channels):
            continue
        skews = [channel.skew_s * waveform.rate_hz for channel in waveform.channels]
        shifts = [int(skew + np.copysign(_WHOLE_WITHIN, skew)) for skew in np.clip(skews, -1e18, 1e18)]
        if any(shifts):
            record = _shifted(record, number, shifts)
    return record


def _shifted(record: Record, number: int, shifts: list[int]) -> Record:
    waveforms = list(record.waveforms)
    old, first = waveforms[number], min(shifts)
    pieces = [Piece(row, shift - first, old.digital[row], old.missing) for row, shift in enumerate(shifts)]
    digital, missing = laid_out(pieces, len(pieces)) if max(shifts) > first else (old.digital, old.missing)
    usual = Counter(shifts).most_common(1)[0][0] - first
    waveforms[number] = old.replace(
        digital=digital,
        missing=missing,
        channels=[
            channel.replace(skew_s=rest_s(channel.skew_s, shift, old.rate_hz))
            for channel, shift in zip(old.channels, shifts, strict=True)
        ],
        start_s=round(old.start_s + first / old.rate_hz, 12),
        fiducial=None if old.fiducial is None else old.fiducial + usual,
        qrs_zones=[zone.shifted(usual) for zone in old.qrs_zones],
    )
    by_lead: dict[str | None, int] = {
        lead: piece.start for lead, piece in zip(old.leads, pieces, strict=True)
    }
    marks = [
        moved(mark, number, by_lead.get(mark.lead, usual)) if mark.waveform == number else mark
        for mark in record.annotations
    ]
    return with_waveforms(record, waveforms).replace(annotations=marks)
