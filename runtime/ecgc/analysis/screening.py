"""This module screens a 12-lead ECG: six probabilities, the heart rate finding and fourteen rules."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from ecgc.analysis.beats import Beats, beats_of
from ecgc.analysis.measurement import STRIP_S, MeasuredStrip, is_reliable, measure_strip
from ecgc.analysis.screener.curves import CONDITIONS, shipped
from ecgc.analysis.screener.features import Features, described, of_person
from ecgc.analysis.screener.rules import Rule, rules_of
from ecgc.analysis.screener.strips import Inputs, describe_unusable, inputs_of, unsuitable_reason
from ecgc.analysis.source import source_of
from ecgc.analysis.turns import turns_of
from ecgc.dsp.counts import rhythm_of
from ecgc.dsp.lead_sets import CHEST
from ecgc.model import EcgError, Measurements, Record, Waveform
from ecgc.model.progress import steps
from ecgc.model.record import age_of

MAX_WINDOWS = 120
_ONE_STRIP_S = 30
_SLOW_BPM, _FAST_BPM = 60, 100
_ADULT_YEARS = 18
_MAX_CONTRIBUTIONS = 6


@dataclass(frozen=True)
class Contribution:
    """How far one measurement moved a probability from that of a normal ECG."""

    title: str
    value: float | None
    """None where it could not be taken, which may itself be telling."""
    typical: float
    """Its median on normal ECGs."""
    unit: str
    log_odds: float


@dataclass(frozen=True)
class Finding:
    probability: float | None
    threshold: float
    contributions: tuple[Contribution, ...] = ()
    """The largest first."""
    reason: str | None = None
    """Why there is no probability."""
    windows: tuple[tuple[float, float], ...] = ()
    """Of a long recording: each screened window's start in seconds and probability. Above is their median."""

    @property
    def positive(self) -> bool | None:
        return None if self.probability is None else self.probability >= self.threshold


@dataclass(frozen=True)
class Rate:
    """The heart rate against 60 and 100 a minute, with no model behind it."""

    bpm: float | None
    finding: Literal["slow", "normal", "fast"] | None
    slow_share: float | None = None
    fast_share: float | None = None
    """Of a long recording: the shares of its ten-second windows."""


@dataclass(frozen=True)
class Screening(Mapping[str, Finding]):
    """Maps `bradycardia`, `tachycardia`, `ischemia`, `infarction`, `hypertrophy` and `wpw` to findings.

    Each finding has a `probability`, its `threshold`, and the measurements that contributed most.

    Attributes:
        rate: The heart rate in beats a minute, and whether it is slow, normal or fast.
        rules: Fourteen textbook rules, each with its value and whether it passed.
        notes: What makes the probabilities less certain than usual.

    Example:
        >>> screening = ecgc.screen(ecgc.datasets.simulate())
        >>> screening.rate.finding, screening["tachycardia"].positive, len(screening.rules)
        ('normal', False, 14)
    """

    _findings: dict[str, Finding]
    rate: Rate
    rules: tuple[Rule, ...]
    notes: tuple[str, ...]

    def __getitem__(self, condition: str) -> Finding:
        return self._findings[condition]

    def __iter__(self) -> Iterator[str]:
        return iter(self._findings)

    def __len__(self) -> int:
        return len(self._findings)

    def as_dict(self) -> dict[str, Any]:
        """Return the results as plain dictionaries, lists and values.

        Example:
            >>> list(ecgc.screen(ecgc.datasets.simulate()).as_dict())
            ['conditions', 'rate', 'rules', 'notes']
        """
        return {
            "conditions": {
                name: {"positive": found.positive} | asdict(found) for name, found in self.items()
            },
            "rate": asdict(self.rate),
            "rules": [asdict(rule) for rule in self.rules],
            "notes": list(self.notes),
        }


def screen(signal: Record | Waveform, *, max_windows: int | None = MAX_WINDOWS) -> Screening:
    """Return the probabilities of six conditions in a 12-lead ECG, for research: it is no medical device.

    Args:
        signal: A Record or a Waveform, with at least two limb leads and four of V1 to V6.
        max_windows: A recording over 30 s is screened in windows of 10 s: this many, evenly spread, or all
            if it is None.

    Example:
        >>> ecgc.screen(ecgc.datasets.simulate(heart_rate_bpm=130))["tachycardia"].probability > 0.5
        True
    """
    if max_windows is not None and max_windows < 1:
        raise EcgError(f"max_windows is at least 1, not {max_windows}")
    return measured_and_screened(signal, max_windows)[1]


def measured_and_screened(
    signal: Record | Waveform, max_windows: int | None = MAX_WINDOWS
) -> tuple[Measurements, Screening]:
    rhythm = rhythm_of(signal)
    beats = beats_of(source_of(rhythm, None, None)) if rhythm.duration_s > _ONE_STRIP_S else None
    record = signal if isinstance(signal, Record) else Record(rhythm=rhythm)
    strip = measure_strip(rhythm, beats)
    return strip.measured, screened(record, strip, beats, max_windows)


