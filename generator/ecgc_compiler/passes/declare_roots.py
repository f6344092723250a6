"""This pass declares the names that bindings can start from, and checks constants, values and companions."""

from __future__ import annotations

import ast
import dataclasses
import re

from ecgc import model, wire
from ecgc.wire import serieswise
from ecgc_compiler.diagnostics import Diagnostics, Position, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.spec import GROUPS, SERIES, WAVEFORMS, Companion, Literal, Spec
from ecgc_compiler.ir.types import Attribute, ListOf, Object, Type
from ecgc_compiler.semantics import codecs, formulas
from ecgc_compiler.semantics.python_types import from_annotation

_SIMPLE = {kind.name: kind for kind in (ir.INT, ir.FLOAT, ir.BOOL, ir.TEXT, ir.BYTES, ir.ARRAY)}
_SIMPLE |= {"date": ir.DATE, "time": ir.TIME}
_SIMPLE_OBJECTS = {
    cls.__name__: cls
    for cls in (wire.Track, wire.Segment, model.LeadMeasurements, model.WaveformMeasurements)
}


def declare_roots(spec: Spec, diagnostics: Diagnostics) -> None:
    def declare(name: str, kind: Type, default: str | None = None) -> None:
        spec.roots[name] = Attribute(name, kind, default)

    record = from_annotation(model.Record)
    assert isinstance(record, Object)
    parts = {name: part for name, part in record.attributes.items() if name not in WAVEFORMS}
    declare(
        "record",
        dataclasses.replace(
            record, attributes={**parts, "format": Attribute("format", ir.maybe(ir.TEXT), settable=False)}
        ),
    )
    for given in spec.read_options.values():
        stated = _SIMPLE.get(given.kind, ListOf(ir.TEXT))
        spec.root.object.attributes.setdefault(given.id, Attribute(given.id, ir.maybe(stated), "None"))
    declare("tree", spec.root.object)
    declare("encoding", ir.TEXT)
    declare("_index", ir.INT)
    for name in spec.signal_names:
        declare(name, from_annotation(wire.Signal), "wire.Signal()")
    declare(GROUPS, ListOf(from_annotation(wire.Signal)), "[]")
    for option in spec.options.values():
        texts = tuple(choice for choice in option.choices if isinstance(choice, str))
        declare(
            f"options.{option.id}",
            ir.TEXT
            if option.names_target
            else ir.Scalar("str", texts)
            if texts
            else formulas.constant(option.choices[0]).type,
            repr(option.choices[0]),
        )
    holders = [
        part for struct in (*spec.ordered, *spec.embedded) for part in (*struct.fields, *struct.binding)
    ]
    bound = {bind.to.text for part in holders for bind in part.binds}  # type: ignore[attr-defined]
    is_taken = SERIES in (*spec.values, *spec.constants, *spec.signals)
    spec.has_series = not is_taken and any(re.match(rf"/?{SERIES}\b", target) for target in bound)
    if spec.has_series:
        declare(SERIES, ListOf(from_annotation(serieswise.Series)), "[]")
    spec.stored_options = [name for name in spec.roots if name.startswith("options.") and name in bound]
    for quirk in spec.quirks.values():
        if not quirk.inside:
            declare(f"quirks.{quirk.id}", ir.BOOL)
    for value in spec.values.values():
        declare(value.id, ir.FAULTY)
        with diagnostics.collect():
            kind = _named_type(value.type_name, formulas.parse(value.type_name))
            if value.default is not None:
                _check_literal(value.at, value.default, kind)
            default = "[]" if isinstance(kind, ListOf) else "None" if isinstance(kind, ir.Maybe) else None
            declare(value.id, kind, default if value.default is None else repr(value.default))
    for constant in spec.constants.values():
        declare(constant.id, ir.FAULTY)
        with diagnostics.collect():
            kind = _named_type(constant.type_name, formulas.parse(constant.type_name))
            _check_literal(constant.at, constant.value, kind)
            declare(constant.id, kind)
    for companion in spec.companions:
        with diagnostics.collect():
            _check_companion(spec, companion, list(parts))


def _named_type(formula: Formula, node: ast.expr) -> Type:
    at = formulas.position(formula, node)
    match node:
        case ast.Name(name) if name in _SIMPLE:
            return _SIMPLE[name]
        case ast.Name(name) if name in _SIMPLE_OBJECTS:
            return from_annotation(_SIMPLE_OBJECTS[name])
        case ast.BinOp(inner, ast.BitOr(), ast.Constant(None)):
            return ir.maybe(_named_type(formula, inner))
        case ast.Subscript(ast.Name("list"), item):
            return ListOf(_named_type(formula, item))
        case ast.Attribute(ast.Name(codec), name):
            module = codecs.codec_module(Name(codec, at))
            classes = [key for key, cls in vars(module).items() if dataclasses.is_dataclass(cls)]
            if name not in classes:
                raise unknown(at, f"class of {codec}", name, classes)
            return from_annotation(getattr(module, name))
    raise unknown(
        at,
        "value type",
        ast.unparse(node),
        [*_SIMPLE, *_SIMPLE_OBJECTS, "list[int]", "int | None", "huffman.Table"],
    )


def members(value: Literal, kind: Object) -> dict[str, Literal]:
    """An object in a constant is a mapping, or a list of its fields in order."""
    if isinstance(value, list) and len(value) == len(kind.attributes):
        return dict(zip(kind.attributes, value, strict=True))
    return value if isinstance(value, dict) else {}


def _check_literal(at: Position, value: Literal, kind: Type) -> None:
    inner = ir.present(kind)
    if isinstance(inner, ListOf) and isinstance(value, list):
        for item in value:
            _check_literal(at, item, inner.item)
    elif isinstance(inner, Object) and members(value, inner).keys() == inner.attributes.keys():
        for name, item in members(value, inner).items():
            _check_literal(at, item, inner.attributes[name].type)
    elif isinstance(value, list | dict) or not ir.assignable(formulas.constant(value).type, kind):
        hint = (
            f"give it {', '.join(inner.attributes)}"
            if isinstance(inner, Object)
            else "correct the value or its type"
        )
        raise SpecError(at, f"expected {kind}, found {value!r}", hint)


def _check_companion(spec: Spec, companion: Companion, parts: list[str]) -> None:
    if companion.holds.text not in parts:
        raise unknown(companion.holds.at, "part of a record", companion.holds.text, parts)
    if companion.extension_option and companion.extension_option.text not in spec.read_options:
        name = companion.extension_option
        raise unknown(name.at, "read option", name.text, spec.read_options)
    for name in companion.defaults.values():
        if name.text not in spec.root.object.attributes:
            raise unknown(name.at, "field", name.text, spec.root.object.attributes)
    if not companion.options and not companion.format:
        raise SpecError(
            companion.holds.at,
            "nothing tells the companion from the main file",
            "give it an option, or a format",
        )
    for name, value in companion.options.items():
        if name.text not in spec.options:
            raise unknown(name.at, "option", name.text, spec.options)
        if value not in spec.options[name.text].choices[1:]:
            raise unknown(
                name.at, "choice besides the default", value, map(str, spec.options[name.text].choices[1:])
            )
