"""This codec stores texts where each can have only one line, so that a longer one becomes several."""

from __future__ import annotations

from collections.abc import Sequence


def decode(lines: Sequence[str]) -> tuple[str, ...]:
    return tuple(lines)


def encode(texts: Sequence[str]) -> list[str]:
    """Blank lines are left out."""
    return [line for text in texts for line in text.splitlines() if line.strip()]
