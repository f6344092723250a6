"""This codec stores leads III, aVR, aVL and aVF as residuals, as Philips Sierra ECG XML does.

Rows 3 to 6 hold what is left of these leads after prediction from I and II, modulo 16 bits.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import ReadError
from ecgc.model.samples import Counts

_LIMB_LEADS = 6


def _exchanged(rows: Sequence[Counts], third_is_residual: bool) -> list[Counts]:
    """Each row is its prediction less the other form, so both directions are the same sum."""
    if len(rows) < _LIMB_LEADS:
        return list(rows)
    if len({len(row) for row in rows[:_LIMB_LEADS]}) > 1:
        raise ReadError("the limb leads differ in length")
    one, two, three, right, left, foot = (row.astype(np.int32) for row in rows[:_LIMB_LEADS])
    other = (two - one - three).astype(np.int16)
    third = other if third_is_residual else three
    augmented = (-((one + two) >> 1) - right, ((one - third) >> 1) - left, ((two + third) >> 1) - foot)
    return [*rows[:2], other, *(row.astype(np.int16) for row in augmented), *rows[_LIMB_LEADS:]]


def decode(rows: Sequence[Counts]) -> list[Counts]:
    return _exchanged(rows, third_is_residual=True)


def encode(rows: Sequence[Counts]) -> list[Counts]:
    return _exchanged(rows, third_is_residual=False)
