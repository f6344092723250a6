"""This module finds the boundaries of a median beat's waves in its marks, and makes marks for them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from ecgc.model import Lead, Measurements
from ecgc.wire.serieswise.parts import Mark, leads_of, with_parts

BOUNDARIES: Mapping[str, tuple[str | None, str]] = {
    "p_wave": ("p_onset_ms", "p_offset_ms"),
    "qrs_complex": ("qrs_onset_ms", "qrs_offset_ms"),
    "t_wave": ("t_onset_ms", "t_offset_ms"),
    "qrst_complex": ("qrs_onset_ms", "t_offset_ms"),
    "q_wave": ("qrs_onset_ms", "q_offset_ms"),
    "r_wave": (None, "r_offset_ms"),
    "s_wave": (None, "s_offset_ms"),
}
"""These are the measurements that each wave's onset and offset are. The first wave to give one counts."""
_LONE_ENDS = {"p_wave": "onset_s", "q_wave": "onset_s", "s_wave": "offset_s", "t_wave": "offset_s"}

Boundary = tuple[Lead | None, str]


def _stating(marks: Sequence[Mark]) -> dict[Boundary, tuple[Mark, str]]:
    """Return for each boundary the mark that states it, and the field of the mark."""
    found: dict[Boundary, tuple[Mark, str]] = {}
    waves = [mark for mark in with_parts(marks) if mark.kind in BOUNDARIES]
    for kind, names in BOUNDARIES.items():
        for mark in (mark for mark in waves if mark.kind == kind):
            for name, end in zip(names, ("onset_s", "offset_s"), strict=True):
                if name and getattr(mark, end) is not None:
                    for lead in leads_of(mark) or (None,):
                        found.setdefault((Lead(lead) if lead else None, name), (mark, end))
    return found


def boundaries_in(marks: Sequence[Mark], start_s: float) -> dict[Boundary, float]:
    """Return the boundaries in milliseconds from the first sample, which lies at `start_s`."""
    stated = _stating(marks).items()
    return {boundary: round(1000 * (getattr(mark, end) - start_s), 6) for boundary, (mark, end) in stated}


def with_boundaries(marks: list[Mark], measured: Measurements, start_s: float, rate_hz: float) -> list[Mark]:
    """Put a mark for each measured wave before the others, unless those state it already."""
    wanted = dict(reversed(list(_measured(measured))))
    # An annotation has only the nearest sample of the boundary that it was read with.
    for boundary, (mark, end) in _stating(marks).items():
        exact_s = start_s + wanted.get(boundary, math.inf) / 1000
        if abs(exact_s - getattr(mark, end)) * rate_hz < 1:
            samples = {round((time_s - start_s) * rate_hz) for time_s in (exact_s, getattr(mark, end))}
            if len(samples) == 1:
                setattr(mark, end, exact_s)
    stated, added = boundaries_in(marks, start_s), []
    for lead in (None, *dict.fromkeys(each.lead for each in measured.leads)):
        for kind, names in BOUNDARIES.items():
            ends = [wanted.pop((lead, name), None) if name else None for name in names]
            if any(
                ms is not None and ms != stated.get((lead, name or ""))
                for name, ms in zip(names, ends, strict=True)
            ):
                onset_s, offset_s = (None if ms is None else start_s + ms / 1000 for ms in ends)
                added.append(
                    Mark(kind=kind, lead=lead, onset_s=onset_s, offset_s=offset_s, only_boundary=True)
                )
    return [*added, *marks]


def _measured(measured: Measurements) -> Iterator[tuple[Boundary, float]]:
    names = {name for names in BOUNDARIES.values() for name in names if name}
    for lead, values in ((None, measured), *((each.lead, each) for each in measured.leads)):
        yield from (((lead, name), ms) for name in names if (ms := getattr(values, name, None)) is not None)


def settle_sides(marks: Sequence[Mark]) -> None:
    """Decide which end of its wave each mark is, by their order in each lead.

    Of two points of a wave, the earlier is its onset. A lone point of P is its onset and one of T its offset,
    and those of Q and S are the ends of the QRS complex. Points that make no sense so become mere instants.
    """
    points: dict[tuple[str | None, str | None], list[tuple[float, Mark]]] = {}
    for mark in marks:
        if mark.kind in BOUNDARIES and mark.onset_s is not None and mark.offset_s is None:
            points.setdefault((mark.lead, mark.kind), []).append((mark.onset_s, mark))
            mark.instant_s, mark.onset_s = mark.onset_s, None
    for (lead, kind), found in points.items():
        if kind == "p_wave" and (q_points := points.get((lead, "q_wave"))):
            found = [point for point in found if point[0] <= q_points[0][0]]
        ends = sorted(found, key=lambda point: point[0])
        if len(ends) == 2 and ends[0][0] < ends[1][0]:
            sides: tuple[str, ...] = ("onset_s", "offset_s")
        else:
            sides = (_LONE_ENDS[kind],) if len(ends) == 1 and kind in _LONE_ENDS else ()
        for side, (time_s, mark) in zip(sides, ends, strict=False):
            setattr(mark, side, time_s)
            mark.instant_s = None
            mark.kind = "qrs_complex" if kind in ("q_wave", "s_wave") and not ends[1:] else kind


def moved_boundaries(measured: Measurements, shift_ms: float) -> Measurements:
    """Return the measurements with each boundary over all leads so much later."""
    ends = (pair for pair in measured._given() if pair[0].endswith(("_onset_ms", "_offset_ms")))
    return measured.replace(**{name: round(ms + shift_ms, 6) for name, ms in ends}) if shift_ms else measured
