from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ecgc.cli import options
from ecgc.cli.output import print_json, print_table

if TYPE_CHECKING:
    from ecgc.wire import Format, Option, ReadOption


def spelled(choice: object) -> str:
    """An option's value as it is typed on the command line."""
    return str(choice).lower() if isinstance(choice, bool) else str(choice)


@click.command()
@options.as_json
@click.option("--holds", is_flag=True, help="Show instead what each format can hold, as a Markdown table.")
def formats(as_json: bool, holds: bool) -> None:
    """List the formats and their options."""
    from ecgc.io import registry
    from ecgc.io.capabilities import markdown_table

    found = registry.formats()
    if as_json:
        print_json([_described(format) for format in found])
    elif holds:
        click.echo(markdown_table(found))
    else:
        print_table([(format.name, " ".join(format.extensions), format.title) for format in found])
        for format in found:
            _print_options(format)


def _described(format: Format[Any]) -> dict[str, object]:
    return {
        "name": format.name,
        "title": format.title,
        "extensions": format.extensions,
        "read": True,
        "write": True,
        "options": [
            {"name": o.name, "choices": o.choices, "default": o.default, "doc": o.doc} for o in format.options
        ],
        "read_options": [
            {"name": o.name, "type": o.kind, "choices": o.choices, "required": o.required, "doc": o.doc}
            for o in format.read_options
        ],
        "holds": format.holds,
    }


def _print_options(format: Format[Any]) -> None:
    sections: dict[str, Sequence[Option | ReadOption]] = {
        f"reading {format.name} (-i NAME=VALUE)": format.read_options,
        f"writing {format.name} (convert -o NAME=VALUE; the first is the default)": format.options,
    }
    for title, offered in sections.items():
        if offered:
            click.echo(f"\nOptions for {title}:")
            print_table(
                [(f"{o.name}={'|'.join(map(spelled, o.choices)) or '...'}", o.doc) for o in offered], "  "
            )
