"""This module gives analyses one view of a Record, a Waveform or an array, to read a stretch at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc.dsp.checks import LeadChoice, as_signal, no_other_rate, rate_of_array, rows_of
from ecgc.dsp.counts import ecg_rows
from ecgc.model import Channel, Lead, Record, Waveform
from ecgc.model.samples import picked
from ecgc.model.scaling import scaled

Signal = Record | Waveform | ArrayLike


class Source(NamedTuple):
    read: Callable[[int, int], NDArray[Any]]
    """Gives the leads from a start to a stop, as they are stored."""
    length: int
    rate_hz: float
    channels: tuple[Channel, ...]
    missing: int | None
    is_array: bool

    def pick(self, rows: Sequence[int]) -> Source:
        """Some of the leads."""
        chosen = tuple(rows)
        channels = tuple(self.channels[row] for row in chosen)
        return self._replace(
            read=lambda start, stop: picked(self.read(start, stop), chosen), channels=channels
        )

    def values(self, block: NDArray[Any]) -> NDArray[np.float64]:
        """Counts above the baseline, with NaN where they are missing."""
        if block.dtype.kind == "f":
            return np.where(np.isfinite(block), block, np.nan).astype(np.float64, copy=False)
        return scaled(block, [1.0] * len(block), [c.baseline for c in self.channels], self.missing)


def source_of(signal: Signal, lead: LeadChoice | None, rate_hz: float | None) -> Source:
    """Without a choice of leads, take those that may be ECG."""
    if isinstance(signal, Record | Waveform):
        waveform = signal.rhythm if isinstance(signal, Record) else signal
        no_other_rate(waveform, rate_hz)
        rows = tuple(ecg_rows(waveform) if lead is None else rows_of(waveform.leads, lead))
        read, channels = waveform._samples.rows(rows).read, tuple(waveform.channels[row] for row in rows)
        return Source(read, waveform.num_samples, waveform.rate_hz, channels, waveform.missing, False)
    array, rate_hz = np.atleast_2d(as_signal(signal)), rate_of_array(rate_hz)
    names = [str(row) for row in range(len(array))]
    rows = tuple(range(len(array)) if lead is None else rows_of(names, lead))
    channels = tuple(Channel(Lead(names[row]), 1.0) for row in rows)
    return Source(
        lambda start, stop: picked(array[:, start:stop], rows), array.shape[1], rate_hz, channels, None, True
    )
