"""This module delineates a recording: it finds the onset, peak and offset of P, QRS and T waves."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.averaging import TypicalBeat
from ecgc.analysis.beats import Beats, beats_of, check_rate
from ecgc.analysis.delineator import points
from ecgc.analysis.delineator.inputs import RATE_HZ
from ecgc.analysis.delineator.learned import classify_samples
from ecgc.analysis.delineator.spans import spans_of
from ecgc.analysis.delineator.wavelet import wavelet_spans
from ecgc.analysis.source import Signal, Source, source_of
from ecgc.analysis.spikes import spikes_in
from ecgc.analysis.waves import ABSENT, Indices, Waves, waves_from
from ecgc.dsp.checks import LeadChoice
from ecgc.dsp.gaps import fill_gaps
from ecgc.model import EcgError, Waveform
from ecgc.model.progress import steps

Method = Literal["learned", "learned_int8", "wavelet"]
Spans = tuple[Indices, Indices, Indices]

_NO_COMPLEX = "no whole complex was found"
_MODELS = {"learned": "waves", "learned_int8": "waves.int8"}
_MAX_BEAT_S, _COPIES = 2.5, 7
_ABOVE_NOISE, _MIN_P = 1.5, 0.004
_BLOCK_SAMPLES, _SMOOTHING_S, _BRIDGED_S = 1 << 20, 0.008, 0.02


def delineate(
    signal: Signal | TypicalBeat,
    lead: LeadChoice | None = None,
    *,
    method: Method = "learned",
    rate_hz: float | None = None,
) -> Waves:
    """Return the onset, peak and offset of each whole wave, in one lead or by the consensus of all.

    Args:
        signal: A Record, a Waveform or an array. It can also be one beat: a TypicalBeat, or a short Waveform
            with a `fiducial`.
        lead: A name or a row number, or several. By default all the ECG leads are used.
        method: `learned` is a neural network, and `learned_int8` is the same in 8 bits. `wavelet` is a
            wavelet transform, which finds no P wave without a complex.
        rate_hz: The sampling rate of an array, in hertz.

    Example:
        >>> ecgc.delineate(ecgc.datasets.simulate(), lead="II")
        <Waves: 10 P, 10 QRS, 10 T>
    """
    if method not in (*_MODELS, "wavelet"):
        raise EcgError(f"method is 'learned', 'learned_int8' or 'wavelet', not {method!r}")
    signal = signal.to_waveform() if isinstance(signal, TypicalBeat) else signal
    source = source_of(signal, lead, rate_hz)
    check_rate(source.rate_hz)
    fiducial = signal.fiducial if isinstance(signal, Waveform) and signal.duration_s <= _MAX_BEAT_S else None
    if fiducial is not None and source.channels and 0 <= fiducial < source.length:
        return _one_beat(source, fiducial, method)
    return whole_waves(waves_of(source, beats_of(source), method))[0]


def _spans(source: Source, beats: Indices, method: Method) -> Spans:
    """Return the onsets and offsets of P, QRS and T, at the source's rate."""
    scale = source.rate_hz / RATE_HZ
    at = np.rint(beats / scale).astype(np.int64)
    found = (
        wavelet_spans(source, at)
        if method == "wavelet"
        else spans_of(classify_samples(source, _MODELS[method]), at)
    )
    return _rescaled(found, scale)


def _rescaled(found: Spans, scale: float) -> Spans:
    """Move the spans to another rate.

    Below 250 Hz neighbours may come to share a sample, which goes to the earlier.
    """
    every = np.rint(np.concatenate(found) * scale).astype(np.int64)
    order = np.argsort(every.sum(1), kind="stable")
    every[order[1:], 0] = np.maximum(every[order[1:], 0], every[order[:-1], 1] + 1)
    p, qrs, t = np.split(every, np.cumsum([len(rows) for rows in found[:2]]))
    return p, qrs, t


def waves_of(source: Source, beats: Beats, method: Method = "learned") -> Waves:
    """Delineate around these beats, including the waves that an end of the signal cuts."""
    if not len(beats):
        return Waves(rate_hz=source.rate_hz, num_samples=source.length, reason=beats.reason)
    blind = [(a, b) for a, b, why in beats.unusable if why != "noisy" and b - a > _BRIDGED_S * source.rate_hz]
    starts, stops = np.array([*blind, (1 << 40, 1 << 40)]).T

    def visible(rows: Indices) -> Indices:
        rows = rows.clip(0, source.length - 1)
        following = np.searchsorted(stops, rows[:, 0], "right")
        return np.asarray(rows[(starts[following] > rows[:, 1] + 1) & (rows[:, 0] < rows[:, 1])])

    p, qrs, t = map(visible, _spans(source, beats.samples, method))
    return _with_peaks(source, (p, qrs, t))


