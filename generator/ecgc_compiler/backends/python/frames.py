"""This module renders the expressions of a binding, and decides which parts get a variable.

An object that a function reads several times is hoisted into a variable. If it is an optional node, it is
replaced by an empty one where it is absent, so that its optional fields need no guards:
`measurements = tree.measurements or _NO_MEASUREMENTS`.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, call
from ecgc_compiler.backends.expressions import Renderer, is_safe_divisor
from ecgc_compiler.backends.naming import expression_names, noun, place_names, plural, singular
from ecgc_compiler.backends.python.bodies import UNCHANGING, Body
from ecgc_compiler.backends.python.constants import (
    empty_node_constant,
    has_empty_form,
    sentinels_constant,
    spec_constant,
    units_constant,
)
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import (
    Apply,
    Const,
    Expr,
    InUnit,
    Items,
    Key,
    Place,
    Ref,
    Value,
    applications,
    references,
    roots,
)
from ecgc_compiler.ir.spec import SIGNALS, Spec

_MAX_CHOICES_LENGTH = 50
"""A list of choices whose source is longer becomes a constant."""
_HARMLESS_OPERATORS = {"first", "item", "column", "min", "max", "len", "list", "+", "-", "*", "nonzero"}
"""These neither warn nor raise, so they can be evaluated early."""
_NEVER_EMPTY = (ir.INT, ir.FLOAT, ir.BOOL, ir.DATE, ir.TIME)


class Usage:
    """What the expressions of one function read, and how often."""

    def __init__(self, exprs: Iterable[Expr | None] = (), *, per_item: bool = False) -> None:
        """`per_item` says that the function runs for each item of a list, so it must do nothing in vain."""
        exprs = list(exprs)
        self.per_item = per_item
        self.references = [place for expr in exprs for place in references(expr)]
        self.applications = Counter(applied for expr in exprs for applied in applications(expr))
        self.places_by_noun: dict[str, list[Place]] = defaultdict(list)
        for place in dict.fromkeys(step for used in self.references for step in used.lineage[1:]):
            self.places_by_noun[noun(place)].append(place)
        self.items_that_fit: dict[Place, str] = {}
        """This has the variable for each list of the record that was cut down to the items that fit."""
        self.failures = 0
        """So many of the function's expressions can raise an error for a value that is absent or unfit."""

    def next_steps(self, place: Place) -> list[Place]:
        """Return, for each read that reaches a place, the child that it goes on to or else the place."""
        depth = len(place.keys)
        return [used.lineage[: depth + 1][-1] for used in self.references if used.startswith(place)]

    def reads_only_optional_fields(self, place: Place) -> bool:
        return all(step != place and isinstance(step.declared, ir.Maybe) for step in self.next_steps(place))


