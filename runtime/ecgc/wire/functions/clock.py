"""These functions move a moment from UTC to the clock of another zone, and compare two moments."""

from __future__ import annotations

import datetime


def _local(date: datetime.date, time: datetime.time, offset_min: float | None) -> datetime.datetime | None:
    try:
        return datetime.datetime.combine(date, time) + datetime.timedelta(minutes=offset_min or 0)
    except (OverflowError, ValueError):
        return None


def local_date(date: datetime.date, time: datetime.time, offset_min: float | None) -> datetime.date | None:
    """Return the date at a moment of UTC, where clocks are so many minutes ahead."""
    return local.date() if (local := _local(date, time, offset_min)) else None


def local_time(date: datetime.date, time: datetime.time, offset_min: float | None) -> datetime.time | None:
    """Return the time of day at a moment of UTC, where clocks are so many minutes ahead."""
    return local.time() if (local := _local(date, time, offset_min)) else None


def seconds_between(
    date: datetime.date,
    time: datetime.time,
    offset_min: float | None,
    later_date: datetime.date,
    later_time: datetime.time,
    later_offset_min: float | None,
) -> float:
    """Return the seconds from one moment to another, each on a clock that is so many minutes ahead of UTC."""
    shown = datetime.datetime.combine(later_date, later_time) - datetime.datetime.combine(date, time)
    return shown.total_seconds() - 60 * ((later_offset_min or 0) - (offset_min or 0))


def year(date: datetime.date) -> int:
    """Return the year of a date."""
    return date.year
