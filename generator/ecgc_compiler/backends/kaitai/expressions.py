"""This module translates a spec's expressions to Kaitai Struct's expression language."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code
from ecgc_compiler.backends.portable import Translator, infix
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Apply, Expr, Place, Ref, Value
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.semantics.formulas import PEEKS

TARGET = "Kaitai Struct"


def constant(value: Value) -> str:
    return str(list(value)) if isinstance(value, bytes) else json.dumps(value)


class Expressions(Translator):
    target = TARGET

    def __init__(
        self, roots: dict[str, Code], flag_of: Callable[[Field], str], peek: Callable[[str, Code], Code]
    ) -> None:
        """`roots` has what stands for `_pos` and the like; `flag_of` names the flag of a field."""
        self.roots, self.flag_of, self.peek = roots, flag_of, peek

    def constant(self, value: Value) -> str:
        return constant(value)

    def named(self, owner: Code | None, place: Place) -> Code:
        name, field = str(place.keys[-1]), place.source_field
        if owner is None and name in self.roots:
            return self.roots[name]
        if name == "unknown" and field is None and owner:
            raise self.refusal("the list of unknown entries")
        prefix, guards = (f"{owner.at(py.ATOM)}.", owner.guards) if owner else ("", ())
        if field and isinstance(place.declared, ir.Maybe):
            guards += (prefix + self.flag_of(field),)
        if field and field.key is not None and field.repeat:
            raise self.refusal(f"the repeated tag '{name}' in an expression")
        return Code(prefix + name, guards=guards)

    def expr(self, expr: Expr) -> Code:
        code = super().expr(expr)
        stored = expr.operands[0] if isinstance(expr, Apply) and expr.operator == "item" else expr
        field = stored.place.source_field if isinstance(stored, Ref) else None
        if not (field and field.number and field.number.spelled and ir.is_number(expr.type)):
            return code
        if field.kind == "float":
            raise self.refusal(f"the spelled decimal '{field.id}' in an expression")
        return code.then(f"{code.text}.value")

    def number(self, expr: Expr, code: Code) -> Code:
        return code.then(f"{code.at(py.ATOM)}.to_i") if ir.present(expr.type) == ir.BOOL else code

    def length(self, subject: Code, kind: ir.Type) -> Code:
        return Code(f"{subject.at(py.ATOM)}.{'length' if ir.is_text(kind) else 'size'}")

    def choice(self, test: Code, body: Code, otherwise: Code) -> Code:
        return Code(f"{test.at(py.OR)} ? {body.at(py.OR)} : {otherwise.at(py.OR)}", py.CHOICE)

    def function(self, expr: Apply, operands: list[Code]) -> Code | None:
        name = expr.operator
        if name in ("==", "!=") and len({ir.present(side.type) for side in expr.operands}) == 1:
            return None
        numbers = list(map(self.number, expr.operands, operands))
        match name, numbers:
            case "//", [left, right]:
                return infix(left, "/", right)
            case "/", [left, right]:
                return infix(infix(Code("1.0"), "*", left), "/", right)
            case "min" | "max", [_, _, *_]:
                order = "<" if name == "min" else ">"
                return functools.reduce(lambda a, b: self.choice(infix(a, order, b), a, b), numbers)
            case "abs", [subject]:
                return self.choice(infix(subject, "<", Code("0")), infix(Code("0"), "-", subject), subject)
            case _, [offset] if name in PEEKS:
                return self.peek(name, offset)
            case _, [left, right] if not name[0].isalpha():
                return infix(left, name, right)
        return None
