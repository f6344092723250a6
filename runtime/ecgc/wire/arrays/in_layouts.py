"""This module reads and writes a coded array as a field of a binary layout."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.model.progress import steps
from ecgc.model.samples import BLOCK_SAMPLES, LONG_SAMPLES, Counts, Rows, Samples, picked
from ecgc.wire.arrays.array_types import (
    ArrayType,
    Shape,
    as_single,
    check_shape,
    number_of,
    shaped_if_empty,
    sizes_of,
)
from ecgc.wire.binding.signals import Frames
from ecgc.wire.blobs import Blob, Chunk, made


class _MappedFrames(Frames):
    """The samples x leads of a long recording, which are decoded when they are asked for."""

    def __init__(self, kind: ArrayType, raw: Chunk, length: int, leads: int) -> None:
        assert kind.coding
        self.kind, self.stored = kind, Blob(raw)
        per_word, word_size = kind.coding.values, kind.coding.size

        def fetch(rows: Rows, start: int, stop: int) -> Counts:
            word, skipped = divmod(start * leads, per_word)
            octets = self.stored.read(word * word_size, -(-stop * leads // per_word) * word_size)
            values = kind.decode_rows(octets[None], skipped + (stop - start) * leads)[0, skipped:]
            return picked(values.reshape(-1, leads).T, rows)

        super().__init__(Samples.fetched(fetch, leads, length, kind.dtype))

    def __reduce__(self) -> tuple[Any, ...]:
        return _MappedFrames, (self.kind, bytes(self.stored), *self.shape)


def stored_size(kind: ArrayType, shape: Shape, remaining: int) -> int:
    """Return the bytes of an array that has no size of its own. An open dimension takes all that it can."""
    count = math.prod(sizes_of(shape, kind.count_in(remaining) if None in shape else 0))
    size = kind.size_of(count)
    assert size is not None
    return size


def decoded(kind: ArrayType, raw: memoryview, shape: Shape) -> Any:
    """Return an array, or for the shape () a number."""
    if kind.is_direct and len(shape) == 2 and kind.count_in(len(raw)) > LONG_SAMPLES:
        length, leads = sizes_of(shape, kind.count_in(len(raw)))
        if length > leads:
            return _MappedFrames(kind, raw, length, leads)
    array = kind.decode(raw, shape)
    return array if shape else number_of(array)


def encoded(kind: ArrayType, value: Any, shape: Shape) -> tuple[bytes | Blob, int]:
    """Return what is stored and its size. The frames of a long recording are made while they are written."""
    value = shaped_if_empty(value, kind, shape)
    check_shape(value, shape)
    if isinstance(value, _MappedFrames) and value.kind.description == kind.description:
        return value.stored, value.stored.size
    if not (isinstance(value, Frames) and kind.is_direct and kind.coding):
        raw = kind.encode(as_single(value, kind))
        return raw, len(raw)
    samples, per_word = value.samples, kind.coding.values

    def chunks() -> Iterator[Chunk]:
        step = per_word * max(BLOCK_SAMPLES // (per_word * len(samples)), 1)
        for start, stop in steps("writing", samples.length, step):
            frames: NDArray[Any] = np.ascontiguousarray(samples.read(start, stop).T)
            yield kind.encode(frames)

    return made(chunks, origin=None, is_long=True), kind.size_of(len(samples) * samples.length) or 0
