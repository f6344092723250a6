"""This module fits a waveform to the leads, rate, length, gain and sample range that a format can hold.

It does so exactly where that is possible, and it never clips.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ecgc.model import Channel, Waveform, WriteError
from ecgc.model.errors import RateError, TooLongError
from ecgc.model.samples import Counts, Extremes, Rows, Samples
from ecgc.wire.binding.sample_types import first_type_that_holds, stored_numbers
from ecgc.wire.binding.signals import Frames, Signal, SignalLimits, samples_in

_RATE_TOLERANCE = 0.01
_MIN_GAIN_UV = 0.001


class _Row(NamedTuple):
    """One lead, with the extremes of its counts once the baseline is taken off."""

    channel: Channel
    counts: Samples
    missing: int | None
    """None unless a sample is missing."""
    low: float
    high: float

    @classmethod
    def of(cls, channel: Channel, counts: Samples, missing: int | None, found: Extremes) -> _Row:
        low, high = (0 if end is None else end - channel.baseline for end in (found.low, found.high))
        return cls(channel, counts, missing if found.has_missing else None, low, high)

    @property
    def gain_uv(self) -> float:
        return self.channel._step

    def least_gain(self, low: int, high: int) -> float:
        """The finest gain at which the lead stays between these counts."""
        extremes = (self.low * self.gain_uv, self.high * self.gain_uv)
        return max(value / (high if value > 0 else low) for value in extremes)

    def step_uv(self) -> float:
        """The largest voltage that divides every sample; 0 for a lead that is all zero."""
        common = 0
        for block in self.counts.blocks():
            present = block[0] if self.missing is None else block[block != self.missing]
            common = math.gcd(common, np.gcd.reduce(present.astype(np.int64) - int(self.channel.baseline)))
            if common == 1:
                break
        return abs(self.gain_uv) * common


def fit(
    waveform: Waveform | None, limits: SignalLimits, name: str, same_leads_as: Signal | None = None
) -> Signal:
    """Return the waveform in the format's terms; an empty signal if it is None or has to be left out."""
    if limits.form == "none":
        return Signal(rate_hz=waveform.rate_hz) if waveform is not None else Signal()
    rows = [] if waveform is None else _chosen_rows(waveform, limits, same_leads_as)
    if waveform is None or (name != "rhythm" and not (rows and waveform.num_samples)):
        return Signal()
    if not waveform.channels:
        raise WriteError("has no signal; its file seems to hold only annotations", path=name)
    if limits.lead_choices and not any(lead in limits.lead_choices for lead in waveform.leads):
        found, choices = ", ".join(waveform.leads[:12]), ", ".join(limits.lead_choices)
        raise WriteError(f"has the leads {found}, but the format can store only {choices}", path=name)
    if len(rows) < limits.min_leads:
        wanted = ", ".join(limits.fixed_leads) or f"at least {limits.min_leads}"
        raise WriteError(f"lacks leads that are calibrated in volts; the format needs {wanted}", path=name)
    rate_hz = _fitted_rate(waveform.rate_hz, limits, name)
    waveform = _fitted_length(waveform, limits, rate_hz, name)
    channels = [waveform.channels[row] for row in rows]
    if limits.states_missing and not _has_missing(waveform, rows):
        waveform, limits = waveform.replace(missing=None), limits._replace(missing=None)
    counts, gains, baselines = _fitted_counts(waveform, rows, limits, name)
    if limits.floats:
        counts, gains, baselines = stored_numbers(counts, gains, baselines, waveform.missing, limits)
    first = (
        max(round(waveform.start_s * waveform.rate_hz), 0) if limits.ragged and not limits.holds_start else 0
    )
    all_spans = waveform.spans if limits.ragged else [(0, waveform.num_samples)] * len(waveform.channels)
    spans = [all_spans[row] for row in rows]
    if limits.min_samples and name == "rhythm" and all(start == stop for start, stop in spans):
        raise WriteError("has only missing samples, which the format leaves out", path=name)
    signal = Signal(
        rate_hz=rate_hz,
        leads=[channel.lead for channel in channels],
        gain=gains[0],
        gain_uv=gains[0],
        gains_uv=gains,
        gains=gains,
        units=[
            None if channel.gain is None else "uV" if channel.gain_uv else channel.unit
            for channel in channels
        ],
        baselines=baselines,
        offsets=[gain and (-baseline * gain or 0.0) for baseline, gain in zip(baselines, gains, strict=True)],
        label=waveform.label,
        start_s=waveform.start_s,
        quality=[channel.quality for channel in channels],
        starts=[first + start for start, _ in spans],
        stops=[first + stop for _, stop in spans],
        skews=[channel.skew_s * rate_hz for channel in channels],
        skews_s=[channel.skew_s for channel in channels],
        duration_ms=1000 * waveform.num_samples / rate_hz,
        length=waveform.num_samples,
        fiducial=waveform.fiducial,
        qrs_zones=[zone.shifted(first) for zone in waveform.qrs_zones],
        missing=waveform.missing if limits.any_counts else limits.missing,
        chosen_type=first_type_that_holds(counts, limits),
        bits=(limits.high - limits.low).bit_length(),
        gaps=waveform.gaps if limits.holds_gaps and _has_missing(waveform, rows) else [],
    )
    if limits.form == "whole" or limits.in_blocks:
        signal.samples = counts
    elif limits.form == "rows":
        signal.rows = [row[start:stop] for row, (start, stop) in zip(counts.whole(), spans, strict=True)]
    elif limits.form == "matrix":
        signal.matrix = counts.whole()
    elif limits.streams and counts.is_long:
        signal.frames = cast(Counts, Frames(counts))
    else:
        signal.frames = counts.whole().T
    return signal


