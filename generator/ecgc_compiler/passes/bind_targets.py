"""This module checks that a value suits the part of the record that it is bound to, and picks its items."""

from __future__ import annotations

from dataclasses import replace

from ecgc_compiler.diagnostics import GAP, Position, SpecError, gap_error, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Bind
from ecgc_compiler.ir.expressions import Items, Place
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.formulas import constant
from ecgc_compiler.semantics.python_types import LEAD


def check_arrival(at: Position, kind: ir.Type, target: Place) -> None:
    wanted = ir.TEXT if target.declared is LEAD else ir.present(target.declared)
    if target.root != "record" and target.parent and target.keys[-1] == "rows":
        raise SpecError(
            at,
            "'rows' takes an array for each lead",
            "put the array in a repeated type, or bind it to 'frames' or 'matrix'",
        )
    if ir.assignable(kind, wanted):
        return
    if ir.choices_of(kind) == (GAP,):
        raise gap_error(at, str(target))
    if isinstance(wanted, ir.Scalar) and wanted.choices:
        if isinstance(kind, ir.Scalar) and kind.choices:
            stray = next(choice for choice in kind.choices if choice not in wanted.choices)
            raise unknown(at, f"value of {target}", stray, wanted.choices)
        suggestion = f"add an 'enum' whose meanings are among: {', '.join(wanted.choices)}"
    elif wanted in (ir.DATE, ir.TIME):
        suggestion = "say how it is stored, like 'time: YYYYMMDD' or 'time: {from: 1970-01-01, unit: s}'"
    else:
        suggestion = _conversion_advice(kind, wanted)
    raise SpecError(at, f"'{target}' takes {wanted}, but is given {kind}", suggestion)


def _conversion_advice(given: ir.Type, wanted: ir.Type) -> str:
    if ir.is_text(given) and ir.is_number(wanted):
        return "give it 'type: int' or 'type: decimal', or take the number out with a 'pattern'"
    if given == ir.BYTES:
        return "without a 'type' a field is bytes; give it one like str, strz or u2"
    return "bind it elsewhere, or convert it with 'enum' or 'via'"


def with_where(target: Place, bind: Bind) -> Place:
    """Put the condition on the last list on the way to the target."""
    lists = [place for place in target.lineage if isinstance(place.keys[-1], Items)]
    if not lists:
        raise SpecError(bind.where[0][0].at, f"'{target}' is in no list to choose from", "remove 'where'")
    item, attributes = lists[-1], scopes.children(lists[-1])
    for name, values in bind.where:
        if name.text not in attributes:
            raise unknown(name.at, "field", name.text, attributes)
        for value in values:
            check_arrival(name.at, constant(value).type, attributes[name.text])
    step = item.keys[-1]
    assert item.parent
    assert isinstance(step, Items)
    place = item.parent.items(replace(step, where=tuple((name.text, values) for name, values in bind.where)))
    for key in target.keys[len(item.keys) :]:
        place = place.step(key)
    return place
