"""This module resolves and checks the invertible steps between a stored value and its meaning."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ecgc_compiler.diagnostics import Position, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Call, CodecUse, Conversion, Enum, Lookup, Step
from ecgc_compiler.ir.codecs import Codec
from ecgc_compiler.ir.expressions import Formula, Name, Place
from ecgc_compiler.ir.layout import Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import Type
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.codecs import find_codec
from ecgc_compiler.semantics.formulas import Scope, constant


def find_enum(spec: Spec, enum: Name | Enum | None) -> Enum | None:
    if not isinstance(enum, Name):
        return enum
    if enum.text not in spec.enums:
        raise unknown(enum.at, "enum", enum.text, spec.enums)
    return spec.enums[enum.text]


def enum_type(enum: Enum) -> Type:
    meanings = [meaning for meaning in enum.meanings.values() if meaning is not None]
    texts = tuple(dict.fromkeys(meaning for meaning in meanings if isinstance(meaning, str)))
    if enum.other or texts or not meanings:
        return ir.TEXT if enum.other or not meanings else ir.Scalar("str", texts)
    kinds = {constant(meaning).type for meaning in meanings}
    return kinds.pop() if len(kinds) == 1 else ir.FLOAT


def resolve_call(use: CodecUse, scope: Scope) -> Call:
    codec = find_codec(use.name)
    parameters = (
        codec.encode.adjusts | codec.decode.adjusts | codec.encode.parameters | codec.decode.parameters
    )
    arguments, scope = {}, replace(scope, words_are_text=True)
    for name, formula in use.arguments.items():
        if name not in parameters:
            raise unknown(formula.at, f"parameter of {codec.name}", name, parameters)
        if use.gives is not None:
            _check_direction(codec, name, formula, is_result=name in use.gives)
        arguments[name] = scopes.check(formula, scope, parameters[name])
    needed = codec.decode.required | codec.encode.required
    if missing := sorted(needed - arguments.keys()):
        example = ", ".join(f"{name}: ..." for name in missing)
        raise SpecError(use.name.at, f"the codec {codec.name} needs {', '.join(missing)}", f"add {example}")
    return Call(codec, arguments, scopes.check(use.condition, scope, ir.BOOL) if use.condition else None)


def _check_direction(codec: Codec, name: str, formula: Formula, *, is_result: bool) -> None:
    """A step shows what it takes as parameters, and under `gives` what it gives on reading."""
    if is_result and name not in codec.decode.adjusts:
        message = f"{codec.name} takes '{name}' and does not give it"
        raise SpecError(formula.at, message, "move it out of 'gives'")
    if not is_result and name in codec.decode.adjusts:
        message = f"{codec.name} gives '{name}' on reading"
        raise SpecError(formula.at, message, f"write it like 'gives: {{{name}: {formula.text}}}'")


def _inline_call(spec: Spec, use: CodecUse) -> Call:
    call = resolve_call(use, Scope(scopes.named(spec, *spec.constants)))
    if call.condition or call.codec.decode.adjusts or call.codec.encode.adjusts:
        message = (
            f"a step of a field cannot be conditional or, as {call.codec.name} may, change its parameters"
        )
        raise SpecError(use.name.at, message, "move it into 'pipelines'")
    return call


def meaning_of(spec: Spec, struct: Struct) -> Call:
    """The codec that makes one value of all the fields of a type."""
    if struct not in spec.meanings:
        assert struct.means
        call = _inline_call(spec, struct.means)
        stored = {field.id: field.type for field in struct.fields if field.id in call.codec.decode.data}
        wanted_types = call.codec.decode.data
        fits = all(
            name in stored
            and ir.assignable(stored[name], kind)
            and (isinstance(kind, ir.Maybe) or not isinstance(stored[name], ir.Maybe))
            for name, kind in wanted_types.items()
        )
        if len(stored) < 2 or not fits:
            wanted = ", ".join(f"{name} ({kind})" for name, kind in call.codec.decode.data.items())
            message = f"the fields of '{struct.id}' are not those that {call.codec.name} takes"
            raise SpecError(struct.means.name.at, message, f"it takes {wanted}")
        call.struct = struct
        spec.meanings[struct] = call
    return spec.meanings[struct]


def takes_whole_list(conversion: Conversion) -> bool:
    return bool(conversion.via) and isinstance(find_codec(conversion.via[0].name).decode.input, ir.ListOf)


def resolve_steps(
    spec: Spec, at: Position, kind: Type, conversion: Conversion, target: Place
) -> tuple[tuple[Step, ...], Type]:
    """Return the steps from a value of this type, and the type that comes out."""
    steps: list[Step] = []
    if isinstance(kind, ir.Object) and kind.struct and kind.struct.means:
        steps.append(call := meaning_of(spec, kind.struct))
        kind = ir.present(call.codec.decode.result)
    if enum := find_enum(spec, conversion.enum):
        for code in enum.meanings:
            if not ir.assignable(kind, ir.TEXT if isinstance(code, str) else ir.INT):
                raise SpecError(
                    at,
                    f"the enum '{enum.id}' has the code {code!r}, but the value is {kind}",
                    "use another enum",
                )
        kind = enum_type(enum)
        steps.append(Lookup(enum, kind))
    affine = _affine(spec, conversion, target)
    if affine != Affine(0, Fraction(1)):
        if not ir.is_number(kind):
            raise SpecError(at, f"'add', 'scale' and 'unit' need a number, not {kind}", "remove them")
        steps.append(affine)
        kind = ir.FLOAT if affine.reciprocal or affine.factor.denominator > 1 or kind == ir.FLOAT else ir.INT
    for use in conversion.via:
        call = _inline_call(spec, use)
        if len(call.codec.decode.data) > 1:
            raise SpecError(
                use.name.at, f"{call.codec.name} takes several fields", "name it under 'via' in a type"
            )
        if not ir.assignable(kind, call.codec.decode.input):
            message = f"{call.codec.name} takes {call.codec.decode.input}, but is given {kind}"
            raise SpecError(use.name.at, message, "use another codec, or change the field's type")
        steps.append(call)
        kind = ir.present(call.codec.decode.result)
    return tuple(steps), kind


def _affine(spec: Spec, conversion: Conversion, target: Place) -> Affine:
    scale = conversion.scale or Fraction(1)
    if conversion.unit is None:
        return Affine(conversion.add, scale)
    name = next(key for key in reversed(target.keys) if isinstance(key, str))
    if conversion.unit.text not in spec.units:
        raise unknown(conversion.unit.at, "unit", conversion.unit.text, spec.units)
    given = spec.units[conversion.unit.text]
    wanted = next((unit for key, unit in spec.units.items() if name.endswith(f"_{key.lower()}")), None)
    if wanted is None or "_per_" in name:
        raise SpecError(
            conversion.unit.at, f"'{target}' is in no unit that can be converted to", "use 'scale' instead"
        )
    if {given.dimension, wanted.dimension} in ({"time", "frequency"}, {"sensitivity", "voltage"}):
        return Affine(conversion.add, 1 / (scale * given.size * wanted.size), reciprocal=True)
    if given.dimension != wanted.dimension:
        fitting = ", ".join(key for key, unit in spec.units.items() if unit.dimension == wanted.dimension)
        message = (
            f"'{target}' is a {wanted.dimension}, but {conversion.unit.text} is a unit of {given.dimension}"
        )
        raise SpecError(conversion.unit.at, message, f"use one of: {fitting}")
    return Affine(conversion.add, scale * given.size / wanted.size)
