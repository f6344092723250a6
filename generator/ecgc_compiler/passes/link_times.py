"""This module links the date, time of day and zone of a field with `time` to their places in the record."""

from __future__ import annotations

from ecgc_compiler.diagnostics import Position, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Link
from ecgc_compiler.ir.expressions import Apply, Expr, Place, Ref
from ecgc_compiler.ir.subfields import Time
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.formulas import Scope

_ZONE = "utc_offset_min"


def time_links(at: Position, moment: Place, time: Time, target: Place, scope: Scope) -> list[Link]:
    """Link each part of a moment to that part of the target, or one part to a date or a time of day."""
    kind, parts = ir.present(target.declared), scopes.children(moment)
    if isinstance(kind, ir.Object):
        targets = {part: target.child(part) for part in time.parts if part in kind.attributes}
    else:
        targets = {part: target for part in time.parts if ir.present(parts[part].declared) == kind}
    if not targets or (time.offset and _ZONE not in scopes.children(target)):
        message = f"'{target}' has no place for the {'zone' if targets else time.parts[0]} of '{moment}'"
        raise SpecError(
            at, message, "bind it to acquisition; or without 'offset' to report, a date or a time"
        )
    offset = time.offset and scopes.check(time.offset, scope, ir.FLOAT)
    links = []
    for part, meaning in targets.items():
        source: Expr = Ref(parts[part])
        if offset:
            source = Apply(
                f"clock.local_{part}", (Ref(parts["date"]), Ref(parts["time"]), offset), source.type
            )
        links.append(Link(at, parts[part], meaning, source))
    if offset:  # the writer needs the zone to get back to UTC
        links.append(Link(at, parts[_ZONE], target.child(_ZONE), Ref(parts[_ZONE]), write_only=True))
    return links
