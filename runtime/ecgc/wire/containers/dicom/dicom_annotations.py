"""This codec turns the items of DICOM's Waveform Annotation Sequence (PS3.3 C.10.10) into marks, and back.

One item can refer to several groups, leads and points in time, and gives a mark for each of them. An item has
either a code or a text, so a mark that has both is two items at one place. The spec says what the codes mean.
"""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ecgc.model.limits import check_expansion
from ecgc.wire.binding.signals import Signal
from ecgc.wire.containers.dicom.references import Target, is_median, pair, targets
from ecgc.wire.log import Warn
from ecgc.wire.subfields.times import Moment, TimeText

_DATE_TIME, _ZONE = TimeText("YYYYMMDD[hhmmss.f]"), TimeText("+hhmm")
_VERSIONS = {"SCPECG": "1.3"}
"""These schemes must be named with their version."""
_OWN_SCHEME, _NO_KIND = "99ECGC", "mark"
"""A scheme that starts with 99 is private. In this one, the code is the kind of a mark."""
_FIRST_BEAT_GROUP, _MAX_GROUP, _MAX_POSITION = 100, 0xFFFF, 0xFFFFFFFF
_MARK_BYTES, _POSITION_BYTES = 200, 4


@dataclass(slots=True)
class Concept:
    """A row of a spec's table of codes."""

    scheme: str
    code: str
    meaning: str
    name: str
    """What the record calls it: the kind of a mark, or the field of a measurement."""


@dataclass(slots=True)
class Kind(Concept):
    """A row of the table of marks."""

    label: str | None
    """Of several codes for one kind, this one is written for a mark with this label."""


@dataclass(slots=True, kw_only=True)
class Item:
    """One item of the sequence."""

    channels: list[int] = field(default_factory=list)
    scheme: str | None = None
    version: str | None = None
    code: str | None = None
    meaning: str | None = None
    text: str | None = None
    number: float | None = None
    unit: str | None = None
    range: str | None = None
    positions: list[int] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    moments: list[str] = field(default_factory=list)
    group: int | None = None


@dataclass(slots=True)
class Mark:
    """One place on one waveform. The fields are those of an `Annotation`."""

    sample: int
    stop: int | None = None
    waveform: int = 0
    lead: str | None = None
    kind: str | None = None
    label: str | None = None
    text: str | None = None
    group: int | None = None


def decode(
    items: list[Item],
    *,
    groups: list[Signal],
    kinds: list[Kind],
    median_groups: list[int],
    started: str | None,
    zone: str | None,
    warn: Warn,
) -> list[Mark]:
    """Return a mark for each place that an item refers to.

    Args:
        groups: The multiplex groups, with their roles.
        kinds: The codes of marks.
        median_groups: The annotation groups whose wave boundaries are the median beat's, and so are no marks.
        started, zone: The Acquisition DateTime, and the zone of a time that states none.
    """
    if not items:
        return []
    by_code = {concept.code: concept.name for concept in kinds}
    left_out = set(map(id, median_boundaries(items, median_groups)))
    fresh_groups = _unused_groups(item.group for item in items)
    marks: list[Mark] = []
    made: list[Mark] = []
    unplaced, stored, previous = 0, 0, None
    for item in items:
        if previous and item.text and _is_text_of(item, previous):
            for mark in made:
                mark.text = item.text
            previous = None
        elif id(item) not in left_out:
            referred = targets(item.channels, groups)
            if item.number is not None:  # what was measured on the median is a measurement and no mark
                referred = [target for target in referred if not is_median(target[0])]
            if len(referred) > 1:
                points = len(item.positions or item.seconds or item.moments)
                stored += _POSITION_BYTES * (points + len(referred))
                check_expansion(stored, _MARK_BYTES * (len(marks) + points * len(referred)))
            made, previous = _marks(item, referred, by_code, (started, zone)), item
            if item.group is None and made[1:]:
                group = next(fresh_groups)
                for mark in made:
                    mark.group = group
            marks += made
            unplaced += not made and item.number is None
    if unplaced:
        warn(f"{unplaced} of the annotations refer to a channel or time that the file does not have")
    return marks


def median_boundaries(items: list[Item], median_groups: list[int]) -> list[Item]:
    """Return the wave boundaries that are the median beat's by their annotation group.

    Where the group that follows these has boundaries too, spelled alike, the numbers just count the beats.
    """
    following = next(number for number in itertools.count(1) if number not in median_groups)
    near = [item for item in items if item.group in median_groups or item.group == following]
    near = [item for item in near if item.number is None and _is_boundary(item.code)]
    counted = {bool(item.positions) for item in near if item.group == following}
    return [item for item in near if bool(item.positions) not in counted]


def _is_boundary(code: str | None) -> bool:
    """SCP-ECG's codes are the clauses of its chapter 5, and those of points in time are all boundaries."""
    return code is not None and code.startswith("5.")


def _unused_groups(used: Iterator[int | None]) -> Iterator[int]:
    taken = set(used)
    yield from (number for number in itertools.count(_FIRST_BEAT_GROUP) if number not in taken)


def _place(item: Item) -> tuple[object, ...]:
    return item.channels, item.range, item.positions, item.seconds, item.moments, item.group


def _is_text_of(item: Item, coded: Item) -> bool:
    is_bare_code = coded.code is not None and coded.text is None and coded.number is None
    return is_bare_code and item.code is None and _place(item) == _place(coded)


