"""This module finds the wave onsets and offsets of the dominant beat, in each lead and over all leads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ecgc.analysis.delineator.inputs import RATE_HZ
from ecgc.analysis.delineator.learned import Singles
from ecgc.analysis.waves import QRS, P, T
from ecgc.dsp.gaps import Floats

BEFORE_S, AFTER_S = 0.5, 0.7

_BEFORE, _AFTER = round(BEFORE_S * RATE_HZ), round(AFTER_S * RATE_HZ)
_NEAR_S, _MAX_PQ_S, _MAX_ST_S, _MIN_WAVE_S = 0.05, 0.32, 0.42, 0.03
# Which quantiles of the leads' onsets and offsets are the wave's. They were set by GE carts' values.
_QUANTILES = {P: (0.15, 0.85), QRS: (0.2, 0.5), T: (0.1, 0.95)}
_MIN_SHARE_OF_LEADS, _MAX_OUTLIER_S = 0.35, 0.012

Span = tuple[float, float]


class Boundaries(NamedTuple):
    """Onsets and offsets in seconds from the beat's peak; None for a wave that is not there."""

    p: Span | None = None
    qrs: Span | None = None
    t: Span | None = None


def _profiles(probabilities: Singles, beats_s: Floats) -> Floats:
    """The mean chances around these beats. NaN stands for no sample, in the chances too."""
    padded = np.pad(probabilities, ((0, 0), (0, 0), (_BEFORE, _AFTER + 1)), constant_values=np.nan)
    around = np.array(
        [padded[..., at : at + _BEFORE + _AFTER] for at in np.rint(beats_s * RATE_HZ).astype(int)]
    )
    known = ~np.isnan(around)
    return np.asarray(np.where(known, around, 0).sum(0) / np.maximum(known.sum(0), 1), np.float64)


def _spans(probability: Floats) -> list[Span]:
    """Where it crosses one half, upwards and then downwards. What reaches an end is left out."""
    edges = np.flatnonzero(np.diff(probability > 0.5))[int(probability[0] > 0.5) :]
    crossings = edges + (0.5 - probability[edges]) / (probability[edges + 1] - probability[edges])
    times_s = ((crossings - _BEFORE) / RATE_HZ).tolist()
    # An onset is the first sample of its wave and an offset the last, so each lies half a sample inside.
    inward_s = 0.5 / RATE_HZ
    return [
        (on + inward_s, off - inward_s)
        for on, off in zip(times_s[::2], times_s[1::2], strict=False)
        if off - on > _MIN_WAVE_S
    ]


def _of_lead(profile: Floats) -> Boundaries:
    complexes = _spans(profile[QRS])
    qrs = next((span for span in complexes if span[0] - _NEAR_S < 0 < span[1] + _NEAR_S), None)
    if qrs is None:
        return Boundaries()
    earlier = max((off for _, off in complexes if off < qrs[0]), default=-np.inf)
    later = min((on for on, _ in complexes if on > qrs[1]), default=np.inf)
    p_waves = [(on, off) for on, off in _spans(profile[P]) if earlier < on and 0 <= qrs[0] - off < _MAX_PQ_S]
    t_waves = [(on, off) for on, off in _spans(profile[T]) if 0 <= on - qrs[1] < _MAX_ST_S and off < later]
    return Boundaries(
        max(p_waves, default=None), qrs, max(t_waves, key=lambda span: span[1] - span[0], default=None)
    )


def _lined_up(leads: list[Boundaries]) -> list[Boundaries]:
    """Leads that were recorded in turn count from different peaks, so their complexes are centred on one."""
    middles = np.array([np.mean(lead.qrs or 0) for lead in leads])
    return [
        Boundaries(*(span and (span[0] + shift, span[1] + shift) for span in lead))
        for lead, shift in zip(leads, (np.median(middles) - middles).tolist(), strict=True)
    ]


def boundaries(probabilities: Singles, beats_s: Floats) -> tuple[list[Boundaries], Boundaries]:
    """From leads x classes x samples at 250 Hz, and the times of the dominant beats."""
    leads = [_of_lead(profile) for profile in _profiles(probabilities, beats_s)]
    with_complex, overall = [lead for lead in leads if lead.qrs], list[Span | None]()
    if with_complex and np.isnan(probabilities[:, 0]).any(0).all():
        with_complex = _lined_up(with_complex)
    for number, kind in enumerate((P, QRS, T)):
        spans = sorted(span for lead in with_complex if (span := lead[number]))
        if not spans or len(spans) < _MIN_SHARE_OF_LEADS * len(with_complex):
            overall.append(None)
            continue
        ons, offs = np.sort(np.transpose(spans))
        if len(offs) > 3:  # one lead's U wave or noise must not set the end
            offs[-1] = min(offs[-1], offs[-2] + _MAX_OUTLIER_S)
        overall.append(
            (float(np.quantile(ons, _QUANTILES[kind][0])), float(np.quantile(offs, _QUANTILES[kind][1])))
        )
    p, qrs, t = overall
    if qrs:
        p, t = p and (p[0], min(p[1], qrs[0])), t and (max(t[0], qrs[1]), t[1])
    return leads, Boundaries(p, qrs, t)
