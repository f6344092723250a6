"""This module measures the rates, intervals, axes and amplitudes of a resting ECG."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.averaging import TypicalBeat, median_of
from ecgc.analysis.beats import Beats, beats_of
from ecgc.analysis.delineator.inputs import RATE_HZ
from ecgc.analysis.delineator.learned import Classified, Singles, lead_probabilities
from ecgc.analysis.delineator.spans import spans_of
from ecgc.analysis.measuring.amplitudes import Cycle, lead_values
from ecgc.analysis.measuring.axes import axes
from ecgc.analysis.measuring.boundaries import AFTER_S, BEFORE_S, Boundaries, boundaries
from ecgc.analysis.rr import touched
from ecgc.analysis.source import Source, source_of
from ecgc.analysis.spikes import spikes_in
from ecgc.analysis.turns import turns_of
from ecgc.dsp.counts import rhythm_of
from ecgc.dsp.gaps import Floats, fill_gaps
from ecgc.dsp.lead_sets import LIMBS, limb_leads
from ecgc.model import Lead, LeadMeasurements, Measurements, PacemakerSpike, Record, Waveform
from ecgc.model.measurements import OVERALL

MAX_DURATION_S, STRIP_S = 60, 10
_LIMBS = tuple(LIMBS)
_TRIGGERS_S = {"qrs": (-0.03, 0.16), "p_wave": (0.16, 0.4)}


class Measured(Measurements, kw_only=True):
    """What `measure` found, and why it found no more."""

    reasons: dict[str, str] = field(compare=False)
    """For each rate, interval and axis that is None, and for `amplitudes`."""
    start_s: float = field(default=0, compare=False)
    duration_s: float = field(default=0, compare=False)
    """The stretch that was measured."""


class MeasuredStrip(NamedTuple):
    """Measurements with what they were taken from: the stretch, its beats and their median."""

    measured: Measured
    median: TypicalBeat | None
    source: Source
    beats: Beats


def measure(signal: Record | Waveform) -> Measured:
    """Measure the rates and the dominant beat. Of a recording over a minute long, its best 10 s are used.

    Args:
        signal: A Record or a Waveform.

    Returns:
        The measurements, each in the unit that ends its name, with `reasons` for those that are None.
        Onsets and offsets count from the start of a median beat whose peak lies at 500 ms.

    Example:
        >>> measured = ecgc.measure(ecgc.datasets.simulate(heart_rate_bpm=75))
        >>> measured.heart_rate_bpm, 70 < measured.qrs_ms < 110
        (75, True)
    """
    return measure_strip(rhythm_of(signal)).measured


def measure_strip(rhythm: Waveform, beats: Beats | None = None) -> MeasuredStrip:
    """Measure a waveform. A long one need not have its beats detected again if `beats` is given."""
    source, start = source_of(rhythm, None, None), 0
    rows = _independent_rows(source)
    is_long = rhythm.duration_s > MAX_DURATION_S and not turns_of(source)
    beats = beats if is_long and beats is not None else beats_of(source.pick(rows))
    if is_long and len(beats):
        start = round(_best_second(beats) * rhythm.rate_hz)
        source = source_of(rhythm.window(start, start + round(STRIP_S * rhythm.rate_hz)), None, None)
        beats = beats_of(source.pick(rows))
    place: dict[str, Any] = {"start_s": start / source.rate_hz, "duration_s": source.length / source.rate_hz}
    # A strip with long gaps may still be clean where it exists.
    if not len(beats) or (beats.reason and not any(word in beats.reason for word in ("missing", "flat"))):
        nothing = Measured(reasons=dict.fromkeys((*OVERALL, "amplitudes"), beats.reason or ""), **place)
        return MeasuredStrip(nothing, None, source, beats)

    counts = source.read(0, source.length)
    source = source._replace(read=lambda first, last: counts[:, first:last])
    with ThreadPoolExecutor(1) as pool:  # the network releases the GIL
        running = pool.submit(lead_probabilities, source.pick(rows))
        median = median_of(source, beats, BEFORE_S, AFTER_S)
        spikes = _spikes(source, beats, rhythm.start_s + place["start_s"])
        probabilities = running.result()
    by_lead, overall = boundaries(probabilities, median.samples / source.rate_hz)
    found, reasons = _rates(beats, probabilities, overall)
    found |= _intervals(overall) | _points(overall)
    if found.get("qt_ms") and found.get("rr_ms"):
        found |= {"qtc_ms": round(found["qt_ms"] / (found["rr_ms"] / 1000) ** 0.5), "qtc_formula": "bazett"}
    if overall.qrs:
        own = {source.channels[row].lead: lead for row, lead in zip(rows, by_lead, strict=True)}
        found["leads"], cycles = _leads(source, median, own, overall, found.get("rr_ms"))
        directions, lacking = axes(cycles, overall)
        found, reasons = found | directions, reasons | lacking
    if not overall.qrs or not any(channel.gain_uv for channel in source.channels):
        reasons["amplitudes"] = (
            "the signal is not calibrated in volts" if overall.qrs else _absence("qrs", overall)
        )
    reasons |= {
        name: _absence(name, overall) for name in OVERALL if name not in found and name not in reasons
    }
    return MeasuredStrip(Measured(spikes=spikes, reasons=reasons, **found, **place), median, source, beats)


def _best_second(beats: Beats) -> int:
    """The start of the first strip that is about as good as any."""
    quality = beats.quality.copy()
    for start, stop, _ in beats.unusable:
        quality[int(start / beats.rate_hz) : int(stop / beats.rate_hz) + 1] = 0
    strips = np.convolve(quality, np.ones(STRIP_S) / STRIP_S, "valid")
    return int((strips >= strips.max() - 0.002).argmax())


def _independent_rows(source: Source) -> list[int]:
    """Return the rows to analyse.

    Beside chest leads, limb leads that only repeat I and II would weigh too much.
    """
    names = [channel.lead for channel in source.channels]
    repeat = {"I", "II"} <= set(names) and len(set(names) - set(_LIMBS)) > 2 and source.missing is None
    return [row for row, name in enumerate(names) if not (repeat and name in _LIMBS[2:])]


def _absence(name: str, overall: Boundaries) -> str:
    if not overall.qrs:
        return "the complex has no clear boundaries"
    if name.startswith("p"):
        return "no P wave keeps a steady time before the complex"
    return "no T wave was found" if not overall.t else "there are fewer than two beats in a row"


def is_reliable(beats: Beats) -> NDArray[np.bool_]:
    """Say for each RR interval whether the signal in it is good enough that no beat was missed."""
    unusable = [
        (start, stop)
        for start, stop, why in beats.unusable
        if why != "no_beats" and stop - start > 0.1 * beats.rate_hz
    ]
    return ~touched(beats.samples, unusable)


def reliable_intervals_s(beats: Beats) -> Floats:
    return np.diff(beats.times_s)[is_reliable(beats)]


def _rates(
    beats: Beats, probabilities: Singles, overall: Boundaries
) -> tuple[dict[str, Any], dict[str, str]]:
    found, reasons = dict[str, Any](), dict[str, str]()
    if len(rr := reliable_intervals_s(beats)):
        found |= {"rr_ms": round(1000 * rr.mean()), "heart_rate_bpm": round(60 / rr.mean())}
    else:
        reasons |= dict.fromkeys(("rr_ms", "heart_rate_bpm"), "there are fewer than two beats in a row")
    summed = np.nansum(probabilities, 0)
    certainty = summed.max(0) * 255 / (summed.sum(0) + 1e-9)
    together = Classified(summed.argmax(0).astype(np.uint8), certainty.astype(np.uint8))
    pp = np.diff(spans_of(together, np.rint(beats.times_s * RATE_HZ).astype(np.int64))[0].mean(1)) / RATE_HZ
    # Some P waves hide in a complex or a T wave, which makes an interval twice as long.
    usual = pp[np.abs(np.log(pp / np.quantile(pp, 0.4))) < 0.35] if len(pp) else pp
    if len(usual) and usual.sum() > (0.25 if overall.p else 0.45) * probabilities.shape[2] / RATE_HZ:
        found |= {"pp_ms": round(1000 * usual.mean()), "atrial_rate_bpm": round(60 / usual.mean())}
    else:
        reasons |= dict.fromkeys(("pp_ms", "atrial_rate_bpm"), "no regular P waves were found")
    return found, reasons


def _ms(time_s: float) -> int:
    return round(1000 * (time_s + BEFORE_S))


def _intervals(waves: Boundaries) -> dict[str, Any]:
    p, qrs, t = waves
    found = {"qrs_ms": _ms(qrs[1]) - _ms(qrs[0])} if qrs else {}
    found |= {"p_duration_ms": _ms(p[1]) - _ms(p[0]), "pr_ms": _ms(qrs[0]) - _ms(p[0])} if p and qrs else {}
    return found | ({"qt_ms": _ms(t[1]) - _ms(qrs[0])} if t and qrs else {})


def _points(waves: Boundaries) -> dict[str, Any]:
    spans = {name: span for name, span in waves._asdict().items() if span}
    points = {
        f"{name}_{end}_ms": _ms(at)
        for name, span in spans.items()
        for end, at in zip(("onset", "offset"), span, strict=True)
    }
    return {name: ms for name, ms in points.items() if name != "t_onset_ms"}


def _leads(
    source: Source, median: TypicalBeat, own: dict[Lead, Boundaries], overall: Boundaries, rr_ms: float | None
) -> tuple[list[LeadMeasurements], dict[str, Cycle]]:
    """Also return the calibrated leads' cycles. Limb leads that are absent are derived."""
    assert overall.qrs
    first, last = (median.fiducial + round(at * median.rate_hz) for at in overall.qrs)
    shown = {
        channel.lead: (values.copy(), channel.gain_uv is not None)
        for channel, values in reversed(list(zip(source.channels, median.values, strict=True)))
        if not np.isnan(values[first : last + 1]).any()
    }
    order = list(dict.fromkeys(channel.lead for channel in source.channels if channel.lead in shown))
    limbs = {
        str(lead): values
        for lead, (values, is_calibrated) in shown.items()
        if lead in _LIMBS and is_calibrated
    }
    for lead, values in limb_leads(limbs).items() if len(limbs) > 1 else ():
        if lead not in shown:
            shown[Lead(lead)] = values, True
            order.append(Lead(lead))
    in_turn = source.missing is not None and (source.read(0, source.length) == source.missing).any(0).all()
    measured, cycles = [], dict[str, Cycle]()
    for lead in order:
        values, is_calibrated = shown[lead]
        fill_gaps(values)
        # Leads that were recorded in turn share no beat, and so no common time within it.
        waves = own[lead] if in_turn and lead in own and own[lead].qrs else overall
        cycle = Cycle(values, median.rate_hz, median.fiducial, waves.qrs or overall.qrs)
        fields = lead_values(cycle, waves, rr_ms and rr_ms / 1000, is_calibrated)
        measured.append(LeadMeasurements(lead=lead, **fields, **_intervals(own.get(lead, Boundaries()))))
        cycles |= {str(lead): cycle} if is_calibrated else {}
    return measured, cycles


def _spikes(source: Source, beats: Beats, start_s: float) -> tuple[PacemakerSpike, ...]:
    leads = np.array(source.values(source.read(0, source.length)), order="C")
    for row in leads if np.isnan(leads).any() else ():
        fill_gaps(row)
    gains, reach = (
        np.array([channel.gain_uv or 0 for channel in source.channels]),
        round(0.006 * source.rate_hz),
    )
    spikes = []
    for at in spikes_in(leads, source.rate_hz).tolist():
        heights = (leads[:, at] - leads[:, at - reach]) * gains
        following = min(
            int(np.searchsorted(beats.times_s, at / source.rate_hz + _TRIGGERS_S["qrs"][0])), len(beats) - 1
        )
        wait_s = beats.times_s[following] - at / source.rate_hz
        triggers: Any = next(
            (wave for wave, (low, high) in _TRIGGERS_S.items() if low <= wait_s < high), "nothing"
        )
        spike = PacemakerSpike(
            time_ms=round(1000 * (start_s + at / source.rate_hz)),
            amplitude_uv=round(max(heights, key=abs)) if gains.any() else None,
            triggers=triggers,
        )
        spikes.append(spike)
    return tuple(spikes)
