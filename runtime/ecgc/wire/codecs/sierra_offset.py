"""This codec takes off the offset that Philips Sierra ECG XML may add to its samples. Writers add none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model.samples import Counts


def decode(rows: Sequence[Counts], *, offset: int, unsigned: bool) -> list[Counts]:
    """Return samples that are measured from zero.

    Args:
        offset: What is subtracted from each sample.
        unsigned: Whether words of 16 bits that were read as signed are first taken as unsigned.
    """
    if not (offset or unsigned):
        return list(rows)
    words = (row.view(np.uint16) if unsigned and row.dtype == np.int16 else row for row in rows)
    return [row.astype(np.int64) - offset for row in words]


def encode(rows: Sequence[Counts]) -> list[Counts]:
    return list(rows)
