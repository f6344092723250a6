"""This module turns a record into a row of an Apache Parquet data set.

Columns may be added, but they never change their meaning.
"""

from __future__ import annotations

import datetime
import json
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ecgc.model import EcgError, Lead, Loss, Record, Waveform
from ecgc.model.measurements import OVERALL, stated
from ecgc.model.part import Part
from ecgc.model.record import age_of

VERSION = 1
_CONDITIONS = ("bradycardia", "tachycardia", "ischemia", "infarction", "hypertrophy", "wpw")
SIGNALS = ("signals", "median_signals")
FREE_TEXT = [
    *("source", "patient_id", "last_name", "first_name", "manufacturer", "model"),
    *("statements", "annotations", "leads", "units", "median_leads", "median_units"),
]

_MAX_SAMPLES = 1 << 26
# Up to here a count can be had back from its single-precision value.
_EXACT_COUNTS = 1 << 22
_TEXT, _NUMBER = pa.string(), pa.float64()
_MARK = {
    "sample": pa.int64(),
    "stop": pa.int64(),
    "label": _TEXT,
    "kind": _TEXT,
    "lead": _TEXT,
    "text": _TEXT,
}
_MARK |= dict.fromkeys(("waveform", "channel", "subtype", "number"), pa.int64())
_OF_WAVEFORMS = {
    "rate_hz": _NUMBER,
    "num_samples": pa.int64(),
    "leads": pa.list_(_TEXT),
    "units": pa.list_(_TEXT),
    "steps": pa.list_(_NUMBER),
    "signals": pa.list_(pa.list_(pa.float32())),
}
_COLUMNS = {
    **dict.fromkeys(("id", "source", "format", "patient_id", "last_name", "first_name"), _TEXT),
    "birth_date": pa.date32(),
    "age_years": _NUMBER,
    "sex": _TEXT,
    "date": pa.date32(),
    "time": pa.time64("us"),
    "manufacturer": _TEXT,
    "model": _TEXT,
    **dict.fromkeys((f"device_{name}" for name in OVERALL), _NUMBER),
    "statements": pa.list_(_TEXT),
    "annotations": pa.list_(pa.struct(_MARK)),
    "details": _TEXT,
    **_OF_WAVEFORMS,
    **{f"median_{name}": kind for name, kind in _OF_WAVEFORMS.items()},
}
_OF_ANALYSIS = {
    **dict.fromkeys((f"measured_{name}" for name in OVERALL), _NUMBER),
    **dict.fromkeys((f"probability_{name}" for name in _CONDITIONS), _NUMBER),
    "analysis_note": _TEXT,
}

Row = dict[str, Any]


def schema(analyze: bool) -> pa.Schema:
    return pa.schema(_COLUMNS | (_OF_ANALYSIS if analyze else {}), {"ecgc.version": str(VERSION)})


def storable(text: str | None) -> str | None:
    """Escape what is not valid UTF-8, which Parquet requires and a file's name need not be."""
    return text if text is None or text.isascii() else text.encode(errors="backslashreplace").decode()


def _plain(value: object) -> object:
    if isinstance(value, Part):
        return {name: member for name, member in vars(value).items() if member is not None and member != ()}
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return value.hex() if isinstance(value, bytes) else np.asarray(value).item()


def _details(record: Record) -> str:
    """Return the record's metadata as JSON, including what has no column of its own."""
    parts: dict[str, object] = {
        name: getattr(record, name)
        for name in ("patient", "acquisition", "study", "trial", "measurements", "report", "statements")
    }
    for name, waveform in (("rhythm", record.rhythm), ("median", record.median)):
        if waveform is not None:
            parts[name] = {
                key: getattr(waveform, key) for key in ("start_s", "label", "fiducial", "qrs_zones")
            }
            parts[f"{name}_quality"] = {c.lead: c.quality for c in waveform.channels if c.quality}
            parts[f"{name}_skew_s"] = {c.lead: c.skew_s for c in waveform.channels if c.skew_s}
    # The type of the column of annotations cannot change, so their groups are listed here, in the same order.
    marks = zip(*map(record.annotations._column, ("group", "waveform")), strict=True)
    groups = [group for group, waveform in marks if waveform < 1 + (record.median is not None)]
    parts["annotation_groups"] = groups if groups.count(None) < len(groups) else None
    return json.dumps(
        {name: part for name, part in parts.items() if part}, default=_plain, separators=(",", ":")
    )


