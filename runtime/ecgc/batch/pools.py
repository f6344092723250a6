"""This module runs the tasks of a batch on this machine or on a Dask cluster."""

from __future__ import annotations

import contextlib
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from ecgc._extras import require
from ecgc.batch.job import Item, Job, TaskResult, failed
from ecgc.batch.supervisor import run_task, stop_workers
from ecgc.model import EcgError

_CONNECT_S, _FIRST_WORKER_S, _RECOUNT_S = 15, 300, 5


class LocalPool:
    def __init__(self, workers: int) -> None:
        self.slots, self._threads = workers, ThreadPoolExecutor(workers)
        self._reached: dict[int, int] = {}

    @property
    def num_done_in_running(self) -> int:
        """The number of finished files in the tasks that are still running."""
        return sum(list(self._reached.values()))

    def submit(self, job: Job, items: list[Item]) -> Future[list[TaskResult]]:
        return self._threads.submit(run_task, job, items, lambda at: self._reached.update({id(items): at}))

    def result(self, future: Future[list[TaskResult]], items: list[Item]) -> list[TaskResult]:
        self._reached.pop(id(items), None)
        return future.result()

    def close(self, staging: str) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        stop_workers(staging)
        self._threads.shutdown()


class DaskPool:
    num_done_in_running = 0

    def __init__(self, address: str) -> None:
        require("dask", "a scheduler")
        import distributed

        try:
            self._client: Any = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise EcgError(f"cannot reach a Dask scheduler at {address}: {error}") from error
        try:
            self._client.wait_for_workers(1, _FIRST_WORKER_S)
        except TimeoutError:
            self._client.close()
            raise EcgError(f"the scheduler at {address} has had no worker for {_FIRST_WORKER_S} s") from None
        self._slots, self._counted = 1, -float("inf")

    @property
    def slots(self) -> int:
        """The number of threads in the cluster, counted again now and then as workers come and go."""
        if time.monotonic() > self._counted + _RECOUNT_S:
            self._slots, self._counted = max(sum(self._client.nthreads().values()), 1), time.monotonic()
        return self._slots

    def submit(self, job: Job, items: list[Item]) -> Any:
        return self._client.submit(_Task(job, items), pure=False)

    def result(self, future: Any, items: list[Item]) -> list[TaskResult]:
        import distributed

        try:
            return list(future.result())
        except distributed.KilledWorker:
            return [failed(items, "several Dask workers died while it was theirs to do")]
        except EcgError:
            raise
        except Exception as error:
            raise EcgError(
                f"the cluster failed, and a rerun carries on: {type(error).__name__}: {error}"
            ) from error
        finally:
            future.release()

    def close(self, staging: str) -> None:
        if self._client.status == "running":
            with contextlib.suppress(Exception):
                self._client.run(stop_workers, staging, on_error="ignore")
        self._client.close()


class _Task:
    """Hides a task's file names and key from Dask, which shows arguments in its logs and dashboard."""

    __name__ = "ecgc"

    def __init__(self, job: Job, items: list[Item]) -> None:
        self._job, self._items = job, items

    def __call__(self) -> list[TaskResult]:
        return run_task(self._job, self._items)