def _has_missing(waveform: Waveform, rows: list[int]) -> bool:
    extremes = [] if waveform.missing is None else waveform._samples.rows(rows).extremes(waveform.missing)
    return any(row.has_missing for row in extremes)


def _chosen_rows(waveform: Waveform, limits: SignalLimits, same_leads_as: Signal | None) -> list[int]:
    channels = list(enumerate(waveform.channels))
    rows = [row for row, channel in channels if channel.gain_uv is not None]
    if limits.uncalibrated and not (rows and limits.shared_gain):
        rows = [row for row, channel in channels if channel.gain_uv is not None or channel.gain is None]
    if limits.any_unit:
        rows = list(range(len(channels)))
    if limits.unit not in ("", "uV"):
        rows = [row for row, channel in channels if channel.gain is not None and channel.unit == limits.unit]
    if limits.lead_choices:
        firsts = {waveform.channels[row].lead: row for row in reversed(rows)}
        rows = sorted(row for lead, row in firsts.items() if lead in limits.lead_choices)
    wanted = limits.fixed_leads or (same_leads_as.leads if same_leads_as else ())
    if not wanted:
        return rows[: limits.max_leads]
    matched = []
    for lead in wanted:
        match = next((row for row in rows if waveform.channels[row].lead == lead), None)
        if match is None:
            return []
        rows.remove(match)
        matched.append(match)
    return matched


def nearest_rate(rate_hz: float, limits: SignalLimits) -> float:
    least, most = limits.min_rate_steps, limits.max_rate_steps or math.inf
    if limits.rate_step_hz:
        return min(max(round(rate_hz / limits.rate_step_hz), least), most) * limits.rate_step_hz
    if limits.interval_step_s:
        per_second = 1 / limits.interval_step_s
        return per_second / min(max(round(per_second / rate_hz), least), most)
    choices = limits.rate_choices_hz or (limits.fixed_rate_hz or rate_hz,)
    return min(choices, key=lambda choice: abs(choice - rate_hz))


def _fitted_rate(rate_hz: float, limits: SignalLimits, name: str) -> float:
    nearest = nearest_rate(rate_hz, limits)
    if abs(nearest / rate_hz - 1) > _RATE_TOLERANCE:
        error = RateError(
            f"cannot hold {rate_hz:g} Hz; the nearest rate is {nearest:g} Hz", path=f"{name}.rate_hz"
        )
        error.rate_hz, error.nearest_hz = rate_hz, nearest
        raise error
    return nearest


def _fitted_length(waveform: Waveform, limits: SignalLimits, rate_hz: float, name: str) -> Waveform:
    length = waveform.num_samples
    if length < limits.min_samples:
        raise WriteError(f"has {length} samples; the format needs at least {limits.min_samples}", path=name)
    if limits.max_samples is not None and length > limits.max_samples:
        raise TooLongError(f"has {length} samples per lead; the format holds {limits.max_samples}", path=name)
    if limits.whole_ms and samples_in(round(1000 * length / rate_hz), rate_hz) != length:
        return waveform.window(0, samples_in(math.floor(1000 * length / rate_hz), rate_hz))
    return (
        waveform.window(0, length - length % limits.length_step) if length % limits.length_step else waveform
    )


def usable_range(limits: SignalLimits) -> tuple[int, int]:
    """The counts that stand for a voltage, measured from zero."""
    low, high = limits.low + (limits.missing == limits.low), limits.high - (limits.missing == limits.high)
    return low - limits.zero, high - limits.zero


