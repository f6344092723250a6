"""This module translates the expressions of Kaitai Struct.

A spec's types see only their own fields and parameters. So what an expression takes from `_parent` or `_root`
becomes a further parameter, which each user of the type passes on. A value instance is written out in place.
"""

from __future__ import annotations

import ast
import copy
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ecgc_compiler.drafting.kaitai.source import KaitaiType, NotCarriedError, mapping
from ecgc_compiler.drafting.kaitai.syntax import CAST, PREFIX, parse
from ecgc_compiler.drafting.spec_text import Entry, free_name
from ecgc_compiler.passes.check_names import RESERVED_FIELDS

_SIGNS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Mod: "%",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.LShift: "<<",
    ast.RShift: ">>",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_PARENT, _ROOT, _END = f"{PREFIX}_parent", f"{PREFIX}_root", "_end"
_MAX_INSTANCE_DEPTH = 12
_MAX_LENGTH = 2000


class Term(NamedTuple):
    """This is an expression of a spec with its kind: int, float, bool, str, bytes, list, or a layout."""

    text: str
    kind: str | Layout
    item: str | Layout = ""
    is_optional: bool = False
    arguments: dict[str, Term] | None = None
    """For a field that has a layout, these are what its parameters were given."""


@dataclass(eq=False)
class Layout:
    """This is the translation of one type, as far as it has come."""

    source: KaitaiType
    id: str
    user: Layout | None
    """This is the type that first used it, and is None for the root."""
    is_in_substream: bool
    seq: list[Entry] = field(default_factory=list)
    fields: dict[str, list[Term]] = field(default_factory=dict)
    """This has each field and parameter by its name in Kaitai. A switch has a term for each case."""
    params: dict[str, str] = field(default_factory=dict)
    outer: dict[str, tuple[str, ast.expr]] = field(default_factory=dict)
    """Each further parameter has its name and its expression in the user's terms, under that expression."""
    names: set[str] = field(default_factory=lambda: set(RESERVED_FIELDS))
    uses: list[Layout] = field(default_factory=list)
    is_row: bool = False
    """It became the rows of an array."""
    is_cut: bool = False
    """Not all its fields carried over, so its last one takes the rest."""

    def new_name(self, wanted: str) -> str:
        self.names.add(name := free_name(wanted, self.names))
        return name


class _Scope(NamedTuple):
    layout: Layout
    holder: Term | None = None
    """If the expression is an instance of a field's type, this is that field."""
    depth: int = 0


def translate(text: object, layout: Layout) -> Term:
    return translated(parse(text, layout.source), layout)


def translated(node: ast.expr, layout: Layout) -> Term:
    term = _term(node, _Scope(layout))
    text = ast.unparse(ast.parse(term.text, mode="eval"))
    if re.search(rf"\b{_END}\b", text) or (layout.is_in_substream and re.search(r"\b_pos\b", text)):
        raise NotCarriedError("it uses a size or position of its stream other than the bytes that remain")
    return term._replace(text=text)


def substitute(node: ast.expr, layout: Layout) -> Term:
    """Translate an argument of a type without fields, which is only ever written out in other expressions."""
    return _term(node, _Scope(layout))


def _term(node: ast.expr, scope: _Scope) -> Term:
    """Translate a value. One that may be absent counts as zero, since Kaitai could not go on without it."""
    term = _visit(node, scope)
    if len(term.text) > _MAX_LENGTH:
        raise NotCarriedError("its expression is too long once its instances are written out")
    if term.is_optional and term.kind in ("int", "bool"):
        return Term(f"first({term.text}, {'0' if term.kind == 'int' else 'false'})", term.kind)
    return term


def _visit(node: ast.expr, scope: _Scope) -> Term:
    if isinstance(node, ast.Attribute | ast.Subscript | ast.Compare) and _is_outer(node, scope):
        return _parameter(node, scope)
    match node:
        case ast.Constant(value):
            return Term(str(value).lower() if isinstance(value, bool) else repr(value), type(value).__name__)
        case ast.List(items) if all(isinstance(i, ast.Constant) and i.value in range(256) for i in items):
            return Term(repr(bytes(int(ast.literal_eval(item)) for item in items)), "bytes")
        case ast.Name(name):
            return _named(name.removeprefix(PREFIX), scope)
        case ast.Attribute(ast.Name(name), _) if name == _ROOT and not scope.holder:
            return _named(node.attr.removeprefix(PREFIX), scope)
        case ast.Attribute(owner, name):
            return _member(_visit(owner, scope), name.removeprefix(PREFIX), scope)
        case ast.Call(ast.Attribute(owner, name), [ast.Constant(str(wanted))]) if name == CAST:
            return _cast(owner, wanted, scope)
        case ast.Subscript(owner, index) if (listed := _visit(owner, scope)).kind == "list":
            return Term(f"{listed.text}[{_term(index, scope).text}]", listed.item, is_optional=True)
        case ast.UnaryOp(ast.Not() | ast.USub() | ast.Invert() as sign, operand):
            form = {ast.Not: "(not {})", ast.USub: "(-{})", ast.Invert: "(-1 - {})"}[type(sign)]
            return (inner := _term(operand, scope))._replace(text=form.format(inner.text))
        case ast.BoolOp(sign, operands):
            word = " and " if isinstance(sign, ast.And) else " or "
            return Term(f"({word.join(_term(operand, scope).text for operand in operands)})", "bool")
        case ast.Compare(left, [sign], [right]) if type(sign) in _SIGNS:
            return Term(
                f"({_term(left, scope).text} {_SIGNS[type(sign)]} {_term(right, scope).text})", "bool"
            )
        case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
            one, other = _term(left, scope), _term(right, scope)
            if (one.text, type(sign), other.text) == (_END, ast.Sub, "_pos"):
                return Term("_remaining", "int")
            kind = one.kind if one.kind == other.kind else "float"
            symbol = "//" if isinstance(sign, ast.Div) and kind == "int" else _SIGNS[type(sign)]
            return Term(f"({one.text} {symbol} {other.text})", kind)
        case ast.IfExp(test, body, otherwise):
            one, other = _term(body, scope), _term(otherwise, scope)
            return Term(f"({one.text} if {_term(test, scope).text} else {other.text})", one.kind)
    raise NotCarriedError(f"a spec's expressions have nothing like {_shown(node)}")


