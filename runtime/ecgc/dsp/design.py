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
    """FIR taps followed by second-order sections, in SciPy's layout. Either may be left out."""

    def __init__(
        self, *, taps: ArrayLike = (1,), sos: ArrayLike | None = None, rate_hz: float | None = None
    ) -> None:
        """With a `rate_hz`, waveforms of another rate are refused."""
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
        """A Butterworth filter of order 2 x sections, 3 dB down at the cut-off."""
        return cls._butterworth(_frequency(cutoff_hz, rate_hz, "cutoff_hz"), "lowpass", rate_hz, sections)

    @classmethod
    def highpass(cls, cutoff_hz: float, rate_hz: float, *, sections: int = 2) -> Self:
        """A Butterworth filter of order 2 x sections, 3 dB down at the cut-off."""
        return cls._butterworth(_frequency(cutoff_hz, rate_hz, "cutoff_hz"), "highpass", rate_hz, sections)

    @classmethod
    def bandpass(cls, low_hz: float, high_hz: float, rate_hz: float, *, sections: int = 2) -> Self:
        """A Butterworth filter with so many sections for each edge."""
        edges_hz = [_frequency(low_hz, rate_hz, "low_hz"), _frequency(high_hz, rate_hz, "high_hz")]
        if not low_hz < high_hz:
            raise EcgError(f"low_hz must be below high_hz, but the band is {low_hz:g} to {high_hz:g} Hz")
        return cls._butterworth(edges_hz, "bandpass", rate_hz, sections)

    @classmethod
    def notch(cls, mains_hz: float, rate_hz: float, *, q: float = 30, harmonics: int = 1) -> Self:
        """Notches of width mains_hz / q at so many multiples of mains_hz, as far as the rate holds them."""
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
        return cls(taps=taps)

    @classmethod
    def iir(cls, numerator: ArrayLike, denominator: ArrayLike) -> Self:
        """The filter of SciPy's `lfilter(b, a, x)`."""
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
        """This filter and then the other, as one."""
        if None not in (self.rate_hz, other.rate_hz) and self.rate_hz != other.rate_hz:
            raise EcgError(f"the filters are for different rates, {self.rate_hz:g} and {other.rate_hz:g} Hz")
        taps, sos = np.convolve(self.taps, other.taps), np.vstack((self.sos, other.sos))
        return Filter(taps=taps, sos=sos, rate_hz=self.rate_hz or other.rate_hz)

    def stream(self, *, settled: bool = False) -> FilterStream:
        """Start at rest; or `settled`, as if each lead had always had its first value."""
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
        """Filter a whole signal, along its last axis.

        Args:
            zero_phase: Run forwards and backwards, which squares the gain and moves no wave.
            edges: How zero-phase filtering goes on past the ends: turned about the last sample as in SciPy,
                or mirrored, which a high-pass needs when the signal may end inside a QRS complex.
            settled: For causal filtering, see `stream`.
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
