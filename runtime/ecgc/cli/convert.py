"""This module holds the commands `ecgc convert` and `ecgc anonymize`, which write one file from another."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from ecgc.api.processing import Processing
from ecgc.cli import options, target_options
from ecgc.cli.output import print_json, progress_bar, report
from ecgc.cli.privacy_options import privacy
from ecgc.cli.processing_options import processed, processing

if TYPE_CHECKING:
    from ecgc.model import Loss, Record
    from ecgc.privacy.leaks import LeakSearch

_SHARED = (
    click.argument("source", metavar="IN"),
    click.argument("target", metavar="OUT"),
    options.reading,
    target_options.format_option,
    target_options.settings_option,
    options.window,
    processing,
    options.strict,
    click.option("--details", is_flag=True, help="List each part that a loss sums up."),
    options.force,
    options.as_json,
)


def _protected(
    record: Record, source: str, target: str, chosen: dict[str, Any]
) -> tuple[Record, LeakSearch | None]:
    from ecgc.privacy.anonymizing import policy_of
    from ecgc.privacy.identifiers import Identifiers
    from ecgc.privacy.leaks import anonymize_with_search

    if Identifiers(record).are_in(Path(target).stem):
        report("warning", "the name that you gave OUT holds an identifier of the record")
    path = Path(os.path.abspath(source))
    return anonymize_with_search(
        record, policy_of(chosen | {"also": () if source == "-" else (path.parent.name, path.stem)})
    )


def _described(loss: Loss, in_detail: bool) -> str:
    if in_detail:
        return "\n  ".join((loss, *loss.details))
    return f"{loss}; see --details" if loss.details else loss


def _convert(
    source: str,
    target: str,
    how: options.Input,
    target_format: str | None,
    settings: tuple[str, ...],
    start: float | None,
    duration: float | None,
    process: Processing,
    anonymize: dict[str, Any] | Literal[False],
    strict: bool,
    force: bool,
    as_json: bool,
    details: bool,
    drop_uninterpreted: bool = False,
) -> None:
    from ecgc.api.writing import write_record

    format = target_options.format_of(target, target_format)
    chosen = target_options.parsed_settings(format, settings)
    if as_json and target == "-":
        raise click.UsageError("--json and the file cannot both go to standard output")
    read = how.read(source, start_s=start, duration_s=duration, strict=strict)
    for warning in read.warnings:
        report("warning", warning)
    record, search = (read, None) if anonymize is False else _protected(read, source, target, anonymize)
    record = record.replace(uninterpreted=()) if drop_uninterpreted else record
    with progress_bar():
        file = sys.stdout.buffer if target == "-" else target
        losses = write_record(processed(process, record), file, format, strict, force, chosen, search)
    for loss in losses:
        report("loss", _described(loss, details))
    if as_json:
        lost = [{"path": loss.path, "reason": loss.reason, "details": loss.details} for loss in losses]
        print_json({"from": read.format, "to": format, "warnings": read.warnings, "losses": lost})


@click.command()
@options.all_of(*_SHARED, privacy())
@click.option(
    "--drop-uninterpreted", is_flag=True, help="Leave out what ecgc does not interpret in IN, as no loss."
)
def convert(**given: Any) -> None:
    """Convert IN to OUT, and list what OUT cannot hold. A dash stands for standard input or output."""
    _convert(**given)


@click.command()
@options.all_of(*_SHARED, privacy(always=True))
def anonymize(**given: Any) -> None:
    """Write IN to OUT without anything that says whose it is. For a folder, use `batch --anonymize`.

    OUT is of IN's format if both have the same extension.
    """
    import ecgc

    source, target, how = given["source"], given["target"], given["how"]
    if os.path.isdir(source):
        raise click.UsageError("IN is a folder; use `ecgc batch IN OUT --to FORMAT --anonymize`")
    if (
        not given["target_format"]
        and source != "-"
        and Path(source).suffix.lower() == Path(target).suffix.lower()
    ):
        given["target_format"] = how.format or ecgc.detect(source, offset=how.offset)
    _convert(**given)
