"""This module is the command `ecgc rr-tools`, which takes the arguments of the program rust_rr_tools."""

from __future__ import annotations

import math
from pathlib import Path

import click

import ecgc
from ecgc.cli.output import escape_controls, report
from ecgc.cli.rr import print_labels, report_warnings

_BOOLEAN = click.Choice(["true", "false"])


# Unknown options are let through so that a negative number is an argument.
@click.command("rr-tools", context_settings={"ignore_unknown_options": True})
@click.argument("input_extension")
@click.argument("output_extension")
@click.argument("multiplier", type=float)
@click.argument("diff", metavar="DIFF", type=_BOOLEAN)
@click.argument("skip", type=int)
@click.argument("scout", metavar="SCOUT", type=_BOOLEAN)
@click.argument("correct", metavar="CORRECT", type=_BOOLEAN)
@click.argument("rate", type=float, default=0.0)
def rr_tools(
    input_extension: str,
    output_extension: str,
    multiplier: float,
    diff: str,
    skip: int,
    scout: str,
    correct: str,
    rate: float,
) -> None:
    """Convert the RR text files of the current folder, with the arguments of rust_rr_tools.

    DIFF is true for positions and false for intervals. SCOUT true writes nothing. CORRECT true replaces
    outliers, and names the output corrected_*. Values are multiplied by MULTIPLIER and divided by RATE.
    """
    from ecgc.analysis.rr_text import contents, parse_rr
    from ecgc.io.files import save

    if not (math.isfinite(multiplier) and 0 <= rate < math.inf):
        raise click.UsageError("MULTIPLIER must be a finite number, and RATE one that is not negative")
    if not output_extension or Path(f"a.{output_extension}").name != f"a.{output_extension}":
        raise click.UsageError(f"{output_extension!r} is no extension")
    sources = sorted(
        path for path in Path().iterdir() if path.suffix == f".{input_extension}" and not path.is_dir()
    )
    if not sources:
        report("warning", f"no file here ends in .{input_extension}")
    inputs, labels, failed = (
        {_identity(path) for path in sources} - {None},
        dict[str, tuple[int, int]](),
        False,
    )
    for path in sources:
        target = Path(f"{'corrected_' * (correct == 'true')}{path.stem}.{output_extension}")
        try:
            if scout == "false" and _identity(target) in inputs:
                raise ecgc.EcgError(
                    f"writing {target} would replace an input; choose another output extension"
                )
            found = parse_rr(
                contents(path), diff == "true", multiplier, rate or None, max(skip, 0), as_rr_tools=True
            )
            found = found.corrected() if correct == "true" else found
            if scout == "false":
                save({target: [found.to_text().encode()]})
        except ecgc.EcgError as error:
            report("error", f"{path}: {error}")
            failed = True
            continue
        report_warnings(found, f"{path}: ")
        click.echo(
            escape_controls(f"{path}: {len(found)} intervals" + f" written to {target}" * (scout == "false"))
        )
        for label, (code, count) in found.labels.items():
            labels[label] = code, count + labels.get(label, (0, 0))[1]
    if labels:
        print_labels(labels)
    if failed:
        raise click.exceptions.Exit(1)


def _identity(path: Path) -> tuple[int, int] | None:
    """Return a file's device and inode, which links and names that differ only in case have in common."""
    try:
        return (status := path.stat()).st_dev, status.st_ino
    except OSError:
        return None
