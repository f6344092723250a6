"""This module works out where on the time axis each block lies, from its number, its start or its time.

A scan goes through all headers once, a batch at a time, and remembers only where each batch starts. For a
window of a long file, a counter that plainly ascends is searched by bisection instead.
"""

from __future__ import annotations

import bisect
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ecgc.model import EcgError
from ecgc.model.limits import check_span, limits
from ecgc.wire.blockwise.fixed import LEFT_OUT, PROBES
from ecgc.wire.blockwise.scheme import Counter
from ecgc.wire.blockwise.sources import Floats, Headers, Indexes, Source
from ecgc.wire.deferred import ScanNeededError

Report = Callable[[int, Counter, str], None]
"""It is told of a flaw in one counter of the block with this number."""

_MIN_BISECTED_PERIOD = 1 << 24
"""A counter with fewer values could have wrapped around in a gap without any sign of it."""


class Placement(NamedTuple):
    """Some blocks in ascending order, each with its first sample on the time axis and how many count."""

    indexes: Indexes
    positions: NDArray[np.int64]
    lengths: NDArray[np.int64]


class Timeline(Protocol):
    length: int
    stored_length: int
    """This leaves the gaps out."""
    last_size: int

    def placements(self, start: int, stop: int) -> Iterator[Placement]:
        """Yield at least the blocks that have samples in this stretch."""


class _Steps(NamedTuple):
    """What lies between each block and the one before it."""

    gaps: Floats
    doubled: NDArray[np.bool_]
    backward: dict[str, NDArray[np.bool_]]
    """For each counter, whether it goes back."""

    @property
    def irregular(self) -> NDArray[np.bool_]:
        return np.asarray(np.logical_or.reduce([self.gaps != 0, self.doubled, *self.backward.values()]))


def _unwrapped(differences: Floats, counter: Counter) -> Floats:
    """Take a counter to have wrapped around where that makes its step smaller."""
    period = counter.period
    return (differences + period / 2) % period - period / 2 if period else differences


def _beyond(values: Floats, expected: Floats, counter: Counter) -> Floats:
    """Return how much further each value is from the one before it than expected. NaN is where expected."""
    known = np.flatnonzero(np.isfinite(values))
    beyond, due = np.zeros(len(values)), np.concatenate(([0], np.cumsum(expected)))
    beyond[known[1:]] = _unwrapped(np.diff(values[known]) - np.diff(due[known]), counter)
    return beyond[1:]


def steps_between(source: Source, headers: Headers, lengths: NDArray[np.int64], rate_hz: float) -> _Steps:
    scheme, usual = source.scheme, source.usual_size(source.scheme.arrays[0])
    before, count = lengths[:-1].astype(np.float64), len(lengths) - 1
    gaps, doubled, backward = np.zeros(count), np.zeros(count, bool), {}
    if scheme.numbers and headers.numbers is not None:
        # An item of another kind, with no samples and no number, uses no number up.
        is_counted = np.isfinite(headers.numbers) | (headers.sizes > 0)
        skipped = _beyond(headers.numbers, is_counted[1:].astype(np.float64), scheme.numbers)
        gaps, doubled, backward["numbers"] = np.rint(skipped) * usual, skipped == -1, skipped < -1
    if scheme.starts and headers.starts is not None:
        gaps = np.rint(_beyond(headers.starts, before, scheme.starts))
        doubled = (gaps == -before) & (before > 0)
        backward["starts"] = (gaps < 0) & ~doubled
    if scheme.times and headers.times is not None:
        times = np.where(headers.sizes > 0, headers.times, np.nan)
        late = _beyond(times, before / rate_hz, scheme.times) * rate_hz
        tolerance, gaps = scheme.tolerance_for(usual / rate_hz) * rate_hz, np.maximum(gaps, 0)
        if not backward:
            doubled = (np.diff(times) == 0) & (late < -tolerance)
        is_later = (late > tolerance) & (np.abs(late - gaps) > tolerance)
        backward = {name: goes_back & ~is_later for name, goes_back in backward.items()}
        backward["times"], doubled = (late < -tolerance) & ~doubled, doubled & ~is_later
        # A gap is a number of whole blocks if it is as near to that as the other blocks are to their times.
        tick = scheme.times.step * rate_hz * scheme.times.is_whole
        jitter = np.abs(late[np.abs(late) <= tolerance]).max(initial=0)
        blocks = np.rint(late / max(usual, 1)) * usual
        is_whole = (np.abs(late - blocks) <= max(2 * jitter, tick / 2)) & (blocks > 0)
        gaps = np.where(is_later, np.where(is_whole, blocks, np.rint(late)), gaps)
    return _Steps(np.where(doubled, 0, np.maximum(gaps, 0)), doubled, backward)