def _marks(
    item: Item, referred: list[Target], kinds: dict[str, str], origin: tuple[str | None, str | None]
) -> list[Mark]:
    kind, label, text = kinds.get(item.code or ""), item.meaning, item.text
    if item.scheme == _OWN_SCHEME:
        kind = None if item.code == _NO_KIND else item.code
        label = label if kind or label != _NO_KIND else None
    if item.number is not None:
        text = text or f"{item.number:.15g} {item.unit or ''}".strip()
    marks, inside = [], []
    for group, lead in referred:
        for sample, stop in _spans(item, group, origin):
            marks.append(mark := Mark(sample, stop, group.rank, lead, kind, label, text, item.group))
            if item.moments and 0 <= sample < group.num_samples:
                inside.append(mark)
    # Groups that follow one another do not all cover a moment that refers to them all.
    return inside if inside and referred[1:] else marks


def _spans(item: Item, group: Signal, origin: tuple[str | None, str | None]) -> list[tuple[int, int | None]]:
    """Sample positions count from 1, and a segment includes the sample at its end."""
    if item.positions:
        if item.range == "POINT" and len(item.positions) == 1:
            return [(item.positions[0] - 1, None)]
        starts, stops = [position - 1 for position in item.positions], item.positions
    else:
        seconds = item.seconds or [at - group.start_s for at in _since(item.moments, *origin)]
        if not all(abs(at * group.rate_hz) <= _MAX_POSITION for at in seconds):
            return []
        starts = stops = [round(at * group.rate_hz) for at in seconds]
    match item.range:
        case "SEGMENT" | "MULTISEGMENT":
            return list(zip(starts[::2], [*stops[1::2], None], strict=False))
        case "BEGIN":
            return [(start, max(group.num_samples, start + 1)) for start in starts]
        case "END":
            return [(0, stop) for stop in stops]
    return [(start, None) for start in starts]


def _since(moments: Sequence[str], started: str | None, zone_text: str | None) -> list[float]:
    """Return the seconds from the start of the acquisition, or nothing if any time is not known."""
    start, *others = (_DATE_TIME.read(text, _ignore) for text in (started, *moments))
    zone = (
        _ZONE.read(zone_text, _ignore).utc_offset_min
        if start.utc_offset_min is None
        else start.utc_offset_min
    )
    origin, *times = (_local(moment, zone) for moment in (start, *others))
    found = [(time - origin).total_seconds() for time in times if time and origin]
    return found if len(found) == len(times) else []


def _ignore(reason: str) -> None:
    """A time that cannot be read places no mark, which is reported once for all."""


def _local(moment: Moment, zone: int | None) -> datetime.timedelta | None:
    """Return the time since the calendar began, which cannot overflow."""
    if moment.date is None or moment.time is None:
        return None
    ahead_min = 0 if zone is None or moment.utc_offset_min is None else moment.utc_offset_min - zone
    elapsed = datetime.datetime.combine(moment.date, moment.time) - datetime.datetime.min
    return elapsed - datetime.timedelta(minutes=ahead_min)


def encode(
    marks: list[Mark], *, groups: list[Signal], kinds: list[Kind], median_groups: list[int]
) -> list[Item]:
    """Return the items for these marks. Those of a waveform that is not among the groups are left out."""
    by_rank = {group.rank: group for group in groups}
    by_name = {(concept.name, None): concept for concept in reversed(kinds)}
    by_label = {(concept.name, concept.label): concept for concept in kinds if concept.label}
    items: list[Item] = []
    for mark in marks:
        positions = [mark.sample + 1] if mark.stop is None else [mark.sample + 1, mark.stop]
        if mark.waveform not in by_rank or mark.sample < 0 or not 0 <= positions[-1] <= _MAX_POSITION:
            continue
        item = Item(
            channels=pair(by_rank[mark.waveform], mark.lead),
            range="POINT" if mark.stop is None else "SEGMENT",
            positions=positions,
            group=mark.group if mark.group is not None and 0 <= mark.group <= _MAX_GROUP else None,
        )
        text = mark.text if mark.text and mark.text.strip() else None
        if mark.kind or mark.label or not text:
            name = mark.kind or _NO_KIND
            concept = by_label.get((name, mark.label or "")) or by_name.get((name, None))
            items.append(coded(item, concept or Concept(_OWN_SCHEME, name, name, name), mark.label))
        elif items and _is_text_of(item, items[-1]):  # it must not be taken for the text of the one before
            item.range = f"MULTI{item.range}"
        if text:
            items.append(replace(item, text=text))
    return _clear_of_the_median(items, median_groups)


def size(text: str) -> int:
    """Return the bytes of a text in UTF-8, which is what validators hold against an element's limit."""
    return len(text.encode(errors="replace"))


def fits_a_code(code: str | None, scheme: str | None, meaning: str) -> bool:
    """Say whether a code item can hold these without cutting any."""
    return bool(code and scheme and size(scheme) <= 16 and 0 < size(meaning.strip()) <= 64)


def coded(item: Item, concept: Concept, label: str | None) -> Item:
    """Return the item with a code. The label, if there is one, is the code's meaning."""
    meaning = label if label and label.strip() else concept.meaning
    version = _VERSIONS.get(concept.scheme)
    return replace(item, scheme=concept.scheme, version=version, code=concept.code, meaning=meaning)


def _clear_of_the_median(items: list[Item], median_groups: list[int]) -> list[Item]:
    """Renumber the groups whose boundaries would be read as those of the median beat."""
    fresh = _unused_groups(item.group for item in items)
    clashing = dict.fromkeys(item.group for item in median_boundaries(items, median_groups))
    numbers = {group: next(fresh) for group in clashing}
    for item in items if numbers else ():
        item.group = numbers.get(item.group, item.group)
    return items
