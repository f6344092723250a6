"""Handing a record over to other programs."""

from __future__ import annotations

import dataclasses
import datetime
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ecgc.model.annotations import Annotations
from ecgc.model.errors import EcgError

if TYPE_CHECKING:
    import pandas

    from ecgc.model.record import Record
    from ecgc.model.waveform import Waveform

METADATA_VERSION = 1

_OF_WAVEFORMS = (
    *("leads", "rate_hz", "num_samples", "duration_s", "start_s"),
    *("label", "channels", "fiducial", "qrs_zones"),
)
_OF_RECORDS = ("patient", "acquisition", "measurements", "report", "statements", "annotations")


def jsonable(value: Any) -> Any:
    """Return only dictionaries, lists, text, finite numbers, truth values and None."""
    if dataclasses.is_dataclass(value):
        return {field.name: jsonable(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | Annotations):
        return [jsonable(item) for item in value]
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, np.generic):
        return jsonable(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.hex() if isinstance(value, bytes) else str(value) if isinstance(value, str) else value


def metadata(record: Record) -> dict[str, Any]:
    def described(waveform: Waveform) -> dict[str, Any]:
        return {name: getattr(waveform, name) for name in _OF_WAVEFORMS}

    blocks = [{"origin": b.origin, "tag": b.tag, "size": len(b.data)} for b in record.vendor_blocks]
    parts = {
        "version": METADATA_VERSION,
        "format": record.format,
        "rhythm": described(record.rhythm),
        "median": None if record.median is None else described(record.median),
        "other_waveforms": [described(waveform) for waveform in record.other_waveforms],
        **{name: getattr(record, name) for name in _OF_RECORDS},
        "vendor_blocks": blocks,
        "warnings": record.warnings,
    }
    return dict(jsonable(parts))


def data_frame(waveform: Waveform) -> pandas.DataFrame:
    try:
        import pandas
    except ImportError:
        raise EcgError("to_pandas needs pandas: install ecgc with the extra 'pandas'") from None
    gains = [channel.gain_uv or channel.gain for channel in waveform.channels]
    times = waveform.start_s + np.arange(waveform.num_samples) / waveform.rate_hz
    frame = pandas.DataFrame(
        waveform._scaled(gains).T,
        pandas.Index(times, name="time_s"),
        [str(lead) for lead in waveform.leads],
        copy=False,
    )
    units = ["uV" if c.gain_uv else c.unit if c.gain else None for c in waveform.channels]
    frame.attrs.update(rate_hz=waveform.rate_hz, units=units)
    return frame
