"""This codec stores an age as a DICOM Age String (PS3.5, VR AS), such as 042Y.

Three digits are followed by a letter for years, months, weeks or days.
"""

from __future__ import annotations

import re

from ecgc.wire.codecs import measure
from ecgc.wire.log import Warn

_UNITS = {"Y": "years", "M": "months", "W": "weeks", "D": "days"}


def decode(text: str, *, warn: Warn) -> float | None:
    if match := re.fullmatch(r"([0-9]{1,3}) ?([YMWD]?)", text.upper()):
        return measure.converted(int(match[1]), _UNITS.get(match[2]), "years")
    warn("is not an age like 042Y")
    return None


def encode(years: float) -> str | None:
    value, unit = measure.encode(years, to="years", whole_in=list(_UNITS.values()))
    return f"{int(value):03}{unit[0].upper()}" if value is not None and unit and 0 <= value < 1000 else None
