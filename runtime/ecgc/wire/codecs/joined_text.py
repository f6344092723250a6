"""Several strings as one text, a line each."""

from __future__ import annotations

from collections.abc import Sequence


def decode(lines: Sequence[str]) -> str:
    return "\n".join(lines)


def encode(text: str) -> list[str]:
    return text.split("\n")
