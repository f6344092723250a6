"""This module defines the Record, the common model that every format reads into and writes from."""

from __future__ import annotations

import copy
import datetime
import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, field
from typing import Any, Self, TypeVar

from numpy.typing import ArrayLike

from ecgc.model.acquisition import Acquisition
from ecgc.model.annotations import Annotations
from ecgc.model.errors import EcgError, Flaw
from ecgc.model.json_values import jsonable
from ecgc.model.measurements import Measurements, WaveformMeasurements
from ecgc.model.notes import Annotation, Report, Statement, VendorBlock
from ecgc.model.part import Part, merged
from ecgc.model.patient import Patient
from ecgc.model.study import Study, Trial
from ecgc.model.uninterpreted import Uninterpreted
from ecgc.model.waveform import Waveform

METADATA_VERSION = 1

_WAVEFORM_KEYS = (
    *("leads", "rate_hz", "num_samples", "duration_s", "start_s"),
    *("label", "kind", "channels", "fiducial", "qrs_zones"),
)
_RECORD_KEYS = (
    *("patient", "acquisition", "study", "trial", "measurements", "other_measurements"),
    *("report", "statements", "annotations"),
)

M = TypeVar("M", bound=Measurements)


class Record(Part):
    """One ECG with all that is known about it. It is immutable: `replace` returns a changed copy.

    Attributes:
        rhythm: The main recording.
        median: The median or representative beat, if the source has one.
        other_waveforms: Any further groups of channels, such as those at another sampling rate.
        patient: Who was recorded.
        acquisition: When, where and how the recording was made.
        study: The study, series and order under which it is filed.
        trial: The clinical trial that it was taken for, with the visit and time point.
        measurements: The rates, intervals and axes that the source states.
        other_measurements: Those that are about one of the other waveforms.
        statements: The lines of the interpretation. Plain strings are accepted too.
        report: The status, summary and date of the interpretation.
        annotations: The marks on the signals, such as beats.
        vendor_blocks: Bytes that only their maker understands.
        format: The name of the format that the record was read from.
        warnings: The flaws of the file that reading survived.
        uninterpreted: The values in that file which have not reached the record.

    Example:
        >>> record = ecgc.datasets.simulate()
        >>> ecgc.Record(record.rhythm, patient=ecgc.Patient(id="S-0042")).patient.id
        'S-0042'
    """

    rhythm: Waveform
    _: KW_ONLY
    median: Waveform | None = None
    other_waveforms: tuple[Waveform, ...] = ()
    patient: Patient = Patient()
    acquisition: Acquisition = Acquisition()
    study: Study = field(default=Study(), metadata={"one_loss": True})
    trial: Trial = field(default=Trial(), metadata={"one_loss": True})
    measurements: Measurements = Measurements()
    other_measurements: tuple[WaveformMeasurements, ...] = field(default=(), metadata={"one_loss": True})
    statements: tuple[Statement, ...] = ()
    report: Report = Report()
    annotations: Annotations = Annotations()
    vendor_blocks: tuple[VendorBlock, ...] = field(default=(), metadata={"unordered": True})
    format: str | None = field(default=None, compare=False)
    warnings: tuple[Flaw, ...] = field(default=(), compare=False)
    uninterpreted: Uninterpreted = field(default=Uninterpreted(), compare=False, repr=False)

    def __post_init__(self) -> None:
        self._freeze("other_waveforms", "other_measurements", "statements", "vendor_blocks", "warnings")
        if (others := self.other_measurements)[1:] and all(
            isinstance(m, WaveformMeasurements) for m in others
        ):
            object.__setattr__(self, "other_measurements", merged(others, "waveform"))
        if type(self.annotations) is not Annotations:
            object.__setattr__(self, "annotations", Annotations(self.annotations))
        if type(self.uninterpreted) is not Uninterpreted:
            object.__setattr__(self, "uninterpreted", Uninterpreted(self.uninterpreted))
        if any(isinstance(line, str) for line in self.statements):
            lines = (Statement(line) if isinstance(line, str) else line for line in self.statements)
            object.__setattr__(self, "statements", tuple(lines))

    @classmethod
    def from_array(
        cls,
        microvolts: ArrayLike,
        rate_hz: float,
        leads: Sequence[str],
        *,
        gain_uv: float | None = None,
        **parts: Any,
    ) -> Self:
        """Return a record whose rhythm holds these samples.

        Args:
            microvolts: Leads x samples, in microvolts, with NaN for a missing sample.
            rate_hz: The sampling rate, in hertz.
            leads: The name of each row.
            gain_uv: The microvolts per count to round to. By default values are kept to the nanovolt.
            parts: Any other fields of the record, such as `patient`.

        Example:
            >>> microvolts = ecgc.datasets.simulate().rhythm.microvolts()[:2]
            >>> ecgc.Record.from_array(microvolts, rate_hz=500, leads=["I", "II"])
            <Record: I II, 5000 samples at 500 Hz (10 s)>
        """
        return cls(Waveform.from_array(microvolts, rate_hz, leads, gain_uv=gain_uv), **parts)

    @property
    def waveforms(self) -> tuple[Waveform, ...]:
        """Every group: the rhythm, the median if there is one, then the others."""
        return (self.rhythm, *([] if self.median is None else [self.median]), *self.other_waveforms)

    def metadata(self) -> dict[str, Any]:
        """Return all but the samples and the vendors' bytes, as plain dictionaries, lists and values.

        Example:
            >>> ecgc.datasets.simulate().metadata()["patient"]["birth_date"]
            '1970-01-01'
        """

        def described(waveform: Waveform) -> dict[str, Any]:
            return {name: getattr(waveform, name) for name in _WAVEFORM_KEYS}

        blocks = [{"origin": b.origin, "tag": b.tag, "size": len(b.data)} for b in self.vendor_blocks]
        parts = {
            "version": METADATA_VERSION,
            "format": self.format,
            "rhythm": described(self.rhythm),
            "median": None if self.median is None else described(self.median),
            "other_waveforms": [described(waveform) for waveform in self.other_waveforms],
            **{name: getattr(self, name) for name in _RECORD_KEYS},
            "vendor_blocks": blocks,
            "warnings": self.warnings,
        }
        return dict(jsonable(parts))

    def to_json(self, *, indent: int | None = None) -> str:
        """Return `metadata` as JSON text, which names the patient.

        Args:
            indent: The spaces for each level of nesting. By default the text is one line.

        Example:
            >>> '"id": "DEMO-1"' in ecgc.datasets.simulate().to_json(indent=2)
            True
        """
        import json  # it is slow to import, and few need it

        return json.dumps(self.metadata(), indent=indent, allow_nan=False)

    def window(self, start_s: float | None = None, duration_s: float | None = None) -> Record:
        """Return a stretch of the rhythm as a recording of its own, without copying samples.

        Annotations, zones, pacemaker spikes and the acquisition time count from its first sample. Other
        waveforms that run alongside the rhythm are cut with it.

        Args:
            start_s: The start, in seconds from the first sample.
            duration_s: The length, in seconds. By default the stretch reaches to the end.

        Example:
            >>> part = ecgc.datasets.simulate().window(start_s=2, duration_s=3)
            >>> part.rhythm.num_samples, str(part.acquisition.time)
            (1500, '09:30:02')
        """
        start, stop = self._window_samples(start_s or 0, duration_s)
        if (start, stop) == (0, self.rhythm.num_samples):
            return self
        rate_hz = self.rhythm.rate_hz
        start_ms, stop_ms = (1000 * (self.rhythm.start_s + sample / rate_hz) for sample in (start, stop))
        rhythm = self.rhythm.window(start, stop)
        shift_s, acquisition = rhythm.start_s, _later(self.acquisition, rhythm.start_s)
        cuts, others = {0: (start, stop)}, []
        for rank, group in enumerate(self.other_waveforms, len(self.waveforms) - len(self.other_waveforms)):
            if runs_alongside(group, self.rhythm):
                first, last = (math.ceil(at * group.rate_hz / rate_hz - 1e-6) for at in (start, stop))
                cuts[rank], group = (first, last), group.window(first, last)
            others.append(group.replace(start_s=round(group.start_s - shift_s, 9)))
        return self.replace(
            rhythm=rhythm.replace(start_s=0),
            other_waveforms=others,
            acquisition=acquisition,
            measurements=_between(self.measurements, start_ms, stop_ms),
            other_measurements=[
                _between(measured, start_ms, stop_ms)
                if measured.waveform in cuts
                else _sooner(measured, start_ms)
                for measured in self.other_measurements
            ],
            annotations=_inside(self.annotations._near(start, stop), cuts),
        )

    def _window_samples(self, start_s: float, duration_s: float | None) -> tuple[int, int]:
        rhythm = self.rhythm
        if not (math.isfinite(start_s) and start_s >= 0):
            raise EcgError(f"start_s must be zero or more, not {start_s}")
        if duration_s is not None and not duration_s > 0:
            raise EcgError(f"duration_s must be above zero, not {duration_s}")
        start = round(start_s * rhythm.rate_hz)
        if start and start >= rhythm.num_samples:
            raise EcgError(
                f"the window starts at {start_s:g} s, but the recording lasts {rhythm.duration_s:g} s"
            )
        length = (
            rhythm.num_samples if duration_s is None else min(duration_s * rhythm.rate_hz, rhythm.num_samples)
        )
        return start, min(start + round(length), rhythm.num_samples)

    def __getstate__(self) -> dict[str, Any]:
        if not (origin := self.uninterpreted._origin):
            return vars(self)
        return vars(self) | {"uninterpreted": Uninterpreted(_origin=origin.for_pickling(self))}

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self.replace(**copy.deepcopy(vars(self), memo))

    def __repr__(self) -> str:
        # No patient details: a repr ends up in logs and tracebacks.
        parts = [self.rhythm._summary()]
        parts += [
            name for name in ("median", "patient", "study", "trial", "measurements") if getattr(self, name)
        ]
        for name in ("other_waveforms", "statements", "annotations", "warnings"):
            if count := len(getattr(self, name)):
                noun = name.replace("_", " ")
                parts.append(f"{count} {noun if count > 1 else noun[:-1]}")
        return f"<Record{f' {self.format}' if self.format else ''}: {'; '.join(parts)}>"


