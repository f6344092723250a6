"""This module turns marks that lie within one another into a flat list of annotations, and back.

A mark and its parts become annotations of one `group`. A wave of which only one end is known becomes a point
of a kind like `t_offset`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ecgc.model import Annotation, Lead
from ecgc.wire.binding.values import MAX_EXACT_INTEGER
from ecgc.wire.serieswise.parts import Group, Mark, leads_of, with_parts

WAVES = {f"{wave}_wave": wave for wave in "pqrstu"} | {"qrs_complex": "qrs", "qrst_complex": "qrst"}
"""These are the kinds of wave, each with the word that starts the kinds of its ends."""
_ONSETS = {f"{word}_onset": kind for kind, word in WAVES.items()}
_OFFSETS = {f"{word}_offset": kind for kind, word in WAVES.items()}
_PEAK = "peak"
_BEAT_PLACES = ("r_wave", "qrs_complex", "qrst_complex", "q_wave")
"""A beat without a time of its own lies at the first of these that it has."""


def _first_s(mark: Mark) -> float | None:
    """A file with one field for both gives an instant that is also the onset."""
    times = (mark.instant_s, mark.onset_s, mark.offset_s)
    return next((time for time in times if time is not None), None)


def _place_by_parts(mark: Mark) -> tuple[float | None, list[str]]:
    """Return the time that a container has from its parts, and the leads that they all share."""
    timed = [part for part in with_parts(mark.parts) if part.has_time]
    shared = {tuple(leads_of(part)) for part in timed}
    for kind in _BEAT_PLACES if mark.is_beat else ():
        waves = (part for part in with_parts(mark.parts) if part.kind == kind)
        if found := [part for part in with_parts(waves) if part.has_time]:
            timed = found
            break
    times = (time for time in map(_first_s, timed) if time is not None)
    return min(times, default=None), list(shared.pop()) if len(shared) == 1 else []


# Reading


def annotations_of(
    marks: Iterable[Mark], groups: Sequence[Group], numbers: Iterator[int]
) -> list[Annotation]:
    """Put each mark on one of a series' groups. `numbers` gives those of the annotations' groups."""
    found: list[Annotation] = []

    def add(mark: Mark, number: int | None) -> None:
        if (mark.parts and (number is None or mark.is_beat)) or (number is None and mark.further_leads):
            is_placed = any(each.has_time for each in with_parts([mark]))
            number = next(numbers) if is_placed else None
        if not mark.only_boundary:
            found.extend(_annotations(mark, groups, number))
        for part in mark.parts:
            add(part, number)

    for mark in marks:
        add(mark, None)
    return found


def _annotations(mark: Mark, groups: Sequence[Group], number: int | None) -> Iterator[Annotation]:
    start_s, leads = _first_s(mark), leads_of(mark)
    if start_s is None and (mark.kind or mark.label or mark.text):
        start_s, shared = _place_by_parts(mark)
        leads = leads or shared
    if start_s is None:
        return
    kind, stop_s = mark.kind, None if mark.onset_s is None else mark.offset_s
    if kind and mark.instant_s is None and stop_s is None:
        if mark.offset_s is not None:
            kind = f"{WAVES.get(kind, kind)}_offset"
        elif mark.onset_s is not None and kind in WAVES:
            kind = f"{WAVES[kind]}_onset"
    for lead in leads or (None,):
        group = _group_at(start_s, lead, groups)
        sample = _sample(start_s, group)
        if sample is not None:
            yield Annotation(
                sample,
                mark.label,
                kind=kind,
                stop=None if stop_s is None else _sample(stop_s, group),
                group=number,
                lead=lead,
                text=mark.text,
                waveform=group.rank,
            )


def _sample(time_s: float, group: Group) -> int | None:
    position = (time_s - group.start_s) * group.rate_hz
    return round(position) if abs(position) < MAX_EXACT_INTEGER else None


def _group_at(time_s: float, lead: str | None, groups: Sequence[Group]) -> Group:
    """Return the first group that was being recorded then, and best of all has the lead."""

    def fitness(group: Group) -> tuple[bool, bool]:
        is_running = 0 <= (time_s - group.start_s) * group.rate_hz < group.num_samples
        return is_running, lead is not None and Lead(lead) in map(Lead, group.leads)

    return max(groups, key=fitness) if groups[1:] else groups[0]


# Writing


def marks_of(annotations: Iterable[Annotation], start_s: float, rate_hz: float) -> list[Mark]:
    """Return the marks for one waveform, whose first sample lies so many seconds into its series."""
    families: dict[object, list[Annotation]] = {}
    for index, annotation in enumerate(annotations):
        families.setdefault((index,) if annotation.group is None else annotation.group, []).append(annotation)
    marks = []
    for family in families.values():
        by_place: dict[object, Mark] = {}
        for index, each in enumerate(family):
            mark = _mark(each, start_s, rate_hz)
            same = by_place.setdefault(each.replace(lead=None) if each.lead and family[1:] else index, mark)
            if same is not mark:
                same.further_leads.append(each.lead)
        marks.append(_nested(list(by_place.values())))
    return marks


def _mark(annotation: Annotation, start_s: float, rate_hz: float) -> Mark:
    kind, time_s = annotation.kind or "", round(start_s + annotation.sample / rate_hz, 9)
    mark = Mark(kind=annotation.kind, label=annotation.label, text=annotation.text, lead=annotation.lead)
    if annotation.stop is not None:
        mark.onset_s, mark.offset_s = time_s, round(start_s + annotation.stop / rate_hz, 9)
    elif kind.endswith("_offset") and kind != "_offset":
        mark.kind, mark.offset_s = _OFFSETS.get(kind, kind.removesuffix("_offset")), time_s
    elif kind in WAVES or kind == _PEAK or mark.is_beat:
        mark.instant_s = time_s
    else:
        mark.kind, mark.onset_s = _ONSETS.get(kind, mark.kind), time_s
    return mark


def _nested(family: list[Mark]) -> Mark:
    """Put each peak into the wave before it, and all into their one beat, or else a bare container."""
    outer: list[Mark] = []
    for mark in family:
        is_its_peak = mark.kind == _PEAK and outer and outer[-1].kind in WAVES
        (outer[-1].parts if is_its_peak and outer[-1].lead in (None, mark.lead) else outer).append(mark)
    beats = [mark for mark in outer if mark.is_beat]
    # A part that states no lead takes on that of its container.
    has_beat = len(beats) == 1 and not (beats[0].lead and not all(mark.lead for mark in family))
    container = beats[0] if has_beat else Mark()
    container.parts = [
        _without_time_of_parts(mark) if container.lead in (None, mark.lead) else mark
        for mark in outer
        if mark is not container
    ]
    return _without_time_of_parts(container) if has_beat or outer[1:] else container.parts[0]


def _without_time_of_parts(mark: Mark) -> Mark:
    """A container need not say where it lies if its parts do."""
    if (
        mark.parts
        and mark.instant_s is not None
        and _place_by_parts(mark) == (mark.instant_s, leads_of(mark))
    ):
        return replace(mark, instant_s=None, lead=None, further_leads=[])
    return mark
