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
    """Return the signal after a Butterworth low-pass filter.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        cutoff_hz: The cut-off frequency, in hertz.
        rate_hz: The sampling rate of an array, in hertz.
        sections: The number of second-order sections, which is half the order.
        zero_phase: Run forwards and backwards, which squares the gain and moves no wave.
        edges: How zero-phase filtering extends the ends, `odd` or `mirror`; see `Filter.apply`.

    Example:
        >>> ecgc.dsp.lowpass(ecgc.datasets.simulate(), 40).acquisition.filters
        Filters(lowpass_hz=40)
    """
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
    """Return the signal after a Butterworth high-pass filter.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        cutoff_hz: The cut-off frequency, in hertz.
        rate_hz: The sampling rate of an array, in hertz.
        sections: The number of second-order sections, which is half the order.
        zero_phase: Run forwards and backwards, which squares the gain and moves no wave.
        edges: How zero-phase filtering extends the ends, `odd` or `mirror`; see `Filter.apply`.

    Example:
        >>> ecgc.dsp.highpass(ecgc.datasets.simulate(), 0.5, edges="mirror").acquisition.filters
        Filters(highpass_hz=0.5)
    """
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
    """Return the signal after a Butterworth band-pass filter.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        low_hz, high_hz: The cut-off frequencies, in hertz.
        rate_hz: The sampling rate of an array, in hertz.
        sections: The number of second-order sections for each edge.
        zero_phase: Run forwards and backwards, which squares the gain and moves no wave.
        edges: How zero-phase filtering extends the ends, `odd` or `mirror`; see `Filter.apply`.

    Example:
        >>> microvolts = ecgc.datasets.simulate().rhythm.microvolts()
        >>> ecgc.dsp.bandpass(microvolts, 0.5, 40, rate_hz=500).shape
        (12, 5000)
    """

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
    """Return the signal without mains hum.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        mains_hz: The mains frequency, in hertz.
        rate_hz: The sampling rate of an array, in hertz.
        q: The quality factor. Each notch is `mains_hz / q` hertz wide.
        harmonics: The number of notches, at `mains_hz` and its multiples.
        zero_phase: Run forwards and backwards, which squares the gain and moves no wave.

    Example:
        >>> ecgc.dsp.notch(ecgc.datasets.simulate(), 50, harmonics=3).acquisition.filters
        Filters(notch_hz=50)
    """

    def design(rate: float) -> Filter:
        return Filter.notch(mains_hz, rate, q=q, harmonics=harmonics)

    return _filtered(signal, rate_hz, design, {"zero_phase": zero_phase}, notch_hz=mains_hz)


def remove_baseline(signal: Signal, cutoff_hz: float = 0.5, *, rate_hz: float | None = None) -> Signal:
    """Return the signal without offset and wander, by a zero-phase high-pass that keeps the ST shape.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        cutoff_hz: The cut-off frequency, in hertz.
        rate_hz: The sampling rate of an array, in hertz.

    Example:
        >>> raised = ecgc.datasets.simulate().rhythm.microvolts() + 1000
        >>> bool(abs(ecgc.dsp.remove_baseline(raised, rate_hz=500).mean()) < 10)
        True
    """
    how = {"zero_phase": True, "edges": "mirror"}
    return _filtered(
        signal,
        rate_hz,
        lambda rate: Filter.highpass(cutoff_hz, rate),
        how,
        highpass_hz=cutoff_hz,
        baseline=True,
    )
