"""This codec implements the lossy bimodal compression (decimation) of SCP-ECG (EN 1064).

Protected areas keep every sample, and the rest keeps one value for each group of samples. A stretch that is
not a whole number of groups keeps its last few samples as they are.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ecgc.model import OptionError, QrsZone, ReadError
from ecgc.model.limits import check_expansion
from ecgc.model.samples import Counts
from ecgc.wire.codecs._arguments import check_as_many, check_within

_MAX_FACTOR = 64

Area = tuple[int, int]


class Decoded(NamedTuple):
    rows: list[Counts]
    rate_hz: float


class Encoded(NamedTuple):
    rows: list[Counts]
    rate_hz: float
    zones: list[QrsZone]


def stored_counts(
    starts: Sequence[int], stops: Sequence[int], zones: Sequence[QrsZone], rate_hz: float, full_rate_hz: float
) -> list[int]:
    """Return how many values each lead has in store."""
    factor, areas = _factor(rate_hz, full_rate_hz), _areas(zones)

    @cache
    def count(start: int, stop: int) -> int:
        return sum(values for values, _ in _runs(start, stop, areas, factor))

    return list(map(count, starts, stops))


def decode(
    rows: Sequence[Counts],
    *,
    rate_hz: float,
    full_rate_hz: float,
    starts: Sequence[int],
    stops: Sequence[int],
    zones: Sequence[QrsZone],
) -> Decoded:
    """Repeat each value through its group, which makes up nothing that the file does not say.

    Args:
        rate_hz: On reading, the rate of the decimated stretches. On writing, the full rate.
        full_rate_hz: The rate within the protected areas.
        starts: The number of each lead's first sample.
        stops: The number of the sample after each lead's last.
        zones: The QRS zones, which give the protected areas.
    """
    factor, areas = _factor(rate_hz, full_rate_hz), _areas(zones)
    check_as_many(leads=rows, starts=starts, stops=stops)
    stored = sum(row.nbytes for row in rows)
    check_expansion(stored // 16, factor * stored)  # a value may have come from a single bit
    expanded: list[Counts] = []
    for row, start, stop in zip(rows, starts, stops, strict=True):
        if len(sizes := _group_sizes(start, stop, areas, factor, len(row))) < len(row):
            raise ReadError(f"a lead has {len(row)} values, but its span has room for {len(sizes)}")
        expanded.append(np.repeat(row, sizes))
    return Decoded(expanded, full_rate_hz)


def encode(
    rows: Sequence[Counts],
    *,
    rate_hz: float,
    factor: int,
    starts: Sequence[int],
    stops: Sequence[int],
    zones: Sequence[QrsZone],
) -> Encoded:
    """Keep the mean of each group, having widened the protected areas so that stretches are whole groups.

    Args:
        factor: How many samples make a group.
    """
    if not _areas(zones):
        raise OptionError(
            "two-rate compression needs QRS zones with protected areas, or it would blunt each QRS"
        )
    zones = _widened(zones, min(starts), max(stops), factor)
    areas = _areas(zones)
    means: list[Counts] = []
    for row, start, stop in zip(rows, starts, stops, strict=True):
        sizes = _group_sizes(start, stop, areas, factor, len(row))
        sums = np.add.reduceat(row.astype(np.int64), np.cumsum(sizes) - sizes) if len(row) else row
        means.append(np.rint(sums / sizes).astype(np.int64))
    return Encoded(means, rate_hz / factor, zones)


def _factor(rate_hz: float, full_rate_hz: float) -> int:
    ratio = full_rate_hz / rate_hz if rate_hz else 0
    # Intervals are rounded one by one: 1667 and 6667 microseconds mean a factor of 4.
    if not 0.5 < ratio < _MAX_FACTOR + 0.5 or abs(ratio - round(ratio)) > 0.01:
        raise ReadError(
            f"expected the full rate to be 1 to {_MAX_FACTOR} times the low one, found {ratio:g} times"
        )
    return round(ratio)


def _areas(zones: Sequence[QrsZone]) -> list[Area]:
    areas = ((zone.protected_start, zone.protected_stop) for zone in zones)
    return sorted(
        (start, stop) for start, stop in areas if start is not None and stop is not None and start < stop
    )


def _runs(start: int, stop: int, areas: list[Area], factor: int) -> Iterator[tuple[int, int]]:
    """Yield, in time order, a number of stored values and how many samples each stands for."""
    at = start
    for area_start, area_stop in (*areas, (stop, stop)):
        first, last = (max(min(edge, stop), at) for edge in (area_start, area_stop))
        groups, left = divmod(first - at, factor)
        yield groups, factor
        yield left + last - first, 1
        at = last


def _group_sizes(start: int, stop: int, areas: list[Area], factor: int, most: int) -> Counts:
    check_within(-(2**40), 2**40, start=start, stop=stop)
    counts, sizes = np.array(list(_runs(start, stop, areas, factor))).T
    return np.repeat(sizes, np.diff(np.minimum(np.cumsum(counts), most), prepend=0))


def _widened(zones: Sequence[QrsZone], start: int, stop: int, factor: int) -> list[QrsZone]:
    widened, at, last = list(zones), start, 0
    for index in sorted(range(len(zones)), key=lambda index: zones[index].protected_start or 0):
        for first, end in _areas([zones[index]]):
            widened[index] = zones[index].replace(protected_start=first - max(first - at, 0) % factor)
            if end > at:
                at, last = end, index
    if start < at < stop:
        widened[last] = widened[last].replace(protected_stop=at + (stop - at) % factor)
    return widened
