"""This module is the command `ecgc rr`, which gives RR intervals and heart rate variability."""

from __future__ import annotations

import dataclasses
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import print_json, print_table, progress_bar, report

if TYPE_CHECKING:
    from ecgc import Intervals

_MEANINGS = ("normal", "ventricular", "supraventricular", "other")


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="[OUT]", default="-")
@options.reading
@options.leads_to_search
@click.option("--detect", is_flag=True, help="Find the beats even if IN has annotations.")
@click.option("--positions", is_flag=True, help="IN is text with a beat's position and label on each line.")
@click.option("--intervals", is_flag=True, help="IN is text with an interval and its label on each line.")
@click.option(
    "--multiplier",
    type=click.FloatRange(0, min_open=True),
    help="Text is multiplied by this and divided by --rate. The default is 1, or with --rate 1000.",
)
@click.option(
    "--skip", type=click.IntRange(0), default=0, help="Lines of text to pass over. Headings need none."
)
@click.option(
    "--correct", is_flag=True, help="Give a non-normal interval above 5 times the normal mean that mean."
)
@click.option("--dry-run", is_flag=True, help="List the labels met and their codes, and write nothing.")
@click.option("--hrv", is_flag=True, help="Print heart rate variability.")
@options.force
@options.as_json
def rr(
    source: str,
    target: str,
    how: options.Input,
    leads: list[str] | None,
    detect: bool,
    positions: bool,
    intervals: bool,
    multiplier: float | None,
    skip: int,
    correct: bool,
    dry_run: bool,
    hrv: bool,
    force: bool,
    as_json: bool,
) -> None:
    """RR intervals in ms from a recording, an annotation file or text.

    Codes are 0 normal, 1 ventricular, 2 supraventricular and 3 other.
    """
    options.refuse_same_file(source, target)
    if positions or intervals:
        if (
            (positions and intervals)
            or detect
            or leads
            or how.format
            or how.offset
            or how.options.keys() - {"rate_hz"}
        ):
            raise click.UsageError(
                "text takes either --positions or --intervals, and no option for recordings but --rate"
            )
        found = _of_text(
            source, "positions" if positions else "intervals", multiplier, how.options.get("rate_hz"), skip
        )
    elif multiplier or skip:
        raise click.UsageError("--multiplier and --skip are for text: give --positions or --intervals")
    else:
        found = _of_recording(source, how, leads, detect)
    found = found.corrected() if correct else found
    report_warnings(found)
    if correct:
        report("note", f"{len(found.corrections)} of {len(found)} intervals corrected")
    if target != "-" and not dry_run:
        from ecgc.io.files import save

        save({Path(target): [found.to_text().encode()]}, overwrite=force)
    if dry_run:
        _print_labels(found, as_json)
    elif hrv:
        _print_hrv(ecgc.hrv(found), as_json)
    elif as_json:
        columns = {
            "rr_ms": found.ms.tolist(),
            "codes": found.codes.tolist(),
            "times_s": found.times_s.tolist(),
        }
        print_json(
            columns | {"corrections": [c._asdict() for c in found.corrections], "reason": found.reason}
        )
    elif target == "-":
        click.echo(found.to_text(), nl=False)


def _of_text(
    source: str,
    holds: Literal["positions", "intervals"],
    multiplier: float | None,
    rate_hz: float | None,
    skip: int,
) -> Intervals:
    data = sys.stdin.buffer.read() if source == "-" else source
    return ecgc.read_rr(
        data, holds, multiplier=multiplier or (1000 if rate_hz else 1), rate_hz=rate_hz, skip=skip
    )


def _of_recording(source: str, how: options.Input, leads: list[str] | None, detect: bool) -> Intervals:
    try:
        record = how.read(source)
    except ecgc.EcgError as error:
        if error.format in (None, "csv") and not isinstance(error.__cause__, OSError):
            error.reason += ". For a list of beats, give --positions or --intervals"
        raise
    for warning in record.warnings:
        report("warning", warning)
    with progress_bar():
        return ecgc.rr_intervals(record, leads, detect=detect or None)


def report_warnings(found: Intervals, prefix: str = "") -> None:
    for warning in (*found.warnings, *filter(None, [found.reason])):
        report("warning", prefix + warning)
    for row, old, new in found.corrections:
        report("corrected", f"{prefix}interval {row + 1}: {old:.10g} became {new:.10g}")


def print_labels(labels: dict[str, tuple[int, int]]) -> None:
    rows = [(label or "(none)", count, code, _MEANINGS[code]) for label, (code, count) in labels.items()]
    print_table([("label", "beats", "code", ""), *rows])


def _print_labels(found: Intervals, as_json: bool) -> None:
    if as_json:
        print_json(
            [{"label": label, "beats": count, "code": code} for label, (code, count) in found.labels.items()]
        )
    else:
        print_labels(found.labels)


def _print_hrv(measured: ecgc.Hrv, as_json: bool) -> None:
    fields = {field.name: getattr(measured, field.name) for field in dataclasses.fields(measured)}
    if as_json:
        print_json(fields)
        return
    if reason := fields.pop("reason"):
        report("warning", reason)
    print_table([(name, "-" if value is None else round(value, 2)) for name, value in fields.items()])