def age_of(record: Record) -> float | None:
    """The stated age, or else the one that follows from the dates."""
    born, taken = record.patient.birth_date, record.acquisition.date
    if record.patient.age_years is not None or born is None or taken is None or taken < born:
        return record.patient.age_years
    return taken.year - born.year - ((taken.month, taken.day) < (born.month, born.day))


def runs_alongside(one: Waveform, other: Waveform) -> bool:
    """Say whether both cover the same time, to within a sample."""
    slack_s = 1.001 / min(one.rate_hz, other.rate_hz)
    return abs(one.start_s - other.start_s) < slack_s and abs(one.duration_s - other.duration_s) < slack_s


def with_median(record: Record, median: Waveform | None) -> Record:
    """Give a record another median or none. What is said about its other waveforms stays with them."""
    shift = (median is not None) - (record.median is not None)
    if not shift:
        return record.replace(median=median)
    gone = 1 if median is None else None

    def renumbered(items: Iterable[Annotation | WaveformMeasurements]) -> list[Any]:
        kept = (item for item in items if item.waveform != gone)
        return [item.replace(waveform=item.waveform + shift) if item.waveform else item for item in kept]

    marks = record.annotations
    return record.replace(
        median=median,
        annotations=renumbered(marks) if any(marks._column("waveform")) else marks,
        other_measurements=renumbered(record.other_measurements),
    )


