"""This codec cuts a list of numbers into rows, where one whole lead follows another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import ReadError
from ecgc.model.limits import check_leads
from ecgc.model.samples import Counts
from ecgc.wire.log import Warn


def decode(
    values: Counts, *, leads: int, samples: int | None = None, within: float = 0, warn: Warn
) -> list[Counts]:
    """Return a row for each lead.

    Args:
        leads: How many leads there are, all of one length.
        samples: The length that the file states. Further whole rows of it are spare channels, and left out.
        within: By how many samples that length may be off, as it was rounded.
    """
    check_leads(leads)
    divides = leads > 0 and len(values) % leads == 0
    if samples and not (divides and abs(len(values) // leads - samples) <= within):
        if 0 < leads * samples < len(values) and len(values) % samples == 0:
            return list(values.reshape(-1, samples)[:leads])
        reason = f"has {len(values)} values, but {leads} leads of {samples} samples need {leads * samples}"
        if not divides:
            raise ReadError(reason)
        warn(f"{reason}; they were shared out evenly, which is wrong if the data is cut off")
    if not divides:
        raise ReadError(f"{len(values)} values are no whole number of samples for {leads} leads")
    return list(values.reshape(leads, len(values) // leads))


def encode(rows: Sequence[Counts]) -> Counts:
    return np.concatenate(rows) if rows else np.zeros(0, np.int16)
