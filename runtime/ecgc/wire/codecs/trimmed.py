"""This codec removes the white space that some writers fill a text field with."""

from __future__ import annotations


def decode(text: str) -> str | None:
    """Return the text without white space at its ends, or None if nothing is left."""
    return text.strip() or None


def encode(text: str) -> str:
    """Return the text as it will be read."""
    return text.strip()
