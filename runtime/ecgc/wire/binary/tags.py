"""This module reads and writes lists of tag, length and value (TLV) items, which some formats call chunks.

A key is a number, or a text where the format has letters for keys, as RIFF and PNG do.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from types import TracebackType
from typing import Any, Literal, NamedTuple

from ecgc.model import ReadError, WriteError
from ecgc.model.errors import TooLongError
from ecgc.wire import observer
from ecgc.wire.binary.checksums import ChecksumQuirk, Method
from ecgc.wire.binary.reader import Reader
from ecgc.wire.binary.runs import Run
from ecgc.wire.binary.writer import Writer, write_error
from ecgc.wire.log import clean
from ecgc.wire.nodes import Entry, Node, marked_damaged

Key = int | str
_Slot = tuple[Key, bool]
"""A key, and whether its entry was skipped."""
_Place = tuple[Key, int, int, int, int]
"""An entry's key and number, where it starts, and where its value starts and stops."""


class RequiredTagError(WriteError):
    """A tag that every file must have is missing, or its value takes no bytes."""


class TagChecksum(NamedTuple):
    """A checksum after each value."""

    algorithm: Method
    run: Run
    start: int
    """Where in the entry it starts to count."""
    fatal: bool = False
    quirks: tuple[tuple[ChecksumQuirk, int], ...] = ()
    """The accepted alternatives, each with its own start."""


class TagScheme(NamedTuple):
    """How a spec frames its tags, and which it knows."""

    header: Run
    """The tag and the length."""
    names: Mapping[Any, str]
    """The member that each known key belongs to. One member may have several keys."""
    repeating: tuple[Key, ...] = ()
    essential: tuple[Key, ...] = ()
    """Tags whose damage is an error. Any other damaged tag is skipped with a warning."""
    end: Key | None = None
    length_first: bool = False
    overhead: int = 0
    """How many bytes a length counts besides the value."""
    checksum: TagChecksum | None = None
    align: int = 1
    """Zeros make the length of a whole entry a multiple of this."""
    key_letters: int = 0
    """How many letters a key has, if keys are text."""
    u3_length: Literal["little", "big"] | None = None
    """The byte order of a length of three bytes, which `header` gives as bytes."""
    required: tuple[str, ...] = ()
    """The members that every list must have."""
    in_member_order: bool = False
    """Some members use others, so values are parsed in the order of `names` and not in that of the file."""

    def tail_size(self, size: int) -> int:
        """The bytes of an entry after a value of this size."""
        checked = self.checksum.run.size if self.checksum else 0
        return checked + -(self.header.size + size + checked) % self.align

    def keys_of(self, member: str) -> list[Key]:
        return [key for key, name in self.names.items() if name == member]

    def label(self, key: Key) -> str:
        """Return what an entry is called in a path."""
        if (name := self.names.get(key)) is None:
            return (
                f"tag_{key}" if isinstance(key, int) or (key.isascii() and key.isalnum()) else f"tag[{key!a}]"
            )
        return f"{name}[{key!a}]" if len(self.keys_of(name)) > 1 else name


@dataclass(kw_only=True, repr=False, eq=False)
class Tagged(Node):
    """What a tag list holds besides the tags that its spec names."""

    unknown: list[Entry[bytes]] = field(default_factory=list)
    skipped: list[Entry[bytes]] = field(default_factory=list)
    """Known tags that were empty, damaged, or there twice."""
    terminated: bool = True
    order: list[_Slot] = field(default_factory=list, compare=False)
    """Each tag in the order read, and whether it was skipped."""


