"""This codec stores the beat positions of an ISHNE annotation file as the samples since the last beat.

Filler events bridge an interval that is too long for its field.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ecgc.wire.codecs._arguments import check_as_many


class Events(NamedTuple):
    values: list[int]
    labels: list[str]


def decode(steps: Sequence[int], *, labels: Sequence[str], origin: int, filler: str) -> Events:
    """Return the position and label of each event but the fillers.

    Args:
        labels: The label of each event.
        origin: The sample from which the first step counts.
        filler: The label of an event that only bridges an interval.
    """
    check_as_many(steps=steps, labels=labels)
    positions = accumulate(steps)
    kept = [(origin + at, label) for at, label in zip(positions, labels, strict=True) if label != filler]
    return Events([at for at, _ in kept], [label for _, label in kept])


def encode(positions: Sequence[int], *, labels: Sequence[str], filler: str, longest: int) -> Events:
    """Return steps from position 0, in time order. Events before 0 or without a usable label are left out.

    Args:
        longest: The longest step that the field holds.
    """
    events, previous = Events([], []), 0
    for at, label in sorted(zip(positions, labels, strict=True), key=lambda event: event[0]):
        if at >= 0 and label != filler and len(label) == len(filler):
            bridges = max(at - previous - 1, 0) // longest
            events.values.extend([*[longest] * bridges, at - previous - bridges * longest])
            events.labels.extend([*[filler] * bridges, label])
            previous = at
    return events
