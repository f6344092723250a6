"""This module converts between the date and time that each block states, and the start of a recording."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ecgc.model import Acquisition, WriteError
from ecgc.wire.blockwise.scheme import Block

if TYPE_CHECKING:
    from ecgc.wire.subfields import Moment

_EPOCH = datetime.datetime(1970, 1, 1)
_MAX_SEARCHED_BLOCKS = 4096


def seconds_of(moment: Moment | None) -> float | None:
    """Return the seconds since 1970, or without a date since midnight."""
    if moment is None or moment.time is None:
        return None
    elapsed = datetime.datetime.combine(moment.date or _EPOCH.date(), moment.time) - _EPOCH
    return elapsed.total_seconds() - 60 * (moment.utc_offset_min or 0)


class Clock:
    """This gives the moment at which each block of a recording starts."""

    def __init__(self, acquisition: Acquisition, unknown: str) -> None:
        """A recording whose start is not known starts at the moment `unknown`, which is in ISO 8601."""
        start = datetime.datetime.fromisoformat(unknown)
        self._start = datetime.datetime.combine(
            acquisition.date or start.date(), acquisition.time or start.time()
        )
        self._offset_min = acquisition.utc_offset_min

    def after(self, seconds: float) -> Moment:
        from ecgc.wire.subfields import Moment  # only a format with such times has loaded it

        try:
            found = self._start + datetime.timedelta(seconds=seconds)
        except OverflowError:
            raise WriteError("lasts beyond the year 9999", path="acquisition.date") from None
        return Moment(date=found.date(), time=found.time(), utc_offset_min=self._offset_min)


def started(acquisition: Acquisition, blocks: Sequence[Block], unknown: str) -> Acquisition:
    """Give a recording the moment of its first sound block, unless the file states its start elsewhere."""
    searched = itertools.islice(blocks, _MAX_SEARCHED_BLOCKS if acquisition.time is None else 0)
    moments = (vars(block).get("moment") for block in searched if block and "is_damaged" not in vars(block))
    first = next((moment for moment in moments if moment and moment.time), None)
    start = datetime.datetime.fromisoformat(unknown)
    if first is None or (first.date, first.time) == (start.date(), start.time()):
        return acquisition
    offset_min = acquisition.utc_offset_min if first.utc_offset_min is None else first.utc_offset_min
    return acquisition.replace(
        date=first.date or acquisition.date, time=first.time, utc_offset_min=offset_min
    )
