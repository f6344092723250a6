"""This module reports the flaws that show only when the samples of a long recording are read.

While `ecgc.read` runs, they are collected for the record's warnings. Later they are Python warnings.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ecgc.model import Flaw, ReadError


class ScanNeededError(ReadError):
    """A window cannot be found by a search, but only after a look at the whole file."""


class LateFlaws(list[Flaw]):
    are_expected = False
    """Some samples have checks that were not made yet."""


_current: ContextVar[LateFlaws | None] = ContextVar("late_flaws", default=None)


@contextmanager
def collecting() -> Iterator[LateFlaws]:
    token = _current.set(flaws := LateFlaws())
    try:
        yield flaws
    finally:
        _current.reset(token)


def expect_flaws() -> None:
    if (flaws := _current.get()) is not None:
        flaws.are_expected = True


def report(flaws: Iterable[Flaw]) -> None:
    if (collected := _current.get()) is not None:
        collected += flaws
    else:
        for flaw in flaws:
            warnings.warn(str(flaw), stacklevel=2)
