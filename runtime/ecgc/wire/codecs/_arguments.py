"""A spec may pass a codec any field, so a parameter is as little to be trusted as the data."""

from __future__ import annotations

from collections.abc import Sized

from ecgc.model import ReadError

# No rate, gain or time lies outside these, and products of a few such numbers stay finite.
_SMALLEST, _LARGEST = 1e-12, 1e12


def check_positive(**numbers: float) -> None:
    for name, number in numbers.items():
        if not _SMALLEST <= number <= _LARGEST:
            raise ReadError(f"expected {name} from {_SMALLEST:g} to {_LARGEST:g}, found {number:g}")


def check_within(low: float, high: float, **numbers: float) -> None:
    for name, number in numbers.items():
        if not low <= number <= high:
            raise ReadError(f"expected {name} from {low:g} to {high:g}, found {number}")


def check_as_many(**lists: Sized) -> None:
    if len({len(items) for items in lists.values()}) > 1:
        found = ", ".join(f"{len(items)} {name}" for name, items in lists.items())
        raise ReadError(f"expected as many of each, found {found}")
