"""The checksum algorithms that a spec can name."""

from __future__ import annotations

import binascii
import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Bytes = bytes | memoryview


class Algorithm(NamedTuple):
    bits: int
    compute: Callable[[Bytes], int]


def _byte_sum(data: Bytes) -> int:
    return int(np.frombuffer(data, np.uint8).sum(dtype=np.uint64))


ALGORITHMS = {
    "crc16_ccitt": Algorithm(16, lambda data: binascii.crc_hqx(data, 0xFFFF)),
    "crc16_xmodem": Algorithm(16, lambda data: binascii.crc_hqx(data, 0)),
    "crc32": Algorithm(32, zlib.crc32),
    "sum8": Algorithm(8, lambda data: _byte_sum(data) & 0xFF),
    "sum16": Algorithm(16, lambda data: _byte_sum(data) & 0xFFFF),
    "xor8": Algorithm(8, lambda data: int(np.bitwise_xor.reduce(np.frombuffer(data, np.uint8)))),
}
