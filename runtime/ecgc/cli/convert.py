from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.formats import spelled
from ecgc.cli.output import print_json, progress_bar, report
from ecgc.cli.processing import Processing, processing

if TYPE_CHECKING:
    from ecgc.wire import Format


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@options.reading
@click.option(
    "--to",
    "target_format",
    metavar="FORMAT",
    callback=options.format_name,
    help="The output's format, if not that of its extension.",
)
@click.option(
    "-o",
    "--option",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="A write option; `ecgc formats` lists them.",
)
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
    format = _target_format(target, target_format)
    chosen = _parsed_settings(format, settings)
    if as_json and target == "-":
        raise click.UsageError("--json and the file cannot both go to standard output")
    record = how.read(source, start_s=start, duration_s=duration, strict=strict)
    for warning in record.warnings:
        report("warning", warning)
    with progress_bar():
        file = sys.stdout.buffer if target == "-" else target
        losses = ecgc.write(process(record), file, format.name, strict=strict, overwrite=force, **chosen)
    for loss in losses:
        report("loss", loss)
    if as_json:
        lost = [{"path": loss.path, "reason": loss.reason} for loss in losses]
        print_json({"from": record.format, "to": format.name, "warnings": record.warnings, "losses": lost})


def _target_format(target: str, name: str | None) -> Format[Any]:
    from ecgc.io import registry

    try:
        return registry.by_name(name) if name else registry.by_extension(target)
    except ecgc.EcgError as error:
        raise click.UsageError(f"{error} with --to") from None


def _parsed_settings(format: Format[Any], settings: tuple[str, ...]) -> dict[str, Any]:
    offered = {
        option.name: {spelled(choice): choice for choice in option.choices} for option in format.options
    }
    chosen: dict[str, Any] = {}
    for setting in settings:
        name, _, value = setting.partition("=")
        name = name.replace("-", "_")
        if name not in offered:
            known = f"its options are {', '.join(offered)}" if offered else "it has none"
            raise click.UsageError(f"{format.name} has no option {name!r}; {known}")
        if value and not offered[name]:  # it takes any name
            chosen[name] = value
            continue
        if (value or "true") not in offered[name]:
            raise click.UsageError(f"the option {name} takes {', '.join(offered[name])}, not {value!r}")
        chosen[name] = offered[name][value or "true"]
    return chosen
