"""This module computes any cyclic redundancy check (CRC) from the parameters that catalogues of CRCs give."""

from __future__ import annotations

import binascii
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.kernels import Kernel

_PIECE_BYTES = 1 << 20
_BYTES_PER_STEP = 4
"""A kernel's step is about the decoding of one Huffman symbol, which takes as long as this many bytes."""


def mirrored(value: int, bits: int) -> int:
    """Return a number of so many bits with their order reversed."""
    return int(f"{value:0{bits}b}"[::-1], 2)


_MIRRORED_BYTES = bytes(mirrored(byte, 8) for byte in range(256))


class Crc(NamedTuple):
    """These are the Rocksoft parameters of a CRC of up to 64 bits."""

    bits: int
    polynomial: int
    """It is written with the highest power first, and without the leading 1."""
    initial: int = 0
    reflect_in: bool = False
    """Each byte is taken from its least significant bit."""
    reflect_out: bool = False
    final_xor: int = 0

    def function(self, fastcrc_name: str) -> Callable[[bytes | memoryview], int]:
        """Return fastcrc's function of this name, or `compute` if fastcrc is not installed."""
        try:
            import fastcrc
        except ImportError:
            return self.compute
        of_width = getattr(fastcrc, f"crc{self.bits}")
        found: Callable[[bytes | memoryview], int] = getattr(of_width, fastcrc_name)
        return found

    def compute(self, data: bytes | memoryview) -> int:
        """Return the CRC of the data.

        The standard library has two polynomials, each in one bit order. Any other variant of them is the
        same sum over mirrored bytes.
        """
        if (self.bits, self.polynomial) == (16, 0x1021):
            value = self.initial
            for piece in _pieces(data, mirror=self.reflect_in):
                value = binascii.crc_hqx(piece, value)
            return (mirrored(value, 16) if self.reflect_out else value) ^ self.final_xor
        value = mirrored(self.initial, self.bits)
        for piece in _pieces(data, mirror=not self.reflect_in):
            value = self._continued(value, piece)
        return (value if self.reflect_out else mirrored(value, self.bits)) ^ self.final_xor

    def _continued(self, value: int, piece: bytes | memoryview) -> int:
        """Feed bytes to a register that shifts towards its least significant bit."""
        if (self.bits, self.polynomial) == (32, 0x04C11DB7):
            return zlib.crc32(piece, value ^ 0xFFFFFFFF) ^ 0xFFFFFFFF
        table, octets = _table(self.bits, self.polynomial), np.frombuffer(piece, np.uint8)
        signed = value - (value >> 63 << 64)
        return int(_KERNEL.run(len(piece) // _BYTES_PER_STEP, octets, table, signed)) % (1 << 64)


def _pieces(data: bytes | memoryview, *, mirror: bool) -> Iterator[bytes | memoryview]:
    if not mirror:
        yield data
        return
    for at in range(0, len(data), _PIECE_BYTES):
        yield bytes(data[at : at + _PIECE_BYTES]).translate(_MIRRORED_BYTES)


@cache
def _table(bits: int, polynomial: int) -> NDArray[np.int64]:
    """Return the remainder that each of the 256 bytes leaves."""
    values, divisor = np.arange(256, dtype=np.uint64), np.uint64(mirrored(polynomial, bits))
    for _ in range(8):
        values = values >> np.uint64(1) ^ (values & np.uint64(1)) * divisor
    return values.view(np.int64)


def _remainder(octets: Any, table: Any, value: int) -> int:
    # The register is a signed number of 64 bits, so the mask clears the copies of its sign.
    for byte in octets:
        value = table[(value ^ byte) & 0xFF] ^ (value >> 8 & 0x00FF_FFFF_FFFF_FFFF)
    return value


_KERNEL = Kernel(_remainder)
