"""This module joins a lead that a file stores in several pieces, each with the lead's name."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ecgc.model import Lead, ReadError

if TYPE_CHECKING:
    from ecgc.wire.binding.signals import Signal

_CALIBRATION = ("gains_uv", "gains", "units", "offsets", "baselines")


def join_pieces(signal: Signal) -> None:
    """Make one row, in the order of the file, of all the rows of one name. Unnamed rows stay apart."""
    if len(signal.leads) != len(signal.rows):
        return
    pieces: dict[object, list[int]] = {}
    for row, lead in enumerate(map(Lead, signal.leads)):
        pieces.setdefault(row if lead == "Unknown" else lead, []).append(row)
    for name in (*_CALIBRATION, "leads", "quality", "starts", "stops"):
        if len(values := getattr(signal, name)) != len(signal.rows):
            continue
        for rows in pieces.values():
            if name in _CALIBRATION and len({values[row] for row in rows}) > 1:
                what = name.removesuffix("_uv")
                raise ReadError(f"the pieces of lead {signal.leads[rows[0]]} differ in their {what}")
        setattr(signal, name, [values[rows[-1 if name == "stops" else 0]] for rows in pieces.values()])
    signal.rows = [np.concatenate([signal.rows[row] for row in rows]) for rows in pieces.values()]
