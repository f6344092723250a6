"""This module times two ways of doing one job in alternation, so that both meet the same machine."""

from __future__ import annotations

import os
import statistics
import time
import timeit
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import ecgc

Job = Callable[[], object]

_WARM_UP_CALLS = 20
_CALLS_PER_TURN = 5


class Result(NamedTuple):
    job: str
    peer: str
    ours_s: float
    theirs_s: float
    floor: float | None
    """The least ratio that the project accepts."""

    @property
    def ratio(self) -> float:
        return self.theirs_s / self.ours_s


def corpus() -> Path:
    folder = Path(os.environ.get("ECGC_DATA") or Path(__file__).resolve().parents[2] / "shared") / "corpus"
    if not folder.is_dir():
        raise SystemExit(
            f"the benchmarks read real files from {folder}; set ECGC_DATA to the folder that holds it"
        )
    return folder


def time_both(ours: Job, theirs: Job, *, turns: int, warm: bool = True) -> tuple[float, float]:
    """Return the median time of each."""
    times: tuple[list[float], list[float]] = ([], [])
    for job in (ours, theirs):
        for _ in range(_WARM_UP_CALLS if warm else 1):
            job()
    for _ in range(turns):
        for job, taken in zip((ours, theirs), times, strict=True):
            for _ in range(_CALLS_PER_TURN if warm else 1):
                start = time.perf_counter()
                job()
                taken.append(time.perf_counter() - start)
    return statistics.median(times[0]), statistics.median(times[1])


def is_quick(doing: str, analyse: Callable[[ecgc.Record], object], most_ms: float) -> bool:
    record = ecgc.read(corpus() / "scp/toolkit-example.scp")
    ms = 1000 * statistics.median(timeit.repeat(lambda: analyse(record), number=1, repeat=100))
    print(f"\n{doing} 10 s of 12 leads at 500 Hz: {ms:.1f} ms of {most_ms}{' MISSED' * (ms >= most_ms)}\n")
    return ms < most_ms


def print_results(results: Iterable[Result]) -> bool:
    """Print a Markdown table, and say whether every ratio reached its floor."""
    print("| Job | Peer | ecgc, ms | Peer, ms | Ratio | Floor |\n|---|---|--:|--:|--:|--:|")
    reached = True
    for result in results:
        times = f"{1000 * result.ours_s:.2f} | {1000 * result.theirs_s:.2f}"
        verdict = "" if result.ratio >= (result.floor or 0) else " MISSED"
        floor = f"{result.floor:g}x" if result.floor else "none"
        print(f"| {result.job} | {result.peer} | {times} | {result.ratio:.1f}x | {floor}{verdict} |")
        reached &= not verdict
    return reached
