"""This module checks and parses blocks of one size where they lie in the file, any of them at any time."""

from __future__ import annotations

import bisect
import re
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import Flaw, ReadError, UnsupportedError
from ecgc.model.memory_maps import release_earlier_pages
from ecgc.wire import observer
from ecgc.wire.arrays import in_layouts
from ecgc.wire.arrays.array_types import ArrayType, Shape, sizes_of
from ecgc.wire.binary.checksums import Method, compute
from ecgc.wire.binary.reader import Reader, Span
from ecgc.wire.blobs import Octets
from ecgc.wire.log import Log, as_error, clean
from ecgc.wire.nodes import marked_damaged

Parse = Callable[[Reader, str, int], Any]
"""It reads one block, given its path and its number."""

BATCH_BYTES = 1 << 22
PROBES = 32
"""A search by bisection is trusted if so many evenly spaced blocks bear it out."""
LEFT_OUT = "the block's samples are left out"

_UNCHECKED, _SOUND, _DAMAGED = range(3)
_MAX_FLAWS = 20
_MAX_FLAWS_WHEN_CHECKING = 1000
_MAX_LEADING_DAMAGE = 4096


class StoredArray(NamedTuple):
    path: str
    offset: int
    size: int
    type: ArrayType
    shape: tuple[int, ...]


class Layout(NamedTuple):
    """Where things lie in every block, counting from its start."""

    fields: dict[str, slice]
    arrays: list[StoredArray]
    marks: list[slice]
    """These bytes are fixed by the spec."""
    checksums: list[tuple[slice, Method, slice, int]]
    """Each has its own bytes, its algorithm, what it covers, and its value in the first sound block."""


class BlockReader(Reader):
    """This reads one block to its end whatever is wrong in it, and keeps the flaws to itself."""

    def __init__(self, outer: Reader, *, with_samples: bool) -> None:
        super().__init__(b"", outer.log, outer.encoding, None, outer.folder)
        self.data, self.options, self.with_samples = outer.data, outer.options, with_samples
        # A log that is made while `ecgc check` looks on would be reported with all that it ever held.
        token = observer.current.set(None)
        self.log = Log(outer.log.format)
        self.log.prefix = outer.log.prefix
        observer.current.reset(token)
        self.is_damaged = False
        self.refusal: Flaw | None = None
        """This is the first mismatch that the spec makes an error."""

    def start(self, pos: int, end: int) -> None:
        self.pos, self.end, self.failed_checksums, self.is_damaged, self.refusal = pos, end, 0, False, None
        self.log.flaws.clear()

    def unexpected(self, path: str, at: int, expected: str, found: object) -> None:
        self.is_damaged = True
        self.log.warn(path, f"expected {expected}, found {found!r}", at)

    def _mismatch(self, path: str, at: int, reason: str, fatal: bool) -> None:
        self.log.warn(path, reason, at)
        if fatal:
            self.refusal = self.refusal or self.log.flaws[-1]

    def coded(self, kind: ArrayType, shape: Shape, path: str, size: int | None = None) -> Any:
        if self.with_samples or not (shape and kind.is_direct) or None in shape:
            return super().coded(kind, shape, path, size)
        try:
            self._advance(in_layouts.stored_size(kind, shape, 0), path)
        except ValueError as error:
            raise self.log.error(path, str(error), self.pos) from None
        return np.empty(sizes_of(shape, 0), np.uint8)


class _Surveyor(BlockReader):
    """This notes where the parts of one block lie."""

    def __init__(self, outer: Reader, start: int, end: int) -> None:
        super().__init__(outer, with_samples=True)
        self.start(start, end)
        self.first, self.spans = start, []
        self.layout = Layout({}, [], [], [])

    def _within(self, start: int, stop: int) -> slice:
        return slice(start - self.first, stop - self.first)

    def magic(self, expected: bytes, path: str) -> None:
        self.layout.marks.append(self._within(self.pos, self.pos + len(expected)))
        super().magic(expected, path)

    def array(self, dtype: str, shape: tuple[int | None, ...], path: str) -> Any:
        name = f"{dtype[1].replace('i', 's')}{dtype[2]}{'be' if dtype[0] == '>' else 'le'}"
        return self.coded(ArrayType(name), shape, path)

    def coded(self, kind: ArrayType, shape: Shape, path: str, size: int | None = None) -> Any:
        start, value = self.pos, super().coded(kind, shape, path, size)
        found = StoredArray(clean(path), start - self.first, self.pos - start, kind, np.shape(value))
        self.layout.arrays.append(found)
        return value

    def verify(
        self, path: str, at: int, found: int, algorithm: Method, start: int, stop: int, **more: Any
    ) -> None:
        size = next(span.size or 0 for span in reversed(self.spans or ()) if span.offset == at)
        self.layout.checksums.append(
            (self._within(at, at + size), algorithm, self._within(start, stop), found)
        )


