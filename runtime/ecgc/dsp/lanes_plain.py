"""This module builds the operations of `lanes` from ordinary arithmetic, through numba's public interface.

A vector is a tuple of numbers. Every lane is rounded as in `lanes_llvm`, and sums are taken in the same
order. numba's cache misses a change here: delete `__pycache__`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba import extending

Operation = Callable[..., Any]

_VECTOR_BITS = 512

_overload: Any = extending.overload


def _operation(parameters: str, body: Callable[[range], str], **options: object) -> Operation:
    """Return a function for kernels, whose `body` is written out for the lanes of its first argument's type.

    numba cannot build a tuple in a loop, and an array in its place would be allocated for every operation.
    """

    def operation(*_: object) -> None:
        raise NotImplementedError("only a compiled kernel can use vectors")

    def written_out(*types: Any) -> Operation:
        element = getattr(types[0], "dtype", types[0])
        namespace: dict[str, Operation] = {}
        exec(f"def function({parameters}): {body(range(_VECTOR_BITS // element.bitwidth))}", namespace)
        return namespace["function"]

    _overload(operation, jit_options=options, strict=False)(written_out)
    return operation


def _in_each_lane(parameters: str, lane: str, **options: object) -> Operation:
    """Return an operation that gives a vector. `lane` is the expression for its lane number `{n}`."""
    return _operation(
        parameters, lambda lanes: f"return {', '.join(lane.format(n=n) for n in lanes)}", **options
    )


def _sum(lanes: range) -> str:
    """Return the expression that adds a vector's upper half to its lower half, until one number is left."""
    return f"({_sum(lanes[::2])} + {_sum(lanes[1::2])})" if len(lanes) > 1 else f"vector[{lanes[0]}]"


load = _in_each_lane("array, index", "array.flat[index + {n}]")
store = _operation(
    "array, index, vector", lambda lanes: "; ".join(f"array.flat[index + {n}] = vector[{n}]" for n in lanes)
)
splat = _in_each_lane("value", "value")
# Like LLVM's fmuladd, "contract" fuses the product with the sum wherever the processor can. It does not if a
# kernel also takes the same product with `times`, so no kernel does that.
fma = _in_each_lane("one, other, addend", "one[{n}] * other[{n}] + addend[{n}]", fastmath={"contract"})
times = _in_each_lane("one, other", "one[{n}] * other[{n}]")
minus = _in_each_lane("one, other", "one[{n}] - other[{n}]")
larger = _in_each_lane("one, other", "one[{n}] if one[{n}] > other[{n}] else other[{n}]")
total = _operation("vector", lambda lanes: f"return {_sum(lanes)}")
