from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import harmless, print_json, print_table, report

if TYPE_CHECKING:
    from ecgc.model import Record, Waveform

_MOST_LISTED = 6
_PARTS = ("patient", "acquisition", "measurements", "report")


@click.command()
@click.argument("file")
@options.reading
@options.as_json
@click.option("--preview", is_flag=True, help="With --json: add every second sample, scaled from 0 to 100.")
def info(file: str, source_format: str | None, offset: int, as_json: bool, preview: bool) -> None:
    """Show what FILE holds: signals, patient, acquisition, measurements and statements."""
    if preview and not as_json:
        raise click.UsageError("--preview needs --json")
    record = ecgc.read(options.source_of(file), source_format, offset=offset)
    for warning in record.warnings:
        report("warning", warning)
    if as_json:
        print_json(_described(record, preview))
    else:
        _print(record)


def _waveform(waveform: Waveform, preview: bool) -> dict[str, Any]:
    names = (
        "leads",
        "rate_hz",
        "num_samples",
        "duration_s",
        "start_s",
        "label",
        "channels",
        "fiducial",
        "qrs_zones",
    )
    described = {name: getattr(waveform, name) for name in names}
    return described | ({"preview": ecgc.preview(waveform).round(2).tolist()} if preview else {})


def _annotation_counts(record: Record) -> dict[str, int]:
    return dict(Counter(mark.label or mark.kind or "other" for mark in record.annotations))


def _described(record: Record, preview: bool) -> dict[str, Any]:
    return {
        "format": record.format,
        "rhythm": _waveform(record.rhythm, preview),
        "median": None if record.median is None else _waveform(record.median, preview),
        "other_waveforms": [_waveform(waveform, preview) for waveform in record.other_waveforms],
        **{name: getattr(record, name) for name in _PARTS},
        "statements": record.statements,
        "annotation_counts": _annotation_counts(record),
        "vendor_blocks": [
            {"origin": b.origin, "tag": b.tag, "size": len(b.data)} for b in record.vendor_blocks
        ],
        "warnings": record.warnings,
    }


def _summary(waveform: Waveform) -> str:
    gains = dict.fromkeys(f"{c.gain:g} {c.unit}" if c.gain else "unknown voltage" for c in waveform.channels)
    return f"{waveform._summary()}, {', '.join(gains)} per count"


def _facts(part: Any, prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in part._given():
        if dataclasses.is_dataclass(value):
            yield from _facts(value, f"{prefix}{name}.")
        elif isinstance(value, tuple):
            brief = len(value) <= _MOST_LISTED and len(text := "; ".join(map(str, value))) < 200
            yield prefix + name, text if brief else f"{len(value)} (see --json)"
        else:
            yield prefix + name, f"{value:g}" if isinstance(value, float) else value


def _print(record: Record) -> None:
    rows = [("format", record.format), ("rhythm", _summary(record.rhythm))]
    rows += [("median", _summary(record.median))] if record.median else []
    rows += [(waveform.label or "waveform", _summary(waveform)) for waveform in record.other_waveforms]
    if record.annotations:
        rows.append(
            (
                "annotations",
                ", ".join(f"{count} {label}" for label, count in _annotation_counts(record).items()),
            )
        )
    if record.vendor_blocks:
        rows.append(("vendor blocks", str(len(record.vendor_blocks))))
    print_table(rows)
    for name in _PARTS:
        if facts := list(_facts(getattr(record, name))):
            click.echo(f"\n{name}")
            print_table(facts, "  ")
    if record.statements:
        click.echo("\nstatements")
        for statement in record.statements:
            click.echo(f"  {harmless(statement)}".rstrip())
