"""This codec stores the minutes ahead of UTC as +hhmm, alone or at the end of a timestamp."""

from __future__ import annotations

import re

_OFFSET = re.compile(r"([-+])([01][0-9]):?([0-5][0-9])$")


def decode(text: str) -> int | None:
    match = _OFFSET.search(text)
    return (int(match[2]) * 60 + int(match[3])) * int(f"{match[1]}1") if match else None


def encode(minutes: int) -> str | None:
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}{rest:02}" if -12 * 60 <= minutes <= 14 * 60 else None
