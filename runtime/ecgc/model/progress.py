"""Telling whoever watches how far a pass over a recording has come."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, int, int], None]
"""Takes what is being done, how much of it is done, and how much there is."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def steps(task: str, length: int, size: int) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of each step through so many items. A pass of one step is not reported."""
    watcher = _watcher.get() if task and length > size else None
    for start in range(0, length, size):
        yield start, min(start + size, length)
        if watcher:
            watcher(task, min(start + size, length), length)