class Frame(Renderer):
    """This renders within a function's body, or within a comprehension in it."""

    tests_by_truth = True
    in_pipeline = False
    """A pipeline changes values and signals as it runs, so nothing of theirs is hoisted meanwhile."""

    def __init__(
        self,
        spec: Spec,
        body: Body,
        usage: Usage,
        bindings: dict[tuple[Key, ...], Code],
        read_subfields: Callable[[Place, Frame], Code],
        loops: tuple[Place, ...] = (),
    ) -> None:
        super().__init__(body.function, bindings)
        self.spec, self.body, self.usage, self.loops = spec, body, usage, loops
        self.module, self.read_subfields = body.helpers.module, read_subfields

    def inside(self, loops: Iterable[Place]) -> Frame:
        """Return the frame within a comprehension over these lists. The caller binds its variables."""
        return Frame(
            self.spec, self.body, self.usage, dict(self.bindings), self.read_subfields, (*self.loops, *loops)
        )

    @contextmanager
    def as_statement(self) -> Iterator[None]:
        """Render for a statement of its own, where the guards of the current expression do not hold."""
        with self.changed(assumed=frozenset(), tests_by_truth=True):
            yield

    def base_of(self, place: Place) -> Place | None:
        """Return the nearest place on the way to this one that is bound to a variable."""
        return next((step for step in reversed(place.lineage) if step.keys in self.bindings), None)

    def is_outside(self, axis: Place) -> bool:
        """Say whether no variable holds the item of this list, or a part of that item."""
        return all(keys[: len(axis.keys)] != axis.keys for keys in self.bindings)

    def can_hoist(self, place: Place) -> bool:
        base = self.base_of(place)
        if base is None or base in self.loops or (self.loops and place.root == "_index"):
            return False
        return not self.in_pipeline or place.root in UNCHANGING

    def hoist(self, names: list[str], code: Code) -> Code:
        value = code.or_none()
        return Code(self.body.hoisted(names or ["value"], value.text), nullable=value.nullable)

    # Names

    def names_of(self, place: Place) -> list[str]:
        namesakes = self.usage.places_by_noun[noun(place)]
        rivals = [p for p in namesakes if _is_object(p) == _is_object(place) and p.keys not in self.bindings]
        return place_names(place, rivals)

    def variable_for(self, code: Code, scope: object = None) -> str:
        return super().variable_for(code, self.loops)

    def sentinels(self, values: tuple[Value, ...]) -> str:
        return (
            super().sentinels(values)
            if len(values) < 3
            else sentinels_constant(self.spec, self.module, values)
        )

    def choices(self, items: Code, subject: Code) -> Code:
        if len(items.text) <= _MAX_CHOICES_LENGTH:
            return items
        word = plural(subject.names[0]) if subject.names else "choices"
        name = f"{self.subject}_{word}".removeprefix("_")
        return Code(self.module.constant([name, f"other_{name}"], items.text))

    # Places

    def place(self, place: Place) -> Code:
        if place.keys == ("encoding",):
            return Code("encoding")
        if place.keys in self.bindings:
            code = self.bindings[place.keys]
        elif place.parent is None:
            code = Code(spec_constant(self.spec, self.module, place.root))
        elif self._deserves_variable(place):
            with self.as_statement():
                code = self.hoist(self.names_of(place), self._from_parent(place))
        else:
            code = self._from_parent(place)
        kind = ir.present(place.declared)
        return replace(code, truthy=isinstance(kind, ir.Object) and kind.struct is not None)

    def _from_parent(self, place: Place) -> Code:
        assert place.parent
        if place.splitting:
            return self.read_subfields(place, self)
        if isinstance(place.declared, ir.Maybe) and self._is_filled_in(place.parent):
            return self.step(self.or_empty(place.parent), place)
        return self.step(self.place(place.parent), place)

    def _deserves_variable(self, place: Place) -> bool:
        steps, is_item = self.usage.next_steps(place), isinstance(place.keys[-1], Items)
        if not self.can_hoist(place) or self._is_filled_in(place):
            return False
        if place.splitting:
            return len(steps) > 1
        if not _is_object(place):
            return is_item and len(steps) > 1
        leads_to_one_object = len(set(steps)) == 1 and steps[0] != place and _is_object(steps[0])
        return is_item or (len(steps) > 1 and not leads_to_one_object)

    def _is_filled_in(self, place: Place) -> bool:
        """Say whether the optional fields of a node are read from a variable that is never None."""
        base = self.base_of(place)
        if (
            base is None
            or base == place
            or (place.splitting and not isinstance(place.declared, ir.Maybe))
            or not self.can_hoist(place)
            or not has_empty_form(ir.present(place.declared))
        ):
            return False
        way = place.lineage[len(base.keys) :]
        has_items = any(isinstance(step.keys[-1], Items) for step in way)
        is_optional = (
            has_items
            or self.bindings[base.keys].nullable
            or any(isinstance(step.declared, ir.Maybe) for step in way)
        )
        optional_fields = [
            s for s in self.usage.next_steps(place) if s != place and isinstance(s.declared, ir.Maybe)
        ]
        # Its other fields are read without the variable, which would look an item up again.
        is_cheap = not has_items or self.usage.reads_only_optional_fields(place)
        return is_optional and is_cheap and len(optional_fields) > 1

    def or_empty(self, place: Place) -> Code:
        """Render a node whose type has an empty form, or that form where the node is absent."""
        if not self._is_filled_in(place):
            return self._with_fallback(place)
        with self.as_statement():
            return self.hoist(self.names_of(place), self._with_fallback(place))

    def _with_fallback(self, place: Place) -> Code:
        code = self.place(place)
        empty = Code(empty_node_constant(self.module, ir.present(place.declared)))
        if code.nullable and not (code.is_name and code.guards):
            return Code(f"{code.or_none().at(py.OR)} or {empty.text}", py.OR)
        return self.certain(code).otherwise(empty)

    # Expressions

    def expr(self, expr: Expr) -> Code:
        if isinstance(expr, InUnit) and expr.operator in ("number", "unit"):
            value = self.certain(self.expr(expr.operands[0]))
            least, most, is_age = (self.expr(operand).text for operand in expr.operands[1:])
            whole = f"{units_constant(self.module, expr)}.whole"
            stored = call(whole, value.text, least, most, is_age=is_age if is_age == "True" else None)
            return value.then(f"{stored}.{expr.operator}")
        if isinstance(expr, InUnit):
            value, unit = self.certain(self.expr(expr.operands[0])), self.expr(expr.operands[1]).or_none()
            convert = f"{units_constant(self.module, expr)}.convert"
            return value.then(
                call(convert, value.text, unit.text, f"log.at({py.literal(expr.path)})"), nullable=True
            )
        match expr:
            case Apply("item", (Apply("column", (Ref(rows), Const(str(name)))), index)):
                if self.usage.per_item and "tree" in roots(index):
                    return self._field_of_item(rows, index, name)
        if not isinstance(expr, Apply) or not self._deserves_hoisting(expr):
            return super().expr(expr)
        with self.as_statement():
            names = expression_names(expr, self.names_of)
            return replace(self.hoist(names, super().expr(expr)), names=tuple(names))

    def _field_of_item(self, rows: Place, index: Expr, name: str) -> Code:
        """Render `groups.rank[n]` without making the column, which would cost a loop for each item read."""
        position = self.certain(self.expr(index))
        found = position.then(
            call("wire.item", self.place(rows).or_none().text, position.text), nullable=True
        )
        word = singular(noun(rows))
        item = self.certain(replace(found, names=(word, f"{noun(next(references(index)))}_{word}")))
        return item.then(f"{item.text}.{name}", nullable=True)

    def _deserves_hoisting(self, expr: Apply) -> bool:
        is_extreme = expr.operator in ("min", "max") and len(expr.operands) == 1
        is_repeated = expr.operator in ("first", "item") and self.usage.applications[expr] > 1
        is_repeated |= expr.operator == "/" and self.usage.applications[expr] > 2
        return (
            (is_extreme or is_repeated)
            and not self.usage.per_item
            and _is_harmless(expr)
            and all(map(self.can_hoist, references(expr)))
        )

    def given(self, code: Code, kind: ir.Type) -> tuple[str, ...]:
        """Return the guards that hold if a value is neither absent nor empty."""
        if ir.present(kind) in _NEVER_EMPTY:
            return self.certain(code).guards
        if code.is_name and (ir.is_text(kind) or ir.present(kind) == ir.BYTES):
            return (*code.guards, code.text)
        return (call("wire.any_given", code.or_none().text),)


def _is_harmless(expr: Expr) -> bool:
    if not isinstance(expr, Apply):
        return True
    if expr.operator == "/":
        is_guarded = isinstance(expr.operands[1], Apply) and is_safe_divisor(expr.operands[1])
        return is_guarded and all(map(_is_harmless, expr.operands))
    is_rounded_rate = expr.operator == "round" and {place.root for place in references(expr)} <= set(SIGNALS)
    return (expr.operator in _HARMLESS_OPERATORS or is_rounded_rate) and all(map(_is_harmless, expr.operands))


def _is_object(place: Place) -> bool:
    return isinstance(ir.present(place.declared), ir.Object)