def _values(waveform: Waveform, gains: list[float], path: str, losses: list[Loss]) -> NDArray[np.float32]:
    if len(gains) * waveform.num_samples > _MAX_SAMPLES:
        raise EcgError(
            f"{waveform.duration_s:g} s is too long for a row of Parquet; take a part with --duration"
        )
    values = waveform._scaled(list(gains))
    try:
        with np.errstate(over="raise", under="raise"):
            singles = values.astype(np.float32, order="C")
    except FloatingPointError:
        raise EcgError(f"{path}: its values are beyond single precision") from None
    is_wide = waveform.digital.itemsize > 2 or any(
        abs(c.baseline) > _EXACT_COUNTS / 2 for c in waveform.channels
    )
    if is_wide and (np.abs(singles - values) > np.abs(gains)[:, None] / 2).any():
        losses.append(Loss(f"{path}.samples", "rounded to single precision"))
    return singles


def _columns(waveform: Waveform, leads: list[Lead], path: str, losses: list[Loss]) -> Row:
    channels = waveform.channels
    gains = [c._step for c in channels]
    values = _values(waveform, gains, path, losses)
    units: list[str | None] = [
        "uV" if c.gain_uv else storable(c.unit) if c.gain else "count" for c in channels
    ]
    steps: list[float | None] = [abs(gain) for gain in gains]
    if leads and leads != waveform.leads:
        rows = [waveform.leads.index(lead) if lead in waveform.leads else -1 for lead in leads]
        values = np.vstack((values, np.full((1, values.shape[1]), np.nan, np.float32)))[rows]
        units, steps = [[*units, None][row] for row in rows], [[*steps, None][row] for row in rows]
    return {
        "rate_hz": waveform.rate_hz,
        "num_samples": waveform.num_samples,
        "leads": [storable(str(lead)) for lead in leads or waveform.leads],
        "units": units,
        "steps": steps,
        "signals": values,
    }


def row_of(record: Record, leads: list[Lead], losses: list[Loss]) -> Row:
    """Return a record's row. With `leads`, its signals are exactly those, and NaN where it has none."""
    patient, taken = record.patient, record.acquisition
    losses += [
        Loss(name, "dropped: the format has no place for it")
        for name in ("other_waveforms", "other_measurements", "vendor_blocks")
        if getattr(record, name)
    ]
    texts = {"patient_id": patient.id, "last_name": patient.last_name, "first_name": patient.first_name}
    texts |= {"manufacturer": taken.device.manufacturer, "model": taken.device.model, "format": record.format}
    num_kept = 1 + (record.median is not None)
    marks = zip(*(record.annotations._column(name) for name in _MARK), strict=True)
    row = {
        **{name: storable(text) for name, text in texts.items()},
        "birth_date": patient.birth_date,
        "age_years": age_of(record),
        "sex": patient.sex,
        "date": taken.date,
        "time": taken.time,
        "details": _details(record),
        **{f"device_{name}": value for name, value in stated(record.measurements).items()},
        "statements": [storable(line.text) for line in record.statements],
        "annotations": [mark for mark in marks if mark[list(_MARK).index("waveform")] < num_kept],
        **_columns(record.rhythm, leads, "rhythm", losses),
    }
    if record.median is not None:
        row |= {
            f"median_{name}": value
            for name, value in _columns(record.median, leads, "median", losses).items()
        }
    return row


def findings_of(record: Record) -> Row:
    """Return the columns of the analysis, or only a note if the recording cannot be analysed."""
    from ecgc.analysis.screening import measured_and_screened

    try:
        measured, screening = measured_and_screened(record)
    except EcgError as error:
        return {"analysis_note": str(error)}
    notes = dict.fromkeys(filter(None, (*(found.reason for found in screening.values()), *screening.notes)))
    return {
        **{f"measured_{name}": value for name, value in stated(measured).items()},
        **{f"probability_{name}": screening[name].probability for name in _CONDITIONS},
        "analysis_note": "; ".join(notes) or None,
    }
