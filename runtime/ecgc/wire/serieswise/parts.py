"""These classes are what a spec binds under `series`. Times in seconds count from the series' start."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ecgc.model import Measurements
from ecgc.model.waveform import WaveformKind
from ecgc.wire.binding.signals import Signal
from ecgc.wire.subfields.times import Moment


@dataclass(kw_only=True, repr=False, eq=False)
class Group(Signal):
    """These are leads that were recorded together."""

    start: Moment | None = None
    """This is the moment of the first sample. On reading, it counts before `start_s`."""


@dataclass(kw_only=True, repr=False, eq=False)
class Quantity:
    """This is one measured value.

    Attributes:
        name: Its field in the Record, such as `qt_ms`.
        value, unit: The number and its unit. Without a unit, it is in the one that ends its name.
        lead, further_leads: The leads that it is about. Without one, it has those of the mark around it.
    """

    name: str | None = None
    value: float | None = None
    unit: str | None = None
    lead: str | None = None
    further_leads: list[str | None] = field(default_factory=list)


@dataclass(kw_only=True, repr=False, eq=False)
class Mark:
    """This is a point or stretch of a series, or a container that its parts place.

    Attributes:
        kind, label, text: The same as those of an annotation.
        lead, further_leads: The leads that it is in. Without one, it has those of the mark around it.
        instant_s, onset_s, offset_s: A point, or either end of a stretch, from the start of the series.
        instant, onset, offset: The same as a date and time.
        only_boundary: It states the boundaries of a median's wave, and is no annotation besides.
        quantities: The measurements within it.
        parts: The marks within it.
    """

    kind: str | None = None
    label: str | None = None
    text: str | None = None
    lead: str | None = None
    further_leads: list[str | None] = field(default_factory=list)
    instant_s: float | None = None
    onset_s: float | None = None
    offset_s: float | None = None
    instant: Moment | None = None
    onset: Moment | None = None
    offset: Moment | None = None
    only_boundary: bool | None = None
    quantities: list[Quantity] = field(default_factory=list)
    parts: list[Mark] = field(default_factory=list)

    @property
    def is_beat(self) -> bool:
        """Its kind is that of a beat."""
        return self.kind is not None and "beat" in self.kind.lower().split("_")

    @property
    def has_time(self) -> bool:
        """It states a time of its own."""
        return self.instant_s is not None or self.onset_s is not None or self.offset_s is not None


@dataclass(kw_only=True, repr=False, eq=False)
class Series:
    """This is one recording or one median beat, with all that is said about it.

    Attributes:
        kind: What it is. One that is not derived is a rhythm unless it says otherwise.
        label: Its name.
        start: When it starts.
        rough_start: What stands in for the start if neither the series nor its first group states one.
        groups: Its signals. Their `start_s` counts from the start of the series.
        marks: Its annotations.
        unsided: Each mark is one end of a wave, and only their order says which.
        measurements: What was measured in it. Boundaries count from the start of the series.
        quantities: Further measurements, as a list of names and values.
        derived: The series that lie within it, such as its median beat.
    """

    kind: WaveformKind | None = None
    label: str | None = None
    start: Moment | None = None
    rough_start: Moment | None = None
    groups: list[Group] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    unsided: bool = False
    measurements: Measurements = field(default_factory=Measurements)
    quantities: list[Quantity] = field(default_factory=list)
    derived: list[Series] = field(default_factory=list)


def with_parts(marks: Iterable[Mark]) -> Iterator[Mark]:
    """Yield each mark, and after it all that lie within it."""
    for mark in marks:
        yield mark
        if mark.parts:
            yield from with_parts(mark.parts)


def leads_of(part: Mark | Quantity) -> list[str]:
    return [lead for lead in (part.lead, *part.further_leads) if lead]


def first_exact(*moments: Moment | None) -> Moment | None:
    """Return the first moment that has both a date and a time of day."""
    return next((each for each in moments if each and each.date and each.time is not None), None)


def seconds_between(earlier: Moment | None, later: Moment | None) -> float | None:
    """A moment without a zone is taken to be in that of the other."""
    if not (earlier and later and earlier.date and later.date) or earlier.time is None or later.time is None:
        return None
    start = datetime.datetime.combine(earlier.date, earlier.time)
    seconds = (datetime.datetime.combine(later.date, later.time) - start).total_seconds()
    if earlier.utc_offset_min is None or later.utc_offset_min is None:
        return seconds
    return seconds - 60 * (later.utc_offset_min - earlier.utc_offset_min)


def moment_after(start: Moment | None, seconds: float | None) -> Moment | None:
    """Return the moment so many seconds later, if the start is exact and the calendar reaches that far."""
    if not (start and start.date) or start.time is None or seconds is None:
        return None
    try:
        later = datetime.datetime.combine(start.date, start.time) + datetime.timedelta(seconds=seconds)
    except (OverflowError, ValueError):
        return None
    return Moment(date=later.date(), time=later.time(), utc_offset_min=start.utc_offset_min)
