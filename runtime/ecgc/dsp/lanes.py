"""This module compiles the signal kernels with numba, and gives them vectors of 8 doubles or 16 singles.

Left to itself, LLVM vectorises neither a recursive filter nor a short dot product, so kernels spell out their
vector operations. Those come from `lanes_llvm`, which rests on numba's internals. With a numba that is newer
than it was tested with, or that cannot import it, they come from `lanes_plain`, which gives the same results
more slowly. Nothing here checks an index.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
Operation = Callable[..., Any]

DOUBLES, SINGLES = 8, 16

FIRST_UNTESTED_NUMBA = (0, 69)
"""This is also the upper bound on numba in pyproject.toml. Raise both together."""


def _implementation() -> ModuleType:
    if tuple(numba.version_info.short) < FIRST_UNTESTED_NUMBA:
        with contextlib.suppress(ImportError, AttributeError, TypeError):
            from ecgc.dsp import lanes_llvm

            return lanes_llvm
    from ecgc.dsp import lanes_plain

    return lanes_plain


IMPLEMENTATION = _implementation()

load: Operation = IMPLEMENTATION.load
store: Operation = IMPLEMENTATION.store
splat: Operation = IMPLEMENTATION.splat
fma: Operation = IMPLEMENTATION.fma
times: Operation = IMPLEMENTATION.times
minus: Operation = IMPLEMENTATION.minus
larger: Operation = IMPLEMENTATION.larger
total: Operation = IMPLEMENTATION.total


def kernel(function: F) -> F:
    """Compile a function on first use, keep the result on disk, and let other threads run meanwhile."""
    jit: Any = numba.njit
    # numba names the cache after the function, and would otherwise serve one implementation for the other.
    if IMPLEMENTATION.__name__.endswith("lanes_plain"):
        function.__qualname__ += ".lanes_plain"
    try:
        return cast(F, jit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # there is nowhere to keep a cache
        return cast(F, jit(nogil=True, error_model="numpy")(function))
