"""This codec stores samples in offset binary: unsigned, with the middle of the range standing for zero.

A sample takes the low bits of each value.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import WriteError
from ecgc.model.samples import Counts
from ecgc.wire.codecs._arguments import check_within


def decode(rows: Sequence[Counts], *, bits: int) -> list[Counts]:
    """Return signed samples. The higher bits of each value are left out.

    Args:
        bits: How many bits a sample has.
    """
    check_within(1, 32, bits=bits)
    signed = np.int16 if bits <= 16 else np.int64
    return [((row.astype(np.int64) & (1 << bits) - 1) - (1 << bits - 1)).astype(signed) for row in rows]


def encode(rows: Sequence[Counts], *, bits: int) -> list[Counts]:
    stored: list[Counts] = [row.astype(np.int64) + (1 << bits - 1) for row in rows]
    if any((row >> bits).any() for row in stored):
        raise WriteError(f"holds samples beyond {bits} bits")
    return stored
