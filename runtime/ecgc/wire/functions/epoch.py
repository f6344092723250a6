"""These functions convert a date and time to and from seconds since 1970, with no time zone."""

from __future__ import annotations

import datetime

_START = datetime.datetime(1970, 1, 1)


def _moment(seconds: int) -> datetime.datetime | None:
    try:
        return _START + datetime.timedelta(seconds=seconds)
    except OverflowError:
        return None


def date_of(seconds: int) -> datetime.date | None:
    return moment.date() if (moment := _moment(seconds)) else None


def time_of(seconds: int) -> datetime.time | None:
    return moment.time() if (moment := _moment(seconds)) else None


def seconds(date: datetime.date, time: datetime.time | None) -> int:
    return (datetime.datetime.combine(date, time or datetime.time()) - _START) // datetime.timedelta(
        seconds=1
    )
