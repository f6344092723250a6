"""The `ecgc` command. Commands import what they need when they run, so that `--help` is quick."""

from __future__ import annotations

import io
import sys
from typing import Any

import click

import ecgc
from ecgc.cli.check import check
from ecgc.cli.compile import compile_command
from ecgc.cli.convert import convert
from ecgc.cli.demo import demo
from ecgc.cli.dump import dump
from ecgc.cli.formats import formats
from ecgc.cli.info import info
from ecgc.cli.output import report


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            expected = isinstance(error, ecgc.EcgError | OSError)
            report(
                "error",
                str(error) if expected else f"a fault in ecgc itself: {type(error).__name__}: {error}",
            )
            ctx.exit(1)


@click.group(
    "ecgc",
    cls=_Commands,
    commands=[check, compile_command, convert, demo, dump, formats, info],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(ecgc.__version__, prog_name="ecgc")
def cli() -> None:
    """Read, check and convert electrocardiograms, with codecs compiled from specs."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    cli(prog_name="ecgc")
