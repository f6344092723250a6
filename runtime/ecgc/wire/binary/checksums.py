"""The checksum algorithms that a spec can name."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from fastcrc import crc8, crc16, crc32

Bytes = bytes | memoryview


class Algorithm(NamedTuple):
    bits: int
    compute: Callable[[Bytes], int]


def _byte_sum(data: Bytes) -> int:
    return int(np.frombuffer(data, np.uint8).sum(dtype=np.uint64))


def _fletcher16(data: Bytes) -> int:
    sums = np.cumsum(np.frombuffer(data, np.uint8), dtype=np.uint64) % 255
    return int(sums.sum()) % 255 << 8 | int(sums[-1]) if len(sums) else 0


ALGORITHMS = {
    "crc8": Algorithm(8, crc8.smbus),
    "crc8_maxim": Algorithm(8, crc8.maxim_dow),
    "crc16_arc": Algorithm(16, crc16.arc),
    "crc16_ccitt": Algorithm(16, crc16.ibm_3740),
    "crc16_kermit": Algorithm(16, crc16.kermit),
    "crc16_modbus": Algorithm(16, crc16.modbus),
    "crc16_x25": Algorithm(16, crc16.ibm_sdlc),
    "crc16_xmodem": Algorithm(16, crc16.xmodem),
    "crc32c": Algorithm(32, crc32.iscsi),
    "crc32_mpeg2": Algorithm(32, crc32.mpeg_2),
    "crc32": Algorithm(32, zlib.crc32),
    "adler32": Algorithm(32, zlib.adler32),
    "fletcher16": Algorithm(16, _fletcher16),
    "sum8": Algorithm(8, lambda data: _byte_sum(data) & 0xFF),
    "sum8_negated": Algorithm(8, lambda data: -_byte_sum(data) & 0xFF),
    "sum16": Algorithm(16, lambda data: _byte_sum(data) & 0xFFFF),
    "sum32": Algorithm(32, lambda data: _byte_sum(data) & 0xFFFFFFFF),
    "xor8": Algorithm(8, lambda data: int(np.bitwise_xor.reduce(np.frombuffer(data, np.uint8)))),
}