def whole_waves(waves: Waves) -> tuple[Waves, NDArray[np.bool_]]:
    """Leave out waves that touch an end, whose boundary there is not known. Also say which complexes stay."""
    kept, changes = {}, dict[str, Any]()
    for kind, more in (("p", ()), ("t", ()), ("qrs", ("q_peak", "r_peak", "s_peak"))):
        kept[kind] = (getattr(waves, f"{kind}_on") > 0) & (
            getattr(waves, f"{kind}_off") < waves.num_samples - 2
        )
        names = (f"{kind}_on", f"{kind}_peak", f"{kind}_off", *more)
        changes |= {name: getattr(waves, name)[kept[kind]] for name in names}
    reason = waves.reason or (None if kept["qrs"].any() else _NO_COMPLEX)
    return replace(waves, **changes, reason=reason), kept["qrs"]


def _one_beat(source: Source, fiducial: int, method: Method) -> Waves:
    """Delineate a single beat. The network was trained on rhythms, so it is shown the beat several times."""
    beat = np.array(source.values(source.read(0, source.length)))
    for row in beat:
        fill_gaps(row)
    if not np.ptp(beat, axis=1).any():
        return Waves(rate_hz=source.rate_hz, num_samples=source.length, reason="the signal is flat")
    rest = np.linspace(
        beat[:, -1], beat[:, 0], max(round(source.rate_hz) - source.length, round(0.1 * source.rate_hz))
    ).T
    period = source.length + rest.shape[1]
    repeated = source_of(np.tile(np.hstack((beat, rest)), _COPIES), None, source.rate_hz)
    found = _spans(repeated, fiducial + period * np.arange(_COPIES), method)
    shifted = (rows - period * (_COPIES // 2) for rows in found)
    p, qrs, t = (
        rows[(rows[:, 0] >= 0) & (rows[:, 0] < rows[:, 1]) & (rows[:, 1] < source.length)] for rows in shifted
    )
    return _with_peaks(source, (p, qrs, t))


def _with_peaks(source: Source, spans: Spans) -> Waves:
    """Find the peak of each wave. Q, R and S are those of lead II, or else of the first lead."""
    names, rate_hz = [str(channel.lead) for channel in source.channels], source.rate_hz
    peaks, deflections = (
        [np.zeros(len(rows), np.int64) for rows in spans],
        np.zeros((len(spans[1]), 3), np.int64),
    )
    sizes = [np.zeros((len(rows), 2)) for rows in spans]
    gains = np.array([[channel._step] for channel in source.channels])
    overlap, spikes = max(int(np.diff(np.concatenate(spans)).max(initial=0)) + 1, round(rate_hz)), []
    for start, stop in steps("finding peaks", source.length, max(_BLOCK_SAMPLES // len(names), 4 * overlap)):
        first = max(start - overlap, 0)
        leads = np.ascontiguousarray(
            source.values(source.read(first, min(stop + overlap, source.length))) * gains
        )
        for row in leads if np.isnan(leads).any() else ():
            fill_gaps(row)
        found = spikes_in(leads, rate_hz)
        spikes.append(found[(found + first >= start) & (found + first < stop)] + first)
        for at, reach in ((at, round(_SMOOTHING_S / 2 * rate_hz)) for at in found.tolist()):
            leads[:, at - reach : at + reach + 1] = leads[:, [at - reach - 1]]
        for rows, result, size, reach_s in zip(
            spans, peaks, sizes, (_SMOOTHING_S, 0, 2 * _SMOOTHING_S), strict=True
        ):
            here = slice(*np.searchsorted(rows[:, 0], (start, stop)))
            points.farthest(leads, rows[here] - first, round(reach_s * rate_hz), result[here], size[here])
            result[here] += first
            if rows is spans[1]:
                named = points.deflections(
                    leads[names.index("II") if "II" in names else 0], rows[here] - first
                )
                deflections[here] = np.where(named == ABSENT, ABSENT, named + first)
    p, qrs, t = (np.column_stack((rows[:, 0], at, rows[:, 1])) for rows, at in zip(spans, peaks, strict=True))
    # Where a P wave usually is, a network expects one. It must also stand out from the noise.
    heights = np.append(sizes[1][:, 0], 0)[np.searchsorted(qrs[:, 0], p[:, 0]).clip(max=len(qrs) - 1)]
    p = p[sizes[0][:, 0] > np.maximum(_ABOVE_NOISE * sizes[0][:, 1], _MIN_P * heights)]
    waves = waves_from(p, qrs, t, rate_hz, source.length, None if len(qrs) else _NO_COMPLEX)
    q, r, s = np.ascontiguousarray(deflections.T)
    return replace(waves, q_peak=q, r_peak=r, s_peak=s, spikes=np.concatenate(spikes))
