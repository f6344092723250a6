"""This codec stores a date as three numbers: year, month and day."""

from __future__ import annotations

import datetime

from ecgc.wire.log import Warn


def decode(year: int, month: int, day: int, *, unknown: int = 0, warn: Warn) -> datetime.date | None:
    """Return None where all three are zero or `unknown`, and with a warning where they make no date."""
    if {year, month, day} <= {0, unknown}:
        return None
    try:
        return datetime.date(year, month, day)
    except (ValueError, OverflowError):
        # The numbers are not quoted: most of a birth date may be right.
        warn("is not a valid date")
        return None


def encode(date: datetime.date | None, *, unknown: int = 0) -> tuple[int, int, int]:
    return (unknown, unknown, unknown) if date is None else (date.year, date.month, date.day)
