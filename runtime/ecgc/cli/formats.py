"""This module is the command `ecgc formats`, which lists the formats and their options."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ecgc.cli import options
from ecgc.cli.output import print_json, print_table

if TYPE_CHECKING:
    from ecgc.wire import Format, Option, ReadOption

_HOW_TO_WRITE = "(convert -o NAME=VALUE; the first is the default)"


def format_choice(choice: object) -> str:
    """An option's value as it is typed on the command line."""
    return str(choice).lower() if isinstance(choice, bool) else str(choice)


@click.command()
@options.as_json
@click.option("--holds", is_flag=True, help="Show instead what each format can hold, as a Markdown table.")
def formats(as_json: bool, holds: bool) -> None:
    """List the formats and their options."""
    from ecgc.io import registry
    from ecgc.io.capabilities import markdown_table
    from ecgc.render.style import CHOICES, DOCS, PICTURES
    from ecgc.wire import Option

    found = registry.formats()
    paper = [
        Option(name, CHOICES.get(name, ()), CHOICES.get(name, ("",))[0], doc) for name, doc in DOCS.items()
    ]
    if as_json:
        drawn = {"read": False, "write": True, "options": _listed(paper), "read_options": [], "holds": []}
        pictures = [
            {"name": n, "title": title, "extensions": [f".{n}"]} | drawn for n, title in PICTURES.items()
        ]
        print_json([*map(_described, found), *pictures])
    elif holds:
        click.echo(markdown_table(found))
    else:
        rows = [(format.name, " ".join(format.extensions), format.title) for format in found]
        print_table(rows + [(name, f".{name}", f"{title}; output only") for name, title in PICTURES.items()])
        for format in found:
            _print_options(f"reading {format.name} (-i NAME=VALUE)", format.read_options)
            _print_options(f"writing {format.name} {_HOW_TO_WRITE}", format.options)
        _print_options(f"writing {', '.join(PICTURES)} {_HOW_TO_WRITE}", paper)


def _listed(offered: Sequence[Option]) -> list[dict[str, object]]:
    return [{"name": o.name, "choices": o.choices, "default": o.default, "doc": o.doc} for o in offered]


def _described(format: Format[Any]) -> dict[str, object]:
    return {
        "name": format.name,
        "title": format.title,
        "extensions": format.extensions,
        "read": True,
        "write": True,
        "options": _listed(format.options),
        "read_options": [
            {"name": o.name, "type": o.kind, "choices": o.choices, "required": o.required, "doc": o.doc}
            for o in format.read_options
        ],
        "holds": format.holds,
    }


def _print_options(title: str, offered: Sequence[Option | ReadOption]) -> None:
    if offered:
        click.echo(f"\nOptions for {title}:")
        print_table(
            [(f"{o.name}={'|'.join(map(format_choice, o.choices)) or '...'}", o.doc) for o in offered], "  "
        )
