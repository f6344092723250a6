"""This module writes the strategies for parse trees.

Each draws a type's fields in the order in which a parser would read them.
"""

from __future__ import annotations

import math
from dataclasses import replace

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, annotation, call, literal, tuple_of
from ecgc_compiler.backends.expressions import Renderer, without_quirks
from ecgc_compiler.backends.hypothesis import stored
from ecgc_compiler.backends.python.arrays import array_type
from ecgc_compiler.ir.binding import Enum
from ecgc_compiler.ir.expressions import Const, Expr, Formula, Place, Value, applications, references, roots
from ecgc_compiler.ir.layout import Field, Struct, Valid
from ecgc_compiler.ir.sizes import ends_open, evaluate, fixed, fixed_size, is_open_ended
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import Maybe
from ecgc_compiler.passes.derive_fields import MEASURE
from ecgc_compiler.semantics.steps import find_enum


def alignment(spec: Spec) -> int:
    """Return the length of which any multiple of opaque bytes gains no padding anywhere in the format."""
    return math.lcm(*(field.align or 1 for struct in spec.ordered for field in struct.fields))


def has_opaque_layout(spec: Spec) -> bool:
    """Say whether the whole file is one field of bytes, which a tree's round trip would only copy."""
    first, *others = spec.root.fields
    return not (spec.document or others) and first.kind in ("bytes", "data") and first.size == "rest"


def can_draw_trees(spec: Spec) -> bool:
    """Say whether a tree can be drawn without building it.

    It cannot where the layout depends on an offset or a length that only the builder knows. Nor can that of
    a document, whose members overlap and test one another's values.
    """
    fields = (field for struct in spec.ordered for field in struct.fields if field.kind != "padding")
    return not spec.document and not any(map(_depends_on_building, fields))


def _depends_on_building(field: Field) -> bool:
    def is_unknown(place: Place) -> bool:
        used = place.lineage[0].source_field
        if used is None:
            return place.root == "_pos"
        return used.kind == "padding" or (
            used.derived and not used.listing and not (used.measure and used.measure.early)
        )

    def is_solved(expr: Expr) -> bool:
        counters = (place.source_field for place in references(expr))
        return any(each and each.measure and each.measure.is_of(field) for each in counters)

    if field.entry and _depends_on_index(field):
        return True
    sizes = [each.expr for each in field.formulas if each not in (field.condition, field.pos)]
    exprs = [*field.arguments, *(size for size in sizes if not is_solved(size))]
    exprs += [field.condition.expr] if field.condition else []
    return any(is_unknown(place) for expr in exprs for place in references(without_quirks(expr)))


def _depends_on_index(field: Field) -> bool:
    size = field.size_formula.expr if field.size_formula else None
    is_solved = any(place.source_field and place.source_field.derived for place in references(size))
    return any("_index" in roots(expr) for expr in (*field.arguments, None if is_solved else size))


class TreeStrategies:
    """This class adds the strategy for each type to a module, as it is asked for."""

    def __init__(self, spec: Spec, module: Module) -> None:
        self.spec, self.module = spec, module
        self._names: dict[Struct, str] = {}
        self.sizing: set[Field | None] = set()
        """A size or count depends on these fields, so they must stay small."""
        self.tested: dict[Field | None, list[Value]] = {}
        """Conditions compare each field with these values. Drawing them often reaches every branch."""
        for field in (field for struct in spec.ordered for field in struct.fields):
            sizes = [formula.expr for formula in field.formulas if formula is not field.condition]
            self.sizing |= {place.source_field for expr in sizes for place in references(expr)}
            for test in applications(field.condition.expr if field.condition else None):
                constants = [c.value for a in applications(test) for c in a.operands if isinstance(c, Const)]
                for place in references(test):
                    self.tested.setdefault(place.source_field, []).extend(constants)

    def name_of(self, struct: Struct) -> str:
        if struct not in self._names:
            returns = f"fmt.{struct.object.python}{'[T]' if struct.is_frame else ''}"
            function = Function(
                f"_{struct.id}_nodes", returns, decorator="st.composite", params=["draw: st.DrawFn"]
            )
            _TypeStrategyWriter(self, struct, function).write()
            self._names[struct] = self.module.helper(function)
        return self._names[struct]


