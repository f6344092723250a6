"""This module tabulates what each format can hold, as its compiled spec says."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ecgc.wire import Format
from ecgc.wire.binary.digits import format_number

# A format gets a yes under a heading if it holds one of the heading's paths.
_PARTS = {
    "Lead names": ("rhythm.leads",),
    "Missing samples": ("rhythm.missing",),
    "Median": ("median",),
    "Other signals": ("other_waveforms",),
    "Annotations": ("annotations",),
    "Name": ("patient.last_name",),
    "Id": ("patient.id",),
    "Birth date or age": ("patient.birth_date", "patient.age_years"),
    "Sex": ("patient.sex",),
    "Time": ("acquisition.time",),
    "Device": ("acquisition.device",),
    "Filters": ("acquisition.filters",),
    "Measurements": ("measurements",),
    "Statements": ("statements",),
}


def _holds(format: Format[Any], paths: tuple[str, ...]) -> str:
    if any(f"{held}.".startswith(f"{path}.") for held in format.holds for path in paths):
        return "yes"
    return "gaps" if paths == ("rhythm.missing",) and "rhythm.gaps" in format.holds else ""


def _signal(format: Format[Any]) -> list[str]:
    limits = format.rhythm
    if limits.form == "none":
        return ["none", "", "", "any"]
    leads = str(len(limits.fixed_leads) or limits.max_leads or "any")
    bits = "text" if limits.any_counts else f"{(limits.high - limits.low).bit_length()} bits"
    gain = f"steps of {format_number(limits.gain_step_uv)} uV" if limits.gain_step_uv else "any"
    gain += ", shared" * (limits.shared_gain and not limits.any_counts)
    rate = f"steps of {format_number(limits.rate_step_hz)} Hz" if limits.rate_step_hz else "any"
    if limits.interval_step_s:
        rate = f"interval in steps of {limits.interval_step_s * 1e6:g} us"
    gain = f"{', '.join(map(format_number, limits.gain_choices_uv))} uV" if limits.gain_choices_uv else gain
    rate = f"{', '.join(map(format_number, limits.rate_choices_hz))} Hz" if limits.rate_choices_hz else rate
    if "rhythm.rate_hz" not in format.holds:
        gain = rate = "not stored"
    return [leads, bits, f"{format_number(limits.fixed_gain_uv)} uV" if limits.fixed_gain_uv else gain, rate]


def markdown_table(formats: Iterable[Format[Any]]) -> str:
    """Return a Markdown table with a row for each format, and a column for each part of a record."""
    headings = ["Format", "Leads", "Samples", "Gain", "Rate", *_PARTS]
    rows = [[f"`{f.name}`", *_signal(f), *(_holds(f, paths) for paths in _PARTS.values())] for f in formats]
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))
