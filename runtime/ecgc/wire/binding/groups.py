"""This module picks the rhythm and the median beat in formats that store a plain list of waveforms."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Sequence

from ecgc.model import Lead, ReadError, Record, Waveform, WriteError
from ecgc.model.waveform import WaveformKind
from ecgc.wire.binding.calibration import fit
from ecgc.wire.binding.signals import Signal, SignalLimits

_MEDIAN_LABEL = re.compile("median|averag|represent|template", re.IGNORECASE)
_RHYTHM_LABEL = re.compile("rhythm", re.IGNORECASE)
_FURTHER_LABEL = re.compile(r"rhythm\W*([2-9]|[1-9][0-9]+)$", re.IGNORECASE)
_MAX_BEAT_S = 2.5
_MAX_COMPARED = 64
_VOLTS = (None, "nV", "uV", "mV", "V")


def assign_roles(groups: Sequence[Signal], roles: tuple[str, ...], first_rank: int) -> None:
    """Choose the groups that play these roles: by label, failing that by content, and never by position.

    `first_rank` is how many waveforms the record has from elsewhere.
    """
    if "rhythm" in roles and not groups:
        raise ReadError("the file holds no waveform")
    for index, group in enumerate(groups):
        group.index, group.kind = index, group.kind or _kind_by_label(group.label or "")
    if all(group.role == "other" for group in groups):  # or else a codec has chosen
        _choose(groups, roles)
    others = [group for group in groups if group.role == "other"]
    for rank, group in enumerate(others, first_rank + len(groups) - len(others)):
        group.rank, group.kind = rank, group.kind or _kind_by_content(group, groups)
    group_with_role(groups, "median").rank = 1


def _kind_by_label(label: str) -> WaveformKind | None:
    return "median" if _MEDIAN_LABEL.search(label) else "rhythm" if _RHYTHM_LABEL.search(label) else None


def _kind_by_content(group: Signal, groups: Sequence[Signal]) -> WaveformKind | None:
    """Tell what a further group of ECG leads is, if the file says whether it was derived from another."""
    if group.derived is None or not group.leads or not all(Lead(lead).code for lead in group.leads):
        return None
    if _duration_s(group) > _MAX_BEAT_S:
        return None if group.derived else "rhythm"
    return (
        "median" if group.derived and len(groups) <= _MAX_COMPARED and not _is_column(group, groups) else None
    )


def _choose(groups: Sequence[Signal], roles: tuple[str, ...]) -> None:
    medians = [group for group in groups if "median" in roles and group.kind == "median"]
    if "rhythm" in roles:
        candidates = [group for group in groups if group not in medians] or medians
        # Where medians lie elsewhere, equals are parts of one recording, and the first of them is its start.
        rhythm = max(candidates, key=_likeness_to_rhythm) if "median" in roles else candidates[0]
        rhythm.role = "rhythm"
    if "median" in roles:
        short = [
            g for g in groups if _duration_s(g) <= _MAX_BEAT_S and (g.derived or not g.label) and _has_ecg(g)
        ]
        short = [group for group in short[:_MAX_COMPARED] if not _is_column(group, groups)]
        for group in [g for g in medians + short if g.role == "other" and g.kind != "rhythm"][:1]:
            group.role = "median"


def _duration_s(group: Signal) -> float:
    return group.num_samples / group.rate_hz if group.rate_hz > 0 else 0


def _is_column(group: Signal, groups: Sequence[Signal]) -> bool:
    """Say whether another group is about as long and has quite other leads, as in a 4x3 recording."""
    leads = set(map(Lead, group.leads))
    return any(
        other.rate_hz == group.rate_hz
        and group.num_samples < 1.5 * other.num_samples < 2.25 * group.num_samples
        and _has_ecg(other)
        and other.kind != "median"
        and leads.isdisjoint(map(Lead, other.leads))
        for other in groups
        if other is not group and leads
    )


def _has_ecg(group: Signal) -> bool:
    return any(unit in _VOLTS for unit in group.units or [None])


def _likeness_to_rhythm(group: Signal) -> tuple[bool, bool, bool, bool, int, float]:
    is_long = _duration_s(group) > _MAX_BEAT_S
    return (
        _has_ecg(group),
        group.kind == "rhythm",
        not _FURTHER_LABEL.match(group.label or ""),
        is_long and not group.derived,
        group.num_leads * is_long,
        _duration_s(group),
    )


def group_with_role(groups: Sequence[Signal], role: str) -> Signal:
    """Return the group that has this role, or an empty signal."""
    return next((group for group in groups if group.role == role), None) or Signal()


def other_waveforms(groups: Sequence[Signal], limits: SignalLimits) -> tuple[Waveform, ...]:
    return tuple(group.waveform(limits) for group in groups if group.role == "other")


def fit_groups(
    record: Record,
    limits: SignalLimits,
    roles: tuple[str, ...],
    *,
    bits: Sequence[int] = (),
    others: bool = True,
) -> list[Signal]:
    """Fit the waveforms of these roles and the others, each to the first of `bits` that keeps its gains."""
    named = [(role, getattr(record, role)) for role in roles]
    named += [("other", other) for other in record.other_waveforms if others]
    ranks = {"rhythm": 0, "median": 1}
    other_ranks = itertools.count(1 + (record.median is not None))
    groups: list[Signal] = []
    for role, waveform in named:
        rank = ranks[role] if role in ranks else next(other_ranks)
        name = "other_waveforms" if role == "other" else role
        signal = _fitted(waveform, [_with_bits(limits, width) for width in bits] or [limits], name)
        if signal.leads:
            signal.role = "rhythm" if role == "rhythm" else "median" if role == "median" else "other"
            signal.kind = waveform.kind if signal.role == "other" else signal.role
            signal.rank, signal.index, signal.derived = rank, len(groups), signal.kind == "median"
            groups.append(signal)
    return groups


def _with_bits(limits: SignalLimits, bits: int) -> SignalLimits:
    low = -(1 << bits - 1)
    return limits._replace(low=low, high=-low - 1, missing=None if limits.missing is None else low)


def _fitted(waveform: Waveform | None, choices: list[SignalLimits], name: str) -> Signal:
    for limits in choices[:-1] if waveform else ():
        assert waveform
        with contextlib.suppress(WriteError):
            narrow = fit(waveform, limits, name)
            if narrow.gains == [channel.gain_uv or channel.gain for channel in waveform.channels]:
                return narrow
    return fit(waveform, choices[-1] if waveform else choices[0], name)
