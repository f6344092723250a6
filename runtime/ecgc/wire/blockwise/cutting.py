"""This module cuts signals into blocks, numbers and times them, and turns gaps back into jumps."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.binding.signals import Signal, block_samples
from ecgc.wire.blockwise.block_list import BlockList
from ecgc.wire.blockwise.joining import scaled_up
from ecgc.wire.blockwise.moments import Clock
from ecgc.wire.blockwise.scheme import Block, LazyList, SampleArray, Scheme

T = TypeVar("T")
Stretch = tuple[int, int]

_HELD_SAMPLES = 1 << 18


class _Cutter:
    """This gives any stretch of one signal, and reads on ahead for the next."""

    def __init__(self, array: SampleArray, signal: Signal, ratio: Fraction) -> None:
        self.array, self.signal, self.ratio = array, signal, ratio
        limits = array.limits
        self._filler: float = limits.zero if signal.missing is None else signal.missing
        if limits.floats:
            self._filler = limits.zero if limits.missing is None else math.nan
        own = signal.samples.dtype if signal.samples else np.dtype(limits.floats or np.int16)
        self._type = own if limits.floats else np.result_type(own, np.min_scalar_type(-abs(self._filler) - 1))
        self._held: tuple[int, NDArray[Any]] = 0, np.zeros((0, signal.num_leads), self._type)

    def frames(self, start: int, stop: int, size: int) -> NDArray[Any]:
        """Return the samples x leads from a start to a stop, filled up to `size`."""
        samples, (first, held) = self.signal.samples, self._held
        stop = min(stop, samples.length if samples else 0)
        if samples and start < stop and not first <= start <= stop <= first + len(held):
            last = min(max(stop, start + _HELD_SAMPLES // len(samples)), samples.length)
            self._held = first, held = start, np.ascontiguousarray(samples.read(start, last).T, self._type)
        frames = held[start - first : stop - first] if start < stop else held[:0]
        if len(frames) == size:
            return frames
        filler = np.full((size - len(frames), frames.shape[1]), self._filler, self._type)
        return np.concatenate((frames, filler))

    def gaps_in(self, main_length: int) -> list[Stretch]:
        """Return the stretches of the first signal in which this one has no sample."""
        if not self.signal.samples:
            return [(0, main_length)]
        ratio, length = self.ratio, self.signal.samples.length
        own = [*self.signal.gaps, (length, scaled_up(main_length, ratio))]
        return [(math.floor((start - 1) / ratio) + 1, math.floor(stop / ratio)) for start, stop in own]


class _Run(NamedTuple):
    """Blocks without a jump between them."""

    start: int
    stop: int
    first_number: int


def _overlaps(one: list[Stretch], other: list[Stretch]) -> Iterator[Stretch]:
    stops = [stop for _, stop in other]
    for start, stop in one:
        for low, high in other[bisect.bisect_right(stops, start) : bisect.bisect_left(other, (stop, 0))]:
            yield max(start, low), min(stop, high)


class _Cut(LazyList[Block]):
    def __init__(self, scheme: Scheme, signals: Sequence[Signal], clock: Clock | None) -> None:
        main, first = signals[0], scheme.arrays[0]
        self.is_long = any(signal.samples and signal.samples.is_long for signal in signals)
        self._scheme, self._rate_hz, self._clock = scheme, main.rate_hz, clock
        self._size = block_samples(first.limits, main.num_leads)
        self._cutters = [
            _Cutter(array, signal, self._ratio(array, signal, main))
            for array, signal in zip(scheme.arrays, signals, strict=True)
        ]
        gaps = main.gaps if scheme.has_counter else []
        for cutter in self._cutters[1:]:
            gaps = list(_overlaps(gaps, cutter.gaps_in(main.num_samples)))
        self._runs = list(self._split(gaps, main.num_samples))
        counts = (-((run.start - run.stop) // self._size) for run in self._runs)
        self._firsts = list(itertools.accumulate(counts, initial=0))
        super().__init__(self._firsts[-1], self._block)

    def _ratio(self, array: SampleArray, signal: Signal, main: Signal) -> Fraction:
        return Fraction(array.limits.rate_share or signal.rate_hz / main.rate_hz).limit_denominator(1 << 20)

    def _jump_limits(self) -> tuple[float, float]:
        """Return the samples that a jump must exceed to be seen, and the most that it can be sure to span."""
        scheme, size = self._scheme, self._size
        if scheme.times and not scheme.starts:
            least = scheme.tolerance_for(size / self._rate_hz) + scheme.times.step * scheme.times.is_whole
            return least * self._rate_hz, (
                scheme.times.period / 2 or math.inf
            ) * self._rate_hz - least * self._rate_hz - size
        periods = [
            counter.period * unit
            for counter, unit in ((scheme.starts, 1), (scheme.numbers, size), (scheme.times, self._rate_hz))
            if counter
        ]
        return 0, min((period / 2 for period in periods if period), default=math.inf) - size

    def _split(self, gaps: list[Stretch], length: int) -> Iterator[_Run]:
        """The first and the last sample are written even if they are missing, to keep the length."""
        scheme, size, (least, most) = self._scheme, self._size, self._jump_limits()
        is_exact = bool(scheme.starts or scheme.times)
        is_free = not (scheme.is_filled or scheme.arrays[0].frame_samples > 1)
        at = number = 0
        for start, stop in gaps:
            while True:
                end = max(start, at + 1)
                if not (scheme.lengths or (is_free and is_exact)):
                    end += (at - end) % size
                jump = int(min(min(stop, length - 1) - end, most))
                jump -= 0 if is_exact else jump % size
                if jump <= least:
                    break
                yield _Run(at, end, number)
                number += -((at - end) // size) + (0 if jump % size else jump // size)
                at = end + jump
        if length:
            yield _Run(at, length, number)

    def _block(self, index: int) -> Block:
        scheme, at = self._scheme, bisect.bisect_right(self._firsts, index) - 1
        run, within = self._runs[at], index - self._firsts[at]
        start = run.start + within * self._size
        stop = min(start + self._size, run.stop)
        values: dict[str, Any] = {"length": stop - start}
        if scheme.numbers:
            values["number"] = scheme.numbers.written(run.first_number + within)
        if scheme.starts:
            values["start"] = scheme.starts.written(start)
        if self._clock:
            values["moment"] = self._clock.after(start / self._rate_hz)
        elif scheme.times:
            values["time_s"] = scheme.times.written(start / self._rate_hz)
        frame = scheme.arrays[0].frame_samples or 1
        size = self._size if scheme.is_filled else stop - start + (start - stop) % frame
        parts: list[dict[str, Any]] = [
            {} for _ in range(size // frame if scheme.arrays[0].frame_samples else 0)
        ]
        for cutter in self._cutters:
            array, ratio = cutter.array, cutter.ratio
            first, last = scaled_up(start, ratio), scaled_up(stop, ratio)
            is_paced = cutter is self._cutters[0] or array.limits.rate_share
            own = scaled_up(size, ratio) if is_paced else last - first
            frames = cutter.frames(first, last, own)
            if array.frame_samples:
                for part, piece in zip(
                    parts, frames.reshape(len(parts), array.frame_samples, -1), strict=True
                ):
                    part[array.signal] = piece.T if array.time_axis else piece
            else:
                values[array.signal] = frames.T if array.time_axis else frames
        return Block(**values, parts=[Block(**part) for part in parts])


def cut(scheme: Scheme, *signals: Signal, clock: Clock | None = None) -> list[Block]:
    """Return the blocks of fitted signals that are in the scheme's order. Each is made when it is needed."""
    return cast(list[Block], _Cut(scheme, signals, clock))


def items_of(convert: Callable[[int, Block], T], blocks: Sequence[Block]) -> list[T]:
    """Return the items of a tree's list. Those of a long recording are made while the file is written."""
    if isinstance(blocks, _Cut) and blocks.is_long:
        return cast(list[T], BlockList(len(blocks), lambda index: convert(index, blocks.make(index))))
    return list(itertools.starmap(convert, enumerate(blocks)))
