"""This module collects the types of a .ksy file, and holds what the writers of those types share.

Kaitai confines a field by giving it a stream of its own. A length that lies among the fields that it measures
cannot do that without changing the tree. So what it confines is told where its region ends, by a parameter.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Names
from ecgc_compiler.backends.kaitai.expressions import TARGET, Expressions
from ecgc_compiler.backends.portable import cannot_express, layout_quirks, own_expressions
from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Expr, Name, applications, references, roots
from ecgc_compiler.ir.layout import Field, Number, Struct
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics.formulas import PEEKS

Mapping = dict[str, Any]

_PARAMETER_TYPES: dict[ir.Type, str] = {ir.INT: "s8", ir.BOOL: "bool"}
_MARKERS: dict[str, Mapping] = {
    "position": {"doc": "Takes no bytes. Remembers an offset.", "params": [{"id": "value", "type": "s8"}]},
    "flag": {"doc": "Takes no bytes. Remembers a condition.", "params": [{"id": "value", "type": "bool"}]},
    "search": {
        "doc": "Takes no bytes. One step of a search through a list.",
        "params": [{"id": "index", "type": "s4"}, {"id": "found", "type": "bool"}],
    },
}


class Variant(NamedTuple):
    struct: Struct
    is_confined: bool = False
    """It is told where its region ends."""
    payload: Struct | None = None
    """What a frame holds; plain bytes if None."""


def printable(text: str) -> str:
    """Text becomes a comment in a dozen languages, and must not end it."""
    plain = "".join(character if character.isprintable() else " " for character in text)
    return plain.replace("\\", "/").replace("*/", "* /").replace('"', "'").replace("?>", "? >")


def encoding_name(encoding: str) -> str:
    name = codecs.lookup(encoding).name
    name = re.sub("^cp(?=125)", "windows-", name.replace("iso8859", "iso-8859").replace("euc_", "euc-"))
    known = {"shift_jis": "Shift_JIS", "utf-16-le": "UTF-16LE", "utf-16-be": "UTF-16BE"}
    return known.get(name, name if name.startswith("windows") else name.upper())


def layout_expressions(struct: Struct) -> Iterator[tuple[Position, Expr]]:
    yield from own_expressions(struct)
    yield from ((quirk.at, quirk.when.expr) for quirk in layout_quirks(struct))


def _needs_its_end(struct: Struct) -> bool:
    return (
        struct.keyed
        or any("_remaining" in roots(expr) for _, expr in layout_expressions(struct))
        or any(
            "rest" in (f.size, f.repeat)
            or None in (f.shape or ())
            or bool(f.optional or f.length_of or f.kind == "payload")
            or (f.struct is not None and f.size is None and _needs_its_end(f.struct))
            for f in struct.fields
        )
    )


class Types:
    def __init__(self, spec: Spec, write: Callable[[Types, Variant], Mapping]) -> None:
        self.spec, self.write = spec, write
        self.written: dict[str, Mapping] = {}
        self._names = Names([spec.meta.module, *spec.structs])
        self._variants: dict[Variant, str] = {}
        self._flags: dict[Field, str] = {}
        self._fields = {
            struct: Names([*struct.params, *(f.id for f in struct.fields)]) for struct in spec.ordered
        }
        self._refuse_offsets_in_substreams()

    def name_of(self, variant: Variant) -> str:
        if variant not in self._variants:
            struct = variant.struct
            if struct.is_frame:
                name = self._names.fresh(
                    f"{variant.payload.id if variant.payload else 'unknown'}_{struct.id}"
                )
            else:
                name = self._names.fresh(struct.id) if struct.id in self.written else struct.id
            self._variants[variant], self.written[name] = name, {}
            self.written[name] = self.write(self, variant)
        return self._variants[variant]

    def helper(self, wanted: str, body: Mapping) -> str:
        """Add a type that the spec does not have, unless one like it is there."""
        name = next((name for name, other in self.written.items() if other == body), None)
        self.written[name := name or self._names.fresh(wanted)] = body
        return name

    def marker(self, kind: str, *arguments: str) -> str:
        return f"{self.helper(kind, _MARKERS[kind])}({', '.join(arguments)})"

    def flag_name(self, field: Field) -> str:
        if field not in self._flags:
            owner = next(struct for struct in self.spec.ordered if field in struct.fields)
            self._flags[field] = self._fields[owner].fresh(f"has_{field.id}")
        return self._flags[field]

    def flag_of(self, field: Field) -> str:
        return self.flag_name(field) + (".value" if field.key is None else "")

    def names_in(self, struct: Struct) -> Names:
        taken = [*struct.params, *(f.id for f in struct.fields), *map(self.flag_name, struct.fields)]
        return Names(taken)

    @cached_property
    def asked_for(self) -> set[Field | None]:
        """The fields that an expression uses, and of which it must know whether they are there."""
        exprs = (expr for struct in self.spec.ordered for _, expr in layout_expressions(struct))
        return {step.source_field for expr in exprs for place in references(expr) for step in place.lineage}

    def _refuse_offsets_in_substreams(self) -> None:
        inside: set[Struct | None] = set()
        for struct in reversed(self.spec.ordered):
            is_framed = bool(struct.pointers and struct.pointers.frame)
            for field in struct.fields:
                is_sized = field.size is not None or (struct.keyed and not is_framed and not field.listing)
                inside |= {field.struct} if is_sized or struct in inside else set()
            placed = [field.at for field in struct.fields if field.pos] + [struct.at] * bool(struct.pointers)
            for at, expr in layout_expressions(struct):
                peeks = any(used.operator in PEEKS for used in applications(expr))
                placed += [at] if peeks or "_pos" in roots(expr) else []
            if placed and struct in inside:
                what = f"an offset in the file within '{struct.id}', which lies in a part with its own size"
                raise cannot_express(TARGET, what, placed[0])


class TypeWriter:
    """One type: its parameters, fields and instances."""

    def __init__(self, types: Types, variant: Variant) -> None:
        self.types, self.variant, self.struct = types, variant, variant.struct
        self.names = types.names_in(self.struct)
        self.seq: list[Mapping] = []
        self.instances: dict[str, Mapping] = {}
        self.params = {name: _PARAMETER_TYPES[kind] for name, kind in self.struct.params.items()}
        passed = variant.payload.params if variant.payload else {}
        self.for_payload = [self.parameter(f"payload_{n}", _PARAMETER_TYPES[k]) for n, k in passed.items()]
        self.end = self.parameter("end_of_region", "s8") if variant.is_confined else "_io.size"
        self.render = Expressions({"_pos": Code("_io.pos")}, types.flag_of, self.peek)
        self.confine(self.end)

    def parameter(self, wanted: str, kind: str) -> str:
        self.params[name := self.names.fresh(wanted)] = kind
        return name

    def confine(self, end: str) -> None:
        self.end = end
        self.render.roots["_remaining"] = Code(self.remaining, py.SUM)

    @property
    def remaining(self) -> str:
        return f"{self.end} - _io.pos"

    def add(self, wanted: str, **keys: Any) -> str:
        """Add a field that the spec does not have."""
        self.seq.append({"id": (name := self.names.fresh(wanted)), **keys})
        return name

    def instance(self, wanted: str, body: Mapping) -> str:
        self.instances[name := self.names.fresh(wanted)] = body
        return name

    def mark(self, wanted: str) -> str:
        """Instances are worked out late, so one that needs the present offset must be given it."""
        return self.add(wanted, type=self.types.marker("position", "_io.pos")) + ".value"

    def peek(self, kind: str, offset: Code) -> Code:
        is_there = f"{offset.at(py.BIT_OR)} >= 0 and {offset.at(py.SUM)} + {kind[1]} <= _io.size"
        order = "" if kind[2:] or kind == "u1" else self.types.spec.meta.endian or "le"
        body = {"pos": offset.text, "type": kind + order, "if": is_there}
        name = next((name for name, other in self.instances.items() if other == body), None)
        return Code(f"{is_there} ? {name or self.instance('peek', body)} : -1", py.CHOICE)

    def number_type(self, number: Number) -> str:
        if number.spelled:
            text = {
                "id": "text",
                "type": "str",
                "size": number.size,
                "pad-right": 0x20,
                "encoding": "ISO-8859-1",
            }
            whole = {"instances": {"value": {"value": "text.to_i"}}} if number.letter != "f" else {}
            return self.types.helper(
                f"{'int' if whole else 'decimal'}_{number.size}", {"seq": [text], **whole}
            )
        order = {"<": "le", ">": "be"}[number.order]
        is_implied = number.size == 1 or order == self.types.spec.meta.endian
        return f"{number.letter}{number.size}{'' if is_implied else order}"

    def arguments(self, field: Field) -> list[str]:
        self.render.at, kinds = field.at, field.struct.params.values() if field.struct else ()
        codes = [self.render.expr(argument) for argument in field.arguments]
        return [
            (self.render.number(argument, code) if kind == ir.INT else py.all_of(code)).text
            for argument, code, kind in zip(field.arguments, codes, kinds, strict=True)
        ]

    def use(
        self, struct: Struct, arguments: list[str], *, is_sized: bool, payload: Struct | None = None
    ) -> str:
        is_confined = not is_sized and self.end != "_io.size" and _needs_its_end(struct)
        name = self.types.name_of(Variant(struct, is_confined, payload))
        given = [*arguments, *[self.end] * is_confined]
        return f"{name}({', '.join(given)})" if given else name

    def text(self, field: Field) -> Mapping:
        keys: Mapping = {"type": "strz" if field.terminated else "str"}
        encoding = field.encoding.text if field.encoding else self.types.spec.meta.encoding
        if field.terminated and field.size is None:
            keys["eos-error"] = False
        elif fixed(field.size_formula) is not None and not field.terminated:
            if len("\0".encode(encoding)) > 1:
                raise cannot_express(
                    TARGET, f"the padding of '{field.id}', whose text is {encoding}", field.at
                )
            keys["pad-right"] = field.pad
        return keys | ({"encoding": encoding_name(encoding)} if field.encoding else {})

    def finished(self) -> Mapping:
        params = [{"id": name, "type": kind} for name, kind in self.params.items()]
        body = {
            "doc": printable(self.struct.doc),
            "params": params,
            "seq": self.seq,
            "instances": self.instances,
        }
        return {key: value for key, value in body.items() if value}


def documented(field: Field) -> Mapping:
    unit = field.conversion.unit
    doc = " ".join(filter(None, [field.doc, f"In {unit.text}." if isinstance(unit, Name) else ""]))
    return {"doc": printable(doc)} if doc else {}
