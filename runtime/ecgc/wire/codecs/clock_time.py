"""This codec stores a time of day as three numbers: hour, minute and second."""

from __future__ import annotations

import datetime

from ecgc.wire.log import Warn


def decode(hour: int, minute: int, second: int, *, unknown: int = 0, warn: Warn) -> datetime.time | None:
    """Return None where all three are `unknown`, unless that is midnight."""
    try:
        return datetime.time(hour, minute, second)
    except (ValueError, OverflowError):
        if not hour == minute == second == unknown:
            warn(f"is not a valid time: {hour}:{minute}:{second}")
        return None


def encode(time: datetime.time | None, *, unknown: int = 0) -> tuple[int, int, int]:
    return (unknown, unknown, unknown) if time is None else (time.hour, time.minute, time.second)
