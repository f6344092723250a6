"""This module aligns beats and computes their average or median, which has less noise than any of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc.analysis import shapes
from ecgc.analysis.beats import Beats, beats_of
from ecgc.analysis.shapes import Indices, detrended, similarity
from ecgc.analysis.source import Signal, Source, source_of
from ecgc.analysis.turns import Turn, turns_of
from ecgc.dsp.checks import LeadChoice, positive, whole_number
from ecgc.dsp.gaps import Floats, fill_gaps
from ecgc.model import Channel, EcgError, Waveform

_SLACK_S, _COMPLEX_S, _SMOOTHING_S = 0.05, 0.1, 0.02
_LEVEL_WITHIN_S = (-0.13, -0.03)
_MAX_DURATION_S = 10
_MAX_BEATS = 300
_STEEP = 0.3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TypicalBeat:
    """An average or median beat, as `average_beat` and `median_beat` return it.

    Attributes:
        values: Leads x samples above the level before the complex, in microvolts or else the signal's unit.
        rate_hz: The sampling rate, in hertz.
        fiducial: The sample of `values` at which the beats' peaks lie.
        samples: Where in the signal each beat lies once it is aligned, in samples.
        weights: Each beat's share of the result.
        reason: Why there is no beat. `values` is then all NaN.

    Example:
        >>> beat = ecgc.median_beat(ecgc.datasets.simulate())
        >>> beat.values.shape, beat.fiducial
        ((12, 400), 150)
    """

    values: Floats
    rate_hz: float
    fiducial: int
    samples: Indices
    weights: Floats
    reason: str | None = None
    _channels: tuple[Channel, ...]
    _are_counts: bool

    @property
    def leads(self) -> list[str]:
        """The name of each row of `values`."""
        return [channel.lead for channel in self._channels]

    def to_waveform(self) -> Waveform:
        """Return the beat as a Record's `median` holds it, at the recording's gain.

        Example:
            >>> ecgc.median_beat(ecgc.datasets.simulate(), lead="II").to_waveform()
            <Waveform II, 400 samples at 500 Hz (0.8 s)>
        """
        if not self._are_counts:
            return Waveform.from_array(self.values, self.rate_hz, self.leads).replace(fiducial=self.fiducial)
        counts = Waveform.from_array(
            self.values / _gains(self._channels), self.rate_hz, self.leads, gain_uv=1
        )
        return counts.replace(
            channels=[c.replace(baseline=0) for c in self._channels], fiducial=self.fiducial
        )

    def __repr__(self) -> str:
        return f"<TypicalBeat: {self.reason or f'{len(self.samples)} beats'}, {' '.join(self.leads)}>"


def _gains(channels: tuple[Channel, ...]) -> Floats:
    return np.array([channel._step for channel in channels]).reshape(-1, 1)


class _Cycles:
    """Stretches of a signal around beats, as beats x leads x samples."""

    def __init__(self, source: Source, before_s: float, after_s: float) -> None:
        if positive(before_s, "before_s") + positive(after_s, "after_s") > _MAX_DURATION_S:
            raise EcgError(f"before_s and after_s are seconds, and together at most {_MAX_DURATION_S}")
        self.source, rate_hz = source, source.rate_hz
        self.before, self.after = round(before_s * rate_hz), max(round(after_s * rate_hz), 1)
        self._slack, self._half = round(_SLACK_S * rate_hz), max(round(_COMPLEX_S * rate_hz), 1)
        self._width = max(round(_SMOOTHING_S * rate_hz), 1)

    def around(self, samples: Indices, before: int, after: int) -> Floats:
        source = self.source
        out = np.full((len(samples), len(source.channels), before + after), np.nan)
        for cycle, at in zip(out, samples.tolist(), strict=True):
            start, stop = max(at - before, 0), min(at + after, source.length)
            cycle[:, start - at + before : stop - at + before] = source.read(start, stop)
        if source.missing is not None:
            out[out == source.missing] = np.nan
        out[np.isinf(out)] = np.nan
        out -= np.array([channel.baseline for channel in source.channels]).reshape(-1, 1)
        out *= _gains(source.channels)
        return out

    def at(self, samples: Indices) -> Floats:
        return self.around(samples, self.before, self.after)

    def smoothed(self, cycles: Floats) -> Floats:
        """Without gaps, hum or hiss, and a little shorter."""
        filled, width = cycles.copy(), min(self._width, cycles.shape[-1])
        for beat, lead in np.argwhere(np.isnan(filled).any(-1)):
            fill_gaps(filled[beat, lead])
        sums = np.cumsum(np.concatenate((filled[..., :1] * 0, filled - filled[..., :1]), -1), -1)
        return np.asarray((sums[..., width:] - sums[..., :-width]) / width)

    def aligned(self, samples: Indices, reference: int) -> tuple[Indices, Floats]:
        """Move beats to where their complexes correlate best with one of them; also return the likeness."""
        reach = self._half + self._slack + self._width // 2
        wide = self.smoothed(self.around(samples, reach, reach + 1))
        length = wide.shape[-1] - 2 * self._slack
        template = detrended(wide[reference, :, self._slack : self._slack + length])
        windows = np.lib.stride_tricks.sliding_window_view(wide, length, -1)
        shifts = np.einsum("blsk,lk->bs", windows, template).argmax(1)
        shifts[reference] = self._slack
        parts = detrended(windows[np.arange(len(wide)), :, shifts])
        return (samples + shifts - self._slack).clip(0, self.source.length - 1), _alike(parts, template)

    def middle_of_complex(self, samples: Indices) -> float:
        """Return the middle of the stretch in which these beats are steep, in samples after their peaks."""
        reach = self._half + self._slack
        smooth = self.smoothed(self.around(samples, reach, reach + 1)).mean(0)
        speeds = np.sqrt((np.diff(smooth) ** 2).sum(0))
        steep = np.minimum(speeds, _STEEP * speeds.max()) ** 2
        return float(steep @ (np.arange(len(steep)) - (len(steep) - 1) / 2) / (steep.sum() or 1))

    def levelled(self, cycles: Floats, samples: Indices, weights: Floats) -> Floats:
        """Take drift off. A line through a single beat would tilt its ST segment, so beats are held against
        each other: each loses its line against their mean, and all lose the drift of their levels in time."""
        trusted = weights[:, None] * ~np.isnan(cycles).any(-1)
        levels, ramp = _mean(cycles, np.ones(1), -1), np.arange(cycles.shape[-1])
        # A lead with no whole cycle has only parts to go by.
        trusted = np.where(trusted.any(0), trusted, weights[:, None] * ~np.isnan(levels))
        mean = _mean(cycles - levels[..., None], trusted[..., None], 0)
        known = ~np.isnan(departures := cycles - mean)
        # Without gaps one ramp serves all, which spares several large temporaries.
        known = known[:1, :1] if known.all() else known
        centred = ramp - _mean(np.where(known, ramp, np.nan), np.ones(1), -1)[..., None]
        slopes = _slope(centred, departures, known, -1)
        times = samples[:, None] - _mean(np.broadcast_to(samples[:, None], trusted.shape), trusted, 0)
        drift = _slope(times, levels - _mean(levels, trusted, 0), trusted, 0)
        alone = (trusted > 0.05 * trusted.max(0)).sum(0) < 2
        smooth = self.smoothed(mean[None])[0]
        still, last = self._isoelectric_start(mean), smooth.shape[1] - 1
        drift = np.where(alone, (smooth[:, last] - smooth[:, still]) / max(last - still, 1), drift)
        offsets = _mean(departures, np.ones(1), -1)
        level = np.subtract(cycles, offsets[..., None], out=departures)
        level -= slopes[..., None] * centred
        level -= drift[:, None] * ramp
        return np.asarray(level)

    def result(
        self, values: Floats, samples: Indices, weights: Floats, reason: str | None = None
    ) -> TypicalBeat:
        return TypicalBeat(
            values=values - self._level(values),
            rate_hz=self.source.rate_hz,
            fiducial=self.before,
            samples=samples,
            weights=weights / (weights.sum() or 1),
            reason=reason,
            _channels=self.source.channels,
            _are_counts=not self.source.is_array,
        )

    def nothing(self, reason: str | None) -> TypicalBeat:
        values = np.full((len(self.source.channels), self.before + self.after), np.nan)
        return self.result(values, np.zeros(0, np.int64), np.zeros(0), reason or "there are no beats")

    def _isoelectric_start(self, values: Floats) -> int:
        """Where the stillest 20 ms shortly before the complex begin."""
        start, stop = (max(self.before + round(s * self.source.rate_hz), 0) for s in _LEVEL_WITHIN_S)
        if stop - start < 2 * self._width:
            return 0
        smooth = self.smoothed(values[None, :, start:stop])[0]
        changes = np.abs(smooth[:, self._width :] - smooth[:, : -self._width]).sum(0)
        return start + int(changes.argmin()) + self._width // 2

    def _level(self, values: Floats) -> Floats:
        at = self._isoelectric_start(values)
        level = _mean(values[:, at : at + self._width], np.ones(1), -1)
        return np.where(np.isnan(level), _mean(values, np.ones(1), -1), level)[:, None]


def _zeroed(values: Floats) -> Floats:
    absent = np.isnan(values)
    return np.where(absent, 0, values) if absent.any() else values


def _mean(values: Floats, weights: Floats, axis: int) -> Floats:
    """A weighted mean of what is not NaN."""
    absent = np.isnan(values)
    if weights.size == 1 and values.size and not absent.any():
        return np.asarray(values.mean(axis))
    if absent.any():
        values, weights = np.where(absent, 0, values), np.where(absent, 0, weights)
    with np.errstate(invalid="ignore"):
        return np.asarray((values * weights).sum(axis) / np.broadcast_to(weights, values.shape).sum(axis))


def _slope(centred: Floats, values: Floats, weights: NDArray[Any], axis: int) -> Floats:
    centred = _zeroed(centred)
    moments = centred * weights
    return np.asarray((moments * _zeroed(values)).sum(axis) / ((moments * centred).sum(axis) + 1e-300))


def _alike(parts: Floats, template: Floats) -> Floats:
    return similarity(np.einsum("blk,lk", parts, template), (parts**2).sum((1, 2)), (template**2).sum())


def _positions(source: Source, beats: Beats | ArrayLike | None) -> tuple[Indices, Beats | None]:
    beats = beats_of(source) if beats is None else beats
    if isinstance(beats, Beats) and beats.rate_hz != source.rate_hz:
        raise EcgError(
            f"the beats were found at {beats.rate_hz:g} Hz, but the signal has {source.rate_hz:g} Hz"
        )
    samples = beats.samples if isinstance(beats, Beats) else np.asarray(beats)
    if samples.ndim != 1 or (
        samples.size and (samples.dtype.kind not in "iu" or (samples[1:] < samples[:-1]).any())
    ):
        raise EcgError("beats must be whole sample numbers in rising order")
    if samples.size and not 0 <= samples[0] <= samples[-1] < source.length:
        raise EcgError(f"beats must lie within the signal's {source.length} samples")
    return samples.astype(np.int64), beats if isinstance(beats, Beats) else None


def average_beat(
    signal: Signal,
    beat: int,
    *,
    beats: Beats | ArrayLike | None = None,
    lead: LeadChoice | None = None,
    neighbours: int = 5,
    before_s: float = 0.2,
    after_s: float = 0.5,
    rate_hz: float | None = None,
) -> TypicalBeat:
    """Return the average of one beat and its neighbours, each aligned with it and weighted by similarity.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        beat: Its number among the beats, from 0, or from the end if negative.
        beats: The `Beats`, or their positions in samples. By default they are detected.
        lead: A name or a row number, or several. By default all the ECG leads are used.
        neighbours: How many beats to take on either side.
        before_s, after_s: The seconds to keep before and after the peak.
        rate_hz: The sampling rate of an array, in hertz.

    Example:
        >>> ecgc.average_beat(ecgc.datasets.simulate(), 4, lead="II", neighbours=2)
        <TypicalBeat: 5 beats, II>
    """
    cycles, neighbours = (
        _Cycles(source_of(signal, lead, rate_hz), before_s, after_s),
        whole_number(neighbours, "neighbours", 0),
    )
    everywhere, detected = _positions(cycles.source, beats)
    if not len(everywhere):
        return cycles.nothing(detected.reason if detected is not None else None)
    beat = whole_number(beat, "beat", -len(everywhere), len(everywhere) - 1) % len(everywhere)
    centre = min(beat, neighbours)
    samples, in_complex = cycles.aligned(everywhere[beat - centre : beat + neighbours + 1], centre)
    stretches = cycles.at(samples)
    smooth = detrended(cycles.smoothed(stretches))
    weights = np.ones(len(samples))
    for alike in (in_complex, _alike(smooth, smooth[centre])):
        # Noise lowers every likeness, so each is judged beside the best.
        best = max(np.delete(alike, centre).max(initial=0), 0.7)
        weights *= (alike / best).clip(0, 1) ** 5
    weights[centre] = 1
    values = _mean(cycles.levelled(stretches, samples, weights), weights[:, None, None], 0)
    return cycles.result(values, samples, weights)


def median_beat(
    signal: Signal,
    *,
    beats: Beats | ArrayLike | None = None,
    lead: LeadChoice | None = None,
    before_s: float = 0.3,
    after_s: float = 0.5,
    rate_hz: float | None = None,
) -> TypicalBeat:
    """Return the median of the beats that have the commonest shape, among at most 300 evenly spread ones.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        beats: The `Beats`, or their positions in samples. By default they are detected.
        lead: A name or a row number, or several. By default all the ECG leads are used.
        before_s, after_s: The seconds to keep before and after the peak.
        rate_hz: The sampling rate of an array, in hertz.

    Example:
        >>> ecgc.median_beat(ecgc.datasets.simulate(), before_s=0.2, after_s=0.4).values.shape
        (12, 300)
    """
    return median_of(source_of(signal, lead, rate_hz), beats, before_s, after_s)


def median_of(
    source: Source, beats: Beats | ArrayLike | None, before_s: float, after_s: float
) -> TypicalBeat:
    cycles = _Cycles(source, before_s, after_s)
    everywhere, detected = _positions(cycles.source, beats)
    if not len(everywhere):
        return cycles.nothing(detected.reason if detected is not None else None)
    usable = np.ones(len(everywhere), bool)
    for start, stop, _ in detected.unusable if detected is not None else ():
        usable[slice(*np.searchsorted(everywhere, (start, stop)))] = False
    numbers = np.flatnonzero(usable) if usable.any() else np.arange(len(everywhere))
    numbers = numbers[np.unique(np.linspace(0, len(numbers) - 1, _MAX_BEATS).astype(int))]
    samples, early = everywhere[numbers], shapes.are_early(everywhere)[numbers]
    if turns := turns_of(source):
        return _median_by_turns(cycles, turns, samples, early)
    return _completed(_median_of_dominant(cycles, samples, early), cycles, everywhere)


def _median_of_dominant(cycles: _Cycles, samples: Indices, early: NDArray[np.bool_]) -> TypicalBeat:
    offsets = shapes.outline_offsets(cycles.source.rate_hz)
    points = cycles.around(samples, -offsets[0], offsets[-1] + 1)[..., offsets - offsets[0]]
    alike = shapes.similarity_to_dominant(shapes.outlines(points), early)
    dominant = alike >= min(shapes.SIMILAR, np.percentile(alike, 75))
    if (dominant & ~early).sum() >= 3:
        dominant &= ~early
    samples, _ = cycles.aligned(samples[dominant], int(alike[dominant].argmax()))
    return _median_at(cycles, samples)


def _median_at(cycles: _Cycles, samples: Indices) -> TypicalBeat:
    weights = np.ones(len(samples))
    (ordered := cycles.levelled(cycles.at(samples), samples, weights)).sort(0)
    # NaN sorts last. This is ten times as fast as nanmedian.
    count = (~np.isnan(ordered)).sum(0, keepdims=True)
    low, high = (np.take_along_axis(ordered, middle, 0)[0] for middle in ((count - 1) // 2, count // 2))
    return cycles.result((low + high) / 2, samples, weights)


def _median_by_turns(
    cycles: _Cycles, turns: list[Turn], samples: Indices, early: NDArray[np.bool_]
) -> TypicalBeat:
    """Give each turn the median of its own beats.

    Leads that share no beat have no common time within it, so their complexes are centred on one another.
    """
    source, rate_hz = cycles.source, cycles.source.rate_hz
    found: list[tuple[Turn, _Cycles, Indices, float]] = []
    for turn in turns:
        own = _Cycles(source.pick(turn.rows), cycles.before / rate_hz, cycles.after / rate_hz)
        if len(shown := _best_shown(turn, samples, early, rate_hz)):
            beats = _median_of_dominant(own, samples[shown], early[shown]).samples
            found.append((turn, own, beats, own.middle_of_complex(beats)))
    if not found:
        return cycles.nothing("no beat lies where a lead was being recorded")
    values, used = np.full((len(source.channels), cycles.before + cycles.after), np.nan), []
    usual = np.median([middle for *_, middle in found])
    for turn, own, beats, middle in found:
        used.append((beats + round(middle - usual)).clip(0, source.length - 1))
        values[turn.rows] = _median_at(own, used[-1]).values
    every = np.unique(np.concatenate(used))
    return replace(cycles.result(values, every, np.ones(len(every))), values=values)


def _best_shown(turn: Turn, samples: Indices, early: NDArray[np.bool_], rate_hz: float) -> Indices:
    """Return the numbers of a turn's beats. So few cannot outvote one that is cut off or early."""
    edges = (samples + round(seconds * rate_hz) for seconds in (-_COMPLEX_S, 0, _COMPLEX_S))
    before, inside, after = (turn.recorded[at.clip(0, len(turn.recorded) - 1)] for at in edges)
    whole = before & inside & after
    return np.flatnonzero(next((chosen for chosen in (whole & ~early, whole) if chosen.any()), inside))


def _completed(median: TypicalBeat, cycles: _Cycles, everywhere: Indices) -> TypicalBeat:
    """Leads that were recorded at another time than the dominant beats get a median of their own beats."""
    rows, rate_hz = np.flatnonzero(np.isnan(median.values[:, median.fiducial])), median.rate_hz
    if len(rows) in (0, len(median.values)):
        return median
    rest = _Cycles(cycles.source.pick(rows.tolist()), cycles.before / rate_hz, cycles.after / rate_hz)
    spread = everywhere[:: len(everywhere) // (4 * _MAX_BEATS) + 1]
    shown = spread[~np.isnan(rest.around(spread, 0, 1)).all((1, 2))]
    if not len(shown):
        return median
    other = median_of(rest.source, shown, cycles.before / rate_hz, cycles.after / rate_hz)
    median.values[rows], samples = other.values, np.union1d(median.samples, other.samples)
    return replace(median, samples=samples, weights=np.full(len(samples), 1 / len(samples)))
