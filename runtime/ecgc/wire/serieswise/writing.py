"""This module divides a record into series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import fields

from ecgc.model import Annotation, Measurements, Record, Waveform
from ecgc.wire.binding.calibration import fit
from ecgc.wire.binding.columns import columns_of
from ecgc.wire.binding.signals import SignalLimits
from ecgc.wire.serieswise.boundaries import moved_boundaries, with_boundaries
from ecgc.wire.serieswise.marks import marks_of
from ecgc.wire.serieswise.parts import Group, Series, first_exact, moment_after, seconds_between, with_parts
from ecgc.wire.serieswise.quantities import quantities_of
from ecgc.wire.subfields.times import Moment


def series_of(
    record: Record, limits: SignalLimits, *, quantities: Collection[str] = (), in_columns: bool = False
) -> list[Series]:
    """Return a series for each waveform. That of a median is derived from the rhythm that comes before it.

    Args:
        quantities: The names of the measurements that the format can hold as quantities.
        in_columns: Leads that were recorded in turn become several groups of their series.
    """
    acquisition, has_median = record.acquisition, record.median is not None
    origin = Moment(date=acquisition.date, time=acquisition.time, utc_offset_min=acquisition.utc_offset_min)
    annotations = defaultdict[int, list[Annotation]](list)
    for annotation in record.annotations:
        annotations[annotation.waveform].append(annotation)
    measured: dict[int, Measurements] = {each.waveform: each for each in record.other_measurements[::-1]}
    measured[0] = record.measurements
    if has_median:
        measured[0], measured[1] = _divided(record.measurements)
    found: list[Series] = []
    for rank, waveform in enumerate(record.waveforms):
        name = "rhythm" if not rank else "median" if rank == 1 and has_median else "other_waveforms"
        if name == "median" or (rank and waveform.kind == "median"):
            series, home = Series(kind="median", start=found[-1].start), found[-1].derived
            late_s, columns = 0.0, [waveform]
        else:
            # A start is stated in whole milliseconds, and what is left of it goes to the groups.
            start = moment_after(origin, round(waveform.start_s, 3)) if rank else None
            series, home = Series(kind="rhythm", start=start or origin), found
            late_s = seconds_between(origin, start) or 0
            columns = (in_columns and columns_of(waveform)) or [waveform]
        series.label = waveform.label
        series.groups = [_group(column, limits, name, series, late_s) for column in columns]
        if all(group.leads for group in series.groups):
            own = measured.get(rank, Measurements())
            _describe(series, waveform, annotations[rank], own, quantities)
            home.append(series)
    return found


def _divided(measured: Measurements) -> tuple[Measurements, Measurements]:
    """Return what is about the rhythm, and what is about the median: its boundaries and its leads."""
    names = [f.name for f in fields(measured) if f.name.endswith(("_onset_ms", "_offset_ms"))]
    of_median = Measurements(leads=measured.leads, **{name: getattr(measured, name) for name in names})
    return measured.replace(leads=(), **dict.fromkeys(names)), of_median


def _group(waveform: Waveform, limits: SignalLimits, name: str, series: Series, late_s: float) -> Group:
    group = Group(**vars(fit(waveform, limits, name)))
    group.kind = series.kind
    if late_s:
        group.start_s = round(group.start_s - late_s, 12)
    if series.kind != "median":
        group.start = moment_after(series.start, group.start_s)
    return group


def _describe(
    series: Series,
    waveform: Waveform,
    annotations: list[Annotation],
    measured: Measurements,
    names: Collection[str],
) -> None:
    start_s = series.groups[0].start_s
    series.measurements = moved_boundaries(measured, 1000 * start_s)
    series.quantities = [each for lead in measured.leads for each in quantities_of(lead, names)]
    series.marks = marks_of(annotations, start_s, waveform.rate_hz)
    beats = [mark for mark in with_parts(series.marks) if mark.is_beat]
    if series.kind == "median":
        series.marks = with_boundaries(series.marks, measured, start_s, waveform.rate_hz)
    elif len(beats) == len(measured.other_beats):  # otherwise they are beat shapes, not each beat in turn
        for beat, own in zip(beats, measured.other_beats, strict=True):
            beat.quantities = quantities_of(own, names)
    for mark in with_parts(series.marks) if first_exact(series.start) else ():
        mark.instant, mark.onset, mark.offset = (
            moment_after(series.start, time_s) for time_s in (mark.instant_s, mark.onset_s, mark.offset_s)
        )
