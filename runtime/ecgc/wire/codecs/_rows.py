"""This module holds the checks that the codecs for rows of samples share."""

from __future__ import annotations

from collections.abc import Sequence

from ecgc.model.samples import Counts
from ecgc.wire.log import Warn


def fits_16_bits(row: Counts) -> bool:
    return not len(row) or (int(row.min()) >= -0x8000 and int(row.max()) < 0x8000)


def warn_if_short(rows: Sequence[Counts], counts: Sequence[int], warn: Warn) -> None:
    short = [index for index, count in enumerate(counts) if len(rows[index]) < count]
    if short:
        first = short[0]
        warn(
            f"{len(short)} of {len(rows)} leads end early: "
            f"lead {first + 1} has {len(rows[first])} of its {counts[first]} values"
        )
