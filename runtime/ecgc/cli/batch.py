"""This module is the command `ecgc batch`, which converts every ECG under a folder."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

import ecgc
from ecgc.api.processing import Processing
from ecgc.cli import options, target_options
from ecgc.cli.output import escape_controls, print_json, report
from ecgc.cli.privacy_options import privacy
from ecgc.cli.processing_options import processing

if TYPE_CHECKING:
    from ecgc.batch.run import BatchSummary

_LOG_EVERY_S, _MAX_FAILURES_SHOWN = 10, 100


class _ProgressEstimate:
    """Estimates the time left, counting from the first finished file since workers are slow to start."""

    def __init__(self) -> None:
        self._begun = self.shown = time.monotonic()

    def describe(self, done: int, total: int) -> str:
        if not done:
            self._begun = time.monotonic()
            return f"0 of {total} files"
        rate = done / max(time.monotonic() - self._begun, 1e-3)
        left = datetime.timedelta(seconds=round((total - done) / rate))
        return f"{done} of {total} files, {rate:.{int(rate < 10)}f} a second, {left} left"


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """Show progress as a bar on a terminal, or as an occasional line in a log."""
    pace = _ProgressEstimate()
    if not sys.stderr.isatty():

        def log(done: int, total: int) -> None:
            text = pace.describe(done, total)
            if time.monotonic() >= pace.shown + _LOG_EVERY_S:
                pace.shown = time.monotonic()
                report("progress", text)

        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    with Progress(BarColumn(), "{task.description}", console=Console(stderr=True), transient=True) as bar:
        row = bar.add_task("looking for files", total=None)
        yield lambda done, total: bar.update(
            row, completed=done, total=total, description=pace.describe(done, total)
        )


@contextlib.contextmanager
def _stoppable() -> Iterator[None]:
    """Treat a job scheduler's SIGTERM like Ctrl-C, and say how to resume."""
    is_main = threading.current_thread() is threading.main_thread()
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main else None
    try:
        yield
    except KeyboardInterrupt:
        report("stopped", "run the same command again to carry on")
        raise click.exceptions.Exit(130) from None
    finally:
        if earlier is not None:
            signal.signal(signal.SIGTERM, earlier)


def _print(summary: BatchSummary) -> None:
    counts = {
        "converted": summary.converted,
        "converted before": summary.already_converted,
        "skipped as no ECG": summary.skipped,
        "failed": len(summary.failed),
    }
    text = ", ".join(f"{count} {what}" for what, count in counts.items() if count or what == "converted")
    click.echo(f"{text}, in {summary.seconds:.1f} s ({summary.converted / summary.seconds:.1f} a second)")
    if summary.with_warnings or summary.with_losses:
        click.echo(f"{summary.with_warnings} with warnings, {summary.with_losses} with losses")
    click.echo(f"manifest: {escape_controls(summary.manifest)}")


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--to", required=True, metavar="FORMAT", help="A format, or parquet for one data set.")
@options.reading
@target_options.settings_option
@options.window
@processing
@privacy()
@click.option("--analyze", is_flag=True, help="Add our measurements and probabilities to Parquet's rows.")
@click.option("-j", "--workers", type=click.IntRange(1), help="How many processes; by default one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster, over a shared file system.")
@click.option("--manifest", metavar="FILE", help="By default OUT.manifest.jsonl, beside OUT.")
@click.option(
    "--timeout",
    "timeout_s",
    metavar="TIME",
    default="120s",
    callback=options.seconds,
    help="How long a file may show no progress; 120s by default.",
)
@options.strict
@click.option("--force", "overwrite", is_flag=True, help="Remove what an earlier batch made, and start over.")
@options.as_json
def batch(
    to: str,
    how: options.Input,
    settings: tuple[str, ...],
    start: float | None,
    duration: float | None,
    process: Processing,
    as_json: bool,
    **others: Any,
) -> None:
    """Convert every ECG under the folder IN into the folder OUT. Run it again to carry on."""
    from ecgc.model import OptionError

    is_table = to.lower() == "parquet"
    format = "parquet" if is_table else target_options.format_of("", to)
    if is_table and settings:
        raise click.UsageError("parquet has no write options")
    chosen = {} if is_table else target_options.parsed_settings(format, settings)
    reading = {"format": how.format, "offset": how.offset, "read_options": how.options}
    others |= reading | process._asdict() | {"start_s": start, "duration_s": duration}
    with _stoppable(), _progress() as progress:
        try:
            summary = ecgc.run_batch(to=format, write_options=chosen, progress=progress, **others)
        except OptionError as error:
            raise click.UsageError(str(error)) from None
    for source, why in list(summary.failed.items())[:_MAX_FAILURES_SHOWN]:
        report("failed", f"{source}: {why}")
    if len(summary.failed) > _MAX_FAILURES_SHOWN:
        report("failed", f"{len(summary.failed) - _MAX_FAILURES_SHOWN} more, which the manifest names")
    if as_json:
        print_json(dataclasses.asdict(summary) | {"manifest": str(summary.manifest)})
    else:
        _print(summary)
    if summary.failed:
        raise click.exceptions.Exit(1)
