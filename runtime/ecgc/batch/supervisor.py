"""This module runs tasks in killable processes, so that a file which hangs or crashes fails alone.

Local threads and Dask's workers both call `run_task`.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Callable
from typing import IO, Any, NamedTuple, cast

from ecgc.batch.job import Item, Job, TaskResult, failed
from ecgc.model import EcgError

_STARTUP_GRACE_S = 600
_TRIES = 3
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Else glibc hands the memory of each file back, and faults it in again for the next.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(1 << 26), "MALLOC_MMAP_THRESHOLD_": str(1 << 25)}


class _Failure(NamedTuple):
    kind: str
    """hung, died or shard_failed"""
    at: int | None
    """The file that was being done."""


class _Worker:
    def __init__(self, job: Job) -> None:
        self.job, self.is_busy = job, True
        self._answers = queue.SimpleQueue[tuple[str, Any]]()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from ecgc.batch.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={
                **_KEEP_MEMORY,
                **os.environ,
                **_ONE_THREAD,
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            },
            start_new_session=True,  # Ctrl-C is for the coordinator
        )
        threading.Thread(target=self._listen, daemon=True).start()
        self._send(job)

    def _listen(self) -> None:
        with contextlib.suppress(Exception), cast(IO[bytes], self._process.stdout) as answers:
            while True:
                self._answers.put(pickle.load(answers))
        self._process.kill()
        self._process.wait()
        self._answers.put(("died", None))

    def _send(self, message: object) -> None:
        with contextlib.suppress(OSError, ValueError):  # its death is heard of by the listener
            pipe = cast(IO[bytes], self._process.stdin)
            pipe.write(pickle.dumps(message))
            pipe.flush()

    def run(self, items: list[Item], reached: Callable[[int], None]) -> TaskResult | _Failure:
        self._send(items)
        at, compiling = None, 0
        while True:
            wait_s = self.job.timeout_s + (_STARTUP_GRACE_S if compiling or at is None else 0)
            try:
                kind, content = self._answers.get(timeout=min(wait_s, threading.TIMEOUT_MAX))
            except queue.Empty:
                return _Failure("hung", at)
            match kind:
                case "done":
                    return cast(TaskResult, content)
                case "at":
                    reached(len(items) if (at := content) is None else at)
                case "busy":
                    compiling += content
                case "error":
                    raise EcgError(content)
                case _:
                    return _Failure(kind, at)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()


_workers: list[_Worker] = []
_ended: set[str] = set()
_lock = threading.Lock()


def _acquire_worker(job: Job) -> _Worker:
    with _lock:
        if job.staging in _ended:
            raise EcgError("the batch has ended")
        for gone in [worker for worker in _workers if not worker.is_alive]:
            _workers.remove(gone)
            gone.kill()
        for worker in _workers:
            if worker.job.staging == job.staging and not worker.is_busy:
                worker.is_busy = True
                return worker
        _workers.append(_Worker(job))
        return _workers[-1]


def stop_workers(staging: str) -> None:
    """End the processes of one run."""
    with _lock:
        _ended.add(staging)
        for worker in [worker for worker in _workers if worker.job.staging == staging]:
            _workers.remove(worker)
            worker.kill()


def run_task(
    job: Job, items: list[Item], reached: Callable[[int], None] = lambda _: None
) -> list[TaskResult]:
    """Convert these files in a worker process, and single out any file that hangs or kills it.

    A death may be none of the file's doing, so it gets a second try.
    """
    results, shares, deaths = list[TaskResult](), [list(items)], Counter[Item | None]()
    while shares:
        share, worker = shares.pop(), _acquire_worker(job)
        result = worker.run(share, reached)
        if isinstance(result, TaskResult) or result.kind == "shard_failed":
            worker.is_busy = False
            results += [result] if isinstance(result, TaskResult) else []
            shares += (
                [] if isinstance(result, TaskResult) else [share[len(share) // 2 :], share[: len(share) // 2]]
            )
            continue
        worker.kill()
        suspect = None if result.at is None else share[result.at]
        deaths[suspect] += 1
        if suspect is None and deaths[None] >= _TRIES:
            raise EcgError("a worker process died three times outside any file; is there enough memory?")
        if suspect and (result.kind == "hung" or deaths[suspect] > 1):
            hung = f"it made no progress for {job.timeout_s:g} s; --timeout allows more"
            results.append(
                failed([suspect], hung if result.kind == "hung" else "its worker process died, twice")
            )
            share.remove(suspect)
        shares += [share] if share else []
    return results
