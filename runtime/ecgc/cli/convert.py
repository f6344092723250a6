from __future__ import annotations

import sys

import click

import ecgc
from ecgc.cli import options, targets
from ecgc.cli.output import print_json, progress_bar, report
from ecgc.cli.processing import Processing, processing


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@options.reading
@targets.format_option
@targets.settings_option
@options.window
@processing
@click.option("--strict", is_flag=True, help="Fail on any flaw in IN, and on anything that OUT cannot hold.")
@options.force
@options.as_json
def convert(
    source: str,
    target: str,
    how: options.Input,
    target_format: str | None,
    settings: tuple[str, ...],
    start: float | None,
    duration: float | None,
    process: Processing,
    strict: bool,
    force: bool,
    as_json: bool,
) -> None:
    """Convert IN to OUT, and list what OUT cannot hold. A dash stands for standard input or output."""
    format = targets.format_of(target, target_format)
    chosen = targets.parsed_settings(format, settings)
    if as_json and target == "-":
        raise click.UsageError("--json and the file cannot both go to standard output")
    record = how.read(source, start_s=start, duration_s=duration, strict=strict)
    for warning in record.warnings:
        report("warning", warning)
    with progress_bar():
        file = sys.stdout.buffer if target == "-" else target
        losses = ecgc.write(process(record), file, format, strict=strict, overwrite=force, **chosen)
    for loss in losses:
        report("loss", loss)
    if as_json:
        lost = [{"path": loss.path, "reason": loss.reason} for loss in losses]
        print_json({"from": record.format, "to": format, "warnings": record.warnings, "losses": lost})
