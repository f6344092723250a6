"""This module changes the sampling rate of a signal, and moves the positions that count in its samples."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ecgc.dsp.checks import as_signal, no_other_rate, rate_of_array
from ecgc.dsp.counts import above_baseline, computed
from ecgc.dsp.gaps import Floats
from ecgc.dsp.interpolation import Ends, Interpolator, Method
from ecgc.model import Annotation, EcgError, QrsZone, Record, Waveform

Signal = TypeVar("Signal", Record, Waveform, Floats)

_LEVEL_SAMPLES = 4096


def resample(
    signal: Signal,
    new_rate_hz: float,
    *,
    rate_hz: float | None = None,
    method: Method = "polyphase",
    ends: Ends = "hold",
) -> Signal:
    """Return the signal at another rate. A record's median, annotations and zones follow its rhythm.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        new_rate_hz: The new sampling rate, in hertz.
        rate_hz: The sampling rate of an array, in hertz.
        method: `polyphase` removes what the new rate cannot hold, as SciPy's `resample_poly` does. `neville`
            lays a polynomial through 20 ms of samples, and removes nothing.
        ends: What `polyphase` takes to lie beyond the signal: `hold` for its end values, or `zero` as SciPy.

    Example:
        >>> ecgc.dsp.resample(ecgc.datasets.simulate(rate_hz=500), 360).rhythm.num_samples
        3600
    """
    if isinstance(signal, Record):
        no_other_rate(signal.rhythm, rate_hz)
        rates = {0: new_rate_hz} | ({} if signal.median is None else {1: new_rate_hz})
        return resample_waveforms(signal, rates, method, ends)
    if isinstance(signal, Waveform):
        no_other_rate(signal, rate_hz)
        return _waveform(signal, new_rate_hz, method, ends)
    given, plan = as_signal(signal), Interpolator(rate_of_array(rate_hz), new_rate_hz, method, ends)
    x = np.atleast_2d(given).astype(np.float64, copy=False)
    out = plan.outputs(x, 0, 0, plan.length(x.shape[1]))
    return cast(Signal, out if given.ndim == 2 else out[0])


def resample_waveforms(
    record: Record, rates_hz: dict[int, float], method: Method = "polyphase", ends: Ends = "hold"
) -> Record:
    """Give some of `record.waveforms`, by number, new rates."""
    old = record.waveforms
    new = [_waveform(w, rates_hz[n], method, ends) if n in rates_hz else w for n, w in enumerate(old)]
    movers = {n: _mover(old[n], new[n]) for n in rates_hz if new[n] is not old[n]}

    def moved(mark: Annotation) -> Annotation:
        if not (move := movers.get(mark.waveform)):
            return mark
        sample = move(mark.sample)
        return mark.replace(
            sample=sample, stop=mark.stop and max(move(mark.stop), sample + (mark.stop > mark.sample))
        )

    has_median = record.median is not None
    return record.replace(
        rhythm=new[0],
        median=new[1] if has_median else None,
        other_waveforms=new[1 + has_median :],
        annotations=list(map(moved, record.annotations)) if movers else record.annotations,
    )


def _mover(old: Waveform, new: Waveform) -> Callable[[int], int]:
    """Return a function that moves a position from the old waveform to the new one.

    To the nearest new sample. What lay inside stays inside, and the end stays the end.
    """

    def move(sample: int) -> int:
        nearest = round(sample * new.rate_hz / old.rate_hz)
        if sample < old.num_samples:
            return min(nearest, new.num_samples - 1)
        return max(nearest, new.num_samples)

    return move


def _waveform(waveform: Waveform, new_rate_hz: float, method: Method, ends: Ends) -> Waveform:
    plan, length = Interpolator(waveform.rate_hz, new_rate_hz, method, ends), waveform.num_samples
    if new_rate_hz == waveform.rate_hz:
        return waveform
    # The filter's gain at 0 Hz ripples by a thousandth, which would turn an electrode's offset into a tone.
    levels = np.zeros((len(waveform.channels), 1))
    for level, row in zip(levels, above_baseline(waveform, 0, min(length, _LEVEL_SAMPLES)), strict=True):
        if ends == "hold" and len(known := row[~np.isnan(row)]):
            level[0] = np.median(known)

    def compute(start: int, stop: int) -> Floats:
        first, last = plan.needs(start, stop)
        values = plan.outputs(above_baseline(waveform, first, min(last, length)) - levels, first, start, stop)
        return np.add(values, levels, out=values)

    new = computed(waveform, compute, waveform.channels, plan.length(length), rate_hz=new_rate_hz)
    move = _mover(waveform, new)

    def moved(zone: QrsZone) -> QrsZone:
        return zone.replace(**{name: move(at) for name, at in zone._given() if name != "beat_type"})

    fiducial = None if waveform.fiducial is None else move(waveform.fiducial)
    return new.replace(fiducial=fiducial, qrs_zones=list(map(moved, waveform.qrs_zones)))


class ResampleStream:
    """A resampler that takes arrays in chunks of any size, and gives what `resample` makes of the whole.

    Args:
        rate_hz, new_rate_hz: The sampling rates of the input and the output, in hertz.
        method: `polyphase` or `neville`, as in `resample`.
        ends: `hold` or `zero`, as in `resample`.

    Example:
        >>> stream = ecgc.dsp.ResampleStream(500, 250)
        >>> pieces = [stream.push(chunk.microvolts()) for chunk in ecgc.datasets.simulate().rhythm.chunks(2)]
        >>> sum(piece.shape[1] for piece in [*pieces, stream.finish()])
        2500
    """

    def __init__(
        self, rate_hz: float, new_rate_hz: float, *, method: Method = "polyphase", ends: Ends = "hold"
    ) -> None:
        self._plan = Interpolator(rate_hz, new_rate_hz, method, ends)
        self._kept: Floats | None = None
        self._first = self._done = 0
        self._is_one_lead, self._is_finished = True, False

    def push(self, chunk: ArrayLike) -> Floats:
        """Take the next samples, and return the new ones that no later sample can change.

        Args:
            chunk: An array of one lead, or of leads x samples. The result is in the same unit.

        Example:
            >>> lead = ecgc.datasets.simulate().rhythm.microvolts()[1]
            >>> 2400 < len(ecgc.dsp.ResampleStream(500, 250).push(lead)) < 2500  # `finish` gives the rest
            True
        """
        if self._is_finished:
            raise EcgError("this stream is finished; make a new one")
        given = as_signal(chunk, is_chunk=True)
        x, self._is_one_lead = np.atleast_2d(given).astype(np.float64), given.ndim == 1
        if self._kept is not None and len(x) != len(self._kept):
            raise EcgError(f"this stream has {len(self._kept)} leads, but the chunk has {len(x)}")
        self._kept = x if self._kept is None else np.hstack((self._kept, x))
        return self._give(self._kept, self._plan.margin)

    def finish(self) -> Floats:
        """End the stream, and return its last samples.

        Example:
            >>> stream = ecgc.dsp.ResampleStream(500, 250)
            >>> len(stream.push(ecgc.datasets.simulate().rhythm.microvolts()[1])) + len(stream.finish())
            2500
        """
        self._is_finished = True
        return np.zeros(0) if self._kept is None else self._give(self._kept, 0)

    def _give(self, kept: Floats, held_back: int) -> Floats:
        stop = max(self._plan.length(self._first + kept.shape[1] - held_back), self._done)
        out = self._plan.outputs(kept, self._first, self._done, stop)
        first, _ = self._plan.needs(stop, stop)
        self._kept, self._first, self._done = kept[:, first - self._first :], first, stop
        return out[0] if self._is_one_lead else out
