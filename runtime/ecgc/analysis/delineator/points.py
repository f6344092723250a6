"""This module finds the peaks within delineated waves, at the recording's own rate."""

from __future__ import annotations

import numpy as np

from ecgc.analysis.waves import ABSENT, Indices
from ecgc.dsp.gaps import Floats
from ecgc.dsp.lanes import kernel

_MIN_SHARE = 0.04
"""Of a complex's height: a smaller Q, R or S is none."""


@kernel
def _mean(x: Floats, n: int, reach: int) -> float:
    start, stop, summed = max(n - reach, 0), min(n + reach + 1, len(x)), 0.0
    for k in range(start, stop):
        summed += x[k]
    return summed / (stop - start)


@kernel
def farthest(leads: Floats, spans: Indices, reach: int, out: Indices, sizes: Floats) -> None:
    """Where the leads together stand farthest from the line between each onset and offset.

    Each sample is the mean of those within `reach`. `sizes` gets that distance, and how far samples scatter.
    """
    for row in range(len(spans)):
        on, off = spans[row]
        squares, scatter = np.zeros(off - on + 1), 0.0
        for lead in range(len(leads)):
            x = leads[lead]
            first, last = _mean(x, on, reach), _mean(x, off, reach)
            for n in range(on + 1, off):
                squares[n - on] += (_mean(x, n, reach) - first - (last - first) * (n - on) / (off - on)) ** 2
                scatter += (x[n - 1] - 2 * x[n] + x[n + 1]) ** 2 / 6
        out[row] = on + squares.argmax() if squares.max() else (on + off) // 2
        sizes[row, 0], sizes[row, 1] = np.sqrt(squares.max()), np.sqrt(scatter / (off - on))


@kernel
def _deflections(x: Floats, spans: Indices, out: Indices) -> None:
    for row in range(len(spans)):
        on, off = spans[row]
        wave = x[on : off + 1] - x[on]
        least, top = _MIN_SHARE * (wave.max() - wave.min()), wave.argmax()
        if wave[top] <= least:  # a QS complex
            out[row, 0] = on + wave.argmin() if least else ABSENT
            continue
        out[row, 1] = on + top
        for column, start, part in ((0, on, wave[: top + 1]), (2, on + top, wave[top:])):
            if part.min() < -least:
                out[row, column] = start + part.argmin()


def deflections(lead: Floats, spans: Indices) -> Indices:
    """The Q, R and S peaks of each complex, or -1."""
    out = np.full((len(spans), 3), ABSENT, np.int64)
    _deflections(lead, spans, out)
    return out
