"""This module holds a record's annotations, in columns if need be: a Holter has a hundred thousand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ecgc.model.notes import Annotation
from ecgc.model.part import from_columns


class Annotations(Sequence[Annotation]):
    """An immutable sequence that equals the tuple of its items, which are made when they are first used."""

    __slots__ = ("_columns", "_made")

    def __init__(self, marks: Iterable[Annotation] = ()) -> None:
        self._made: tuple[Annotation, ...] | None = tuple(marks)
        self._columns: Mapping[str, Sequence[Any]] = {}

    @classmethod
    def _of_columns(cls, columns: Mapping[str, Sequence[Any]]) -> Annotations:
        self = cls()
        self._made, self._columns = None, columns
        return self

    @property
    def _items(self) -> tuple[Annotation, ...]:
        if self._made is None:
            self._made = from_columns(Annotation, **self._columns)
        return self._made

    def _column(self, name: str) -> Sequence[Any]:
        if not self._columns:
            return [getattr(mark, name) for mark in self._items]
        return self._columns.get(name) or [getattr(Annotation, name, None)] * len(self)

    @property
    def samples(self) -> NDArray[np.int64]:
        """Each one's `sample`, as an array."""
        return np.fromiter(self._column("sample"), np.int64, len(self))

    @property
    def labels(self) -> list[str | None]:
        """Each one's `label`."""
        return list(self._column("label"))

    def _near(self, start: int, stop: int) -> Iterable[Annotation]:
        """All that lie in a stretch of the rhythm or on another waveform, without making the rest."""
        if self._made is not None or any(self._columns.get("waveform", ())):
            return self._items
        ends = self._column("stop")
        rows = [n for n, at in enumerate(self._columns["sample"]) if at < stop and (at >= start or ends[n])]
        return from_columns(Annotation, **{name: [c[n] for n in rows] for name, c in self._columns.items()})

    def __len__(self) -> int:
        return len(self._columns["sample"] if self._made is None else self._made)

    @overload
    def __getitem__(self, index: int) -> Annotation: ...
    @overload
    def __getitem__(self, index: slice) -> Annotations: ...
    def __getitem__(self, index: int | slice) -> Annotation | Annotations:
        return Annotations(self._items[index]) if isinstance(index, slice) else self._items[index]

    def __iter__(self) -> Iterator[Annotation]:
        return iter(self._items)

    def __add__(self, other: Iterable[Annotation]) -> Annotations:
        return Annotations((*self, *other))

    def __radd__(self, other: Iterable[Annotation]) -> Annotations:
        return Annotations((*other, *self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Annotations | tuple | list):
            return NotImplemented
        return len(self) == len(other) and self._items == tuple(other)

    def __hash__(self) -> int:
        return hash(self._items)

    def __reduce__(self) -> tuple[Any, ...]:
        return (Annotations._of_columns, (self._columns,)) if self._columns else (Annotations, (self._items,))

    def __repr__(self) -> str:
        return repr(self._items)


def annotations_from(**columns: Sequence[Any]) -> Annotations:
    """Each column has one field of every annotation."""
    return Annotations._of_columns(columns)
