"""This module reads and writes lists of tag, length and value (TLV) items."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import TracebackType
from typing import NamedTuple

from ecgc.model import ReadError
from ecgc.wire import observer
from ecgc.wire.binary.reader import Reader
from ecgc.wire.binary.runs import Run
from ecgc.wire.binary.writer import Writer, write_error
from ecgc.wire.nodes import Entry, Node


class TagChecksum(NamedTuple):
    """A checksum after each value."""

    algorithm: str
    run: Run
    start: int
    """Where in the entry it starts to count."""


class TagScheme(NamedTuple):
    """How a spec frames its tags, and which it knows."""

    header: Run
    """The tag and the length."""
    names: Mapping[int, str]
    repeating: tuple[int, ...] = ()
    essential: tuple[int, ...] = ()
    """Tags whose damage is an error. Any other damaged tag is skipped with a warning."""
    end: int | None = None
    length_first: bool = False
    overhead: int = 0
    """How many bytes a length counts besides the value."""
    checksum: TagChecksum | None = None
    align: int = 1
    """Zeros make the length of a whole entry a multiple of this."""

    def tail_size(self, size: int) -> int:
        """The bytes of an entry after a value of this size."""
        checked = self.checksum.run.size if self.checksum else 0
        return checked + -(self.header.size + size + checked) % self.align


@dataclass(kw_only=True, repr=False, eq=False)
class Tagged(Node):
    """What a tag list holds besides the tags that its spec names."""

    unknown: list[Entry[bytes]] = field(default_factory=list)
    skipped: list[Entry[bytes]] = field(default_factory=list)
    """Known tags that were empty, damaged, or there twice."""
    terminated: bool = True
    order: list[tuple[int, bool]] = field(default_factory=list, compare=False)
    """Each tag in the order read, and whether it was skipped."""


class TagReader:
    """Yields each known tag. Its value is parsed in a `with` block, which confines the reader to it."""

    def __init__(self, reader: Reader, scheme: TagScheme, node: Tagged, path: str) -> None:
        self._reader, self._scheme, self._node, self._path = reader, scheme, node, path
        self._key = self._stop = 0
        self._checkpoint = reader.checkpoint()

    def __iter__(self) -> Iterator[int]:
        reader, scheme, node = self._reader, self._scheme, self._node
        seen: dict[int, memoryview] = {}
        node.terminated = scheme.end is None
        has_tails = bool(scheme.checksum or scheme.align > 1)
        while reader.end - reader.pos >= scheme.header.size:
            at = reader.pos
            key, size = scheme.header.struct.unpack_from(reader.data, at)
            key, size = (
                (size, key - scheme.overhead) if scheme.length_first else (key, size - scheme.overhead)
            )
            start, name = at + scheme.header.size, scheme.names.get(key)
            tail = scheme.tail_size(size) if has_tails else 0
            if key == scheme.end:
                if not size and start + tail <= reader.end:
                    reader.pos, node.terminated = start, True
                    self._read_tail(at, tail, "end")
                return
            if not 0 <= size <= reader.end - start - tail:
                place = f"{self._path}.{name or f'tag_{key}'}"
                reason = f"needs {size + tail} bytes, {reader.end - start} remain"
                if key in scheme.essential:
                    raise reader.log.error(place, reason, at)
                reader.log.warn(place, f"{reason}; this tag and any after it are left unread", at)
                return
            reader.pos, self._key, self._stop = start, key, start + size
            if name is None:
                node.order.append((key, False))
                node.unknown.append(Entry(key, reader.take(size, f"{self._path}.tag_{key}")))
            elif not size or (key in seen and key not in scheme.repeating):
                if size and seen[key] != reader.data[start : self._stop]:
                    reader.log.warn(
                        f"{self._path}.{name}", "comes again with another value; the first counts", at
                    )
                self._skip()
            else:
                seen[key] = reader.data[start : self._stop]
                yield key
            if tail:
                self._read_tail(at, tail, name or f"tag_{key}")

    def _read_tail(self, at: int, size: int, name: str) -> None:
        reader, stop, path = self._reader, self._reader.pos, f"{self._path}.{name}"
        if check := self._scheme.checksum:
            found = reader.number(check.run, f"{path}.checksum")
            reader.verify(path, stop, found, check.algorithm, at + check.start, stop, fatal=False)
        if stop + size > reader.pos and any(reader.take(stop + size - reader.pos, f"{path}.padding")):
            reader.log.warn(path, "is padded with other bytes than zeros", stop)

    def _skip(self) -> None:
        raw = self._reader.take(self._stop - self._reader.pos, f"{self._path}.tag_{self._key}")
        self._node.order.append((self._key, True))
        self._node.skipped.append(Entry(self._key, raw))

    def __enter__(self) -> None:
        self._checkpoint = self._reader.checkpoint()
        self._reader.end = self._stop

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        reader = self._reader
        if error is None:
            self._node.order.append((self._key, False))
            reader.leave(self._checkpoint[1], f"{self._path}.{self._scheme.names[self._key]}")
        elif isinstance(error, ReadError) and self._key not in self._scheme.essential:
            reader.rewind(self._checkpoint)
            reader.log.warn(error.path or "", f"{error.reason}; the tag is left unread", error.offset)
            self._skip()
            return True
        elif isinstance(error, ReadError) and observer.skips(error):
            reader.pos, reader.end = self._checkpoint[:2]
            self._skip()
            return True
        return False


class TagWriter:
    """Collects the values of a tag list, then writes them in the order read, and new ones in the spec's."""

    def __init__(self, writer: Writer, scheme: TagScheme, node: Tagged, path: str) -> None:
        self._writer, self._scheme, self._node, self._path = writer, scheme, node, path
        self._waiting: dict[tuple[int, bool], deque[Writer]] = {}
        keys = list(scheme.names)
        self._places = {} if keys == sorted(keys) else {key: place for place, key in enumerate(keys)}

    def add(self, key: int, *, skipped: bool = False) -> Writer:
        value = Writer(self._writer.encoding)
        self._waiting.setdefault((key, skipped), deque()).append(value)
        return value

    def finish(self) -> None:
        scheme, node = self._scheme, self._node
        for index, entry in enumerate(node.unknown):
            if entry.key in scheme.names or entry.key == scheme.end:
                raise write_error(f"{self._path}.unknown[{index}]", f"tag {entry.key} is a known one")
            self.add(entry.key).put(entry.value)
        for entry in node.skipped:
            self.add(entry.key, skipped=True).put(entry.value)
        kept = [(slot[0], self._waiting[slot].popleft()) for slot in node.order if self._waiting.get(slot)]
        fresh = deque(
            (key, value)
            for key, skipped in sorted(self._waiting, key=lambda slot: (self._rank(slot[0]), slot[1]))
            for value in self._waiting[key, skipped]
        )
        for key, value in kept:
            while fresh and self._rank(fresh[0][0]) < self._rank(key):
                self._write(*fresh.popleft())
            self._write(key, value)
        for key, value in fresh:
            self._write(key, value)
        if node.terminated and scheme.end is not None:
            self._write(scheme.end, Writer(self._writer.encoding))

    def _rank(self, key: int) -> tuple[int, int]:
        return self._places.get(key, len(self._places)), key

    def _write(self, key: int, value: Writer) -> None:
        scheme, writer, at, size = self._scheme, self._writer, self._writer.pos, value.pos
        path, head = f"{self._path}.{scheme.names.get(key, f'tag_{key}')}", (key, size + scheme.overhead)
        writer.pack(scheme.header, path, *(head[::-1] if scheme.length_first else head))
        writer.extend(value)
        if check := scheme.checksum:
            writer.number(check.run, writer.checksum(check.algorithm, at + check.start, writer.pos), path)
        writer.align(at, scheme.align)


def empty_tags(*mandatory: tuple[int, object]) -> list[Entry[bytes]]:
    """Return a tag of length zero for each key whose value is None."""
    return [Entry(key, b"") for key, value in mandatory if value is None]
