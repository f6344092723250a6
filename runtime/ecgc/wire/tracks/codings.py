"""This module defines the sample codings, which say how samples are stored in bytes.

A coding is a word of some bytes, and the bits that each sample takes in it. The codings that codecs know by
name are sets of these parameters. In such a name, the digit after s, u, o or f counts bytes, while `packed`
codings count bits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.model.samples import Counts
from ecgc.wire.blobs import Octets

BitRange = tuple[int, int]
"""The first and the last of some neighbouring bits of a word, where 0 is its lowest."""

_CACHED_WORDS = 1 << 15
_INTEGER_SIZES = (1, 2, 4, 8)


class _Load(NamedTuple):
    """How one integer that is loaded from each word becomes some neighbouring samples."""

    at: int
    loaded: str
    wide: str
    moves: dict[int, int]
    """For each shift to the left, the bits that are kept after it."""


class Coding:
    """The samples of one word of `size` bytes."""

    def __init__(self, kind: str, size: int, samples: Sequence[Sequence[BitRange]] = ()) -> None:
        """`kind` is s, u, o (offset binary) or f. A sample lists its bits from the highest range down."""
        self.kind, self.size = kind, size
        self.samples = tuple(map(tuple, samples)) or (((0, 8 * size - 1),),)
        self.values = len(self.samples)
        self.bits = sum(last - first + 1 for first, last in self.samples[0])
        self.is_plain = self.samples == (((0, 8 * size - 1),),) and size in _INTEGER_SIZES and kind != "o"
        """numpy reads the bytes as they are."""
        needed = self.bits + (kind == "u")
        width = 1 if needed == 8 else next((n for n in (2, 4) if needed <= 8 * n), 8)
        self.dtype = f"{kind.replace('s', 'i')}{size}" if self.is_plain else f"i{width}"
        """What the samples are decoded to."""

    @classmethod
    def packed(cls, kind: str, bits: int, *, high_first: bool = False) -> Coding:
        """Samples that follow each other without a spare bit. With `high_first` the word is big-endian."""
        size = math.lcm(bits, 8) // 8
        ranges = [[(first, first + bits - 1)] for first in range(0, 8 * size, bits)]
        return cls(kind, size, ranges[::-1] if high_first else ranges)

    @property
    def lowest(self) -> int:
        """The lowest signed number of so many bits."""
        return -(1 << self.bits - 1)

    @property
    def bounds(self) -> tuple[int, int]:
        return (0, (1 << self.bits) - 1) if self.kind == "u" else (self.lowest, ~self.lowest)

    def count(self, size: int, big_endian: bool = False) -> int:
        """Return how many whole samples there are in so many bytes."""
        whole, rest = divmod(size, self.size)
        return whole * self.values + sum(end <= rest for end in self._ends[big_endian][1:])

    def size_of(self, count: int, big_endian: bool = False) -> int:
        """Return how many bytes so many samples need."""
        whole, rest = divmod(count, self.values)
        return whole * self.size + self._ends[big_endian][rest]

    @cached_property
    def _ends(self) -> list[list[int]]:
        """For each byte order, how many bytes of a word its first 0, 1, 2 ... samples need."""
        return [
            [0, *(self._span(self.samples[: n + 1], order)[1] for n in range(self.values - 1))]
            for order in (False, True)
        ]

    def _byte_of(self, bit: int, big_endian: bool) -> int:
        return self.size - 1 - bit // 8 if big_endian else bit // 8

    def _span(self, samples: Sequence[Sequence[BitRange]], big_endian: bool) -> tuple[int, int]:
        used = [self._byte_of(bit, big_endian) for sample in samples for ends in sample for bit in ends]
        return min(used), max(used) + 1

    # Reading

    def decoded(self, raw: Octets, big_endian: bool = False) -> NDArray[Any]:
        """Return the values of these bytes, along their last axis. A last word is filled up with zeros."""
        if self.is_plain:
            return raw.view(np.dtype(self.dtype).newbyteorder(">" if big_endian else "<"))
        if self.kind == "o" and self.bits == 8 * self.size and self.size in _INTEGER_SIZES:
            return np.asarray(raw.view(f"{'>' if big_endian else '<'}i{self.size}") ^ self.lowest)
        flat, step, loads = raw.ravel(), _CACHED_WORDS * self.size, self._loads[big_endian]
        values = np.empty((-(-len(flat) // self.size), self.values), "<" + self.dtype)
        lanes = values.view(f"<u{values.itemsize * self.values // len(loads)}")
        spare = 8 * values.itemsize - self.bits
        for at in range(0, len(flat), step):
            piece, rows = flat[at : at + step + 8], slice(at // self.size, (at + step) // self.size)
            if len(piece) < step + 8:  # a load may reach past the last word
                piece = np.concatenate((piece, np.zeros(self.size + 8, np.uint8)))
            part = values[rows]
            for column, load in enumerate(loads):
                lanes[rows, column] = _moved(piece, len(part), self.size, load)
            if self.kind == "o":
                part ^= np.iinfo(part.dtype).min
            if spare and self.kind != "u":
                part >>= spare
        return values.reshape(*raw.shape[:-1], -1) if raw.ndim > 1 else values.ravel()

    @cached_property
    def _loads(self) -> list[list[_Load]]:
        """Where all samples of a word fit one integer, they are moved into place together."""
        together = self.size <= 8 and self.values * int(self.dtype[1]) in _INTEGER_SIZES
        groups = [self.samples] if together else [(sample,) for sample in self.samples]
        return [[self._load(group, order) for group in groups] for order in (False, True)]

    def _load(self, samples: Sequence[Sequence[BitRange]], big_endian: bool) -> _Load:
        at, stop = self._span(samples, big_endian)
        size, lane = next(n for n in _INTEGER_SIZES if n >= stop - at), 8 * int(self.dtype[1])
        lowest_bit = 8 * (self.size - at - size if big_endian else at)
        moves: dict[int, int] = {}
        for number, sample in enumerate(samples):
            # A signed sample goes to the top of its lane, from where one shift extends its sign.
            top = number * lane + (self.bits if self.kind == "u" else lane)
            for first, last in sample:
                top -= (width := last - first + 1)
                shift = top - first + lowest_bit
                moves[shift] = moves.get(shift, 0) | (1 << width) - 1 << top
        wide = max(size, len(samples) * lane // 8)
        return _Load(at, f"{'>' if big_endian else '<'}u{size}", f"u{wide}", moves)

    # Writing

    def encoded(self, counts: NDArray[Any], big_endian: bool = False) -> Octets:
        """Return the bytes of these values, which must fit. Spare bits are zero."""
        if self.is_plain:
            stored = counts.astype(
                np.dtype(self.dtype).newbyteorder(">" if big_endian else "<"), "C", copy=False
            )
            return stored.reshape(-1).view(np.uint8)
        values = np.zeros((-(-counts.size // self.values), self.values), self.dtype)
        values.reshape(-1)[: counts.size].reshape(counts.shape)[...] = counts
        if self.kind == "o":
            values ^= self.lowest
        words = np.empty((len(values), self.size), np.uint8)
        for byte, parts in enumerate(self._bytes):
            words[:, -1 - byte if big_endian else byte] = _byte(values, parts)
        return words.reshape(-1)[: self.size_of(counts.size, big_endian)]

    @cached_property
    def _bytes(self) -> list[list[tuple[int, int, int]]]:
        """For each byte of a word from the lowest: a sample, a shift to the left, and the bits to keep."""

        def parts(byte: int) -> Iterator[tuple[int, int, int]]:
            for number, sample in enumerate(self.samples):
                below = self.bits
                for first, last in sample:
                    below -= last - first + 1
                    if mask := ((2 << last) - (1 << first)) >> 8 * byte & 0xFF:
                        yield number, first - below - 8 * byte, mask

        return [list(parts(byte)) for byte in range(self.size)]


def _moved(raw: Octets, count: int, step: int, load: _Load) -> NDArray[Any]:
    words = np.ndarray(count, load.loaded, raw.data, load.at, (step,)).astype(load.wide)
    parts: list[NDArray[Any]] = []
    for shift, mask in load.moves.items():
        parts.append(words << shift if shift >= 0 else words >> -shift)
        parts[-1] &= mask
    for part in parts[1:]:
        parts[0] |= part
    return parts[0]


def _byte(values: Counts, parts: list[tuple[int, int, int]]) -> Any:
    byte: Any = 0
    for number, shift, mask in parts:
        column = values[:, number]
        moved = (column << shift if shift > 0 else column >> -shift if shift else column).astype(np.uint8)
        byte = moved if mask == 0xFF else byte | moved & np.uint8(mask)
    return byte


CODINGS = {
    **{f"{kind}{size}": Coding(kind, size) for kind in "su" for size in (1, 2, 3, 4)},
    **{f"f{size}": Coding("f", size) for size in (4, 8)},
    **{f"o{size}": Coding("o", size) for size in (1, 2)},
    "differences": Coding("s", 1),
    "packed_12_split": Coding("s", 3, [[(0, 11)], [(12, 15), (16, 23)]]),
    "packed_12_unsigned": Coding.packed("u", 12),
    "packed_10_split": Coding("s", 4, [[(1, 10)], [(17, 26)], [(27, 31), (11, 15)]]),
    "packed_10": Coding("s", 4, [[(0, 9)], [(10, 19)], [(20, 29)]]),
    **{f"flac_{bits}": Coding("s", bits // 8) for bits in (16, 24)},
    "flac_8": Coding("s", 1),
}
BY_BITS = {8: "s1", 12: "packed_12_split", 16: "s2", 24: "s3", 32: "s4"}


def coding_of(name: str) -> Coding:
    if name not in CODINGS:
        raise ReadError(f"has samples in a coding that is not supported: {name}")
    return CODINGS[name]
