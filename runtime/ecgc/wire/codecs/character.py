"""This codec stores one Latin-1 character as its code."""

from __future__ import annotations


def decode(code: int) -> str:
    return chr(code & 0xFF)


def encode(text: str) -> int | None:
    return ord(text) if len(text) == 1 and ord(text) < 0x100 else None
