"""A rate, stored either as a frequency (unit 0) or as an interval (unit 1), times a power of ten."""

from __future__ import annotations

import math

from ecgc.model import ReadError
from ecgc.wire.codecs import scientific
from ecgc.wire.tracks import tidy


def decode(unit: int | None, mantissa: int | None, exponent: int | None) -> float | None:
    value = scientific.decode(mantissa, exponent)
    if value is None or unit not in (0, 1):
        raise ReadError("expected a frequency or an interval above zero")
    return tidy(1 / value) if unit else value


def encode(rate_hz: float | None) -> tuple[int | None, int | None, int | None]:
    """Devices give an interval, so that is taken where it is exact."""
    interval = scientific.encode(rate_hz and 1 / rate_hz)
    if math.isclose((scientific.decode(*interval) or 0) * (rate_hz or 0), 1, rel_tol=1e-14):
        return 1, *interval
    return 0, *scientific.encode(rate_hz)
