"""The checksum algorithms that a spec can name."""

from __future__ import annotations

import binascii
import zlib
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.kernels import Kernel

Bytes = bytes | memoryview


class Crc(NamedTuple):
    """A CRC in the terms by which catalogues list one."""

    bits: int
    polynomial: int
    start: int
    reflected: bool
    final_xor: int


class Algorithm(NamedTuple):
    bits: int
    compute: Callable[[Bytes], int]


CRCS = {
    "crc8": Crc(8, 0x07, 0, False, 0),
    "crc8_maxim": Crc(8, 0x31, 0, True, 0),
    "crc16_arc": Crc(16, 0x8005, 0, True, 0),
    "crc16_modbus": Crc(16, 0x8005, 0xFFFF, True, 0),
    "crc16_kermit": Crc(16, 0x1021, 0, True, 0),
    "crc16_x25": Crc(16, 0x1021, 0xFFFF, True, 0xFFFF),
    "crc32c": Crc(32, 0x1EDC6F41, 0xFFFFFFFF, True, 0xFFFFFFFF),
    "crc32_mpeg2": Crc(32, 0x04C11DB7, 0xFFFFFFFF, False, 0),
}
"""Those that Python's library lacks."""


@cache
def _table(crc: Crc) -> NDArray[np.int64]:
    mirrored, top = int(f"{crc.polynomial:0{crc.bits}b}"[::-1], 2), crc.bits - 1
    table = np.arange(256, dtype=np.int64) << (0 if crc.reflected else crc.bits - 8)
    for _ in range(8):
        table = (
            table >> 1 ^ (table & 1) * mirrored
            if crc.reflected
            else table << 1 ^ (table >> top & 1) * crc.polynomial
        )
    return table & (1 << crc.bits) - 1


def _divide(data: Any, table: Any, value: int, bits: int, reflected: bool) -> int:
    mask = (1 << bits) - 1
    for byte in data:
        if reflected:
            value = value >> 8 ^ table[(value ^ byte) & 0xFF]
        else:
            value = value << 8 & mask ^ table[(value >> bits - 8 ^ byte) & 0xFF]
    return value


_DIVIDE = Kernel(_divide)


def _crc(crc: Crc, data: Bytes) -> int:
    octets = np.frombuffer(data, np.uint8)
    return (
        _DIVIDE.run(len(octets) // 2, octets, _table(crc), crc.start, crc.bits, crc.reflected) ^ crc.final_xor
    )


def _byte_sum(data: Bytes) -> int:
    return int(np.frombuffer(data, np.uint8).sum(dtype=np.uint64))


def _fletcher16(data: Bytes) -> int:
    sums = np.cumsum(np.frombuffer(data, np.uint8), dtype=np.uint64) % 255
    return int(sums.sum()) % 255 << 8 | int(sums[-1]) if len(sums) else 0


ALGORITHMS = {
    **{name: Algorithm(crc.bits, partial(_crc, crc)) for name, crc in CRCS.items()},
    "crc16_ccitt": Algorithm(16, lambda data: binascii.crc_hqx(data, 0xFFFF)),
    "crc16_xmodem": Algorithm(16, lambda data: binascii.crc_hqx(data, 0)),
    "crc32": Algorithm(32, zlib.crc32),
    "adler32": Algorithm(32, zlib.adler32),
    "fletcher16": Algorithm(16, _fletcher16),
    "sum8": Algorithm(8, lambda data: _byte_sum(data) & 0xFF),
    "sum8_negated": Algorithm(8, lambda data: -_byte_sum(data) & 0xFF),
    "sum16": Algorithm(16, lambda data: _byte_sum(data) & 0xFFFF),
    "sum32": Algorithm(32, lambda data: _byte_sum(data) & 0xFFFFFFFF),
    "xor8": Algorithm(8, lambda data: int(np.bitwise_xor.reduce(np.frombuffer(data, np.uint8)))),
}
