"""This codec stores little-endian 16-bit samples, one whole lead after another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import ReadError
from ecgc.model.limits import check_leads
from ecgc.model.samples import Counts
from ecgc.wire.codecs import int16_rows


def decode(data: bytes, *, leads: int) -> list[Counts]:
    """Return a row for each lead.

    Args:
        leads: How many leads there are, all of one length.
    """
    check_leads(leads)
    if leads < 1 or len(data) % (2 * leads):
        raise ReadError(f"{len(data)} bytes are no whole number of samples for {leads} leads")
    return list(np.frombuffer(data, "<i2").reshape(leads, len(data) // (2 * leads)))


def encode(rows: Sequence[Counts]) -> bytes:
    return b"".join(int16_rows.encode(rows))
