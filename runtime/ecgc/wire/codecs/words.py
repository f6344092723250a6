"""Plain little-endian 16-bit values. One stream per lead."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import ReadError, WriteError
from ecgc.model.samples import Counts
from ecgc.wire.codecs._rows import fits_16_bits, warn_if_short
from ecgc.wire.log import Warn


def decode(streams: Sequence[bytes], *, counts: Sequence[int], warn: Warn) -> list[Counts]:
    """Return up to `counts` values of each stream."""
    if len(streams) != len(counts):
        raise ReadError(f"expected {len(counts)} streams, found {len(streams)}")
    rows: list[Counts] = [
        np.frombuffer(stream, "<i2", min(count, len(stream) // 2))
        for stream, count in zip(streams, counts, strict=True)
    ]
    warn_if_short(rows, counts, warn)
    return rows


def encode(rows: Sequence[Counts]) -> list[bytes]:
    if not all(map(fits_16_bits, rows)):
        raise WriteError("holds values beyond 16 bits")
    return [row.astype("<i2").tobytes() for row in rows]
