"""This codec gives an angle from -180 to 180 degrees, where some devices count from 0 to 359."""

from __future__ import annotations


def decode(degrees: float) -> float:
    return degrees - 360 if 180 < degrees <= 360 else degrees


def encode(degrees: float) -> float:
    return degrees