class TagReader:
    """Yields each known tag. Its value is parsed in a `with` block, which confines the reader to it."""

    def __init__(self, reader: Reader, scheme: TagScheme, node: Tagged, path: str) -> None:
        self._reader, self._scheme, self._node, self._path = reader, scheme, node, path
        self._number = self._stop = 0
        self._key: Key = 0
        self._end_of_list = reader.pos
        self._damaged: set[int] = set()
        """These are the numbers of the entries with a wrong checksum, in them or after them."""
        self._checkpoint = reader.checkpoint()

    def __iter__(self) -> Iterator[Any]:
        reader, scheme, node = self._reader, self._scheme, self._node
        seen: dict[Key, memoryview] = {}
        places: Iterable[_Place] = self._places()
        if scheme.in_member_order:
            members = list(dict.fromkeys(scheme.names.values()))
            ranks = {key: members.index(name) for key, name in scheme.names.items()}
            places = sorted(places, key=lambda place: ranks.get(place[0], len(members)))
        for key, self._number, at, start, stop in places:
            reader.pos, self._key, self._stop = start, key, stop
            if key not in scheme.names:
                node.unknown.append(Entry(key, reader.take(stop - start, self._path_of(key))))
            elif start == stop:
                self._skip()
            elif key in seen and key not in scheme.repeating:
                self._report_doubled(key, at, is_same=seen[key] == reader.data[start:stop])
                self._skip()
            else:
                seen[key] = reader.data[start:stop]
                failed = reader.failed_checksums
                yield key
                if reader.failed_checksums > failed:
                    self._damaged.add(self._number)
        reader.pos = self._end_of_list
        if self._damaged:
            self._mark_damaged()

    def _mark_damaged(self) -> None:
        counts: Counter[str] = Counter()
        for number, (key, is_skipped) in enumerate(self._node.order):
            if key in self._scheme.repeating and not is_skipped:
                items = getattr(self._node, name := self._scheme.names[key])
                if number in self._damaged:
                    items[counts[name]] = marked_damaged(items[counts[name]])
                counts[name] += 1

    def _path_of(self, key: Key) -> str:
        return f"{self._path}.{self._scheme.label(key)}"

    def _places(self) -> Iterator[_Place]:
        """Find each entry. Its checksum and padding are read once its value has been dealt with."""
        reader, scheme, node = self._reader, self._scheme, self._node
        node.terminated = scheme.end is None
        has_tails = bool(scheme.checksum or scheme.align > 1)
        checked, filled = scheme.checksum.run.size if scheme.checksum else 0, set()
        while reader.end - reader.pos >= scheme.header.size:
            at, start = reader.pos, reader.pos + scheme.header.size
            key, size = self._header(at)
            reader.note_framing(at, scheme.header.size)
            tail = scheme.tail_size(size) if has_tails else 0
            if key == scheme.end:
                if not size and start + tail <= reader.end:
                    reader.pos, node.terminated = start, True
                    self._read_tail(at, tail, f"{self._path}.end")
                break
            if isinstance(key, str) and not key.strip("\0"):  # zeros that fill a page or sector are no tags
                break
            if not 0 <= size <= reader.end - start - checked:
                reason = f"needs {size + tail} bytes, {reader.end - start} remain"
                if key in scheme.essential:
                    raise reader.log.error(self._path_of(key), reason, at)
                reader.log.warn(
                    self._path_of(key), f"{reason}; this tag and any after it are left unread", at
                )
                break
            node.order.append((key, False))
            if size:
                filled.add(scheme.names.get(key))
            yield key, len(node.order) - 1, at, start, start + size
            reader.pos = start + size
            if tail:
                failed = reader.failed_checksums
                self._read_tail(at, tail, self._path_of(key))
                if reader.failed_checksums > failed:
                    self._damaged.add(len(node.order) - 1)
        self._end_of_list = reader.pos
        for name in scheme.required:
            if name not in filled:
                reason = f"expected {_wanted(scheme, name)}, found none"
                observer.tolerate(reader.log.error(f"{self._path}.{name}", reason, reader.pos))

    def _header(self, at: int) -> tuple[Key, int]:
        scheme = self._scheme
        key, length = scheme.header.unpack(self._reader.data, at)
        if scheme.length_first:
            key, length = length, key
        if scheme.u3_length:
            length = int.from_bytes(length, scheme.u3_length)
        return key.decode("latin-1") if scheme.key_letters else key, length - scheme.overhead

    def _report_doubled(self, key: Key, at: int, *, is_same: bool) -> None:
        # A plain member that is repeated word for word loses nothing. One item fewer in a list would.
        if not is_same or len(self._scheme.keys_of(self._scheme.names[key])) > 1:
            value = "the same value" if is_same else "another value"
            self._reader.log.warn(self._path_of(key), f"comes again with {value}; the first counts", at)

    def _read_tail(self, at: int, size: int, path: str) -> None:
        reader, stop = self._reader, self._reader.pos
        if check := self._scheme.checksum:
            found = reader.number(check.run, f"{path}.checksum")
            quirks = [(quirk, at + start, stop) for quirk, start in check.quirks]
            covered = (at + check.start, stop)
            reader.verify(path, stop, found, check.algorithm, *covered, fatal=check.fatal, quirks=quirks)
        padding = stop + size - reader.pos
        if padding > reader.remaining:
            reader.log.warn(path, f"is not padded to a multiple of {self._scheme.align} bytes", stop)
        if padding and any(reader.take(min(padding, reader.remaining), f"{path}.padding")):
            reader.log.warn(path, "is padded with other bytes than zeros", stop)

    def _skip(self) -> None:
        raw = self._reader.take(self._stop - self._reader.pos, f"{self._path}.tag_{self._key}")
        self._node.order[self._number] = (self._key, True)
        self._node.skipped.append(Entry(self._key, raw))

    def __enter__(self) -> None:
        self._checkpoint = self._reader.checkpoint()
        self._reader.end = self._stop

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        reader = self._reader
        if error is None:
            reader.leave(self._checkpoint[1], self._path_of(self._key) if reader.remaining else "")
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


