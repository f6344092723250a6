"""Counts per unit, for units per count. Zero means that it is not known."""

from __future__ import annotations


def decode(value: float) -> float | None:
    return 1 / value if value else None


def encode(value: float) -> float:
    return 1 / value
