"""This module is the command `ecgc check`, which lists the ways in which a file departs from its format."""

from __future__ import annotations

from typing import Any

import click

from ecgc.cli import options
from ecgc.cli.output import escape_controls, print_json, progress_bar


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.reading
@options.as_json
def check(files: tuple[str, ...], how: options.Input, as_json: bool) -> None:
    """List every way in which each FILE departs from its format. The exit status is 1 if any does."""
    results = []
    for file in files:
        results.append(result := _checked(file, how))
        if not as_json:
            lines = [f"{finding['severity']}: {finding['message']}" for finding in result["findings"]]
            for line in lines or [f"ok ({result['format']})"]:
                click.echo(escape_controls(f"{file}: {line}"))
    if as_json:
        print_json(results)
    click.get_current_context().exit(0 if all(result["ok"] for result in results) else 1)


def _checked(file: str, how: options.Input) -> dict[str, Any]:
    from ecgc.io import checking

    with progress_bar():
        format, found = checking.check(options.source_of(file), how.format, how.offset, how.options)
    findings = [
        {
            "severity": severity,
            "message": str(item),
            "path": item.path,
            "offset": item.offset,
            "line": item.line,
            "quirk": getattr(item, "quirk", None),
        }
        for severity, item in found
    ]
    return {"file": file, "format": format, "ok": not findings, "findings": findings}
