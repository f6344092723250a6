"""This module matches paths against the patterns that a spec lists under `structure` and `depends_on`."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Sequence

Step = tuple[str, ...]
"""These are the names of one step of a path. A DICOM element has its keyword and its tag."""


class PathPattern:
    """A pattern has steps with the wildcards of file names. It starts anywhere, or after a `/` at the top."""

    def __init__(self, text: str, separator: str) -> None:
        self._is_anchored = text.startswith("/")
        self.texts = text.removeprefix("/").split(separator)
        self._steps = [re.compile(fnmatch.translate(step)) for step in self.texts]

    def ends(self, path: Sequence[Step]) -> bool:
        """Say whether the path ends in these steps."""
        extra = len(path) - len(self._steps)
        if extra < 0 or (extra and self._is_anchored):
            return False
        return all(any(map(step.match, names)) for step, names in zip(self._steps, path[extra:], strict=True))
