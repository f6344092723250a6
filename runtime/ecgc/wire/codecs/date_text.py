"""This codec stores a date as text, alone or at the start of a timestamp."""

from __future__ import annotations

import datetime
import functools
import re

from ecgc.wire.codecs import time_text, utc_offset
from ecgc.wire.log import Warn

_SEPARATED = re.compile(r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})(?![0-9])")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_WHOLE_STAMP = re.compile(r"([0-9]{8})([0-9]{6}(?:\.[0-9]+)?)(?:[-+][0-9]{4})?")


def decode(text: str, *, pattern: str, warn: Warn) -> datetime.date | None:
    """`pattern` is like YYYYMMDD or MM-DD-YYYY. A date that starts with its year is always read."""
    if match := _SEPARATED.match(text) or _COMPACT.match(text):
        order = "YMD" if len(match[1]) == 4 else "".join(sorted("YMD", key=pattern.find))
        parts = dict(zip(order, match.groups(), strict=True))
        try:
            if len(parts["Y"]) == 4:
                return datetime.date(int(parts["Y"]), int(parts["M"]), int(parts["D"]))
        except ValueError:
            pass
    if text.strip("0-/."):
        # The text is not quoted: most of a birth date may be right.
        warn(f"is not a whole date of the form {pattern}")
    return None


def encode(date: datetime.date, *, pattern: str) -> str:
    return (
        pattern.replace("YYYY", f"{date.year:04}")
        .replace("MM", f"{date.month:02}")
        .replace("DD", f"{date.day:02}")
    )


def iso(date: datetime.date) -> str:
    return date.isoformat()


def stamp(date: datetime.date, time: datetime.time | None, offset_min: int | None) -> str:
    """Return YYYYMMDDhhmmss.ffffff+hhmm, as far as it is known."""
    clock = "" if time is None else time_text.encode(time, pattern="hhmmss.f")
    zone = None if offset_min is None or time is None else utc_offset.encode(offset_min)
    return encode(date, pattern="YYYYMMDD") + clock + (zone or "")


def seconds_between(earlier: str, later: str) -> float | None:
    """Return the time from one timestamp to another of the same zone."""
    start, stop = _moment(earlier), _moment(later)
    return None if start is None or stop is None else (stop - start).total_seconds()


@functools.lru_cache(maxsize=2)  # all the marks of a file count from one start
def _moment(text: str) -> datetime.datetime | None:
    if match := _WHOLE_STAMP.fullmatch(text):
        try:
            return datetime.datetime.fromisoformat(f"{match[1]}T{match[2]}")
        except ValueError:
            return None
    date = decode(text, pattern="YYYYMMDD", warn=_ignore)
    time = time_text.decode(text, pattern="YYYYMMDDhhmmss.f", warn=_ignore)
    return None if date is None or time is None else datetime.datetime.combine(date, time)


def _ignore(warning: str) -> None:
    """The caller learns from the result."""


def short(date: datetime.date, first_year: int) -> str | None:
    """Return dd.mm.yy, if the year is among the hundred from this one."""
    return f"{date:%d.%m.%y}" if 0 <= date.year - first_year < 100 else None


def with_century(text: str, first_year: int) -> str:
    """Give a date that ends in two digits of its year the other two."""
    match = re.fullmatch(r"(.*[^0-9])([0-9]{2})", text := text.replace(" ", ""))
    return f"{match[1]}{first_year + (int(match[2]) - first_year) % 100}" if match else text


def spaced_stamp(date: datetime.date, time: datetime.time | None, offset_min: int | None) -> str:
    """Return YYYY-MM-DD hh:mm:ss +hhmm, as far as it is known."""
    zone = None if offset_min is None or time is None else utc_offset.encode(offset_min)
    return " ".join(filter(None, (iso(date), None if time is None else time_text.iso(time), zone)))