def _valid_lengths(headers: Headers) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Return how many samples of each block count, and where the stated number is impossible."""
    if headers.lengths is None:
        return headers.sizes.copy(), np.zeros(len(headers.sizes), bool)
    stated = np.where(np.isnan(headers.lengths), headers.sizes, np.rint(headers.lengths))
    impossible = (stated < 0) | (stated > headers.sizes)
    return np.where(impossible, headers.sizes, stated).astype(np.int64), impossible


def used_count(source: Source, rate_hz: float) -> int:
    """Leave out the erased blocks at the end that no check has shown up, but whose headers make no sense."""
    count, stored = source.count, source.stored
    if stored and (first := max(stored.blank_from, 1)) < count:
        headers = source.headers(first - 1, first + 1)
        lengths, impossible = _valid_lengths(headers)
        if impossible[1] or steps_between(source, headers, lengths, rate_hz).irregular[0]:
            return first
        return first + 1 if source.scheme.has_counter else count
    while not stored and count and not source.headers(count - 1, count).sizes[0]:
        count -= 1
    return count


class _Carry(NamedTuple):
    """What a batch needs to know of those before it."""

    header: Headers | None
    length: int
    """These two are of the last block that was placed."""
    end: int
    unplaced: int
    """These samples are of the damaged blocks after it, whose headers were not believed."""


class Scan:
    """A timeline that has looked at every header."""

    def __init__(self, source: Source, count: int, rate_hz: float, report: Report) -> None:
        self._source, self._count, self._rate_hz = source, count, rate_hz
        self._carries = [_Carry(None, 0, 0, 0)]
        self._latest: tuple[int, Placement] | None = None
        self.stored_length = self.last_size = 0
        for batch in range(-(-count // max(source.batch, 1))):
            placement, carry = self._place(batch, report)
            self._carries.append(carry)
            self._latest, self.stored_length = (
                (batch, placement),
                self.stored_length + int(placement.lengths.sum()),
            )
            self.last_size = int(placement.lengths[-1]) if len(placement.lengths) else self.last_size
        self.length = self._carries[-1].end + self._carries[-1].unplaced
        self._ends = [carry.end for carry in self._carries[1:]]

    def placements(self, start: int, stop: int) -> Iterator[Placement]:
        for batch in range(bisect.bisect_right(self._ends, start), len(self._ends)):
            if self._carries[batch].end >= stop:
                break
            latest = self._latest
            if latest is None or latest[0] != batch:
                self._latest = latest = batch, self._place(batch, lambda *_: None)[0]
            yield latest[1]

    def _place(self, batch: int, report: Report) -> tuple[Placement, _Carry]:
        source, carry, first = self._source, self._carries[batch], batch * self._source.batch
        indexes = np.arange(first, min(first + source.batch, self._count))
        headers = source.headers(first, first + len(indexes))
        lengths, impossible = _valid_lengths(headers)
        # A damaged block may state any length, so it is taken to have been full.
        odd = np.flatnonzero((lengths != headers.sizes) | impossible)
        unsound = odd[source.damaged(indexes[odd])]
        lengths[unsound], impossible[unsound] = headers.sizes[unsound], False
        for at in np.flatnonzero(impossible).tolist() if source.scheme.lengths else ():
            assert source.scheme.lengths
            assert headers.lengths is not None
            reason = (
                f"says {headers.lengths[at]:g} samples, but the block has {headers.sizes[at]}; all were read"
            )
            report(first + at, source.scheme.lengths, reason)
        kept, steps = self._believed(indexes, headers, lengths, carry)
        if not len(kept):
            return Placement(kept, lengths[kept], lengths[kept]), carry._replace(
                unplaced=carry.unplaced + int(lengths.sum())
            )
        self._report(indexes[kept], steps, report)
        counted = np.where(steps.doubled, 0, lengths[kept])
        start = carry.end if carry.header else carry.unplaced + int(lengths[: kept[0]].sum())
        with np.errstate(over="ignore", invalid="ignore"):
            self._check_span(start + np.cumsum(steps.gaps + counted), indexes[kept])
        ends = start + np.cumsum(steps.gaps.astype(np.int64) + counted)
        last = int(kept[-1])
        after = _Carry(
            headers.picked([last]), int(lengths[last]), int(ends[-1]), int(lengths[last + 1 :].sum())
        )
        used = counted > 0
        return Placement(indexes[kept][used], (ends - counted)[used], counted[used]), after

    def _believed(
        self, indexes: Indexes, headers: Headers, lengths: NDArray[np.int64], carry: _Carry
    ) -> tuple[Indexes, _Steps]:
        """Return the blocks whose headers count, and the step to each. Only a sound one can jump."""
        kept = np.arange(len(indexes))
        if carry.header is None and self._source.scheme.has_counter:
            sound = (at for at in range(len(kept)) if not self._source.damaged(indexes[at : at + 1])[0])
            kept = kept[next(sound, len(kept)) :]
        while True:
            steps = self._steps(headers.picked(kept), lengths[kept], carry)
            jumps = np.flatnonzero(steps.irregular)
            if not len(unsound := jumps[self._source.damaged(indexes[kept[jumps]])]):
                return kept, steps
            kept = np.delete(kept, unsound)

    def _steps(self, headers: Headers, lengths: NDArray[np.int64], carry: _Carry) -> _Steps:
        if carry.header is None:  # the first block follows one that is empty and says nothing
            nothing: list[Any] = [None if each is None else np.full(1, np.nan) for each in headers[1:]]
            before = Headers(np.zeros(1, np.int64), *nothing)
        else:
            before = carry.header
        columns: list[Any] = [
            None if a is None or b is None else np.concatenate((a, b))
            for a, b in zip(before, headers, strict=True)
        ]
        with np.errstate(over="ignore", invalid="ignore"):
            return steps_between(
                self._source, Headers(*columns), np.append(carry.length, lengths), self._rate_hz
            )

    def _report(self, indexes: Indexes, steps: _Steps, report: Report) -> None:
        scheme = self._source.scheme
        counter = scheme.starts or scheme.numbers or scheme.times
        flawed = np.logical_or.reduce([steps.doubled, *steps.backward.values()])
        for at in np.flatnonzero(flawed).tolist() if counter else ():
            assert counter
            name = next((name for name, goes_back in steps.backward.items() if goes_back[at]), None)
            if name is None:
                report(int(indexes[at]), counter, f"is the same as in the block before; {LEFT_OUT}")
            else:
                reason = "goes back; the block was placed after the one before it, so later times may be off"
                report(int(indexes[at]), getattr(scheme, name), reason)

    def _check_span(self, ends: Floats, indexes: Indexes) -> None:
        if len(beyond := np.flatnonzero(~(ends <= limits.span_samples))):
            index, stored = int(indexes[beyond[0]]), self._source.stored
            try:
                check_span(int(min(np.nan_to_num(ends[beyond[0]], nan=np.inf), 1e30)))
            except EcgError as error:
                error.path = f"{self._source.scheme.path}[{index}]"
                error.offset = stored.offset_of(index) if stored else None
                raise


class Bisection:
    """A timeline of full blocks in which each lies where its own counter says, measured from the first."""

    def __init__(self, source: Source, count: int) -> None:
        scheme = source.scheme
        self._source, self._count, self._counter = source, count, scheme.starts or scheme.numbers
        self.last_size = source.usual_size(scheme.arrays[0])
        self._origin = float(self._counts(0, 1)[0]) if self._counter else 0
        self.stored_length = count * self.last_size
        self.length = int(self._positions(count - 1, count)[0]) + self.last_size

    @classmethod
    def of(cls, source: Source, count: int) -> Bisection | None:
        """Return None unless the blocks have no counter, or one that ascends as far as some of them tell."""
        scheme, counter = source.scheme, source.scheme.starts or source.scheme.numbers
        if (
            scheme.times
            or (counter and counter.absent)
            or scheme.lengths
            or (counter and 0 < counter.period / counter.step < _MIN_BISECTED_PERIOD)
        ):
            return None
        if not count or (
            counter and source.damaged(np.array([0])).any() | source.damaged(np.array([count - 1])).any()
        ):
            return None
        found = cls(source, count)
        probes = sorted({*range(0, count, count // PROBES + 1), count - 1}) if counter else []
        lags = [int(found._positions(index, index + 1)[0]) - index * found.last_size for index in probes]
        return found if lags == sorted(lags) and found.length <= limits.span_samples else None

    def _counts(self, first: int, last: int) -> Floats:
        headers = self._source.headers(first, last)
        values = headers.numbers if headers.starts is None else headers.starts
        assert values is not None
        return values

    def _positions(self, first: int, last: int) -> NDArray[np.int64]:
        if self._counter is None:
            return np.arange(first, last) * self.last_size
        counts = self._counts(first, last) - self._origin
        if period := self._counter.period:
            counts = np.where(counts % period < period / 2, counts % period, -1)
        positions = counts * (1 if self._source.scheme.starts else self.last_size)
        return np.asarray(np.rint(np.nan_to_num(positions, nan=-1).clip(-1, 1 << 60)), np.int64)

    def _first_from(self, position: int) -> int:
        """Return the first block that starts at this position or later."""
        return bisect.bisect_left(
            range(self._count), position, key=lambda n: int(self._positions(n, n + 1)[0])
        )

    def placements(self, start: int, stop: int) -> Iterator[Placement]:
        # The neighbours are looked at too: if they are sound and in order, the search was not misled.
        first = max(self._first_from(start - self.last_size + 1) - 1, 0)
        last = min(self._first_from(stop) + 1, self._count)
        for at in range(first, max(last, first + 1), self._source.batch):
            low, high = max(at - 1, 0), min(at + self._source.batch + 1, last + 1, self._count)
            positions = self._positions(low, high)
            steps = np.diff(positions)
            jumps = low + np.flatnonzero(steps != self.last_size)
            suspects = np.union1d(jumps, jumps + 1)
            if last < first or (steps < self.last_size).any() or self._source.damaged(suspects).any():
                raise ScanNeededError(
                    "the blocks here are damaged or out of order; read the file without a window",
                    path=f"{self._source.scheme.path}[{at}]",
                )
            indexes = np.arange(at, min(at + self._source.batch, last))
            yield Placement(indexes, positions[indexes - low], np.full(len(indexes), self.last_size))
