"""This module lays out what `ecgc dump` found, as a table or as JSON."""

from __future__ import annotations

import dataclasses
import datetime
import itertools
import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ecgc.cli.dump_bytes import Unclaimed, bytes_around, lines_around
from ecgc.cli.dump_meanings import UNKNOWN, Meaning, Row
from ecgc.cli.output import escape_controls

if TYPE_CHECKING:
    from ecgc.model import EcgError, Flaw, UninterpretedValue
    from ecgc.wire import Format
    from ecgc_compiler.diagnostics import Diagnostic

_MAX_SHOWN, _MAX_CHARACTERS = 16, 200
_MAX_ITEM_ROWS = 64
"""A longer list of plain values takes one row of the table."""
_BYTES_SHOWN, _BYTES_IN_JSON = 8, 64

_Line = tuple[int | str, int | str, str, str]
"""The place, the size, the bytes and the field."""


@dataclasses.dataclass
class Dump:
    """This is all that was found out about one file."""

    format: Format[Any]
    rows: list[Row]
    flaws: list[Flaw]
    unclaimed: list[Unclaimed] | None
    failure: EcgError | None
    failed_file: str = ""
    """This is the extension of the companion file in which reading failed, if it did in one."""
    failed_data: memoryview | None = None
    record_flaws: list[Flaw] = dataclasses.field(default_factory=list)
    record_failure: str | None = None
    mistakes: list[Diagnostic] = dataclasses.field(default_factory=list)
    lacks: list[Diagnostic] = dataclasses.field(default_factory=list)
    uninterpreted: Sequence[UninterpretedValue] = ()

    def context(self) -> list[str]:
        """Return the file around the place at which reading failed."""
        failure, data = self.failure, self.failed_data
        if failure is None or data is None:
            return []
        if failure.line:
            column = re.search(r"in column (\d+)", failure.reason)
            is_cut = "cut off" in failure.reason
            return lines_around(data, failure.line, int(column[1]) if column else len(data) * is_cut)
        return [] if failure.offset is None else bytes_around(data, failure.offset)


def described(found: Dump) -> dict[str, object]:
    """Return a dump as the values of JSON."""
    failure, stop = found.failure, None
    if failure and (failure.line or failure.offset is not None):
        place = {"line": failure.line} if failure.line else {"offset": failure.offset}
        stop = {"path": failure.path, **_file_key(found.failed_file), **place, "context": found.context()}
    stretches = [
        {
            **_file_key(file),
            "offset": at,
            "size": len(raw),
            "bytes": raw[:_BYTES_IN_JSON].hex(),
            "trailing": last,
        }
        for file, at, raw, last in found.unclaimed or ()
    ]
    is_known = found.unclaimed is not None
    return {
        "format": found.format.name,
        "fields": [_described_row(row, found.format.counts_lines) for row in found.rows],
        "warnings": found.flaws,
        "error": failure and str(failure),
        "stopped_at": stop,
        "unclaimed": stretches if is_known else None,
        "unclaimed_bytes": sum(len(each.raw) for each in found.unclaimed or ()) if is_known else None,
        "uninterpreted": list(found.uninterpreted),
        "record": {"warnings": found.record_flaws, "error": found.record_failure},
        "spec": {
            "mistakes": list(map(_described_diagnostic, found.mistakes)),
            "unfinished": [] if found.mistakes else list(map(_described_diagnostic, found.lacks)),
        },
    }


def _file_key(file: str) -> dict[str, str]:
    return {"file": file} if file else {}


def _described_diagnostic(found: Diagnostic) -> dict[str, object]:
    place = {"file": found.at.file, "line": found.at.line, "column": found.at.column}
    return {**place, "message": found.message, "help": found.suggestion}


def _described_row(row: Row, counts_lines: bool) -> dict[str, object]:
    span = row.span
    raw = None if span.raw is None else span.raw[:_BYTES_IN_JSON].hex()
    place = (
        {"line": span.offset}
        if counts_lines and not span.file
        else {"offset": span.offset, "size": span.size, "bytes": raw}
    )
    return {"path": span.path, **_file_key(span.file), **place, **_described_content(row)}


def _described_content(row: Row) -> dict[str, object]:
    meanings = [
        {"path": each.path, **({} if each.value is UNKNOWN else {"value": _json_value(each.value)})}
        | ({"note": "; ".join(each.notes)} if each.notes else {})
        for each in row.meanings
    ]
    subfields = [{"path": inner.span.path, **_described_content(inner)} for inner in row.subfields]
    content = {"value": _json_value(row.span.value), "became": meanings}
    return content | ({"subfields": subfields} if subfields else {})


def _json_value(value: Any) -> object:
    """Return a field's value for JSON: complete, except that samples and blobs are only described."""
    if hasattr(value, "chunks"):
        return {"file": value.name} if value.name else {"size": value.size}
    if isinstance(value, list | tuple) and value and not isinstance(value[0], int | float | str):
        return list(map(_json_value, value))
    return {"dtype": value.dtype.name, "shape": value.shape} if hasattr(value, "dtype") else value


