"""Damaging files, and shrinking one that breaks a reader."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random
from typing import Any

from ecgc.conformance.run.results import Verdict
from ecgc.conformance.run.specimens import Fault, Specimen, fault_of
from ecgc.wire import Format

SHRINK_SECONDS = 10

_EDGES = (0, 1, 2, 0x7F, 0x80, 0xFF, 0x100, 0x7FFF, 0x8000, 0xFFFF, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)
_FLOAT_EDGES = (0x7F800000, 0x7FC00000, 0x7F7FFFFF, 0x7FF0 << 48, 0x7FF8 << 48, 0x7FEF << 48)
_ODD_NUMBERS = (
    b"0 -1 1 0.5 65536 99999999 2147483648 1e308 1e-320 nan inf 1e999 - . 9223372036854775808".split()
)
_NUMBER = re.compile(rb"-?\d+(?:\.\d+)?")
# Headers are where a few bytes mean much.
_HEAD_BYTES = (64, 1024, 8192)


def _somewhere(data: bytes, chance: Random) -> int:
    return chance.randrange(min(len(data), chance.choice((*_HEAD_BYTES, len(data), len(data)))) or 1)


def _flip(data: bytes, at: int, chance: Random) -> bytes:
    return data[:at] + bytes(byte ^ 1 << chance.randrange(8) for byte in data[at : at + 1]) + data[at + 1 :]


def _overwrite(data: bytes, at: int, chance: Random) -> bytes:
    noise = chance.randbytes(chance.choice((1, 2, 4, 16)))
    return data[:at] + noise + data[at + len(noise) :]


def _edge(data: bytes, at: int, chance: Random) -> bytes:
    value = chance.choice(_EDGES + _FLOAT_EDGES)
    size = chance.choice([size for size in (1, 2, 4, 8) if value < 1 << 8 * size][:3])
    return data[:at] + value.to_bytes(size, chance.choice(("little", "big"))) + data[at + size :]


def _respell(data: bytes, at: int, chance: Random) -> bytes:
    """Put an odd number for the next one, in half the cases without moving what follows."""
    found = _NUMBER.search(data, at, at + 4096)
    if not found:
        return _edge(data, at, chance)
    number = chance.choice(_ODD_NUMBERS).ljust(len(found[0]))
    return data[: found.start()] + number + data[chance.choice((found.end(), found.start() + len(number))) :]


def _splice(data: bytes, at: int, chance: Random) -> bytes:
    """Drop or repeat a stretch."""
    stop = at + chance.choice((1, 2, 8, 100, 2000))
    return data[:at] + data[at:stop] * chance.choice((0, 0, 2, 50)) + data[stop:]


def _run(data: bytes, at: int, chance: Random) -> bytes:
    """A long run of one character finds what takes quadratic time."""
    return data[:at] + bytes([chance.choice(b'0 9,.;:-"\t\n\0a<')]) * chance.choice((300, 30_000)) + data[at:]


def _splice_line(data: bytes, at: int, chance: Random) -> bytes:
    start, stop = data.rfind(b"\n", 0, at) + 1, data.find(b"\n", at) + 1 or len(data)
    return data[:start] + data[start:stop] * chance.choice((0, 2)) + data[stop:]


_HARMS: Sequence[Callable[[bytes, int, Random], bytes]] = (
    *(_flip, _overwrite, _edge, _edge),
    *(_respell, _respell, _splice, _splice_line, _run),
)


def harmed(data: bytes, chance: Random) -> bytes:
    for _ in range(chance.choice((1, 1, 1, 2, 5))):
        data = chance.choice(_HARMS)(data, _somewhere(data, chance), chance)
    return data


def mutated(specimen: Specimen, chance: Random) -> Specimen:
    name = chance.choice([specimen.main, chance.choice(list(specimen.files))])
    return specimen.replace(name, harmed(specimen.files[name], chance))


def truncated(specimen: Specimen, chance: Random) -> Specimen:
    name = chance.choice(list(specimen.files))
    data = specimen.files[name]
    near_the_end = max(len(data) - chance.randint(1, 8), 0)
    return specimen.replace(name, data[: near_the_end if chance.random() < 0.1 else _somewhere(data, chance)])


def survives(format: Format[Any], damaged: Iterable[Specimen]) -> Verdict:
    """The smallest files come first, so that a failure starts out small."""
    specimens = sorted(damaged, key=lambda specimen: specimen.size)
    for specimen in specimens:
        if fault := fault_of(format, specimen):
            return failure(format, specimen, fault)
    return Verdict("passed", f"{len(specimens)} files")


def failure(format: Format[Any], specimen: Specimen, fault: Fault) -> Verdict:
    """Cut out of each file all that the fault does not need."""
    deadline = time.monotonic() + SHRINK_SECONDS
    for name in specimen.files:
        size = len(specimen.files[name]) // 2
        while size and time.monotonic() < deadline:
            for start in _starts(len(specimen.files[name]), size, deadline):
                data = specimen.files[name]
                smaller = specimen.replace(name, data[:start] + data[start + size :])
                if (again := fault_of(format, smaller)) and again.kind == fault.kind:
                    specimen, fault = smaller, again
            size //= 2
    return Verdict("failed", fault.message, specimen.evidence(fault.trace or fault.message))


def _starts(length: int, size: int, deadline: float) -> Iterator[int]:
    """From the end, so that a cut does not move the stretches that are still to be tried."""
    for start in reversed(range(0, length, size)):
        if time.monotonic() < deadline:
            yield start
