"""This module fetches samples a block at a time, so that a day of them need never be in memory."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgc.model.errors import EcgError
from ecgc.model.memory_maps import release_earlier_pages
from ecgc.model.progress import steps

Counts = NDArray[np.integer[Any]]
Rows = tuple[int, ...]
Fetch = Callable[[Rows, int, int], Counts]
"""Gives these rows from a start to a stop. Nobody changes what it gives."""

BLOCK_SAMPLES = 1 << 20
LONG_SAMPLES = 1 << 22
"""A recording with more samples, over all leads, stays in its file until they are asked for."""

_LANES = 256


class Extremes(NamedTuple):
    """Of one row. `low` and `high` leave out the missing count, and are None if there is no other."""

    low: int | None
    high: int | None
    has_missing: bool


def out_of_memory_error(rows: int, length: int) -> EcgError:
    return EcgError(f"{rows} x {length} samples do not fit in memory; read a window, or chunks")


class _Source:
    def __init__(self, fetch: Fetch, dtype: DTypeLike, array: Counts | None = None) -> None:
        self.fetch, self.dtype, self.array = fetch, np.dtype(dtype), array
        self.extremes: dict[Hashable, Extremes] = {}
        self.identity: Hashable = self
        if array is not None:
            self.identity = (array.__array_interface__["data"][0], array.strides, array.dtype)


class Samples:
    """Leads x samples: some rows of a source, over a stretch of it."""

    def __init__(self, source: _Source, rows: Rows, first: int, length: int) -> None:
        self._source, self._rows, self._first = source, rows, first
        self.length = length
        self.dtype: np.dtype[Any] = source.dtype

    @classmethod
    def fetched(cls, fetch: Fetch, rows: int, length: int, dtype: DTypeLike) -> Samples:
        return cls(_Source(fetch, dtype), tuple(range(rows)), 0, length)

    @classmethod
    def of(cls, array: Counts) -> Samples:
        def fetch(rows: Rows, start: int, stop: int) -> Counts:
            release_earlier_pages(view := array[:, start:stop])
            return picked(view, rows)

        return cls(_Source(fetch, array.dtype, array), tuple(range(len(array))), 0, array.shape[1])

    @classmethod
    def constant(cls, values: Sequence[int], length: int, dtype: DTypeLike) -> Samples:
        """Each row has one value throughout."""
        return cls.of(np.broadcast_to(np.array(values, dtype).reshape(-1, 1), (len(values), length)))

    def __len__(self) -> int:
        return len(self._rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return Samples.of, (self.whole(),)

    @property
    def is_long(self) -> bool:
        return len(self) * self.length > LONG_SAMPLES

    @property
    def view(self) -> Counts | None:
        """All the counts, if they lie in memory or in a map as they are."""
        array = self._source.array
        if array is None or not _is_run(self._rows) or (array.size and not array.strides[1]):
            return None
        return picked(array[:, self._first : self._first + self.length], self._rows)

    def is_same(self, other: Samples) -> bool:
        """Tell without reading a sample that both are the same counts."""
        return self._stretch == other._stretch and self._rows == other._rows

    @property
    def _stretch(self) -> tuple[Hashable, int, int]:
        return self._source.identity, self._first, self.length

    # Parts

    def rows(self, chosen: Sequence[int]) -> Samples:
        return Samples(self._source, tuple(map(self._rows.__getitem__, chosen)), self._first, self.length)

    def window(self, start: int, stop: int) -> Samples:
        start = min(start, self.length)
        return Samples(self._source, self._rows, self._first + start, max(min(stop, self.length) - start, 0))

    def converted(self, convert: Callable[[Counts, Rows], Counts], dtype: DTypeLike) -> Samples:
        """`convert` is given a block and the numbers of its rows."""

        def fetch(rows: Rows, start: int, stop: int) -> Counts:
            return convert(self.rows(rows).read(start, stop), rows).astype(dtype, copy=False)

        return Samples.fetched(fetch, len(self), self.length, dtype)

    # Reading

    def read(self, start: int, stop: int) -> Counts:
        if stop <= start or not self._rows:
            return np.zeros((len(self), max(stop - start, 0)), self.dtype)
        return self._source.fetch(self._rows, self._first + start, self._first + stop)

    def blocks(self, task: str = "") -> Iterator[Counts]:
        """`task` names the pass in a progress bar."""
        for start, stop in steps(task, self.length, max(BLOCK_SAMPLES // max(len(self), 1), 1)):
            yield self.read(start, stop)

    def whole(self) -> Counts:
        """Return all the counts, read-only."""
        counts = self.view
        if counts is None and not self.is_long:
            counts = self.read(0, self.length)[:]
        if counts is None:
            try:
                counts, at = np.empty((len(self), self.length), self.dtype), 0
            except (MemoryError, ValueError):
                raise out_of_memory_error(len(self), self.length) from None
            for block in self.blocks("reading"):
                counts[:, at : (at := at + block.shape[1])] = block
        counts.flags.writeable = False
        return counts

    def extremes(self, missing: int | None) -> list[Extremes]:
        """One pass finds them for all rows, and is not made again."""
        known = self._source.extremes
        keys = [(row, self._first, self.length, missing) for row in self._rows]
        if not all(key in known for key in keys):
            found = [Extremes(None, None, False)] * len(self)
            for block in self.blocks("measuring"):
                found = list(map(_merged, found, _extremes(block, missing)))
            known.update(zip(keys, found, strict=True))
        return [known[key] for key in keys]


def _is_run(rows: Rows) -> bool:
    return not rows or rows == tuple(range(rows[0], rows[0] + len(rows)))


def picked(counts: Counts, rows: Rows) -> Counts:
    """These rows, without a copy if they are neighbours."""
    first = rows[0] if rows else 0
    return counts[first : first + len(rows)] if _is_run(rows) else counts[list(rows)]


def reduced(operation: np.ufunc, block: Counts, dtype: DTypeLike | None = None) -> Counts:
    """Reduce each row. Interleaved rows are first folded side by side, which is ten times as fast."""
    frames, whole = block.T, block.shape[1] // _LANES * _LANES
    if len(block) > 1 and whole and frames.flags.c_contiguous:
        folded = operation.reduce(frames[:whole].reshape(-1, _LANES * len(block)), 0, dtype)
        block = np.concatenate((folded.reshape(_LANES, -1), frames[whole:])).T
    return np.asarray(operation.reduce(block, 1, dtype))


def _extremes(block: Counts, missing: int | None) -> Iterator[Extremes]:
    lows, highs = reduced(np.minimum, block).tolist(), reduced(np.maximum, block).tolist()
    for row, low, high in zip(block, lows, highs, strict=True):
        if missing is None or not low <= missing <= high:
            yield Extremes(low, high, False)
        elif len(present := row[row != missing]):
            yield Extremes(int(present.min()), int(present.max()), len(present) < len(row))
        else:
            yield Extremes(None, None, True)


def _merged(one: Extremes, other: Extremes) -> Extremes:
    ends = [end for end in (*one[:2], *other[:2]) if end is not None]
    return Extremes(min(ends, default=None), max(ends, default=None), one.has_missing or other.has_missing)


def stacked(parts: Sequence[Samples]) -> Samples:
    """The rows of parts of one length. Neighbours from one source are fetched together."""
    runs = [list(run) for _, run in itertools.groupby(parts, lambda part: part._stretch)]
    merged = [
        Samples(run[0]._source, tuple(row for part in run for row in part._rows), *run[0]._stretch[1:])
        for run in runs
    ]
    if len(merged) == 1:
        return merged[0]
    homes = [(number, row) for number, part in enumerate(merged) for row in range(len(part))]
    dtype = np.result_type(*(part.dtype for part in merged))

    def fetch(rows: Rows, start: int, stop: int) -> Counts:
        by_part = itertools.groupby((homes[row] for row in rows), lambda home: home[0])
        blocks = [merged[number].rows([row for _, row in run]).read(start, stop) for number, run in by_part]
        return np.concatenate(blocks, dtype=dtype)

    return Samples.fetched(fetch, len(homes), merged[0].length, dtype)


def joined(parts: Sequence[Samples]) -> Samples:
    """Parts with the same rows, one after another."""
    parts = [part for part in parts if part.length] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    starts = list(itertools.accumulate((part.length for part in parts), initial=0))
    dtype = np.result_type(*{part.dtype for part in parts})

    def fetch(rows: Rows, start: int, stop: int) -> Counts:
        numbers = range(bisect.bisect_right(starts, start) - 1, bisect.bisect_left(starts, stop))
        blocks = [
            parts[n].rows(rows).read(max(start - starts[n], 0), min(stop, starts[n + 1]) - starts[n])
            for n in numbers
        ]
        return np.concatenate(blocks, 1, dtype=dtype) if blocks[1:] else blocks[0].astype(dtype, copy=False)

    return Samples.fetched(fetch, len(parts[0]), starts[-1], dtype)
