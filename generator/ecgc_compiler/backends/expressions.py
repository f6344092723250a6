"""Typed expressions as Python source."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.checksums import checksum_source
from ecgc_compiler.backends.code import Code, Function, all_of, call, codec_function, literal, tuple_of
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Items, Key, Place, Ref, references
from ecgc_compiler.ir.types import Maybe
from ecgc_compiler.semantics import codecs
from ecgc_compiler.semantics.codec_names import codec_paths
from ecgc_compiler.semantics.formulas import PEEKS, constant

_OPPOSITES = {
    "==": "!=",
    "!=": "==",
    "in": "not in",
    "not in": "in",
    "<": ">=",
    ">": "<=",
    "<=": ">",
    ">=": "<",
}
_PEEK_CODES = {"1": "B", "2": "H", "4": "I"}
_IN_WIRE = {
    "round": "wire.rounded",
    "crc32": "wire.crc32",
    "uid": "wire.fresh_uid",
    "uuid": "wire.fresh_uuid",
}
TRUE, FALSE = constant(True), constant(False)


def without_quirks(expr: Expr) -> Expr:
    """Return an expression as a writer sees it: we write no quirks."""
    if isinstance(expr, Ref) and expr.place.root.startswith("quirks."):
        return FALSE
    if not isinstance(expr, Apply):
        return expr
    operands = tuple(map(without_quirks, expr.operands))
    match expr.operator, operands:
        case "not", (Const(value),):
            return constant(not value)
        case "if", (Const(value), body, otherwise):
            return body if value else otherwise
        case "and" | "or", _:
            neutral, decisive = (TRUE, FALSE) if expr.operator == "and" else (FALSE, TRUE)
            operands = tuple(operand for operand in operands if operand != neutral)
            if decisive in operands or len(operands) < 2:
                return decisive if decisive in operands else (*operands, neutral)[0]
    return replace(expr, operands=operands)


def absent_part(expr: Expr) -> str:
    """Name the first thing that could make an expression absent."""
    places = [step for place in references(expr) for step in place.lineage]
    return next(
        (str(place) for place in places if isinstance(place.type, Maybe)), str(places[-1]) if places else ""
    )


def where_tests(item: str, step: Items) -> list[str]:
    return [
        f"{item}.{name} == {literal(values[0])}"
        if len(values) == 1
        else f"{item}.{name} in {tuple_of(map(literal, values))}"
        for name, values in step.where
    ]


class Renderer:
    """Renders expressions within one function, given the source for the places that they start from."""

    source = "head"
    """The bytes that `text()` looks into."""
    divisor = "wire.divisor"

    def __init__(self, function: Function, bindings: dict[tuple[Key, ...], Code], order: str = "<") -> None:
        self.function, self.bindings, self.order = function, bindings, order

    def certain(self, code: Code) -> Code:
        """Turn a value that may be None into one that is guarded."""
        if not code.nullable:
            return code
        if code.is_name:
            return Code(code.text, guards=tuple(dict.fromkeys((*code.guards, f"{code.text} is not None"))))
        name = self.function.names.fresh("found")
        return Code(name, guards=(*code.guards, f"({name} := {code.text}) is not None"))

    def place(self, place: Place) -> Code:
        if place.keys in self.bindings:
            return self.bindings[place.keys]
        assert place.parent, place
        return self.step(self.place(place.parent), place)

    def step(self, parent: Code, place: Place) -> Code:
        parent, key = self.certain(parent), place.keys[-1]
        owner = parent.at(py.ATOM)
        if isinstance(key, str):
            return parent.then(f"{owner}.{key}", nullable=isinstance(place.declared, Maybe))
        assert not key.iterates, place
        if key.where:
            item = self.function.names.fresh("candidate")
            self.function.names.release(item)
            owner = f"[{item} for {item} in {owner} if {' and '.join(where_tests(item, key))}]"
        return parent.then(f"wire.item({owner}, {key.index})", nullable=True)

    def test(self, expr: Expr) -> Code:
        """Render a condition. What is absent is false."""
        return all_of(self.certain(self.expr(expr)))

    def expr(self, expr: Expr) -> Code:
        match expr:
            case Const(value):
                negative = isinstance(value, int | float) and value < 0
                return Code(literal(value), py.UNARY if negative else py.ATOM, nullable=value is None)
            case Ref(place, ()):
                return self.place(place)
            case Ref(place, absent):
                code = self.certain(self.place(place))
                test = f"!= {literal(absent[0])}" if len(absent) == 1 else f"not in {self.sentinels(absent)}"
                return replace(code, guards=(*code.guards, f"{code.text} {test}"))
        assert isinstance(expr, Apply)
        return self._logic(expr) or self._strict(expr)

    def sentinels(self, values: tuple[object, ...]) -> str:
        return tuple_of(map(literal, values))

    def _logic(self, expr: Apply) -> Code | None:
        """The operators that have a value even where an operand has none."""
        match expr.operator, expr.operands:
            case "and", operands:
                return all_of(*map(self.test, operands))
            case "or", operands:
                return Code(" or ".join(self.test(operand).at(py.NOT) for operand in operands), py.OR)
            case "not", (Apply("present", (subject,)),):
                return Code(f"{self.expr(subject).or_none().at(py.BIT_OR)} is None", py.COMPARISON)
            case "not", (Apply(symbol, sides) as inner,) if symbol in _OPPOSITES and Maybe not in (
                type(s.type) for s in sides
            ):
                return self.expr(replace(inner, operator=_OPPOSITES[symbol]))
            case "not", (operand,):
                return Code(f"not {self.test(operand).at(py.BIT_OR)}", py.NOT)
            case "present", (subject,):
                code = self.expr(subject)
                guards = (*code.guards, *[f"{code.at(py.BIT_OR)} is not None"] * code.nullable)
                return all_of(*(Code(guard, py.COMPARISON) for guard in guards)) if guards else Code("True")
            case "if", (test, body, otherwise):
                return replace(self.expr(body).or_none(), guards=(self.test(test).at(py.AND),)).otherwise(
                    self.expr(otherwise).or_none()
                )
            case "first", operands:
                return first_of([self.expr(operand) for operand in operands])
            case "item", (items, index):
                sequence, position = self.expr(items).or_none(), self.certain(self.expr(index))
                return position.then(call("wire.item", sequence.text, position.text), nullable=True)
            case "column", (items, Const(name)):
                rows = self.certain(self.expr(items))
                return rows.then(f"[each.{name!s} for each in {rows.at(py.OR)}]")
            case name, operands if "." in name:
                return self.codec_function(name, operands)
            case "list", operands:
                return Code(f"[{', '.join(self.expr(operand).or_none().text for operand in operands)}]")
        return None

    def codec_function(self, name: str, operands: tuple[Expr, ...]) -> Code:
        codec, function = name.split(".")
        signature = codecs.signature(getattr(import_module(codec_paths()[codec]), function))
        given = [
            self.expr(operand).or_none() if isinstance(kind, Maybe) else self.certain(self.expr(operand))
            for operand, kind in zip(operands, signature.data.values(), strict=True)
        ]
        made = Code(
            call(codec_function(codec, function), *(code.text for code in given)),
            nullable=isinstance(signature.result, Maybe),
        )
        return made.guarded(*(guard for code in given for guard in code.guards))

    def _strict(self, expr: Apply) -> Code:
        name = expr.operator
        if name in ("offset", "size"):
            return self.mark(name, next(references(expr)).root)
        operands = [self.certain(self.expr(operand)) for operand in expr.operands]
        base = Code("").guarded(*(guard for operand in operands for guard in operand.guards))
        texts = [operand.text for operand in operands]
        if name in py.OPERATORS:
            level, (left, right) = py.OPERATORS[name], operands
            if name in ("/", "//", "%") and not isinstance(expr.operands[1], Const):
                right = Code(call(self.divisor, right.text))
            return base.then(f"{left.at(level)} {name} {right.at(level + 1)}", level)
        if name in _OPPOSITES:
            left, right = operands
            if isinstance(expr.operands[0], Const) and not name.endswith("in"):
                left, right, name = right, left, name.translate(str.maketrans("<>", "><"))
            return all_of(base.then(f"{left.at(py.BIT_OR)} {name} {right.at(py.BIT_OR)}", py.COMPARISON))
        if name == "negative":
            return base.then(f"-{operands[0].at(py.ATOM)}", py.UNARY)
        if name in PEEKS:
            order = {"le": "<", "be": ">"}.get(name[2:], self.order)
            return base.then(self.peek(literal(order + _PEEK_CODES[name[1]]), texts[0]))
        if name == "text":
            return base.then(call("wire.peek_text", self.source, *texts))
        if name in ("min", "max") and len(texts) == 1:
            return base.then(call(name, texts[0], default="None"), nullable=True)
        if name == "starts":
            return base.then(f"{operands[0].at(py.ATOM)}.startswith({texts[1]})")
        if name == "has":
            return base.then(call(f"{self.bindings['_syntax',].text}.has", "head", *texts))
        if name == "checksum":
            return base.then(checksum_source(expr, texts[0]))
        if name == "root":
            return Code("wire.root_name(head)")
        return base.then(call(_IN_WIRE.get(name, name), *texts))

    def peek(self, layout: str, offset: str) -> str:
        return call("wire.peek", "head", layout, offset)

    def mark(self, function: str, field: str) -> Code:
        raise NotImplementedError("only the layout of a type has offsets")


def first_of(codes: list[Code]) -> Code:
    """The first of these that is not absent."""
    first, *others = codes
    if not others or not first.may_be_absent:
        return first
    rest = first_of(others)
    if not first.nullable:
        return first.otherwise(rest.or_none())
    if not rest.may_be_absent:
        return first.or_default(rest.text)
    return Code(call("wire.first_given", first.or_none().text, rest.or_none().text), nullable=True)
