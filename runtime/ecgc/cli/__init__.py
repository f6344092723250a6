"""This package is the `ecgc` command. Its parts import what they need when they run, so help is quick."""

from __future__ import annotations

import contextlib
import io
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.analyze import analyze
from ecgc.cli.batch import batch
from ecgc.cli.beats import beats
from ecgc.cli.check import check
from ecgc.cli.compile import compile_command
from ecgc.cli.conformance import conformance
from ecgc.cli.convert import anonymize, convert
from ecgc.cli.demo import demo
from ecgc.cli.dump import dump
from ecgc.cli.formats import formats
from ecgc.cli.info import info
from ecgc.cli.new import new
from ecgc.cli.output import report
from ecgc.cli.plot import plot
from ecgc.cli.rr import rr
from ecgc.cli.rr_tools import rr_tools
from ecgc.cli.schema import schema
from ecgc.cli.serve import serve


@contextlib.contextmanager
def _without_tracebacks() -> Iterator[None]:
    try:
        yield
    except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
        raise
    except Exception as error:
        from ecgc.model.errors import message_of

        report("error", message_of(error))
        raise click.exceptions.Exit(1) from None


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _without_tracebacks():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _without_tracebacks():
            return super().invoke(ctx)


@click.group(
    "ecgc",
    cls=_Commands,
    commands=[
        analyze,
        anonymize,
        batch,
        beats,
        check,
        compile_command,
        conformance,
        convert,
        demo,
        dump,
        formats,
        info,
        new,
        plot,
        rr,
        rr_tools,
        schema,
        serve,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(ecgc.__version__, prog_name="ecgc")
def cli() -> None:
    """Read, check and convert electrocardiograms, with codecs compiled from specs."""


for _command in (cli, *cli.commands.values()):
    _command.params += options.everywhere()


def main() -> None:
    warnings.showwarning = lambda message, *_, **__: report("warning", str(message))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    cli(prog_name="ecgc")
