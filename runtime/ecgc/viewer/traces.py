"""This module reduces a signal to what a screen can show: samples, or a minimum and maximum per column."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc import dsp
from ecgc.model import Waveform
from ecgc.model.progress import steps
from ecgc.model.samples import BLOCK_SAMPLES, Counts
from ecgc.viewer.background import BackgroundTask

_MAX_BINS, _MAX_ENVELOPE_VALUES = 1 << 19, 1 << 23
_MAX_FILTERED_SAMPLES = 1 << 21
_SETTLING_S = 6


class Filters(NamedTuple):
    baseline: bool = False
    notch_hz: float = 0
    lowpass_hz: float = 0

    def applied(self, waveform: Waveform) -> Waveform:
        """Return the filtered waveform. A filter at or above the Nyquist frequency is skipped."""
        waveform = dsp.remove_baseline(waveform) if self.baseline else waveform
        waveform = (
            dsp.notch(waveform, self.notch_hz) if 0 < self.notch_hz < waveform.rate_hz / 2 else waveform
        )
        return (
            dsp.lowpass(waveform, self.lowpass_hz) if 0 < self.lowpass_hz < waveform.rate_hz / 2 else waveform
        )


class Window(NamedTuple):
    values: NDArray[np.float32]
    """Leads x points. With a step above 1, each step has two: its least and its greatest."""
    start: int
    step: int
    is_filtered: bool


def _extremes(counts: Counts, step: int, missing: int | None) -> tuple[Counts, Counts]:
    """Return the minimum and maximum of every `step` samples. With no sample, the minimum is the larger."""
    counts, edges = np.ascontiguousarray(counts), np.arange(0, counts.shape[1], step)
    lows = highs = counts
    if missing is not None and (absent := counts == missing).any():
        limits = np.iinfo(counts.dtype)
        lows, highs = np.where(absent, limits.max, counts), np.where(absent, limits.min, counts)
    return np.minimum.reduceat(lows, edges, 1), np.maximum.reduceat(highs, edges, 1)


def in_units(waveform: Waveform) -> NDArray[np.float64]:
    """Microvolts, or else a channel's own unit, or counts."""
    return waveform._scaled([channel._step for channel in waveform.channels])


def _paired(waveform: Waveform, lows: Counts, highs: Counts) -> NDArray[np.float32]:
    counts = np.stack((lows, highs), -1).reshape(len(lows), -1)
    values = in_units(waveform.replace(digital=counts, missing=None)).astype(np.float32)
    values[np.repeat(lows > highs, 2, 1)] = np.nan
    return values


class Traces:
    """Serves windows of a waveform. Hours on one screen come from an envelope, which is computed once."""

    def __init__(self, waveform: Waveform) -> None:
        self.waveform = waveform
        bins = min(_MAX_BINS, _MAX_ENVELOPE_VALUES // max(len(waveform.channels), 1))
        self._bin = max(math.ceil(waveform.num_samples / bins), 32)
        self.envelope = BackgroundTask(self._make_envelope)

    def _make_envelope(self) -> tuple[Counts, Counts]:
        waveform = self.waveform
        size = self._bin * max(BLOCK_SAMPLES // len(waveform.channels) // self._bin, 1)
        spans = steps("drawing", waveform.num_samples, size)
        blocks = [_extremes(waveform._samples.read(*span), self._bin, waveform.missing) for span in spans]
        return np.concatenate([low for low, _ in blocks], 1), np.concatenate([high for _, high in blocks], 1)

    def window(self, rows: Sequence[int], start: int, stop: int, columns: int, filters: Filters) -> Window:
        chosen = dsp.select_leads(self.waveform, list(rows))
        step = math.ceil((stop - start) / columns)
        step = 1 if step <= 2 else step if step < self._bin else math.ceil(step / self._bin) * self._bin
        # Steps lie on a fixed grid, so that a moving trace does not shimmer.
        start, stop = start // step * step, min(math.ceil(stop / step) * step, chosen.num_samples)
        if stop <= start:
            return Window(np.zeros((len(rows), 0), np.float32), start, step, False)
        is_filtered = any(filters) and (stop - start) * len(rows) <= _MAX_FILTERED_SAMPLES
        if step >= self._bin and not is_filtered:
            part = np.s_[start // self._bin : math.ceil(stop / self._bin)]
            lows, highs = (side[:, part][list(rows)] for side in self.envelope.result())
            each = step // self._bin
            return Window(
                _paired(chosen, _extremes(lows, each, None)[0], _extremes(highs, each, None)[1]),
                start,
                step,
                False,
            )
        shown = chosen.window(start, stop)
        if is_filtered:
            margin = round(_SETTLING_S * chosen.rate_hz)
            first = max(start - margin, 0)
            shown = filters.applied(chosen.window(first, stop + margin)).window(start - first, stop - first)
        if step == 1:
            return Window(in_units(shown).astype(np.float32), start, step, is_filtered)
        return Window(
            _paired(shown, *_extremes(shown.digital, step, shown.missing)), start, step, is_filtered
        )
