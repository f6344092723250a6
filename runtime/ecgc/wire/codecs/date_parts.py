"""This codec stores a date as year, month and day, any of which a document may lack."""

from __future__ import annotations

import datetime

from ecgc.wire.codecs import calendar_date
from ecgc.wire.log import Warn


def decode(
    year: int | None, month: int | None, day: int | None, *, no_year: int | None = None, warn: Warn
) -> datetime.date | None:
    """`no_year` is the year that stands for no date."""
    return (
        None
        if year == no_year is not None
        else calendar_date.decode(year or 0, month or 0, day or 0, warn=warn)
    )


def encode(date: datetime.date | None) -> tuple[int | None, int | None, int | None]:
    return (None, None, None) if date is None else calendar_date.encode(date)
