"""From a file to a record."""

from __future__ import annotations

import contextlib
import functools
import os
import re
from collections.abc import Callable
from typing import Any

from ecgc.io import registry
from ecgc.io.sources import Opened, Source, companion_path, open_source, suffix_of
from ecgc.model import EcgError, Flaw, OptionError, ReadError, Record
from ecgc.wire import Companion, Format
from ecgc.wire.formats import HEAD_BYTES
from ecgc.wire.log import as_error
from ecgc.wire.nodes import Tree
from ecgc.wire.reader import Span


def detect(source: Source, *, offset: int = 0) -> str:
    """Return the name of a file's format, going by its content."""
    return format_of(open_source(source, offset), None).name


def format_of(opened: Opened, name: str | None) -> Format[Any]:
    if name is None:
        return registry.by_content(bytes(opened.data[:HEAD_BYTES]), suffix_of(opened.path or ""))
    format = registry.by_name(name)
    if format.write_only:
        raise EcgError("this format can be written, but not read", format=format.name)
    return format


def read(
    source: Source,
    format: str | None = None,
    *,
    offset: int = 0,
    start_s: float | None = None,
    duration_s: float | None = None,
    strict: bool = False,
    **options: object,
) -> Record:
    """Read an ECG from a path, a binary file or bytes.

    Args:
        format: Its name; by default it is detected from the content.
        offset: How many bytes come before the ECG.
        start_s: With `duration_s`, the window to read; see `Record.window`.
        strict: Raise for a flaw that would otherwise be among the record's `warnings`.
    """
    opened = open_source(source, offset)
    found = format_of(opened, format)
    if options:
        raise OptionError(f"reading has no option {next(iter(options))!r}", format=found.name)
    record = _read_one(found, opened.data)
    if opened.path and not offset:
        for companion in found.companions:
            record = _with_companion(record, found, companion, opened)
    if strict and record.warnings:
        raise as_error(record.warnings[0])
    return record if start_s is None and duration_s is None else record.window(start_s, duration_s)


def _read_one(format: Format[Any], data: memoryview) -> Record:
    try:
        tree = format.parse(data)
    except ReadError as error:
        if not format.detect(bytes(data[:HEAD_BYTES])):
            error.reason += f"; the file does not look like {format.title}"
        raise
    spans = functools.cache(lambda: _spans(format, data))
    try:
        record = format.to_record(tree)
    except EcgError as error:
        if error.offset is None and error.line is None:
            error.offset, error.line = _place(format, tree, spans, error.path)
        raise
    if all(flaw.offset is not None or flaw.line for flaw in record.warnings):
        return record
    located = []
    for flaw in record.warnings:
        known = flaw.offset is not None or flaw.line
        offset, line = (flaw.offset, flaw.line) if known else _place(format, tree, spans, flaw.path)
        located.append(Flaw(flaw.reason, flaw.format, flaw.path, offset, flaw.quirk, line))
    return record.replace(warnings=located)


def _place(
    format: Format[Any], tree: Tree, spans: Callable[[], list[Span]], path: str | None
) -> tuple[int | None, int | None]:
    """Return the offset or the line of a field."""
    at = tree.place_of(path or "")
    at = _locate(spans(), path) if at is None else at
    return (None, at or 1) if format.counts_lines else (at, None)


def _spans(format: Format[Any], data: memoryview) -> list[Span]:
    """The tree of a binary layout does not know where its fields lay. Parse again and look."""
    spans: list[Span] = []
    format.parse(data, spans=spans)
    return spans


def _locate(spans: list[Span], path: str | None) -> int:
    """Return where a field starts, or else the nearest part of the file that it would be in."""
    while path:
        pattern = re.compile(re.escape(path).replace(r"\[\]", r"(\[\d+\])?") + r"($|[.\[])")
        with contextlib.suppress(StopIteration):
            return next(span.offset for span in spans if pattern.match(span.path))
        path = path.rpartition(".")[0]
    return 0


def _with_companion(record: Record, format: Format[Any], companion: Companion, main: Opened) -> Record:
    assert main.path
    if suffix_of(main.path) == companion.extension or getattr(record, companion.holds):
        return record
    path = companion_path(main.path, companion.extension)
    if not os.path.isfile(path):
        return record
    # A file's name may be a patient's, so the warnings name only its extension.
    prefix = f"in the {companion.extension} file beside it"
    try:
        own = _read_one(format, open_source(path).data)
        if own.rhythm.rate_hz != record.rhythm.rate_hz:
            raise ReadError(f"its rate is {own.rhythm.rate_hz:g} Hz, not {record.rhythm.rate_hz:g} Hz")
    except EcgError as error:
        reason = error.reason if isinstance(error, ReadError) else "it cannot be opened"
        flaw = Flaw(f"{prefix}, which is left unread: {reason}", format.name, error.path, error.offset)
        return record.replace(warnings=(*record.warnings, flaw))
    if own.warnings:
        own = own.replace(
            warnings=[
                Flaw(f"{prefix}: {f.reason}", f.format, f.path, f.offset, f.quirk) for f in own.warnings
            ]
        )
    return companion.joined(record, own)
