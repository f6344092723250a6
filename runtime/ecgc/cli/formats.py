from __future__ import annotations

import click

from ecgc.cli import options
from ecgc.cli.output import print_json, print_table


def spelled(choice: object) -> str:
    """An option's value as it is typed on the command line."""
    return str(choice).lower() if isinstance(choice, bool) else str(choice)


@click.command()
@options.as_json
def formats(as_json: bool) -> None:
    """List the formats and their write options."""
    from ecgc.io import registry

    found = [registry.by_name(name) for name in registry.names()]
    if as_json:
        print_json(
            [
                {
                    "name": format.name,
                    "title": format.title,
                    "extensions": format.extensions,
                    "read": not format.write_only,
                    "write": True,
                    "options": [
                        {
                            "name": option.name,
                            "choices": option.choices,
                            "default": option.default,
                            "doc": option.doc,
                        }
                        for option in format.options
                    ],
                    "holds": format.holds,
                }
                for format in found
            ]
        )
        return
    print_table(
        [(f.name, " ".join(f.extensions), "write" if f.write_only else "read, write", f.title) for f in found]
    )
    for format in found:
        if format.options:
            click.echo(
                f"\nOptions for writing {format.name} (convert -o NAME=VALUE; the first is the default):"
            )
            print_table(
                [(f"{o.name}={'|'.join(map(spelled, o.choices))}", o.doc) for o in format.options], "  "
            )
