"""This module decides how many threads a computation may use."""

from __future__ import annotations

import os

# More are bound by memory, and each holds a chunk of the recording.
_max_threads = 8


def usable_cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


def cores() -> int:
    return min(usable_cores(), _max_threads)


def limit_threads(most: int) -> None:
    """Lower the number of threads, in a worker process that shares the machine with others."""
    global _max_threads
    _max_threads = min(most, _max_threads)
