"""This module stores ecgc's measurements in a record, with a statement that says whose they are."""

from __future__ import annotations

from dataclasses import fields

import numpy as np

import ecgc
from ecgc.analysis.measurement import measure_strip
from ecgc.analysis.measuring.boundaries import BEFORE_S
from ecgc.dsp.resampling import resample
from ecgc.model import Device, EcgError, Measurements, Record, Statement, Waveform
from ecgc.model.record import with_median

_POINTS = ("p_onset_ms", "p_offset_ms", "qrs_onset_ms", "qrs_offset_ms", "t_offset_ms")
_NOTE = "Measurements by ecgc"
_COMPLEX_S = 0.08


def with_measurements(record: Record, *, replace: bool = False) -> Record:
    """Return the record with what `measure` finds, a statement that says so, and a median if it had none.

    Args:
        record: The ECG to measure.
        replace: Drop the measurements that the record has. Without it they are an error.

    Example:
        >>> record = ecgc.with_measurements(ecgc.datasets.simulate(), replace=True)
        >>> len(record.measurements.leads), record.statements[-1].text[:20]
        (12, 'Measurements by ecgc')
    """
    if record.measurements and not replace:
        raise EcgError("the record has measurements of its own; to replace them, use replace=True")
    measured, beat, *_ = measure_strip(record.rhythm)
    if beat is None:
        raise EcgError(f"nothing can be measured: {measured.reasons['qrs_ms']}")
    values = {field.name: getattr(measured, field.name) for field in fields(Measurements)}
    ours = beat.to_waveform()
    if record.median is None:
        record = with_median(record, ours)
    else:
        peak_s = _peak_in(record.median, ours)
        for name in _POINTS:
            moved = (
                None
                if peak_s is None or values[name] is None
                else values[name] + round(1000 * (peak_s - BEFORE_S))
            )
            values[name] = (
                moved if moved is not None and 0 <= moved <= 1000 * record.median.duration_s else None
            )
    device = Device(manufacturer="ecgc", model="ecgc", analysis_version=ecgc.__version__)
    kept = [line for line in record.statements if not line.text.startswith(_NOTE)]
    return record.replace(
        measurements=Measurements(**values),
        statements=[*kept, Statement(f"{_NOTE} {ecgc.__version__}, not by the recording device")],
        # The cart's statements stay those of its own program.
        acquisition=record.acquisition if kept else record.acquisition.replace(analysing_device=device),
    )


def _peak_in(theirs: Waveform, ours: Waveform) -> float | None:
    """Where our beat's peak lies in the record's own median, from whose start boundaries count."""
    ours = resample(ours, theirs.rate_hz)
    half, peak = round(_COMPLEX_S * theirs.rate_hz), ours.fiducial or 0
    shared = [(theirs.leads.index(lead), row) for row, lead in enumerate(ours.leads) if lead in theirs.leads]
    if not shared or theirs.num_samples < 2 * half + 2:
        return None
    a, b = (np.nan_to_num(np.diff(waveform.microvolts())) for waveform in (theirs, ours))
    fit = np.sum([np.correlate(a[one], b[other, peak - half : peak + half]) for one, other in shared], 0)
    return (int(fit.argmax()) + half) / theirs.rate_hz if fit.max() > 0 else None
