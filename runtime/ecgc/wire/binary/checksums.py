"""This module lists the checksum algorithms that a spec can name."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecgc.wire.binary.crc import Crc

Bytes = bytes | memoryview


class Algorithm(NamedTuple):
    bits: int
    compute: Callable[[Bytes], int]


def _crc(fastcrc_name: str, crc: Crc) -> Algorithm:
    return Algorithm(crc.bits, crc.function(fastcrc_name))


def _byte_sum(data: Bytes) -> int:
    return int(np.frombuffer(data, np.uint8).sum(dtype=np.uint64))


def _fletcher16(data: Bytes) -> int:
    sums = np.cumsum(np.frombuffer(data, np.uint8), dtype=np.uint64) % 255
    return int(sums.sum()) % 255 << 8 | int(sums[-1]) if len(sums) else 0


ALGORITHMS = {
    "crc8": _crc("smbus", Crc(8, 0x07)),
    "crc8_maxim": _crc("maxim_dow", Crc(8, 0x31, reflected=True)),
    "crc16_arc": _crc("arc", Crc(16, 0x8005, reflected=True)),
    "crc16_ccitt": _crc("ibm_3740", Crc(16, 0x1021, 0xFFFF)),
    "crc16_kermit": _crc("kermit", Crc(16, 0x1021, reflected=True)),
    "crc16_modbus": _crc("modbus", Crc(16, 0x8005, 0xFFFF, reflected=True)),
    "crc16_x25": _crc("ibm_sdlc", Crc(16, 0x1021, 0xFFFF, reflected=True, final_xor=0xFFFF)),
    "crc16_xmodem": _crc("xmodem", Crc(16, 0x1021)),
    "crc32c": _crc("iscsi", Crc(32, 0x1EDC6F41, 0xFFFFFFFF, reflected=True, final_xor=0xFFFFFFFF)),
    "crc32_mpeg2": _crc("mpeg_2", Crc(32, 0x04C11DB7, 0xFFFFFFFF)),
    "crc32": Algorithm(32, zlib.crc32),
    "adler32": Algorithm(32, zlib.adler32),
    "fletcher16": Algorithm(16, _fletcher16),
    "sum8": Algorithm(8, lambda data: _byte_sum(data) & 0xFF),
    "sum8_negated": Algorithm(8, lambda data: -_byte_sum(data) & 0xFF),
    "sum16": Algorithm(16, lambda data: _byte_sum(data) & 0xFFFF),
    "sum32": Algorithm(32, lambda data: _byte_sum(data) & 0xFFFFFFFF),
    "xor8": Algorithm(8, lambda data: int(np.bitwise_xor.reduce(np.frombuffer(data, np.uint8)))),
}
