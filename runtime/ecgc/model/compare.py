"""This module lists what one record has lost against another, for the loss report and round-trip tests."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import Field, fields
from functools import cache
from typing import Any

import numpy as np

from ecgc.model.annotations import Annotations
from ecgc.model.errors import Loss
from ecgc.model.notes import Annotation
from ecgc.model.part import Part
from ecgc.model.record import Record
from ecgc.model.samples import Counts
from ecgc.model.scaling import scaled
from ecgc.model.timeline import aligned
from ecgc.model.waveform import Waveform

_ROUNDING_UV, _ROUNDING_S = 1e-6, 1e-9
_MOMENT = (("date", "date"), ("time", "time of day"))
_NO_PLACE = "the format has no place for it"


def losses(original: Record, copy: Record, holds: Collection[str] = ()) -> list[Loss]:
    """List what `original` has and `copy` lacks or has otherwise. What the copy adds is no loss.

    `holds` has the paths that the copy's format can store; it chiefly chooses the wording.
    """
    held = {path.rsplit(".", cut)[0] for path in holds for cut in range(path.count(".") + 1)}
    # Resampling may have made a skew longer than a sample, which reading turns into a shift.
    original = aligned(original) if "rhythm.skew_s" in held else original
    # Items of a list share one path, so a thousand changed annotations make one line.
    by_path: dict[str, list[Loss]] = {}
    for loss in _compare_parts("", original, _with_stand_ins(original, copy), held):
        by_path.setdefault(loss.path, []).append(loss)
    return [
        Loss(path, first.reason + (f" (and {len(more)} more)" if more else ""))
        for path, (first, *more) in by_path.items()
    ]


def invented_times(original: Record, copy: Record, placeholder_dates: Collection[str] = ()) -> list[Loss]:
    """List each date and time of day that the original lacks and the copy states.

    A format may have no way to say that one is unknown. Its readers then take the filler for a fact.
    `placeholder_dates` has the paths of dates whose filler the copy does not show. Beside a real time of day,
    that looks like a fact to other programs.
    """
    found = []
    for part, (name, word) in itertools.product(("acquisition", "report"), _MOMENT):
        stated = getattr(getattr(copy, part), name)
        if stated is not None and getattr(getattr(original, part), name) is None:
            found.append(
                Loss(f"{part}.{name}", f"unknown, but the format needs a {word}, so it has {stated}")
            )
    for path in placeholder_dates:
        moment = getattr(original, path.partition(".")[0])
        if path.endswith(".date") and moment.date is None and moment.time is not None:
            found.append(Loss(path, "unknown, but the format needs a date, so it has a placeholder"))
    return found


def _with_stand_ins(original: Record, copy: Record) -> Record:
    """An identifier is not lost if the copy has it in the one place that its format offers for it."""
    accession, subject = original.study.accession_number, original.trial.subject_id
    if accession and copy.acquisition.sequence_number == accession:
        copy = copy.replace(study=copy.study.replace(accession_number=accession))
    if subject and copy.patient.id == subject:
        copy = copy.replace(trial=copy.trial.replace(subject_id=subject))
    return copy


def _compare(path: str, old: Any, new: Any, held: set[str]) -> Iterator[Loss]:
    if isinstance(old, tuple) and old and isinstance(old[0], Waveform):
        new = _with_same_labels(old, new)
    if isinstance(old, Waveform):
        yield from _compare_waveforms(path, old, new, held)
    elif isinstance(old, tuple) and old and isinstance(old[0], Waveform) and len(old) == len(new):
        for old_item, new_item in zip(old, new, strict=True):
            yield from _compare_waveforms(path, old_item, new_item, held)
    elif old is None or old == new or (not isinstance(old, int | float) and not old):
        return
    elif new is None or (isinstance(old, Part | tuple) and not new and path not in held):
        yield _dropped(path, held)
    elif isinstance(old, Part):
        yield from _compare_parts(f"{path}.", old, new, held)
    elif isinstance(old, tuple):
        if len(old) < len(new) and isinstance(old[0], str) and Counter(old) <= Counter(new):
            return
        if len(old) != len(new):
            yield Loss(path, f"{len(new)} of {len(old)} kept")
        else:
            for old_item, new_item in zip(old, new, strict=True):
                yield from _compare(path, old_item, new_item, held)
    elif isinstance(old, str):
        yield Loss(path, f"cut to {len(new)} characters" if old.startswith(new) else "text changed to fit")
    elif isinstance(old, int | float) and isinstance(new, int | float):
        if not math.isclose(old, new, rel_tol=1e-9):
            private = path.startswith("patient.")
            yield Loss(path, "rounded to fit" if private else f"{old:.10g} became {new:.10g}")
    else:
        yield Loss(path, "changed to fit")


def _with_same_labels(old: tuple[Waveform, ...], new: tuple[Waveform, ...]) -> tuple[Waveform, ...]:
    """A format that has a place for each of its further waveforms decides their order, and may add some."""
    by_label = {waveform.label: waveform for waveform in new}
    labels = [waveform.label for waveform in old]
    is_clear = (
        len(by_label) == len(new) and len(set(labels)) == len(labels) and set(labels) <= by_label.keys()
    )
    return tuple(by_label[label] for label in labels) if is_clear else new


def _dropped(path: str, held: set[str]) -> Loss:
    return Loss(path, f"dropped: {'the value does not fit' if path in held else _NO_PLACE}")


@cache
def _compared_fields(cls: type) -> list[Field[Any]]:
    return [field for field in fields(cls) if field.compare and "provenance" not in field.metadata]


def _compare_parts(prefix: str, old: Any, new: Any, held: set[str]) -> Iterator[Loss]:
    for field in _compared_fields(old.__class__):
        if (before := getattr(old, field.name)) is None:
            continue
        after = getattr(new, field.name)
        if isinstance(before, Annotations):
            before, after = tuple(before), tuple(after)
            if before != after and len(before) == len(after) and _say_the_same(before, after):
                continue
        if field.metadata.get("unordered"):
            if gone := (Counter(before) - Counter(after)).total():
                yield Loss(prefix + field.name, f"{gone} of {len(before)} dropped or changed")
        elif field.metadata.get("one_loss"):
            yield from _grouped(prefix + field.name, list(_compare(prefix + field.name, before, after, held)))
        else:
            yield from _compare(prefix + field.name, before, after, held)


def _say_the_same(old: Sequence[Annotation], new: Sequence[Annotation]) -> bool:
    """A format that stores marks by waveform or by group may change their order and the groups' numbers."""

    def groups(marks: Sequence[Annotation]) -> Counter[frozenset[tuple[Annotation, int]]]:
        members = defaultdict[object, Counter[Annotation]](Counter)
        for index, mark in enumerate(marks):
            members[(index,) if mark.group is None else mark.group][mark.replace(group=None)] += 1
        return Counter(frozenset(each.items()) for each in members.values())

    return any(mark.group is not None or mark.waveform for mark in old) and groups(old) == groups(new)


