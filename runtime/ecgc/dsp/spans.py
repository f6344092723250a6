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
    """Return the start and stop, in samples, of the time in which every lead has begun and none has ended.

    The result is (0, 0) if there is no such time.

    Args:
        signal: A Record or a Waveform.

    Example:
        >>> ecgc.dsp.common_span(ecgc.dsp.shift(ecgc.datasets.simulate().rhythm, time_s=1, leads="V1"))
        (500, 5000)
    """
    spans = rhythm_of(signal).spans or [(0, 0)]
    start, stop = max(start for start, _ in spans), min(stop for _, stop in spans)
    return (start, stop) if start < stop else (0, 0)


def simultaneous_leads(signal: Record | Waveform, *, tolerance: int = 5) -> list[list[Lead]]:
    """Return the leads in groups that were recorded at the same time.

    Args:
        signal: A Record or a Waveform.
        tolerance: The samples by which a lead's start and end may differ from those of its group's first.

    Example:
        >>> late = ecgc.dsp.shift(ecgc.datasets.simulate().rhythm, time_s=1, leads=["V5", "V6"])
        >>> ecgc.dsp.simultaneous_leads(late)[1]
        ['V5', 'V6']
    """
    waveform, tolerance = rhythm_of(signal), whole_number(tolerance, "tolerance", 0)
    groups: dict[tuple[int, int], list[Lead]] = {}
    for lead, (start, stop) in zip(waveform.leads, waveform.spans, strict=True):
        near = (span for span in groups if max(abs(span[0] - start), abs(span[1] - stop)) <= tolerance)
        groups.setdefault(next(near, (start, stop)), []).append(lead)
    return list(groups.values())


def trim(signal: Signal, padding: float | None = 0) -> Signal:
    """Return the signal without the samples at each end in which every lead is missing or is padding.

    Args:
        signal: A Record or a Waveform.
        padding: The value of padding, in counts above the baseline. With None only missing samples go.

    Example:
        >>> ecgc.dsp.trim(ecgc.dsp.shift(ecgc.datasets.simulate().rhythm, time_s=1)).duration_s
        9.0
    """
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
