"""This module parses and type-checks expressions.

Their syntax is a small part of Python's, but none of a spec's text is ever run.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Mapping
from dataclasses import dataclass

from ecgc_compiler.diagnostics import AlreadyReportedError, Position, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Formula, Items, Name, Place, Ref, Table, Value
from ecgc_compiler.ir.types import BOOL, BYTES, FLOAT, INT, NONE, TEXT, ListOf, Maybe, Object, Type
from ecgc_compiler.semantics import codecs
from ecgc_compiler.semantics.checksums import checksum_call
from ecgc_compiler.semantics.codec_names import is_older
from ecgc_compiler.semantics.plain_text import is_plain_text, unknown_name
from ecgc_compiler.semantics.python_types import LEAD

_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_WHOLE = {
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.LShift: "<<",
    ast.RShift: ">>",
}
_ORDERINGS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_COMPARISONS = {**_ORDERINGS, ast.Eq: "==", ast.NotEq: "!=", ast.In: "in", ast.NotIn: "not in"}
_WORDS: dict[str, Value] = {"true": True, "false": False, "null": None}
_GENERAL = (
    *("len", "min", "max", "abs", "round", "sum", "present", "first"),
    *("crc32", "uid", "uuid", "starts", "join", "index"),
)
_NO_ARGUMENTS = ("root", "uid", "uuid")
_OF_ONE_TYPE: dict[str, tuple[Type, Type]] = {
    "crc32": (ir.ARRAY, INT),
    "sum": (ListOf(INT), INT),
    "starts": (TEXT, BOOL),
    "has": (TEXT, BOOL),
}
PEEKS = ("u1", "u2", "u4", "u2le", "u4le", "u2be", "u4be")
MARKS = ("offset", "size")


@dataclass(frozen=True)
class Scope:
    """What an expression may mention."""

    names: Mapping[str, Place]
    functions: tuple[str, ...] = ()
    """Those beyond the general ones."""
    sentinels: bool = False
    """A field that holds one of its `absent` values counts as absent."""
    hidden: Mapping[str, str] | None = None
    """Names that exist but cannot be used here, each with the reason."""
    words_are_text: bool = False
    """Where text is wanted, a word in lower case that names nothing is that text."""


def constant(value: Value) -> Const:
    if isinstance(value, str):
        return Const(value, ir.Scalar("str", (value,)))
    return Const(value, {bool: BOOL, int: INT, float: FLOAT, bytes: BYTES, type(None): NONE}[type(value)])


def position(formula: Formula, node: ast.AST) -> Position:
    column = len(formula.text.encode()[: getattr(node, "col_offset", 0)].decode(errors="ignore"))
    return formula.at.moved(column) if formula.exact_columns else formula.at


def parse(formula: Formula) -> ast.expr:
    try:
        return ast.parse(formula.text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        column = min(max((getattr(error, "offset", 0) or 1) - 1, 0), len(formula.text))
        at = formula.at.moved(column) if formula.exact_columns else formula.at
        suggestion = (
            "write it as in Python, like 'a * 2 if b == 1 else 0'; inside {...} quote it if it holds a comma"
        )
        raise SpecError(at, f"cannot parse the expression {formula.text!r}", suggestion) from None


def check(formula: Formula, scope: Scope, wanted: Type | None = None, node: ast.expr | None = None) -> Expr:
    """Type an expression, or the part of one that `node` is."""
    checker = _Checker(formula, scope)
    if node is None and (plain := checker.plain_value(wanted)):
        return plain
    node = node or parse(formula)
    try:
        return checker.visit(node) if wanted is None else checker.typed(node, wanted)
    except RecursionError:
        raise SpecError(formula.at, "the expression is nested too deeply", "simplify it") from None


def is_text(formula: Formula, scope: Scope) -> bool:
    """Say whether a formula is plain text, where text is wanted."""
    return formula.verbatim is not None and _Checker(formula, scope).is_plain_text(formula.verbatim, TEXT)


def owner_of(place: Place, name: str) -> Place:
    """Return the place that has this attribute: the given one, or else that of its subfields."""
    kind = ir.present(place.declared)
    return place if isinstance(kind, Object) and name in kind.attributes else place.subfields or place


def _absent_if_any(kind: Type, *operands: Expr) -> Type:
    return ir.maybe(kind) if any(isinstance(operand.type, Maybe) for operand in operands) else kind


def _join(one: Type, other: Type) -> Type | None:
    """The type that both belong to, if there is one."""
    a, b = ir.present(one), ir.present(other)
    if NONE in (a, b):
        return ir.maybe(b if a == NONE else a)
    if isinstance(a, ir.Scalar) and isinstance(b, ir.Scalar) and a.choices and b.choices:
        joined: Type = ir.Scalar("str", tuple(dict.fromkeys(a.choices + b.choices)))
    elif (
        isinstance(a, ListOf)
        and isinstance(b, ListOf)
        and NONE not in (a.item, b.item)
        and (item := _join(a.item, b.item))
    ):
        joined = ListOf(item)
    elif ir.assignable(a, b) or ir.assignable(b, a):
        joined = b if ir.assignable(a, b) else a
    else:
        return None
    return ir.maybe(joined) if Maybe in (type(one), type(other)) else joined


def _has_computed_index(node: ast.expr) -> bool:
    if isinstance(node, ast.Subscript) and not isinstance(node.slice, ast.Constant):
        return True
    return isinstance(node, ast.Attribute | ast.Subscript) and _has_computed_index(node.value)


class _Checker:
    def __init__(self, formula: Formula, scope: Scope) -> None:
        self.formula, self.scope = formula, scope

    def error(self, node: ast.AST, message: str, suggestion: str) -> SpecError:
        return SpecError(position(self.formula, node), message, suggestion)

    def plain_value(self, wanted: Type | None) -> Expr | None:
        """Type a YAML list, a table, or text without quotes. Anything else is an expression."""
        formula, kind = self.formula, wanted and ir.present(wanted)
        whole = ast.Name(formula.text)
        if kind == BYTES and formula.octets is not None:
            return constant(formula.octets)
        if formula.table:
            expr = self.table(formula.table, wanted)
        elif formula.items is not None:
            item = kind.item if isinstance(kind, ListOf) else None
            operands = [check(each, self.scope, item) for each in formula.items]
            expr = Apply("list", tuple(operands), ListOf(self.joined(whole, operands) if operands else NONE))
        elif formula.verbatim is not None and self.is_plain_text(formula.verbatim, kind):
            expr = constant(formula.verbatim)
        else:
            return None
        return self.as_wanted(whole, expr, wanted) if wanted else expr

    def is_plain_text(self, text: str, wanted: Type | None) -> bool:
        if wanted is None or not (ir.is_text(wanted) or wanted is LEAD):
            return False
        names = [*self.scope.names, *(self.scope.hidden or ())]
        is_choice = text in ir.choices_of(wanted) and text not in names
        return is_choice or is_plain_text(self.formula.text, names, self.scope.words_are_text)

    def table(self, table: Table, wanted: Type | None) -> Expr:
        """A table is a chain of choices, one for each of its rows."""
        subject, result = check(table.subject, self.scope), wanted and ir.maybe(wanted)
        expr = check(table.other, self.scope, result) if table.other else constant(None)
        kind = ir.present(subject.type)
        choices = set(ir.choices_of(kind)) if kind is subject.type else set()
        is_complete = bool(choices) and choices <= {key.verbatim for key, _ in table.rows}
        for number, (key, value) in enumerate(reversed(table.rows)):
            code = check(key, self.scope, kind)
            is_plain = subject.type == BOOL and isinstance(code, Const) and code.value is True
            test = subject if is_plain else Apply("==", (subject, code), BOOL)
            given = check(value, self.scope, result)
            is_last_case = is_complete and not number
            joined = self.joined(ast.Name(value.text), [given, expr])
            expr = given if is_last_case else Apply("if", (test, given, expr), joined)
        return expr

    def typed(self, node: ast.expr, wanted: Type) -> Expr:
        return self.as_wanted(node, self.visit(node), wanted)

    def as_wanted(self, node: ast.expr, expr: Expr, wanted: Type) -> Expr:
        if not ir.assignable(expr.type, wanted):
            if isinstance(expr, Const) and ir.is_text(expr.type) and (choices := ir.choices_of(wanted)):
                raise unknown(position(self.formula, node), "value", expr.value, choices)
            hints: dict[Type, str] = {
                BOOL: "compare it, like 'x != 0', or use present(x)",
                INT: "use // or round() for a whole number",
            }
            hint = hints.get(wanted) if ir.is_number(expr.type) or wanted == BOOL else None
            message = f"expected {wanted}, but '{ast.unparse(node)}' is {expr.type}"
            raise self.error(node, message, hint or f"use an expression that gives {wanted}")
        return expr

    def joined(self, node: ast.AST, operands: list[Expr]) -> Type:
        kind = operands[0].type
        for operand in operands[1:]:
            common = _join(kind, operand.type)
            if common is None:
                raise self.error(
                    node, f"cannot mix {kind} and {operand.type}", "make both sides the same type"
                )
            kind = common
        return kind

    def visit(self, node: ast.expr) -> Expr:
        match node:
            case ast.Constant(bool() | int() | float() | str() | bytes() | None as value):
                if isinstance(value, float) and not math.isfinite(value):
                    raise self.error(node, "this number is too large", "use a finite number")
                return constant(value)
            case ast.Name(word) if word in _WORDS:
                return constant(_WORDS[word])
            case ast.Attribute(holder, name) if _has_computed_index(holder):
                return self.field_of_item(holder, name)
            case ast.Subscript(holder, index) if _has_computed_index(node):
                items = self.visit(holder)
                return Apply(
                    "item", (items, self.typed(index, INT)), ir.maybe(self.item_type(holder, items.type))
                )
            case ast.Attribute(holder, name) if column := self.column(holder, name):
                return column
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self.reference(self.place(node))
            case ast.List(elements):
                operands = [self.visit(element) for element in elements]
                return Apply(
                    "list", tuple(operands), ListOf(self.joined(node, operands) if operands else NONE)
                )
            case ast.UnaryOp(ast.Not(), operand):
                return Apply("not", (self.typed(operand, BOOL),), BOOL)
            case ast.UnaryOp(ast.USub(), operand):
                number = self.typed(operand, FLOAT)
                if isinstance(number, Const) and isinstance(number.value, int | float):
                    return constant(-number.value)
                return Apply("negative", (number,), number.type)
            case ast.BoolOp(operator, values):
                word = "and" if isinstance(operator, ast.And) else "or"
                return Apply(word, tuple(self.typed(value, BOOL) for value in values), BOOL)
            case ast.BinOp(_, operator, _) if type(operator) in _ARITHMETIC or type(operator) in _WHOLE:
                return self.arithmetic(node)
            case ast.Compare(left, operators, rights) if all(type(op) in _COMPARISONS for op in operators):
                tests = tuple(map(self.comparison, [left, *rights], operators, rights))
                return tests[0] if len(tests) == 1 else Apply("and", tests, BOOL)
            case ast.IfExp(test, body, otherwise):
                branches = [self.visit(body), self.visit(otherwise)]
                return Apply("if", (self.typed(test, BOOL), *branches), self.joined(node, branches))
            case ast.Call(ast.Name("checksum")):
                return checksum_call(node, position(self.formula, node), self.visit)
            case ast.Call(ast.Name(name), arguments, []):
                return self.function(node, name, arguments)
            case ast.Call(ast.Attribute(ast.Name(codec), name), arguments, []):
                return self.codec_function(node, codec, name, arguments)
        suggestion = "use names, values, arithmetic, comparisons, logic, if-else and functions like len()"
        raise self.error(node, f"'{ast.unparse(node)}' is not part of the expression language", suggestion)

    def field_of_item(self, holder: ast.expr, name: str) -> Expr:
        """Type a field of an item that an expression picks, as in `leads[number].gain`."""
        item = self.visit(holder)
        kind = ir.present(item.type)
        attributes = kind.attributes if isinstance(kind, Object) else {}
        if name not in attributes:
            raise unknown(position(self.formula, holder), f"field of {ast.unparse(holder)}", name, attributes)
        field = attributes[name].field
        absent = field.conversion.absent if field and field.repeat is None and self.scope.sentinels else ()
        return Apply("field", (item, constant(name), *map(constant, absent)), ir.maybe(attributes[name].type))

    def column(self, holder: ast.expr, name: str) -> Expr | None:
        """A field of a list of objects is the list of that field's values."""
        if isinstance(holder, ast.Name) and holder.id in ("options", "quirks"):
            return None
        items = self.reference(self.place(holder))
        kind = ir.present(items.type)
        if not (isinstance(kind, ListOf) and isinstance(kind.item, Object) and name in kind.item.attributes):
            return None
        return Apply(
            "column", (items, constant(name)), _absent_if_any(ListOf(kind.item.attributes[name].type), items)
        )

    def reference(self, place: Place) -> Ref:
        if any(step.declared == ir.FAULTY for step in place.lineage):
            raise AlreadyReportedError
        field = place.source_field
        single = field is not None and not isinstance(ir.present(place.declared), ListOf)
        return Ref(place, field.conversion.absent if field and single and self.scope.sentinels else ())

    def item_type(self, node: ast.AST, kind: Type) -> Type:
        holder = ir.present(kind)
        if not isinstance(holder, ListOf):
            raise self.error(node, f"'{ast.unparse(node)}' is {kind}, not a list", "remove the index")
        return holder.item

    def place(self, node: ast.expr) -> Place:
        names, hidden, text = self.scope.names, self.scope.hidden or {}, ast.unparse(node)
        if text in names:
            return names[text]
        if text in hidden:
            raise self.error(node, f"'{text}' cannot be used here", hidden[text])
        match node:
            case ast.Name() | ast.Attribute(ast.Name("options" | "quirks")):
                raise unknown_name(
                    position(self.formula, node), text, names, is_whole=text == self.formula.text
                )
            case ast.Attribute(owner, name):
                parent = owner_of(self.reference(self.place(owner)).place, name)
                holder = ir.present(parent.declared)
                attributes = holder.attributes if isinstance(holder, Object) else {}
                if not attributes:
                    hint = (
                        "take an item first, like x[0]" if isinstance(holder, ListOf) else f"remove '.{name}'"
                    )
                    raise self.error(node, f"'{ast.unparse(owner)}' is {holder}, which has no fields", hint)
                if name not in attributes:
                    at = position(self.formula, node)
                    raise unknown(
                        at.moved(len(text) - len(name)) if self.formula.exact_columns else at,
                        "field",
                        name,
                        attributes,
                    )
                return parent.child(name)
            case ast.Subscript(owner, ast.Constant(int(index))):
                parent = self.reference(self.place(owner)).place
                self.item_type(owner, parent.declared)
                return parent.items(Items("at", index))
        raise self.error(
            node, f"'{text}' is not a field", "use names, dots and fixed indices, like leads[0].code"
        )

    def arithmetic(self, node: ast.BinOp) -> Expr:
        whole = type(node.op) in _WHOLE
        symbol = {**_ARITHMETIC, **_WHOLE}[type(node.op)]
        left, right = (self.operand(side, symbol, whole) for side in (node.left, node.right))
        if symbol in ("/", "//", "%") and isinstance(right, Const) and not right.value:
            raise self.error(node.right, "division by zero", "divide by another number")
        if symbol in ("<<", ">>") and not (isinstance(right, Const) and right.value in range(65)):
            raise self.error(
                node.right, "a shift must be a fixed number from 0 to 64", "multiply or divide instead"
            )
        fractional = symbol in ("/", "**") or FLOAT in (ir.present(left.type), ir.present(right.type))
        return Apply(symbol, (left, right), _absent_if_any(FLOAT if fractional else INT, left, right))

    def operand(self, node: ast.expr, symbol: str, whole: bool) -> Expr:
        expr, text = self.visit(node), ast.unparse(node)
        if symbol == "+" and ir.is_text(expr.type):
            raise self.error(
                node, f"'{text}' is text, and + adds numbers", 'join texts like join("", [a, b])'
            )
        if isinstance(ir.present(expr.type), ListOf):
            suggestion = f"take one item, like {text}[_index] in the 'read' or 'write' of another list"
            raise self.error(node, f"'{text}' is a list, and {symbol} takes numbers", suggestion)
        return self.as_wanted(node, expr, INT if whole else FLOAT)

    def comparison(self, left_node: ast.expr, operator: ast.cmpop, right_node: ast.expr) -> Expr:
        if type(operator) in _ORDERINGS:
            sides = (self.typed(left_node, FLOAT), self.typed(right_node, FLOAT))
            return Apply(_ORDERINGS[type(operator)], sides, BOOL)
        symbol, left, right = _COMPARISONS[type(operator)], self.visit(left_node), self.visit(right_node)
        other = self.item_type(right_node, right.type) if symbol.endswith("in") else right.type
        one, other = (TEXT if ir.present(kind) is LEAD else ir.present(kind) for kind in (left.type, other))
        if NONE in (one, other) and not symbol.endswith("in"):
            raise self.error(right_node, "nothing equals an absent value", "use present(x) or not present(x)")
        if _join(one, other) is None:
            raise self.error(
                right_node, f"cannot compare {one} with {other}", "make both sides the same type"
            )
        if (
            isinstance(one, ir.Scalar)
            and one.choices
            and isinstance(right, Const)
            and right.value not in one.choices
        ):
            raise unknown(position(self.formula, right_node), "value", right.value, one.choices)
        return Apply(symbol, (left, right), BOOL)

    def function(self, node: ast.AST, name: str, nodes: list[ast.expr]) -> Expr:
        if name not in _GENERAL + self.scope.functions:
            present = [
                each for each in (*_GENERAL, "checksum", *self.scope.functions) if not is_older(f"{each}()")
            ]
            raise unknown(position(self.formula, node), "function", name, present)
        takes = {
            "min": (1, 9),
            "max": (1, 9),
            "first": (2, 9),
            "text": (2, 2),
            "starts": (2, 2),
            "join": (2, 2),
            "index": (2, 2),
        }.get(name, (0, 0) if name in _NO_ARGUMENTS else (1, 1))
        if not takes[0] <= len(nodes) <= takes[1]:
            count = f"{takes[0]}{'' if takes[0] == takes[1] else ' or more'}"
            raise self.error(node, f"{name}() cannot take {len(nodes)} arguments", f"give it {count}")
        if name in _NO_ARGUMENTS:
            return Apply(name, (), TEXT)
        if name == "index":
            items = self.visit(nodes[0])
            self.item_type(nodes[0], items.type)
            return Apply(name, (items, self.visit(nodes[1])), ir.maybe(INT))
        if name == "join":
            parts = (self.typed(nodes[0], TEXT), self.typed(nodes[1], ListOf(ir.maybe(TEXT))))
            return Apply(name, parts, ir.maybe(TEXT))
        if name in _OF_ONE_TYPE:
            operands = [self.typed(argument, _OF_ONE_TYPE[name][0]) for argument in nodes]
            return Apply(name, tuple(operands), _absent_if_any(_OF_ONE_TYPE[name][1], *operands))
        if name in PEEKS or name == "text":
            return Apply(
                name, tuple(self.typed(argument, INT) for argument in nodes), TEXT if name == "text" else INT
            )
        if name in ("min", "max") and len(nodes) == 1:
            numbers = self.typed(nodes[0], ListOf(FLOAT))
            return Apply(name, (numbers,), ir.maybe(self.item_type(node, numbers.type)))
        if name in ("min", "max", "abs", "round"):
            operands = [self.typed(argument, FLOAT) for argument in nodes]
            kind = INT if name == "round" else ir.present(self.joined(node, operands))
            return Apply(name, tuple(operands), _absent_if_any(kind, *operands))
        operands = [self.visit(argument) for argument in nodes]
        subject = operands[0]
        if name == "first":
            kind = self.joined(node, operands)
            return Apply(
                name, tuple(operands), kind if isinstance(operands[-1].type, Maybe) else ir.present(kind)
            )
        if name == "present":
            return Apply(name, (subject,), BOOL)
        if name in MARKS:
            if not (isinstance(subject, Ref) and subject.place.source_field and len(subject.place.keys) == 1):
                raise self.error(
                    nodes[0], f"{name}() takes a field of this type", f"write it like {name}(body)"
                )
            return Apply(name, (subject,), INT)
        kind = ir.present(subject.type)
        if not (isinstance(kind, ListOf) or kind in (BYTES, ir.ARRAY) or ir.is_text(kind)):
            raise self.error(nodes[0], f"{kind} has no length", "len() takes a list, an array, text or bytes")
        return Apply(name, (subject,), _absent_if_any(INT, subject))

    def codec_function(self, node: ast.AST, codec: str, name: str, nodes: list[ast.expr]) -> Expr:
        module = codecs.codec_module(Name(codec, position(self.formula, node)))
        offered = codecs.functions_of(module)
        if name not in offered:
            present = [each for each in offered if not is_older(f"{codec}.{each}")]
            raise unknown(position(self.formula, node), f"function of {codec}", name, present)
        signature = codecs.checked_signature(offered[name], position(self.formula, node))
        if len(nodes) != len(signature.data):
            raise self.error(
                node, f"{name}() cannot take {len(nodes)} arguments", f"give it {', '.join(signature.data)}"
            )
        operands = tuple(map(self.typed, nodes, signature.data.values()))
        takes_none = [isinstance(kind, Maybe) for kind in signature.data.values()]
        needed = [operand for operand, optional in zip(operands, takes_none, strict=True) if not optional]
        return Apply(f"{codec}.{name}", operands, _absent_if_any(signature.result, *needed))
