"""This module reads and writes the parts of a file that a table of keys, sizes and offsets points to."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import TracebackType
from typing import NamedTuple

from ecgc.model import ReadError
from ecgc.wire import observer
from ecgc.wire.binary.reader import Reader
from ecgc.wire.binary.writer import Writer, write_error
from ecgc.wire.nodes import Entry, Node

Pointer = tuple[int, int, int]
"""A key, a size and an offset."""


class PointerScheme(NamedTuple):
    """How a spec's pointer table works, and which parts it knows."""

    names: Mapping[int, str]
    table_key: int
    origin: int = 0
    """The offset that the table gives for the first byte of the file."""
    essential: tuple[int, ...] = ()
    """Parts whose damage is an error. Any other damaged part is skipped with a warning."""
    always_listed: tuple[int, ...] = ()
    frame_size: int | None = None
    """The size of an empty part, where parts have a frame that gives their own length."""

    def is_absent(self, size: int, offset: int) -> bool:
        """A part without a frame can be there and be empty."""
        return (
            size < 0 or offset < self.origin or (size == 0 and (offset == 0 or self.frame_size is not None))
        )


@dataclass(kw_only=True, repr=False, eq=False)
class Pointed(Node):
    """What a pointer table leads to besides the parts that its spec names."""

    skipped: list[Entry[bytes]] = field(default_factory=list)
    """Parts that were empty or damaged, whole."""
    order: list[tuple[int, bytes]] = field(default_factory=list, compare=False)
    """Each key in file order, with the unclaimed bytes before its part."""
    slack: bytes = field(default=b"", compare=False)
    """The unclaimed bytes after the last part."""
    is_new: bool = field(default=True, compare=False, repr=False)
    """It was not parsed, so an empty table is yet to be filled."""


class PointerReader:
    """Finds parts by key. Each is parsed in a `with` block, which moves the reader to it."""

    def __init__(
        self, reader: Reader, scheme: PointerScheme, pointers: Sequence[Pointer], path: str, start: int
    ) -> None:
        self._reader, self._scheme, self._path = reader, scheme, path
        self._table_end, self._end = reader.pos, reader.end
        self._places: dict[int, tuple[int, int]] = {}
        self._extents: list[tuple[int, int, int]] = []
        self._skipped: list[Entry[bytes]] = []
        self._key = 0
        self._checkpoint = reader.checkpoint()
        table = self._name(scheme.table_key)
        for key, size, offset in pointers:
            if scheme.is_absent(size, offset):
                continue
            if key in self._places:
                reader.log.warn(table, f"lists {key} twice; the first counts", start)
            self._places.setdefault(key, (offset - scheme.origin, size))
        if self._places.pop(scheme.table_key, None) not in (None, (start, reader.pos - start)):
            reader.log.warn(table, "gives a wrong place or size for itself", start)

    def _name(self, key: int) -> str:
        return f"{self._path}.{self._scheme.names.get(key, f'part_{key}')}"

    def find(self, key: int) -> bool:
        """Say whether the file has this part with something in it, and make it the one to parse next."""
        if key not in self._places:
            return False
        self._key = key
        offset, size = self._places[key]
        if size == self._scheme.frame_size and key in self._scheme.names and offset + size <= self._end:
            self._skip()
            return False
        if offset + (size if self._scheme.frame_size is None else 1) > self._end:
            reason = f"needs {size} bytes, {max(self._end - offset, 0)} remain"
            if key not in self._scheme.essential:
                self._reader.log.warn(self._name(key), f"{reason}; it is left unread", offset)
            elif not observer.skips(error := self._reader.log.error(self._name(key), reason, offset)):
                raise error
            return False
        return True

    def unknown_keys(self) -> Iterator[int]:
        """Yield the keys of the parts that the spec does not name."""
        claimed = 0
        for key, (offset, size) in self._places.items():
            if key not in self._scheme.names and self.find(key):
                yield key
                # Thousands of pointers to one large part would otherwise copy it thousands of times.
                claimed += max(self._reader.pos - offset, min(size, self._end - offset))
                if claimed > 2 * self._end:
                    raise self._reader.log.error(self._name(key), "the parts overlap again and again", offset)

    def _skip(self) -> None:
        reader, (offset, size) = self._reader, self._places[self._key]
        reader.pos, reader.end = offset, self._end
        self._skipped.append(
            Entry(self._key, reader.take(min(size, reader.remaining), self._name(self._key)))
        )
        self._extents.append((offset, reader.pos, self._key))

    def __enter__(self) -> None:
        offset, size = self._places[self._key]
        self._checkpoint = self._reader.checkpoint()
        self._reader.pos = offset
        self._reader.end = offset + size if self._scheme.frame_size is None else self._end

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        reader, (offset, size) = self._reader, self._places[self._key]
        if error is None:
            if reader.pos != offset + size:
                reason = f"takes {reader.pos - offset} bytes, but its pointer says {size}"
                reader.log.warn(self._name(self._key), reason, offset)
            self._extents.append((offset, reader.pos, self._key))
        elif isinstance(error, ReadError) and self._key not in self._scheme.essential:
            reader.rewind(self._checkpoint)
            reader.log.warn(error.path or "", f"{error.reason}; the part is left unread", error.offset)
            self._skip()
            return True
        elif isinstance(error, ReadError) and observer.skips(error):
            reader.pos, reader.end = self._checkpoint[:2]
            self._skip()
            return True
        return False

    def finish(self, node: Pointed) -> None:
        """Note in the node where everything lay, and leave the reader at the end of the region."""
        reader, at = self._reader, self._table_end
        for start, stop, key in sorted(self._extents):
            if start < at:
                reader.log.warn(self._name(key), f"overlaps the part before it by {at - start} bytes", start)
            node.order.append((key, bytes(reader.data[at:start])))
            at = max(at, stop)
        node.skipped, node.slack = self._skipped, bytes(reader.data[at : self._end])
        reader.pos = reader.end = self._end
        node.is_new = False