def _grouped(path: str, found: list[Loss]) -> list[Loss]:
    """Make one line of the fields of a part that were dropped, if there are several."""
    dropped = {loss.path: loss.reason for loss in found if loss.reason.startswith("dropped: ")}
    if len(dropped) < 2:
        return found
    names = ", ".join(inner.removeprefix(f"{path}.") for inner in dropped)
    is_placeless = set(dropped.values()) == {f"dropped: {_NO_PLACE}"}
    why = f"the format has no place for {names}" if is_placeless else f"{names} could not be written"
    rest = [loss for loss in found if not loss.reason.startswith("dropped: ")]
    return [Loss(path, f"partly dropped: {why}"), *rest]


def _compare_waveforms(path: str, old: Waveform, new: Waveform | None, held: set[str]) -> Iterator[Loss]:
    if new is None:
        yield _dropped(path, held)
        return
    pairs = _paired_rows(old, new)
    kept = {row for row, _ in pairs}
    changes = [f"{lead} dropped" for row, lead in enumerate(old.leads) if row not in kept]
    for row, new_row in pairs:
        before, after = old.channels[row], new.channels[new_row]
        if before.lead != after.lead:
            changes.append(f"{before.lead} became {after.lead}")
        if before.gain and not before.gain_uv and _plain(before.unit) != _plain(after.unit):
            yield Loss(f"{path}.units", "changed to fit")
        yield from _compare(f"{path}.quality", before.quality, after.quality, held)
        if not math.isclose(before.skew_s, after.skew_s, abs_tol=_ROUNDING_S):
            yield from _compare(f"{path}.skew_s", before.skew_s, after.skew_s or None, held)
    if changes:
        yield Loss(f"{path}.leads", ", ".join(changes))
    for name in ("rate_hz", "label", "kind", "fiducial"):
        yield from _compare(f"{path}.{name}", getattr(old, name), getattr(new, name), held)
    # A format that gives each lead its own range stores no samples before the earliest lead starts.
    skipped = round((new.start_s - old.start_s) * old.rate_hz)
    if (
        0 < skipped < old.num_samples
        and old.missing is not None
        and old.window(0, skipped).gaps == [(0, skipped)]
    ):
        old = old.window(skipped, old.num_samples)
    if new.num_samples != old.num_samples:
        kept_s = f"{new.duration_s:g} of {old.duration_s:g} s kept"
        how = kept_s if new.num_samples < old.num_samples else "the end is filled up"
        yield Loss(f"{path}.num_samples", f"{old.num_samples} became {new.num_samples}: {how}")
    for name in ("start_s", "qrs_zones"):
        yield from _compare(f"{path}.{name}", getattr(old, name), getattr(new, name), held)
    yield from _compare_samples(path, old, new, pairs)


