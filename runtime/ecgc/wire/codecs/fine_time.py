"""This codec stores a time of day as five numbers, from the hour down to the microsecond.

A document may lack the later ones.
"""

from __future__ import annotations

import datetime

from ecgc.wire.codecs import time_parts
from ecgc.wire.log import Warn

Part = int | None


def decode(
    hour: Part, minute: Part, second: Part, milli: Part, micro: Part, *, warn: Warn
) -> datetime.time | None:
    time = time_parts.decode(hour, minute, second, warn=warn)
    fraction = 1000 * (milli or 0) + (micro or 0)
    return time and time.replace(microsecond=fraction if 0 <= fraction < 1_000_000 else 0)


def encode(time: datetime.time | None) -> tuple[Part, Part, Part, Part, Part]:
    milli, micro = (None, None) if time is None else divmod(time.microsecond, 1000)
    return (*time_parts.encode(time), milli, micro)
