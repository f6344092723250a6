"""This module renders typed expressions as Python source."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.checksums import checksum_source
from ecgc_compiler.backends.code import (
    Code,
    Function,
    all_of,
    call,
    codec_function,
    first_of,
    literal,
    tuple_of,
)
from ecgc_compiler.backends.naming import expression_names, place_names
from ecgc_compiler.backends.source_text import negated
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Items, Key, Place, Ref, Value, references
from ecgc_compiler.ir.types import ListOf, Maybe, is_number, is_text, present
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
_JOINED_TESTS = {"and", "or", "present", *_OPPOSITES}
"""These operators join their operands' guards to their result with `and`."""
_PEEK_CODES = {"1": "B", "2": "H", "4": "I"}
_IN_WIRE = {
    "round": "wire.rounded",
    "**": "wire.power",
    "times_power": "wire.times_power",
    "crc32": "wire.crc32",
    "index": "wire.index_of",
    "join": "wire.joined",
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


def is_safe_divisor(expr: Expr) -> bool:
    return isinstance(expr, Const) or (isinstance(expr, Apply) and expr.operator == "nonzero")


def where_tests(item: str, step: Items) -> list[str]:
    return [
        f"{item}.{name} == {literal(values[0])}"
        if len(values) == 1
        else f"{item}.{name} in {tuple_of(map(literal, values))}"
        for name, values in step.where
    ]


class Renderer:
    """This renders expressions within one function, given the source for the places that they start from."""

    source = "head"
    """`text()` looks into these bytes."""
    divisor = "wire.divisor"
    tests_by_truth = False
    """A guard may be the value itself, as in `x.value if x else None`."""
    subject = ""
    """This names what the expression is for, to tell variables apart that would have the same name."""

    def __init__(self, function: Function, bindings: dict[tuple[Key, ...], Code], order: str = "<") -> None:
        self.function, self.bindings, self.order = function, bindings, order
        self.assumed: frozenset[str] = frozenset()

    @contextmanager
    def assuming(self, *guards: str) -> Iterator[None]:
        """Leave these guards out of what is rendered meanwhile. The caller must put it under them."""
        with self.changed(assumed=self.assumed.union(guards, (f"{guard} is not None" for guard in guards))):
            yield

    @contextmanager
    def changed(self, **attributes: object) -> Iterator[None]:
        """Give attributes of the renderer other values for a while."""
        before = {name: getattr(self, name) for name in attributes}
        vars(self).update(attributes)
        yield
        vars(self).update(before)

    def certain(self, code: Code) -> Code:
        """Turn a value that may be None into one that is guarded."""
        if not code.nullable:
            return code
        name = code.text if code.is_name else self.variable_for(code)
        guard = f"{name if code.is_name else f'({name} := {code.text})'} is not None"
        if guard in self.assumed:
            return code.then(name)
        guard = name if code.is_name and code.truthy and self.tests_by_truth else guard
        return replace(code.then(name), guards=tuple(dict.fromkeys((*code.guards, guard))))

    def narrowed(self, code: Code) -> Code:
        """Return a value as one that cannot be None, if the assumed guards say so."""
        tested = (f"{code.text} is not None", f" := {code.text}) is not None")
        is_known = tested[0] in self.assumed or any(guard.endswith(tested[1]) for guard in self.assumed)
        return self.certain(code) if is_known else code

    def variable_for(self, code: Code, scope: object = None) -> str:
        """Name the variable that holds a value while it is tested. One text in one `scope` has one name."""
        if (code.text, scope) not in self.function.tested:
            names = [*code.names, "value"]
            names[-1:-1] = [f"{self.subject}_{names[0]}"] if self.subject else []
            self.function.tested[code.text, scope] = self.function.names.fresh(*names)
        return self.function.tested[code.text, scope]

    def names_of(self, place: Place) -> list[str]:
        return place_names(place)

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
        item_code = parent.then(f"wire.item({owner}, {key.index})", nullable=True)
        return replace(item_code, names=tuple(self.names_of(place)))

    def test(self, expr: Expr) -> Code:
        """Render a condition. What is absent is false."""
        return all_of(self.certain(self._named(expr)))

    def expr(self, expr: Expr) -> Code:
        """Render a value."""
        if isinstance(expr, Apply) and expr.operator in _JOINED_TESTS:
            with self.changed(tests_by_truth=False):  # the result must be True or False
                return self._named(expr)
        return self._named(expr)

    def _named(self, expr: Expr) -> Code:
        match expr:
            case Const(value):
                negative = isinstance(value, int | float) and value < 0
                return Code(literal(value), py.UNARY if negative else py.ATOM, nullable=value is None)
            case Ref(place, absent):
                code = self._unless_absent(place, absent) if absent else self.place(place)
            case Apply():
                code = self._logic(expr) or self._strict(expr)
        return replace(code, names=tuple(expression_names(expr, self.names_of)))

    def _unless_absent(self, place: Place, absent: tuple[Value, ...]) -> Code:
        """Render a place, guarded against the stored values that stand for no value."""
        stored = self.place(place)
        code = self.certain(stored)
        is_false = (absent == (0,) and is_number(place.type)) or (absent == ("",) and is_text(place.type))
        if is_false and self.tests_by_truth:
            guards = (*(stored if stored.is_name else code).guards, code.text)
            lenient = stored.then(f"{stored.text} or None", py.OR, nullable=True)
        else:
            test = f"!= {literal(absent[0])}" if len(absent) == 1 else f"not in {self.sentinels(absent)}"
            guards = (*code.guards, f"{code.text} {test}")
            lenient = replace(stored, guards=(*stored.guards, guards[-1])) if stored.is_name else code
        if guards[-1] in self.assumed:
            return code
        return replace(code, guards=guards, lenient=lenient if lenient.nullable else None)

    def sentinels(self, values: tuple[Value, ...]) -> str:
        """Return source for the stored values that stand for no value."""
        return tuple_of(map(literal, values))

    def choices(self, items: Code, subject: Code) -> Code:
        """Return source for the constants that `subject` is looked for among."""
        return items

    def _logic(self, expr: Apply) -> Code | None:
        """Render the operators that have a value even where an operand has none."""
        match expr.operator, expr.operands:
            case "and", operands:
                tests: list[Code] = []
                for operand in operands:
                    with self.assuming(*(term for test in tests for term in test.conditions)):
                        tests.append(self.test(operand))
                return all_of(*tests)
            case "or", operands:
                return Code(" or ".join(self.test(operand).at(py.NOT) for operand in operands), py.OR)
            case "not", (Apply(symbol, sides) as inner,) if symbol in _OPPOSITES and Maybe not in (
                type(s.type) for s in sides
            ):
                return self._named(replace(inner, operator=_OPPOSITES[symbol]))
            case "not", (operand,):
                return Code(negated(self.test(operand).text), py.NOT)
            case "present", (subject,):
                code = self.expr(subject)
                if code.nullable and not code.is_name:
                    return all_of(code.then(f"{code.at(py.BIT_OR)} is not None", py.COMPARISON))
                return all_of(self.certain(code).then("True"))
            case "if", (test, body, otherwise):
                guards = self.test(test).conditions or ("True",)
                if guards == ("True",):
                    return self.expr(body)
                with self.assuming(*guards):
                    chosen = self.expr(body)
                other = self.expr(otherwise).or_none()
                return (chosen if other == py.NONE else chosen.or_none()).guarded(*guards).otherwise(other)
            case "nonzero", (operand,):
                number = self.certain(self.expr(operand))
                tested = [guard for guard in number.guards if guard != f"{number.text} is not None"]
                return replace(number, guards=(*tested, number.at(py.AND)))
            case "first", operands:
                return first_of([self.expr(operand) for operand in operands])
            case "item", (items, index):
                sequence, position = self.expr(items).or_none(), self.certain(self.expr(index))
                return position.then(call("wire.item", sequence.text, position.text), nullable=True)
            case "field", (item, Const(name), *absent):
                owner = self.certain(self.expr(item))
                field = owner.then(f"{owner.at(py.ATOM)}.{name!s}", nullable=True)
                if not absent:
                    return field
                field = self.certain(field)
                are_values = (f"{field.text} != {self.expr(each).text}" for each in absent)
                return replace(field, guards=(*field.guards, *are_values))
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
        arguments = list(zip(operands, signature.data.values(), strict=True))
        needed = {
            number: self.certain(self.expr(operand))
            for number, (operand, kind) in enumerate(arguments)
            if not isinstance(kind, Maybe)
        }
        with self.assuming(*(guard for code in needed.values() for guard in code.guards)):
            given = [
                needed.get(number) or self.expr(operand).or_none() for number, operand in enumerate(operands)
            ]
        made = Code(
            call(codec_function(codec, function), *(code.text for code in given)),
            nullable=isinstance(signature.result, Maybe),
        )
        return made.guarded(*(guard for code in given for guard in code.guards))

    def _strict(self, expr: Apply) -> Code:
        """Render the operators that are absent, or for a comparison false, if an operand is absent."""
        name = expr.operator
        if name in ("offset", "size"):
            return self.mark(name, next(references(expr)).root)
        operands = self._operands(expr)
        base = Code("").guarded(*(guard for operand in operands for guard in operand.guards))
        texts = [operand.text for operand in operands]
        if name in py.OPERATORS:
            level, (left, right) = py.OPERATORS[name], operands
            if name in ("/", "//", "%") and not is_safe_divisor(expr.operands[1]):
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
        if name in ("min", "max", "sum") and len(texts) == 1 and _may_have_holes(expr.operands[0]):
            texts = [f"[each for each in {operands[0].at(py.OR)} if each is not None]"]
        if name in ("min", "max") and len(texts) == 1:
            return base.then(call(name, texts[0], default="None"), nullable=True)
        if name == "starts":
            return base.then(f"{operands[0].at(py.ATOM)}.startswith({texts[1]})")
        if name in ("join", "index"):
            return base.then(call(_IN_WIRE[name], *texts), nullable=True)
        if name == "has":
            return base.then(call(f"{self.bindings['_syntax',].text}.has", "head", *texts))
        if name == "checksum":
            return base.then(checksum_source(expr, texts[0]))
        if name == "root":
            return Code("wire.root_name(head)")
        return base.then(call(_IN_WIRE.get(name, name), *texts))

    def _operands(self, expr: Apply) -> list[Code]:
        if expr.operator in ("==", "in", "not in") and _is_constant(expr.operands[1]):
            subject, constants = map(self.expr, expr.operands)
            # None equals no constant, so == and `in` need no guard against it.
            subject = self.certain(subject) if expr.operator == "not in" else subject
            return [
                subject,
                self.choices(constants, subject) if isinstance(expr.operands[1], Apply) else constants,
            ]
        codes: list[Code] = []
        for operand in expr.operands:
            with self.assuming(*(guard for code in codes for guard in code.guards)):
                codes.append(self.certain(self.expr(operand)))
        return codes

    def peek(self, layout: str, offset: str) -> str:
        return call("wire.peek", "head", layout, offset)

    def mark(self, function: str, field: str) -> Code:
        raise NotImplementedError("only the layout of a type has offsets")


def _may_have_holes(items: Expr) -> bool:
    kind = present(items.type)
    return isinstance(kind, ListOf) and isinstance(kind.item, Maybe)


def _is_constant(expr: Expr) -> bool:
    """Say whether an expression is a number or text, or a list of them."""
    if isinstance(expr, Apply):
        return expr.operator == "list" and all(map(_is_constant, expr.operands))
    return isinstance(expr, Const) and expr.value is not None