class _TypeStrategyWriter:
    def __init__(self, strategies: TreeStrategies, struct: Struct, function: Function) -> None:
        self.strategies, self.spec, self.struct, self.function = strategies, strategies.spec, struct, function
        self.render = Renderer(function, {})
        self.render.divisor = "draws.divisor"
        for name, kind in struct.params.items():
            self.render.bindings[name,] = Code(function.param(name, annotation(kind)))
        if struct.is_frame:
            self.payload = function.param("payloads", "st.SearchStrategy[T]")
            self.payload_is_open = function.param("open_ended", "bool")

    def write(self) -> None:
        given, previous = {}, None
        for field in self.struct.fields:
            if value := self.value(field, previous):
                given[field.id] = self.function.local(field.id, value)
                self.render.bindings[field.id,] = Code(
                    given[field.id], nullable=isinstance(field.type, Maybe)
                )
            previous = field
        if self.struct.keyed:
            given["unknown"] = f"draw({self.unknown_entries()})"
        node = f"fmt.{self.struct.object.python}"
        self.function.add(f"return {call(node, **given)}" if given else f"return draw(st.builds({node}))")

    def expr(self, expr: Expr) -> Code:
        return self.render.certain(self.render.expr(without_quirks(expr)))

    def argument(self, expr: Expr) -> str:
        """What makes a whole field absent has been tested by now, but not what differs from item to item."""
        code = self.expr(expr)
        return code.otherwise(Code("draws.reject()")).text if "_index" in roots(expr) else code.text

    def known(self, formula: Formula | None) -> str | None:
        """Return the source of a size or count, unless the builder works it out from whatever is drawn."""
        if formula is None or any(
            (root,) not in self.render.bindings for root in roots(without_quirks(formula.expr))
        ):
            return None
        return self.expr(formula.expr).or_default("0").text

    def value(self, field: Field, previous: Field | None) -> str | None:
        if field.measure and field.measure.early:
            start = evaluate(field.measure.inverse, {MEASURE.place: 0}) or 0
            counts = call("draws.count", *map(str, field.bounds), start=str(start) if start else None)
            sentinel = field.conversion.absent[0] if field.measure.of.sentinel_count else None
            return f"draw({counts}{'' if sentinel is None else f' | st.just({literal(sentinel)})'})"
        if field.kind in ("magic", "padding") or (field.derived and not (field.listing and field.is_scalar)):
            return None
        guards = self.presence(field, previous)
        drawn = Code(f"draw({self.strategy(field)})", guards=tuple(guards))
        if field.size == "rest" and field.kind == "bytes" and previous and not guards:
            return self.leftovers(drawn, previous)
        return drawn.or_none().text if isinstance(field.type, Maybe) else drawn.or_default("[]").text

    def leftovers(self, drawn: Code, previous: Field) -> str:
        """Bytes after a field that is open at its end would be read as part of it."""
        if previous.kind == "payload":
            return f"b'' if {self.payload_is_open} else {drawn.text}"
        if previous.optional and not (previous.struct and ends_open(previous.struct)):
            return f"b'' if {self.render.bindings[previous.id,].text} is None else {drawn.text}"
        confined = any(f.length_of and f.length_of.last.text == previous.id for f in self.struct.fields)
        return "b''" if is_open_ended(previous) and not confined else drawn.text

    def presence(self, field: Field, previous: Field | None) -> list[str]:
        arguments = [argument for argument in field.arguments if "_index" not in roots(argument)]
        arguments += [length.expr for length in field.shape or () if length and self.struct.tags]
        guards = [guard for argument in arguments for guard in self.expr(argument).guards]
        if field.optional and previous and previous.optional:
            guards.append(f"{self.render.bindings[previous.id,].text} is not None")
        if field.condition:
            guards.append(self.render.test(without_quirks(field.condition.expr)).at(py.AND))
        if field.optional and "rest" not in (field.size, field.repeat):
            # What takes no bytes is always there.
            size = (
                None if fixed(field.size_formula) else self.known(field.count_formula or field.size_formula)
            )
            guards.append(f"({size} == 0 or draw(draws.usually()))" if size else "draw(draws.usually())")
        elif self.struct.keyed and isinstance(field.type, Maybe) and not self.is_demanded(field):
            guards.append("draw(st.booleans())" if self.struct.tags else "draw(draws.usually())")
        return list(dict.fromkeys(guards))

    def is_demanded(self, field: Field) -> bool:
        return bool(field.essential and self.struct.tags and self.struct.tags.demands_required)

    def strategy(self, field: Field) -> str:
        if field.entry:
            repeats = "True" if field.key_repeats else None
            least = "1" if self.is_demanded(field) else None
            return call(
                "draws.keyed", literal(field.keys), self.tag_value(field), repeats=repeats, least=least
            )
        if field.repeat is not None and _depends_on_index(field):
            self.render.bindings["_index",] = Code(index := self.function.names.fresh("index"))
            count = filter(None, [self.known(field.count_formula)])
            return call("draws.numbered", f"lambda {index}: {self.item(field)}", *count)
        item = self.tag_value(field) if self.struct.tags else self.item(field)
        if self.struct.pointers and self.struct.pointers.frame and field.struct:
            return self.framed(self.struct.pointers.frame, str(field.key), item, ends_open(field.struct))
        if field.repeat is None:
            return item
        items = call("draws.items", item, *filter(None, [self.known(field.count_formula)]))
        return f"{items}.filter(len)" if self.is_demanded(field) else items

    def tag_value(self, field: Field) -> str:
        """A tag that is empty has no value, so its array is drawn with some numbers."""
        return self.item(field) + ".filter(lambda values: values.size)" * bool(field.shape)

    def framed(self, frame: Struct, key: str, payloads: str, open_ended: bool) -> str:
        return call(
            self.strategies.name_of(frame), *[key] * len(frame.params), payloads, open_ended=str(open_ended)
        )

    def item(self, field: Field) -> str:
        size = self.known(field.size_formula)
        if field.kind == "payload":
            return self.payload
        if field.struct:
            return call(
                self.strategies.name_of(field.struct),
                *map(self.argument, field.arguments),
            )
        if field.codes:
            return call(
                "st.sampled_from", literal(tuple(bool(c) if field.bits == 1 else c for c in field.codes))
            )
        if field.coding:
            kind = array_type(self.strategies.module, field, field.coding, self.render)
            return call("draws.coded", kind, tuple_of(str(self.known(n)) for n in field.shape or ()))
        if field.shape and field.number:
            return call(
                "draws.array",
                literal(field.number.dtype),
                tuple_of(str(self.known(length)) for length in field.shape),
            )
        if field.kind == "text":
            return stored.texts(self.spec, field, size=None if fixed(field.size_formula) else size)
        if field.kind == "data":
            return f"{f'draws.blob({size})' if size else 'draws.opaque()'}.map(wire.Blob)"
        if field.kind == "bytes":
            return (
                f"draws.blob({size})"
                if size
                else "draws.opaque()"
                if self.struct.tags
                else "draws.leftovers()"
            )
        tested = self.strategies.tested.get(field, [])
        if field in self.strategies.sizing and field.bits != 1 and not (field.valid and field.valid.any_of):
            return call("draws.count", *map(str, field.bounds))
        enum: Enum | None = find_enum(self.spec, field.conversion.enum)
        return stored.numbers(
            field, [*tested, *field.conversion.absent[:1], *(enum.meanings if enum else ())]
        )

    def unknown_entries(self) -> str:
        key = self.struct.unknown_key
        assert key
        frame = self.struct.pointers.frame if self.struct.pointers else None
        around = [field for field in frame.fields if field.kind != "payload"] if frame else []
        for field in around:
            if any("key" in roots(formula.expr) for formula in field.derive):  # the frame repeats the key
                key = replace(key, valid=Valid(key.bounds[0], min(key.bounds[1], field.bounds[1])))
        keys = stored.texts(self.spec, key) if key.kind == "text" else stored.numbers(key)
        after = sum(fixed_size(field) or 0 for field in around) % alignment(self.spec)
        values = call("draws.opaque", str(alignment(self.spec)), after=str(after) if after else None)
        return call("draws.entries", keys, self.framed(frame, "0", values, True) if frame else values)
