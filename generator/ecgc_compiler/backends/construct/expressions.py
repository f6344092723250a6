"""This module translates a spec's expressions to Python over construct's context."""

from __future__ import annotations

from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, call, literal
from ecgc_compiler.backends.portable import Translator
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Apply, Const, Place, Ref, Value
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics.formulas import PEEKS

TARGET = "construct"

_AS_IN_PYTHON = ("min", "max", "abs", "round", "sum")


class Expressions(Translator):
    target = TARGET

    def __init__(self, spec: Spec, roots: dict[str, Code], context: str = "this") -> None:
        self.order = "big" if spec.meta.endian == "be" else "little"
        self.at, self.context = spec.meta.at, context
        self.roots = {
            "_pos": Code("this._io.tell()"),
            "_remaining": Code("remaining(this)"),
            "_index": Code("this._index"),
            **roots,
        }
        self.marks: set[str] = set()
        """The `Tell` fields that the expressions so far need."""

    def constant(self, value: Value) -> str:
        return literal(value)

    def named(self, owner: Code | None, place: Place) -> Code:
        name = str(place.keys[-1])
        if owner is None and name in self.roots:
            return self.roots[name]
        # A plain dictionary may be built too, and it may leave out what is absent.
        holder, guards = (owner.at(py.ATOM), owner.guards) if owner else (self.context, ())
        if isinstance(place.declared, ir.Maybe):
            guards += (f"{holder}.get({name!r}) is not None",)
        return Code(f"{holder}[{name!r}]", guards=guards)

    def length(self, subject: Code, kind: ir.Type) -> Code:
        return Code(call("len", subject.text))

    def choice(self, test: Code, body: Code, otherwise: Code) -> Code:
        return Code(f"{body.at(py.OR)} if {test.at(py.OR)} else {otherwise.text}", py.CHOICE)

    def mark(self, edge: str, field: str) -> str:
        self.marks.add(name := f"_{edge}_of_{field}")
        return f"this.{name}"

    def function(self, expr: Apply, operands: list[Code]) -> Code | None:
        name, texts = expr.operator, [operand.text for operand in operands]
        match name, expr.operands:
            case "offset", (Ref(place),):
                return Code(self.mark("start", place.root))
            case "size", (Ref(place),):
                return Code(f"{self.mark('end', place.root)} - {self.mark('start', place.root)}", py.SUM)
            case "column", (items, Const(field)):
                rows = self.expr(items)
                return rows.then(f"[each[{field!r}] for each in {rows.at(py.OR)}]")
            case "in" | "not in", _:
                return Code(f"{operands[0].at(py.BIT_OR)} {name} {operands[1].at(py.BIT_OR)}", py.COMPARISON)
            case "min" | "max", (_,):
                return Code(call(name, *texts), guards=(f"len({texts[0]}) > 0",))
            case "starts", _:
                return Code(f"{operands[0].at(py.ATOM)}.startswith({texts[1]})")
            case "text", _:
                return Code(f"{call('glimpse', 'this', *texts)}.decode('latin-1')")
            case _ if name in PEEKS:
                order = {"le": "little", "be": "big"}.get(name[2:], self.order)
                return Code(call("peek", "this", texts[0], name[1], literal(order)))
        return Code(call(name, *texts)) if name in _AS_IN_PYTHON else None

    def required(self, code: Code) -> str:
        return code.otherwise(Code("absent()")).text
