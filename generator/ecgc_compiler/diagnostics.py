"""This module collects and renders the errors in a spec, each with its position in the source."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ecgc.model import EcgError

_SECTIONS = {"enum": "enums", "type": "types", "option": "options", "read option": "read_options"}
"""This has the top-level key under which each kind of name is declared."""
GAP = "TODO"
"""A draft has this in place of a number that its sample does not state."""
_GAP_MESSAGE = "this is still a gap: the spec must say what"


@dataclass(frozen=True)
class Position:
    """A line and column, both from 1."""

    file: str
    line: int
    column: int
    source: str = field(default="", compare=False, repr=False)
    """The text of that line."""

    def moved(self, columns: int) -> Position:
        return replace(self, column=self.column + columns)


@dataclass(frozen=True)
class Diagnostic:
    at: Position
    message: str
    suggestion: str
    severity: str = "error"

    @property
    def is_gap(self) -> bool:
        return self.message.startswith(_GAP_MESSAGE)

    def __str__(self) -> str:
        at = self.at
        return (
            f"{at.file}:{at.line}:{at.column}: {self.severity}: {self.message}\n"
            f"    {at.source}\n"
            f"    {' ' * (at.column - 1)}^\n"
            f"    help: {self.suggestion}"
        )


class CompileError(EcgError):
    """A spec does not compile. `diagnostics` has every mistake that was found."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        count = f"{len(diagnostics)} error{'s' if len(diagnostics) > 1 else ''} in the spec"
        super().__init__("\n".join([count, *map(str, diagnostics)]))
        self.diagnostics = diagnostics

    def __reduce__(self) -> tuple[type[CompileError], tuple[list[Diagnostic]]]:
        return CompileError, (self.diagnostics,)


class SpecError(Exception):
    """One mistake. It ends the work on one item of the spec, and the next item is taken up."""

    def __init__(self, at: Position, message: str, suggestion: str) -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(at, message, suggestion)


class AlreadyReportedError(Exception):
    """An item depends on one that was faulty; a second complaint would only be noise."""


class Diagnostics:
    """Collects the mistakes of one run."""

    def __init__(self) -> None:
        self.found: list[Diagnostic] = []

    def add(self, error: SpecError) -> None:
        if error.diagnostic not in self.found:
            self.found.append(error.diagnostic)

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except SpecError as error:
            self.add(error)
        except AlreadyReportedError:
            pass

    def raise_if_any(self) -> None:
        if self.found:
            raise CompileError(sorted(self.found, key=lambda d: (d.at.file, d.at.line, d.at.column)))


def gap_error(at: Position, target: str) -> SpecError:
    suggestion = (
        f"put the value that all files have in place of {GAP}, or bind the field that states it instead"
    )
    return SpecError(at, f"{_GAP_MESSAGE} '{target}' is", suggestion)


def unknown(at: Position, what: str, name: object, known: Iterable[str]) -> SpecError:
    """Complain of a name, and suggest the nearest known one or else list them."""
    choices = sorted(set(known))
    if close := difflib.get_close_matches(str(name), choices, n=1):
        suggestion = f"did you mean '{close[0]}'?"
    elif choices:
        suggestion = f"use one of: {', '.join(choices[:24])}{', ...' if len(choices) > 24 else ''}"
    elif what in _SECTIONS:
        suggestion = f"add it under the top-level key '{_SECTIONS[what]}'"
    else:
        suggestion = f"no {what} can be named here"
    return SpecError(at, f"unknown {what} '{name}'", suggestion)
