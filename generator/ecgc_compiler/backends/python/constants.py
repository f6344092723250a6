"""This module defines the constants that a binding uses: code tables, sentinels, ranges and empty nodes."""

from __future__ import annotations

import re
from collections import defaultdict
from fractions import Fraction

from ecgc.wire import S8
from ecgc_compiler.backends.code import Module, annotation, call, literal, tuple_of
from ecgc_compiler.backends.naming import last_word, place_names, snake_case
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.expressions import InUnit, Place, Value
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.spec import Spec


def spec_constant(spec: Spec, module: Module, name: str) -> str:
    """Return the Python name of an entry under the spec's `constants`."""
    declared = spec.constants[name]
    source = _constant_source(declared.value, spec.roots[name].type)
    return module.constant([name, f"{name}_constant"], source, doc=declared.doc)


def _constant_source(value: object, kind: ir.Type) -> str:
    kind = ir.present(kind)
    if isinstance(kind, ir.ListOf) and isinstance(value, list):
        items = "".join(f"{_constant_source(item, kind.item)}, " for item in value)
        return f"({items})" if kind.frozen else f"[{items}]"
    if isinstance(kind, ir.Object) and isinstance(value, list):
        return call(kind.python, *map(_constant_source, value, (a.type for a in kind.attributes.values())))
    if isinstance(kind, ir.Object) and isinstance(value, dict):
        return call(
            kind.python,
            **{name: _constant_source(item, kind.attributes[name].type) for name, item in value.items()},
        )
    return literal(value)


def table_constant(spec: Spec, module: Module, step: Lookup) -> str:
    """Return the name of a code table. One whose own name is ambiguous is also named after its holder."""
    enum = step.enum
    table = call(
        "wire.CodeTable", literal(enum.meanings), other=None if enum.other is None else literal(enum.other)
    )
    holders = {
        other.enum: _holder_name(link.stored)
        for link in reversed(spec.links)
        for other in link.steps
        if isinstance(other, Lookup) and other.enum.id == enum.id and link.stored.parent
    }
    name = enum.id if enum.id.endswith("s") else f"{enum.id}_codes".replace("code_codes", "codes")
    if enum in holders and (len(holders) > 1 or name == "codes"):
        name = f"{holders[enum]}_{name}"
    meanings = [m for m in enum.meanings.values() if isinstance(m, str) and m.isidentifier() and m.isascii()]
    names = [name, *(f"{meaning}_codes" for meaning in meanings[:1])]
    return module.constant(names, table, f"wire.CodeTable[{annotation(step.type)}]", enum.doc)


def _holder_name(stored: Place) -> str:
    """Name the type that has a field, also where the field is a list."""
    kinds = (ir.present(step.declared) for step in reversed(stored.lineage[:-1]))
    return next((snake_case(str(kind)) for kind in kinds if isinstance(kind, ir.Object)), stored.root)


def sentinels_constant(spec: Spec, module: Module, values: tuple[Value, ...]) -> str:
    """Return the name of some values that stand for no value, after the fields that have them."""
    fields: dict[tuple[Value, ...], list[str]] = defaultdict(list)
    for field in (field for struct in spec.ordered for field in struct.fields):
        if len(field.conversion.absent) >= len(values[:3]):
            fields[field.conversion.absent].append(field.id)
    words = {last_word(name) for name in fields[values]}
    names = [f"no_{words.pop()}"] if len(words) == 1 else []
    names += ["no_value"] if max(fields.values(), key=len) == fields[values] else []
    names += ["no_value_or_zero"] if 0 in values else []
    names += [f"no_{name}" for name in fields[values]]
    return module.constant([*names, "no_value"], tuple_of(map(literal, values)))


def range_constant(module: Module, place: Place, field: Field) -> str:
    """Return the name of the whole numbers that a field can hold."""
    if (
        not field.number
        or field.number.spelled
        or field.number.size == 3
        or field.bounds != field.number.bounds
    ):
        names = [f"{field.id}_range", *(f"{name}_range" for name in place_names(place))]
        ends = ({S8.low: "wire.S8.low", S8.high: "wire.S8.high"}.get(end, str(end)) for end in field.bounds)
        return module.constant(names, call("wire.Range", *ends), shared=False)
    name = f"wire.{field.number.letter.upper()}{field.number.size}"
    if field.part and field.part.spelling == "int" and name == "wire.S8":
        return module.constant(
            "integer", name, doc="The format sets no limit, so a whole number may have 64 bits."
        )
    return name


def _required_fields(kind: ir.Object) -> dict[str, ir.Type]:
    attributes = kind.attributes.items()
    return {name: a.type for name, a in attributes if not isinstance(a.type, ir.Maybe | ir.ListOf)}


def has_empty_form(kind: ir.Type) -> bool:
    """Say whether a node of this type can be made without any value, so that it is all None."""
    return (
        isinstance(kind, ir.Object)
        and kind.struct is not None
        and kind.argument is None
        and all(map(has_empty_form, _required_fields(kind).values()))
    )


def _empty_node(kind: ir.Type) -> str:
    assert isinstance(kind, ir.Object)
    return call(kind.python, **{name: _empty_node(inner) for name, inner in _required_fields(kind).items()})


def empty_node_constant(module: Module, kind: ir.Type) -> str:
    """Return the name of the node that is read in place of an absent one."""
    assert isinstance(kind, ir.Object)
    name = snake_case(kind.name)
    return module.constant([f"no_{name}", f"empty_{name}"], _empty_node(kind))


def units_constant(module: Module, converted: InUnit) -> str:
    """Define the factor of each unit that a field can name."""

    def factor(size: Fraction, reciprocal: bool) -> str:
        numbers = [size.numerator, size.denominator][: 1 + (size.denominator > 1)]
        return call("wire.Factor", *map(str, numbers), reciprocal="True" if reciprocal else None)

    rows = ", ".join(f"{literal(code)}: {factor(size, over)}" for code, size, over in converted.factors)
    words = re.findall("[a-z][a-z0-9_]*", converted.path)
    return module.constant(
        [f"{'_'.join(words[-count:])}_units" for count in (1, 2, 3)], f"wire.Units({{{rows}}})"
    )
