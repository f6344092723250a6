"""This module offers the usual ECG filters for a Record, a Waveform or an array."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from ecgc.dsp.checks import no_other_rate, rate_of_array
from ecgc.dsp.design import Filter
from ecgc.dsp.gaps import Floats
from ecgc.dsp.streams import Edges
from ecgc.model import Record, Waveform

Signal = TypeVar("Signal", Record, Waveform, Floats)


def _filtered(
    signal: Signal,
    rate_hz: float | None,
    design: Callable[[float], Filter],
    how: dict[str, Any],
    **noted: Any,
) -> Signal:
    """A record's rhythm and median are filtered, each at its own rate, and its `filters` say so."""
    if not isinstance(signal, Record | Waveform):
        return design(rate_of_array(rate_hz)).apply(signal, **how)
    if isinstance(signal, Waveform):
        no_other_rate(signal, rate_hz)
        return cast(Waveform, design(signal.rate_hz).apply(signal, **how))
    filters = signal.acquisition.filters
    for name, narrower in (("highpass_hz", max), ("lowpass_hz", min)):
        if name in noted:
            noted[name] = narrower(noted[name], getattr(filters, name) or noted[name])
    return signal.replace(
        rhythm=_filtered(signal.rhythm, rate_hz, design, how),
        median=_filtered(signal.median, None, design, how) if signal.median else signal.median,
        acquisition=signal.acquisition.replace(filters=filters.replace(**noted)),
    )


def lowpass(
    signal: Signal,
    cutoff_hz: float,
    *,
    rate_hz: float | None = None,
    sections: int = 2,
    zero_phase: bool = True,
    edges: Edges = "odd",
) -> Signal:
    """Butterworth low-pass. `rate_hz` is that of an array; `Filter.apply` explains the rest."""
    how = {"zero_phase": zero_phase, "edges": edges}
    return _filtered(
        signal,
        rate_hz,
        lambda rate: Filter.lowpass(cutoff_hz, rate, sections=sections),
        how,
        lowpass_hz=cutoff_hz,
    )


def highpass(
    signal: Signal,
    cutoff_hz: float,
    *,
    rate_hz: float | None = None,
    sections: int = 2,
    zero_phase: bool = True,
    edges: Edges = "odd",
) -> Signal:
    """Butterworth high-pass. `rate_hz` is that of an array; `Filter.apply` explains the rest."""
    how = {"zero_phase": zero_phase, "edges": edges}
    return _filtered(
        signal,
        rate_hz,
        lambda rate: Filter.highpass(cutoff_hz, rate, sections=sections),
        how,
        highpass_hz=cutoff_hz,
    )


def bandpass(
    signal: Signal,
    low_hz: float,
    high_hz: float,
    *,
    rate_hz: float | None = None,
    sections: int = 2,
    zero_phase: bool = True,
    edges: Edges = "odd",
) -> Signal:
    """Butterworth band-pass, with so many sections for each edge."""

    def design(rate: float) -> Filter:
        return Filter.bandpass(low_hz, high_hz, rate, sections=sections)

    how = {"zero_phase": zero_phase, "edges": edges}
    return _filtered(signal, rate_hz, design, how, highpass_hz=low_hz, lowpass_hz=high_hz)


def notch(
    signal: Signal,
    mains_hz: float,
    *,
    rate_hz: float | None = None,
    q: float = 30,
    harmonics: int = 1,
    zero_phase: bool = True,
) -> Signal:
    """Remove mains hum, and so many of its multiples. Each notch is mains_hz / q wide."""

    def design(rate: float) -> Filter:
        return Filter.notch(mains_hz, rate, q=q, harmonics=harmonics)

    return _filtered(signal, rate_hz, design, {"zero_phase": zero_phase}, notch_hz=mains_hz)


def remove_baseline(signal: Signal, cutoff_hz: float = 0.5, *, rate_hz: float | None = None) -> Signal:
    """Remove offset and wander with a zero-phase high-pass, which leaves the ST segment its shape."""
    how = {"zero_phase": True, "edges": "mirror"}
    return _filtered(
        signal,
        rate_hz,
        lambda rate: Filter.highpass(cutoff_hz, rate),
        how,
        highpass_hz=cutoff_hz,
        baseline=True,
    )
