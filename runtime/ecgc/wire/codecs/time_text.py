"""This codec stores a time of day as text, alone or after the date of a timestamp."""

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


def in_full(text: str) -> str:
    """Return a time that may lack its hours and leading zeros, or have points for colons, as hh:mm:ss.f."""
    parts = text.split(":") if ":" in text or text.count(".") < 2 else text.split(".", 2)
    *larger, (seconds, point, fraction) = *parts[:-1], parts[-1].partition(".")
    return ":".join(part.strip().zfill(2) for part in ["0", "0", *larger, seconds][-3:]) + point + fraction


def later(text: str, fraction_s: float) -> str:
    """Add less than a second to a time of whole seconds."""
    return text + f"{min(fraction_s, 0.999999):.6f}"[1:] if fraction_s else text


def fraction_s(time: datetime.time) -> float:
    return time.microsecond / 1e6


def precise(time: datetime.time) -> str:
    return encode(time, pattern="hh:mm:ss.f")
