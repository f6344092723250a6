"""This codec stores uncompressed little-endian 16-bit samples, in one stream for each lead."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import WriteError
from ecgc.model.samples import Counts
from ecgc.wire.codecs._arguments import check_as_many
from ecgc.wire.codecs._rows import fits_16_bits, warn_if_short
from ecgc.wire.log import Warn


def decode(streams: Sequence[bytes], *, counts: Sequence[int], warn: Warn) -> list[Counts]:
    """Return up to `counts` values of each stream.

    Args:
        counts: How many values each stream should have.
    """
    check_as_many(streams=streams, counts=counts)
    rows: list[Counts] = [
        np.frombuffer(stream, "<i2", min(max(count, 0), len(stream) // 2))
        for stream, count in zip(streams, counts, strict=True)
    ]
    warn_if_short(rows, counts, warn)
    return rows


def encode(rows: Sequence[Counts]) -> list[bytes]:
    if not all(map(fits_16_bits, rows)):
        raise WriteError("holds values beyond 16 bits")
    return [row.astype("<i2").tobytes() for row in rows]
