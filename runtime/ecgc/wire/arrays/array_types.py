"""This module turns the bytes or text of a field into an array of numbers, and back.

What cannot be read or written raises ValueError, to which the caller adds the field's place.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ecgc.model import EcgError, LimitError
from ecgc.model.errors import quoted
from ecgc.wire.arrays import number_text
from ecgc.wire.tracks.codings import BitRange, Coding

Shape = Sequence[int | None]
"""None stands for as many as there are."""

AS_TEXT = ("integers", "decimals")
TYPE_NAME = re.compile(
    r"(?:(?P<word>[us][12348]|f[48])|(?P<signed>s?)b(?P<bits>[1-9]|[12][0-9]|3[0-2]))(?P<order>le|be)?"
)


class BytesCodec(NamedTuple):
    """A step between the bytes in the file and those of the numbers, such as deflate."""

    decode: Callable[[bytes], bytes]
    encode: Callable[[bytes], bytes]


class _Decoded(np.ndarray[Any, Any]):
    """An array that cannot change, and so can be written as the very bytes that it was read from."""

    stored: tuple[ArrayType | str, bytes | memoryview] | None = None
    """The type and the bytes. A copy has only the type's `description`."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        stored = self.stored and (
            getattr(self.stored[0], "description", self.stored[0]),
            bytes(self.stored[1]),
        )
        return _decoded_copy, (np.asarray(self), stored)

    def __deepcopy__(self, memo: object) -> Any:
        return _decoded_copy(np.array(self), self.__reduce_ex__(0)[1][1])


def _decoded_copy(values: NDArray[Any], stored: tuple[str, bytes] | None) -> NDArray[Any]:
    if stored is None:
        return values
    kept = values.view(_Decoded)
    kept.stored, kept.flags.writeable = stored, False
    return kept


