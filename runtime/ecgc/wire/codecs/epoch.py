"""Functions for expressions: a moment as seconds since 1970 began, on a clock of no zone."""

from __future__ import annotations

import datetime

_START = datetime.datetime(1970, 1, 1)


def date_of(seconds: int) -> datetime.date:
    return (_START + datetime.timedelta(seconds=seconds)).date()


def time_of(seconds: int) -> datetime.time:
    return (_START + datetime.timedelta(seconds=seconds)).time()


def seconds(date: datetime.date, time: datetime.time | None) -> int:
    return (datetime.datetime.combine(date, time or datetime.time()) - _START) // datetime.timedelta(
        seconds=1
    )
