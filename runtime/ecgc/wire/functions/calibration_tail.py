"""These functions find the zeros and the square calibration pulse with which some carts pad every lead."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model.samples import Counts

_MIN_PULSE_SAMPLES = 10
_MIN_ZEROS = 10


def start(rows: Sequence[Counts]) -> int | None:
    """Return the first sample of the tail, if all the leads end in one: zeros, a level, and zeros."""
    if (
        not rows
        or len({len(row) for row in rows}) > 1
        or len(rows[0]) <= 2 * _MIN_ZEROS + _MIN_PULSE_SAMPLES
        or rows[0][-1]
    ):
        return None
    # The tail is short, so the last quarter is enough.
    skipped = len(rows[0]) * 3 // 4
    ends = np.array([row[skipped:] for row in rows])
    changes = np.flatnonzero((ends[:, 1:] != ends[:, :-1]).any(axis=0)) + 1
    if len(changes) < 3:
        return None
    first, rise, fall = changes[-3:].tolist()
    is_square = ends[:, rise].any() and not (ends[:, first].any() or ends[:, fall].any())
    return (
        skipped + first
        if is_square and fall - rise >= _MIN_PULSE_SAMPLES and rise - first >= _MIN_ZEROS
        else None
    )


def ends_in(row: Counts, filler: int) -> bool:
    """Say whether a lead is filled up with this count."""
    return len(row) > _MIN_PULSE_SAMPLES and bool((row[-_MIN_PULSE_SAMPLES:] == filler).all())
