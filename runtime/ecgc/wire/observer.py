"""This module collects every error in a file for `ecgc check`, and the branches taken for coverage.

To get past an error, the file is read again with that error skipped. So an error counts only if it really
ends a reading, and an ordinary reading pays nothing.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ecgc.model import EcgError, Flaw


class ReadObserver:
    """Records the warnings and branches of a reading, and the errors that the next reading skips."""

    def __init__(self) -> None:
        self.branches: set[str] = set()
        """The conditional steps of pipelines that ran."""
        self.flaw_lists: list[list[Flaw]] = []
        """Those of every log of the latest reading, which an error would otherwise take with it."""
        self.left_out = False
        """A part was left unread or is unsound, so what uses it may fail for no fault of its own."""
        self._skipped: set[Hashable] = set()
        self._skippable: dict[EcgError, Hashable] = {}

    @contextmanager
    def reading(self) -> Iterator[None]:
        self.flaw_lists, self.left_out, self._skippable = [], False, {}
        token = current.set(self)
        try:
            yield
        finally:
            current.reset(token)

    def skip_next_time(self, error: EcgError) -> bool:
        """Let the next reading go on past an error. Says whether it can."""
        if error not in self._skippable:
            return False
        self._skipped.add(self._skippable[error])
        return True

    def is_skipped(self, error: EcgError) -> bool:
        # An error gains a place on its way up, so it is known by how it was first seen.
        key = self._skippable.setdefault(error, (error.path, error.reason, error.offset, error.line))
        return key in self._skipped


current: ContextVar[ReadObserver | None] = ContextVar("observer", default=None)


def tolerate(error: EcgError) -> None:
    """Raise an error after which reading could go on, unless the observer has been told to skip it."""
    if not skips(error):
        raise error


def skips(error: EcgError) -> bool:
    """Say whether to leave out the part that has this error, and read on."""
    if (observer := current.get()) and observer.is_skipped(error):
        observer.left_out = True
        return True
    return False


def record_branch(branch: str) -> None:
    if observer := current.get():
        observer.branches.add(branch)
