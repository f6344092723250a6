"""This module gives signals the samples of their blocks, which are decoded when they are asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ecgc.model import EcgError, Flaw, ReadError
from ecgc.model.samples import BLOCK_SAMPLES, Counts, Rows, Samples
from ecgc.wire import deferred, observer
from ecgc.wire.binding.signals import Signal
from ecgc.wire.blockwise import lists
from ecgc.wire.blockwise.block_list import BlockList
from ecgc.wire.blockwise.fixed import FixedBlocks, capped
from ecgc.wire.blockwise.scheme import Block, Counter, LazyList, SampleArray, Scheme
from ecgc.wire.blockwise.sources import ItemSource, Source, StridedSource
from ecgc.wire.blockwise.timeline import Bisection, Placement, Scan, Timeline, used_count
from ecgc.wire.log import ErrorContext, Log
from ecgc.wire.nodes import is_damaged

T = TypeVar("T")
Placements = Callable[[int, int], Iterable[Placement]]


class _Blocks(LazyList[Any]):
    """What each item of a tree's list means. It is None for one that cannot be parsed."""

    def __init__(self, convert: Callable[[int, Any], Block], items: Sequence[Any]) -> None:
        self.items = items
        self.stored = _unchanged_file(items)

        def make(index: int) -> Block | None:
            try:
                item = items.peek(index) if isinstance(items, BlockList) else items[index]
            except ReadError:
                return None
            if not is_damaged(item):
                return convert(index, item)
            try:
                return Block(**vars(convert(index, item)), is_damaged=True)
            except EcgError:
                return None

        super().__init__(self.stored.erased_from if self.stored else len(items), make)


def _unchanged_file(items: Sequence[Any]) -> FixedBlocks | None:
    if isinstance(items, BlockList) and not items.is_rearranged and not items.changed():
        return items.stored
    return None


def blocks_of(convert: Callable[[int, T], Block], items: Sequence[T]) -> list[Block]:
    """Return the meaning of each item of a tree's list, which is worked out when it is needed."""
    return cast(list[Block], _Blocks(convert, items))


def sound_items(items: Sequence[T]) -> Iterator[T]:
    """Yield the blocks in which to look for a value that each of them states.

    Of a long mapped file that is the first sound one. The others are checked with their samples.
    """
    stored = _unchanged_file(items)
    if stored and lists.is_long(stored) and (stored.layout or stored.first_sound is None):
        indexes: Iterable[int] = [] if stored.first_sound is None else [stored.first_sound]
    else:
        indexes = range(min(stored.erased_from, max(stored.blank_from, 1)) if stored else len(items))
    for index in indexes:
        if not (stored and stored.damaged(np.array([index]))[0]):
            item = items.peek(index) if isinstance(items, BlockList) else items[index]
            yield from () if is_damaged(item) else (item,)


def _source(scheme: Scheme, blocks: Sequence[Block]) -> tuple[Source, bool]:
    """Return the blocks as a source, and whether they are too many to hold in memory."""
    if not isinstance(blocks, _Blocks):
        return ItemSource(scheme, len(blocks), blocks.__getitem__, None, long=False), False
    stored = blocks.stored
    if stored and stored.first_sound is None and stored.erased_from:
        stored.damaged(np.arange(1))
        first = next(flaw for flaw in stored.flaws if not flaw.quirk)
        reason = f"{first.reason.partition(';')[0]}, and no block at the start is sound"
        observer.tolerate(ReadError(reason, path=first.path, offset=first.offset))
    is_long = isinstance(blocks.items, BlockList) and (
        not blocks.items.stored or lists.is_long(blocks.items.stored)
    )
    if stored and stored.layout and (strided := StridedSource(scheme, stored, stored.layout)).is_possible:
        return strided, is_long
    return ItemSource(scheme, len(blocks), blocks.make, stored, long=is_long), is_long


