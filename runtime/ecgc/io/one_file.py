"""This module reads one file into a record, and gives each flaw and error its place in the file."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Mapping
from typing import Any

from ecgc.io import registry
from ecgc.model import EcgError, Flaw, OptionError, ReadError, Record
from ecgc.wire import Folder, Format
from ecgc.wire.binary.reader import Span
from ecgc.wire.formats import HEAD_BYTES
from ecgc.wire.nodes import Tree


def parsed(format: Format[Any], data: memoryview, folder: Folder, options: Mapping[str, object]) -> Tree:
    """Return the tree of a file. An error also says so if the file seems to be of another format."""
    try:
        tree: Tree = format.parse(data, folder=folder, options=options)
    except ReadError as error:
        error.reason += _wrong_format_hint(format, bytes(data[:HEAD_BYTES]))
        raise
    return tree


def read_file(
    format: Format[Any], data: memoryview, folder: Folder, options: Mapping[str, object]
) -> tuple[Record, Tree]:
    """Return the record and the tree of one file, without its companions."""
    tree = parsed(format, data, folder, options)
    places = Places(format, tree, data, folder)
    try:
        record = format.to_record(tree)
    except EcgError as error:
        places.locate_error(error)
        raise
    if all(flaw.offset is not None or flaw.line for flaw in record.warnings):
        return record, tree
    return record.replace(warnings=[places.located(flaw) for flaw in record.warnings]), tree


def _wrong_format_hint(format: Format[Any], head: bytes) -> str:
    """Say what a file seems to be, if that is not what it was read as."""
    try:
        found = None if format.detect(head) else registry.by_content(head)
    except ReadError:
        return f"; the file does not look like {format.title}"
    return (
        ""
        if found is None or found is format
        else f"; the file does not look like {format.title}, but like {found.title} ({found.name})"
    )


class Places:
    """This finds where in a file the flaws and errors lie that were found after it was parsed."""

    def __init__(self, format: Format[Any], tree: Tree, data: memoryview, folder: Folder) -> None:
        self._format, self._tree, self._data, self._folder = format, tree, data, folder

    def located(self, flaw: Flaw) -> Flaw:
        if flaw.offset is not None or flaw.line:
            return flaw
        offset, line = self._place(flaw.path)
        return Flaw(flaw.reason, flaw.format, flaw.path, offset, flaw.quirk, line)

    def locate_error(self, error: EcgError) -> None:
        if error.offset is None and error.line is None and not isinstance(error, OptionError):
            error.offset, error.line = self._place(error.path)

    def _place(self, path: str | None) -> tuple[int | None, int | None]:
        at = self._tree.place_of(path or "")
        at = _locate(self._spans, path) if at is None else at
        return (None, at or 1) if self._format.counts_lines else (at, None)

    @functools.cached_property
    def _spans(self) -> list[Span]:
        """The tree of a binary layout does not know where its fields lay. Parse again and look."""
        spans: list[Span] = []
        options = self._format.options_for(self._tree)
        self._format.parse(self._data, spans=spans, folder=self._folder, options=options)
        return spans


def _locate(spans: list[Span], path: str | None) -> int:
    """Return where a field starts, or else the nearest part of the file that it would be in."""
    while path:
        pattern = re.compile(re.escape(path).replace(r"\[\]", r"(\[\d+\])?") + r"($|[.\[])")
        with contextlib.suppress(StopIteration):
            return next(span.offset for span in spans if pattern.match(span.path) and not span.file)
        path = path.rpartition(".")[0]
    return 0