def _plain(unit: str) -> str:
    return unit.replace("[", "").replace("]", "")


def _paired_rows(old: Waveform, new: Waveform) -> list[tuple[int, int]]:
    """Match rows by name where all names survive; else by order, as writers keep the first usable rows."""
    if Counter(new.leads) <= Counter(old.leads):
        rows: dict[str, list[int]] = {}
        for row, lead in enumerate(old.leads):
            rows.setdefault(lead, []).append(row)
        return [(rows[lead].pop(0), new_row) for new_row, lead in enumerate(new.leads)]
    usable = [row for row, channel in enumerate(old.channels) if channel.gain_uv is not None]
    if len(usable) < len(new.channels):
        usable = list(range(len(old.channels)))
    return list(zip(usable, range(len(new.channels)), strict=False))


def _values(waveform: Waveform, rows: list[int], counts: Counts) -> np.ndarray[Any, Any]:
    """Microvolts, or a channel's own unit, or bare counts where it has none."""
    gains, baselines = _calibration(waveform, rows)
    return scaled(counts, gains, baselines, waveform.missing)


def _calibration(waveform: Waveform, rows: list[int]) -> tuple[list[float], list[float]]:
    channels = [waveform.channels[row] for row in rows]
    return [c._step for c in channels], [c.baseline for c in channels]


def _blocks_to_compare(
    old: Waveform, old_rows: list[int], new: Waveform, new_rows: list[int]
) -> Iterator[tuple[Counts, Counts]]:
    """Yield counts from both, leaving out what cannot differ, so that a long recording is seldom read."""
    common = min(old.num_samples, new.num_samples)
    before, after = (
        w._samples.rows(rows).window(0, common) for w, rows in ((old, old_rows), (new, new_rows))
    )
    alike = np.allclose(_calibration(old, old_rows), _calibration(new, new_rows), 1e-14, 0)
    markers = {old.missing, new.missing} - {None} if old.missing != new.missing else set()
    if before.is_same(after):
        if alike and not markers:
            return
        extremes = before.extremes(old.missing)
        if not any(row.has_missing for row in extremes) and new.missing in (None, old.missing):
            # Two straight lines are farthest apart at an end.
            ends = np.array([[row.low or 0, row.high or 0] for row in extremes], np.int64).reshape(-1, 2)
            yield ends, ends
            return
    for one, other in zip(before.blocks("comparing"), after.blocks(), strict=True):
        if not (alike and np.array_equal(one, other)) or any((one == marker).any() for marker in markers):
            yield one, other


def _compare_samples(path: str, old: Waveform, new: Waveform, pairs: list[tuple[int, int]]) -> Iterator[Loss]:
    old_rows, new_rows = [row for row, _ in pairs], [row for _, row in pairs]
    largest, filled, blanked = 0.0, 0, 0
    for one, other in _blocks_to_compare(old, old_rows, new, new_rows) if pairs else ():
        before, after = _values(old, old_rows, one), _values(new, new_rows, other)
        was_missing, is_missing = np.isnan(before), np.isnan(after)
        filled += int((was_missing & ~is_missing).sum())
        blanked += int((is_missing & ~was_missing).sum())
        error = np.abs(before - after)
        largest = max(largest, float(error[error > _ROUNDING_UV + 1e-14 * np.abs(before)].max(initial=0)))
    if largest:
        yield Loss(f"{path}.samples", f"changed by up to {largest:.3g} uV")
    if filled:
        yield Loss(f"{path}.missing", f"{filled} missing samples became 0 uV")
    if blanked:
        yield Loss(f"{path}.digital", f"{blanked} samples became missing")
