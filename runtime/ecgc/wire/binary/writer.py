"""Generated builders write bytes into this buffer, which refuses a value that does not fit its field."""

from __future__ import annotations

import contextlib
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.model.errors import TooLongError, WriteError, quoted
from ecgc.model.samples import Samples
from ecgc.wire.arrays import in_layouts
from ecgc.wire.arrays.array_types import ArrayType, Shape
from ecgc.wire.binary import text as text_fields
from ecgc.wire.binary.checksums import Method, compute
from ecgc.wire.binary.digits import Digits
from ecgc.wire.binary.runs import Run
from ecgc.wire.binary.text import Style, Verbatim
from ecgc.wire.binding.signals import Frames
from ecgc.wire.blobs import Blob, Chunk, made
from ecgc.wire.log import clean

_COPIED_BYTES = 1 << 12


def write_error(path: str, reason: str) -> WriteError:
    return WriteError(reason, path=clean(path))


def _unfit_number(path: str, reason: str, value: object) -> WriteError:
    """What comes from a record has been fitted to its field, so a number too large is a length or count."""
    is_too_large = isinstance(value, int) and value > 0
    return TooLongError(reason, path=clean(path)) if is_too_large else write_error(path, reason)


class Writer:
    """Bytes, between which samples wait uncopied until the file is written."""

    __slots__ = ("_done", "_done_size", "_tail", "_unsized", "encoding", "files")

    def __init__(self, encoding: str) -> None:
        self.encoding = encoding
        self.files: dict[str, Blob] = {}
        """The further files that this one names. One that has this one's stem is under its extension."""
        self._done: list[tuple[int, bytearray | Blob]] = []
        self._done_size = 0
        self._unsized: Blob | None = None
        self._tail = bytearray()

    @property
    def pos(self) -> int:
        if self._unsized:  # to learn its size may mean to make it, so that waits until somebody asks
            self._done_size, self._unsized = self._done_size + self._unsized.size, None
        return self._done_size + len(self._tail)

    def chunks(self) -> Iterator[Chunk]:
        """Yield the file in pieces of bounded size."""
        for _, segment in self._done:
            yield from segment.chunks() if isinstance(segment, Blob) else [bytes(segment)]
        yield bytes(self._tail)

    def getvalue(self) -> bytes:
        return b"".join(self.chunks())

    # Numbers

    def pack(self, run: Run, path: str, *values: object) -> None:
        try:
            self._tail += run.struct.pack(*values)
        except (struct.error, OverflowError):
            for slot, value in zip(run.slots, values, strict=True):
                if reason := run.misfit(slot, value):
                    raise _unfit_number(f"{path}.{slot.label}", reason, value) from None
            raise

    def pack_available(self, run: Run, path: str, *values: object) -> None:
        """Write the fields up to the first that is None."""
        for slot, value in zip(run.slots, values, strict=True):
            if value is None:
                break
            if reason := run.misfit(slot, value):
                raise write_error(f"{path}.{slot.label}", reason)
            self._tail += slot.layout.pack(value)

    def number(self, run: Run | Digits, value: object, path: str) -> None:
        self._tail += _packed(run, value, path)

    def numbers(self, run: Run | Digits, values: Sequence[object], path: str) -> None:
        self._tail += _packed_list(run, values, path)

    def array(self, dtype: str, values: NDArray[Any], shape: tuple[int | None, ...], path: str) -> None:
        values = values if isinstance(values, Frames) else np.asarray(values)
        if values.shape == (0,) * len(shape) and (0 in shape or None in shape):
            return  # a waveform that the record lacks has no leads either
        if values.ndim != len(shape) or any(
            n not in (None, m) for n, m in zip(shape, values.shape, strict=True)
        ):
            expected = ["any" if size is None else size for size in shape]
            raise write_error(path, f"expected the shape {expected}, found {list(values.shape)}")
        if isinstance(values, Frames):
            samples = values.samples
        else:
            with np.errstate(invalid="ignore", over="ignore"):
                stored = values.astype(dtype, copy=False)
            if stored is not values and not np.array_equal(
                stored, values, equal_nan=stored.dtype.kind == "f"
            ):
                raise write_error(path, f"holds values that {stored.dtype.name} cannot")
            if stored.nbytes <= _COPIED_BYTES:
                self._tail += stored.tobytes()
                return
            samples = Samples.of(stored.reshape(len(stored), -1).T)

        def chunks() -> Iterator[Chunk]:
            return (
                block.T.astype(dtype, order="C").reshape(-1).view(np.uint8).data
                for block in samples.blocks("writing")
            )

        size = len(samples) * samples.length * np.dtype(dtype).itemsize
        self.sized_blob(made(chunks, origin=None, is_long=True), size)

    def coded(self, kind: ArrayType, value: Any, shape: Shape, path: str) -> None:
        try:
            stored, size = in_layouts.encoded(kind, value, shape)
        except ValueError as error:
            raise write_error(path, str(error)) from None
        if isinstance(stored, Blob):
            self.sized_blob(stored, size)
        else:
            self._tail += stored

    def sized_blob(self, data: Blob, size: int) -> None:
        """Append bytes that need not be made to learn their size."""
        self.blob(data, "")
        self._unsized = None
        self._done_size += size

    def blob(self, data: Blob, path: str) -> None:
        if not isinstance(data, Blob):
            raise write_error(path, f"expected a wire.Blob, found {type(data).__name__}")
        self._close_tail()
        self._done.append((self._done_size, data))
        self._unsized = data

    def _close_tail(self) -> None:
        end = self.pos
        self._done.append((self._done_size, self._tail))
        self._done_size, self._tail = end, bytearray()

    # Bytes and text

    def put(self, data: bytes) -> None:
        self._tail += data

    def extend(self, other: Writer) -> None:
        """Append all that another writer holds."""
        if other._done:
            self._close_tail()
            self._done += [(self._done_size + at, segment) for at, segment in other._done]
            self._done_size += other.pos - len(other._tail)
        self._tail += other._tail

    def align(self, start: int, multiple: int) -> None:
        self._tail += bytes((start - self.pos) % multiple)

    def padding(self, kept: bytes, size: int, fill: bytes, path: str) -> None:
        """Write the padding that was read if it still fits, or else fresh padding."""
        if size < 0:
            raise write_error(path, f"the fields before it are {-size} bytes too long")
        self._tail += kept if len(kept) == size else (fill * size)[:size]

    def text(self, style: Style, value: str, path: str) -> None:
        encoding = style.encoding or self.encoding
        if not isinstance(value, str):
            raise write_error(path, f"expected text, found {type(value).__name__}")
        if isinstance(value, Verbatim) and (value.style, value.encoding) == (style, encoding):
            self._tail += value.raw
            return
        if style.terminated and "\0" in value:
            raise write_error(path, "the text holds a NUL, which would end it")
        try:
            raw = text_fields.encode(value, style, encoding)
        except UnicodeEncodeError as error:
            raise write_error(path, f"character {error.start + 1} of the text is not in {encoding}") from None
        if style.size is not None and len(raw) > style.size:
            raise write_error(path, f"the text takes {len(raw)} bytes, the field holds {style.size}")
        self._tail += raw

    # Fields that depend on later ones

    def patch(self, at: int, run: Run | Digits, value: int, path: str) -> None:
        self._overwrite(at, _packed(run, value, path))

    def patch_numbers(self, at: int, run: Run | Digits, values: Sequence[int], path: str) -> None:
        self._overwrite(at, _packed_list(run, values, path))

    def _overwrite(self, at: int, raw: bytes) -> None:
        for start, segment in (*self._done, (self._done_size, self._tail)):
            if isinstance(segment, bytearray) and start <= at < start + len(segment):
                segment[at - start : at - start + len(raw)] = raw

    def checksum(self, algorithm: Method, start: int, stop: int) -> int:
        self._close_tail()
        ends = [at for at, _ in self._done[1:]] + [self._done_size]
        covered = [
            bytes(segment)[max(start - at, 0) : stop - at]
            for (at, segment), end in zip(self._done, ends, strict=True)
            if at < stop and start < end
        ]
        return compute(algorithm, b"".join(covered))