class PointerWriter:
    """Collects the parts, then writes the table and them: in the order read, with new ones in key order."""

    def __init__(self, writer: Writer, scheme: PointerScheme, node: Pointed, path: str) -> None:
        self._writer, self._scheme, self._node, self._path = writer, scheme, node, path
        self._parts: dict[int, Writer] = {}

    def add(self, key: int, *, unknown: bool = False) -> Writer:
        if unknown and (key in self._scheme.names or key in self._parts):
            raise write_error(f"{self._path}.unknown", f"the key {key} is taken")
        self._parts[key] = Writer(self._writer.encoding)
        return self._parts[key]

    def finish(self, read: Sequence[Pointer], build_table: Callable[[Writer, list[Pointer]], None]) -> None:
        """`read` has the pointers that the table was read with; its order and its absent entries are kept."""
        scheme, writer = self._scheme, self._writer
        for entry in self._node.skipped:
            if entry.key not in self._parts:
                self.add(entry.key).put(entry.value)
        is_new = self._node.is_new and not read
        keys = (
            sorted({scheme.table_key, *scheme.always_listed, *self._parts})
            if is_new
            else [p[0] for p in read]
        )
        keys += sorted(self._parts.keys() - set(keys))
        pointers = {key: (key, 0, 0) for key in keys}
        pointers |= {key: (key, size, offset) for key, size, offset in read if scheme.is_absent(size, offset)}
        draft = Writer(writer.encoding)
        build_table(draft, [pointers[key] for key in keys])
        if is_new or any(key == scheme.table_key and size > 0 for key, size, _ in read):
            pointers[scheme.table_key] = (scheme.table_key, draft.pos, writer.pos + scheme.origin)
        gaps = {key: gap for key, gap in self._node.order if key in self._parts}
        gaps |= dict.fromkeys(sorted(self._parts.keys() - gaps.keys()), b"")
        at = writer.pos + draft.pos
        for key, gap in gaps.items():
            pointers[key] = (key, self._parts[key].pos, at + len(gap) + scheme.origin)
            at += len(gap) + self._parts[key].pos
        listed = [pointers[key] for key in keys]
        # Of several entries with one key, those that pointed to nothing still do.
        served = {key for key, size, offset in read if not scheme.is_absent(size, offset)}
        for place, (key, size, offset) in enumerate(read):
            if scheme.is_absent(size, offset) and (key in served or key not in self._parts):
                listed[place] = (key, size, offset)
            served.add(key)
        build_table(writer, listed)
        for key, gap in gaps.items():
            writer.put(gap)
            writer.extend(self._parts[key])
        writer.put(self._node.slack)
