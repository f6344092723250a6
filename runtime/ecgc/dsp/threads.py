"""This module runs kernels on several threads."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

from ecgc.model.cores import cores

Job = TypeVar("Job")
Result = TypeVar("Result")

_SAMPLES_PER_THREAD = 1 << 17


def split_among_threads(count: int, samples: int) -> list[slice]:
    """Split so many items among as many threads as so many samples are worth."""
    threads = max(min(cores(), count, samples // _SAMPLES_PER_THREAD), 1)
    return [slice(count * n // threads, count * (n + 1) // threads) for n in range(threads)]


def in_parallel(work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """Yield the results in order. Jobs are drawn on the caller's thread, shortly before their turn."""
    rest, threads = iter(jobs), cores()
    first = list(islice(rest, 2))
    if len(first) < 2 or threads == 1:
        yield from map(work, chain(first, rest))
        return
    with ThreadPoolExecutor(threads) as pool:
        running = deque[Future[Result]]()
        for job in chain(first, rest):
            running.append(pool.submit(work, job))
            if len(running) > threads + 1:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def run_all(work: Callable[[Job], object], jobs: Iterable[Job], *, worth_threads: bool = True) -> None:
    deque(in_parallel(work, jobs) if worth_threads else map(work, jobs), 0)
