"""This codec joins a time of day in whole seconds and a fraction of a second that is stored elsewhere."""

from __future__ import annotations

import datetime
from typing import NamedTuple

from ecgc.wire.codecs._arguments import check_within


class Encoded(NamedTuple):
    time: datetime.time | None
    fraction_s: float


def decode(time: datetime.time | None, *, fraction_s: float) -> datetime.time | None:
    """Return the exact time.

    Args:
        fraction_s: What is added to the time, from 0 to 1.
    """
    check_within(0, 1, fraction_s=fraction_s)
    return time and time.replace(microsecond=min(round(fraction_s * 1e6), 999_999))


def encode(time: datetime.time | None) -> Encoded:
    return Encoded(time.replace(microsecond=0), time.microsecond / 1e6) if time else Encoded(None, 0)
