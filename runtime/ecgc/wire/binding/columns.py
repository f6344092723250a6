"""This module joins groups of leads that were recorded in turn into one waveform, and splits it for writing.

Such a group is called a column, after its place on a 4x3 or 6x2 printout. A strip is a longer recording of a
few leads that goes with the columns. Both directions work on whole records, so a spec sees only the groups as
its file has them, and need not know about this.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ecgc.model import Annotation, Channel, Lead, Measurements, Record, Waveform, WaveformMeasurements
from ecgc.model.part import merged
from ecgc.model.samples import Counts
from ecgc.model.scaling import scaled
from ecgc.model.timeline import Piece, aligned, laid_out, moved, rest_s, with_waveforms

_MAX_GROUPS, _MAX_LEADS = 32, 32
# After a longer pause, further leads are another recording.
_MAX_GAP_S = 30
_MAX_OVERLAP = 0.25
_MIN_STRIP = 1.5
"""These two are multiples of a column's length."""
# A shorter hole in a lead is a dropout, and not the end of its column.
_MAX_DROPOUT_S = 0.5
_COLUMN_LABEL = "RHYTHM"

Span = tuple[int, int]


def on_one_timeline(record: Record) -> Record:
    """Shift channels by their skews, and join columns. Annotations and measurements follow."""
    record = aligned(record)
    while record.other_waveforms and (numbers := _belonging_together(_joinable(record))):
        record = _with_joined(record, numbers)
    return record


def in_columns(record: Record, *, move_marks: bool) -> Record:
    """Split each waveform that `on_one_timeline` would put together again. Its later columns become others.

    Args:
        move_marks: Put each annotation on the column in which it lies. Otherwise it counts from the first
            sample of the first, as suits a format that gives annotations a time but no waveform.
    """
    old = record.waveforms
    split = {number: parts for number, w in _joinable(record).items() if len(parts := columns_of(w)) > 1}
    if not split:
        return record
    new, places = [split[0][0] if 0 in split else old[0]], {0: [0]}
    # The median stays the second waveform, and a rhythm's further columns come before the other waveforms.
    for number in sorted(range(len(old)), key=lambda n: not (n == 1 and record.median is not None)):
        for part in split.get(number, [old[number]])[number == 0 :]:
            places.setdefault(number, []).append(len(new))
            new.append(part)

    def placed(mark: Annotation) -> Annotation:
        if mark.waveform not in places:
            return mark
        whole, numbers = old[mark.waveform], places[mark.waveform][: None if move_marks else 1]
        best = max(numbers, key=lambda n: _fitness(mark, new[n], _offset(new[n], whole.start_s)))
        return moved(mark, best, -_offset(new[best], whole.start_s))

    return with_waveforms(record, new).replace(
        annotations=map(placed, record.annotations),
        other_measurements=[
            measured.replace(waveform=places.get(measured.waveform, [measured.waveform])[0])
            for measured in record.other_measurements
        ],
    )


# Finding the columns


def _joinable(record: Record) -> dict[int, Waveform]:
    """Return the waveforms that may be columns or strips, by their numbers."""
    found = {
        number: waveform
        for number, waveform in enumerate(record.waveforms)
        if waveform and waveform.kind != "median" and not (number == 1 and record.median is not None)
    }
    return {} if len(found) > _MAX_GROUPS else found


def _has_distinct_leads(waveform: Waveform) -> bool:
    names = set(waveform.leads) - {"Unknown"}
    return len(names) == len(waveform.channels) <= _MAX_LEADS and all(
        c.replace(gain=1).gain_uv for c in waveform.channels
    )


def _end_s(waveform: Waveform) -> float:
    return waveform.start_s + waveform.duration_s


def _is_near(one: Waveform, other: Waveform) -> bool:
    return max(one.start_s - _end_s(other), other.start_s - _end_s(one)) <= _MAX_GAP_S


def _follows(later: Waveform, earlier: Waveform) -> bool:
    overlap_s = _end_s(earlier) - later.start_s
    shorter_s = min(earlier.duration_s, later.duration_s)
    return later.rate_hz == earlier.rate_hz and -_MAX_GAP_S <= overlap_s <= _MAX_OVERLAP * shorter_s


def _belonging_together(waveforms: Mapping[int, Waveform]) -> list[int]:
    """Return the columns that have the most leads between them, with their strips, in the order of time."""
    if len({waveform.start_s for waveform in waveforms.values()}) < 2:
        return []
    usable = {number: w for number, w in waveforms.items() if _has_distinct_leads(w)}
    order = sorted(usable, key=lambda number: (usable[number].start_s, usable[number].num_samples))
    best, best_leads = list[int](), set[Lead]()
    for place, first in enumerate(order):
        chain, leads = [first], set(usable[first].leads)
        for number in order[place + 1 :]:
            if _follows(usable[number], usable[chain[-1]]) and leads.isdisjoint(usable[number].leads):
                chain.append(number)
                leads.update(usable[number].leads)
        if chain[1:] and len(leads) > len(best_leads):
            best, best_leads = chain, leads
    columns = [usable[number] for number in best]
    for number in order if best else ():
        strip = usable[number]
        if number not in best and _is_strip(strip, columns) and _agree([*(usable[n] for n in best), strip]):
            best.append(number)
    return [number for number in order if number in best]


