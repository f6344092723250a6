"""This module reads and writes samples that are a JSON array of numbers."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from ecgc.wire.documents.paths import Unquoted
from ecgc.wire.documents.scalars import Spelled
from ecgc.wire.documents.syntax import Document


class NumberArray(Spelled):
    """An array of whole numbers. The same numbers in one text are read too."""

    def read(self, document: Document, node: Any, attribute: Hashable) -> Any:
        if not node.is_array:
            return super().read(document, node, attribute)
        if set(map(type, node.value)) <= {int} and all(-1 << 31 <= n < 1 << 31 for n in node.value):
            return np.array(node.value, np.int32)
        raise ValueError("holds something that is not a whole number of 32 bits")

    def spell(self, value: Any) -> str:
        return Unquoted(f"[{super().spell(value)}]")
