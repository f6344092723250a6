"""This module writes fixed records in a format, and judges what comes back without the loss report's help.

Each lead is a sine wave, so its right value is known at any rate.
"""

from __future__ import annotations

import dataclasses
import datetime
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ecgc
from ecgc.model import Loss

_LEADS = ("I", "II", "V1")
_SECONDS = 1.2


def _waves(rate_hz: float, length: int, peak_uv: float) -> NDArray[np.float64]:
    times, rows = np.arange(length) / rate_hz, np.arange(len(_LEADS))[:, None]
    return np.asarray(peak_uv / (1 + rows) * np.sin(2 * np.pi * (2 + rows) * times + 1))


def _waveform(rate_hz: float, gain_uv: float, peak_uv: float, gap: bool = False) -> ecgc.Waveform:
    microvolts = _waves(rate_hz, round(_SECONDS * rate_hz), peak_uv)
    if gap:
        microvolts[:, 100:200] = microvolts[1, 20:23] = np.nan
    return ecgc.Record.from_array(microvolts, rate_hz, _LEADS, gain_uv=gain_uv).rhythm


_PEAKS_UV = {"rhythm": 1200.0, "median": 500.0}


@cache
def records() -> dict[str, ecgc.Record]:
    patient = ecgc.Patient(
        id="S-17",
        last_name="Okafor Núñez",
        first_name="Ada",
        sex="female",
        birth_date=datetime.date(1961, 4, 28),
        weight_kg=71.5,
        height_cm=168,
        age_years=63,
    )
    parts: dict[str, Any] = {
        "patient": patient,
        "acquisition": ecgc.Acquisition(
            date=datetime.date(2024, 5, 2), time=datetime.time(13, 4, 5), comments=("at rest", "a, b; c")
        ),
        "measurements": ecgc.Measurements(qt_ms=402, pr_ms=161.5, heart_rate_bpm=72),
        "statements": [ecgc.Statement(text) for text in ("Sinus rhythm", "Normal <ECG>", "Compare")],
        "annotations": [ecgc.Annotation(0, "N"), ecgc.Annotation(300, "V")],
    }
    rhythm, median = _PEAKS_UV.values()
    return {
        "plain": ecgc.Record(_waveform(500, 2.5, rhythm)),
        "full": ecgc.Record(_waveform(500, 5, rhythm), median=_waveform(500, 5, median), **parts),
        "gaps": ecgc.Record(_waveform(250, 1, rhythm, gap=True), median=_waveform(250, 2.5, median)),
        "odd": ecgc.Record(_waveform(257.3, 0.3731, rhythm), median=_waveform(1000, 4.88, median)),
    }


def faults(record: ecgc.Record, copy: ecgc.Record, losses: list[Loss]) -> Iterator[str]:
    """Yield what is wrong with the copy of a record that was written with these losses."""
    lost = [loss.path for loss in losses]

    def is_listed(path: str) -> bool:
        return any(f"{path}.".startswith(f"{each}.") for each in lost)

    for name, peak_uv in _PEAKS_UV.items():
        old, new = getattr(record, name), getattr(copy, name)
        if old and new and new.channels:
            for path, is_wrong in _differences(old, new, peak_uv, is_listed(f"{name}.rate_hz")):
                if is_wrong or not is_listed(f"{name}.{path}"):
                    yield f"{name}.{path} came back {'wrong' if is_wrong else 'changed, but is no loss'}"
        elif old and not any(each.startswith(name) for each in lost):
            yield f"the {name} is gone, but is no loss"
    for name in ("patient", "acquisition", "measurements"):
        for field in dataclasses.fields(old := getattr(record, name)):
            before, after = getattr(old, field.name), getattr(getattr(copy, name), field.name)
            if before and not _is_kept(before, after) and not is_listed(f"{name}.{field.name}"):
                yield f"{name}.{field.name} came back changed, but is no loss"
    for name, key in (("statements", "text"), ("annotations", "sample")):
        before, after = ([getattr(item, key) for item in getattr(each, name)] for each in (record, copy))
        if (
            before
            and before != after
            and not any(each.startswith(name) or "rate_hz" in each for each in lost)
        ):
            yield f"{name} came back changed, but are no loss"


def _is_kept(before: Any, after: Any) -> bool:
    if isinstance(before, int | float) and after is not None:
        return bool(np.isclose(before, after, rtol=1e-8))
    return set(before) <= set(after) if isinstance(before, tuple) else bool(before == after)


def _differences(
    old: ecgc.Waveform, new: ecgc.Waveform, peak_uv: float, rate_is_lost: bool
) -> Iterator[tuple[str, bool]]:
    """Yield each part of a waveform that differs, and whether that is more than a format may change it."""
    keeps_samples = new.num_samples == old.num_samples or not rate_is_lost
    if not np.isclose(new.rate_hz, old.rate_hz, rtol=1e-8):
        yield "rate_hz", keeps_samples and abs(new.rate_hz / old.rate_hz - 1) > 0.02
    if keeps_samples and new.num_samples != old.num_samples:
        yield "num_samples", False
    if new.leads != old.leads:
        yield "leads", False
    is_resampled = not keeps_samples and abs(new.rate_hz / old.rate_hz - 1) > 0.01
    length = min(new.num_samples, int(_SECONDS * new.rate_hz) if is_resampled else old.num_samples)
    if is_resampled and new.rate_hz < 50:
        return
    right = _waves(new.rate_hz, length, peak_uv) if is_resampled else old.microvolts()[:, :length]
    is_named = set(new.leads) <= set(_LEADS) and len(set(new.leads)) == len(new.leads)
    for row, (channel, found) in enumerate(zip(new.channels, new.microvolts()[:, :length], strict=True)):
        wanted = right[_LEADS.index(channel.lead) if is_named else row % len(_LEADS)]
        errors, step = np.abs(found - wanted), abs(channel.gain_uv or 0)
        if is_resampled:  # the ends and the edges of gaps ring
            yield from [("samples", True)] * bool(np.median(np.nan_to_num(errors)) > step + 0.03 * peak_uv)
            continue
        if (largest := np.nanmax(errors, initial=0)) > 1e-5:
            yield "samples", bool(largest > 0.51 * step + 0.02 * peak_uv)
        if (np.isnan(found) & ~np.isnan(wanted)).any():
            yield "digital", True
        if (np.isnan(wanted) & ~np.isnan(found)).any():
            yield "missing", False
