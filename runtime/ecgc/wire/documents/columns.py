"""This module reads and spells samples of which each has a node of its own, as in `[{"v": 1}, {"v": 2}]`."""

from __future__ import annotations

from typing import Any

from ecgc.wire.arrays import number_text
from ecgc.wire.documents.arrays import Coded
from ecgc.wire.documents.paths import Path
from ecgc.wire.documents.scalars import Scalar
from ecgc.wire.documents.syntax import Document
from ecgc.wire.json_text import Unquoted


class Column(Scalar):
    """One number in each of the nodes that a path repeats. A node without one has a missing sample."""

    is_signal = True

    def __init__(self, array: Coded) -> None:
        self.array = array

    def gathered(self, document: Document, node: Any, path: Path) -> Any:
        """Return the array of all the numbers at a path, or None if it has no nodes."""
        cells = next(filter(None, (document.cells(node, *each.split()) for each in path.alternatives)), None)
        return cells and self.array.type.of_cells(cells, self.array.shape)

    def texts(self, value: Any) -> list[str | None]:
        """Return the text of each sample, or None for a missing one that has no word."""
        kind = self.array.type
        cells = number_text.spelled(kind.stored(self.array.shaped(value)), next(iter(kind.words), None))
        return [None if cell == "null" else cell if cell in kind.words else Unquoted(cell) for cell in cells]

    def spell(self, value: Any) -> str:
        raise TypeError("each of its numbers has a node of its own")
