"""This codec stores a number in binary-coded decimal (BCD), with one digit in every four bits."""

from __future__ import annotations

from ecgc.wire.log import Warn


def decode(packed: int, *, warn: Warn) -> int | None:
    if (digits := f"{packed:x}").isdecimal():
        return int(digits)
    warn(f"0x{digits} is no binary-coded decimal")
    return None


def encode(value: int) -> int | None:
    return int(str(value), 16) if value >= 0 else None
