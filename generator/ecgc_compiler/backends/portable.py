"""This module holds what the Kaitai and construct back ends share: refusals and expression translation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, all_of
from ecgc_compiler.diagnostics import Position, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Formula, Items, Place, Ref, Value, roots
from ecgc_compiler.ir.layout import Quirk, Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics.formulas import constant

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_DESCRIPTIONS = {
    "column": "a field of every item of a list",
    "list": "a list that is written out, but after 'in'",
    **dict.fromkeys(("in", "not in"), "a search through a stored list"),
}


class Rendering(NamedTuple):
    source: str
    left_out: list[str]
    """What the spec says and the source does not, though every field is still found."""


def cannot_express(target: str, what: str, at: Position) -> SpecError:
    return SpecError(at, f"{target} cannot express {what}", "do without it, or use the target python")


def require_layout(spec: Spec, target: str) -> None:
    if spec.document:
        name = type(spec.document.syntax).__name__.removesuffix("Syntax").lower()
        raise cannot_express(target, f"a document of the syntax '{name}', only binary layouts", spec.meta.at)
    for field in spec.companion_fields:
        raise cannot_express(target, "a field that lies in a companion file", field.at)
    for field in (field for struct in spec.ordered for field in struct.fields):
        if field.coding or (field.number and field.number.size == 3 and not field.number.spelled):
            raise cannot_express(
                target, f"the coding of '{field.id}', only numbers of 1, 2, 4 or 8 bytes", field.at
            )


def own_expressions(struct: Struct) -> Iterator[tuple[Position, Expr]]:
    """All that says where a type's fields lie, but for its quirks."""
    for field in struct.fields:
        yield from ((formula.at, formula.expr) for formula in field.formulas)
        yield from ((field.at, argument) for argument in field.arguments)


def layout_quirks(struct: Struct) -> list[Quirk]:
    """Those that the layout depends on."""
    used = {root for _, expr in own_expressions(struct) for root in roots(expr)}
    for quirk in reversed(struct.quirks):
        used |= roots(quirk.when.expr) if f"quirks.{quirk.id}" in used else set()
    return [quirk for quirk in struct.quirks if f"quirks.{quirk.id}" in used]


class Translator(ABC):
    """Expressions in a language with Python's operators. What is absent has guards that do not hold."""

    target: str
    at: Position
    """Where the expression stands, for a refusal."""

    @abstractmethod
    def constant(self, value: Value) -> str: ...

    @abstractmethod
    def named(self, owner: Code | None, place: Place) -> Code:
        """A root, or a field of `owner`."""

    @abstractmethod
    def length(self, subject: Code, kind: ir.Type) -> Code: ...

    @abstractmethod
    def choice(self, test: Code, body: Code, otherwise: Code) -> Code: ...

    @abstractmethod
    def function(self, expr: Apply, operands: list[Code]) -> Code | None:
        """Any other function or operator; None for the common way, if there is one."""

    def refusal(self, what: str) -> SpecError:
        return cannot_express(self.target, what, self.at)

    def formula(self, formula: Formula) -> Code:
        self.at = formula.at
        return self.expr(formula.expr)

    def place(self, place: Place) -> Code:
        key, owner = place.keys[-1], self.place(place.parent) if place.parent else None
        if isinstance(key, Items) and owner and place.parent:
            return self.item(owner, place.parent.type, self.expr(constant(key.index)))
        return self.named(owner, place)

    def item(self, items: Code, kind: ir.Type, index: Code) -> Code:
        is_there = f"{index.at(py.BIT_OR)} < {self.length(items, kind).text}"
        return Code(f"{items.at(py.ATOM)}[{index.text}]").guarded(*items.guards, *index.guards, is_there)

    def expr(self, expr: Expr) -> Code:
        match expr:
            case Const(None):
                raise self.refusal("null in an expression")
            case Const(value):
                is_negative = isinstance(value, int | float) and value < 0
                return Code(self.constant(value), py.UNARY if is_negative else py.ATOM)
            case Ref(place):
                return self.place(place)
            case Apply("in" | "not in" as word, (subject, Apply("list", choices))) if choices:
                tests = tuple(Apply("==" if word == "in" else "!=", (subject, c), ir.BOOL) for c in choices)
                return self.expr(Apply("or" if word == "in" else "and", tests, ir.BOOL))
            case Apply("offset" | "size" | "column" | "list"):
                return self.function(expr, []) or self.unknown(expr)
        assert isinstance(expr, Apply)
        operands = [self.expr(operand) for operand in expr.operands]
        return self.logic(expr, operands) or self.strict(expr, operands)

    def logic(self, expr: Apply, operands: list[Code]) -> Code | None:
        """The operators that have a value even where an operand has none."""
        match expr.operator, operands:
            case "and", _:
                return all_of(*operands)
            case "or", _:
                tests = [all_of(operand) for operand in operands]
                return Code(" or ".join(test.at(py.NOT) for test in tests), py.OR) if tests[1:] else tests[0]
            case "not", [operand]:
                return Code(f"not {all_of(operand).at(py.ATOM)}", py.NOT)
            case "present", [subject]:
                return self.holds(subject)
            case "if", [test, body, otherwise]:
                return self.either(all_of(test), body, otherwise)
            case "first", [*earlier, last]:
                for operand in reversed(earlier):
                    last = self.either(self.holds(operand), replace(operand, guards=()), last)
                return last
            case "item", [items, index]:
                return self.item(items, expr.operands[0].type, index)
        return None

    def holds(self, subject: Code) -> Code:
        guards = [Code(guard, py.NOT) for guard in subject.guards]
        return all_of(*guards) if guards else Code(self.constant(True))

    def either(self, test: Code, body: Code, otherwise: Code) -> Code:
        chosen = self.choice(test, body, otherwise)
        if not (body.guards or otherwise.guards):
            return chosen
        return chosen.guarded(self.choice(test, self.holds(body), self.holds(otherwise)).at(py.NOT))

    def strict(self, expr: Apply, operands: list[Code]) -> Code:
        name, guards = expr.operator, [guard for operand in operands for guard in operand.guards]
        if found := self.function(expr, operands):
            code = found
        elif name in py.OPERATORS or name in _COMPARISONS:
            code = infix(operands[0], name, operands[1])
        elif name == "negative":
            code = Code(f"-{operands[0].at(py.ATOM)}", py.UNARY)
        elif name == "len":
            code = self.length(operands[0], expr.operands[0].type)
        else:
            code = self.unknown(expr)
        code = code.guarded(*guards)
        return all_of(code) if expr.type == ir.BOOL else code

    def unknown(self, expr: Apply) -> Code:
        raise self.refusal(_DESCRIPTIONS.get(expr.operator, f"the function {expr.operator}()"))


def infix(left: Code, symbol: str, right: Code) -> Code:
    level = py.OPERATORS.get(symbol, py.COMPARISON)
    return Code(f"{left.at(max(level, py.BIT_OR))} {symbol} {right.at(level + 1)}", level)
