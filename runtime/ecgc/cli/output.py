"""This module prints tables, JSON, warnings and progress bars for the commands."""

from __future__ import annotations

import contextlib
import functools
import json
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID


def escape_controls(text: object) -> str:
    """Escape control characters, so that a file's text cannot control the terminal."""
    return "".join(c if _is_printable(c) else c.encode("unicode_escape").decode() for c in str(text))


def _is_printable(character: str) -> bool:
    """Spaces of every width, and the joiners that some scripts are written with, are text too."""
    return character.isprintable() or unicodedata.category(character) == "Zs" or character in "\u200c\u200d"


def report(kind: str, message: str) -> None:
    """Print a warning, loss or error on standard error."""
    click.echo(f"{kind}: " + "\n".join(map(escape_controls, message.split("\n"))), err=True)


def print_table(rows: Sequence[Sequence[object]], indent: str = "") -> None:
    cells = [[escape_controls(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        click.echo((indent + "  ".join(map(str.ljust, row, widths))).rstrip())


def print_json(value: object) -> None:
    from ecgc.model.json_values import jsonable

    click.echo(json.dumps(jsonable(value), indent=2, allow_nan=False))


@contextlib.contextmanager
def progress_bar() -> Iterator[None]:
    """On a terminal, show how far each pass over a long recording has come."""
    if not sys.stderr.isatty() or find_spec("rich") is None:
        yield
        return
    from ecgc.model.progress import reporting_to

    with contextlib.ExitStack() as shown:

        @functools.cache
        def bar() -> tuple[Progress, TaskID]:
            from rich.console import Console
            from rich.progress import Progress

            progress = shown.enter_context(
                Progress(
                    console=Console(stderr=True, force_terminal=True), transient=True, redirect_stdout=False
                )
            )
            return progress, progress.add_task("")

        def watch(task: str, done: int, total: int) -> None:
            progress, row = bar()
            if done < progress.tasks[0].completed:
                progress.reset(row)
            progress.update(row, description=task, completed=done, total=total)

        with reporting_to(watch):
            yield
