"""This codec removes the control characters that some writers leave in text."""

from __future__ import annotations

_CONTROLS = dict.fromkeys(range(0x20))


def decode(text: str) -> str:
    return text.translate(_CONTROLS)


def encode(text: str) -> str:
    return text.translate(_CONTROLS)
