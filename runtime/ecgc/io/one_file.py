"""From one file to its record, with a place in the file for each flaw and error."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

from ecgc.io import registry
from ecgc.model import EcgError, Flaw, OptionError, ReadError, Record
from ecgc.wire import Folder, Format
from ecgc.wire.formats import HEAD_BYTES
from ecgc.wire.nodes import Tree
from ecgc.wire.reader import Span


def read_file(
    format: Format[Any], data: memoryview, folder: Folder, options: Mapping[str, object]
) -> tuple[Record, Tree]:
    try:
        tree = format.parse(data, folder=folder, options=options)
    except ReadError as error:
        error.reason += _doubt(format, bytes(data[:HEAD_BYTES]))
        raise
    spans = functools.cache(lambda: _spans(format, data, folder, options))
    try:
        record = format.to_record(tree)
    except EcgError as error:
        if error.offset is None and error.line is None and not isinstance(error, OptionError):
            error.offset, error.line = _place(format, tree, spans, error.path)
        raise
    if all(flaw.offset is not None or flaw.line for flaw in record.warnings):
        return record, tree
    located = []
    for flaw in record.warnings:
        known = flaw.offset is not None or flaw.line
        offset, line = (flaw.offset, flaw.line) if known else _place(format, tree, spans, flaw.path)
        located.append(Flaw(flaw.reason, flaw.format, flaw.path, offset, flaw.quirk, line))
    return record.replace(warnings=located), tree


def _doubt(format: Format[Any], head: bytes) -> str:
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


def _place(
    format: Format[Any], tree: Tree, spans: Callable[[], list[Span]], path: str | None
) -> tuple[int | None, int | None]:
    """Return the offset or the line of a field."""
    at = tree.place_of(path or "")
    at = _locate(spans(), path) if at is None else at
    return (None, at or 1) if format.counts_lines else (at, None)


def _spans(
    format: Format[Any], data: memoryview, folder: Folder, options: Mapping[str, object]
) -> list[Span]:
    """The tree of a binary layout does not know where its fields lay. Parse again and look."""
    spans: list[Span] = []
    format.parse(data, spans=spans, folder=folder, options=options)
    return spans


def _locate(spans: list[Span], path: str | None) -> int:
    """Return where a field starts, or else the nearest part of the file that it would be in."""
    while path:
        pattern = re.compile(re.escape(path).replace(r"\[\]", r"(\[\d+\])?") + r"($|[.\[])")
        with contextlib.suppress(StopIteration):
            return next(span.offset for span in spans if pattern.match(span.path))
        path = path.rpartition(".")[0]
    return 0
