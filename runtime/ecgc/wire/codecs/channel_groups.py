"""This codec groups tracks into waveforms: ECG channels form the rhythm, and the others go by rate."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgc.model import Lead, ReadError
from ecgc.model.samples import Samples, stacked
from ecgc.wire.binding.signals import Signal
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track, alike, extended, free_count, marked, naming, ratio, without_float_noise

MEDIAN = "median"

_STANDARD_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
_SENSOR = "ECG electrode"


class Encoded(NamedTuple):
    tracks: list[Track]
    num_ecg: int | None


def decode(
    tracks: Sequence[Track],
    *,
    num_ecg: int | None = None,
    labelled: bool = False,
    rate_hz: float | None = None,
    warn: Warn,
) -> list[Signal]:
    """Return the rhythm first.

    Args:
        num_ecg: How many tracks, from the first, are ECG. If it is None, their names and units tell.
        labelled: The format names its ECG channels as such, so a voltage of any other name is not one.
        rate_hz: The rate of a recording without tracks.
    """
    usable = [track for track in tracks if track.rate_hz]
    if len(usable) < len(tracks):
        warn(f"{len(tracks) - len(usable)} of {len(tracks)} signals have no rate, and are left out")
    if not usable:
        nothing = Samples.of(np.zeros((0, 0), np.int16))
        return [Signal(rate_hz=rate_hz or 0, role="rhythm", samples=nothing)]
    groups = _grouped(usable, _which_are_ecg(usable, num_ecg, labelled))
    key = _rhythm_of(groups)
    if not key[0]:
        warn("no signal is named as an ECG, so the rhythm is the largest group of the others")
    elif strays := [t for t in groups[key] if t.gain and t.unit != naming.COUNTS and not _microvolts(t)]:
        warn(f"{len(strays)} ECG signals are in a unit that is no voltage, and so have no microvolts")
    signals = {other: _signal(members) for other, members in {key: groups[key], **groups}.items()}
    signals[key].role = "rhythm"
    for signal in signals.values():
        signal.label = None if signal.label == key[1] else signal.label
    for median in [other for other in signals if other[1] == MEDIAN and other[0] and other != key][:1]:
        signals[median].role = "median"
    return list(signals.values())


_Key = tuple[bool, str | None, float]


def _microvolts(track: Track) -> float | None:
    return naming.microvolts_per(track.unit) if track.gain else None


def _which_are_ecg(tracks: Sequence[Track], num_ecg: int | None, labelled: bool) -> list[bool]:
    if num_ecg is not None:
        return [number < num_ecg for number in range(len(tracks))]
    has_volts = any(map(_microvolts, tracks))

    def is_ecg(track: Track) -> bool:
        kind, volts = naming.kind_of(track.name), bool(_microvolts(track))
        uncalibrated = not track.gain or track.unit == naming.COUNTS
        if kind == "lead":
            return volts or uncalibrated or Lead(track.name or "") in _STANDARD_LEADS
        if kind == "ecg" or (naming.kind_of(track.sensor) == "ecg" and (volts or uncalibrated)):
            return volts or uncalibrated or not has_volts
        return kind is None and not labelled and (volts or (uncalibrated and not has_volts))

    return [is_ecg(track) if track.is_ecg is None else track.is_ecg for track in tracks]


def _grouped(tracks: Sequence[Track], which: list[bool]) -> dict[_Key, list[Track]]:
    groups: dict[_Key, list[Track]] = {}
    for track, is_ecg in zip(tracks, which, strict=True):
        groups.setdefault((is_ecg, track.kind, track.rate_hz or 0), []).append(track)
    return groups


def _rhythm_of(groups: dict[_Key, list[Track]]) -> _Key:
    def likeness(key: _Key) -> tuple[bool, bool, int, int, float]:
        return (
            key[0],
            not (key[1] or "").startswith(MEDIAN),
            sum(map(bool, map(_microvolts, groups[key]))),
            len(groups[key]),
            key[2],
        )

    return max(groups, key=likeness)


def _signal(tracks: list[Track]) -> Signal:
    length, missing = max(track.length for track in tracks), tracks[0].missing
    if all(track.length == length and track.missing == missing for track in tracks):
        samples = stacked([track.samples for track in tracks])
    else:
        missing = free_count(tracks)
        runs = (marked(run, members[0].missing, missing) for members, run in alike(tracks))
        samples = stacked([extended(run, length, [missing] * len(run)) for run in runs])
    gains, units = zip(*map(_calibration, tracks), strict=True)
    return Signal(
        rate_hz=tracks[0].rate_hz or 0,
        leads=[track.name or "Unknown" for track in tracks],
        gains=list(gains),
        units=list(units),
        baselines=[track.baseline for track in tracks],
        skews_s=[track.skew_s for track in tracks],
        label=tracks[0].kind,
        start_s=tracks[0].start_s,
        missing=missing,
        samples=samples,
    )


def _calibration(track: Track) -> tuple[float | None, str | None]:
    if not track.gain or (track.unit == naming.COUNTS and track.gain == 1):
        return None, None
    if not 1e-60 < abs(track.gain) < 1e60:
        raise ReadError(f"the gain of {track.name or 'a signal'} is impossible: {track.gain:g}")
    size = _microvolts(track)
    return (without_float_noise(track.gain * size), "uV") if size else (track.gain, track.unit or "1")


def encode(
    groups: Sequence[Signal],
    *,
    labelled: bool = False,
    voltage_unit: str = "uV",
    counts_ecg: bool = False,
    in_frames: bool = False,
) -> Encoded:
    """Return the tracks of the groups that would be read back as they are.

    Args:
        counts_ecg: The format stores `num_ecg`, which is None unless it is needed.
        in_frames: All tracks take turns in frames, so they must run alongside the rhythm.
        voltage_unit: The unit in which the format states the gain of a voltage.
    """
    rhythm, tracks = groups[0], list[Track]()
    for number, group in enumerate(groups, 1):
        own = _tracks(group, voltage_unit, labelled)
        if group.role == "other" and group.kind == MEDIAN and any(track.kind == MEDIAN for track in tracks):
            own = [track.replace(kind=f"{MEDIAN} {number}") for track in own]
        if group.role == "other":
            slack_s = 1.001 / min(group.rate_hz, rhythm.rate_hz)
            ends_s = [g.start_s + g.num_samples / g.rate_hz for g in (group, rhythm)]
            apart_s = max(abs(group.start_s - rhythm.start_s), abs(ends_s[0] - ends_s[1]))
            if in_frames and (apart_s > slack_s or not ratio(group.rate_hz, rhythm.rate_hz)):
                continue
            if not counts_ecg and not _stays_apart([*tracks, *own], rhythm.num_leads, labelled):
                continue
        tracks += own
    needs_count = counts_ecg and not _stays_apart(tracks, rhythm.num_leads, labelled, whole=True)
    return Encoded(tracks, rhythm.num_leads if needs_count else None)


def _stays_apart(tracks: list[Track], num_ecg: int, labelled: bool, *, whole: bool = False) -> bool:
    """Say whether no later track would be read as rhythm; and with `whole`, whether all of that would."""
    groups = _grouped(tracks, _which_are_ecg(tracks, None, labelled))
    key = _rhythm_of(groups)
    if whole:
        return key[0] and groups[key] == tracks[:num_ecg]
    return all(track in tracks[:num_ecg] for track in groups[key])


def _tracks(group: Signal, voltage_unit: str, labelled: bool) -> list[Track]:
    assert group.samples is not None
    tracks = []
    for row, (name, gain, unit) in enumerate(zip(group.leads, group.gains, group.units, strict=True)):
        size = naming.microvolts_per(voltage_unit) if unit == "uV" else None
        is_lead = labelled and group.role != "other"
        tracks.append(
            Track(
                name=f"ECG {name}" if is_lead and Lead(name).code else str(name),
                sensor=_SENSOR if is_lead else None,
                kind=MEDIAN if group.role == "median" else None,
                unit=voltage_unit if size else naming.COUNTS if gain is None else _plain_unit(unit or "1"),
                gain=1 if gain is None else gain / (size or 1),
                baseline=group.baselines[row],
                rate_hz=group.rate_hz,
                skew_s=(group.skews_s[row:] or [0])[0] or 0,
                bits=group.bits,
                missing=group.missing,
                samples=group.samples.rows([row]),
                gaps=group.gaps,
            )
        )
    return tracks


def _plain_unit(unit: str) -> str:
    """Other programs read only a few signs in a unit."""
    spelled = unicodedata.normalize("NFKD", unit.replace("µ", "u").replace("°", "deg"))
    return re.sub(r"[^A-Za-z0-9^?%/_-]", "_", re.sub(r"[\[\]]", "", spelled)) or "1"
