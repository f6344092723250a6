"""This module generates the source that names the type of a coded array, for layouts and documents alike."""

from __future__ import annotations

from ecgc_compiler.backends.code import Code, Function, Module, call, literal, tuple_of
from ecgc_compiler.backends.expressions import Renderer, without_quirks
from ecgc_compiler.backends.python.conversions import codec_call
from ecgc_compiler.ir.arrays import Choice, Coding
from ecgc_compiler.ir.binding import Call
from ecgc_compiler.ir.expressions import Formula, roots
from ecgc_compiler.ir.layout import Field, Struct
from ecgc_compiler.ir.types import Maybe


def type_constant(module: Module, field: Field, coding: Coding) -> str:
    """Return the name of the field's `ArrayType`, or of its `ChosenType` if other fields choose."""
    settings = {name: literal(value) for name, value in coding.settings.items()}
    made = call(
        "wire.ChosenType" if coding.subjects else "wire.ArrayType",
        _names(coding.types),
        endian=None if coding.orders.names == {None: "le"} else _names(coding.orders),
        **settings,
        via=f"[{', '.join(map(_bytes_codec, coding.via))}]" if coding.via else None,
    )
    return module.constant(f"{field.id}_type", made)


def _names(choice: Choice) -> str:
    return literal(choice.names if choice.subject else choice.names[None])


def _bytes_codec(step: Call) -> str:
    render = Renderer(Function("", ""), {})
    steps = (f"lambda data: {codec_call(step, way, ['data'], render)}" for way in ("decode", "encode"))
    return call("wire.BytesCodec", *steps)


def array_type(module: Module, field: Field, coding: Coding, render: Renderer) -> str:
    """Return the source for the type that the field has in the file at hand."""
    codes = [
        render.expr(without_quirks(choice.subject.expr)).or_none().text if choice.subject else None
        for choice in (coding.types, coding.orders)
    ]
    name = type_constant(module, field, coding)
    return call(f"{name}.of", *filter(None, codes[:1]), endian=codes[1]) if coding.subjects else name


def member_content(module: Module, struct: Struct, field: Field, coding: Coding, is_json: bool) -> str:
    """Return the source for what reads and writes a coded member of a document."""
    render = Renderer(Function("", ""), {("_root",): Code("root")})
    for name, attribute in struct.object.attributes.items():
        render.bindings[name,] = Code(f"node.{name}", nullable=isinstance(attribute.type, Maybe))
    shape = tuple_of(_length(formula, render) if formula else "None" for formula in field.shape or ())
    is_list = is_json and not field.samples.separators and not coding.subjects and not coding.via
    content = call(
        "NumberArray" if is_list and coding.array_types[0].is_bare_text else "documents.Coded",
        array_type(module, field, coding, render),
        *[shape] * (field.shape != (None,)),
        nested="True" if coding.is_nested else None,
    )
    if not any(roots(formula.expr) for formula in field.formulas):
        return content
    chooser = coding.types.subject if coding.sets_chooser else None
    return call(
        "documents.Dependent",
        f"lambda node, root: {content}",
        uses_root="True" if any("_root" in roots(formula.expr) for formula in field.formulas) else None,
        followers=literal(coding.followers) if coding.followers else None,
        chooser=tuple_of([literal(chooser.text), type_constant(module, field, coding)]) if chooser else None,
    )


def _length(formula: Formula, render: Renderer) -> str:
    code = render.expr(formula.expr).or_none()
    return call("documents.stated", code.text, literal(formula.text)) if code.nullable else code.text
