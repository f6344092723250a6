"""This module finds the groups of leads that were recorded one after another, as on a 4x3 or 6x2 printout."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.source import Source

_MAX_DURATION_S = 300
# A lead that is there for this share of the recording ties the others together, as a rhythm strip does.
_THROUGHOUT = 0.9


class Turn(NamedTuple):
    """These leads were recorded together. `recorded` says for each sample whether any of them has one."""

    rows: list[int]
    recorded: NDArray[np.bool_]

    def cut_from(self, source: Source) -> tuple[Source, int]:
        """Return the leads from their first sample to their last, and the number of that first one."""
        start, last = np.flatnonzero(self.recorded)[[0, -1]].tolist()
        read = source.pick(self.rows).read
        part = source.pick(self.rows)._replace(
            read=lambda first, stop: read(start + first, min(start + stop, last + 1)), length=last + 1 - start
        )
        return part, start


def turns_of(source: Source) -> list[Turn]:
    """Return the groups in the order of their rows, or nothing if some lead was recorded throughout."""
    is_whole = source.missing is None and not source.is_array
    if is_whole or len(source.channels) < 2 or source.length > _MAX_DURATION_S * source.rate_hz:
        return []
    block = source.read(0, source.length)
    known = np.isfinite(block) if source.is_array else block != source.missing
    if known.all() or known.sum(1).max() >= _THROUGHOUT * known.any(0).sum():
        return []
    turns: list[Turn] = []
    for row in np.flatnonzero(known.any(1)).tolist():
        own = known[row]
        turn = next((t for t in turns if 2 * (t.recorded & own).sum() > (t.recorded | own).sum()), None)
        if turn is None:
            turns.append(Turn([row], own.copy()))
        else:
            turn.rows.append(row)
            turn.recorded[own] = True
    return turns if turns[1:] else []
