"""This module collects a reader's warnings, and gives its errors the format and field that they concern."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from types import TracebackType

from ecgc.model import EcgError, Flaw, ReadError
from ecgc.wire import observer

Warn = Callable[[str], None]


def clean(path: str) -> str:
    """Remove the leading dot of a path that was built by appending `.name` to an unnamed root."""
    return path.removeprefix(".")


class Log:
    """The flaws of one file. When strict, the first of them is an error."""

    __slots__ = ("counts_lines", "flaws", "format", "prefix", "strict")

    def __init__(self, format: str, flaws: Iterable[Flaw] = (), *, strict: bool = False) -> None:
        self.format = format
        self.flaws = list(flaws)
        self.strict = strict
        self.counts_lines = False
        """Places are lines of text, not offsets."""
        self.prefix = ""
        """What every reason starts with, which says in which of several files the place is."""
        if current_observer := observer.current.get():
            current_observer.flaw_lists.append(self.flaws)

    def warn(self, path: str, reason: str, offset: int | None = None) -> None:
        line, offset = (offset, None) if self.counts_lines else (None, offset)
        flaw = Flaw(self.prefix + reason, self.format, clean(path), offset, line=line)
        if flaw not in self.flaws[-4:]:  # a field that is bound twice is read twice
            self.flaws.append(flaw)

    def at(self, path: str) -> Warn:
        """Return a function through which a codec warns about this field."""
        return partial(self.warn, path)

    def quirk(self, name: str, reason: str, path: str = "", offset: int | None = None) -> None:
        """Report a named deviation, once however often it applies."""
        if all(flaw.quirk != name for flaw in self.flaws):
            self.flaws.append(Flaw(self.prefix + reason, self.format, clean(path), offset, name))

    def error(self, path: str, reason: str, offset: int | None = None) -> ReadError:
        line, offset = (offset, None) if self.counts_lines else (None, offset)
        return ReadError(self.prefix + reason, format=self.format, path=clean(path), offset=offset, line=line)

    def finish(self) -> tuple[Flaw, ...]:
        """Return the flaws, or raise the first if strict."""
        if self.strict and self.flaws:
            raise as_error(self.flaws[0])
        return tuple(self.flaws)


def as_error(flaw: Flaw) -> ReadError:
    reason = f"{flaw.reason} [{flaw.quirk}]" if flaw.quirk else flaw.reason
    return ReadError(reason, format=flaw.format, path=flaw.path, offset=flaw.offset, line=flaw.line)


class ErrorContext:
    """A `with` block whose errors are given the format and field that they do not name themselves."""

    __slots__ = ("format", "path")

    def __init__(self, format: str, path: str | None = None) -> None:
        self.format = format
        self.path = path

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if isinstance(error, EcgError):
            error.format = error.format or self.format
            # A codec knows which item it failed on, but not the name of the list.
            if self.path and (not error.path or error.path.startswith("[")):
                error.path = self.path + (error.path or "")


class Decoding:
    """A `with` block that decodes one field, and names that field in its errors."""

    __slots__ = ("blame",)

    def __init__(self, format: str, path: str) -> None:
        self.blame = ErrorContext(format, path)

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        self.blame.__exit__(kind, error, trace)
        return isinstance(error, ReadError) and observer.skips(error)
