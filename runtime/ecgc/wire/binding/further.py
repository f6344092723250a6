"""This module reads and writes the further waveforms that a spec names, such as an accelerometer's."""

from __future__ import annotations

import numpy as np

from ecgc.model import Record, Waveform
from ecgc.wire.binding.calibration import fit
from ecgc.wire.binding.signals import Signal, SignalLimits


def further_waveforms(*signals: tuple[Signal, SignalLimits]) -> tuple[Waveform, ...]:
    """Return those that have samples. A long one is not looked through for them."""
    found = []
    for signal, limits in signals:
        signal.label = signal.label or limits.label
        if signal.has_samples:
            waveform = signal.waveform(limits)
            if waveform._samples.is_long or signal.is_window or waveform.gaps != [(0, waveform.num_samples)]:
                found.append(waveform)
    return tuple(found)


def fit_further(record: Record, limits: SignalLimits, main: Signal | None = None) -> Signal:
    """Fit the record's waveform that has this label, or else these leads, to share any blocks of `main`.

    Without such a waveform the signal has no samples, but has all that its other fields need.
    """
    if main and limits.rate_share:
        rates = {"rate_step_hz": None, "interval_step_s": None, "rate_choices_hz": ()}
        limits = limits._replace(fixed_rate_hz=main.rate_hz * limits.rate_share, **rates)  # type: ignore[arg-type]
    labelled = [w for w in record.other_waveforms if (w.label or "").casefold() == limits.label.casefold()]
    alike = [w for w in record.other_waveforms if tuple(w.leads) == limits.fixed_leads]
    for waveform in (*labelled, *alike):
        if (signal := fit(waveform, limits, "other_waveforms")).leads:
            return signal
    leads, gain = list(limits.fixed_leads or ["Unknown"] * limits.min_leads), limits.fixed_gain_uv or 1
    frames = np.zeros((0, len(leads)), limits.floats or np.int16)
    return Signal(
        rate_hz=limits.fixed_rate_hz or next(iter(limits.rate_choices_hz), 1),
        leads=leads,
        gain=gain,
        gain_uv=gain,
        gains=[gain] * len(leads),
        gains_uv=[gain] * len(leads),
        units=[limits.unit or None] * len(leads),
        length=0,
        missing=limits.missing,
        frames=frames,
        matrix=frames.T,
        chosen_type=limits.sample_types[0][0] if limits.sample_types else "",
    )
