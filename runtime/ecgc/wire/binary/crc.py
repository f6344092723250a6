"""This module computes cyclic redundancy checks: with fastcrc where it is installed, and else in Python."""

from __future__ import annotations

import binascii
from collections.abc import Callable
from functools import cache
from typing import NamedTuple


class Crc(NamedTuple):
    """These are the parameters of a CRC of eight bits or more, as catalogues of CRCs give them."""

    bits: int
    polynomial: int
    initial: int = 0
    reflected: bool = False
    """Each byte, and the result, is taken from its least significant bit."""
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
        """Return the CRC of the data, using only the standard library."""
        if (self.bits, self.polynomial, self.reflected) == (16, 0x1021, False):
            return binascii.crc_hqx(data, self.initial) ^ self.final_xor
        table = _table(self)
        if self.reflected:
            value = _mirrored(self.initial, self.bits)
            for byte in bytes(data):
                value = value >> 8 ^ table[value & 0xFF ^ byte]
        else:
            value, shift, mask = self.initial, self.bits - 8, (1 << self.bits) - 1
            for byte in bytes(data):
                value = value << 8 & mask ^ table[value >> shift ^ byte]
        return value ^ self.final_xor


def _mirrored(value: int, bits: int) -> int:
    return int(f"{value:0{bits}b}"[::-1], 2)


@cache
def _table(crc: Crc) -> list[int]:
    """Return the remainder that each of the 256 bytes leaves."""

    def remainder(byte: int) -> int:
        value = byte << crc.bits - 8
        for _ in range(8):
            value <<= 1
            if value >> crc.bits:
                value ^= 1 << crc.bits | crc.polynomial
        return value

    if crc.reflected:
        return [_mirrored(remainder(_mirrored(byte, 8)), crc.bits) for byte in range(256)]
    return [remainder(byte) for byte in range(256)]
