"""This module chooses the duration of an EDF data record, which must fit a field of a few characters."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ecgc.model import WriteError
from ecgc.wire.binary.digits import nearest

_BEST_BYTES, _MAX_BYTES = 61440, 1 << 23
_MAX_DURATION_S = 60
_MAX_MARKED_RECORDS = 1 << 20
_NEAR_ENOUGH = 1e-6


class Need(NamedTuple):
    """What is to be cut into records, in samples of its first track."""

    length: int
    rate_hz: float
    unit: int
    """A record has a multiple of so many."""
    bytes_per_sample: float
    """Over all tracks."""
    characters: int
    is_marked: bool
    """Each record states its time, so that many short ones are a waste."""

    def duration_s(self, size: int) -> float:
        return nearest(size / self.rate_hz, self.characters) or 0.0

    def error(self, size: int) -> float:
        """How far the rate would be out."""
        error = abs(self.duration_s(size) * self.rate_hz / size - 1)
        return error if error > 1e-12 else 0

    def allows(self, size: int) -> bool:
        count, seconds = -(-self.length // size), size / self.rate_hz
        return (
            size % self.unit == 0
            and count < 10**self.characters
            and (
                size == self.unit
                or (seconds <= _MAX_DURATION_S and size * self.bytes_per_sample <= _MAX_BYTES)
            )
            and not (self.is_marked and seconds < 0.1 and count > _MAX_MARKED_RECORDS)
        )

    def preference_key(self, size: int) -> tuple[bool, float]:
        """Other programs are most at home with a second."""
        return size * self.bytes_per_sample > _BEST_BYTES, abs(math.log(size / self.rate_hz))


def _divisors(number: int) -> Iterator[int]:
    for small in range(1, math.isqrt(number) + 1):
        if number % small == 0:
            yield from (small, number // small)


def exact_size(need: Need, edges: Sequence[int] = ()) -> int | None:
    """Return samples per record that keep the rate, with one ending at the end and at each edge."""
    sizes = (size for size in _divisors(math.gcd(need.length, *edges)) if need.allows(size))
    return min((size for size in sizes if not need.error(size)), key=need.preference_key, default=None)


def record_size(need: Need) -> int:
    """Keep rate and length; or else the rate, filling up the last record; or else come near the rate."""
    if size := exact_size(need):
        return size
    most = min(round(10 * need.rate_hz), int(_MAX_BYTES / need.bytes_per_sample), 100_000 * need.unit)
    sizes = [size for size in range(need.unit, max(most, need.unit) + 1, need.unit) if need.allows(size)]
    if period := next((size for size in sizes if not need.error(size)), None):
        exact = [size for size in sizes if size % period == 0 and not need.error(size)]
        usual = [size for size in exact if 0.1 <= size / need.rate_hz <= 1] or exact[:1]
        return min(usual, key=lambda size: (-need.length % size, need.preference_key(size)))
    whole = [size for size in _divisors(need.length) if need.allows(size) and need.error(size) < _NEAR_ENOUGH]
    near = whole or [
        size for size in sizes if size <= max(need.rate_hz, sizes[0]) and need.error(size) < 0.01
    ]
    if not near:
        raise WriteError(f"cannot hold {need.length} samples at {need.rate_hz:g} Hz in records")
    return min(near, key=need.error)
