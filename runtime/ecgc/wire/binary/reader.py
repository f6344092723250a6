"""Generated parsers read bytes through this cursor, which checks the bytes left before every read."""

from __future__ import annotations

import bisect
import math
import mmap
import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.model.errors import quoted
from ecgc.wire import observer
from ecgc.wire.arrays import in_layouts
from ecgc.wire.arrays.array_types import ArrayType, Shape
from ecgc.wire.binary import text as text_fields
from ecgc.wire.binary.checksums import ChecksumQuirk, Method, compute, is_crc
from ecgc.wire.binary.digits import Digits
from ecgc.wire.binary.runs import Run
from ecgc.wire.binary.text import Style
from ecgc.wire.blobs import Blob, Folder
from ecgc.wire.log import Log, clean

T = TypeVar("T")
Data = bytes | bytearray | memoryview | mmap.mmap

_TEXT_SCAN_BYTES = 256

_MAX_NAMED_CELLS = 20


class Span(NamedTuple):
    """Where one field lay in the file."""

    path: str
    """It is empty for bytes that only frame a field."""
    offset: int
    """In a text file, the line."""
    size: int | None
    value: Any
    raw: bytes | memoryview | None = None
    """Its bytes, where they are not simply those at that offset."""
    file: str = ""
    """The extension of the companion file that it lay in, if it was not in the main one."""

    def bytes_in(self, data: bytes | memoryview) -> bytes | memoryview | None:
        """Return its bytes, given those of the main file."""
        return self.raw if self.size is None or self.file else data[self.offset : self.offset + self.size]


def as_bytes(view: memoryview) -> bytes:
    """Copy only if the view is not simply of all of some bytes."""
    return view.obj if type(view.obj) is bytes and len(view.obj) == view.nbytes else bytes(view)


def view_of(data: Data) -> memoryview:
    """Return bytes that will not change under the arrays that point into them."""
    view = memoryview(data)
    return view.cast("B") if view.readonly and view.c_contiguous else memoryview(view.tobytes())


