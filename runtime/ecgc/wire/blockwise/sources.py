"""This module fetches the headers and samples of neighbouring blocks as arrays.

Blocks of one layout are taken from the file many at a time. Any others are taken one by one, from the tree.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.wire.blockwise.fixed import BATCH_BYTES, FixedBlocks, Layout, StoredArray, without_indexes
from ecgc.wire.blockwise.moments import seconds_of
from ecgc.wire.blockwise.scheme import Block, Counter, SampleArray, Scheme

Indexes = NDArray[np.intp]
Floats = NDArray[np.float64]

_ITEMS_PER_BATCH = 2048


class Headers(NamedTuple):
    """Each array has an item for each block. A counter that the format lacks is None."""

    sizes: NDArray[np.int64]
    """How many samples of the first signal each block has room for."""
    numbers: Floats | None
    starts: Floats | None
    times: Floats | None
    lengths: Floats | None

    def picked(self, chosen: Any) -> Headers:
        return Headers(self.sizes[chosen], *(None if each is None else each[chosen] for each in self[1:]))


class Source(ABC):
    """The blocks of one list, as one scheme sees them."""

    def __init__(self, scheme: Scheme, count: int, stored: FixedBlocks | None) -> None:
        self.scheme, self.count, self.stored = scheme, count, stored
        self.batch = count
        """How many blocks are looked at together."""

    @abstractmethod
    def headers(self, first: int, last: int) -> Headers: ...

    @abstractmethod
    def samples(self, array: SampleArray, first: int, last: int) -> tuple[NDArray[Any], Indexes]:
        """Return the samples x leads of these blocks, and where each block starts and the last ends."""

    @abstractmethod
    def damaged(self, indexes: Indexes) -> NDArray[np.bool_]: ...

    @abstractmethod
    def usual_size(self, array: SampleArray) -> int:
        """Return how many samples a block that is missing is taken to have had."""

    @abstractmethod
    def example(self, array: SampleArray) -> NDArray[Any] | None:
        """Return an array with the leads and the type that all blocks have."""


class StridedSource(Source):
    """Blocks of one layout, whose fields are columns of the file."""

    stored: FixedBlocks

    def __init__(self, scheme: Scheme, stored: FixedBlocks, layout: Layout) -> None:
        super().__init__(scheme, stored.erased_from, stored)
        self.batch, self._layout = max(min(BATCH_BYTES // stored.size, 1 << 16), 1), layout
        self._pieces = {
            array.signal: [each for each in layout.arrays if without_indexes(each.path) == array.path]
            for array in scheme.arrays
        }

    @property
    def is_possible(self) -> bool:
        """Every field that is needed can be decoded for many blocks at once."""
        pieces = self._pieces.values()
        return all(
            own and all(each.type.is_direct and len(each.shape) == 2 for each in own) for own in pieces
        ) and all(
            counter is None or (counter.type and counter.path in self._layout.fields)
            for counter in self.scheme[2:6]
        )

    def headers(self, first: int, last: int) -> Headers:
        rows, scheme = self.stored.rows(first, last), self.scheme

        def column(counter: Counter | None) -> Floats | None:
            if counter is None or counter.type is None:
                return None
            raw = np.ascontiguousarray(rows[:, self._layout.fields[counter.path]])
            with np.errstate(invalid="ignore"):
                stored = counter.type.decode_rows(raw, 1)[:, 0].astype(np.float64)
                return np.where(
                    np.isin(stored, counter.absent), np.nan, (stored + counter.add) * counter.step
                )

        sizes = np.full(len(rows), self.usual_size(scheme.arrays[0]))
        return Headers(sizes, *map(column, (scheme.numbers, scheme.starts, scheme.times, scheme.lengths)))

    def samples(self, array: SampleArray, first: int, last: int) -> tuple[NDArray[Any], Indexes]:
        rows = self.stored.rows(first, last)
        pieces = [_decoded(rows, piece, array.time_axis) for piece in self._pieces[array.signal]]
        frames = np.concatenate(pieces, 1) if pieces[1:] else pieces[0]
        return frames.reshape(len(rows) * frames.shape[1], frames.shape[2]), np.arange(
            len(rows) + 1
        ) * frames.shape[1]

    def damaged(self, indexes: Indexes) -> NDArray[np.bool_]:
        return self.stored.damaged(indexes)

    def usual_size(self, array: SampleArray) -> int:
        return sum(piece.shape[array.time_axis] for piece in self._pieces[array.signal])

    def example(self, array: SampleArray) -> NDArray[Any]:
        return self.samples(array, 0, 1)[0]


def _decoded(rows: NDArray[np.uint8], piece: StoredArray, time_axis: int) -> NDArray[Any]:
    """Return blocks x samples x leads."""
    raw = np.ascontiguousarray(rows[:, piece.offset : piece.offset + piece.size])
    values = piece.type.decode_rows(raw, math.prod(piece.shape)).reshape(len(rows), *piece.shape)
    return values.transpose(0, 2, 1) if time_axis else values


class ItemSource(Source):
    """Blocks that are items of a tree. Those of a long list are made anew for each batch."""

    def __init__(
        self,
        scheme: Scheme,
        count: int,
        block: Callable[[int], Block | None],
        stored: FixedBlocks | None,
        *,
        long: bool,
    ) -> None:
        """`block` gives None for one that cannot be read, and sets `is_damaged` in one that is unsound."""
        super().__init__(scheme, count, stored)
        self._block, self._is_long = block, long
        self.batch = _ITEMS_PER_BATCH if long else count
        self._held: dict[int, Block | None] = {}

    def blocks(self, first: int, last: int) -> list[Block | None]:
        if self._is_long and len(self._held) > 2 * _ITEMS_PER_BATCH:
            self._held = {index: self._held[index] for index in range(first, last) if index in self._held}
        held = self._held
        return [held[n] if n in held else held.setdefault(n, self._block(n)) for n in range(first, last)]

    def frames(self, block: Block | None, array: SampleArray) -> NDArray[Any] | None:
        """Return the samples x leads of one block, if it has any."""
        values = vars(block) if block else {}
        if "parts" in values and array.frame_samples:
            pieces = [
                frames for part in values["parts"] or () if (frames := self.frames(part, array)) is not None
            ]
            return _joined(pieces, self.scheme.path) if pieces else None
        if (found := values.get(array.signal)) is None or not np.size(found):
            return None
        return np.asarray(found).T if array.time_axis else np.asarray(found)

    def sizes(self, array: SampleArray, blocks: Sequence[Block | None]) -> NDArray[np.int64]:
        frames = (self.frames(block, array) for block in blocks)
        return np.array([0 if each is None else len(each) for each in frames], np.int64)

    def headers(self, first: int, last: int) -> Headers:
        blocks, scheme = self.blocks(first, last), self.scheme
        sizes = self.sizes(scheme.arrays[0], blocks)
        sizes[[block is None for block in blocks]] = self.usual_size(scheme.arrays[0])

        def column(counter: Counter | None, name: str) -> Floats | None:
            found = (vars(block) if block else {} for block in blocks)
            values = [
                seconds_of(v["moment"]) if name == "time_s" and "moment" in v else v.get(name) for v in found
            ]
            return np.array(values, np.float64) if counter else None

        names = ("number", "start", "time_s", "length")
        return Headers(
            sizes, *map(column, (scheme.numbers, scheme.starts, scheme.times, scheme.lengths), names)
        )

    def samples(self, array: SampleArray, first: int, last: int) -> tuple[NDArray[Any], Indexes]:
        blocks = [block if _is_sound(block) else None for block in self.blocks(first, last)]
        pieces = [frames for block in blocks if (frames := self.frames(block, array)) is not None]
        example = self.example(array)
        assert example is not None
        return _joined([example[:0], *pieces], self.scheme.path), np.cumsum([0, *self.sizes(array, blocks)])

    def damaged(self, indexes: Indexes) -> NDArray[np.bool_]:
        found = [not _is_sound(self.blocks(index, index + 1)[0]) for index in indexes.tolist()]
        if self.stored and self._is_long:
            self.stored.damaged(indexes[indexes < self.stored.count])  # this reports their flaws
        return np.array(found, bool)

    @cached_property
    def _first_arrays(self) -> dict[str, list[NDArray[Any]]]:
        """The arrays of the first batch in which the first signal has any."""
        found: dict[str, list[NDArray[Any]]] = {array.signal: [] for array in self.scheme.arrays}
        for first in range(0, self.count, max(self.batch, 1)):
            for block in filter(_is_sound, self.blocks(first, min(first + self.batch, self.count))):
                for array in self.scheme.arrays:
                    found[array.signal] += [each for each in [self.frames(block, array)] if each is not None]
            if found[self.scheme.arrays[0].signal]:
                break
        return found

    @cached_property
    def _usual_sizes(self) -> dict[str, int]:
        # The last block is often shorter, so it counts only if it is alone.
        sizes = {name: sorted(map(len, own[:-1] or own)) for name, own in self._first_arrays.items()}
        return {name: own[len(own) // 2] if own else 0 for name, own in sizes.items()}

    @cached_property
    def _examples(self) -> dict[str, NDArray[Any]]:
        arrays = self._first_arrays.items()
        return {
            name: own[0].astype(np.result_type(*{each.dtype for each in own})) for name, own in arrays if own
        }

    def usual_size(self, array: SampleArray) -> int:
        return self._usual_sizes[array.signal]

    def example(self, array: SampleArray) -> NDArray[Any] | None:
        return self._examples.get(array.signal)


def _is_sound(block: Block | None) -> bool:
    return block is not None and "is_damaged" not in vars(block)


def _joined(pieces: list[NDArray[Any]], path: str) -> NDArray[Any]:
    if len(leads := {piece.shape[1] for piece in pieces}) > 1:
        raise ReadError(
            f"the blocks differ in their number of leads: {min(leads)} and {max(leads)}", path=path
        )
    return np.concatenate(pieces)
