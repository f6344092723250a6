"""This module is the command `ecgc beats`, which detects beats and writes them as text or annotations."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import escape_controls, print_json, progress_bar, report

if TYPE_CHECKING:
    from ecgc import Beats, Record

_BY_SUFFIX = {".txt": "text", ".tsv": "text", ".ann": "ishne", ".atr": "wfdb", ".qrs": "wfdb"}


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="[OUT]", default="-")
@options.reading
@options.leads_to_search
@click.option("--per-lead", is_flag=True, help="Give each lead's own beats, in files named like OUT.II.qrs.")
@click.option(
    "--to",
    "kind",
    type=click.Choice(["text", "wfdb", "ishne"]),
    help="The kind of OUT, if its extension is none of .txt, .tsv, .qrs, .atr and .ann.",
)
@options.force
@options.as_json
def beats(
    source: str,
    target: str,
    how: options.Input,
    leads: list[str] | None,
    per_lead: bool,
    kind: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Find the beats of IN, and print them or write them as text or annotations."""
    kind = kind or ("text" if target == "-" else _BY_SUFFIX.get(Path(target).suffix.lower()))
    if kind is None or (target == "-" and kind != "text"):
        raise click.UsageError(f"name OUT with one of {', '.join(_BY_SUFFIX)}, or name it and give --to")
    options.refuse_same_file(source, target)
    record = how.read(source)
    for warning in record.warnings:
        report("warning", warning)
    with progress_bar():
        together = ecgc.detect_beats(record, leads)
    found = together.per_lead if per_lead else (together,)
    for each in found:
        _report_trouble(each, f"{each.leads[0]}: " if per_lead else "")
    if target != "-":
        _write(record, dict(zip(_paths(Path(target), found, per_lead), found, strict=True)), kind, force)
    if as_json:
        print_json(list(map(_described, found)) if per_lead else _described(together))
    elif target == "-":
        click.echo(_text(found), nl=False)


def _report_trouble(found: Beats, prefix: str) -> None:
    seconds = sum(stop - start for start, stop, _ in found.unusable) / found.rate_hz
    if found.reason or seconds:
        report("warning", prefix + (found.reason or f"{seconds:g} s are unusable; --json lists where"))


def _described(found: Beats) -> dict[str, object]:
    return {
        "leads": found.leads,
        "rate_hz": found.rate_hz,
        "samples": found.samples.tolist(),
        "confidence": [round(value, 3) for value in found.confidence.tolist()],
        "unusable": [stretch._asdict() for stretch in found.unusable],
        "reason": found.reason,
    }


def _text(found: tuple[Beats, ...]) -> str:
    """Return the beats as a table, whose first two columns are what `ecgc rr --positions` reads."""
    from ecgc.wire.containers.csv.cell_formatting import escape_cell

    lines = ["sample\tlabel\ttime_s\tconfidence\tlead\n"]
    for each in found:
        lead = escape_cell(escape_controls(each.leads[0])) if len(each.leads) == 1 else "combined"
        rows = zip(each.samples.tolist(), each.times_s.tolist(), each.confidence.tolist(), strict=True)
        lines += (
            f"{sample}\tN\t{time_s:.4f}\t{confidence:.3f}\t{lead}\n" for sample, time_s, confidence in rows
        )
    return "".join(lines)


def _paths(target: Path, found: tuple[Beats, ...], per_lead: bool) -> list[Path]:
    if not per_lead:
        return [target]
    names = [re.sub(r"[^\w-]", "_", each.leads[0])[:40] for each in found]
    if len({name.casefold() for name in names}) < len(names):
        names = [f"{number}_{name}" for number, name in enumerate(names)]
    return [target.with_suffix(f".{name}{target.suffix}") for name in names]


def _write(record: Record, files: dict[Path, Beats], kind: str, force: bool) -> None:
    import io

    from ecgc.io.files import save

    def encoded(found: Beats) -> bytes:
        if kind == "text":
            return _text((found,)).encode()
        # The recording's header without its patient, and without its samples.
        rhythm = ecgc.dsp.select_leads(record.rhythm, found.leads).window(0, 0)
        start = ecgc.Acquisition(date=record.acquisition.date, time=record.acquisition.time)
        marks, file = ecgc.Record(rhythm, acquisition=start, annotations=found.annotations()), io.BytesIO()
        if kind == "wfdb":
            losses = ecgc.write(marks, file, "wfdb-annotations")
        else:
            losses = ecgc.write(marks, file, "ishne", part="annotations")
        for loss in losses:
            if loss.path in ("annotations", "annotations.sample", "rhythm.rate_hz"):
                report("loss", loss)
        return file.getvalue()

    save({path: [encoded(found)] for path, found in files.items()}, overwrite=force)
