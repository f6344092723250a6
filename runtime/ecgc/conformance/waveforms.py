"""This module draws waveforms that lie within a format's limits, up to the very edge."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from ecgc.model import Channel, Lead, QrsZone, Waveform
from ecgc.wire import SignalLimits
from ecgc.wire.binding.calibration import holds_gain, nearest_rate, usable_range
from ecgc.wire.binding.signals import block_samples, samples_in

_MAX_LEADS = 4
_MAX_SAMPLES = 40
_MAX_ZONES = 3
_MAX_BLOCK_SAMPLES = 5000
_MAX_STEPS = 1 << 20
_NO_SAMPLE = -(1 << 62)
# These are exact in 32-bit floats and in a few decimals.
_FREE_GAINS_UV = (1.0, 2.5, 0.25, 4.875)
_FREE_RATES_HZ = (500.0, 360.0, 128.0, 62.5)


class Shape(NamedTuple):
    """This says what a format can hold of one waveform."""

    limits: SignalLimits
    leads: st.SearchStrategy[str] | None = None
    """This draws the names of leads. It is None where the format does not store them."""
    quality: st.SearchStrategy[Any] | None = None
    has_zones: bool = False
    has_fiducial: bool = False
    counts_blocks: bool = False
    """Its blocks have numbers or starts, so a gap of one block is kept at any rate."""
    is_needed: bool = False
    """It is a median without which no file can be written."""
    shared: tuple[str, ...] = ()
    """These parts of a median are in the rhythm's fields."""
    has_reciprocals: bool = False
    """Its gain or rate is stored as a float that is its reciprocal, so that must have few digits too."""
    distinct_leads: bool = False


def _steps(least: int, most: int | None) -> st.SearchStrategy[int]:
    return st.integers(least, min(most or least, least - 1 + _MAX_STEPS))


@cache
def _gains(limits: SignalLimits, has_reciprocals: bool = False) -> st.SearchStrategy[float]:
    if limits.floats and limits.any_counts and (unit := limits.fixed_gain_uv):
        return st.sampled_from([unit / parts for parts in (1, 4, 200, 1000)])
    counts = _steps(limits.min_gain_steps, limits.max_gain_steps)
    if span := limits.gain_span_uv:
        return counts.map(lambda count: span / count)
    if limits.fixed_gain_uv or not limits.gain_step_uv:
        free = _FREE_GAINS_UV[:-1] if limits.short_decimals or has_reciprocals else _FREE_GAINS_UV
        return st.sampled_from(
            [limits.fixed_gain_uv] if limits.fixed_gain_uv else limits.gain_choices_uv or free
        )
    per_microvolt = 1 / limits.gain_step_uv
    return counts.map(lambda steps: steps / per_microvolt)


@cache
def _rates(limits: SignalLimits, has_reciprocals: bool = False) -> st.SearchStrategy[float]:
    steps = _steps(limits.min_rate_steps, limits.max_rate_steps)
    if rate_step := limits.rate_step_hz:
        return steps.map(lambda count: count * rate_step)
    if interval_step := limits.interval_step_s:
        return steps.map(lambda count: 1 / interval_step / count)
    free = [rate_hz for rate_hz in _FREE_RATES_HZ if not (has_reciprocals and 1e7 % rate_hz)]
    return st.sampled_from([limits.fixed_rate_hz] if limits.fixed_rate_hz else limits.rate_choices_hz or free)


@st.composite
def _zones(draw: st.DrawFn, length: int, is_dominant: bool) -> QrsZone:
    start, first, fiducial, last, end = sorted(draw(st.tuples(*[st.integers(0, length - 1)] * 5)))
    zone = QrsZone(fiducial=fiducial, protected_start=first, protected_stop=last + 1)
    if is_dominant or draw(st.booleans()):
        return zone.replace(start=start, stop=end + 1)
    return zone.replace(beat_type=1)