class Reader:
    """A position in a file, and the end of the region that it may read."""

    __slots__ = (
        "data",
        "encoding",
        "end",
        "failed_checksums",
        "folder",
        "log",
        "options",
        "pos",
        "salvaged",
        "spans",
    )

    def __init__(
        self,
        data: Data,
        log: Log,
        encoding: str,
        spans: list[Span] | None = None,
        folder: Folder | None = None,
    ) -> None:
        self.data = view_of(data)
        self.folder = folder or Folder()
        self.options: Mapping[str, object] = {}
        """The read options that the caller gave."""
        self.pos = 0
        self.end = len(self.data)
        self.log = log
        self.encoding = encoding
        self.spans = spans
        """Receives every field as it is read, when the caller wants to see the layout."""
        self.failed_checksums = 0
        self.salvaged: Any = None
        """A document as far as it has been loaded."""

    @property
    def remaining(self) -> int:
        return self.end - self.pos

    def restart(self, encoding: str) -> None:
        """Go back to the beginning, now that the file has named its character set."""
        self.pos, self.end, self.encoding = 0, len(self.data), encoding
        self.log.flaws.clear()
        if self.spans is not None:
            self.spans.clear()

    def _advance(self, size: int, path: str) -> int:
        start = self.pos
        if size < 0:
            raise self.log.error(path, f"its size comes out as {size} bytes", start)
        if size > self.end - start:
            raise self.log.error(path, f"needs {size} bytes, {self.end - start} remain", start)
        self.pos = start + size
        return start

    def _note(self, path: str, start: int, value: T) -> T:
        if self.spans is not None:
            self.spans.append(Span(clean(path), start, self.pos - start, value))
        return value

    def note_framing(self, start: int, size: int) -> None:
        """Account for bytes that are understood but are no field, such as a tag and its length."""
        if self.spans is not None:
            self.spans.append(Span("", start, size, None))

    def _note_run(self, run: Run, path: str, start: int, values: Sequence[Any]) -> None:
        if self.spans is not None:
            for name, offset, size, value in run.fields(values):
                self.spans.append(Span(clean(f"{path}.{name}"), start + offset, size, value))

    # Numbers

    def unpack(self, run: Run, path: str) -> tuple[Any, ...]:
        start = self.pos
        if run.size > self.end - start:
            slot = run.slots[len(self._whole_slots(run, path))]
            self._advance(slot.layout.size, f"{path}.{slot.label}")
        self.pos = start + run.size
        values = run.struct.unpack_from(self.data, start)
        if self.spans is not None:
            self._note_run(run, path, start, values)
        return values

    def unpack_available(self, run: Run, path: str) -> tuple[Any, ...]:
        """Read as many of the fields as there are bytes for; the rest are None."""
        if run.size <= self.end - self.pos:
            return self.unpack(run, path)
        values = self._whole_slots(run, path)
        return (*values, *[None] * (len(run.names) - len(values)))

    def _whole_slots(self, run: Run, path: str) -> tuple[Any, ...]:
        start, whole = self.pos, bisect.bisect_right(run.ends, self.end - self.pos)
        values = run.struct.unpack(bytes(self.data[start : self.end]).ljust(run.size, b"\0"))[:whole]
        self.pos += run.ends[whole - 1] if whole else 0
        self._note_run(run, path, start, values)
        return values

    def number(self, run: Run | Digits, path: str) -> Any:
        start = self._advance(run.size, path)
        if isinstance(run, Digits):
            return self._note(path, start, self._spelled(run, start, path)[0])
        return self._note(path, start, run.struct.unpack_from(self.data, start)[0])

    def numbers(self, run: Run | Digits, count: int, path: str) -> list[Any]:
        start = self._advance(run.size * count, path)
        if isinstance(run, Digits):
            return self._note(path, start, self._spelled(run, start, path))
        return self._note(path, start, run.several(self.data, start, count))

    def _spelled(self, digits: Digits, start: int, path: str) -> list[float]:
        """A count cannot be done without. Any other number that is none is NaN."""
        raw, size = bytes(self.data[start : self.pos]), digits.size
        cells = [raw[at : at + size] for at in range(0, len(raw), size)]
        values = {cell: digits.parse(cell) for cell in dict.fromkeys(cells)}
        wrong = [cell for cell, value in values.items() if value != value]
        for number, cell in enumerate(wrong[:_MAX_NAMED_CELLS], 1):
            reason = f"expected a {'whole ' * digits.whole}number, found {quoted(cell.decode('latin-1'))}"
            if number == _MAX_NAMED_CELLS < len(wrong):
                reason += f", and {len(wrong) - number} more such"
            self._mismatch(path, start + cells.index(cell) * size, reason, digits.whole)
        return [values[cell] for cell in cells]

    def rows(self, run: Run, count: int, path: str) -> list[tuple[Any, ...]]:
        """Read the items of a list whose type is one run."""
        start = self._advance(run.size * count, path)
        rows = list(run.struct.iter_unpack(self.data[start : self.pos]))
        if self.spans is not None:
            for index, row in enumerate(rows):
                self._note_run(run, f"{path}[{index}]", start + index * run.size, row)
        return rows

    def array(self, dtype: str, shape: tuple[int | None, ...], path: str) -> NDArray[Any]:
        """Return a view of the file. One dimension may be None: as many as there are bytes for."""
        known = [size for size in shape if size is not None]
        if any(size < 0 for size in known):
            raise self.log.error(path, f"its shape comes out as {list(shape)}", self.pos)
        step = math.prod(known) * np.dtype(dtype).itemsize
        sizes = [(self.remaining // step if step else 0) if size is None else size for size in shape]
        start = self._advance(math.prod(sizes) * np.dtype(dtype).itemsize, path)
        try:
            array = np.frombuffer(self.data[start : self.pos], dtype).reshape(sizes)
        except ValueError:  # an empty array may still claim a dimension that numpy cannot index
            raise self.log.error(path, f"its shape comes out as {sizes}", start) from None
        return self._note(path, start, array)

    def coded(self, kind: ArrayType, shape: Shape, path: str, size: int | None = None) -> Any:
        """Decode an array, or for the shape () a number. Without a `size`, its shape says how long it is."""
        start = self.pos
        try:
            self._advance(in_layouts.stored_size(kind, shape, self.remaining) if size is None else size, path)
            return self._note(path, start, in_layouts.decoded(kind, self.data[start : self.pos], shape))
        except ValueError as error:
            raise self.log.error(path, str(error), start) from None

    def peek(self, layout: str, offset: int) -> int:
        """Return the number at an offset of the file without moving, or -1 where there is none."""
        return peek(self.data, layout, offset)

    # Bytes and text

    def take(self, size: int, path: str) -> bytes:
        start = self._advance(size, path)
        return self._note(path, start, bytes(self.data[start : self.pos]))

    def blob(self, size: int, path: str) -> Blob:
        start = self._advance(size, path)
        return self._note(path, start, Blob(self.data[start : self.pos], sparing=self.folder.sparing))

    def aligned_rest(self, start: int, multiple: int, path: str) -> bytes:
        """Take the rest of a region that began at `start`, less the zeros that round its length up."""
        at, length = self.pos, self.end - start
        raw = self.take(self.remaining, path)
        if length % multiple:
            self.log.warn(path, f"the enclosing length is {length}, not a multiple of {multiple}", at)
            return raw
        return unpadded(raw, multiple)

    def magic(self, expected: bytes, path: str) -> None:
        at, found = self.pos, self.take(len(expected), path)
        if found != expected:
            self.unexpected(path, at, repr(expected), found)

    def text(self, style: Style, size: int | None, path: str) -> str:
        """Read text of this many bytes, or up to its terminator."""
        encoding = style.encoding or self.encoding
        start = self._advance(
            self.terminated_size(self.pos, self.end, encoding) if size is None else size, path
        )
        value, problem = text_fields.decode(bytes(self.data[start : self.pos]), style, encoding)
        if problem:
            self.log.warn(path, problem, start)
        return self._note(path, start, value)

    def texts(self, style: Style, count: int, path: str) -> list[str]:
        """Read a list of texts of one fixed size."""
        size, start = style.size or 1, self.pos
        self.count(count, size, path)
        raw = bytes(self.data[start : start + count * size])
        cells = [raw[at : at + size] for at in range(0, len(raw), size)]
        is_plain = raw.isascii() and b"\0" not in raw and style.pad != b"\0" and not style.terminated
        if is_plain and self.spans is None and text_fields.is_ascii_based(style.encoding or self.encoding):
            found = [cell.rstrip(style.pad).decode() for cell in cells]
        else:
            found = [self.text(style, size, f"{path}[{index}]") for index in range(count)]
        self.pos = start + count * size
        return found

    def terminated_size(self, start: int, end: int, encoding: str) -> int:
        terminator, window = text_fields.nul(encoding), _TEXT_SCAN_BYTES
        while True:
            stop = min(start + window, end)
            at = text_fields.find_nul(bytes(self.data[start:stop]), terminator)
            if at >= 0:
                return at + len(terminator)
            if stop == end:
                return max(end - start, 1)
            window *= 4

    # Lists and regions

    def count(self, count: int, min_size: int, path: str) -> range:
        """Return the indices of a list, having checked that its items can be there."""
        if count < 0:
            raise self.log.error(path, f"its count comes out as {count}", self.pos)
        if count * min_size > self.remaining or count > len(self.data):
            needs = f"needs at least {count * min_size} bytes for {count} items"
            raise self.log.error(path, f"{needs}, {self.remaining} remain", self.pos)
        return range(count)

    def until_end(self, min_size: int, goes_on: Callable[[], bool] | None = None) -> Iterator[int]:
        index = 0
        while self.end - self.pos >= min_size and (goes_on is None or goes_on()):
            yield index
            index += 1

    def enter(self, start: int, length: int, path: str, at: int, *, lenient: bool = False) -> int:
        """Confine reading to the region whose `length` the field at `at` gives. Returns the outer end."""
        outer, stop = self.end, start + length
        if stop < self.pos:
            raise self.log.error(path, f"expected at least {self.pos - start}, found {length}", at)
        if stop > outer:
            reason = f"says {length} bytes, but {outer - start} are there: {stop - outer} are missing"
            if not lenient:
                raise self.log.error(path, reason, at)
            self.log.warn(path, reason, at)
        self.end = min(stop, outer)
        return outer

    def leave(self, outer: int, path: str) -> None:
        if self.pos < self.end:
            self.log.warn(path, f"ends in {_stray(self.remaining)}", self.pos)
        self.pos, self.end = self.end, outer

    def within(self, size: int, path: str, parse: Callable[..., T], *arguments: object) -> T:
        """Parse a type from exactly this many bytes."""
        outer, start = self.end, self._advance(size, path)
        self.pos, self.end = start, self.pos
        stop = self.end
        try:
            value = parse(self, path, *arguments)
        except ReadError as error:
            if not observer.skips(error):
                raise
            self.pos, self.end = stop, outer
            return cast(T, None)
        self.leave(outer, path)
        return value

    def skip_to(self, offset: int, path: str) -> None:
        """Move on to a field that the file places by its offset."""
        if not self.pos <= offset <= self.end:
            raise self.log.error(
                path, f"expected an offset from {self.pos} to {self.end}, found {offset}", self.pos
            )
        if offset > self.pos:
            self.log.warn(path, f"comes after {_stray(offset - self.pos)}", self.pos)
        self.pos = offset

    def checkpoint(self) -> tuple[int, int, int, int]:
        return self.pos, self.end, len(self.log.flaws), len(self.spans or ())

    def rewind(self, checkpoint: tuple[int, int, int, int]) -> None:
        """Forget all that was read since a checkpoint."""
        self.pos, self.end, flaws, spans = checkpoint
        del self.log.flaws[flaws:]
        if self.spans is not None:
            del self.spans[spans:]

    def attempt(self, parse: Callable[[], T]) -> T | None:
        """Parse a field that the file may stop short of."""
        checkpoint = self.checkpoint()
        try:
            return parse()
        except ReadError:
            self.rewind(checkpoint)
            return None

    # Checks

    def unexpected(self, path: str, at: int, expected: str, found: object) -> None:
        self._mismatch(path, at, f"expected {expected}, found {quoted(found)}", fatal=True)

    def check(
        self, path: str, at: int, found: int, accepted: Sequence[int], *, fatal: bool, note: str = ""
    ) -> None:
        """Compare a field with the values that the rest of the file implies."""
        if found not in accepted:
            expected = " or ".join(map(str, dict.fromkeys(accepted)))
            self._mismatch(path, at, f"expected {expected}, found {found}" + (note and f"; {note}"), fatal)

    def verify(
        self,
        path: str,
        at: int,
        found: int,
        algorithm: Method,
        start: int,
        stop: int,
        *,
        fatal: bool,
        quirks: Sequence[tuple[ChecksumQuirk, int, int]] = (),
    ) -> None:
        """Compare a checksum with that of some bytes, and then with each quirk's over the bytes it covers."""
        expected = compute(algorithm, self.data[start:stop])
        if found == expected:
            return
        for quirk, first, end in quirks:
            if found == compute(quirk.algorithm, self.data[first:end]):
                self.log.quirk(quirk.name, quirk.message, path, at)
                return
        self.failed_checksums += 1
        kind = "CRC checksum" if is_crc(algorithm) else "checksum"
        self._mismatch(path, at, f"{kind} mismatch: expected 0x{expected:04x}, found 0x{found:04x}", fatal)

    def _mismatch(self, path: str, at: int, reason: str, fatal: bool) -> None:
        if fatal:
            observer.tolerate(self.log.error(path, reason, at))
        else:
            self.log.warn(path, reason, at)


def unpadded(raw: bytes, multiple: int) -> bytes:
    return raw[: max(len(raw.rstrip(b"\0")), len(raw) - multiple + 1)]


def _stray(count: int) -> str:
    return "a byte that belongs to no field" if count == 1 else f"{count} bytes that belong to no field"


def peek(data: bytes | memoryview, layout: str, offset: int) -> int:
    """Return the number at an offset, or -1 where there is none."""
    if not 0 <= offset <= len(data) - struct.calcsize(layout):
        return -1
    return int(struct.unpack_from(layout, data, offset)[0])


def peek_text(data: bytes | memoryview, offset: int, size: int) -> str:
    return str(data[offset : offset + size], "latin-1")
