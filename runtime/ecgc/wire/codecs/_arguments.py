"""This module validates the parameters of codecs, which can come from any field of an untrusted file."""

from __future__ import annotations

from collections.abc import Sized

from ecgc.model import ReadError

# No rate, gain or time lies outside these, and products of a few such numbers stay finite.
_MIN_VALUE, _MAX_VALUE = 1e-12, 1e12


def check_positive(**numbers: float) -> None:
    for name, number in numbers.items():
        if not _MIN_VALUE <= number <= _MAX_VALUE:
            raise ReadError(f"expected {name} from {_MIN_VALUE:g} to {_MAX_VALUE:g}, found {number:g}")


def check_within(low: float, high: float, **numbers: float) -> None:
    for name, number in numbers.items():
        if not low <= number <= high:
            raise ReadError(f"expected {name} from {low:g} to {high:g}, found {number}")


def check_as_many(**lists: Sized) -> None:
    if len({len(items) for items in lists.values()}) > 1:
        found = ", ".join(f"{len(items)} {name}" for name, items in lists.items())
        raise ReadError(f"expected as many of each, found {found}")
