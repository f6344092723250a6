"""This module says which names the expressions and paths of a binding can use, in each direction."""

from __future__ import annotations

import re
from dataclasses import replace

from ecgc_compiler.diagnostics import AlreadyReportedError, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Expr, Formula, Items, Name, Place, references
from ecgc_compiler.ir.spec import GROUPS, SERIES, Spec
from ecgc_compiler.ir.types import ListOf, Object, Type
from ecgc_compiler.passes.derive_fields import derived_error
from ecgc_compiler.semantics import formulas
from ecgc_compiler.semantics.formulas import Scope
from ecgc_compiler.semantics.python_types import LEAD

_PATH_STEP = re.compile(r"([a-z0-9_]+)(\[[0-9]{0,3}\]|\[1:\])?")
_SELECTIONS = {"[]": Items(), "[1:]": Items("rest")}


def children(place: Place | None) -> dict[str, Place]:
    owner = ir.present(place.declared) if place else None
    return (
        {name: place.child(name) for name in owner.attributes} if place and isinstance(owner, Object) else {}
    )


def named(spec: Spec, *names: str) -> dict[str, Place]:
    return {name: spec.place(name) for name in names}


def prefixed(spec: Spec, prefix: str) -> dict[str, Place]:
    return named(spec, *(name for name in spec.roots if name.startswith(prefix)))


def working(spec: Spec) -> dict[str, Place]:
    """The signals and values, which stand between the tree and the record."""
    return named(spec, *spec.signal_names, *spec.list_names, *spec.values)


def targets(spec: Spec) -> dict[str, Place]:
    return children(spec.place("record")) | working(spec) | named(spec, "encoding")


def reading(spec: Spec, owner: Place, *, for_record: bool = False, indexed: bool = False) -> Scope:
    """The fields beside a binding, the whole tree as `_root`, and the quirks.

    What goes straight to the record is read last, and so can use the signals and values as well.
    """
    names = (
        named(spec, *spec.constants, *["_index"] * indexed)
        | prefixed(spec, "quirks.")
        | named(spec, *spec.stored_options)
        | {"_root": spec.place("tree")}
        | _neighbours(owner)
    )
    unknown_options = prefixed(spec, "options.").keys() - names.keys()
    hidden = dict.fromkeys(unknown_options, "options exist only on writing, unless a field is bound to one")
    return Scope((working(spec) if for_record else {}) | names, sentinels=True, hidden=hidden)


def _neighbours(owner: Place) -> dict[str, Place]:
    """Subfields also see the fields beside the one that they are part of."""
    holders = (step for step in reversed(owner.lineage[:-2]) if isinstance(ir.present(step.declared), Object))
    outer = next(holders, None) if owner.splitting else None
    return (_neighbours(outer) if outer else {}) | children(owner)


def writing(spec: Spec, scope: Place | None = None, *, indexed: bool = False) -> Scope:
    """The record, from the top and from where the type is bound; the signals, values and options."""
    names = named(spec, *spec.constants, *["_index"] * indexed) | prefixed(spec, "options.") | targets(spec)
    hidden = dict.fromkeys(prefixed(spec, "quirks."), "quirks exist only on reading")
    for name in (*spec.signal_names, GROUPS) if spec.has_series else ():
        hidden[name] = f"use the groups of a series, like {SERIES}[0].groups[0]"
        del names[name]
    return Scope(names | children(scope), hidden=hidden)


def check(formula: Formula, scope: Scope, wanted: Type | None = None) -> Expr:
    """Type an expression of a binding. `from_record` leaves derived fields blank, so it cannot use them."""
    expr = formulas.check(formula, scope, wanted)
    for place in references(expr):
        if place.source_field and place.source_field.derived:
            raise derived_error(formula.at, place)
    return expr


def check_for(formula: Formula, scope: Scope, hint: Type | None) -> Expr:
    """Type an expression that may give any type. It is plain text if it can be and the hint asks for text."""
    kind = hint and ir.present(hint)
    item = kind.item if isinstance(kind, ListOf) else kind
    is_text = item is not None and (ir.is_text(item) or item is LEAD)
    is_plain = formula.items or formula.table or formulas.is_text(formula, scope)
    if not (is_text and is_plain and item):
        return check(formula, scope)
    text = ir.TEXT if item is LEAD else item
    return check(formula, scope, ListOf(ir.maybe(text)) if formula.items else ir.maybe(text))


def check_value(formula: Formula, scope: Scope, wanted: Type) -> Expr:
    """Type what is most often a constant, so that any word which names nothing is text."""
    return check(formula, replace(scope, words_are_text=True), wanted)


def follow(path: Name, start: dict[str, Place], what: str) -> Place:
    """Resolve a dotted path. A list on the way stands for each of its items, or with [0] or [1:] for some."""
    place, choices, column = None, start, 0
    for part in path.text.split("."):
        match, at = _PATH_STEP.fullmatch(part), path.at.moved(column)
        if place and isinstance(ir.present(place.declared), ListOf):
            place = place.items(Items())
            choices = children(place)
        if place and match and match[1] not in choices:
            choices = children(formulas.owner_of(place, match[1]))
        if not match or match[1] not in choices:
            if place and not choices:
                raise SpecError(
                    at, f"'{place}' is {place.declared}, which has no fields", f"remove '.{part}'"
                )
            raise unknown(at, what, match[1] if match else part, choices)
        place = choices[match[1]]
        if place.declared == ir.FAULTY:
            raise AlreadyReportedError
        if match[2]:
            if not isinstance(ir.present(place.declared), ListOf):
                raise SpecError(at, f"'{place}' is not a list", f"remove '{match[2]}'")
            place = place.items(_SELECTIONS.get(match[2]) or Items("at", int(match[2][1:-1])))
        choices, column = children(place), column + len(part) + 1
    assert place
    return place