def _is_strip(waveform: Waveform, columns: Sequence[Waveform]) -> bool:
    return (
        waveform.rate_hz == columns[0].rate_hz
        and waveform.num_samples >= _MIN_STRIP * min(column.num_samples for column in columns)
        and 2 * len(waveform.channels) <= sum(len(column.channels) for column in columns)
        and any(_is_near(waveform, column) for column in columns)
    )


def _agree(parts: Sequence[Waveform]) -> bool:
    """Say whether a lead that is in several parts has one calibration, and one count at each time."""
    for (channel, piece), (other_channel, other) in combinations(_pieces(parts), 2):
        if piece.row == other.row:
            ours, theirs = _overlap(piece, other)
            differ = (ours != theirs) & (ours != piece.missing) & (theirs != other.missing)
            if channel != other_channel or differ.any():
                return False
    return True


def _overlap(one: Piece, other: Piece) -> tuple[Counts, Counts]:
    ours, theirs = (piece.counts[max(one.start, other.start) - piece.start :] for piece in (one, other))
    return ours[: len(theirs)], theirs[: len(ours)]


def _is_repeated(short: tuple[Channel, Piece], long: tuple[Channel, Piece]) -> bool:
    """Say whether a longer piece of the same lead has all these voltages, to within a count of either."""
    (channel, piece), (other_channel, other) = short, long
    if piece.row != other.row or len(piece.counts) >= len(other.counts) or piece.start < other.start:
        return False
    ours, theirs = (
        scaled(counts[None], [each.gain_uv or math.nan], [each.baseline], missing)[0]
        for counts, each, missing in zip(
            _overlap(piece, other), (channel, other_channel), (piece.missing, other.missing), strict=True
        )
    )
    step = max(abs(channel._step), abs(other_channel._step))
    is_same = np.isnan(ours) | (np.abs(ours - theirs) < 0.999 * step)
    return channel != other_channel and len(ours) == len(piece.counts) and bool(is_same.all())


# Joining


def _offset(part: Waveform, start_s: float) -> int:
    return round((part.start_s - start_s) * part.rate_hz)


def _lead_order(parts: Sequence[Waveform]) -> list[Lead]:
    """Return the leads in the order of the parts. One that a strip repeats has its place in its column."""
    homes = {
        lead: part for part in sorted(parts, key=lambda part: part.num_samples)[::-1] for lead in part.leads
    }
    return [lead for part in parts for lead in part.leads if homes[lead] is part]


def _pieces(parts: Sequence[Waveform]) -> list[tuple[Channel, Piece]]:
    """Place each row on the time axis of the earliest part. What is left of its start becomes its skew."""
    start_s, order, placed = min(part.start_s for part in parts), _lead_order(parts), []
    for part in parts:
        offset = _offset(part, start_s)
        late_s = rest_s(part.start_s - start_s, offset, part.rate_hz)
        for channel, counts in zip(part.channels, part.digital, strict=True):
            piece = Piece(order.index(channel.lead), offset, counts, part.missing)
            placed.append((channel.replace(skew_s=channel.skew_s + late_s), piece))
    # A column and its strip may have been given different gains.
    repeated = Counter(piece.row for _, piece in placed)
    longer = [each for each in placed if repeated[each[1].row] > 1]
    return [each for each in placed if not any(_is_repeated(each, other) for other in longer)]


def _joined(parts: Sequence[Waveform]) -> Waveform:
    placed = _pieces(parts)
    channels = {piece.row: channel for channel, piece in placed}
    digital, missing = laid_out([piece for _, piece in placed], len(channels))
    zones = (zone.shifted(_offset(part, parts[0].start_s)) for part in parts for zone in part.qrs_zones)
    return parts[0].replace(
        digital=digital,
        channels=[channels[row] for row in sorted(channels)],
        missing=missing,
        kind="rhythm",
        qrs_zones=sorted(dict.fromkeys(zones), key=lambda zone: zone.fiducial or 0),
    )


def _with_joined(record: Record, numbers: list[int]) -> Record:
    old = record.waveforms
    whole, home = _joined([old[number] for number in numbers]), min(numbers)
    kept = [number for number in range(len(old)) if number == home or number not in numbers]
    new = {number: whole if number == home else old[number] for number in kept}
    # A strip that differs from its column stays apart, but the leads of the columns are the rhythm.
    if home and len(whole.channels) > len(old[0].channels) and _is_near(whole, old[0]):
        kept[kept.index(home)], kept[0] = 0, home
        new[0] = old[0].replace(kind="rhythm")
    new[kept[0]] = new[kept[0]].replace(label=None, kind=None)
    ranks = {number: kept.index(home if number in numbers else number) for number in range(len(old))}
    offsets = {number: _offset(old[number], whole.start_s) for number in numbers}
    marks = [
        moved(mark, ranks.get(mark.waveform, mark.waveform), offsets.get(mark.waveform, 0))
        for mark in record.annotations
    ]
    record = with_waveforms(record, [new[number] for number in kept]).replace(annotations=marks)
    return _with_measurements_renumbered(record, ranks)