def _fitted_counts(
    waveform: Waveform, chosen: list[int], limits: SignalLimits, name: str
) -> tuple[Samples, list[float | None], list[float]]:
    """Return the counts, and each lead's gain and baseline."""
    channels, counts = [waveform.channels[row] for row in chosen], waveform._samples.rows(chosen)
    own_gains = [channel.gain_uv or channel.gain for channel in channels]
    if limits.any_counts or _fits_as_it_is(waveform, channels, limits):
        return counts, own_gains, [channel.baseline for channel in channels]
    # Where a gain may be negative, an inverted lead is fitted like any other and keeps its counts.
    signs = [-1 if limits.holds_offsets and limits.form == "whole" and (g or 0) < 0 else 1 for g in own_gains]
    rows = [
        _Row.of(c.replace(gain=c.gain and sign * c.gain), counts.rows([row]), waveform.missing, found)
        for row, (c, sign, found) in enumerate(
            zip(channels, signs, counts.extremes(waveform.missing), strict=True)
        )
    ]
    if limits.holds_offsets:
        rows = [_with_offset(row, limits) for row in rows]
    groups = [rows] if limits.shared_gain else [[row] for row in rows]
    gains = [gain for group in groups for gain in [_fitted_gain(group, limits, name)] * len(group)]
    baselines = [
        limits.zero + (channel.baseline - row.channel.baseline) * row.gain_uv / gain
        for row, gain, channel in zip(rows, gains, channels, strict=True)
    ]
    return (
        _recounted(counts, rows, gains, baselines, limits),
        [
            None if own is None else sign * gain
            for own, sign, gain in zip(own_gains, signs, gains, strict=True)
        ],
        baselines,
    )


def _recounted(
    counts: Samples, rows: list[_Row], gains: list[float], baselines: list[float], limits: SignalLimits
) -> Samples:
    dtype = next(
        kind for kind in ("i2", "i4", "i8") if max(-limits.low - 1, limits.high) <= np.iinfo(kind).max
    )
    factors = [row.gain_uv / gain for row, gain in zip(rows, gains, strict=True)]
    kept = [
        factor == 1 and row.channel.baseline == limits.zero for factor, row in zip(factors, rows, strict=True)
    ]
    if all(kept) and all(row.missing in (None, limits.missing) for row in rows) and counts.dtype == dtype:
        return counts
    zeros = [min(max(round(baseline), limits.low), limits.high) for baseline in baselines]

    def convert(block: Counts, numbers: Rows) -> Counts:
        unchanged = all(kept[number] for number in numbers)
        fitted = block.astype(dtype) if unchanged else np.empty(block.shape, dtype)
        for target, source, number in zip(fitted, block, numbers, strict=True):
            row = rows[number]
            if not unchanged:
                with np.errstate(invalid="ignore"):  # the missing count may lie anywhere
                    target[:] = (
                        np.rint((source - float(row.channel.baseline)) * factors[number]) + limits.zero
                    )
            if row.missing is not None:
                target[source == row.missing] = zeros[number] if limits.missing is None else limits.missing
        return fitted

    return counts.converted(convert, dtype)


def _with_offset(row: _Row, limits: SignalLimits) -> _Row:
    """Measure the counts from where they fit best: 0 if they can stay as they are, else their middle."""
    if row.channel.gain is None:
        return row
    least, most = usable_range(limits)
    low, high = round(row.low + row.channel.baseline), round(row.high + row.channel.baseline)
    fits_from_zero = least <= row.low and row.high <= most and float(row.channel.baseline).is_integer()
    if least <= low and high <= most:
        origin = 0.0
    elif fits_from_zero or high - low > most - least:
        return row
    else:
        origin = low - least
    return row._replace(channel=row.channel.replace(baseline=origin), low=low - origin, high=high - origin)


def _fits_as_it_is(waveform: Waveform, channels: list[Channel], limits: SignalLimits) -> bool:
    """Tell from types alone, so that a mapped recording is not read."""
    gains = {channel.gain_uv for channel in channels}
    bounds = np.iinfo(waveform._samples.dtype)
    return (
        limits.low <= bounds.min
        and bounds.max <= limits.high
        and waveform.missing == limits.missing
        and all(channel.baseline == limits.zero for channel in channels)
        and all(gain is None or holds_gain(gain, limits) for gain in gains)
        and (len(gains) == 1 or not limits.shared_gain)
    )


