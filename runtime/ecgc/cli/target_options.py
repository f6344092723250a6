"""This module defines the command-line options that choose the output format and its settings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import click

import ecgc
from ecgc.cli.formats import format_choice

format_option = click.option(
    "--to", "target_format", metavar="FORMAT", help="The output's format, if not that of its extension."
)
settings_option = click.option(
    "-o",
    "--option",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="A write option; `ecgc formats` lists them.",
)


def format_of(target: str, name: str | None) -> str:
    from ecgc.api.writing import picture_kind
    from ecgc.io import registry

    try:
        return (
            picture_kind(name, target)
            or (registry.by_name(name) if name else registry.by_extension(target)).name
        )
    except ecgc.EcgError as error:
        raise click.UsageError(f"{error}{'' if name else ' with --to'}") from None


def check_style(options: Mapping[str, object]) -> None:
    from ecgc.render.style import style_of

    try:
        style_of(options)
    except ecgc.EcgError as error:
        raise click.UsageError(str(error)) from None


def parsed_settings(format: str, settings: tuple[str, ...]) -> dict[str, Any]:
    from ecgc.io import registry
    from ecgc.render.style import PICTURES

    given = {name.replace("-", "_"): value for name, _, value in (each.partition("=") for each in settings)}
    if format in PICTURES:
        check_style(given := {name: value or "true" for name, value in given.items()})
        return given
    offered = {
        o.name: {format_choice(choice): choice for choice in o.choices}
        for o in registry.by_name(format).options
    }
    chosen: dict[str, Any] = {}
    for name, value in given.items():
        if name not in offered:
            known = f"its options are {', '.join(offered)}" if offered else "it has none"
            raise click.UsageError(f"{format} has no option {name!r}; {known}")
        if value and not offered[name]:  # it takes any name
            chosen[name] = value
        elif (value or "true") in offered[name]:
            chosen[name] = offered[name][value or "true"]
        else:
            raise click.UsageError(f"the option {name} takes {', '.join(offered[name])}, not {value!r}")
    return chosen