def join(scheme: Scheme, blocks: Sequence[Block], *signals: Signal, log: Log) -> None:
    """Give each signal, in the scheme's order, the samples of its array. A gap is a run of missing ones."""
    source, is_long = _source(scheme, blocks)
    main, stored, flaws = signals[0], source.stored, list[Flaw]()
    if source.example(scheme.arrays[0]) is None or not main.rate_hz > 0:
        return

    def report(index: int, counter: Counter, reason: str) -> None:
        path, offset = f"{scheme.path}[{index}].{counter.path}", stored.offset_of(index) if stored else None
        flaws.extend(capped([Flaw(reason, log.format, path, offset)], len(flaws)))

    count, is_window = used_count(source, main.rate_hz), bool(is_long and stored and stored.sparing)
    found = Bisection.of(source, count) if is_window and isinstance(source, StridedSource) else None
    timeline: Timeline = found or Scan(source, count, main.rate_hz, report)
    length = _stated_length(timeline, main.length, log.at(scheme.path))
    for array, signal in zip(scheme.arrays, signals, strict=True):
        if (example := source.example(array)) is None:
            continue
        placements: Placements = timeline.placements
        own_length = length
        if signal is not main:
            placements, own_length = _alongside(source, array, timeline, length, main, signal)
        reader = _SampleReader(source, array, placements, example, own_length, log.format)
        reader.fill(signal, is_long=is_long)
        signal.is_window = is_window
    log.flaws += [flaw for flaw in (stored.flaws if stored else ()) if flaw not in log.flaws] + flaws
    if is_long and stored:
        deferred.expect_flaws()


def _stated_length(timeline: Timeline, stated: int | None, warn: Callable[[str], None]) -> int:
    """A length in the header cuts off the filling of the last block. It may count the gaps or not."""
    if stated is None:
        return timeline.length
    for there in (timeline.length, timeline.stored_length):
        if there - timeline.last_size <= stated <= there:
            return timeline.length - (there - stated)
    if stated > timeline.length:
        warn(f"holds {timeline.length} of its {stated} samples: {stated - timeline.length} are missing")
    else:
        warn(f"holds {timeline.length} samples, though {stated} are stated; all were read")
    return timeline.length