def _packed(run: Run | Digits, value: object, path: str) -> bytes:
    if isinstance(run, Digits):
        if (raw := run.spell(value)) is None:
            raise _unfit_number(path, f"expected a number of {run.size} characters, found {value!r}", value)
        return raw
    if reason := run.misfit(run.slots[0], value):
        raise _unfit_number(path, reason, value)
    return run.struct.pack(value)


def _packed_list(run: Run | Digits, values: Sequence[object], path: str) -> bytes:
    if type(run) is Run:
        with contextlib.suppress(struct.error, OverflowError):
            return struct.pack(run.repeated(len(values)), *values)
    return b"".join(_packed(run, value, f"{path}[{index}]") for index, value in enumerate(values))


def bits(value: int, width: int, path: str) -> int:
    """Return a bit field's value, having checked that it fits."""
    if not (isinstance(value, int) and 0 <= value < 1 << width):
        raise write_error(path, f"expected a whole number from 0 to {(1 << width) - 1}, found {value!r}")
    return int(value)


def expect(found: int, expected: int, what: str, path: str) -> None:
    """Check a size or count that other fields have already settled."""
    if found != expected:
        raise write_error(path, f"expected {expected} {what}, found {found}")


class UnevenError(WriteError):
    """A size is stated in a unit of several bytes, and what it measures is no whole number of those."""


def expect_even(found: int, expected: int, what: str, path: str) -> None:
    if found != expected:
        raise UnevenError(f"has {found} {what}, a size that the format cannot state", path=clean(path))


def expect_presence(value: object, wanted: bool, condition: str, path: str) -> None:
    if (value is not None) != wanted:
        state = "missing although it is" if wanted else "given although it is not"
        raise write_error(path, f"is {state} true that {condition}")


def invalid(path: str, expected: str, found: object) -> WriteError:
    return write_error(path, f"expected {expected}, found {quoted(found)}")


def extent(values: NDArray[Any], dimension: int) -> int:
    """The length of an array along a dimension; 0 if it has too few, which writing it then refuses."""
    return int(np.shape(values)[dimension]) if np.ndim(values) > dimension else 0


def kept_or_first(stored: int, accepted: Sequence[int]) -> int:
    return stored if stored in accepted else accepted[0]


def expect_no_holes(path: str, node: object, *names: str) -> None:
    """Check that of the fields that a file may stop short of, only the last ones are missing."""
    missing = None
    for name in names:
        if getattr(node, name) is None:
            missing = missing or name
        elif missing:
            raise write_error(f"{path}.{name}", f"cannot be written without {missing}, which comes before it")
