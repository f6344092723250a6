"""This module runs decoding loops in Python at first, and compiles them with numba once there is enough work.

Importing numba costs most of a second, which is forty times the decoding of one resting ECG. Where numba is
not installed, the loops stay interpreted.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

WAKE_AFTER_STEPS = 400_000
"""This is about six resting ECGs: a process that gets this far is reading a Holter or an archive."""


@cache
def _numba() -> Any:
    """Return numba, or None if it is not installed or refuses the installed numpy."""
    try:
        import numba
    except ImportError:
        return None
    return numba


class Kernel:
    """A function over one-dimensional arrays and integers. It must check its own indices: numba does not."""

    interpreted_steps = 0

    def __init__(self, function: Callable[..., int]) -> None:
        self._function = function
        self._compiled: Callable[..., int] | None = None

    @staticmethod
    def awake() -> bool:
        """Say whether kernels run compiled by now."""
        is_worth_it = Kernel.interpreted_steps > WAKE_AFTER_STEPS or "numba" in sys.modules
        return is_worth_it and _numba() is not None

    def run(self, steps: int, *arguments: Any) -> int:
        """Call the kernel, which is about to do so many steps."""
        Kernel.interpreted_steps += steps
        return self.compiled(*arguments) if Kernel.awake() else self.interpreted(*arguments)

    def interpreted(self, *arguments: Any) -> int:
        """Call the kernel as plain Python."""
        # A memoryview yields Python integers, which are several times quicker than numpy's scalars.
        return self._function(*(a.data if isinstance(a, np.ndarray) else a for a in arguments))

    def compiled(self, *arguments: Any) -> int:
        """Call the kernel as numba compiles it. numba must be installed."""
        if self._compiled is None:
            function = self._function
            # numba imports the module that its cache names. With that name in the cache's own, a standalone
            # package that is renamed or moved gets a new cache.
            function.__qualname__ = f"{function.__module__}.{function.__name__}"
            try:
                self._compiled = _numba().njit(cache=True, nogil=True)(function)
            except RuntimeError:  # there is nowhere to keep a cache
                self._compiled = _numba().njit(nogil=True)(function)
        return self._compiled(*arguments)
