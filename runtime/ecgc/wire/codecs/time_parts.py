"""This codec stores a time of day as hour, minute and second, any of which a document may lack."""

from __future__ import annotations

import datetime

from ecgc.wire.codecs import clock_time
from ecgc.wire.log import Warn


def decode(hour: int | None, minute: int | None, second: int | None, *, warn: Warn) -> datetime.time | None:
    return None if hour is None else clock_time.decode(hour, minute or 0, second or 0, warn=warn)


def encode(time: datetime.time | None) -> tuple[int | None, int | None, int | None]:
    return (None, None, None) if time is None else clock_time.encode(time)
