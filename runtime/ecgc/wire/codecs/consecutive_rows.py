"""This codec stores little-endian 16-bit samples, one whole lead after another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import ReadError
from ecgc.model.samples import Counts
from ecgc.wire.codecs import int16_rows, split_rows
from ecgc.wire.log import Warn


def decode(
    data: bytes, *, leads: int, samples: int | None = None, within: float = 0, warn: Warn = lambda _: None
) -> list[Counts]:
    """Return a row for each lead.

    Args:
        leads: How many leads there are, all of one length.
        samples: The length that the file states. Further whole rows of it are spare channels, and left out.
        within: By how many samples that length may be off, as it was rounded.
    """
    if len(data) % 2:
        raise ReadError(f"{len(data)} bytes are no whole number of samples for {leads} leads")
    return split_rows.decode(
        np.frombuffer(data, "<i2"), leads=leads, samples=samples, within=within, warn=warn
    )


def encode(rows: Sequence[Counts]) -> bytes:
    return b"".join(int16_rows.encode(rows))
