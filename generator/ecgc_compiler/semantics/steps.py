"""This module resolves and checks the invertible steps between a stored value and its meaning."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ecgc_compiler.diagnostics import Position, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Call, CodecUse, Conversion, Enum, Link, Lookup, Step
from ecgc_compiler.ir.codecs import Codec
from ecgc_compiler.ir.expressions import Formula, Name, Place, Ref
from ecgc_compiler.ir.layout import Struct
from ecgc_compiler.ir.spec import Spec, Unit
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
    """Return the codec that makes one value of all the fields of a type, with each field's own steps."""
    if struct not in spec.meanings:
        assert struct.means
        call = _inline_call(spec, struct.means)
        wanted, node = call.codec.decode.data, Place.root_of(ir.Attribute(struct.id, struct.object))
        given = [field for field in struct.fields if field.id in wanted and field.kind != "magic"]
        found = {field.id: _parameter(spec, call, node.child(field.id)) for field in given}
        fits = all(_fits(found.get(name), kind) for name, kind in wanted.items())
        if len(found) < 2 or not fits:
            listed = ", ".join(f"{name} ({kind})" for name, kind in wanted.items())
            message = f"the fields of '{struct.id}' are not those that {call.codec.name} takes"
            raise SpecError(struct.means.name.at, message, f"it takes {listed}")
        call.struct = struct
        spec.meanings[struct] = call
    return spec.meanings[struct]


def _fits(given: Type | None, wanted: Type) -> bool:
    """A parameter that may be absent needs no field, and only such a one can take an optional field."""
    is_sure = given is not None and not isinstance(given, ir.Maybe)
    return (is_sure or isinstance(wanted, ir.Maybe)) and (given is None or ir.assignable(given, wanted))


def _parameter(spec: Spec, call: Call, place: Place) -> Type:
    """Link a field to the codec's parameter of the same name, and return the type that arrives there."""
    field = place.source_field
    assert field
    conversion = field.conversion
    if field.binds or field.write:
        message = f"'{field.id}' goes to {call.codec.name}, so it cannot be bound or written by itself"
        raise SpecError(field.at, message, "bind the field that has this type")
    if conversion.varies or conversion.subfields or conversion.assume or conversion.unit:
        message = f"'{field.id}' goes to {call.codec.name}, so it can only have plain steps"
        raise SpecError(field.at, message, "keep only 'absent', 'enum', 'add', 'scale' and 'via' here")
    steps, kind = resolve_steps(spec, field.at, ir.present(field.type), conversion, None)
    enum = find_enum(spec, conversion.enum)
    no_time = 0 if call.codec.name == "time_fields" else None
    stated = (conversion.default, *conversion.absent, enum.blank_code if enum else None, no_time)
    fallback = next((value for value in stated if value is not None), None)
    parameter = Place.root_of(ir.Attribute(f"parameters.{field.id}", call.codec.decode.data[field.id]))
    call.fields[field.id] = Link(
        field.at, place, parameter, Ref(place, conversion.absent), steps, conversion.absent, fallback
    )
    return ir.maybe(kind) if isinstance(field.type, ir.Maybe) else kind


def takes_whole_list(conversion: Conversion) -> bool:
    return bool(conversion.via) and isinstance(find_codec(conversion.via[0].name).decode.input, ir.ListOf)


def resolve_steps(
    spec: Spec, at: Position, kind: Type, conversion: Conversion, target: Place | None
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
    affine = affine_step(spec, conversion, target)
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


def _wanted_unit(spec: Spec, target: Place | None, at: Position) -> Unit:
    name = next(key for key in reversed(target.keys) if isinstance(key, str)) if target else ""
    if name == "offsets" and not _binds_units(spec):
        return spec.units["uV"]
    wanted = next((unit for key, unit in spec.units.items() if name.endswith(f"_{key.lower()}")), None)
    if wanted is None or "_per_" in name:
        raise SpecError(at, f"'{target}' is in no unit that can be converted to", "use 'scale' instead")
    return wanted


def _binds_units(spec: Spec) -> bool:
    """Say whether leads have units of their own, in which their offsets are then too."""
    binds = [bind for struct in spec.ordered for field in struct.fields for bind in field.binds]
    binds += [bind for struct in spec.ordered for entry in struct.binding for bind in entry.binds]
    return any(bind.to.text.rpartition(".")[2] == "units" for bind in binds)


def _are_reciprocal(one: Unit, other: Unit) -> bool:
    return {one.dimension, other.dimension} in ({"time", "frequency"}, {"sensitivity", "voltage"})


def units_for(spec: Spec, target: Place, at: Position) -> list[str]:
    """Return the units that a file may name for a value of this target."""
    wanted = _wanted_unit(spec, target, at)
    is_rate = wanted.dimension == "frequency"
    return [
        name
        for name, unit in spec.units.items()
        if unit.dimension == wanted.dimension
        or (is_rate and _are_reciprocal(unit, wanted) and unit.size <= 1)
    ]


def affine_step(spec: Spec, conversion: Conversion, target: Place | None) -> Affine:
    """Return the one step that a constant offset, scale and unit make."""
    add, scale, name = conversion.add, conversion.scale or Fraction(1), conversion.unit
    assert isinstance(add, int)
    assert isinstance(scale, Fraction)
    if not isinstance(name, Name):
        return Affine(add, scale)
    if name.text not in spec.units:
        raise unknown(name.at, "unit", name.text, spec.units)
    given, wanted = spec.units[name.text], _wanted_unit(spec, target, name.at)
    if _are_reciprocal(given, wanted):
        return Affine(add, 1 / (scale * given.size * wanted.size), reciprocal=True)
    if given.dimension != wanted.dimension:
        fitting = ", ".join(key for key, unit in spec.units.items() if unit.dimension == wanted.dimension)
        message = f"'{target}' is a {wanted.dimension}, but {name.text} is a unit of {given.dimension}"
        raise SpecError(name.at, message, f"use one of: {fitting}")
    return Affine(add, scale * given.size / wanted.size)
