"""What the classes of parse trees are made from."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ecgc.model import Flaw

T = TypeVar("T")
Array = NDArray[Any]


def same_fields(node: Any, other: object) -> bool:
    """Equality for a node that holds arrays."""
    if type(node) is not type(other):
        return False
    return all(_same(getattr(node, f.name), getattr(other, f.name)) for f in fields(node) if f.compare)


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_same, one, other))
    return not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and bool(one == other)


@dataclass(slots=True)
class Entry(Generic[T]):
    """A keyed part of a file that has no field of its own."""

    key: int
    value: T


@dataclass(kw_only=True, slots=True, eq=False)
class Tree:
    """The root of a parse tree."""

    warnings: tuple[Flaw, ...] = field(default=(), compare=False)