def _sooner(measured: M, shift_ms: float) -> M:
    return measured.replace(spikes=[s.replace(time_ms=s.time_ms - shift_ms) for s in measured.spikes])


def _between(measured: M, start_ms: float, stop_ms: float) -> M:
    """Keep what still holds for a stretch of the waveform, whose complexes are numbered anew."""
    spikes = [s.replace(qrs_index=None) for s in measured.spikes if start_ms <= s.time_ms < stop_ms]
    return _sooner(measured.replace(spikes=spikes, beat_types=()), start_ms)


def _later(acquisition: Acquisition, seconds: float) -> Acquisition:
    if acquisition.time is None:
        return acquisition
    day = acquisition.date or datetime.date.min
    try:
        moment = datetime.datetime.combine(day, acquisition.time) + datetime.timedelta(seconds=seconds)
    except OverflowError:
        return acquisition.replace(date=None, time=None)
    return acquisition.replace(date=acquisition.date and moment.date(), time=moment.time())


def _inside(annotations: Iterable[Annotation], cuts: dict[int, tuple[int, int]]) -> list[Annotation]:
    """`cuts` has the start and stop of each waveform that was cut, by its number."""
    kept = []
    for mark in annotations:
        if mark.waveform not in cuts:
            kept.append(mark)
            continue
        start, stop = cuts[mark.waveform]
        if mark.sample < stop and (mark.sample >= start or (mark.stop or 0) > start):
            end = None if mark.stop is None else min(mark.stop, stop) - start
            kept.append(mark.replace(sample=max(mark.sample - start, 0), stop=end))
    return kept
