"""This codec stores a sampling rate as MFER (ISO 22077) does, as a unit, a mantissa and an exponent.

Unit 0 is a frequency and unit 1 is an interval. The exponent is a power of ten.
"""

from __future__ import annotations

import math

from ecgc.model import ReadError
from ecgc.wire.codecs import scientific
from ecgc.wire.tracks import without_float_noise


def decode(unit: int | None, mantissa: int | None, exponent: int | None) -> float | None:
    value = scientific.decode(mantissa, exponent)
    if value is None or unit not in (0, 1):
        raise ReadError("expected a frequency or an interval above zero")
    return without_float_noise(1 / value) if unit else value


def encode(rate_hz: float | None) -> tuple[int | None, int | None, int | None]:
    """Devices give an interval, so that is taken where it is exact."""
    interval = scientific.encode(rate_hz and 1 / rate_hz)
    if math.isclose((scientific.decode(*interval) or 0) * (rate_hz or 0), 1, rel_tol=1e-14):
        return 1, *interval
    return 0, *scientific.encode(rate_hz)
