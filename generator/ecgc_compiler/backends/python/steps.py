"""This module renders one conversion step of a link in either direction, and any function that it needs."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from ecgc_compiler.backends.code import NONE, Code, Function, annotation, call, literal
from ecgc_compiler.backends.naming import last_word, noun
from ecgc_compiler.backends.python.constants import table_constant
from ecgc_compiler.backends.python.conversions import affine_backward, affine_forward, codec_call
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import Flow, Mapper
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Affine, Call, Link, Lookup, Step
from ecgc_compiler.ir.expressions import Ref

Direction = Literal["decode", "encode"]
_MIN_SHARED_USES = 3
"""A codec gets a function that passes None through if so many optional values use it in the same way."""


def read_step(mapper: Mapper, link: Link, step: Step, code: Code, frame: Frame) -> Code:
    """Apply a step to a stored value."""
    path = literal(str(link.stored))
    if isinstance(step, Affine):
        return _affine(mapper, link, step, frame.certain(code), "decode")
    if isinstance(step, Lookup):
        table = table_constant(mapper.spec, mapper.module, step)
        return replace(
            code.through(lambda text: call(f"{table}.decode", text, "log", path)), names=(frame.subject,)
        )
    context = ["log", path] if _warns(step) else []
    nullable = isinstance(step.codec.decode.result, ir.Maybe) or _may_lack_a_field(step)
    if step.struct is None:
        certain = frame.certain(code)
        direct = certain.then(
            codec_call(step, "decode", [certain.text], frame, f"log.at({path})"), nullable=nullable
        )
        return _with_lenient_form(mapper, link, step, "decode", code, direct, context)
    takes_none = nullable and any(
        isinstance(other.source.type, ir.Maybe) for other in mapper.spec.links if other.steps[:1] == (step,)
    )
    function = _node_reader(mapper, step, takes_none=takes_none)
    code = code if takes_none else frame.certain(code)
    return code.then(call(function, code.text, *context), nullable=nullable)


def write_step(mapper: Mapper, link: Link, step: Step, code: Code, frame: Frame, *, required: bool) -> Code:
    """Undo a step. If the value is `required`, a codec that takes None is given it."""
    if isinstance(step, Affine):
        return _affine(mapper, link, step, frame.certain(code), "encode")
    if isinstance(step, Lookup):
        method = "encode_text" if any(isinstance(key, str) for key in step.enum.meanings) else "encode"
        table = table_constant(mapper.spec, mapper.module, step)
        return replace(
            code.through(lambda text: f"{table}.{method}({text})"), names=(f"{frame.subject}_code",)
        )
    encode = step.codec.encode
    is_given_none = required and isinstance(encode.input, ir.Maybe)
    given = code.or_none() if is_given_none else frame.certain(code)
    if step.struct:
        return given.then(f"{_node_writer(mapper, step)}({given.text})")
    direct = given.then(
        codec_call(step, "encode", [given.text], frame), nullable=isinstance(encode.result, ir.Maybe)
    )
    return direct if is_given_none else _with_lenient_form(mapper, link, step, "encode", code, direct, [])


def _affine(mapper: Mapper, link: Link, step: Affine, code: Code, direction: Direction) -> Code:
    """Render arithmetic. A ratio such as that of pounds to kilograms gets a function that names it."""
    render = affine_forward if direction == "decode" else affine_backward
    if step.reciprocal or 1 in (step.factor.numerator, step.factor.denominator):
        return render(step, code)
    factor = step.factor if direction == "decode" else 1 / step.factor
    source, target = map(noun, (link.stored, link.meaning)[:: 1 if direction == "decode" else -1])
    doc = f"The factor is {float(factor):.9g}. Dividing last loses the least precision."
    function = Function("", "float", doc, params=["value: float"])
    function.add(f"return {render(step, Code('value')).text}")
    names = [f"_{last_word(source)}_to_{last_word(target)}", f"_{source}_to_{target}"]
    return code.then(f"{mapper.helpers.add(function, names)}({code.text})")


def _with_lenient_form(
    mapper: Mapper,
    link: Link,
    step: Call,
    direction: Direction,
    source: Code,
    direct: Code,
    context: list[str],
) -> Code:
    """Add to a guarded call of a codec a form that needs no guard, if the spec uses the codec often."""
    users = {
        flow.link.at
        for flow in mapper.flows
        if flow.link and isinstance(flow.source.type, ir.Maybe)
        for other in flow.link.steps
        if isinstance(other, Call)
        and (other.codec.name, other.arguments) == (step.codec.name, step.arguments)
    }
    source = source.lenient or source
    if len(users) < _MIN_SHARED_USES or not source.nullable:
        return direct
    signature = getattr(step.codec, direction)
    function = Function("", annotation(ir.maybe(signature.result)))
    function.params = [f"value: {annotation(ir.maybe(signature.input))}", *_context_parameters(context)]
    converted = codec_call(step, direction, ["value"], mapper.frame_for(function), "log.at(path)")
    function.add(f"return None if value is None else {converted}")
    names = [
        f"_{direction}_{step.codec.name}",
        f"_{direction}_{noun(link.meaning)}",
        f"_{direction}_{noun(link.stored)}",
    ]
    lenient = source.then(call(mapper.helpers.add(function, names), source.text, *context), nullable=True)
    return replace(direct, lenient=lenient)


def _context_parameters(context: object) -> list[str]:
    return ["log: wire.Log", "path: str"] if context else []


def _warns(step: Step) -> bool:
    if not isinstance(step, Call):
        return isinstance(step, Lookup)
    return step.codec.decode.warns or any(
        _warns(inner) for link in step.fields.values() for inner in link.steps
    )


def _may_lack_a_field(step: Call) -> bool:
    """Say whether the steps of a field can leave the codec without a value that it needs."""
    needed = (link for link in step.fields.values() if not isinstance(link.meaning.declared, ir.Maybe))
    return any(link.absent or not all(isinstance(inner, Affine) for inner in link.steps) for link in needed)


def _node_reader(mapper: Mapper, step: Call, *, takes_none: bool) -> str:
    """Make the function that gives a codec the fields of a node, for a type with `via`."""
    assert step.struct
    result = step.codec.decode.result
    function = Function("", annotation(ir.maybe(result) if _may_lack_a_field(step) else result))
    node = f"node: {step.struct.object.python}{' | None' if takes_none else ''}"
    function.params = [node, *_context_parameters(_warns(step))]
    frame, fields = mapper.frame_for(function), []
    frame.bindings[step.struct.id,] = Code("node")
    for name, kind in step.codec.decode.data.items():
        link, frame.subject = step.fields.get(name), name
        code = frame.expr(link.source) if link else NONE
        for inner in link.steps if link else ():
            code = read_step(mapper, step.fields[name], inner, code, frame)
        fields.append(code.or_none() if isinstance(kind, ir.Maybe) else frame.certain(code))
    decoded = Code(codec_call(step, "decode", [field.text for field in fields], frame, "log.at(path)"))
    guards = [guard for field in fields for guard in field.guards]
    if takes_none:
        with function.block("if not node"):
            function.add("return None")
    function.add(f"return {decoded.guarded(*guards).or_none().text}")
    return mapper.helpers.add(function, [f"_read_{step.struct.id}"])


def _node_writer(mapper: Mapper, step: Call) -> str:
    """Make the function that fills a node with what a codec returns, for a type with `via`."""
    assert step.struct
    function = Function("", step.struct.object.python)
    value, frame = function.param("meaning", annotation(step.codec.encode.input)), mapper.frame_for(function)
    names = {
        name: function.names.fresh(name, f"{name}_field") if name in step.fields else "_"
        for name in step.codec.decode.data
    }
    function.add(f"{', '.join(names.values())} = {codec_call(step, 'encode', [value], frame)}")
    fields = {name: _field_value(mapper, link, names[name], frame) for name, link in step.fields.items()}
    function.add(f"return {call(step.struct.object.python, **fields)}")
    return mapper.helpers.add(function, [f"_write_{step.struct.id}"])


def _field_value(mapper: Mapper, link: Link, variable: str, frame: Frame) -> str:
    may_lack = isinstance(link.meaning.declared, ir.Maybe)
    if not link.steps and (not may_lack or isinstance(link.stored.declared, ir.Maybe)):
        return variable
    frame.bindings[link.meaning.keys] = Code(variable, nullable=may_lack)
    return mapper.complete_value(link.stored, [Flow(link.stored, Ref(link.meaning), link=link)], frame).text