def _wanted(scheme: TagScheme, member: str) -> str:
    first, *others = scheme.keys_of(member)
    return f"one of the tags {first!r} to {others[-1]!r}" if others else f"the tag {first!r}"


class TagWriter:
    """Collects the values of a tag list, then writes them in the order read, and new ones in the spec's."""

    def __init__(self, writer: Writer, scheme: TagScheme, node: Tagged, path: str) -> None:
        self._writer, self._scheme, self._node, self._path = writer, scheme, node, path
        self._waiting: dict[_Slot, deque[tuple[Key, Writer]]] = {}
        keys = list(scheme.names)
        self._places = {} if keys == sorted(keys) else {key: place for place, key in enumerate(keys)}
        self._first_keys = {scheme.names[key]: key for key in reversed(keys)}

    def add(self, key: Key, *, skipped: bool = False) -> Writer:
        """Return the writer that takes the value of one more entry."""
        value = Writer(self._writer.encoding)
        self._waiting.setdefault(self._slot(key, skipped), deque()).append((key, value))
        return value

    def add_to(self, member: str, key: Key, path: str) -> Writer:
        """As `add`, for an item of a member that has several keys."""
        if self._scheme.names.get(key) != member:
            raise write_error(f"{path}.key", f"expected {_wanted(self._scheme, member)}, found {key!r}")
        earlier = self._waiting.get(self._slot(key, False), ())
        if key not in self._scheme.repeating and any(key == other for other, _ in earlier):
            raise write_error(f"{path}.key", f"the tag {key!r} can come only once")
        return self.add(key)

    def _slot(self, key: Key, skipped: bool) -> _Slot:
        """The items of one member wait in one queue, whatever their keys, so that they keep their order."""
        is_item = not skipped and key in self._scheme.names
        return self._first_keys[self._scheme.names[key]] if is_item else key, skipped

    def finish(self) -> None:
        scheme, node = self._scheme, self._node
        for name in scheme.required:
            if not any(value.pos for _, value in self._waiting.get((self._first_keys[name], False), ())):
                raise RequiredTagError("cannot be left out or empty", path=clean(f"{self._path}.{name}"))
        for index, entry in enumerate(node.unknown):
            self._check_unknown(entry.key, f"{self._path}.unknown[{index}]")
            self.add(entry.key).put(entry.value)
        for entry in node.skipped:
            self.add(entry.key, skipped=True).put(entry.value)
        for slot in self._slots():
            self._write(*self._waiting[slot].popleft())
        if node.terminated and scheme.end is not None:
            self._write(scheme.end, Writer(self._writer.encoding))

    def _check_unknown(self, key: object, path: str) -> None:
        letters = self._scheme.key_letters
        if key in self._scheme.names or key == self._scheme.end:
            raise write_error(path, f"tag {key!r} is a known one")
        if letters and not (isinstance(key, str) and len(key) == letters and max(key) <= "\xff"):
            raise write_error(path, f"expected a key of {letters} Latin-1 letters, found {key!r}")

    def _slots(self) -> list[_Slot]:
        """Say for each entry of the new list which queue it comes from."""
        left, kept = {slot: len(queue) for slot, queue in self._waiting.items()}, []
        for slot in (self._slot(*slot) for slot in self._node.order):
            if left.get(slot):
                left[slot] -= 1
                kept.append(slot)
        ranked = sorted(left, key=lambda slot: (self._rank(slot[0]), slot[1]))
        fresh, merged = deque(slot for slot in ranked for _ in range(left[slot])), []
        for slot in kept:
            while fresh and self._rank(fresh[0][0]) < self._rank(slot[0]):
                merged.append(fresh.popleft())
            merged.append(slot)
        return [*merged, *fresh]

    def _rank(self, key: Key) -> tuple[int, Key]:
        return self._places.get(key, len(self._places)), key

    def _write(self, key: Key, value: Writer) -> None:
        scheme, entry = self._scheme, Writer(self._writer.encoding)
        path, length = f"{self._path}.{scheme.label(key)}", value.pos + scheme.overhead
        if scheme.u3_length and length >> 24:
            raise TooLongError(f"has {value.pos} bytes, more than its length can state", path=clean(path))
        head = (
            key.encode("latin-1") if scheme.key_letters and isinstance(key, str) else key,
            length.to_bytes(3, scheme.u3_length) if scheme.u3_length else length,
        )
        entry.pack(scheme.header, path, *(head[::-1] if scheme.length_first else head))
        entry.extend(value)
        if check := scheme.checksum:
            entry.number(check.run, entry.checksum(check.algorithm, check.start, entry.pos), path)
        entry.align(0, scheme.align)
        self._writer.extend(entry)


def empty_tags(*mandatory: tuple[Key, object]) -> list[Entry[bytes]]:
    """Return a tag of length zero for each key whose value is None."""
    return [Entry(key, b"") for key, value in mandatory if value is None]
