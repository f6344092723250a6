"""This module holds the base classes of generated parse trees."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sized
from dataclasses import dataclass, field, fields
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ecgc.model import Flaw, ReadError

T = TypeVar("T")
Array = NDArray[Any]

_MAX_VISITED_BLOCKS = 1000


@dataclass(repr=False, eq=False)
class Node:
    """Equality that copes with arrays, and a repr. Sharing them makes a generated module quick to import."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(same(getattr(self, f.name), getattr(other, f.name)) for f in fields(self) if f.compare)

    def __repr__(self) -> str:
        shown = (f"{f.name}={getattr(self, f.name)!r}" for f in fields(self) if f.repr)
        return f"{type(self).__name__}({', '.join(shown)})"


def nodes_of(value: object) -> Iterator[Node]:
    """Yield a node and all below it."""
    if isinstance(value, Node):
        yield value
        for part in fields(value):
            yield from nodes_of(getattr(value, part.name))
    elif isinstance(value, list) and value and isinstance(value[0], Node):
        for item in value:
            yield from nodes_of(item)
    elif peek := getattr(value, "peek", None):  # blocks that stay in the file, of which the first will do
        for index in range(min(len(cast(Sized, value)), _MAX_VISITED_BLOCKS)):
            with contextlib.suppress(ReadError):
                yield from nodes_of(peek(index))


class _DamagedArray(np.ndarray[Any, Any]):
    """An array cannot be given an attribute, so its class marks it."""


def marked_damaged(item: T) -> T:
    """Mark an item of a list whose checksum or fixed contents are wrong, so that its samples are not used."""
    if isinstance(item, np.ndarray):
        return cast(T, item.view(_DamagedArray))
    if isinstance(item, Node):
        vars(item)["_is_damaged"] = True
    return item


def is_damaged(item: object) -> bool:
    return isinstance(item, _DamagedArray) or (isinstance(item, Node) and "_is_damaged" in vars(item))


def same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        if {one.ndim, other.ndim} == {1, 2} and one.size == len(one) and other.size == len(other):
            one, other = one.ravel(), other.ravel()  # a lead is the same as frames of one lead
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(same, one, other))
    return not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and bool(one == other)


@dataclass(repr=False, eq=False)
class Entry(Node, Generic[T]):
    """A keyed part of a file that has no field of its own."""

    key: Any
    """A number, or a text where the keys of a tag list are letters."""
    value: T


@dataclass(kw_only=True, repr=False, eq=False)
class Tree(Node):
    """The root of a parse tree."""

    warnings: tuple[Flaw, ...] = field(default=(), compare=False)

    def place_of(self, path: str) -> int | None:
        """Return the offset or line of a field, if the tree knows."""
        return None
