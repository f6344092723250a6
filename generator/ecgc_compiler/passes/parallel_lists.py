"""This module writes a list that has nothing of the record in it, by following a bound list of its count.

Headers such as GDF's have one list for each property of the channels. A `write`, `fixed` or `default` on such
a list gives each of its items, and there are as many as the list of names has.
"""

from __future__ import annotations

from collections.abc import Iterator

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Link
from ecgc_compiler.ir.expressions import Const, Expr, Formula, Items, Place, Ref
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.sizes import fixed
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.semantics import scopes
from ecgc_compiler.semantics.formulas import constant


def item_if_single(spec: Spec, place: Place, write: Formula, bound_to: Place | None) -> Place:
    """Return the place that a `write` is for, which is each item of a list if it gives a single value."""
    if not _counted_field(place) or write.items is not None:
        return place
    item = place.items(Items())
    given = scopes.check_for(write, scopes.writing(spec, bound_to, indexed=True), item.declared)
    return place if isinstance(ir.present(given.type), ir.ListOf) else item


def link_parallel_lists(spec: Spec, diagnostics: Diagnostics) -> None:
    """Link each item that is only written to the list of the record that says how many there are."""
    links = [link for link in spec.links if not link.read_only]
    for place, field in _counted_lists(spec.place("tree")):
        item, default = place.items(Items()), field.conversion.default
        if place in spec.writes or any(link.stored.startswith(place) for link in links):
            continue
        written, leader = spec.writes.pop(item, None), _leading_list(place, field, links)
        if leader and written is None and default is not None and fixed(field.count_formula) is None:
            written = constant(default)
        if written and leader:
            spec.links.append(
                Link(field.at, item, leader, Ref(item), fallback=default, write_only=True, written=written)
            )
        elif written:
            message = f"each item of '{field.id}' is given, but nothing says how many a writer makes"
            suggestion = "bind a list beside it that has the same 'repeat', or write a list like [1, 2]"
            diagnostics.add(SpecError(field.at, message, suggestion))


def written_to(spec: Spec, place: Place) -> Expr | None:
    """Return the `write` of a place. For one item of a list, that is the constant that all items get."""
    if place.parent is None or isinstance(place.keys[-1], str):
        return spec.writes.get(place)
    each = place.parent.items(Items())
    given = [spec.writes.get(each), *(link.written for link in spec.links if link.stored == each)]
    return spec.writes.get(place) or next((expr for expr in given if isinstance(expr, Const)), None)


def _counted_field(place: Place) -> Field | None:
    """Return the field of a place that is a whole list of plain values with a count."""
    field, kind = place.source_field, ir.present(place.declared)
    is_plain = isinstance(kind, ir.ListOf) and isinstance(kind.item, ir.Scalar)
    return field if field and is_plain and field.count_formula and not field.derived else None


def _counted_lists(owner: Place) -> Iterator[tuple[Place, Field]]:
    for place in scopes.children(owner).values():
        if field := _counted_field(place):
            yield place, field
        is_list = isinstance(ir.present(place.declared), ir.ListOf)
        yield from _counted_lists(place.items(Items()) if is_list else place)


def _leading_list(place: Place, field: Field, links: list[Link]) -> Place | None:
    """Return what the items of a list beside this one stand for, if the two have the same count."""
    assert field.count_formula
    depth = len(place.axes)
    for link in links:
        if link.is_repeated or len(link.stored.axes) <= depth:
            continue
        axis = link.stored.axes[depth]
        count = axis.source_field.count_formula if axis.source_field else None
        if axis.keys[:-2] == place.keys[:-1] and count and count.checked == field.count_formula.checked:
            return link.meaning.axes[depth]
    return None
