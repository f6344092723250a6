"""This module is the command `ecgc schema`, which prints the JSON Schema of the spec language."""

from __future__ import annotations

import click

from ecgc.cli.output import print_json


@click.command()
def schema() -> None:
    """Print the JSON Schema of the spec language, for editors."""
    from ecgc_compiler.language.schema import json_schema

    print_json(json_schema())
