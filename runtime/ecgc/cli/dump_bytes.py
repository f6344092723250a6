"""This module finds the bytes that no field claims, and shows a file around a place, for `ecgc dump`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from ecgc.cli.output import escape_controls

if TYPE_CHECKING:
    from ecgc.wire.binary.reader import Span

_ROW_BYTES = 16
_ROWS_AROUND = 2
_LINES_AROUND = 1
_LINE_CHARACTERS = 100


class Unclaimed(NamedTuple):
    """This is a stretch of bytes that no field has in it."""

    file: str
    """This is the extension of a companion file, and is empty for the main one."""
    offset: int
    raw: memoryview
    is_trailing: bool


def unclaimed_in(data: memoryview, spans: Iterable[Span], file: str, stop: int | None) -> Iterator[Unclaimed]:
    """Yield the stretches between the spans of one file. With `stop`, reading ended early at that offset."""
    at, end = 0, len(data) if stop is None else min(stop, len(data))
    for offset, size in sorted((span.offset, span.size or 0) for span in spans if span.file == file):
        if at < min(offset, end):
            yield Unclaimed(file, at, data[at : min(offset, end)], is_trailing=False)
        at = max(at, offset + size)
    if at < end and stop is None:
        yield Unclaimed(file, at, data[at:], is_trailing=True)


def bytes_around(data: memoryview, offset: int) -> list[str]:
    """Return rows of hexadecimal digits and text, with a mark under the byte at an offset."""
    offset = min(offset, len(data))
    own = offset - offset % _ROW_BYTES
    last = min(own + _ROWS_AROUND * _ROW_BYTES, max(len(data) - 1, own))
    rows = []
    for start in range(max(own - _ROWS_AROUND * _ROW_BYTES, 0), last + 1, _ROW_BYTES):
        raw = bytes(data[start : start + _ROW_BYTES])
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in raw)
        rows.append(f"{start:>8}  {raw.hex(' '):<{3 * _ROW_BYTES}} {text}".rstrip())
        if start == own:
            ending = ", where the file ends" if offset == len(data) else ""
            rows.append(f"{'':>8}  {'   ' * (offset - own)}^^ byte {offset}{ending}")
    return rows


def lines_around(data: memoryview, number: int, column: int | None) -> list[str]:
    """Return a line of a text, which has a mark before it, and its neighbours. Lines count from 1."""
    from ecgc.wire import charsets

    raw = bytes(data)
    lines = charsets.text_of(raw, charsets.encoding_of(raw), "replace").split("\n")
    number = min(number, len(lines))
    rows = []
    for shown in range(max(number - _LINES_AROUND, 1), min(number + _LINES_AROUND, len(lines)) + 1):
        line = lines[shown - 1].replace("\t", " ")
        # A whole document may be one line, so a long one is shown around the column.
        middle = (column or 0) if shown == number and len(line) > _LINE_CHARACTERS else 0
        start = max(min(middle, len(line)) - _LINE_CHARACTERS // 2, 0)
        text = "... " * bool(start) + line[start : start + _LINE_CHARACTERS]
        text += " ..." * (len(line) > start + _LINE_CHARACTERS)
        rows.append(f"{shown:>8} {'>' if shown == number else ' '} {escape_controls(text)}".rstrip())
    return rows