def lines_of(found: Dump) -> list[str]:
    """Return a dump as the lines of a table, with the unclaimed bytes or the place of a failure below it."""
    counts_lines, failure = found.format.counts_lines, found.failure
    lines = [("line" if counts_lines else "offset", "size", "bytes", "field"), *_table(found)]
    if failure and failure.offset is not None and found.failed_data is not None:
        text = "(reading stops here)" + _file_note(found.failed_file)
        lines.append((failure.offset, "", _hex(found.failed_data[failure.offset :]), text))
    width = len(_hex(bytes(_BYTES_SHOWN + 1)))

    def laid_out(line: _Line) -> str:
        at, size, raw, text = line
        return f"{at:>8}  {text}" if counts_lines else f"{at:>8} {size:>8}  {raw:<{width}}  {text}"

    shown = list(map(laid_out, lines))
    if context := found.context():
        shown += ["", *context]
    if found.unclaimed:
        total, places = sum(len(each.raw) for each in found.unclaimed), len(found.unclaimed)
        shown.append(f"unclaimed: {_counted(total, 'byte')} in {_counted(places, 'place')}")
    elif found.unclaimed is not None and not failure:
        shown.append("unclaimed: none")
    if values := found.uninterpreted:
        amount = f"{_counted(len(values), 'value')} in {_counted(sum(v.size for v in values), 'byte')}"
        shown += [f"uninterpreted: {amount}", *(laid_out(_uninterpreted_line(value)) for value in values)]
    return shown


def _uninterpreted_line(found: UninterpretedValue) -> _Line:
    place, value = found.line or found.offset, found.value
    if isinstance(value, str) and len(value) > _MAX_CHARACTERS:
        text = f"{value[:_MAX_CHARACTERS]!r} ..."
    else:
        text = "(not kept)" if value is None else _brief(list(value) if isinstance(value, tuple) else value)
    raw = _hex(value) if isinstance(value, bytes) else ""
    return "" if place is None else place, found.size, raw, escape_controls(f"{found.path} = {text}")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _table(found: Dump) -> Iterator[_Line]:
    """Yield the fields in the order of reading. Unclaimed bytes come before the field that follows them."""
    rows = list(_with_long_lists_joined(found.rows))
    gaps: dict[int, list[Unclaimed]] = {}
    for file in dict.fromkeys(each.file for each in found.unclaimed or ()):
        waiting = deque(sorted((row.span.offset, n) for n, row in enumerate(rows) if row.span.file == file))
        for gap in (each for each in found.unclaimed or () if each.file == file):
            while waiting and waiting[0][0] <= gap.offset:
                waiting.popleft()
            gaps.setdefault(waiting[0][1] if waiting else len(rows), []).append(gap)
    open_nodes: list[str] = []
    for number, row in enumerate(rows):
        yield from map(_gap_line, gaps.get(number, ()))
        yield from _row_lines(row, open_nodes, row.span.offset)
    yield from map(_gap_line, gaps.get(len(rows), ()))


def _with_long_lists_joined(rows: Sequence[Row]) -> Iterator[Row]:
    for path, same in itertools.groupby(rows, lambda row: re.sub(r"\[\d+\]$", "", row.span.path)):
        items = list(same)
        is_plain = all(row.span.size is None and not (row.subfields or row.meanings) for row in items)
        if len(items) > _MAX_ITEM_ROWS and is_plain:
            values = [row.span.value for row in items]
            yield Row(items[0].span._replace(path=f"{path}[0:{len(items)}]", value=values))
        else:
            yield from items


def _gap_line(gap: Unclaimed) -> _Line:
    text = "(unclaimed, at the end)" if gap.is_trailing else "(unclaimed)"
    return gap.offset, len(gap.raw), _hex(gap.raw), text + _file_note(gap.file)


def _file_note(file: str) -> str:
    return file and f"  (in the {file} file)"


def _row_lines(row: Row, open_nodes: list[str], at: int | str) -> Iterator[_Line]:
    """Yield a heading for each node around a row that is not open yet, the row, and its subfields."""
    span = row.span
    *nodes, name = span.path.split(".")
    pairs = enumerate(zip(nodes, open_nodes, strict=False))
    shared = next((n for n, (one, other) in pairs if one != other), len(open_nodes))
    for depth in range(shared, len(nodes)):
        yield at, "", "", "  " * depth + escape_controls(nodes[depth])
    open_nodes[:] = [*nodes, name] if row.subfields else nodes
    indent, meanings = "  " * len(nodes), [_meaning_text(each, span.value) for each in row.meanings]
    text = "  ".join([f"{indent}{name} = {_brief(span.value)}", *meanings[:1]])
    size = "" if span.size is None else span.size
    yield at, size, _hex(span.raw), escape_controls(text) + _file_note(span.file if at != "" else "")
    for meaning in meanings[1:]:
        yield "", "", "", f"{indent}    {escape_controls(meaning)}"
    for inner in row.subfields:
        yield from _row_lines(inner, open_nodes, "")


def _meaning_text(meaning: Meaning, stored: object) -> str:
    value = meaning.value
    is_shown_already = value is stored and (hasattr(value, "dtype") or hasattr(value, "chunks"))
    text = (
        "" if value is UNKNOWN or is_shown_already else ": none" if value is None else f" = {_brief(value)}"
    )
    return f"-> {meaning.path}{text}" + (f" ({'; '.join(meaning.notes)})" if meaning.notes else "")


def _hex(raw: bytes | memoryview | None) -> str:
    return "" if raw is None else raw[:_BYTES_SHOWN].hex(" ") + " .." * (len(raw) > _BYTES_SHOWN)


def _brief(value: Any) -> str:
    if hasattr(value, "dtype"):
        first = _brief(value.flat[: _MAX_SHOWN + 1].tolist()) if hasattr(value, "flat") else "..."
        return f"{value.dtype.name} {' x '.join(map(str, value.shape))}: {first}"
    if isinstance(value, bytes | list | tuple):
        shown = value[:_MAX_SHOWN]
        text = shown.hex(" ") if isinstance(shown, bytes) else ", ".join(map(_item_text, shown))
        return (text or "(empty)") + (" ..." if len(value) > _MAX_SHOWN else "")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return repr(str(value) if isinstance(value, str) else value)


def _item_text(item: Any) -> str:
    return f"[{_brief(item)}]" if isinstance(item, bytes) or hasattr(item, "dtype") else str(item)
