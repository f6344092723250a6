"""This module makes one record of a file's series."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from ecgc.model import Annotation, Measurements, ReadError, Record, WaveformMeasurements
from ecgc.model.timeline import with_waveforms
from ecgc.wire.binding.signals import Signal
from ecgc.wire.log import Log
from ecgc.wire.serieswise.boundaries import boundaries_in, moved_boundaries, settle_sides
from ecgc.wire.serieswise.marks import annotations_of
from ecgc.wire.serieswise.parts import Group, Mark, Quantity, Series, first_exact, leads_of, seconds_between
from ecgc.wire.serieswise.quantities import Collector
from ecgc.wire.subfields.times import Moment


def _with_derived(series: Sequence[Series]) -> Iterator[Series]:
    for each in series:
        yield each
        yield from _with_derived(each.derived)


def groups_of(series: Sequence[Series]) -> list[Signal]:
    """Return the groups of all series, each with its role.

    The rhythm is in the first series that is no median. The median is derived from that one, or else stands
    alone: one that is derived from another series is never taken.
    """
    for each in series:
        each.kind = each.kind or "rhythm"
    main = next((each for each in series if each.kind == "rhythm" and each.groups), None)
    if main is None:
        raise ReadError("the file holds no waveform")
    main.groups[0].role = "rhythm"
    for each in _with_derived(series):
        each.groups = [group for group in each.groups if group.has_samples or group.role == "rhythm"]
        for group in each.groups:
            group.kind, group.label = each.kind, group.label or each.label
    for median in [each for each in (*main.derived, *series) if each.kind == "median" and each.groups][:1]:
        median.groups[0].role = "median"
    return [group for each in _with_derived(series) for group in each.groups]


def completed(record: Record, series: Sequence[Series], log: Log) -> Record:
    """Give a record that has the groups of these series their times, annotations and measurements."""
    main = next(each for each in series if each.groups and each.groups[0].role == "rhythm")
    acquisition = record.acquisition
    stated = Moment(date=acquisition.date, time=acquisition.time, utc_offset_min=acquisition.utc_offset_min)
    starts = [each for each in (main.groups[0].start, main.start, main.rough_start, stated) if each]
    origin = first_exact(*starts) or next((each for each in starts if each.date), stated)
    if origin is not stated:
        zones = (each.utc_offset_min for each in (origin, *starts) if each.utc_offset_min is not None)
        acquisition = acquisition.replace(
            date=origin.date, time=origin.time, utc_offset_min=next(zones, None)
        )
    reader = _Reader(record, origin, log)
    for each in sorted(series, key=lambda each: each is not main):
        reader.add(each, origin)
    if placeless := sum(collector.num_placeless for collector in reader.collectors.values()):
        reason = "were left out, as a record has no place for a second value or for one lead's in one beat"
        log.warn("", f"{placeless} of the measurements {reason}")
    measured = {rank: collector.fields() for rank, collector in reader.collectors.items()}
    return with_waveforms(record, reader.waveforms).replace(
        acquisition=acquisition,
        annotations=record.annotations + reader.annotations,
        measurements=Measurements(**measured.pop(0)),
        other_measurements=[
            *record.other_measurements,
            *(WaveformMeasurements(waveform=rank, **values) for rank, values in measured.items() if values),
        ],
        warnings=log.finish(),
    )


class _Reader:
    def __init__(self, record: Record, origin: Moment, log: Log) -> None:
        self.origin, self.warn, self.numbers = origin, log.at(""), itertools.count()
        self.waveforms, self.annotations = list(record.waveforms), list[Annotation]()
        self.collectors = {0: Collector(self.warn)}
        """The rhythm and the median share the first."""
        self.collectors[0].add_measurements(record.measurements)

    def add(self, series: Series, outer_start: Moment | None) -> None:
        first = series.groups[0].start if series.groups else None
        start = first_exact(series.start, first, series.rough_start, outer_start)
        if series.groups:
            self.place_groups(series, start)
            _settle(series.marks, start, None, {lead for group in series.groups for lead in group.leads})
            if series.unsided:
                settle_sides(series.marks)
            self.annotations += annotations_of(series.marks, series.groups, self.numbers)
            self.collect(series, series.groups[0])
        for derived in series.derived:
            self.add(derived, start)

    def place_groups(self, series: Series, start: Moment | None) -> None:
        """Make each group's `start_s` count from the series' start, and its waveform's from the record's."""
        # A median beat stands for many moments, so it keeps a time axis of its own.
        late_s = 0 if series.kind == "median" else seconds_between(self.origin, start) or 0
        for group in series.groups:
            within_s = seconds_between(start, group.start)
            shift_s = late_s + (0 if within_s is None else within_s - group.start_s)
            group.start_s = group.start_s if within_s is None else within_s
            if shift_s:
                waveform = self.waveforms[group.rank]
                self.waveforms[group.rank] = waveform.replace(start_s=round(waveform.start_s + shift_s, 9))

    def collect(self, series: Series, group: Group) -> None:
        collector = self.collectors.setdefault(
            group.rank if group.role == "other" else 0, Collector(self.warn)
        )
        for quantity in series.quantities:
            _settle_leads(quantity, None, set(group.leads))
        collector.add_measurements(moved_boundaries(series.measurements, -1000 * group.start_s))
        collector.add_quantities(series.quantities)
        collector.add_marks(series.marks, is_median=series.kind == "median")
        if series.kind == "median":
            for (lead, name), value in boundaries_in(series.marks, group.start_s).items():
                collector.add_boundary(lead, name, value)


def _settle(marks: Sequence[Mark], start: Moment | None, outer: Mark | None, all_leads: set[str]) -> None:
    """Give each mark its times in seconds, and the leads of the mark around it if it has none."""
    for mark in marks:
        if mark.instant or mark.onset or mark.offset:
            for name in ("instant", "onset", "offset"):
                if getattr(mark, f"{name}_s") is None:
                    setattr(mark, f"{name}_s", seconds_between(start, getattr(mark, name)))
        _settle_leads(mark, outer, all_leads)
        for quantity in mark.quantities:
            _settle_leads(quantity, mark, all_leads)
        _settle(mark.parts, start, mark, all_leads)


def _settle_leads(part: Mark | Quantity, outer: Mark | None, all_leads: set[str]) -> None:
    if part.further_leads and all_leads <= set(leads_of(part)):
        part.lead, part.further_leads = None, []
    elif outer and not part.lead and not part.further_leads:
        part.lead, part.further_leads = outer.lead, outer.further_leads
