"""This module says which item of a list in a new file stands for which item in the source."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ecgc.wire.accounts import LEADS, SAMPLES, Account, overlap
from ecgc.wire.blobs import Blob
from ecgc.wire.uninterpreted.fields import child_path, field_names, holds_nodes, is_blank, stored_values

_MAX_WAVEFORMS = 8


def stays_in_order(
    account: Account, path: str, old: Sequence[Any], new: Sequence[Any], edited: Collection[str]
) -> bool:
    """Say whether the items are leads, blocks or waveforms, each of which is still in its place."""
    signals = [
        part.replace(SAMPLES, LEADS) for part in account.gives(path) if overlap([part], (SAMPLES, LEADS))
    ]
    if len(old) != len(new) or not signals or overlap(signals, edited):
        return False
    names = [[_names(account, path, item) for item in items] for items in (old, new)]
    if names[0] != names[1] and Counter(names[0]) == Counter(names[1]):
        return False
    if not (
        1 < len(old) <= _MAX_WAVEFORMS and any(holds_nodes(getattr(old[0], n)) for n in field_names(old[0]))
    ):
        return True
    # A writer puts the rhythm first, and the source need not have.
    olds, news = ([Counter(_bound_values(account, path, item)) for item in items] for items in (old, new))
    likeness = [[(one & other).total() for other in news] for one in olds]
    return all(row[number] == max(row) for number, row in enumerate(likeness))


def _names(account: Account, path: str, item: Any) -> tuple[str, ...]:
    texts = ((name, getattr(item, name)) for name in field_names(item))
    return tuple(
        text for name, text in texts if isinstance(text, str) and LEADS in account.use(f"{path}.{name}").gives
    )


def in_new_order(account: Account, path: str, old: Any, new: Any, name: str) -> list[Any] | None:
    """Return a value for each lead in the order of a new node's leads, or None if that is unclear."""
    values, defaults = getattr(old, name), getattr(new, name)
    lists = (
        (getattr(old, n), getattr(new, n))
        for n in field_names(old)
        if LEADS in account.use(child_path(path, n)).gives
    )
    for before, after in lists:
        if isinstance(before, list) and len(before) == len(values) and before is not values:
            if before == after:
                return list(values)
            known = dict(zip(before, values, strict=True))
            if len(known) < len(values) or len(after) != len(defaults) or not isinstance(before[0], str):
                return None
            ordered = [known.pop(lead, default) for lead, default in zip(after, defaults, strict=True)]
            return ordered if all(map(is_blank, known.values())) else None
    return list(values)


def equal_items(account: Account, path: str, old: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    """Return for each new item an old one whose bound values are the same, or None."""
    waiting = defaultdict(list)
    for item in reversed(old):
        waiting[_bound_values(account, path, item)].append(item)
    queues = (waiting[_bound_values(account, path, item)] for item in new)
    return [queue.pop() if queue else None for queue in queues]


def _bound_values(account: Account, path: str, item: Any) -> tuple[object, ...]:
    return tuple(
        (stored.path, _hashable(stored.value))
        for stored in stored_values(item, path)
        if account.use(stored.path).gives
    )


def _hashable(value: Any) -> object:
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    if isinstance(value, np.ndarray):
        return value.shape, value.flat[:256].astype(float).tobytes()
    return (
        value
        if isinstance(value, str | bytes | int | float)
        else value.name
        if isinstance(value, Blob)
        else None
    )
