"""This codec stores 16-bit samples as first or second differences, as SCP-ECG (EN 1064) does.

The first one or two values of a row are plain samples.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ecgc.model import ReadError
from ecgc.model.samples import Counts
from ecgc.wire.codecs._rows import fits_16_bits
from ecgc.wire.kernels import Kernel


class Encoded(NamedTuple):
    rows: list[Counts]
    order: int


def decode(rows: Sequence[Counts], *, order: int) -> list[Counts]:
    """Undo the differences, wrapping at 16 bits as other readers do.

    Args:
        order: 1 or 2 for first or second differences, and 0 for plain samples.
    """
    if order not in (0, 1, 2):
        raise ReadError(f"expected differences of order 0, 1 or 2, found {order}")
    restored: list[Counts] = [row.astype(np.int16) for row in rows] if order else list(rows)
    for row in restored if order else ():
        if Kernel.awake():
            _INTEGRATE.compiled(row, order)
        else:
            _integrate_with_numpy(row, order)
    return restored


def _integrate(row: Any, order: int) -> int:
    if len(row) > order:
        level = int(row[order - 1])
        slope = level - int(row[0])
        for index in range(order, len(row)):
            slope = slope + row[index] if order == 2 else row[index]
            level += slope
            row[index] = ((level & 0xFFFF) ^ 0x8000) - 0x8000
    return 0


_INTEGRATE = Kernel(_integrate)


def _integrate_with_numpy(row: Counts, order: int) -> None:
    """The same as the kernel: a third of its speed, but a hundred times that of the interpreter."""
    if order == 2:
        row[1:2] -= row[:1]
        np.cumsum(row[1:], dtype=np.int16, out=row[1:])
    np.cumsum(row, dtype=np.int16, out=row)


def encode(rows: Sequence[Counts], *, order: int) -> Encoded:
    """Take differences of this order, or of the highest one below it at which all fit 16 bits."""
    wide = [row.astype(np.int64) for row in rows]
    for attempt in range(order, 0, -1):
        stored: list[Counts] = [np.concatenate((row[:attempt], np.diff(row, attempt))) for row in wide]
        if all(map(fits_16_bits, stored)):
            return Encoded(stored, attempt)
    return Encoded(list(rows), 0)
