"""This module is the command `ecgc plot`, which draws a recording on ECG paper."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

import ecgc
from ecgc.api.processing import Processing
from ecgc.cli import options, target_options
from ecgc.cli.output import progress_bar, report
from ecgc.cli.processing_options import processed, processing

_POSITIVE = click.FloatRange(0, min_open=True)


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="[OUT]", required=False)
@options.reading
@click.option(
    "--to", "kind", type=click.Choice(["pdf", "svg", "png"]), help="If not that of OUT's extension."
)
@click.option("--layout", metavar="LAYOUT", help="3x4, 3x4+3, 6x2, 12x1, 3x5, median or strips.")
@click.option("--paper", metavar="SIZE", help="a4 or letter.")
@click.option("--speed", "speed_mm_s", metavar="MM/S", type=_POSITIVE, help="25 by default.")
@click.option("--gain", "gain_mm_mv", metavar="MM/MV", type=_POSITIVE, help="10 by default.")
@click.option("--cabrera", is_flag=True, help="Order the limb leads aVL, I, -aVR, II, aVF, III.")
@click.option("--strips", metavar="II,...", help="The leads of the rhythm strips.")
@click.option("--overlay", metavar="beats,...", help="Any of beats, waves and notes.")
@click.option("--page", type=click.IntRange(1), help="Only this page.")
@click.option("--dpi", type=_POSITIVE, help="For PNG; 200 by default.")
@options.window
@processing
@options.force
def plot(
    source: str,
    target: str | None,
    how: options.Input,
    kind: str | None,
    start: float | None,
    duration: float | None,
    process: Processing,
    force: bool,
    **style: Any,
) -> None:
    """Draw IN on ECG paper, at true scale. By default OUT is a PDF of IN's name, in the current folder."""
    from ecgc.api.writing import picture_kind

    target = target or ("-" if source == "-" else f"{Path(source).stem}.{kind or 'pdf'}")
    if not (kind := picture_kind(kind or ("pdf" if target == "-" else None), target)):
        raise click.UsageError("OUT ends in .pdf, .svg or .png, or --to says which it is")
    options.refuse_same_file(source, target)
    target_options.check_style(style)
    record = how.read(source, start_s=start, duration_s=duration)
    for warning in record.warnings:
        report("warning", warning)
    with progress_bar():
        file = sys.stdout.buffer if target == "-" else target
        losses = ecgc.write(processed(process, record), file, kind, overwrite=force, **style)
    for loss in losses:
        report("loss", loss)
    if target != "-":
        click.echo(target)
