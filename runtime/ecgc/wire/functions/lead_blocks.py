"""These functions convert between a matrix of leads and samples that are interleaved in blocks."""

from __future__ import annotations

import numpy as np

from ecgc.model import ReadError
from ecgc.model.limits import check_leads
from ecgc.model.samples import Counts


def matrix(values: Counts, leads: int, block: int) -> Counts:
    """Return leads x samples. The last block may be shorter."""
    check_leads(leads)
    if leads < 1 or block < 1 or len(values) % leads:
        raise ReadError(f"{len(values)} values are no whole number of samples for {leads} leads")
    block = min(block, len(values) // leads) or 1
    whole = len(values) // (leads * block) * leads * block
    full = values[:whole].reshape(-1, leads, block).transpose(1, 0, 2).reshape(leads, whole // leads)
    return np.concatenate((full, values[whole:].reshape(leads, (len(values) - whole) // leads)), axis=1)


def values(matrix: Counts, block: int) -> Counts:
    """Return the samples of a matrix in blocks, each with so many of every lead in turn."""
    return np.concatenate(
        [matrix[:, at : at + block].ravel() for at in range(0, matrix.shape[1] or 1, max(block, 1))]
    )
