"""This module is the command `ecgc info`, which shows what a file holds."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import escape_controls, print_json, print_table, report

if TYPE_CHECKING:
    from ecgc.model import Record, Waveform

_MAX_LISTED = 6
_PARTS = ("patient", "acquisition", "study", "trial", "measurements", "report")


@click.command()
@click.argument("file")
@options.reading
@options.as_json
@click.option("--preview", is_flag=True, help="With --json: add every second sample, scaled from 0 to 100.")
def info(file: str, how: options.Input, as_json: bool, preview: bool) -> None:
    """Show what FILE holds: signals, patient, acquisition, measurements and statements."""
    if preview and not as_json:
        raise click.UsageError("--preview needs --json")
    record = how.read(file)
    for warning in record.warnings:
        report("warning", warning)
    if as_json:
        print_json(_described(record, preview))
    else:
        _print(record)


def _annotation_counts(record: Record) -> dict[str, int]:
    return dict(Counter(mark.label or mark.kind or "notes" for mark in record.annotations))


def _described(record: Record, preview: bool) -> dict[str, Any]:
    described = record.replace(annotations=()).metadata() | {"annotation_counts": _annotation_counts(record)}
    del described["annotations"]
    described["uninterpreted"] = {"count": len(record.uninterpreted), "size": record.uninterpreted.size}
    listed = filter(None, [described["rhythm"], described["median"], *described["other_waveforms"]])
    for waveform, facts in zip(record.waveforms, listed, strict=True) if preview else ():
        facts["preview"] = ecgc.preview(waveform).round(2).tolist()
    return described


def _summary(waveform: Waveform) -> str:
    gains = dict.fromkeys(f"{c.gain:g} {c.unit}" if c.gain else "unknown voltage" for c in waveform.channels)
    skew_s = max((abs(channel.skew_s) for channel in waveform.channels), default=0)
    skew = f", skewed by up to {1000 * skew_s:g} ms" * bool(skew_s)
    return waveform._summary() + f", {', '.join(gains)} per count" * bool(gains) + skew


def _title(other: Waveform) -> str:
    return other.label or (f"further {other.kind}" if other.kind else "waveform")


def _facts(part: Any, prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in part._given():
        if dataclasses.is_dataclass(value):
            yield from _facts(value, f"{prefix}{name}.")
        elif isinstance(value, tuple):
            brief = len(value) <= _MAX_LISTED and len(text := "; ".join(map(str, value))) < 200
            yield prefix + name, text if brief else f"{len(value)} (see --json)"
        else:
            yield prefix + name, f"{value:g}" if isinstance(value, float) else value


def _print(record: Record) -> None:
    rows = [("format", record.format), ("rhythm", _summary(record.rhythm))]
    rows += [("median", _summary(record.median))] if record.median else []
    rows += [(_title(waveform), _summary(waveform)) for waveform in record.other_waveforms]
    if record.annotations:
        rows.append(
            (
                "annotations",
                ", ".join(f"{count} {label}" for label, count in _annotation_counts(record).items()),
            )
        )
    if record.vendor_blocks:
        rows.append(("vendor blocks", str(len(record.vendor_blocks))))
    if count := len(record.uninterpreted):
        amount = f"{count} value{'s' * (count > 1)} in {record.uninterpreted.size} bytes"
        rows.append(("uninterpreted", f"{amount} (see `ecgc dump`)"))
    print_table(rows)
    parts = [(name, getattr(record, name)) for name in _PARTS]
    for name, part in parts + [("other measurements", other) for other in record.other_measurements]:
        if facts := list(_facts(part)):
            click.echo(f"\n{name}")
            print_table(facts, "  ")
    if record.statements:
        click.echo("\nstatements")
        for statement in record.statements:
            coded = f" ({statement.scheme} {statement.code})" if statement.scheme and statement.code else ""
            click.echo(f"  {escape_controls(statement.text + coded)}".rstrip())
