"""This module gives the median beat of the eight independent leads in a form that is the same at any rate."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ecgc.analysis.averaging import TypicalBeat, median_of
from ecgc.analysis.measurement import MeasuredStrip
from ecgc.analysis.measuring.boundaries import AFTER_S, BEFORE_S
from ecgc.analysis.source import Source
from ecgc.dsp.gaps import Floats, fill_gaps
from ecgc.dsp.lead_sets import EIGHT, LIMBS, limb_leads
from ecgc.dsp.resampling import resample

LENGTH_MS = round(1000 * (BEFORE_S + AFTER_S))

# The signals that the models were fitted on, at 100 Hz, are whole up to here.
_BAND_HZ, _KERNEL_S = 40, 0.06
# Below this, beats are aligned so coarsely that their median loses its peaks.
_MIN_RATE_HZ = 400
_FLAT_UV, _NOISY_UV = 25, 60
_NOISE_WINDOW_S, _MAX_NOISE_BEATS = (-0.12, 0.3), 24


class Complexes(NamedTuple):
    microvolts: Floats
    """I, II and V1 to V6 at each millisecond of the median. A lead that cannot be used is NaN."""
    unusable_leads: dict[str, str]
    """Why, for each such lead and for any other that was recorded."""


def eight_leads(strip: MeasuredStrip) -> Complexes:
    assert strip.median
    source, median = _fine(strip.source, strip.median)
    first, last = (round(ms * median.rate_hz / 1000) for ms in _needed_ms(strip))
    errors = _errors_uv(source, median)
    usable, unusable_leads = dict[str, Floats](), dict[str, str]()
    for channel, values, error in zip(source.channels, median.values, errors, strict=True):
        lead = str(channel.lead)
        if channel.gain_uv is None:
            unusable_leads[lead] = "not calibrated"
        elif np.isnan(values[first:last]).any():
            unusable_leads[lead] = "missing"
        elif np.ptp(values[first:last]) < _FLAT_UV:
            unusable_leads[lead] = "flat"
        elif error > _NOISY_UV:
            unusable_leads[lead] = "too noisy"
        else:
            usable.setdefault(lead, values)
    if len(limbs := {lead: usable[lead] for lead in LIMBS if lead in usable}) > 1:
        usable |= limb_leads(limbs)
    rows = [_banded(usable[lead], median) if lead in usable else np.full(LENGTH_MS, np.nan) for lead in EIGHT]
    return Complexes(
        np.array(rows), {lead: "missing" for lead in EIGHT if lead not in usable} | unusable_leads
    )


def _needed_ms(strip: MeasuredStrip) -> tuple[float, float]:
    measured = strip.measured
    assert measured.qrs_onset_ms is not None
    assert measured.qrs_offset_ms is not None
    return measured.qrs_onset_ms - 20, measured.qrs_offset_ms + 120


def _fine(source: Source, median: TypicalBeat) -> tuple[Source, TypicalBeat]:
    factor = math.ceil(_MIN_RATE_HZ / source.rate_hz)
    if factor == 1:
        return source, median
    coarse = source.values(source.read(0, source.length))
    counts = resample(coarse, source.rate_hz * factor, rate_hz=source.rate_hz)
    source = source._replace(
        read=lambda start, stop: counts[:, start:stop],
        length=counts.shape[1],
        rate_hz=source.rate_hz * factor,
        channels=tuple(channel.replace(baseline=0) for channel in source.channels),
        missing=None,
    )
    fine = median_of(source, np.sort(median.samples) * factor, BEFORE_S, AFTER_S)
    # It may be aligned on another beat than the one by which the boundaries were found.
    nearest = np.abs(fine.samples[:, None] - median.samples * factor).argmin(1)
    shift = round(float(np.mean(fine.samples - median.samples[nearest] * factor)))
    length = fine.values.shape[1]
    fine.values[:] = fine.values[:, (np.arange(length) - shift).clip(0, length - 1)]
    return source, fine


def _errors_uv(source: Source, median: TypicalBeat) -> Floats:
    """The standard error of each lead's median, from the beats' scatter around it, less their drift."""
    step = round(median.rate_hz / 50)  # means over 20 ms hold no hum
    start, stop = (round(s * 50) * step for s in _NOISE_WINDOW_S)
    whole = [at for at in median.samples.tolist() if at + start >= 0 and at + stop <= source.length]
    if len(whole) < 3:
        return np.zeros(len(source.channels))
    gains = np.array([[channel.gain_uv or 1.0] for channel in source.channels])
    cycles = (
        np.array([source.values(source.read(at + start, at + stop)) for at in whole[:_MAX_NOISE_BEATS]])
        * gains
    )
    rest = cycles - median.values[:, median.fiducial + start : median.fiducial + stop]
    rest = rest.reshape(*rest.shape[:2], -1, step).mean(-1)
    ramp = np.linspace(-1, 1, rest.shape[-1])
    rest -= rest.mean(-1, keepdims=True) + (rest @ ramp)[..., None] * (ramp / (ramp @ ramp))
    sizes = np.sort(np.sqrt((rest**2).mean(-1)), 0)
    counts = (~np.isnan(sizes)).sum(0)
    typical = np.nan_to_num(sizes[np.maximum(counts - 1, 0) // 2, np.arange(len(counts))])
    return np.asarray(typical * np.sqrt(np.pi / 2 / np.maximum(counts * len(whole) / len(cycles), 1)))


def _banded(values: Floats, median: TypicalBeat) -> Floats:
    half, filled = round(_KERNEL_S * median.rate_hz), values.copy()
    fill_gaps(filled)
    steps = np.arange(-half, half + 1)
    kernel = np.sinc(2 * _BAND_HZ * steps / median.rate_hz) * (1 + np.cos(np.pi * steps / (half + 1)))
    smooth = np.convolve(
        np.concatenate((filled[:1].repeat(half), filled, filled[-1:].repeat(half))),
        kernel / kernel.sum(),
        "valid",
    )
    times_ms = 1000 * (BEFORE_S + (np.arange(len(values)) - median.fiducial) / median.rate_hz)
    return np.interp(np.arange(LENGTH_MS), times_ms, smooth)
