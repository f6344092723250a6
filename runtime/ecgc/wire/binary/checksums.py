"""This module computes checksums: those that a spec can name, and sums of words by their parameters."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple, SupportsBytes

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.binary.crc import Crc

Bytes = bytes | memoryview


class Algorithm(NamedTuple):
    bits: int
    compute: Callable[[Bytes], int]


class WordSum(NamedTuple):
    """These are the parameters of a checksum that adds up words, or combines them by exclusive or."""

    bits: int
    word: str = "u1"
    """The numpy type of a word. Zeros fill up a last word that is not whole."""
    by_xor: bool = False
    initial: int = 0
    negated: bool = False
    """The result is the two's complement, so that words and checksum add up to zero."""
    final_xor: int = 0

    def compute(self, data: Bytes) -> int:
        """Return the checksum of the data."""
        size = int(self.word[-1])
        whole = len(data) - len(data) % size
        parts = [data[:whole], bytes(data[whole:]).ljust(size, b"\0")] if whole < len(data) else [data]
        value = self.initial
        for words in (np.frombuffer(part, self.word) for part in parts):
            if self.by_xor:
                value ^= int(np.bitwise_xor.reduce(words))
            else:
                value += int(words.sum(dtype=np.int64))
        return ((-value if self.negated else value) ^ self.final_xor) % (1 << self.bits)


Method = str | Crc | WordSum
"""Generated code gives an algorithm by its name in `ALGORITHMS`, or by its parameters."""


class ChecksumQuirk(NamedTuple):
    """This is another way in which some producers compute a checksum. It is accepted with a warning."""

    name: str
    message: str
    algorithm: Method


def _fletcher16(data: Bytes) -> int:
    sums = np.cumsum(np.frombuffer(data, np.uint8), dtype=np.uint64) % 255
    return int(sums.sum()) % 255 << 8 | int(sums[-1]) if len(sums) else 0


_ALL_32 = 0xFFFFFFFF
_WITH_FASTCRC_NAMES = {
    "crc8": ("smbus", Crc(8, 0x07)),
    "crc8_maxim": ("maxim_dow", Crc(8, 0x31, 0, True, True)),
    "crc16_arc": ("arc", Crc(16, 0x8005, 0, True, True)),
    "crc16_ccitt": ("ibm_3740", Crc(16, 0x1021, 0xFFFF)),
    "crc16_kermit": ("kermit", Crc(16, 0x1021, 0, True, True)),
    "crc16_modbus": ("modbus", Crc(16, 0x8005, 0xFFFF, True, True)),
    "crc16_x25": ("ibm_sdlc", Crc(16, 0x1021, 0xFFFF, True, True, 0xFFFF)),
    "crc16_xmodem": ("xmodem", Crc(16, 0x1021)),
    "crc32c": ("iscsi", Crc(32, 0x1EDC6F41, _ALL_32, True, True, _ALL_32)),
    "crc32_mpeg2": ("mpeg_2", Crc(32, 0x04C11DB7, _ALL_32)),
}
_SUMS = {
    "sum8": WordSum(8),
    "sum8_negated": WordSum(8, negated=True),
    "sum16": WordSum(16),
    "sum32": WordSum(32),
    "xor8": WordSum(8, by_xor=True),
}
PARAMETERS: dict[str, Crc | WordSum] = {
    **{name: crc for name, (_, crc) in _WITH_FASTCRC_NAMES.items()},
    "crc32": Crc(32, 0x04C11DB7, _ALL_32, True, True, _ALL_32),
    **_SUMS,
}
"""These are the named algorithms that are shorthands for parameters."""
ALGORITHMS = {
    **{
        name: Algorithm(crc.bits, crc.function(theirs)) for name, (theirs, crc) in _WITH_FASTCRC_NAMES.items()
    },
    "crc32": Algorithm(32, zlib.crc32),
    "adler32": Algorithm(32, zlib.adler32),
    "fletcher16": Algorithm(16, _fletcher16),
    **{name: Algorithm(total.bits, total.compute) for name, total in _SUMS.items()},
}


def is_crc(algorithm: Method) -> bool:
    return isinstance(PARAMETERS.get(algorithm) if isinstance(algorithm, str) else algorithm, Crc)


def compute(algorithm: Method, data: Bytes) -> int:
    """Return the checksum of some bytes."""
    return (ALGORITHMS[algorithm] if isinstance(algorithm, str) else algorithm).compute(data)


def checksum_of(value: str | SupportsBytes | NDArray[Any], algorithm: Method, dtype: str = "u1") -> int:
    """Return the checksum of bytes, of a text in UTF-8, or of an array's numbers stored as this type."""
    if isinstance(value, np.ndarray):
        return compute(algorithm, value.astype(dtype, copy=False).tobytes())
    return compute(algorithm, value.encode() if isinstance(value, str) else bytes(value))
