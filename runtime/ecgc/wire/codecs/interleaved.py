"""This codec stores interleaved samples: one sample of every lead, then the next of every lead."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ecgc.model import ReadError
from ecgc.model.limits import check_leads
from ecgc.model.samples import Counts
from ecgc.wire.log import Warn
from ecgc.wire.tracks.codings import coding_of

Coding = Literal["s1", "s2", "s3", "s4", "u1", "u2"]


def decode(data: bytes, *, coding: Coding, leads: int, big_endian: bool = False, warn: Warn) -> Counts:
    """Return samples x leads.

    Args:
        coding: The type of a sample.
        leads: How many leads take turns.
        big_endian: Whether the highest byte of a sample comes first.
    """
    check_leads(leads)
    if leads < 1:
        raise ReadError(f"cannot have {leads} leads")
    stored = coding_of(coding)
    length, more = divmod(len(data), leads * stored.size)
    if more:
        warn(f"ends in {more} bytes that are no whole sample of {leads} leads")
    raw = np.frombuffer(data, np.uint8)[: len(data) - more]
    return (
        stored.decoded(raw, big_endian).reshape(length, leads)
        if length
        else np.zeros((0, leads), stored.dtype)
    )


def encode(frames: Counts, *, coding: Coding, big_endian: bool = False) -> bytes:
    stored = coding_of(coding)
    raw = np.frombuffer(stored.encoded(frames.reshape(1, -1)).tobytes(), np.uint8).reshape(-1, stored.size)
    return (raw[:, ::-1] if big_endian else raw).tobytes()
