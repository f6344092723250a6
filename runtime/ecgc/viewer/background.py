"""This module runs slow work on a long recording in a thread, while the user looks at its pages."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import Generic, TypeVar

from ecgc.model.progress import reporting_to

T = TypeVar("T")


class BackgroundTask(Generic[T]):
    """A function that runs in a thread and reports its progress. It starts when it is first asked for."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work, self._future, self._unstarted = work, Future[T](), threading.Lock()
        self._is_cancelled = False
        self.progress: tuple[str, float] = ("analysing", 0)

    def _watch(self, task: str, done: int, total: int) -> None:
        if self._is_cancelled:
            raise CancelledError
        self.progress = task, done / total

    def _run(self) -> None:
        try:
            with reporting_to(self._watch):
                self._future.set_result(self._work())
        except BaseException as error:
            self._future.set_exception(error)

    def is_done(self, wait_s: float = 0) -> bool:
        if self._unstarted.acquire(blocking=False):
            threading.Thread(target=self._run, daemon=True).start()
        return bool(wait([self._future], wait_s).done)

    def result(self) -> T:
        self.is_done()
        return self._future.result()

    def cancel(self) -> None:
        self._is_cancelled = True
