"""This codec stores a gain as its reciprocal, in counts per unit. Zero means that it is unknown."""

from __future__ import annotations


def decode(value: float) -> float | None:
    return 1 / value if value else None


def encode(value: float) -> float:
    return 1 / value