def scaled_up(samples: Any, ratio: Fraction) -> Any:
    """Return the first sample that is not before this one, of a signal at `ratio` times the rate."""
    return -(-samples * ratio.numerator // ratio.denominator)


def _alongside(
    source: Source, array: SampleArray, timeline: Timeline, length: int, main: Signal, signal: Signal
) -> tuple[Placements, int]:
    """Place a further array of each block where the samples of the first one lie."""
    if array.limits.rate_share or not signal.rate_hz > 0:
        ratio = Fraction(source.usual_size(array), source.usual_size(source.scheme.arrays[0]) or 1)
        signal.rate_hz = signal.rate_hz or main.rate_hz * ratio.numerator / ratio.denominator
    else:
        ratio = Fraction(signal.rate_hz / main.rate_hz).limit_denominator(1 << 20)

    def placements(start: int, stop: int) -> Iterator[Placement]:
        for own in timeline.placements(int(start / ratio), int(stop / ratio) + 1) if ratio else ():
            first = scaled_up(own.positions, ratio)
            yield Placement(own.indexes, first, scaled_up(own.positions + own.lengths, ratio) - first)

    if array.limits.rate_share or not isinstance(source, ItemSource) or source.batch < source.count:
        return placements, scaled_up(length, ratio)
    # Where each block states how many it has, they follow one another, and only the gaps are scaled.
    placed = list(timeline.placements(0, timeline.length))
    indexes, positions, lengths = (np.concatenate(column) for column in zip(*placed, strict=True))
    sizes = source.sizes(array, source.blocks(0, source.count))[indexes]
    gaps = positions - np.cumsum(lengths) + lengths
    ends = np.cumsum(sizes) + np.rint(gaps * float(ratio)).astype(np.int64)
    return lambda start, stop: [Placement(indexes, ends - sizes, sizes)], int(ends[-1])


class _SampleReader:
    """This fetches any stretch of one signal from its blocks."""

    def __init__(
        self,
        source: Source,
        array: SampleArray,
        placements: Placements,
        example: NDArray[Any],
        length: int,
        format: str,
    ) -> None:
        self._source, self._array, self._placements, self._format = source, array, placements, format
        self._leads, self._length = example.shape[1], length
        self._own_type = self._type = example.dtype.newbyteorder("=")
        self._missing: float = np.nan
        self._is_late = self._has_gaps = False
        self._is_long = False

    def _choose_missing(self, stated: int | None) -> int | None:
        """Return the count for a gap. Where the format has none, that is one which no sample can have."""
        if self._type.kind == "f":
            return None
        if stated is None or not _holds(self._type, stated):
            if not (self._array.spares_lowest and np.iinfo(self._type).min < min(self._array.limits.low, 0)):
                self._type = np.dtype(np.int32 if self._type.itemsize < 4 else np.int64)
            stated = int(np.iinfo(self._type).min)
        self._missing = stated
        return stated

    def fill(self, signal: Signal, *, is_long: bool) -> None:
        """Give a signal its samples. A short one is read now, and needs a missing count only for a gap."""
        limits, self._is_long = self._array.limits, is_long
        stated = signal.missing if limits.states_missing else limits.missing
        missing = self._choose_missing(stated)
        samples = Samples.fetched(self._fetch, self._leads, self._length, self._type)
        if not is_long and not samples.is_long:
            counts = samples.whole()
            if not self._has_gaps:
                counts, missing = counts.astype(self._own_type, copy=False), stated
            samples = Samples.of(counts)
        signal.samples, signal.missing, self._is_late = samples, missing, True

    def _fetch(self, rows: Rows, start: int, stop: int) -> Counts:
        frames = np.full((stop - start, len(rows)), self._missing, self._type)
        stored, filled = self._source.stored, 0
        known = len(stored.flaws) if stored else 0
        with ErrorContext(self._format):
            for placement in self._placements(start, stop):
                ends = placement.positions + placement.lengths
                chosen = np.flatnonzero((ends > start) & (placement.positions < stop))
                step = max(BLOCK_SAMPLES // max(self._leads * self._source.usual_size(self._array), 1), 1)
                for at in range(0, len(chosen), step):
                    part = Placement(*(column[chosen[at : at + step]] for column in placement))
                    filled += self._copy(part, rows, frames, start)
        if stored and self._is_late:
            deferred.report(stored.flaws[known:])
        self._has_gaps |= filled < stop - start
        return frames.T

    def _copy(self, placement: Placement, rows: Rows, target: NDArray[Any], start: int) -> int:
        """Copy the samples of the sound blocks, each unbroken run of them at once. Return how many."""
        source = self._source
        indexes, positions, lengths = (column[~source.damaged(placement.indexes)] for column in placement)
        if not len(indexes):
            return 0
        if source.stored and self._is_long:
            source.stored.check_constants(source.scheme.constants, indexes)
        first = int(indexes[0])
        frames, offsets = source.samples(self._array, first, int(indexes[-1]) + 1)
        if not np.can_cast(frames.dtype, self._type):
            raise ReadError("the blocks differ in the type of their samples", path=source.scheme.path)
        if rows != tuple(range(self._leads)):
            frames = frames[:, list(rows)]
        origins = offsets[indexes - first]
        lengths = np.minimum(lengths, offsets[indexes - first + 1] - origins)
        breaks = np.flatnonzero((np.diff(positions) != lengths[:-1]) | (np.diff(origins) != lengths[:-1])) + 1
        firsts, lasts, copied = np.append(0, breaks), np.append(breaks, len(indexes)) - 1, 0
        runs = (positions[firsts] - start, positions[lasts] + lengths[lasts] - start, origins[firsts])
        for low, high, origin in zip(*(column.tolist() for column in runs), strict=True):
            at, end = max(low, 0), min(high, len(target))
            if end > at:
                target[at:end] = frames[origin + at - low : origin + end - low]
                copied += end - at
        return copied


def _holds(dtype: np.dtype[Any], count: int) -> bool:
    return bool(np.iinfo(dtype).min <= count <= np.iinfo(dtype).max)
