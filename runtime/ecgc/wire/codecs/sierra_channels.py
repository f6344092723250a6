"""This codec arranges leads as the channels of Philips Sierra ECG XML, which all start together.

Other programs undo XLI's limb residuals by position, or only if the labels start with the six limb leads.
So a writer puts those leads first, and works out the ones that are not there from I and II. Without I and II
it does not compress. Where the channels are then not the leads as they were given, or where the leads were
recorded in turn, the file also stores each lead by itself, and reading gives those back.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgc.model.samples import Counts
from ecgc.wire.log import Warn

_LIMB_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")
_TWELVE_LEADS = (*_LIMB_LEADS, "V1", "V2", "V3", "V4", "V5", "V6")
_MAX_RESIDUAL = 8
"""Where I, II and aVR were recorded together, I + II + 2 aVR is at most so many counts."""


class Leads(NamedTuple):
    rows: list[Counts]
    leads: list[str]
    starts: list[int]


class Channels(NamedTuple):
    rows: list[Counts]
    labels: list[str]
    derived: list[str]
    compressed: bool
    rearranged: bool


def decode(
    rows: Sequence[Counts],
    *,
    labels: Sequence[str],
    own_rows: Sequence[Counts],
    leads: Sequence[str],
    starts: Sequence[int],
    printed: Sequence[str] = (),
    columns: int | None = None,
    warn: Warn,
) -> Leads:
    """Return the leads that are stored by themselves if the channels agree with them, or else the channels.

    Args:
        labels: The names of the channels. Without any, they are the standard twelve leads.
        own_rows: The samples of the leads that are stored by themselves.
        leads: The names of the leads.
        starts: The sample at which each lead starts.
        printed: The leads of the printed report, one column after another.
        columns: How many columns that has, if a channel is only as long as one of them.
    """
    labels = labels or _TWELVE_LEADS
    if own_rows:
        length = len(rows[0]) if rows else 0
        made = encode(own_rows, leads=leads, starts=starts, length=length)
        if made.labels == list(labels) and all(map(np.array_equal, made.rows, rows)):
            return Leads(list(own_rows), list(leads), list(starts))
        warn("was changed after its leads were also stored one by one; those were left out")
    if columns and sorted(printed) == sorted(labels) and not _were_recorded_together(rows, labels):
        warn(f"has leads as long as one of the report's {columns} columns, so they were read in turn")
        turns = [printed.index(label) * columns // len(printed) for label in labels]
        return Leads(list(rows), list(labels), [turn * len(rows[0]) for turn in turns])
    return Leads(list(rows), list(labels), [])


def _were_recorded_together(rows: Sequence[Counts], labels: Sequence[str]) -> bool:
    """Say whether aVR shows this. It does so only in a layout that gives it another column than I and II."""
    by_label = dict(zip(labels, rows, strict=False))
    found = [by_label[label].astype(np.int64) for label in ("I", "II", "aVR") if label in by_label]
    if len(found) < 3 or len(set(map(len, found))) > 1:
        return False
    return bool(np.abs(found[0] + found[1] + 2 * found[2]).max(initial=0) <= _MAX_RESIDUAL)


def encode(rows: Sequence[Counts], *, leads: Sequence[str], starts: Sequence[int], length: int) -> Channels:
    """Fill each lead up with zeros, and put the limb leads first.

    Args:
        length: How many samples each channel has.
        derived: The limb leads that were worked out.
        compressed: Whether XLI may be used.
        rearranged: Whether the channels differ from the leads, so that those must be stored too.
    """
    filled = [_filled(row, start, length) for row, start in zip(rows, starts, strict=True)]
    in_turn = any(len(row) != length for row in rows)
    names = list(map(str, leads))
    places = {name: names.index(name) for name in _LIMB_LEADS if name in names}
    limb = _limb_leads({name: filled[place] for name, place in places.items()})
    if limb is None:
        return Channels(filled, names, [], False, in_turn)
    others = [place for place in range(len(names)) if place not in places.values()]
    labels = [*_LIMB_LEADS, *(names[place] for place in others)]
    derived = [name for name in _LIMB_LEADS if name not in places]
    return Channels(
        limb + [filled[place] for place in others], labels, derived, True, in_turn or labels != names
    )


def _filled(row: Counts, start: int, length: int) -> Counts:
    if len(row) == length:
        return row
    filled = np.zeros(length, row.dtype)
    inside = filled[max(start, 0) :][: len(row)]
    inside[:] = row[: len(inside)]
    return filled


def _limb_leads(given: dict[str, Counts]) -> list[Counts] | None:
    """Return all six, or None if I or II is not given or another would not fit 16 bits."""
    if "I" not in given or "II" not in given:
        return None
    if len(given) == len(_LIMB_LEADS):
        return [given[name] for name in _LIMB_LEADS]
    one, two = given["I"].astype(np.int32), given["II"].astype(np.int32)
    # Halves are rounded down, as the carts do.
    derived = (one, two, two - one, -((one + two) >> 1), (2 * one - two) >> 1, (2 * two - one) >> 1)
    rows = [given.get(name, row) for name, row in zip(_LIMB_LEADS, derived, strict=True)]
    narrow: list[Counts] = [row.astype(np.int16) for row in rows]
    return narrow if all(map(np.array_equal, rows, narrow)) else None
