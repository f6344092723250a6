"""This module compares a record with the values that its `FILE.expected.json` states."""

from __future__ import annotations

import datetime
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ecgc.conformance.run.results import Verdict
from ecgc.model import EcgError, Record, Waveform
from ecgc.wire import charsets

SUFFIX = ".expected.json"

# Stated values are rounded to three decimals.
_ROUNDING = 2e-3
_STATISTIC = re.compile(r"(first|sum|min|max)_(uv|counts|raw)")
_OF_A_LEAD: dict[str, Callable[[Any], Any]] = {"sum": np.sum, "min": np.min, "max": np.max}
_OF_A_WAVEFORM: dict[str, Callable[[Waveform], object]] = {
    "sampling_rate": lambda waveform: waveform.rate_hz,
    "n_samples": lambda waveform: waveform.num_samples,
    "leads": lambda waveform: [str(lead) for lead in waveform.leads],
}
_OF_A_RECORD: dict[str, Callable[[Record], object]] = {
    "n_annotations": lambda record: len(record.annotations),
    "label_counts": lambda record: dict(Counter(mark.label for mark in record.annotations)),
    "first_labels": lambda record: [mark.label for mark in record.annotations],
    "first_samples": lambda record: [mark.sample for mark in record.annotations],
    "last_sample": lambda record: record.annotations[-1].sample if record.annotations else None,
    "sum_of_samples": lambda record: sum(mark.sample for mark in record.annotations),
    "warnings": lambda record: sorted({flaw.quirk or flaw.path or "" for flaw in record.warnings}),
}
_REMARKS = ("oracle", "notes", "other_readers", "metadata_source", "lossy", "options")

Comparison = tuple[str, object, object]
"""A comparison is a key, what is stated for it, and what was found."""


def facts_for(sample: Path) -> dict[str, Any] | None:
    """Return the expected values that lie beside a sample, or None if it has none."""
    path = sample.with_name(sample.name + SUFFIX)
    if not path.is_file():
        return None
    raw = path.read_bytes()
    try:
        facts = json.loads(charsets.text_of(raw, charsets.encoding_of(raw)))
    except (ValueError, RecursionError) as error:
        raise EcgError(f"{path.name} is not JSON: {error}") from None
    if not isinstance(facts, dict):
        raise EcgError(f"{path.name} must hold an object")
    return facts


def compare(record: Record, facts: Mapping[str, Any]) -> Verdict:
    """Compare a record with the expected values. It is a failure if none of them can be compared."""
    unknown: list[str] = []
    comparisons = list(_of_record(record, facts, unknown))
    wrong = [
        f"{key}: expected {stated!r}, found {found!r}"
        for key, stated, found in comparisons
        if not _agree(stated, found)
    ]
    if wrong:
        return Verdict("failed", "; ".join(wrong[:3]) + f"; and {len(wrong) - 3} more" * (len(wrong) > 3))
    left = f"; not compared: {', '.join(unknown)}" if unknown else ""
    return Verdict("passed" if comparisons else "failed", f"{len(comparisons)} values{left}")


def _of_record(record: Record, facts: Mapping[str, Any], unknown: list[str]) -> Iterator[Comparison]:
    for key, stated in facts.items():
        if key in _OF_A_RECORD:
            found = _OF_A_RECORD[key](record)
            is_start = key.startswith("first_") and isinstance(found, list)
            stated = sorted(stated) if key == "warnings" else stated
            yield key, stated, found[: len(stated)] if is_start and isinstance(found, list) else found
        elif key == "reference_beat" and record.median is None:
            yield key, "a median beat", None
        elif key == "reference_beat" and record.median is not None:
            for name, value in stated.items():
                found_there = _of_waveform(record.median, name, value, unknown)
                yield from ((f"{key}.{inner}", *pair) for inner, *pair in found_there)  # type: ignore[misc]
        elif key == "record":
            yield from ((path, value, _at(record, path)) for path, value in stated.items())
        else:
            yield from _of_waveform(record.rhythm, key, stated, unknown)


def _of_waveform(waveform: Waveform, key: str, stated: Any, unknown: list[str]) -> Iterator[Comparison]:
    if stated is None or key in _REMARKS:
        return
    if key in _OF_A_WAVEFORM:
        yield key, stated, _OF_A_WAVEFORM[key](waveform)
    elif (match := _STATISTIC.fullmatch(key)) or key == "n_null":
        rows = waveform.digital if match and match[2] != "uv" else waveform.microvolts()
        by_lead = dict(zip(map(str, waveform.leads[::-1]), rows[::-1], strict=True))
        for lead, value in stated.items():
            found = _statistic(match[1] if match else key, by_lead[lead], value) if lead in by_lead else None
            yield f"{key}.{lead}", value, found
    else:
        unknown.append(key)


def _statistic(name: str, row: Any, stated: Any) -> object:
    is_missing = np.isnan(row)
    if name == "first":
        return [None if math.isnan(value) else round(value, 6) for value in row[: len(stated)].tolist()]
    if name == "n_null":
        return int(is_missing.sum())
    return None if is_missing.all() else round(float(_OF_A_LEAD[name](row[~is_missing])), 6)


def _at(record: Record, path: str) -> object:
    value: Any = record
    for step in re.findall(r"\w+", path):
        if value is not None and step.isdecimal():
            value = value[int(step)] if int(step) < len(value) else None
        elif value is not None:
            if step.startswith("_") or not hasattr(value, step):
                raise EcgError(f"a record has no {path}")
            value = getattr(value, step)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return (
        [item if isinstance(item, int | float) else str(item) for item in value]
        if type(value) is tuple
        else value
    )


def _agree(stated: object, found: object) -> bool:
    if isinstance(stated, list) and isinstance(found, list):
        return len(stated) == len(found) and all(map(_agree, stated, found))
    if isinstance(stated, int | float) and isinstance(found, int | float):
        return math.isclose(stated, found, rel_tol=1e-11, abs_tol=_ROUNDING)
    return stated == found
