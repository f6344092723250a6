"""This module renders the conversion steps that both directions of a binding and the strategies share."""

from __future__ import annotations

from fractions import Fraction

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, call, literal
from ecgc_compiler.backends.expressions import Renderer, absent_part, without_quirks
from ecgc_compiler.ir.binding import Affine, Call
from ecgc_compiler.ir.types import Maybe


def _plus(code: Code, amount: int) -> Code:
    return (
        code.then(f"{code.at(py.SUM)} {'+' if amount > 0 else '-'} {abs(amount)}", py.SUM) if amount else code
    )


def _times(code: Code, factor: Fraction) -> Code:
    # Dividing last keeps a decimal such as 4.878 as near to true as a float can be.
    if factor.numerator != 1:
        code = code.then(f"{code.at(py.PRODUCT)} * {factor.numerator}", py.PRODUCT)
    return (
        code.then(f"{code.at(py.PRODUCT)} / {factor.denominator}", py.PRODUCT)
        if factor.denominator > 1
        else code
    )


def _over(factor: Fraction, code: Code) -> Code:
    top = str(factor.numerator) if factor.denominator == 1 else f"{factor.numerator} / {factor.denominator}"
    return code.then(f"{top} / wire.divisor({code.text})", py.PRODUCT)


def affine_forward(step: Affine, code: Code) -> Code:
    shifted = _plus(code, step.add)
    return _over(step.factor, shifted) if step.reciprocal else _times(shifted, step.factor)


def affine_backward(step: Affine, code: Code) -> Code:
    return _plus(_over(step.factor, code) if step.reciprocal else _times(code, 1 / step.factor), -step.add)


def codec_call(step: Call, direction: str, data: list[str], render: Renderer, warn: str = "") -> str:
    """Call `decode` or `encode` with those of the step's arguments that it takes."""
    signature = step.codec.decode if direction == "decode" else step.codec.encode
    keywords: dict[str, str | None] = {}
    for name, kind in signature.parameters.items():
        if name in step.arguments:
            expr = step.arguments[name] if direction == "decode" else without_quirks(step.arguments[name])
            code = render.expr(expr)
            keywords[name] = (
                code.or_none() if isinstance(kind, Maybe) else code.needed(literal(absent_part(expr)))
            ).text
    return call(
        py.codec_function(step.codec.name, direction),
        *data,
        **keywords,
        warn=warn if signature.warns else None,
    )
