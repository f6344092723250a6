"""A time of day as text, alone or after the date of a timestamp."""

from __future__ import annotations

import datetime
import re

from ecgc.wire.log import Warn

_TIME = re.compile(
    r"(?:([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?|([0-9]{2})([0-9]{2})?([0-9]{2})?)[.,]?([0-9]*)(?:Z|[-+][0-9:]+)?"
)
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ]?|[0-9]{0,8}")


def decode(text: str, *, pattern: str, warn: Warn) -> datetime.time | None:
    """`pattern` is like hh:mm:ss, hhmmssfff, or hhmmss.f for a fraction only where there is one."""
    if pattern.startswith("Y"):
        text = _DATE.sub("", text, count=1)
        if not text or text[0] in "+-":
            return None
    if pattern.endswith("fff") and text.isdigit():  # it may have been stored as a number
        text = text.zfill(len(pattern)) if len(text) > 6 else text
    if match := _TIME.fullmatch(text):
        hour, minute, second = (int(match[n] or match[n + 3] or 0) for n in (1, 2, 3))
        if hour < 24 and minute < 60 and second < 60:
            return datetime.time(hour, minute, second, int(match[7][:6].ljust(6, "0")))
    warn(f"is not a time of the form {pattern}")
    return None


def encode(time: datetime.time, *, pattern: str) -> str:
    fraction = f".{time.microsecond:06}".removesuffix("000") if time.microsecond else ""
    text = pattern.replace("fff", f"{time.microsecond // 1000:03}").replace(".f", fraction)
    return (
        text.replace("hh", f"{time.hour:02}")
        .replace("mm", f"{time.minute:02}")
        .replace("ss", f"{time.second:02}")
    )


def iso(time: datetime.time) -> str:
    return encode(time, pattern="hh:mm:ss")


def compact(time: datetime.time) -> str:
    return encode(time, pattern="hhmmss.f")