class FixedBlocks:
    """So many blocks of one size in a file. Each is checked once, when it is first needed."""

    def __init__(
        self, reader: Reader, path: str, parse: Parse, size: int, count: int, *, uniform: bool, checked: bool
    ) -> None:
        """`uniform` says that all have one layout, and `checked` that they have checks besides checksums."""
        self.path, self.size, self.count, self.first = path, size, count, reader.pos
        self.sparing, self.format = reader.folder.sparing, reader.log.format
        self._parse, self._uniform, self._checked = parse, uniform, checked or not uniform
        self._outer = BlockReader(reader, with_samples=False)
        self.all_rows = np.frombuffer(reader.data, np.uint8, size * count, reader.pos).reshape(count, size)
        self._states = np.zeros(count, np.uint8)
        self.flaws: list[Flaw] = []
        self.tail: memoryview | bytes = b""
        """These bytes follow the blocks of the tree: erased ones, and one that is cut off."""
        self.blank_from = self._first_blank()
        """From this block on, all bytes are 0x00 or 0xFF."""
        self.erased_from = count
        if self.blank_from < count and not self._is_flawless(self.blank_from):
            self.erased_from = self.blank_from

    def offset_of(self, index: int) -> int:
        return self.first + index * self.size

    def rows(self, first: int, last: int) -> Octets:
        """Return the bytes of some neighbouring blocks, one row for each."""
        release_earlier_pages(rows := self.all_rows[first:last])
        return rows

    def batches(self, first: int, last: int) -> Iterable[tuple[int, int]]:
        step = max(BATCH_BYTES // self.size, 1)
        return ((at, min(at + step, last)) for at in range(first, last, step))

    # Erased blocks

    def _are_blank(self, first: int, last: int) -> NDArray[np.bool_]:
        rows = self.rows(first, last)
        blank: NDArray[np.bool_] = (rows.max(1) == 0) | (rows.min(1) == 0xFF)
        return blank

    def _is_blank(self, index: int) -> bool:
        return bool(self._are_blank(index, index + 1)[0])

    def _first_blank(self) -> int:
        if not self.count or not self._is_blank(self.count - 1):
            return self.count
        if self.sparing and self.count * self.size > BATCH_BYTES:
            found = bisect.bisect_left(range(self.count), True, key=self._is_blank)
            if all(map(self._is_blank, range(found, self.count, (self.count - found) // PROBES + 1))):
                return found
        for first, last in reversed(list(self.batches(0, self.count))):
            if len(used := np.flatnonzero(~self._are_blank(first, last))):
                return first + int(used[-1]) + 1
        return 0

    def _is_flawless(self, index: int) -> bool:
        reader = BlockReader(self._outer, with_samples=False)
        self._look_at(reader, index)
        return not (
            reader.is_damaged or reader.failed_checksums or any(not f.quirk for f in reader.log.flaws)
        )

    # Parsing

    def _read(self, reader: BlockReader, index: int) -> Any:
        self.rows(index, index + 1)
        reader.start(at := self.offset_of(index), at + self.size)
        return self._parse(reader, f"{self.path}[{index}]", index)

    def _look_at(self, reader: BlockReader, index: int) -> None:
        try:
            self._read(reader, index)
        except UnsupportedError:
            raise
        except ReadError as error:
            reader.is_damaged = True
            reader.log.warn(error.path or "", error.reason, error.offset)

    def node(self, index: int, spans: list[Span] | None = None) -> Any:
        reader = BlockReader(self._outer, with_samples=True)
        reader.spans = spans
        node = self._read(reader, index)
        return marked_damaged(node) if reader.is_damaged or reader.failed_checksums else node

    @cached_property
    def first_sound(self) -> int | None:
        """The first block that is not damaged, if one is near the start."""
        reader = BlockReader(self._outer, with_samples=False)
        for index in range(min(self.erased_from, _MAX_LEADING_DAMAGE)):
            self._look_at(reader, index)
            if not (reader.is_damaged or reader.failed_checksums):
                return index
        return None

    @cached_property
    def layout(self) -> Layout | None:
        """The layout that all blocks have, if they have one."""
        if not self._uniform or (index := self.first_sound) is None:
            return None
        surveyor = _Surveyor(self._outer, at := self.offset_of(index), at + self.size)
        self._parse(surveyor, "", index)
        for span in surveyor.spans or ():
            surveyor.layout.fields[span.path] = slice(span.offset - at, span.offset - at + (span.size or 0))
        return surveyor.layout

    # Checking

    def damaged(self, indexes: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Say which of these ascending blocks are damaged. What is wrong with them is added to `flaws`."""
        unchecked = indexes[self._states[indexes] == _UNCHECKED]
        suspects = self._suspects(unchecked) if len(unchecked) else unchecked
        reader = BlockReader(self._outer, with_samples=False) if len(suspects) else self._outer
        for index in suspects.tolist():
            self._look_at(reader, index)
            is_damaged = reader.is_damaged or bool(reader.failed_checksums)
            if reader.log.flaws:
                self._report(reader, index, is_damaged)
            self._states[index] = _DAMAGED if is_damaged else _SOUND
        self._states[unchecked] |= self._states[unchecked] == _UNCHECKED
        return np.asarray(self._states[indexes] == _DAMAGED)

    def check_all(self) -> None:
        for first, last in self.batches(0, self.erased_from):
            self.damaged(np.arange(first, last))

    def _suspects(self, indexes: NDArray[np.intp]) -> NDArray[np.intp]:
        """Leave out the blocks whose fixed bytes and checksums are right, which is quicker than to parse."""
        layout, sound = self.layout, self.first_sound
        if layout is None or sound is None or self._checked:
            return indexes
        first, model = int(indexes[0]), self.all_rows[sound]
        rows, chosen = self.rows(first, int(indexes[-1]) + 1), indexes - first
        wrong = np.zeros(len(indexes), bool)
        for mark in layout.marks:
            wrong |= (rows[chosen, mark] != model[mark]).any(1)
        data, starts = rows.reshape(-1).data, (chosen * self.size).tolist()
        for own, algorithm, covered, value in layout.checksums:
            weights = 256 ** np.arange(own.stop - own.start, dtype=np.uint64)
            weights = weights if model[own] @ weights == value else weights[::-1]
            sums = [compute(algorithm, data[at + covered.start : at + covered.stop]) for at in starts]
            wrong |= rows[chosen, own] @ weights != np.array(sums, np.uint64)
        return indexes[wrong]

    def check_constants(self, paths: Collection[str], sound: NDArray[np.intp]) -> None:
        """Refuse blocks that state another value in one of these fields than the first sound block does."""
        for path, place in self.layout.fields.items() if paths and self.layout else ():
            if without_indexes(path) in paths:
                differs = (self.all_rows[sound, place] != self.all_rows[self.first_sound or 0, place]).any(1)
                for index in sound[differs][:1].tolist():
                    raise ReadError(
                        "must be the same in every block, but differs from that of the first",
                        path=clean(f"{self.path}[{index}].{path}"),
                        offset=self.offset_of(index) + place.start,
                    )

    def _report(self, reader: BlockReader, index: int, is_damaged: bool) -> None:
        if reader.refusal:
            observer.tolerate(as_error(reader.refusal))
        flaws = [flaw for flaw in reader.log.flaws if not flaw.quirk]
        quirks = [f for f in reader.log.flaws if f.quirk and all(f.quirk != g.quirk for g in self.flaws)]
        path, offset = clean(f"{self.path}[{index}]"), self.offset_of(index)
        if is_damaged and self._is_blank(index):
            flaws = [Flaw(f"is erased; {LEFT_OUT}", self.format, path, offset)]
        elif is_damaged:
            flaws = [with_consequence(flaws[0])]
        self.flaws += quirks + capped(flaws, len(self.flaws))


def with_consequence(flaw: Flaw) -> Flaw:
    """Add to a flaw of a damaged block what becomes of its samples."""
    return flaw if flaw.quirk else Flaw(f"{flaw.reason}; {LEFT_OUT}", flaw.format, flaw.path, flaw.offset)


def without_indexes(path: str) -> str:
    return re.sub(r"\[\d+\]", "[]", path)


def capped(flaws: list[Flaw], before: int) -> list[Flaw]:
    """Return those of some flaws that are listed after so many others. The last says that more may follow."""
    most = _MAX_FLAWS_WHEN_CHECKING if observer.current.get() else _MAX_FLAWS
    if not flaws or before + len(flaws) < most:
        return flaws
    last = flaws[0]
    reason = f"{last.reason}; further flaws of the blocks are not listed"
    return [Flaw(reason, last.format, last.path, last.offset)] if before < most else []
