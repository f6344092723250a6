"""This module holds a recording that is open in the viewer, and describes it to the page."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ecgc
from ecgc import dsp
from ecgc.analysis.summary import Analysis, analysed, disagreements, summary
from ecgc.dsp.counts import ecg_rows
from ecgc.model import EcgError, Record
from ecgc.model.measurements import stated
from ecgc.render.header import name_of
from ecgc.viewer.background import BackgroundTask
from ecgc.viewer.traces import Traces, in_units

Indices = NDArray[np.int64]

# With fewer columns for each, marks would only blacken the paper.
_COLUMNS_PER_MARK = 8


def _recalibrated(record: Record, factor: float) -> Record:
    """Scale the voltages by a factor. For an uncalibrated lead, the factor is microvolts per count."""
    if factor == 1:
        return record
    channels = [c if c.gain else c.replace(gain=1, unit="uV") for c in record.rhythm.channels]
    return dsp.scale(record.replace(rhythm=record.rhythm.replace(channels=channels)), factor)


def _between(positions: Indices, start: int, stop: int) -> slice:
    return slice(*np.searchsorted(positions, (start, stop)).tolist())


class Recording:
    def __init__(self, original: Record, name: str, factor: float = 1) -> None:
        if not original.rhythm:
            raise EcgError("the file holds no signal; annotations are opened together with their recording")
        self.original, self.name, self.factor = original, name, factor
        self.record = _recalibrated(original, factor)
        shown = self.record.rhythm
        with contextlib.suppress(EcgError):
            shown = dsp.sort_leads(dsp.derive_limb_leads(shown))
        self.traces = Traces(shown)
        self.analysis = BackgroundTask[Analysis](lambda: analysed(self.record))

    def close(self) -> None:
        self.analysis.cancel()
        self.traces.envelope.cancel()

    def described(self) -> dict[str, Any]:
        record, shown = self.record, self.traces.waveform
        is_ecg = set(ecg_rows(shown))
        leads = [
            {
                "name": channel.lead,
                "unit": "uV" if channel.gain_uv else channel.unit if channel.gain else "counts",
                "derived": channel.lead not in record.rhythm.leads,
                "ecg": row in is_ecg,
            }
            for row, channel in enumerate(shown.channels)
        ]
        details = record.replace(annotations=(), measurements=ecgc.Measurements()).metadata()
        return {
            "name": self.name,
            "factor": self.factor,
            "patient_name": name_of(record),
            "leads": leads,
            "rate_hz": shown.rate_hz,
            "num_samples": shown.num_samples,
            "num_annotations": len(record.annotations),
            **{
                name: details[name]
                for name in ("format", "patient", "acquisition", "study", "trial", "report", "warnings")
            },
            "statements": [line.text for line in record.statements],
            "device_measurements": stated(record.measurements),
            "other_waveforms": [waveform._summary() for waveform in record.other_waveforms],
        }

    @cached_property
    def _by_lead(self) -> dict[str, tuple[Indices, Indices, Indices]]:
        """Each lead's own beats, those that it misses, and those that it has besides."""
        beats = self.analysis.result().beats
        return {
            own.leads[0]: (own.samples, *disagreements(own, beats))
            for own in beats.per_lead or [beats]
            if own.leads
        }

    @cached_property
    def findings(self) -> dict[str, Any]:
        analysis = self.analysis.result()
        compared = [
            {"lead": lead, "found": len(own), "missed": len(missed), "extra": len(extra)}
            for lead, (own, missed, extra) in self._by_lead.items()
        ]
        return summary(analysis) | {"num_beats": len(analysis.beats), "by_lead": compared}

    @cached_property
    def _annotated(self) -> tuple[Indices, Indices]:
        """The file's own marks on the rhythm: their positions in order, and their numbers."""
        marks = self.record.annotations
        numbers = np.flatnonzero(np.array(marks._column("waveform"), np.int64) == 0)
        numbers = numbers[np.argsort(marks.samples[numbers], kind="stable")]
        return marks.samples[numbers], numbers

    @cached_property
    def _annotation_words(self) -> list[str]:
        columns = (self.record.annotations._column(name) for name in ("text", "label", "kind"))
        return [
            (text or "").strip() or label or (kind or "").removeprefix("unknown_").replace("_", " ")
            for text, label, kind in zip(*columns, strict=True)
        ]

    def marks(self, start: int, stop: int, columns: int) -> dict[str, Any]:
        most, (positions, numbers) = columns // _COLUMNS_PER_MARK, self._annotated
        found: dict[str, Any] = {"annotations": []}
        if len(positions[part := _between(positions, start, stop)]) <= most:
            words = (self._annotation_words[number] for number in numbers[part].tolist())
            found["annotations"] = list(zip(positions[part].tolist(), words, strict=True))
        if "findings" not in vars(self):
            return found
        _, beats, labels, *_ = self.analysis.result()
        found["unusable"] = [list(s) for s in beats.unusable if s.start < stop and s.stop > start][:columns]
        if len(beats.samples[part := _between(beats.samples, start, stop)]) > most:
            return found | {"too_many": True}
        found |= {"beats": beats.samples[part].tolist(), "first_beat": part.start}
        found["by_lead"] = {
            lead: [each[_between(each, start, stop)].tolist() for each in kinds]
            for lead, kinds in self._by_lead.items()
        }
        waves, reach = labels.waves, round(labels.rate_hz / 2)
        for kind in ("p", "qrs", "t"):
            points = [getattr(waves, f"{kind}_{point}") for point in ("on", "peak", "off")]
            part = _between(points[1], start - reach, stop + reach)
            found[kind] = np.column_stack([each[part] for each in points]).tolist()
        return found | {"classes": labels.beat_classes[_between(waves.qrs_peak, start - reach, stop + reach)]}

    def average(
        self, row: int, beat: int, neighbours: int, before_s: float, after_s: float
    ) -> dict[str, Any]:
        beats, lead = self.analysis.result().beats, dsp.select_leads(self.traces.waveform, row)
        typical = ecgc.average_beat(
            lead, beat, beats=beats, neighbours=neighbours, before_s=before_s, after_s=after_s
        )
        if typical.reason:
            raise EcgError(typical.reason)
        [average], at = typical.values, int(beats.samples[beat])
        start, original = at - typical.fiducial, np.full(len(average), np.nan)
        [there] = in_units(lead.window(max(start, 0), start + len(average)))
        original[max(-start, 0) :][: len(there)] = there
        if not np.isnan(offsets := original - average).all():
            original -= np.nanmedian(offsets)
        traces = {"average": average.round(3).tolist(), "original": original.round(3).tolist()}
        return traces | {"sample": at, "fiducial": typical.fiducial, "num_beats": len(typical.samples)}

    def tachogram(self, columns: int) -> dict[str, Any]:
        """Return the RR intervals to plot: of many, only the shortest and the longest in each column."""
        intervals = self.analysis.result().intervals
        chosen = np.arange(len(intervals))
        if len(intervals) > 2 * columns:
            column = (intervals.times_s * (columns / self.record.rhythm.duration_s)).astype(np.int64)
            order = np.lexsort((intervals.ms, column))
            firsts = np.flatnonzero(np.diff(column[order], prepend=-1))
            chosen = np.unique(order[np.concatenate((firsts, firsts - 1))])
        return {name: getattr(intervals, name)[chosen].tolist() for name in ("times_s", "ms", "codes")}
