"""Loops with one source that run interpreted at first, and compiled once there is enough work.

Waking numba costs most of a second, which is forty times the decoding of one resting ECG.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

WAKE_AFTER_STEPS = 400_000
"""About six resting ECGs: a process that gets this far is reading a Holter or an archive."""


class Kernel:
    """A function over one-dimensional arrays and integers. It must check its own indices: numba does not."""

    interpreted_steps = 0

    def __init__(self, function: Callable[..., int]) -> None:
        self._function = function
        self._compiled: Callable[..., int] | None = None

    @staticmethod
    def awake() -> bool:
        """Say whether kernels run compiled by now."""
        return Kernel.interpreted_steps > WAKE_AFTER_STEPS or "numba" in sys.modules

    def run(self, steps: int, *arguments: Any) -> int:
        """Call the kernel, which is about to do so many steps."""
        Kernel.interpreted_steps += steps
        return self.compiled(*arguments) if Kernel.awake() else self.interpreted(*arguments)

    def interpreted(self, *arguments: Any) -> int:
        # A memoryview yields Python integers, which are several times quicker than numpy's scalars.
        return self._function(*(a.data if isinstance(a, np.ndarray) else a for a in arguments))

    def compiled(self, *arguments: Any) -> int:
        if self._compiled is None:
            import numba

            try:
                self._compiled = numba.njit(cache=True, nogil=True)(self._function)
            except RuntimeError:  # nowhere to keep a cache
                self._compiled = numba.njit(nogil=True)(self._function)
        return self._compiled(*arguments)
