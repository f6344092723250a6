"""This module reports the progress of a long pass over a recording to a callback."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

ProgressCallback = Callable[[str, int, int], None]
"""Takes what is being done, how much of it is done, and how much there is."""

_callback: ContextVar[ProgressCallback | None] = ContextVar("progress_callback", default=None)


@contextmanager
def reporting_to(callback: ProgressCallback) -> Iterator[None]:
    token = _callback.set(callback)
    try:
        yield
    finally:
        _callback.reset(token)


def steps(task: str, length: int, size: int) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of each step through so many items. A pass of one step is not reported."""
    callback = _callback.get() if task and length > size else None
    for start in range(0, length, size):
        yield start, min(start + size, length)
        if callback:
            callback(task, min(start + size, length), length)
