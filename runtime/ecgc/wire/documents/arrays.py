"""This module reads and writes the members of a document that have a coding or a shape."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.arrays import number_text
from ecgc.wire.arrays.array_types import (
    ArrayType,
    ChosenType,
    Shape,
    UnknownType,
    as_single,
    check_shape,
    number_of,
    shaped_if_empty,
)
from ecgc.wire.binding.values import AbsentError
from ecgc.wire.blobs import Blob
from ecgc.wire.documents.scalars import Scalar
from ecgc.wire.documents.syntax import Document


class Coded(Scalar):
    """An array of any type and shape. With the shape () it is a single number."""

    def __init__(self, type: ArrayType, shape: Shape = (None,)) -> None:
        self.type, self.shape = type, shape
        self.is_signal = bool(shape)

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        kind = self.type
        if isinstance(kind, UnknownType):
            raise ValueError(kind.reason)
        if kind.coding is not None and not kind.encoding:
            raw = document.binary(node)
        elif (text := document.text(node, attribute)) and kind.is_bare_text:
            return kind.parse(text, self.shape)
        else:
            raw = text.encode() if text else None
        if raw:
            array = kind.decode(raw, self.shape)
            return array if self.shape else number_of(array)
        return None if attribute or not self.shape else kind.empty(self.shape)

    def shaped(self, value: Any) -> NDArray[Any]:
        if isinstance(self.type, UnknownType):
            raise ValueError(self.type.reason)
        array = as_single(shaped_if_empty(value, self.type, self.shape), self.type)
        if array.ndim == 1 and len(self.shape) == 2:  # one of the rows of a signal
            array = array[:, None]
        check_shape(array, self.shape)
        return array

    def spell(self, value: Any) -> str | bytes:
        raw = self.type.encode(self.shaped(value))
        return raw.decode() if self.type.coding is None or self.type.encoding else raw


class Dependent(Scalar):
    """An array whose type or shape other members state."""

    is_signal = True

    def __init__(
        self,
        content: Callable[[Any, Any], Coded],
        *,
        followers: Mapping[str, int] | None = None,
        chooser: tuple[str, ChosenType] | None = None,
        uses_root: bool = False,
    ) -> None:
        """`content` is given the member's node and the root.

        A builder sets each of the `followers` to the length of a dimension, and the `chooser` to a type that
        holds the value.
        """
        self.content, self.followers, self.chooser = content, followers or {}, chooser
        self.uses_root = uses_root

    def for_node(self, node: Any, root: Any) -> Coded:
        try:
            return self.content(node, root)
        except (ValueError, TypeError, AbsentError) as error:
            reason = str(error) if type(error) is ValueError else "what states its shape is absent or zero"
            return Coded(UnknownType(reason))

    def spell(self, value: Any) -> str:
        raise TypeError("its type is not known without its node")


class PartialNode:
    """This stands for a node that is still being read. A member that it lacks is None."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def __getattr__(self, name: str) -> Any:
        return self._values.get(name)


def stated(size: int | None, name: str) -> int:
    """Return the length of a dimension, which the file must give."""
    if size is None:
        raise ValueError(f"its shape needs {name}, which is absent")
    return size


def with_followers(node: Any, members: Iterable[tuple[str, Dependent]]) -> Any:
    """Return a copy of a node in which the members that describe others agree with them."""
    twin = copy.copy(node)
    for name, content in members:
        if (value := getattr(node, name)) is None:
            continue
        for follower, axis in content.followers.items():
            setattr(twin, follower, (*np.shape(value), 1, 1)[axis])
        if content.chooser:
            chooser, types = content.chooser
            setattr(twin, chooser, types.code_for(getattr(twin, chooser), value))
    return twin


class Encoded(Scalar):
    """Bytes as base64 or hexadecimal digits, wherever text can stand."""

    is_signal = True

    def __init__(self, encoding: str, *, as_blob: bool = False) -> None:
        self.encoding, self.as_blob = encoding, as_blob

    def parse(self, text: str) -> bytes | Blob:
        raw = number_text.bytes_of(text, self.encoding)
        return Blob(raw) if self.as_blob else raw

    def spell(self, value: Any) -> str:
        return number_text.text_of(bytes(value), self.encoding)
