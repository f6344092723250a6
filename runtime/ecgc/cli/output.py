"""Printing for people and for programs."""

from __future__ import annotations

import dataclasses
import datetime
import json
import math
import unicodedata
from collections.abc import Sequence
from typing import Any

import click


def harmless(text: object) -> str:
    """Spell out control characters, so that a file's text cannot steer the terminal."""
    return "".join(c if _is_harmless(c) else c.encode("unicode_escape").decode() for c in str(text))


def _is_harmless(character: str) -> bool:
    """Spaces of every width, and the joiners that some scripts are written with, are text too."""
    return character.isprintable() or unicodedata.category(character) == "Zs" or character in "\u200c\u200d"


def report(kind: str, message: str) -> None:
    """Print a warning, loss or error, which are never results."""
    click.echo(f"{kind}: " + "\n".join(map(harmless, message.split("\n"))), err=True)


def print_table(rows: Sequence[Sequence[object]], indent: str = "") -> None:
    cells = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        click.echo((indent + "  ".join(map(str.ljust, row, widths))).rstrip())


def print_json(value: object) -> None:
    click.echo(json.dumps(jsonable(value), indent=2, allow_nan=False))


def jsonable(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {field.name: jsonable(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.hex() if isinstance(value, bytes) else value
