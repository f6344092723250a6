"""This codec stores one lead in a sample coding that may share bytes between samples, such as 12-bit."""

from __future__ import annotations

import numpy as np

from ecgc.model.samples import Counts
from ecgc.wire.log import Warn
from ecgc.wire.tracks.codings import coding_of


def decode(data: bytes, *, coding: str, count: int, warn: Warn) -> Counts:
    """Return a matrix of one row. Bytes after `count` samples are left out."""
    stored = coding_of(coding)
    there = min(stored.count(len(data)), count)
    if there < count:
        warn(f"holds {there} of its {count} samples: {count - there} are missing")
    raw = np.frombuffer(data, np.uint8)[: -(-there // stored.values) * stored.size]
    return stored.decoded(raw)[None, :there] if there else np.zeros((1, 0), stored.dtype)


def encode(matrix: Counts, *, coding: str) -> bytes:
    return coding_of(coding).encoded(matrix).tobytes()