class ArrayType:
    """How an array is stored. On reading, the steps are `encoding`, `via`, the numbers and `differences`."""

    def __init__(
        self,
        name: str,
        *,
        endian: str = "le",
        bits: Sequence[Sequence[BitRange]] = (),
        separators: Sequence[str] = (),
        missing: Sequence[str | float] = (),
        encoding: str = "",
        via: Sequence[BytesCodec] = (),
        differences: int = 0,
        time_axis: int = 0,
    ) -> None:
        """`name` is a type of the spec language. `missing` has the words and numbers that stand for NaN."""
        self.name, self.separators, self.encoding, self.via = name, tuple(separators), encoding, via
        self.differences, self.time_axis = differences, time_axis
        self.description = repr(
            (name, endian, bits, separators, missing, encoding, len(via), differences, time_axis)
        )
        """It tells a copy of a tree that an array is still of this type."""
        match = TYPE_NAME.fullmatch(name)
        self.big_endian = ((match and match["order"]) or endian) == "be"
        self.coding: Coding | None = None
        """None for numbers as text."""
        if match and match["word"]:
            self.coding = Coding(name[0], int(name[1]), bits)
        elif match:
            self.coding = Coding.packed(
                match["signed"] or "u", int(match["bits"]), high_first=self.big_endian
            )
        self._has_whole_words = bool(match and match["word"])
        self.is_float = name[0] == "f" or name == "decimals" or (name == "integers" and bool(missing))
        self.missing = tuple(missing) if self.is_float else ()
        self.words = [each for each in self.missing if isinstance(each, str)]
        self.dtype = np.dtype(self.coding.dtype if self.coding else "f8" if self.is_float else "i4")

    @property
    def bounds(self) -> tuple[int, int]:
        """The whole numbers that can be written in any order."""
        if self.name[:2] == "f4":
            return -(1 << 24), 1 << 24
        if self.coding is None or self.is_float:
            low, high = ~number_text.MAX_WHOLE, number_text.MAX_WHOLE
        else:
            low, high = self.coding.bounds
        shift = 0 if self._wraps else self.differences
        return low >> shift, high >> shift

    @property
    def _wraps(self) -> bool:
        """Sums of narrow differences are meant to outgrow them; others wrap, as the device's did."""
        return self.coding is not None and self.coding.bits >= 16

    @property
    def is_direct(self) -> bool:
        """The bytes in the file are those of the numbers, so any part can be decoded alone."""
        return self.coding is not None and not (self.encoding or self.via or self.differences)

    @property
    def is_bare_text(self) -> bool:
        """The text in the file is that of the numbers."""
        return self.coding is None and not (self.encoding or self.via)

    @property
    def filled_count(self) -> int:
        """Spare bits after fewer values than a multiple of this could pass for a value."""
        is_ambiguous = self.coding is not None and (self._has_whole_words or self.coding.bits < 8)
        return self.coding.values if self.coding and is_ambiguous else 1

    # Sizes

    def size_of(self, count: int) -> int | None:
        """Return the bytes that so many values take in the file, unless that depends on the values."""
        if self.coding is None or self.via:
            return None
        size = self._binary_size(self.coding, count)
        return {"hex": 2 * size, "base64": -(-size // 3) * 4}.get(self.encoding, size)

    def _binary_size(self, coding: Coding, count: int) -> int:
        if self._has_whole_words:
            return -(-count // coding.values) * coding.size
        return coding.size_of(count, self.big_endian)

    def count_in(self, size: int) -> int:
        """Return how many values there are in so many bytes of binary numbers."""
        assert self.coding
        if self._has_whole_words:
            return size // self.coding.size * self.coding.values
        return self.coding.count(size, self.big_endian)

    # Reading

    def decode(self, raw: bytes | memoryview, shape: Shape) -> NDArray[Any]:
        """Return the array that all these bytes of the file make."""
        data = number_text.bytes_of(str(raw, "latin-1"), self.encoding) if self.encoding else raw
        for step in self.via:
            data = _through(step.decode, bytes(data))
        if self.coding is None:
            array = self.parse(str(data, "latin-1").rstrip("\0"), shape)
        else:
            array = self._finished(self._unpacked(self.coding, data, shape))
        if self.is_direct and self.coding and self.coding.is_plain and not self.missing:
            return array
        kept = array.view(_Decoded)
        kept.stored, kept.flags.writeable = (self, raw), False
        return kept

    def empty(self, shape: Shape) -> NDArray[Any]:
        """Return the array of a field that holds nothing."""
        return self._shaped(np.zeros(0, self.dtype), shape)

    def decode_rows(self, raw: NDArray[np.uint8], count: int) -> NDArray[Any]:
        """Return `count` values for each row of bytes of a direct type."""
        assert self.coding
        if spare := -raw.shape[1] % self.coding.size:
            raw = np.pad(raw, ((0, 0), (0, spare)))
        return self._finished(self.coding.decoded(raw, self.big_endian)[:, :count])

    def _unpacked(self, coding: Coding, data: bytes | memoryview, shape: Shape) -> NDArray[Any]:
        sizes = sizes_of(shape, self.count_in(len(data)))
        if self._binary_size(coding, count := math.prod(sizes)) != len(data):
            raise ValueError(f"has {len(data)} bytes, which is {_misfit(shape, f'{self.name} values')}")
        return coding.decoded(np.frombuffer(data, np.uint8), self.big_endian)[:count].reshape(sizes)

    def parse(self, text: str, shape: Shape) -> NDArray[Any]:
        """Read numbers as text."""
        if not self.is_float and {mark.strip() for mark in self.separators} <= {"", ","}:
            return self._shaped(number_text.parse_integers(text), shape)
        return self.of_cells(number_text.cells_of(text, self.separators), shape)

    def of_cells(self, cells: Sequence[Any], shape: Shape) -> NDArray[Any]:
        """Read a list of texts, or of the values of a JSON array."""
        values = number_text.numbers_of(cells, self.words, whole=self.name == "integers")
        if not self.is_float and (blank := np.isnan(values)).any():
            raise ValueError(f"value {blank.argmax() + 1} is missing, and the spec has no word for that")
        return self._shaped(values.astype(self.dtype, copy=False), shape)

    def _shaped(self, values: NDArray[Any], shape: Shape) -> NDArray[Any]:
        sizes = sizes_of(shape, len(values))
        if math.prod(sizes) != len(values):
            raise ValueError(f"has {len(values)} values, which is {_misfit(shape, 'values')}")
        return self._finished(values.reshape(sizes))

    def _finished(self, array: NDArray[Any]) -> NDArray[Any]:
        if markers := [each for each in self.missing if not isinstance(each, str)]:
            array = np.where(np.isin(array, np.array(markers, array.dtype)), np.nan, array)
        if not self.differences:
            return array
        sums = array.astype(np.int64)
        rows = np.moveaxis(sums, self.time_axis, 0)
        if self.differences == 2:
            rows[1:2] -= rows[:1]
            np.cumsum(rows[1:], 0, out=rows[1:])
        np.cumsum(rows, 0, out=rows)
        if self._wraps:
            return self._wrapped(sums).astype(self.dtype)
        return sums if np.abs(sums).max(initial=0) > number_text.MAX_WHOLE else sums.astype(np.int32)

    def _wrapped(self, values: NDArray[Any]) -> NDArray[Any]:
        low, high = self.bounds
        return np.asarray((values - low) % (high - low + 1) + low)

    # Writing

    def holds(self, values: NDArray[Any]) -> bool:
        """Say whether these values can be stored exactly."""
        try:
            self.stored(values)
        except ValueError:
            return False
        return True

    def encode(self, array: NDArray[Any]) -> bytes:
        if isinstance(array, _Decoded) and array.stored and array.stored[0] in (self, self.description):
            return bytes(array.stored[1])
        if self.coding is None:
            data = self.spell(array).encode("latin-1")
        else:
            data = self.coding.encoded(self.stored(array), self.big_endian).tobytes()
            data = data.ljust(self._binary_size(self.coding, np.size(array)), b"\0")
        for step in reversed(self.via):
            data = _through(step.encode, data)
        return number_text.text_of(data, self.encoding).encode() if self.encoding else data

    def spell(self, array: NDArray[Any]) -> str:
        """Write numbers as text."""
        values = self.stored(array)
        cells = number_text.spelled(values, self.words[0] if self.words else None)
        return number_text.joined(cells, self.separators or (" ",), values.shape[-1] if values.ndim else 1)

    def stored(self, array: NDArray[Any]) -> NDArray[Any]:
        """Return the numbers that go into the file, having checked that they fit."""
        values = np.asarray(array)
        if values.dtype.kind not in "iuf":
            raise ValueError(f"expected numbers, found {values.dtype.name}")
        if self.is_float:
            return self._as_floats(values)
        fits = values.dtype.kind != "f" or bool((np.abs(values) < 2.0**63).all() and not (values % 1).any())
        low, high = self.coding.bounds if self.coding else (~number_text.MAX_WHOLE, number_text.MAX_WHOLE)
        if fits and self.differences and not self._wraps:
            values = self._differences(values)
        if not fits or (values.size and not low <= values.min().item() <= values.max().item() <= high):
            raise ValueError(
                f"holds values that {self.name} cannot: it takes whole numbers from {low} to {high}"
            )
        if self.differences and self._wraps:
            values = self._wrapped(self._differences(values))
        return values.astype(self.dtype, copy=False)

    def _differences(self, values: NDArray[Any]) -> NDArray[Any]:
        rows = np.moveaxis(values.astype(np.int64), self.time_axis, 0)
        order = self.differences
        return np.moveaxis(np.concatenate((rows[:order], np.diff(rows, order, 0))), 0, self.time_axis)

    def _as_floats(self, values: NDArray[Any]) -> NDArray[Any]:
        with np.errstate(over="ignore"):
            floats = values.astype(self.dtype, copy=False)
        has_fractions = self.name == "integers" and bool((np.abs(np.rint(floats) - floats) > 0).any())
        if has_fractions or not np.array_equal(floats, values, equal_nan=True):
            raise ValueError(f"holds values that {self.name} cannot")
        if self.missing and not self.words:
            return np.where(np.isnan(floats), self.dtype.type(self.missing[0]), floats)
        return floats


class ChosenType:
    """A type or byte order that other fields choose. In each table the key None stands for any other code."""

    def __init__(
        self, names: str | Mapping[Hashable, str], *, endian: str | Mapping[Hashable, str] = "le", **more: Any
    ) -> None:
        """`more` has the keywords of `ArrayType` that all choices share."""
        self.names: Mapping[Hashable, str] = {None: names} if isinstance(names, str) else names
        self._orders: Mapping[Hashable, str] = {None: endian} if isinstance(endian, str) else endian
        self._types = {
            (name, order): ArrayType(name, endian=order, **more)
            for name in self.names.values()
            for order in self._orders.values()
        }

    def of(self, code: Hashable = None, *, endian: Hashable = None) -> ArrayType:
        """Return the type that these codes choose. That of an unknown code fails when it is used."""
        for what, table, given in (("type", self.names, code), ("byte order", self._orders, endian)):
            if given not in table and None not in table:
                listed = ", ".join(map(repr, table))
                return UnknownType(f"its {what} has the code {quoted(given)}, which is none of {listed}")
        name, order = self.names.get(code) or self.names[None], self._orders.get(endian) or self._orders[None]
        return self._types[name, order]

    def code_for(self, kept: Any, *values: Any) -> Any:
        """Return the code `kept` if its type holds the numbers, or else the first code whose type does."""
        order = next(iter(self._orders))
        for code in (kept, *self.names):
            kind = self.of(code, endian=order)
            given = (as_single(value, kind) for value in values if value is not None)
            if code is not None and all(map(kind.holds, given)):
                return code
        return kept


class UnknownType(ArrayType):
    """The type of a field whose choosing field has a code that the spec does not list."""

    def __init__(self, reason: str) -> None:
        super().__init__("u1")
        self.reason = reason

    def size_of(self, count: int) -> int:
        raise ValueError(self.reason)

    def decode(self, raw: bytes | memoryview, shape: Shape) -> NDArray[Any]:
        raise ValueError(self.reason)

    def stored(self, array: NDArray[Any]) -> NDArray[Any]:
        raise ValueError(self.reason)


def number_of(array: NDArray[Any]) -> float:
    """Return the one value of an array. An f4 is taken as the shortest decimal that gives it."""
    value = array.ravel()[0]
    return float(str(value)) if array.dtype.kind == "f" else int(value)


def as_single(value: Any, kind: ArrayType) -> NDArray[Any]:
    """Return a number as an array, of f4 if that is the type and reading it gives the number again."""
    array: NDArray[Any] = np.asanyarray(value)
    if array.ndim or kind.name[:2] != "f4" or array.dtype.kind not in "iuf":
        return array
    with np.errstate(over="ignore"):
        single = array.astype(np.float32)
    return single if number_of(single) == value else array


def sizes_of(shape: Shape, count: int) -> list[int]:
    """Fill in the open dimension with as many as `count` values make."""
    known = [size for size in shape if size is not None]
    if any(not 0 <= size < 1 << 40 for size in known):
        raise ValueError(f"its shape comes out as {list(shape)}")
    step = math.prod(known)
    return [(count // step if step else 0) if size is None else size for size in shape]


def shaped_if_empty(array: Any, kind: ArrayType, shape: Shape) -> Any:
    """A waveform that the record lacks has no leads either, but its field may be sure to have some."""
    is_lacking = len(shape) == 2 and np.shape(array) == (0, 0) and (None in shape or 0 in shape)
    return np.zeros([size or 0 for size in shape], kind.dtype) if is_lacking else array


def check_shape(array: Any, shape: Shape) -> None:
    found = np.shape(array)
    if len(found) != len(shape) or any(n not in (None, m) for n, m in zip(shape, found, strict=True)):
        raise ValueError(
            f"expected the shape {['any' if n is None else n for n in shape]}, found {list(found)}"
        )


def _misfit(shape: Shape, values: str) -> str:
    count = math.prod(size for size in shape if size is not None)
    if None not in shape:
        return f"not {count} {values}"
    return f"no whole number of {values}" if len(shape) == 1 else f"no multiple of {count} {values}"


def _through(step: Callable[[bytes], bytes], data: bytes) -> bytes:
    try:
        return step(data)
    except LimitError:
        raise
    except EcgError as error:
        raise ValueError(error.reason) from None
