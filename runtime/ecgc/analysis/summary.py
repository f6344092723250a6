"""This module runs every analysis for `ecgc analyze` and the viewer, and gives plain values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any, NamedTuple, get_args

import numpy as np

from ecgc.analysis.beat_classes import NAMES, UNKNOWN
from ecgc.analysis.beats import Beats, beats_of
from ecgc.analysis.intervals import OTHER, Intervals
from ecgc.analysis.labelling import EXPERIMENTAL, Labels, labels_of
from ecgc.analysis.measurement import Measured, measure_strip
from ecgc.analysis.rr import classified_intervals
from ecgc.analysis.screening import MAX_WINDOWS, Screening, screened
from ecgc.analysis.source import source_of
from ecgc.analysis.variability import hrv
from ecgc.analysis.waves import Indices, of_each
from ecgc.dsp.checks import LeadChoice, rows_of
from ecgc.dsp.lead_sets import select_leads
from ecgc.model import Record
from ecgc.model.measurements import QtcFormula, stated

VERSION = 1
_RATE_BEATS, _SAME_BEAT_S = 8, 0.15
_POINTS = ("p_on", "p_peak", "p_off", "qrs_on", "qrs_peak", "qrs_off", "t_on", "t_peak", "t_off")


class Analysis(NamedTuple):
    record: Record
    beats: Beats
    labels: Labels
    measured: Measured
    intervals: Intervals
    screening: Screening


def analysed(record: Record, leads: LeadChoice | None = None) -> Analysis:
    rhythm = (
        record.rhythm if leads is None else select_leads(record.rhythm, rows_of(record.rhythm.leads, leads))
    )
    source = source_of(rhythm, None, None)
    beats = beats_of(source)
    labels = labels_of(source, beats)
    classes = np.array([NAMES.index(name) for name in labels.beat_classes], np.uint8)
    # The detector's peaks jitter less than those of the delineator.
    peaks = np.append(labels.waves.qrs_peak, 1 << 40)
    nearest = np.searchsorted((peaks[1:] + peaks[:-1]) / 2, beats.samples)
    is_same = np.abs(peaks[nearest] - beats.samples) < _SAME_BEAT_S * beats.rate_hz
    of_beats = np.where(is_same, np.append(classes, UNKNOWN)[nearest], UNKNOWN).astype(np.uint8)
    strip = measure_strip(rhythm, beats)
    screening = screened(record.replace(rhythm=rhythm), strip, beats, MAX_WINDOWS)
    return Analysis(record, beats, labels, strip.measured, classified_intervals(beats, of_beats), screening)


def _rate_range(intervals: Intervals) -> dict[str, float] | None:
    """Return the lowest, mean and highest heart rate.

    Over runs of eight intervals, so that one false or missed beat sets no record.
    """
    if len(intervals) < _RATE_BEATS:
        return None
    runs = np.lib.stride_tricks.sliding_window_view
    sound = runs(intervals.follows, _RATE_BEATS)[:, 1:].all(1) & (
        runs(intervals.codes, _RATE_BEATS) != OTHER
    ).all(1)
    if not sound.any():
        return None
    rates, ends_s = (
        60_000 / runs(intervals.ms, _RATE_BEATS).mean(1)[sound],
        intervals.times_s[_RATE_BEATS - 1 :][sound],
    )
    return {
        "least_bpm": round(rates.min()),
        "least_at_s": round(ends_s[rates.argmin()], 1),
        "mean_bpm": round(60_000 / intervals.ms.mean()),
        "most_bpm": round(rates.max()),
        "most_at_s": round(ends_s[rates.argmax()], 1),
    }


def _in_sinus_rhythm(intervals: Intervals, labels: Labels) -> Intervals:
    """Mark the intervals in atrial fibrillation, paced and ventricular rhythms as not normal.

    Beats in fibrillation are of normal shape, but say nothing about the sinus node.
    """
    episodes = np.array(labels.events("rhythm"), np.int64).reshape(-1, 3)
    rhythms = episodes[np.searchsorted(episodes[:, 1], intervals.times_s * labels.rate_hz), 2]
    excluded = np.isin(
        rhythms, [labels.names["rhythm"].index(name) for name in ("afib", "paced", "ventricular")]
    )
    return replace(intervals, codes=np.where(excluded, np.int8(OTHER), intervals.codes))


def summary(analysis: Analysis) -> dict[str, Any]:
    """Return the analysis as plain values, which name no patient."""
    record, beats, labels, measured, intervals, screening = analysis
    rate_hz, variability, rhythm_names = (
        labels.rate_hz,
        hrv(_in_sinus_rhythm(intervals, labels)),
        dict(enumerate(labels.names["rhythm"])),
    )
    qtc = {formula: measured.corrected_qt_ms(formula) for formula in get_args(QtcFormula)}
    return {
        "version": VERSION,
        "duration_s": record.rhythm.duration_s,
        "rate_hz": rate_hz,
        "leads": beats.leads,
        "reason": labels.reason,
        "unusable_s": sum(stop - start for start, stop, _ in beats.unusable) / rate_hz,
        "measured": {"start_s": measured.start_s, "duration_s": measured.duration_s},
        "measurements": stated(measured),
        "qtc_ms": {formula: None if ms is None else round(ms) for formula, ms in qtc.items()},
        "reasons": measured.reasons,
        "device_measurements": stated(record.measurements),
        "lead_measurements": [dict(lead._given()) for lead in measured.leads],
        "pacemaker_spikes": len(labels.waves.spikes),
        "beats": dict.fromkeys(NAMES, 0) | Counter(labels.beat_classes),
        "heart_rate": _rate_range(intervals),
        "episodes": [
            {
                "rhythm": rhythm_names.get(number),
                "start_s": round(start / rate_hz, 3),
                "stop_s": round(stop / rate_hz, 3),
            }
            for start, stop, number in labels.events("rhythm")
        ],
        "hrv": {field.name: getattr(variability, field.name) for field in fields(variability)},
        "screening": screening.as_dict(),
        "experimental": EXPERIMENTAL,
    }


def beat_table(labels: Labels) -> Iterator[str]:
    """Lines of CSV, one for each complex. What a beat lacks is an empty cell."""
    waves, per_ms = labels.waves, labels.rate_hz / 1000
    numbers = {"p": waves.p_of_qrs, "qrs": np.arange(len(waves.qrs_peak)), "t": waves.t_of_qrs}
    points = {name: of_each(getattr(waves, name), numbers[name.partition("_")[0]]) for name in _POINTS}
    episodes, rhythm_names = (
        np.array(labels.events("rhythm"), np.int64).reshape(-1, 3),
        dict(enumerate(labels.names["rhythm"])),
    )
    episode = np.searchsorted(episodes[:, 1], waves.qrs_peak, "right")
    blind_before = np.cumsum(~np.isin(episodes[:, 2], list(rhythm_names)))[episode]
    intervals = {
        "rr_ms": np.where(np.diff(blind_before, prepend=-1), np.nan, np.diff(waves.qrs_peak, prepend=0))
        / per_ms,
        "pr_ms": (waves.qrs_on - points["p_on"]) / per_ms,
        "qrs_ms": (waves.qrs_off - waves.qrs_on) / per_ms,
        "qt_ms": (points["t_off"] - waves.qrs_on) / per_ms,
    }
    yield ",".join(("time_s", "class", "rhythm", *intervals, *points)) + "\n"
    rows = np.column_stack((*intervals.values(), *points.values()))
    for at, kind, rhythm, row in zip(
        waves.qrs_peak.tolist(), labels.beat_classes, episodes[episode, 2].tolist(), rows, strict=True
    ):
        cells = ("" if value != value else f"{value:.1f}".removesuffix(".0") for value in row.tolist())
        yield ",".join((f"{at / labels.rate_hz:.3f}", kind, rhythm_names.get(rhythm, ""), *cells)) + "\n"


def disagreements(own: Beats, combined: Beats) -> tuple[Indices, Indices]:
    """The combined beats that one lead misses, and the beats that it has besides."""

    def lone(these: Indices, others: Indices) -> Indices:
        reach = _SAME_BEAT_S * combined.rate_hz
        return these.compress(
            np.searchsorted(others, these - reach) == np.searchsorted(others, these + reach)
        )

    # A lead misses no beat while it is not being recorded.
    gaps = np.ravel([(start, stop) for start, stop, why in own.unusable if why == "missing"])
    shown = combined.samples[np.searchsorted(gaps, combined.samples, "right") % 2 == 0]
    return lone(shown, own.samples), lone(own.samples, combined.samples)
