"""This module translates a type whose fields follow one another to a Kaitai Struct `seq`."""

from __future__ import annotations

import functools

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, all_of
from ecgc_compiler.backends.kaitai.expressions import TARGET, Expressions, constant
from ecgc_compiler.backends.kaitai.types import Mapping, TypeWriter, documented, printable
from ecgc_compiler.backends.portable import cannot_express, infix, layout_quirks
from ecgc_compiler.ir.expressions import Formula, references, roots
from ecgc_compiler.ir.layout import Field, Quirk, Struct
from ecgc_compiler.ir.sizes import (
    fixed,
    fixed_item_size,
    fixed_offsets,
    min_item_size,
    min_size,
)


def _simple(code: Code) -> int | str:
    return int(code.text) if code.text.isdecimal() else code.text


def _product(factors: list[Code]) -> Code:
    return functools.reduce(
        lambda a, b: infix(a, "*", b), [f for f in factors if f.text != "1"] or [Code("1")]
    )


class SequenceType(TypeWriter):
    def write(self) -> Mapping:
        struct, starts, outer = self.struct, {}, list[tuple[Field, str]]()
        firsts = {field.length_of.first.text for field in struct.fields if field.length_of}
        self.previous: Field | None = None
        for field in struct.fields:
            for quirk in layout_quirks(struct):
                if quirk.before and quirk.before.text == field.id:
                    self.notice(quirk)
            if field.id in firsts and field.id not in starts:
                starts[field.id] = self.mark(f"start_of_{field.id}")
            self.field(field)
            if extent := field.length_of:
                if extent.first.text not in starts:
                    starts[extent.first.text] = self.mark(f"start_of_{extent.first.text}")
                outer.append((struct.field(extent.last.text), self.end))
                self.enter(field, starts[extent.first.text])
            while outer and outer[-1][0] is field:
                if field.size != "rest" and not (field.struct and field.struct.pointers):
                    self.add(f"after_{field.id}", size=self.remaining)
                self.confine(outer.pop()[1])
        return self.finished()

    def enter(self, field: Field, start: str) -> None:
        end = f"{start} + {field.id}{'.value' if field.number and field.number.spelled else ''}"
        value = end if field.fatal else f"{end} < {self.end} ? {end} : {self.end}"
        self.confine(self.instance(f"end_by_{field.id}", {"value": value}))

    def notice(self, quirk: Quirk) -> None:
        at, live = self.mark(f"start_of_{quirk.id}"), dict(self.render.roots)
        self.render.roots |= {"_pos": Code(at), "_remaining": Code(f"{self.end} - {at}", py.SUM)}
        body = {"value": all_of(self.render.formula(quirk.when)).text, "doc": printable(quirk.message)}
        self.render.roots = live | {f"quirks.{quirk.id}": Code(self.instance(quirk.id, body))}

    def whole(self, formula: Formula) -> Code:
        return self.render.number(formula.expr, self.render.formula(formula))

    def count(self, field: Field, formula: Formula) -> Code:
        if "_pos" in roots(formula.expr):
            self.render.roots["_pos"] = Code(self.mark(f"start_of_{field.id}"))
        code, self.render.roots["_pos"] = self.whole(formula), Code("_io.pos")
        return code

    def field(self, field: Field) -> None:
        self.render.roots["_index"] = Code("_index")
        condition = self.condition(field)
        if field.pos:
            skipped = infix(self.whole(field.pos), "-", Code("_io.pos")).text
            self.add(f"before_{field.id}", size=skipped, **condition)
        keys = self.array(field) if field.shape else self.item(field) | self.repetition(field, condition)
        self.seq.append({"id": field.id, **keys, **self.validity(field), **condition, **documented(field)})
        self.previous = field if field.optional else None

    def item(self, field: Field) -> Mapping:
        size: Mapping = {}
        if field.size is not None or (field.kind == "payload" and not self.variant.payload):
            size = {"size": _simple(self.whole(field.size_formula)) if field.size_formula else self.remaining}
            size = {"size-eos": True} if size["size"] == "_io.size - _io.pos" else size
        if field.kind == "payload" and self.variant.payload:
            return {"type": self.use(self.variant.payload, self.for_payload, is_sized=False)}
        if field.struct:
            if size and any({"_pos", "_remaining"} & roots(argument) for argument in field.arguments):
                raise cannot_express(TARGET, f"an offset as an argument of the sized '{field.id}'", field.at)
            return {"type": self.use(field.struct, self.arguments(field), is_sized=bool(size)), **size}
        if field.number or field.bits:
            return {"type": self.number_type(field.number) if field.number else f"b{field.bits}"}
        if field.contents:
            is_text = field.contents.isalnum() and field.contents[:1].isalpha()
            return {"contents": field.contents.decode() if is_text else list(field.contents)}
        return (self.text(field) if field.kind == "text" else {}) | size

    def repetition(self, field: Field, condition: Mapping) -> Mapping:
        """A list that runs to the end may add to the condition."""
        if field.goes_on:
            raise cannot_express(TARGET, f"the 'while' of '{field.id}'", field.goes_on.at)
        # Most languages work out a count again for each item, so it must not depend on the position.
        if field.count_formula:
            return {"repeat": "expr", "repeat-expr": _simple(self.count(field, field.count_formula))}
        if field.repeat is None:
            return {}
        if size := fixed_item_size(field):
            start = self.mark(f"start_of_{field.id}")
            return {"repeat": "expr", "repeat-expr": f"({self.end} - {start}) / {size}"}
        least = min_item_size(field)
        if least == 1 and self.end == "_io.size":
            return {"repeat": "eos"}
        has_one = f"{self.remaining} >= {least}"
        condition["if"] = f"({condition['if']}) and {has_one}" if condition else has_one
        return {"repeat": "until", "repeat-until": f"{self.remaining} < {least}"}

    def array(self, field: Field) -> Mapping:
        assert field.shape
        assert field.number
        known = {length: self.count(field, length) for length in field.shape if length}
        rest = Code("")
        if None in field.shape:
            step = _product([Code(str(field.number.size)), *known.values()])
            rest = infix(Code(f"{self.end} - {self.mark(f'start_of_{field.id}')}", py.SUM), "/", step)
            rest = self.render.choice(infix(step, ">", Code("0")), rest, Code("0"))
        count, *inner = (known[length] if length else rest for length in field.shape)
        kind = self.number_type(field.number)
        for depth in range(1, len(inner) + 1):
            lengths = [f"length_{number}" for number in range(depth - 1)]
            values = {"id": "values", "type": f"{kind}({', '.join(lengths)})" if lengths else kind}
            body = {
                "params": [{"id": name, "type": "s8"} for name in ("num_values", *lengths)],
                "seq": [values | {"repeat": "expr", "repeat-expr": "num_values"}],
            }
            kind = self.types.helper(f"{kind}_row", body)
        kind += f"({', '.join(length.text for length in inner)})" if inner else ""
        return {"type": kind, "repeat": "expr", "repeat-expr": _simple(count)}

    def validity(self, field: Field) -> Mapping:
        if not (valid := field.valid):
            return {}
        value = "_.value" if field.number and field.number.spelled else "_"
        tests = [
            f"{value} {order} {end}"
            for order, end in ((">=", valid.low), ("<=", valid.high))
            if end is not None
        ]
        choices = " or ".join(f"{value} == {constant(choice)}" for choice in valid.any_of)
        return {"valid": {"expr": choices or " and ".join(tests)}} if choices or tests else {}

    # Fields that may not be there

    def condition(self, field: Field) -> Mapping:
        tests = []
        if field.optional and self.previous and self.is_chained:
            tests.append(Code(self.types.flag_of(self.previous)))
        if field.condition:
            tests.append(self.render.formula(field.condition))
        if field.optional:
            tests += [infix(Code(self.remaining, py.SUM), ">=", size) for size in self.needs(field)]
        if not tests:
            return {}
        test = all_of(*tests).text
        if field in self.types.asked_for or (field.optional and self.is_chained):
            self.seq.append({"id": self.types.flag_name(field), "type": self.types.marker("flag", test)})
            test = self.types.flag_of(field)
        return {"if": test}

    @functools.cached_property
    def is_chained(self) -> bool:
        """An optional field might fit where the one before it did not, and so must ask about that one."""
        optional = [field for field in self.struct.fields if field.optional]
        if any(field.condition or field.repeat is not None for field in optional[:-1]):
            return True
        sizes = [1 if f.terminated and f.size is None else fixed_item_size(f) for f in optional]
        return None in sizes[:-1] or (known := [size or 0 for size in sizes]) != sorted(known)

    def needs(self, field: Field) -> list[Code]:
        """The bytes that must remain for a field to be there. The second may look ahead into the first."""
        if size := _size(field, self.render):
            return [size]
        if field.terminated and field.repeat is None:
            return [Code("1")]
        if field.struct and field.repeat is None and (extent := self.extent(field.struct)):
            kind = self.types.helper(f"{field.struct.id}_extent", extent)
            name = self.add(f"extent_of_{field.id}", type=f"{kind}(_io.pos)")
            return [Code(str(min_size(field.struct))), Code(f"{name}.total")]
        what = f"the optional '{field.id}', whose size cannot be told before it is read"
        raise cannot_express(TARGET, what, field.at)

    def extent(self, struct: Struct) -> Mapping | None:
        """A type that looks ahead at the counts and sizes in another, if they lie at fixed offsets."""
        always, offsets = [field for field in struct.fields if not field.optional], fixed_offsets(struct)
        if struct.keyed or any(field.condition or field.pos or field.bits for field in always):
            return None
        peeks = {}
        for place in (place for f in always for formula in f.formulas for place in references(formula.expr)):
            used = place.source_field
            if not (used and used.number and used.is_scalar and used in offsets):
                return None
            peeks[f"stated_{used.id}"] = {
                "pos": f"start + {offsets[used]}",
                "type": self.number_type(used.number),
            }
        render = Expressions(
            {n.removeprefix("stated_"): Code(n) for n in peeks}, self.types.flag_of, self.peek
        )
        sizes = [size.at(py.SUM) for field in always if (size := _size(field, render))]
        body = {
            "doc": f"Takes no bytes. Looks ahead to see how many the type {struct.id} would.",
            "params": [{"id": "start", "type": "s8"}],
            "instances": peeks | {"total": {"value": " + ".join(sizes) or 0}},
        }
        return body if len(sizes) == len(always) else None


def _size(field: Field, render: Expressions) -> Code | None:
    """The bytes that a field takes, if that is known before it is read. What takes the rest needs none."""
    if "rest" in (field.size, field.repeat) or None in (field.shape or ()):
        return Code("0")
    if field.size_formula and fixed(field.size_formula) is None:
        if "_index" in roots(field.size_formula.expr):
            return None
        factors = [render.formula(field.size_formula)]
    elif field.shape and field.number:
        factors = [
            Code(str(field.number.size)),
            *(render.formula(length) for length in field.shape if length),
        ]
    elif (size := fixed_item_size(field)) is not None:
        factors = [Code(str(size))]
    else:
        return None
    return _product([*factors, *([render.formula(field.count_formula)] if field.count_formula else [])])
