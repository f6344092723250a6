"""How many threads a kernel may share its work among."""

from __future__ import annotations

import os

# More are bound by memory, and each holds a chunk of the recording.
_most_threads = 8


def usable_cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


def cores() -> int:
    return min(usable_cores(), _most_threads)


def limit_threads(most: int) -> None:
    """For a process that shares the machine with others of its kind."""
    global _most_threads
    _most_threads = min(most, _most_threads)
