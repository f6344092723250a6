"""This module designs linear FIR and IIR filters, and applies them to whole signals."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Self, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal as scipy_signal

from ecgc.dsp.checks import as_signal, positive, whole_number
from ecgc.dsp.counts import above_baseline, computed, ecg_rows
from ecgc.dsp.gaps import Floats
from ecgc.dsp.streams import Edges, FilterStream, filter_zero_phase
from ecgc.model import EcgError, Waveform

_MAX_SECTIONS = 32
_SETTLED_FRACTION = 1e-8
_MAX_MIRROR = 1 << 20


def _coefficients(values: ArrayLike, name: str, ndim: int = 1) -> Floats:
    try:
        array = np.array(values, np.float64, ndmin=ndim)
    except (TypeError, ValueError):
        array = None
    if array is None or array.ndim != ndim or not np.isfinite(array).all() or (ndim == 1 and not array.size):
        raise EcgError(f"{name} must be {'a list' if ndim == 1 else 'rows'} of finite numbers")
    return array


def _frequency(value: float, rate_hz: float, name: str) -> float:
    nyquist_hz = positive(rate_hz, "rate_hz") / 2
    if not positive(value, name) < nyquist_hz:
        raise EcgError(f"{name} must be below half the sampling rate, {nyquist_hz:g} Hz, but is {value:g} Hz")
    if value < 2e-7 * nyquist_hz:
        raise EcgError(f"{name} of {value:g} Hz is too low to be computed at {rate_hz:g} Hz")
    return float(value)


class Filter:
    """A linear filter: FIR taps followed by IIR second-order sections. Either may be left out.

    Args:
        taps: The FIR coefficients.
        sos: The second-order sections, in SciPy's layout: a row of b0, b1, b2, a0, a1, a2 for each.
        rate_hz: The sampling rate that it is designed for, in hertz. Waveforms of another are then refused.

    Example:
        >>> ecgc.dsp.Filter(taps=[0.5, 0.5], rate_hz=500).apply(ecgc.datasets.simulate().rhythm).num_samples
        5000
    """

    def __init__(
        self, *, taps: ArrayLike = (1,), sos: ArrayLike | None = None, rate_hz: float | None = None
    ) -> None:
        sections = np.zeros((0, 6)) if sos is None else _coefficients(sos, "sos", 2)
        if sections.shape[1] != 6 or not sections[:, 3].all():
            raise EcgError("each row of sos must be b0, b1, b2, a0, a1, a2, and a0 must not be 0")
        self.taps, self.sos = _coefficients(taps, "taps"), sections / sections[:, 3:4]
        self.taps.flags.writeable = self.sos.flags.writeable = False
        self.rate_hz = None if rate_hz is None else positive(rate_hz, "rate_hz")
        self._radius = max((abs(np.roots(row[3:])).max(initial=0) for row in self.sos), default=0.0)
        if self._radius > 1 + 1e-6:
            raise EcgError(f"the filter is unstable: it has a pole of radius {self._radius:.6g}")

    @classmethod
    def _butterworth(cls, edges_hz: float | list[float], kind: str, rate_hz: float, sections: int) -> Self:
        order = 2 * whole_number(sections, "sections", 1, _MAX_SECTIONS)
        butter: Callable[..., Floats] = scipy_signal.butter
        return cls(sos=butter(order, edges_hz, kind, fs=rate_hz, output="sos"), rate_hz=rate_hz)

    @classmethod
    def lowpass(cls, cutoff_hz: float, rate_hz: float, *, sections: int = 2) -> Self:
        """Return a Butterworth low-pass filter.

        Args:
            cutoff_hz: The frequency at which it is 3 dB down, in hertz.
            rate_hz: The sampling rate, in hertz.
            sections: The number of second-order sections, which is half the order.

        Example:
            >>> ecgc.dsp.Filter.lowpass(40, rate_hz=500).sos.shape
            (2, 6)
        """
        return cls._butterworth(_frequency(cutoff_hz, rate_hz, "cutoff_hz"), "lowpass", rate_hz, sections)

    @classmethod
    def highpass(cls, cutoff_hz: float, rate_hz: float, *, sections: int = 2) -> Self:
        """Return a Butterworth high-pass filter.

        Args:
            cutoff_hz: The frequency at which it is 3 dB down, in hertz.
            rate_hz: The sampling rate, in hertz.
            sections: The number of second-order sections, which is half the order.

        Example:
            >>> ecgc.dsp.Filter.highpass(0.5, rate_hz=500, sections=1).sos.shape
            (1, 6)
        """
        return cls._butterworth(_frequency(cutoff_hz, rate_hz, "cutoff_hz"), "highpass", rate_hz, sections)

    @classmethod
    def bandpass(cls, low_hz: float, high_hz: float, rate_hz: float, *, sections: int = 2) -> Self:
        """Return a Butterworth band-pass filter.

        Args:
            low_hz, high_hz: The frequencies at which it is 3 dB down, in hertz.
            rate_hz: The sampling rate, in hertz.
            sections: The number of second-order sections for each edge.

        Example:
            >>> ecgc.dsp.Filter.bandpass(0.5, 40, rate_hz=500).sos.shape
            (4, 6)
        """
        edges_hz = [_frequency(low_hz, rate_hz, "low_hz"), _frequency(high_hz, rate_hz, "high_hz")]
        if not low_hz < high_hz:
            raise EcgError(f"low_hz must be below high_hz, but the band is {low_hz:g} to {high_hz:g} Hz")
        return cls._butterworth(edges_hz, "bandpass", rate_hz, sections)

    @classmethod
    def notch(cls, mains_hz: float, rate_hz: float, *, q: float = 30, harmonics: int = 1) -> Self:
        """Return a filter with notches at the mains frequency and its multiples.

        Args:
            mains_hz: The mains frequency, in hertz.
            rate_hz: The sampling rate, in hertz.
            q: The quality factor. Each notch is `mains_hz / q` hertz wide.
            harmonics: The number of notches. Those at or above half the sampling rate are left out.

        Example:
            >>> ecgc.dsp.Filter.notch(50, rate_hz=500, harmonics=3).sos.shape
            (3, 6)
        """
        width_hz = _frequency(
            _frequency(mains_hz, rate_hz, "mains_hz") / positive(q, "q"), rate_hz, "mains_hz / q"
        )
        count = min(
            whole_number(harmonics, "harmonics", 1, _MAX_SECTIONS), math.ceil(rate_hz / 2 / mains_hz) - 1
        )
        centres_hz = [mains_hz * multiple for multiple in range(1, count + 1)]
        sos = [np.hstack(scipy_signal.iirnotch(at, at / width_hz, rate_hz)) for at in centres_hz]
        return cls(sos=sos, rate_hz=rate_hz)

    @classmethod
    def fir(cls, taps: ArrayLike) -> Self:
        """Return an FIR filter.

        Args:
            taps: Its coefficients, the first of which weighs the newest sample.

        Example:
            >>> ecgc.dsp.Filter.fir([0.5, 0.5]).apply([2, 4, 6]).tolist()
            [1.0, 3.0, 5.0]
        """
        return cls(taps=taps)

    @classmethod
    def iir(cls, numerator: ArrayLike, denominator: ArrayLike) -> Self:
        """Return the filter of SciPy's `lfilter(b, a, x)`.

        Args:
            numerator: The coefficients `b` of the transfer function.
            denominator: Its coefficients `a`.

        Example:
            >>> ecgc.dsp.Filter.iir([1], [1, -0.5]).apply([4, 0, 0]).tolist()
            [4.0, 2.0, 1.0]
        """
        b, a = _coefficients(numerator, "numerator"), _coefficients(denominator, "denominator")
        if not a[0]:
            raise EcgError("the denominator must not begin with 0")
        if len(b) <= 3 and len(a) <= 3:
            return cls(sos=np.hstack([np.pad(part, (0, 3 - len(part))) for part in (b, a)]))
        return cls(
            taps=b / a[0],
            sos=scipy_signal.zpk2sos([], np.roots(a).astype(complex), 1) if a[1:].any() else None,
        )

    def then(self, other: Filter) -> Filter:
        """Return one filter that applies this one and then another.

        Args:
            other: The second filter, which must not be designed for another sampling rate.

        Example:
            >>> ecgc.dsp.Filter.notch(50, 500).then(ecgc.dsp.Filter.lowpass(40, 500)).sos.shape
            (3, 6)
        """
        if None not in (self.rate_hz, other.rate_hz) and self.rate_hz != other.rate_hz:
            raise EcgError(f"the filters are for different rates, {self.rate_hz:g} and {other.rate_hz:g} Hz")
        taps, sos = np.convolve(self.taps, other.taps), np.vstack((self.sos, other.sos))
        return Filter(taps=taps, sos=sos, rate_hz=self.rate_hz or other.rate_hz)

    def stream(self, *, settled: bool = False) -> FilterStream:
        """Return a stream that applies this filter causally to chunks of a signal.

        Args:
            settled: Start as if each lead had always had its first value, instead of at rest.

        Example:
            >>> ecgc.dsp.Filter.fir([0.5, 0.5]).stream(settled=True).push([2, 4]).tolist()
            [2.0, 3.0]
        """
        if settled:
            self._must_settle()
        return FilterStream(self.taps, self.sos, settled)

    @overload
    def apply(
        self, signal: Waveform, *, zero_phase: bool = ..., edges: Edges = ..., settled: bool = ...
    ) -> Waveform: ...
    @overload
    def apply(
        self, signal: ArrayLike, *, zero_phase: bool = ..., edges: Edges = ..., settled: bool = ...
    ) -> Floats: ...
    def apply(
        self,
        signal: Waveform | ArrayLike,
        *,
        zero_phase: bool = False,
        edges: Edges = "odd",
        settled: bool = False,
    ) -> Waveform | Floats:
        """Filter a whole signal, and return a Waveform for a Waveform or an array for an array.

        Args:
            signal: A Waveform, or an array of one lead or of leads x samples.
            zero_phase: Run forwards and backwards, which squares the gain and moves no wave.
            edges: How zero-phase filtering extends the ends. `odd` turns the signal about its last sample, as
                SciPy does. `mirror` suits a high-pass when the signal may end inside a QRS complex.
            settled: For causal filtering, start as if each lead had always had its first value.

        Example:
            >>> microvolts = ecgc.datasets.simulate().rhythm.microvolts()
            >>> ecgc.dsp.Filter.lowpass(40, 500).apply(microvolts, zero_phase=True).shape
            (12, 5000)
        """
        if edges not in ("odd", "mirror"):
            raise EcgError(f"edges is 'odd' or 'mirror', not {edges!r}")
        if zero_phase:
            self._must_settle()

        def run(x: Floats) -> Floats:
            if zero_phase:
                return filter_zero_phase(x, self.taps, self.sos, edges, self._extension(edges))
            return self.stream(settled=settled).push(x)

        if isinstance(signal, Waveform):
            return self._on_waveform(signal, run)
        given = as_signal(signal)
        return run(np.atleast_2d(given).astype(np.float64, copy=False)).reshape(given.shape)

    def _must_settle(self) -> None:
        if self._settling_samples(_SETTLED_FRACTION) == math.inf:
            raise EcgError("the filter never settles, so it can only run forwards and from rest")

    def _settling_samples(self, share: float) -> float:
        """After so many samples only this share of a disturbance is left."""
        if self._radius >= 1 - 1e-9 or not self.sos[:, 3:].sum(1).all():
            return math.inf
        decay = math.log(share) / math.log(self._radius) if self._radius else 0
        return math.ceil(decay) + len(self.taps) + 2 * len(self.sos)

    def _extension(self, edges: Edges) -> int:
        if edges == "mirror":
            return int(min(self._settling_samples(1e-4), _MAX_MIRROR))
        first_order = min(int((self.sos[:, 2] == 0).sum()), int((self.sos[:, 5] == 0).sum()))
        return 3 * (len(self.taps) + 2 * len(self.sos) - first_order)

    def _on_waveform(self, waveform: Waveform, run: Callable[[Floats], Floats]) -> Waveform:
        if self.rate_hz not in (None, waveform.rate_hz):
            raise EcgError(
                f"the filter is for {self.rate_hz:g} Hz, but the signal has {waveform.rate_hz:g} Hz"
            )
        margin, rows, length = (
            self._settling_samples(_SETTLED_FRACTION),
            ecg_rows(waveform),
            waveform.num_samples,
        )

        def compute(start: int, stop: int) -> Floats:
            first, last = int(max(start - margin, 0)), int(min(stop + margin, length))
            values = above_baseline(waveform, first, last)
            if len(rows) == len(values):
                values = run(values)
            else:
                values[rows] = run(values[rows])
            return values[:, start - first : stop - first]

        return computed(waveform, compute, waveform.channels, length, margin=margin)

    def __repr__(self) -> str:
        rate = "" if self.rate_hz is None else f" at {self.rate_hz:g} Hz"
        return f"<Filter: {len(self.taps)} taps, {len(self.sos)} sections{rate}>"
