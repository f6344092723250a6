"""This module finds when each lead was recorded, and trims the padding from a recording's ends."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from ecgc.dsp.checks import finite, whole_number
from ecgc.dsp.counts import above_baseline, rhythm_of
from ecgc.model import EcgError, Lead, Record, Waveform

Signal = TypeVar("Signal", Record, Waveform)

_BLOCK = 1 << 14


def common_span(signal: Record | Waveform) -> tuple[int, int]:
    """The start and stop of the samples in which every lead has begun and none has ended; else (0, 0)."""
    spans = rhythm_of(signal).spans or [(0, 0)]
    start, stop = max(start for start, _ in spans), min(stop for _, stop in spans)
    return (start, stop) if start < stop else (0, 0)


def simultaneous_leads(signal: Record | Waveform, *, tolerance: int = 5) -> list[list[Lead]]:
    """Group the leads whose start and end are both within so many samples of their group's first lead."""
    waveform, tolerance = rhythm_of(signal), whole_number(tolerance, "tolerance", 0)
    groups: dict[tuple[int, int], list[Lead]] = {}
    for lead, (start, stop) in zip(waveform.leads, waveform.spans, strict=True):
        near = (span for span in groups if max(abs(span[0] - start), abs(span[1] - stop)) <= tolerance)
        groups.setdefault(next(near, (start, stop)), []).append(lead)
    return list(groups.values())


def trim(signal: Signal, padding: float | None = 0) -> Signal:
    """Cut off both ends as far as every lead is missing, or is `padding` counts above its baseline."""
    waveform = rhythm_of(signal)
    filler, starts = (
        np.nan if padding is None else finite(padding, "padding"),
        range(0, waveform.num_samples, _BLOCK),
    )

    def first_with_signal(blocks: Iterable[int], end: int) -> int:
        for at in blocks:
            values = above_baseline(waveform, at, min(at + _BLOCK, waveform.num_samples))
            if len(found := np.flatnonzero((~np.isnan(values) & (values != filler)).any(0))):
                return at + int(found[end])
        raise EcgError("the signal is nothing but padding")

    start, stop = first_with_signal(starts, 0), first_with_signal(reversed(starts), -1) + 1
    if isinstance(signal, Waveform):
        return signal.window(start, stop)
    return signal.window(start / waveform.rate_hz, (stop - start) / waveform.rate_hz)
