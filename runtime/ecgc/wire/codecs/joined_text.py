"""This codec joins several strings into one text, with a line for each."""

from __future__ import annotations

from collections.abc import Sequence


def decode(lines: Sequence[str]) -> str:
    return "\n".join(lines)


def encode(text: str) -> list[str]:
    return text.split("\n")


def spaced(first: str | None, second: str | None) -> str | None:
    """Return the parts of a name that are there, with a space between."""
    return " ".join(filter(None, (first, second))) or None


def glued(first: str, second: str) -> str:
    return first + second


def before_comma(first: str | None, second: str | None) -> str | None:
    """Return the first part of a name, and after a comma the second if there is one."""
    return f"{first or ''}, {second}" if second else first