def _with_measurements_renumbered(record: Record, ranks: Mapping[int, int]) -> Record:
    """What was measured in any column of the rhythm is the record's own, unless that has another value."""
    if not record.other_measurements:
        return record
    names = [field.name for field in fields(Measurements)]
    own = WaveformMeasurements(waveform=0, **{name: getattr(record.measurements, name) for name in names})
    others = (m.replace(waveform=ranks.get(m.waveform, m.waveform)) for m in record.other_measurements)
    rest: list[WaveformMeasurements] = []
    for measured in others:
        if measured.waveform:
            rest.append(measured)
        # A file may state one value for all the columns.
        elif news := {name: value for name, value in measured._given() if value != getattr(own, name)}:
            own, *apart = merged((own, WaveformMeasurements(waveform=0, **news)), "waveform")
            rest += apart
    main = Measurements(**{name: getattr(own, name) for name in names})
    return record.replace(measurements=main, other_measurements=rest)


# Splitting


def columns_of(waveform: Waveform) -> list[Waveform]:
    """Return the columns and strips of a waveform, or nothing if it was not recorded that way."""
    if waveform.missing is None or waveform._samples.is_long:
        return []
    rows_by_span: dict[Span, list[int]] = {}
    for row, counts in enumerate(waveform.digital):
        for span in _spans(counts != waveform.missing, round(_MAX_DROPOUT_S * waveform.rate_hz)):
            rows_by_span.setdefault(span, []).append(row)
    rows, ends = {row for rows in rows_by_span.values() for row in rows}, sum(rows_by_span, ())
    is_complete = len(rows) == len(waveform.channels) and {0, waveform.num_samples} <= set(ends)
    if not (is_complete and 1 < len(rows_by_span) <= _MAX_GROUPS):
        return []
    parts = _cut(waveform, rows_by_span)
    if _lead_order(parts) != waveform.leads:
        parts = _cut(waveform, _with_strips_in_columns(rows_by_span))
    return parts if len(_belonging_together(dict(enumerate(parts)))) == len(parts) else []


def _spans(present: NDArray[np.bool_], max_dropout: int) -> list[Span]:
    edges = np.flatnonzero(np.diff(present, prepend=False, append=False))
    is_kept = np.ones(len(edges), bool)
    is_kept[1:-1] = np.repeat(edges[2::2] - edges[1:-1:2] > max_dropout, 2)
    return [(start, stop) for start, stop in edges[is_kept].reshape(-1, 2).tolist()]


def _with_strips_in_columns(rows_by_span: Mapping[Span, list[int]]) -> dict[Span, list[int]]:
    """Repeat each lead of a strip in its neighbour's column, as carts do. That keeps the leads' order."""
    result = {span: list(rows) for span, rows in rows_by_span.items()}
    for strip, rows in rows_by_span.items():
        inside = [result[s] for s in result if s != strip and strip[0] <= s[0] and s[1] <= strip[1]]
        for row in rows:
            if beside := [column for column in inside if {row - 1, row + 1}.intersection(column)]:
                min(beside, key=len).append(row)
    return result


def _cut(waveform: Waveform, rows_by_span: Mapping[Span, list[int]]) -> list[Waveform]:
    parts: list[Waveform] = []
    for (start, stop), unordered in sorted(rows_by_span.items()):
        part, rows = waveform.window(start, stop), sorted(unordered)
        channels = [waveform.channels[row] for row in rows]
        # A skew that a whole later column shares is part of its start, which more formats can hold.
        skew_s, *others = {channel.skew_s for channel in channels}
        late_s = skew_s if start and not others and abs(skew_s) * waveform.rate_hz < 0.5 else 0
        parts.append(
            part.replace(
                digital=part._samples.rows(rows),
                channels=[channel.replace(skew_s=channel.skew_s - late_s) for channel in channels],
                start_s=round(part.start_s + late_s, 12),
                label=waveform.label or _COLUMN_LABEL,
                kind="rhythm",
            )
        )
    return parts


def _fitness(mark: Annotation, column: Waveform, offset: int) -> tuple[bool, bool, bool, int]:
    """A mark goes to a column that has its lead and all its samples, or else to the one just before it."""
    start, stop = mark.sample - offset, (mark.sample + 1 if mark.stop is None else mark.stop) - offset
    is_inside = start >= 0 and stop <= column.num_samples
    return start >= 0, is_inside, mark.lead in column.leads, -start
