"""This module reads and writes samples that are a JSON array of numbers, or an array of such arrays."""

from __future__ import annotations

import itertools
import json
from collections.abc import Hashable
from typing import Any

from ecgc.wire.arrays import number_text
from ecgc.wire.arrays.array_types import ArrayType, Shape
from ecgc.wire.documents.arrays import Coded
from ecgc.wire.documents.syntax import Document
from ecgc.wire.json_text import Unquoted


class NumberArray(Coded):
    """The numbers are also read from one flat array whatever their shape, and from one text."""

    def __init__(self, type: ArrayType, shape: Shape = (None,), *, nested: bool = False) -> None:
        """With `nested`, each row is written as an array of its own."""
        super().__init__(type, shape)
        self.nested = nested

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        if not node.is_array:
            return super().read(document, node, attribute)
        cells, shape = node.value, self.shape
        if len(shape) == 2 and set(map(type, cells)) == {list}:
            widths = set(map(len, cells))
            if len(widths) > 1 or shape[1] not in (None, *widths):
                expected = "the same number of" if shape[1] is None else shape[1]
                found = " or ".join(map(str, sorted(widths)[:3]))
                raise ValueError(f"expected {expected} values in each inner array, found {found}")
            cells, shape = list(itertools.chain.from_iterable(cells)), (shape[0], widths.pop())
        return self.type.of_cells(cells, shape)

    def spell(self, value: Any) -> str:
        values, word = self.type.stored(self.shaped(value)), next(iter(self.type.words), "null")
        cells = number_text.spelled(values, word if word == "null" else json.dumps(word))
        if self.nested and cells:
            return Unquoted(f"[[{number_text.joined(cells, (',', '],['), values.shape[-1])}]]")
        return Unquoted(f"[{','.join(cells)}]")