def screened(record: Record, strip: MeasuredStrip, beats: Beats | None, max_windows: int | None) -> Screening:
    """`strip` is the record as measured, and `beats` are all those of a long one."""
    age, sex, inputs = age_of(record), record.patient.sex, inputs_of(strip)
    person = of_person(age, sex)
    in_turn = bool(turns_of(strip.source))
    if beats is not None and record.rhythm.duration_s > _ONE_STRIP_S and not in_turn:
        findings, rate = _over_windows(record.rhythm, person, max_windows), _long_rate(beats)
    else:
        findings, rate = _findings(inputs, person), _rate(strip.measured.heart_rate_bpm)
    notes = []
    if estimated := {
        lead: why for lead, why in inputs.unusable_leads.items() if lead in CHEST and inputs.features
    }:
        notes.append(f"{describe_unusable(estimated)}, and estimated from the other leads")
    if in_turn:
        notes.append("the leads were recorded in turn, so each shows fewer beats than the models are used to")
    if age is not None and age < _ADULT_YEARS:
        notes.append("the models and the rules' limits are for adults")
    if any(spike.triggers == "qrs" for spike in strip.measured.spikes):
        notes.append("the complexes are paced, so their shape says little")
    return Screening(findings, rate, rules_of(strip.measured, inputs.unusable_leads, age, sex), tuple(notes))


def _rate(bpm: float | None) -> Rate:
    if bpm is None:
        return Rate(None, None)
    return Rate(bpm, "slow" if bpm < _SLOW_BPM else "fast" if bpm > _FAST_BPM else "normal")


def _long_rate(beats: Beats) -> Rate:
    sound = is_reliable(beats)
    intervals_s, windows = np.diff(beats.times_s)[sound], (beats.times_s[1:][sound] // STRIP_S).astype(int)
    if not len(intervals_s):
        return _rate(None)
    counts = np.bincount(windows)
    rates = np.rint(60 * counts[counts > 0] / np.bincount(windows, intervals_s)[counts > 0])
    return replace(
        _rate(round(60 / intervals_s.mean())),
        slow_share=float((rates < _SLOW_BPM).mean()),
        fast_share=float((rates > _FAST_BPM).mean()),
    )


def _findings(inputs: Inputs, person: Features) -> dict[str, Finding]:
    findings = {}
    for condition, model in shipped().of.items():
        findings[condition] = Finding(None, model.threshold, reason=inputs.reason)
        if inputs.features:
            features = inputs.features | person
            effects = model.effects(features)
            told = [name for name in effects if name not in person or not math.isnan(person[name])]
            largest = sorted(told, key=lambda name: -abs(effects[name]))[:_MAX_CONTRIBUTIONS]
            reasons = tuple(_contribution(name, features[name], effects[name], inputs) for name in largest)
            findings[condition] = Finding(model.probability(effects), model.threshold, reasons)
    return findings


def _contribution(name: str, value: float, log_odds: float, inputs: Inputs) -> Contribution:
    title, unit = described(name)
    lead, digits = name.partition(":")[2], int(unit == "uV s")
    title += " (estimated)" * (lead in CHEST and lead in inputs.unusable_leads)
    shown = None if math.isnan(value) else round(float(value), digits) + 0.0
    return Contribution(title, shown, round(shipped().typical[name], digits) + 0.0, unit, round(log_odds, 2))


def _over_windows(rhythm: Waveform, person: Features, max_windows: int | None) -> dict[str, Finding]:
    if reason := unsuitable_reason(rhythm.channels, rhythm.rate_hz):
        return _findings(Inputs(None, reason), person)
    length = round(STRIP_S * rhythm.rate_hz)
    count = min(rhythm.num_samples // length, max_windows or rhythm.num_samples)
    starts = np.linspace(0, rhythm.num_samples // length - 1, count).round().astype(int) * length
    found, reasons = dict[float, dict[str, Finding]](), Counter[str | None]()
    for index, _ in steps("screening", count, 1):
        start = int(starts[index])
        inputs = inputs_of(measure_strip(rhythm.window(start, start + length)))
        reasons[inputs.reason] += 1
        if inputs.features:
            found[start / rhythm.rate_hz] = _findings(inputs, person)
    if not found:
        return _findings(Inputs(None, reasons.most_common(1)[0][0]), person)

    def summarised(condition: str) -> Finding:
        windows = tuple((start_s, each[condition].probability or 0) for start_s, each in found.items())
        middle_s, _ = sorted(windows, key=lambda window: window[1])[len(windows) // 2]
        return replace(found[middle_s][condition], windows=windows)

    return {condition: summarised(condition) for condition in CONDITIONS}