@st.composite
def waveforms(
    draw: st.DrawFn, shape: Shape, like: Waveform | None = None, *, complete: bool = False
) -> Waveform:
    """Draw waveforms of a shape. `draws.records` says what `complete` means.

    They have the leads of `like` unless the shape has its own, and mostly have its rate and gain.
    """
    limits = shape.limits
    if limits.form == "none":
        return Waveform(np.zeros((0, 0), np.int16), draw(_rates(limits)), ())
    leads = list(limits.fixed_leads or (like.leads if like and shape.leads is None else ()))
    if not leads:
        most = min(limits.max_leads or _MAX_LEADS, max(_MAX_LEADS, limits.min_leads))
        leads = draw(
            st.lists(
                st.just("Unknown") if shape.leads is None else shape.leads,
                min_size=limits.min_leads,
                max_size=most,
                unique=shape.distinct_leads or bool(limits.lead_choices),
            )
        )
    matched = like if complete or shape.shared or draw(st.integers(0, 3)) < 3 else None
    matched = None if shape.has_reciprocals and not (complete or shape.shared) else matched
    any_rate, any_gain = _rates(limits, shape.has_reciprocals), _gains(limits, shape.has_reciprocals)
    has_rate = matched and _holds_rate(matched.rate_hz, limits)
    rate_hz = matched.rate_hz if matched and (has_rate or "rate_hz" in shape.shared) else draw(any_rate)
    least = max(limits.min_samples, 1)
    length = draw(st.integers(least, min(least + _MAX_SAMPLES, limits.max_samples or least + _MAX_SAMPLES)))
    block = block_samples(limits, len(leads))
    if 0 < block <= _MAX_BLOCK_SAMPLES and not limits.max_samples:
        length += draw(st.sampled_from([0, 0, block - 1, 2 * block - 2]))
    length += -length % block if limits.fills_blocks else 0
    in_milliseconds = Fraction(rate_hz / 1000).limit_denominator(10**6).numerator
    length += -length % (in_milliseconds if limits.short_decimals else limits.length_step)
    if limits.whole_ms:
        length = samples_in(max(int(1000 * length / rate_hz), int(complete)), rate_hz)
    gains = [channel.gain for channel in matched.channels] if matched else []
    has_gains = any(part.startswith("gain") for part in shape.shared)
    if has_gains and len(gains) != len(leads):
        gains = gains[:1] * len(leads)
    elif not has_gains:
        shared = gains[0] if gains and _holds(gains[0], limits) else draw(any_gain)
        gains = [shared if limits.shared_gain else draw(any_gain) for _ in leads]
    channels = tuple(
        Channel(
            Lead(lead),
            gain,
            baseline=limits.zero,
            quality=None if shape.quality is None else draw(shape.quality),
        )
        for lead, gain in zip(leads, gains, strict=True)
    )
    digital, missing = draw(_counts(limits, len(leads), length, _MAX_ZONES + 1 if complete else 1))
    zones = st.lists(_zones(length, complete), min_size=int(complete), max_size=_MAX_ZONES)
    return Waveform(
        digital,
        rate_hz,
        channels,
        missing=missing,
        fiducial=draw(st.integers(0, length)) if shape.has_fiducial else None,
        qrs_zones=tuple(draw(zones)) if shape.has_zones and length else (),
    )


def _holds_rate(rate_hz: float, limits: SignalLimits) -> bool:
    """A rate that is stored as a float may have few digits, so only those that are drawn for it count."""
    if limits.fixed_rate_hz or limits.rate_step_hz or limits.interval_step_s or limits.rate_choices_hz:
        return math.isclose(nearest_rate(rate_hz, limits), rate_hz, rel_tol=1e-12)
    return rate_hz in _FREE_RATES_HZ


def _holds(gain_uv: float | None, limits: SignalLimits) -> bool:
    """Any gain will do for values that are stored as such, but only its own are drawn exactly."""
    is_free = not (
        limits.fixed_gain_uv or limits.gain_step_uv or limits.gain_span_uv or limits.gain_choices_uv
    )
    return gain_uv is not None and (gain_uv in _FREE_GAINS_UV if is_free else holds_gain(gain_uv, limits))


@st.composite
def _counts(
    draw: st.DrawFn, limits: SignalLimits, leads: int, length: int, headroom: int
) -> tuple[Any, int | None]:
    """Draw the counts, and the one for a missing sample. A sum of `headroom` counts is still in range."""
    low, high = usable_range(limits)
    if headroom > 1 and low < 0 < high:
        low = -(high := min(-low, high) // headroom)
    small = st.integers(max(low, -150), min(high, 150))
    elements = small if draw(st.booleans()) else small | st.integers(low, high) | st.sampled_from([low, high])
    digital = draw(arrays.arrays(np.int64, (leads, length), elements=elements)) + limits.zero
    if limits.missing is not None:
        digital[draw(arrays.arrays(bool, (leads, length), fill=st.just(False)))] = _NO_SAMPLE
    elif limits.ragged and length:
        for row in digital[1:]:
            first, last = sorted(draw(st.tuples(*[st.integers(0, length - 1)] * 2)))
            row[:first] = row[last + 1 :] = _NO_SAMPLE
    return digital, _NO_SAMPLE
