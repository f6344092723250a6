"""This module damages files at random, and shrinks one that breaks a reader."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random
from typing import Any

from ecgc.conformance.run.file_sets import Fault, FileSet, fault_of
from ecgc.conformance.run.results import Verdict
from ecgc.wire import Format

SHRINK_SECONDS = 10

_BOUNDARY_INTEGERS = (
    0,
    1,
    2,
    0x7F,
    0x80,
    0xFF,
    0x100,
    0x7FFF,
    0x8000,
    0xFFFF,
    0x7FFFFFFF,
    0x80000000,
    0xFFFFFFFF,
)
_BOUNDARY_FLOATS = (0x7F800000, 0x7FC00000, 0x7F7FFFFF, 0x7FF0 << 48, 0x7FF8 << 48, 0x7FEF << 48)
_ODD_NUMBERS = (
    b"0 -1 1 0.5 65536 99999999 2147483648 1e308 1e-320 nan inf 1e999 - . 9223372036854775808".split()
)
_NUMBER = re.compile(rb"-?\d+(?:\.\d+)?")
# Headers are where a few bytes mean much.
_HEAD_BYTES = (64, 1024, 8192)


def _random_offset(data: bytes, random: Random) -> int:
    return random.randrange(min(len(data), random.choice((*_HEAD_BYTES, len(data), len(data)))) or 1)


def _flip_bit(data: bytes, at: int, random: Random) -> bytes:
    return data[:at] + bytes(byte ^ 1 << random.randrange(8) for byte in data[at : at + 1]) + data[at + 1 :]


def _overwrite(data: bytes, at: int, random: Random) -> bytes:
    noise = random.randbytes(random.choice((1, 2, 4, 16)))
    return data[:at] + noise + data[at + len(noise) :]


def _boundary_value(data: bytes, at: int, random: Random) -> bytes:
    value = random.choice(_BOUNDARY_INTEGERS + _BOUNDARY_FLOATS)
    size = random.choice([size for size in (1, 2, 4, 8) if value < 1 << 8 * size][:3])
    return data[:at] + value.to_bytes(size, random.choice(("little", "big"))) + data[at + size :]


def _odd_number(data: bytes, at: int, random: Random) -> bytes:
    """Put an odd number for the next one, in half the cases without moving what follows."""
    found = _NUMBER.search(data, at, at + 4096)
    if not found:
        return _boundary_value(data, at, random)
    number = random.choice(_ODD_NUMBERS).ljust(len(found[0]))
    return data[: found.start()] + number + data[random.choice((found.end(), found.start() + len(number))) :]


def _splice(data: bytes, at: int, random: Random) -> bytes:
    """Drop or repeat a stretch."""
    stop = at + random.choice((1, 2, 8, 100, 2000))
    return data[:at] + data[at:stop] * random.choice((0, 0, 2, 50)) + data[stop:]


def _long_run(data: bytes, at: int, random: Random) -> bytes:
    """Insert a long run of one character, which finds what takes quadratic time."""
    return data[:at] + bytes([random.choice(b'0 9,.;:-"\t\n\0a<')]) * random.choice((300, 30_000)) + data[at:]


def _splice_line(data: bytes, at: int, random: Random) -> bytes:
    start, stop = data.rfind(b"\n", 0, at) + 1, data.find(b"\n", at) + 1 or len(data)
    return data[:start] + data[start:stop] * random.choice((0, 2)) + data[stop:]


_MUTATIONS: Sequence[Callable[[bytes, int, Random], bytes]] = (
    *(_flip_bit, _overwrite, _boundary_value, _boundary_value),
    *(_odd_number, _odd_number, _splice, _splice_line, _long_run),
)


def corrupted(data: bytes, random: Random) -> bytes:
    """Return the bytes with one or a few random mutations."""
    for _ in range(random.choice((1, 1, 1, 2, 5))):
        data = random.choice(_MUTATIONS)(data, _random_offset(data, random), random)
    return data


def mutated(file_set: FileSet, random: Random) -> FileSet:
    """Corrupt one of the files, most often the main one."""
    name = random.choice([file_set.main, random.choice(list(file_set.files))])
    return file_set.replace(name, corrupted(file_set.files[name], random))


def truncated(file_set: FileSet, random: Random) -> FileSet:
    """Cut one of the files short."""
    name = random.choice(list(file_set.files))
    data = file_set.files[name]
    near_the_end = max(len(data) - random.randint(1, 8), 0)
    return file_set.replace(
        name, data[: near_the_end if random.random() < 0.1 else _random_offset(data, random)]
    )


def check_reading(format: Format[Any], damaged: Iterable[FileSet]) -> Verdict:
    """Read damaged files up to the first fault. The smallest come first, so a failure starts small."""
    file_sets = sorted(damaged, key=lambda file_set: file_set.size)
    for file_set in file_sets:
        if fault := fault_of(format, file_set):
            return failure(format, file_set, fault)
    return Verdict("passed", f"{len(file_sets)} files")


def failure(format: Format[Any], file_set: FileSet, fault: Fault) -> Verdict:
    """Return the verdict on a fault, after cutting out of each file all that the fault does not need."""
    deadline = time.monotonic() + SHRINK_SECONDS
    for name in file_set.files:
        size = len(file_set.files[name]) // 2
        while size and time.monotonic() < deadline:
            for start in _starts(len(file_set.files[name]), size, deadline):
                data = file_set.files[name]
                smaller = file_set.replace(name, data[:start] + data[start + size :])
                if (again := fault_of(format, smaller)) and again.kind == fault.kind:
                    file_set, fault = smaller, again
            size //= 2
    return Verdict("failed", fault.message, file_set.evidence(fault.trace or fault.message))


def _starts(length: int, size: int, deadline: float) -> Iterator[int]:
    """Yield offsets from the end, so that a cut does not move the stretches that are still to be tried."""
    for start in reversed(range(0, length, size)):
        if time.monotonic() < deadline:
            yield start