def _shown(node: ast.expr) -> str:
    return re.sub(rf"\b{PREFIX}", "", ast.unparse(node))[:60]


def _is_outer(node: ast.expr, scope: _Scope) -> bool:
    names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
    return bool(names) and names <= {_PARENT, _ROOT} and scope.layout.user is not None and not scope.holder


class _OneLevelUp(ast.NodeTransformer):
    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        is_of_parent = isinstance(node.value, ast.Name) and node.value.id == _PARENT
        return ast.Name(node.attr) if is_of_parent else self.generic_visit(node)


def _parameter(node: ast.expr, scope: _Scope) -> Term:
    layout, shown = scope.layout, _shown(node)
    assert layout.user
    if re.search(r"\b_(io|index)\b", shown):
        raise NotCarriedError(f"{shown} is about another stream or list")
    above = _OneLevelUp().visit(copy.deepcopy(node))
    if (key := ast.unparse(above)) not in layout.outer:
        if (kind := translated(above, layout.user).kind) not in ("int", "bool"):
            raise NotCarriedError(f"{shown} would be a parameter, but is no whole number or truth value")
        name = layout.new_name(re.sub(r"\b_(parent|root)\b", "", shown))
        layout.outer[key], layout.params[name] = (name, above), str(kind)
    name = layout.outer[key][0]
    return Term(name, layout.params[name])


def _named(name: str, scope: _Scope) -> Term:
    layout, holder = scope.layout, scope.holder
    if name in ("_io", "_index") and not holder:
        return Term(name, "stream" if name == "_io" else "int")
    if holder and holder.arguments and name in holder.arguments:
        return holder.arguments[name]
    if (cases := _cases(name, scope)) and not (holder and layout.fields[name][0].text in layout.params):
        if cases[1:] and all(case.kind == "int" for case in cases):
            return Term(f"first({', '.join(case.text for case in cases)})", "int", is_optional=True)
        if not cases[1:]:
            return cases[0]
    instance = mapping(mapping(layout.source.keys, "instances"), name)
    if "value" in instance and scope.depth < _MAX_INSTANCE_DEPTH:
        return _visit(parse(instance["value"], layout.source), scope._replace(depth=scope.depth + 1))
    raise NotCarriedError(
        f"it needs '{name}', which {'is an instance' if instance else 'a spec cannot see there'}"
    )


def _cases(name: str, scope: _Scope) -> list[Term]:
    holder, cases = scope.holder, scope.layout.fields.get(name, [])
    if holder is None:
        return cases
    return [
        c._replace(
            text=f"{holder.text}.{c.text}", is_optional=c.is_optional or holder.is_optional, arguments=None
        )
        for c in cases
    ]


def _cast(owner: ast.expr, wanted: str, scope: _Scope) -> Term:
    """Return the case of a switch that has the wanted type. Any other value stays as it is."""
    source = scope.layout.source.find_type(wanted)
    cases = _cases(owner.id.removeprefix(PREFIX), scope) if isinstance(owner, ast.Name) else []
    matching = [case for case in cases if isinstance(case.kind, Layout) and case.kind.source is source]
    return matching[0] if len(matching) == 1 else _visit(owner, scope)


def _member(owner: Term, name: str, scope: _Scope) -> Term:
    if isinstance(owner.kind, Layout):
        return _named(name, _Scope(owner.kind, owner, scope.depth))
    text = owner.text
    forms = {
        ("stream", "pos"): Term("_pos", "int"),
        ("stream", "size"): Term(_END, "int"),
        ("stream", "eof"): Term("(_remaining == 0)", "bool"),
        ("int", "to_i"): owner,
        ("bool", "to_i"): Term(
            f"(1 if {f'first({text}, false)' if owner.is_optional else text} else 0)", "int"
        ),
        ("list", "first"): Term(f"{text}[0]", owner.item, is_optional=True),
        ("list", "last"): Term(f"{text}[len({text}) - 1]", owner.item, is_optional=True),
        **{("list", end): Term(f"{end}({text})", owner.item, is_optional=True) for end in ("min", "max")},
    }
    if name in ("size", "length") and owner.kind in ("list", "str", "bytes"):
        return Term(f"len({text})", "int", is_optional=owner.is_optional)
    if (owner.kind, name) not in forms:
        raise NotCarriedError(f"a spec's expressions have nothing like .{name}")
    return forms[owner.kind, name]
