"""This codec implements the reference beat subtraction of SCP-ECG (EN 1064).

The reference beat is subtracted around each beat of its shape, which leaves a small residual to store.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgc.model import EcgError, OptionError, QrsZone, ReadError
from ecgc.model.samples import Counts
from ecgc.wire.codecs._arguments import check_as_many, check_within
from ecgc.wire.codecs._rows import fits_16_bits


class Rescaled(NamedTuple):
    rows: list[Counts]
    gain_uv: float | None


def decode(
    residuals: Sequence[Counts],
    *,
    gain_uv: float | None,
    starts: Sequence[int],
    zones: Sequence[QrsZone],
    reference: Sequence[Counts],
    reference_gain_uv: float | None,
    fiducial: int | None,
) -> Rescaled:
    """Add the reference back, in units of the greatest gain that divides both gains.

    Args:
        gain_uv: What a count of the residuals is worth.
        starts: The number of each lead's first sample.
        zones: The QRS zones of the rhythm.
        reference: The reference beat of each lead.
        reference_gain_uv: What a count of the reference beat is worth.
        fiducial: The sample of the reference beat that lines up with each zone's fiducial.
    """
    return _combine(residuals, gain_uv, starts, zones, reference, reference_gain_uv, fiducial, +1, ReadError)


def encode(
    rows: Sequence[Counts],
    *,
    gain_uv: float | None,
    starts: Sequence[int],
    zones: Sequence[QrsZone],
    reference: Sequence[Counts],
    reference_gain_uv: float | None,
    fiducial: int | None,
) -> Rescaled:
    """Take the reference off, without loss."""
    result = _combine(rows, gain_uv, starts, zones, reference, reference_gain_uv, fiducial, -1, OptionError)
    if not all(map(fits_16_bits, result.rows)):
        raise OptionError("what is left after subtracting the median beat does not fit 16 bits")
    return result


def _combine(
    rows: Sequence[Counts],
    gain_uv: float | None,
    starts: Sequence[int],
    zones: Sequence[QrsZone],
    reference: Sequence[Counts],
    reference_gain_uv: float | None,
    fiducial: int | None,
    sign: int,
    error: type[EcgError],
) -> Rescaled:
    beats = [
        (zone.start, zone.stop, zone.fiducial)
        for zone in zones
        if zone.beat_type == 0
        and zone.start is not None
        and zone.stop is not None
        and zone.fiducial is not None
    ]
    if not beats:
        return Rescaled(list(rows), gain_uv)
    if fiducial is None or not gain_uv or not reference_gain_uv or len(reference) != len(rows):
        raise error(
            "beat subtraction needs a reference beat for each lead, its fiducial point and both gains"
        )
    check_as_many(leads=rows, starts=starts)
    check_within(1e-3, 1e6, gain_uv=gain_uv, reference_gain_uv=reference_gain_uv)
    gain_nv, reference_nv = round(gain_uv * 1000), round(reference_gain_uv * 1000)
    unit_nv = math.gcd(gain_nv, reference_nv)
    combined: list[Counts] = []
    for row, origin, beat in zip(rows, starts, reference, strict=True):
        total = row.astype(np.int64) * (gain_nv // unit_nv)
        template = beat.astype(np.int64) * (sign * reference_nv // unit_nv)
        for start, stop, centre in beats:
            shift = centre - fiducial
            first, last = max(start, origin, shift), min(stop, origin + len(total), shift + len(template))
            if first < last:
                total[first - origin : last - origin] += template[first - shift : last - shift]
        combined.append(total)
    narrow = all(map(fits_16_bits, combined))
    return Rescaled([row.astype(np.int16) for row in combined] if narrow else combined, unit_nv / 1000)
