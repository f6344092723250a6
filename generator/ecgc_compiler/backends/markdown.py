"""This module writes the pieces of Markdown that reference pages are made of."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

Row = Sequence[object]


def prose(text: str) -> str:
    """A spec's text stays text."""
    plain = "".join(character if character.isprintable() else " " for character in text)
    escaped = re.sub(r"([\\`*\[\]<>|~&]|(?<![a-zA-Z0-9])_|^[#+-])", r"\\\1", plain)
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", escaped)


def code(value: object) -> str:
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value)).replace("|", "\\|")
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"`{text}`" if fence == "`" and text else f"{fence} {text} {fence}"


def table(headings: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    """Columns that are empty throughout are left out."""
    cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
    kept = [column for column in range(len(headings)) if any(row[column] for row in cells)]
    if cells:
        lines = [headings, ["---"] * len(headings), *cells]
        yield "\n".join(f"| {' | '.join(line[column] for column in kept)} |" for line in lines)


def section(title: str, blocks: Iterable[str]) -> list[str]:
    found = list(filter(None, blocks))
    return [title, *found] if found else []


def cell(text: str) -> str:
    """Make Markdown of our own fit into the cell of a table."""
    return text.replace("|", "\\|")


def anchor(heading: str) -> str:
    """Return what a link to a heading has after its `#`."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
