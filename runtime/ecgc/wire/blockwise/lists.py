"""This module reads and writes the bytes of a list of blocks.

Erased blocks at the end, and a last block that is cut off, are no items of the list, but are kept with it.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, cast

import numpy as np

from ecgc.model import ReadError
from ecgc.model.progress import steps
from ecgc.wire import observer
from ecgc.wire.binary.reader import Reader, Span
from ecgc.wire.binary.writer import Writer
from ecgc.wire.blobs import CHUNK_BYTES, Blob, Chunk, made
from ecgc.wire.blockwise.block_list import BlockList
from ecgc.wire.blockwise.fixed import LEFT_OUT, BlockReader, FixedBlocks, with_consequence
from ecgc.wire.log import clean
from ecgc.wire.nodes import marked_damaged

T = TypeVar("T")

CHECKED_AT_ONCE_BYTES = 1 << 23
"""The blocks of a longer list are checked when their samples are read."""
_MAX_TRACED_BLOCKS = 1000
_BLOCKS_PER_CHUNK = 256


class _ReadItems(list[T]):
    """Blocks that differ in size, and the bytes after them that are no block."""

    tail: memoryview | bytes = b""


def is_long(stored: FixedBlocks) -> bool:
    return stored.erased_from * stored.size > CHECKED_AT_ONCE_BYTES


def read_list(
    r: Reader,
    path: str,
    parse: Callable[[Reader, str, int], T],
    *,
    count: int | None = None,
    size: int | None = None,
    uniform: bool = False,
    checked: bool = False,
    goes_on: Callable[[], bool] | None = None,
    is_last: bool = False,
) -> list[T]:
    """Read `count` blocks, or as many as there are. `is_last` says that no field follows them.

    Blocks that have a `size`, or that are `uniform` in their layout, are parsed only when they are needed.
    `checked` says that they have checks besides fixed contents and checksums.
    """
    if count is not None and count < 0:
        raise r.log.error(path, f"its count comes out as {count}", r.pos)
    if size is None and uniform and count != 0 and r.remaining:
        size = _size_of_first(r, path, parse)
    if size is None or size < 1 or goes_on:
        return _read_each(r, path, parse, count, goes_on, is_last)
    there = r.remaining // size if count is None else min(count, r.remaining // size)
    stored = FixedBlocks(r, path, parse, size, there, uniform=uniform, checked=checked)
    listed = stored.erased_from if count is None else there
    if not is_long(stored) or r.log.strict or observer.current.get():
        stored.check_all()
    r.log.flaws += stored.flaws
    if r.spans is not None:
        _trace(stored, listed, r.spans)
    r.pos = stored.offset_of(there)
    _finish(r, f"{path}[{there}]", None if count is None else count - there, is_last)
    stored.tail = r.data[stored.offset_of(listed) : r.pos]
    _note_tail(r, path, stored.offset_of(listed))
    return cast(list[T], BlockList(listed, stored.node, stored))


def _size_of_first(r: Reader, path: str, parse: Callable[[Reader, str, int], Any]) -> int | None:
    """Return None if it cannot be read, so that reading it in the usual way says why."""
    reader = BlockReader(r, with_samples=False)
    reader.start(r.pos, r.end)
    with contextlib.suppress(ReadError):
        parse(reader, f"{path}[0]", 0)
        return reader.pos - r.pos
    return None


def _trace(stored: FixedBlocks, count: int, spans: list[Span]) -> None:
    """Note where the fields of the first blocks lie, and the others as one stretch."""
    for index in range(min(count, _MAX_TRACED_BLOCKS)):
        with contextlib.suppress(ReadError):
            stored.node(index, spans)
    if (more := count - _MAX_TRACED_BLOCKS) > 0:
        path, at = clean(f"{stored.path}[{_MAX_TRACED_BLOCKS}:]"), stored.offset_of(_MAX_TRACED_BLOCKS)
        spans.append(Span(path, at, more * stored.size, f"{more} more blocks"))


def _note_tail(r: Reader, path: str, start: int) -> None:
    if r.spans is not None and r.pos > start:
        r.spans.append(
            Span(clean(f"{path}.tail"), start, r.pos - start, r.data[start : start + 16].tobytes())
        )


def _is_blank(r: Reader) -> bool:
    """Say whether all that is left is 0x00, or all 0xFF."""
    rest = Blob(r.data[r.pos : r.end])
    if not rest.size or (byte := int(rest.read(0, 1)[0])) not in (0, 0xFF):
        return False
    starts = range(0, rest.size, CHUNK_BYTES)
    return all((rest.read(at, at + CHUNK_BYTES) == byte).all() for at in starts)


def _finish(r: Reader, path: str, lacking: int | None, is_last: bool) -> None:
    """Deal with what follows the last whole block. `lacking` is how many more the file states."""
    if lacking:
        r.log.warn(path, f"the file ends {lacking} block{'s' * (lacking > 1)} before the stated count", r.pos)
    elif is_last and _is_blank(r):
        pass
    elif lacking is None and r.remaining:
        r.log.warn(path, f"is cut off after {r.remaining} bytes; {LEFT_OUT}", r.pos)
    else:
        return
    r.pos = r.end


def _read_each(
    r: Reader,
    path: str,
    parse: Callable[[Reader, str, int], T],
    count: int | None,
    goes_on: Callable[[], bool] | None,
    is_last: bool,
) -> list[T]:
    items: _ReadItems[T] = _ReadItems()
    lacking: int | None = 0
    while (r.remaining if count is None else len(items) < count) and (goes_on is None or goes_on()):
        checkpoint, failed = r.checkpoint(), r.failed_checksums
        try:
            item = parse(r, f"{path}[{len(items)}]", len(items))
        except ReadError as error:
            r.rewind(checkpoint)
            if not (error.reason.startswith("needs ") or (count is None and _is_blank(r))):
                raise
            lacking = None if count is None else count - len(items)
            break
        if r.pos == checkpoint[0]:
            raise r.log.error(f"{path}[{len(items)}]", "takes no bytes", r.pos)
        if r.failed_checksums > failed:
            stop, r.pos = r.pos, checkpoint[0]
            if count is None and _is_blank(r):
                r.rewind(checkpoint)
                lacking = None
                break
            r.pos, item = stop, marked_damaged(item)
            r.log.flaws[checkpoint[2] :] = map(with_consequence, r.log.flaws[checkpoint[2] :])
        items.append(item)
    start = r.pos
    _finish(r, f"{path}[{len(items)}]", lacking, is_last)
    items.tail = r.data[start : r.pos].tobytes()
    _note_tail(r, path, start)
    return items


def write_list(
    w: Writer,
    items: Sequence[T],
    path: str,
    build: Callable[[Writer, T, str, int], None],
    *,
    fixed: bool = False,
    uses_offsets: bool = False,
) -> None:
    """Write each block. Those of a long recording are made while the file is written.

    `fixed` says that all have one size, and `uses_offsets` that they depend on where in the file they lie.
    """
    item_at = items.peek if isinstance(items, BlockList) else items.__getitem__
    stored = items.stored if isinstance(items, BlockList) else None

    def built(index: int) -> bytes:
        build(writer := Writer(w.encoding), item_at(index), f"{path}[{index}]", index)
        return writer.getvalue()

    def chunks() -> Iterator[Chunk]:
        for first, last in steps("writing", len(items), _BLOCKS_PER_CHUNK):
            yield b"".join(map(built, range(first, last)))

    if uses_offsets or not items or not isinstance(items, BlockList):
        for index in range(len(items)):
            build(w, item_at(index), f"{path}[{index}]", index)
    elif stored and _builds_alike(stored, items, built):
        _copy(w, stored, len(items), {index: built(index) for index in items.changed()})
    else:
        size = len(built(len(items) - 1)) * len(items)
        data = made(chunks, origin=None, is_long=not stored or is_long(stored))
        if fixed:
            w.sized_blob(data, size)
        else:
            w.blob(data, path)
    if len(tail := stored.tail if stored else getattr(items, "tail", b"")):
        w.sized_blob(Blob(tail), len(tail))


def _builds_alike(stored: FixedBlocks, items: BlockList[Any], built: Callable[[int], bytes]) -> bool:
    """Say whether an unchanged block gives its own bytes, as it would not after a change to the header."""
    if items.is_rearranged:
        return False
    changed = set(items.changed())
    unchanged = (index for index in range(stored.first_sound or 0, len(items)) if index not in changed)
    sound = next((index for index in unchanged if not stored.damaged(np.array([index]))[0]), None)
    return sound is not None and built(sound) == stored.rows(sound, sound + 1).tobytes()


def _copy(w: Writer, stored: FixedBlocks, count: int, changed: dict[int, bytes]) -> None:
    first = 0
    for index in (*changed, count):
        unchanged = stored.all_rows[first:index].reshape(-1)
        w.sized_blob(Blob(unchanged.data), len(unchanged))
        w.put(changed.get(index, b""))
        first = index + 1
