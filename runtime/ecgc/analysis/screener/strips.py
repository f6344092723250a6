"""This module turns a measured strip into the screening models' inputs, or says why it cannot."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ecgc.analysis.measurement import MeasuredStrip, reliable_intervals_s
from ecgc.analysis.screener.complexes import eight_leads
from ecgc.analysis.screener.curves import shipped
from ecgc.analysis.screener.features import Features, of_timing, of_waves
from ecgc.dsp.lead_sets import CHEST, LIMBS
from ecgc.model import Channel

_MAX_ESTIMATED_LEADS = 2
# The largest lead of a heart lies between these. Outside them, the unit is wrong.
_PLAUSIBLE_UV = 200, 15_000
_MIN_RATE_HZ = 90


class Inputs(NamedTuple):
    features: Features | None
    reason: str | None = None
    unusable_leads: Mapping[str, str] = {}
    """Leads that cannot be used, and why."""


def _too_few(lacking: Collection[str]) -> bool:
    return (
        len(set(LIMBS).difference(lacking)) < 2
        or len(set(CHEST).intersection(lacking)) > _MAX_ESTIMATED_LEADS
    )


def unsuitable_reason(channels: Collection[Channel], rate_hz: float) -> str | None:
    """Why no strip of such a recording can be screened."""
    needed = {*LIMBS, *CHEST}
    if _too_few(needed - {channel.lead for channel in channels}):
        return "too few leads: it takes two limb leads and four of V1 to V6"
    if _too_few(needed - {channel.lead for channel in channels if channel.gain_uv}):
        return "the signal is not calibrated in volts"
    return f"{rate_hz:g} Hz is too low a sampling rate" if rate_hz < _MIN_RATE_HZ else None


def inputs_of(strip: MeasuredStrip) -> Inputs:
    measured, source = strip.measured, strip.source
    if reason := unsuitable_reason(source.channels, source.rate_hz):
        return Inputs(None, reason)
    if measured.qrs_ms is None or measured.rr_ms is None:
        return Inputs(None, measured.reasons.get("qrs_ms") or measured.reasons["rr_ms"])
    assert strip.median
    spans = np.ptp(np.nan_to_num(strip.median.values), axis=1)[[bool(c.gain_uv) for c in source.channels]]
    if not _PLAUSIBLE_UV[0] <= spans.max() <= _PLAUSIBLE_UV[1]:
        return Inputs(
            None, f"the largest lead spans {spans.max() / 1000:.3g} mV, so the calibration is in doubt"
        )
    eight, unusable_leads = eight_leads(strip)
    lacking = np.isnan(eight[:, 0])
    if lacking[:2].any() or lacking.sum() > _MAX_ESTIMATED_LEADS:
        return Inputs(None, f"too few usable leads: {describe_unusable(unusable_leads)}", unusable_leads)
    features = of_waves(shipped().completed(eight) if lacking.any() else eight, measured)
    return Inputs(features | of_timing(measured, reliable_intervals_s(strip.beats)), None, unusable_leads)


def describe_unusable(unusable_leads: Mapping[str, str]) -> str:
    groups = {
        why: [lead for lead in unusable_leads if unusable_leads[lead] == why]
        for why in unusable_leads.values()
    }
    return "; ".join(
        f"{', '.join(leads)} {'are' if leads[1:] else 'is'} {why}" for why, leads in groups.items()
    )
