"""This module defines the sample codings, which say how samples are stored in bytes.

In a coding's name, the digit after s, u, o or f counts bytes, while `packed` codings count bits.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.model.samples import Counts
from ecgc.wire.blobs import Octets

_CACHED_GROUPS = 1 << 15


class Coding(NamedTuple):
    """`values` samples take `size` bytes."""

    bits: int
    size: int
    dtype: str
    """What they are decoded to."""
    values: int = 1
    unpack: Callable[[Octets], Counts] | None = None
    """From whole groups and at least one byte more. Without it, numpy reads them as `dtype`."""
    pack: Callable[[Counts], Octets] | None = None
    in_part: tuple[int, ...] = (0,)
    """How many values there are in so many bytes of a last group."""

    @property
    def lowest(self) -> int:
        return -(1 << self.bits - 1)

    def count(self, size: int) -> int:
        whole, rest = divmod(size, self.size)
        return whole * self.values + (self.in_part[rest] if rest < len(self.in_part) else 0)

    def decoded(self, raw: Octets, big_endian: bool = False) -> NDArray[Any]:
        """Return the values of these bytes, along their last axis."""
        if self.unpack is None:
            return raw.view(np.dtype(self.dtype).newbyteorder(">" if big_endian else "<"))
        flat, step = raw.ravel(), _CACHED_GROUPS * self.size
        if big_endian:
            flat = flat.reshape(-1, self.size)[:, ::-1].ravel()
        values = np.empty(-(-len(flat) // self.size) * self.values, self.dtype)
        for at in range(0, len(flat), step):
            piece = flat[at : at + step + 1]
            if len(piece) <= step:
                piece = np.concatenate((piece, np.zeros(-len(piece) % self.size + 1, np.uint8)))
            values[at // self.size * self.values :][: _CACHED_GROUPS * self.values] = self.unpack(piece)
        return values.reshape(*raw.shape[:-1], -1)

    def encoded(self, counts: Counts, big_endian: bool = False) -> Octets:
        """Return the bytes of these values, which must fit."""
        if self.pack is None:
            stored = counts.astype(
                np.dtype(self.dtype).newbyteorder(">" if big_endian else "<"), "C", copy=False
            )
            return stored.reshape(-1).view(np.uint8)
        flat = np.pad(counts.ravel(), (0, -counts.size % self.values)).astype("<i4")
        packed = self.pack(flat).reshape(-1, self.size)[:, :: -1 if big_endian else 1].ravel()
        return packed[: -(-counts.size * self.size // self.values)]


def _words(raw: Octets, dtype: str, at: int, step: int) -> NDArray[Any]:
    """The word at an offset of each group, wherever that lies."""
    return np.ndarray((len(raw) - 1) // step, dtype, raw.data, at, (step,)).copy()


def _low_three_bytes(words: NDArray[Any]) -> Octets:
    octets = words.astype("<i4", copy=False).view(np.uint8)
    packed = np.empty(3 * len(words), np.uint8)
    for byte in range(3):
        packed[byte::3] = octets[byte::4]
    return packed


def _unpack_s3(raw: Octets) -> Counts:
    words = _words(raw, "<i4", 0, 3)
    words <<= 8
    words >>= 8
    return words


def _unpack_12_split(raw: Octets) -> Counts:
    """The middle byte has the high four bits of both values. They are moved to the top of each half word."""
    words = _words(raw, "<u4", 0, 3)
    pairs = words << 4
    pairs &= 0x0FF0FFF0
    words <<= 16
    words &= 0xF0000000
    pairs |= words
    halves: Counts = pairs.astype("<u4", copy=False).view("<i2")
    halves >>= 4
    return halves


def _pack_12_split(flat: Counts) -> Octets:
    first, second = flat[::2], flat[1::2]
    return _low_three_bytes(first & 0xFFF | (second & 0xF00) << 4 | (second & 0xFF) << 16)


def _unpack_12_unsigned(raw: Octets) -> Counts:
    words = _words(raw, "<u4", 0, 3)
    return np.asarray(words & 0xFFF | (words << 4) & 0x0FFF0000, "<u4").view("<i2")


def _ten_bits(*values: NDArray[Any]) -> Counts:
    return np.asarray(np.stack(values, 1).astype(np.int16).ravel() << 6 >> 6)


def _unpack_10_split(raw: Octets) -> Counts:
    """Two half words have a value each, above a spare bit, and five bits of the third at their tops."""
    words = _words(raw, "<u4", 0, 4)
    return _ten_bits(words >> 1, words >> 17, (words >> 11) & 0x1F | (words >> 27) << 5)


def _unpack_10(raw: Octets) -> Counts:
    words = _words(raw, "<u4", 0, 4)
    return _ten_bits(words, words >> 10, words >> 20)


def _offset_binary(size: int) -> Coding:
    lowest = -(1 << 8 * size - 1)
    return Coding(8 * size, size, f"i{size}", unpack=lambda raw: raw[:-1].view(f"<i{size}") ^ lowest)


CODINGS = {
    **{f"s{size}": Coding(8 * size, size, f"i{size}") for size in (1, 2, 4)},
    **{f"u{size}": Coding(8 * size, size, f"u{size}") for size in (1, 2, 4)},
    **{f"f{size}": Coding(8 * size, size, f"f{size}") for size in (4, 8)},
    **{f"o{size}": _offset_binary(size) for size in (1, 2)},
    "s3": Coding(24, 3, "i4", 1, _unpack_s3, _low_three_bytes),
    "differences": Coding(8, 1, "i1"),
    "packed_12_split": Coding(12, 3, "i2", 2, _unpack_12_split, _pack_12_split, (0, 0, 1)),
    "packed_12_unsigned": Coding(
        12,
        3,
        "i2",
        2,
        _unpack_12_unsigned,
        lambda flat: _low_three_bytes(flat[::2] | flat[1::2] << 12),
        (0, 0, 1),
    ),
    "packed_10_split": Coding(10, 4, "i2", 3, _unpack_10_split, None, (0, 0, 1, 1)),
    "packed_10": Coding(10, 4, "i2", 3, _unpack_10, None, (0, 0, 1, 2)),
    **{f"flac_{bits}": Coding(bits, bits // 8, "i2" if bits <= 16 else "i4") for bits in (8, 16, 24)},
}
BY_BITS = {8: "s1", 12: "packed_12_split", 16: "s2", 24: "s3", 32: "s4"}


def coding_of(name: str) -> Coding:
    if name not in CODINGS:
        raise ReadError(f"has samples in a coding that is not supported: {name}")
    return CODINGS[name]