def _whole(value: float) -> int | None:
    return round(value) if math.isclose(value, round(value), rel_tol=1e-12) else None


def holds_gain(gain_uv: float, limits: SignalLimits) -> bool:
    if limits.fixed_gain_uv:
        return math.isclose(gain_uv, limits.fixed_gain_uv, rel_tol=1e-12)
    if limits.gain_choices_uv:
        return any(math.isclose(gain_uv, choice, rel_tol=1e-12) for choice in limits.gain_choices_uv)
    least, most = limits.min_gain_steps, limits.max_gain_steps or math.inf
    if limits.gain_span_uv:
        return least <= (_whole(limits.gain_span_uv / gain_uv) or 0) <= most
    if limits.gain_step_uv is None:
        return gain_uv > 0
    return least <= (_whole(gain_uv / limits.gain_step_uv) or 0) <= most


def _fitted_gain(rows: Sequence[_Row], limits: SignalLimits, name: str) -> float:
    """Choose one gain for these leads: their own, else another that is exact, else the finest that fits."""
    if (limits.fixed_gain_uv or limits.gain_span_uv or limits.gain_step_uv or 0) < 0:
        return -_fitted_gain(rows, _upright(limits), name)
    least = max(row.least_gain(*usable_range(limits)) for row in rows) * (1 - 1e-12)
    step = limits.gain_step_uv or _MIN_GAIN_UV
    fewest, most = limits.min_gain_steps, limits.max_gain_steps or 1 << 53
    own = abs(rows[0].gain_uv)
    if rows[0].channel.gain is None:
        if least > 1:
            raise WriteError("is uncalibrated, and its counts are too large for the format", path=name)
        return 1.0
    if limits.gain_choices_uv or limits.gain_span_uv:
        step, fewest, most = _listed_gain([abs(row.gain_uv) for row in rows], least, limits), 1, 1
    elif limits.fixed_gain_uv:
        step, fewest, most = limits.fixed_gain_uv, 1, 1
    elif all(float(row.channel.baseline).is_integer() for row in rows):
        if all(abs(row.gain_uv) == own for row in rows) and own >= least and holds_gain(own, limits):
            return own
        for measure in (lambda row: abs(row.gain_uv), _Row.step_uv):
            exact = _exact_steps([measure(row) / step for row in rows], most)
            if exact and exact >= fewest and exact * step >= least:
                return exact / (1 / step)
    if rows[0].channel.gain_uv is None and least and most > 1:  # a nanovolt means nothing in another unit
        step = 10.0 ** (math.floor(math.log10(least)) - 2)
    steps = max(math.ceil(least / step), fewest)
    if steps > most:
        peak = max(abs(value * row.gain_uv) for row in rows for value in (row.low, row.high))
        reach = most * step * usable_range(limits)[1]
        raise WriteError(f"reaches {peak:g} uV; the format ends at {reach:g} uV", path=name)
    return step if most == 1 else steps / (1 / step)


def _upright(limits: SignalLimits) -> SignalLimits:
    """Return the limits of a format whose gain is negative, as they would be without the inversion."""
    fixed, span, step = (
        size and -size for size in (limits.fixed_gain_uv, limits.gain_span_uv, limits.gain_step_uv)
    )
    low, high = usable_range(limits)
    upright = limits._replace(fixed_gain_uv=fixed, gain_span_uv=span, gain_step_uv=step)
    return upright._replace(low=-high, high=-low, zero=0, missing=None)


def _listed_gain(own: list[float], least: float, limits: SignalLimits) -> float:
    """Of the few gains that there are, the coarsest that is exact, else the finest that fits."""
    choices = list(limits.gain_choices_uv)
    if span := limits.gain_span_uv:
        fewest = limits.min_gain_steps
        finest = max(min(int(span / least) if least else math.inf, limits.max_gain_steps or 1), fewest)
        exact = (_whole(span * parts / own[0]) for parts in range(1, 1001))
        choices = sorted(span / count for count in (finest, *exact) if count and fewest <= count <= finest)
    fitting = [gain for gain in choices if gain >= least] or choices[-1:]
    return max((gain for gain in fitting if all(_whole(each / gain) for each in own)), default=fitting[0])


def _exact_steps(sizes: list[float], most: int) -> int | None:
    """The largest whole number up to `most` that divides all the sizes, if they are whole."""
    wholes = [_whole(size) for size in sizes]
    if None in wholes:
        return None
    common = math.gcd(*(whole or 0 for whole in wholes))
    if common <= most:
        return common
    return next((size for size in range(min(most, 1 << 16), 0, -1) if common % size == 0), None)
