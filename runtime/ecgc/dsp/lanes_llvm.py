"""This module builds the operations of `lanes` from LLVM's vector instructions, through numba's internals.

LLVM splits the vectors to suit any processor. numba's cache misses a change here: delete `__pycache__`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import extending
from numba.core import cgutils, types

_numba: Any = extending


class _Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element, self.count = element, 512 // element.bitwidth
        cast(Any, super()).__init__(f"Vector({element})")


def _model(manager: Any, vector: _Vector) -> Any:
    element = manager.lookup(vector.element).get_value_type()
    return _numba.models.PrimitiveModel(manager, vector, ir.VectorType(element, vector.count))


_numba.register_model(_Vector)(_model)


def _intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], _numba.intrinsic(function))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: _Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), context.get_value_type(vector).as_pointer())


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


@_intrinsic
def load(typer: Any, array: Any, index: Any) -> Any:
    """Return the vector that starts at this flat index of a C-contiguous array."""
    vector = _Vector(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, vector), align=1)

    return vector(array, types.intp), generate


@_intrinsic
def store(typer: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, vector), align=1)

    return types.none(array, types.intp, _Vector(array.dtype)), generate


@_intrinsic
def splat(typer: Any, value: Any) -> Any:
    """Return a vector with this value in every lane."""
    vector = _Vector(value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(context.get_value_type(vector)(None), arguments[0], ir.IntType(32)(0))
        return _shuffled(builder, first, [0] * vector.count)

    return vector(value), generate


@_intrinsic
def fma(typer: Any, one: Any, other: Any, addend: Any) -> Any:
    """Return one times the other, plus the addend."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = arguments[0].type, f"llvm.fmuladd.v{one.count}f{one.element.bitwidth}"
        function = cast(Any, cgutils).get_or_insert_function(
            builder.module, ir.FunctionType(kind, [kind] * 3), name
        )
        return builder.call(function, arguments)

    return one(one, one, one), generate


@_intrinsic
def times(typer: Any, one: Any, other: Any) -> Any:
    return one(one, one), lambda context, builder, signature, arguments: builder.fmul(*arguments)


@_intrinsic
def minus(typer: Any, one: Any, other: Any) -> Any:
    return one(one, one), lambda context, builder, signature, arguments: builder.fsub(*arguments)


@_intrinsic
def larger(typer: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return one(one, one), generate


@_intrinsic
def total(typer: Any, vector: Any) -> Any:
    """Return the sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rest, count = arguments[0], vector.count
        while count := count // 2:
            halves = (_shuffled(builder, rest, list(range(at, at + count))) for at in (0, count))
            rest = builder.fadd(*halves)
        return builder.extract_element(rest, ir.IntType(32)(0))

    return vector.element(vector), generate
