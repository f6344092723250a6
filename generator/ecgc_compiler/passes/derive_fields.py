"""This pass finds the lengths, counts and offsets that a builder can compute, by solving what uses them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Literal

from ecgc_compiler.diagnostics import Diagnostics, Position, SpecError
from ecgc_compiler.ir.expressions import Apply, Expr, Formula, Place, Ref, applications, references, roots
from ecgc_compiler.ir.layout import Field, Measure, Struct
from ecgc_compiler.ir.sizes import ends_open, evaluate, fixed
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import INT, Attribute

MEASURE = Ref(Place.root_of(Attribute("_measure", INT)))

What = Literal["count", "size", "sizes", "dimension", "position"]


def derive_fields(spec: Spec, diagnostics: Diagnostics) -> None:
    uses = Counter(field.struct for struct in spec.laid_out for field in struct.fields)
    companions = [field.as_file() for field in spec.companion_fields if spec.document]
    for struct in (*spec.laid_out, *companions):
        # A list of sizes is itself derived, so it must not be what a count is taken from.
        for sizes_first in (True, False):
            # A record may lack the median, so a count that it shares follows from the rhythm.
            for field in sorted(struct.fields, key=_is_of_the_median):
                for what, formula, dimension in _relations(field):
                    if (what == "sizes") == sizes_first and not (field.measure or field.kind == "padding"):
                        _derive(struct, field, what, formula.checked, dimension, uses)
        for field in struct.fields:
            _note_capacity(struct, field)
            with diagnostics.collect():
                _check_known_in_time(struct, field)
                _check_fills_its_size(field)
    for struct in _inside_members(spec):
        for field in struct.fields:
            placed = any("_pos" in roots(formula.checked) for formula in field.formulas)
            if field.pos or placed or any("offset(" in formula.text for formula in field.derive):
                message = f"'{field.id}' uses an offset in the file, but lies in a tag or behind a pointer"
                diagnostics.add(SpecError(field.at, message, "use sizes instead of offsets here"))


def _is_of_the_median(field: Field) -> bool:
    return bool(field.binds) and all(bind.to.text.lstrip("/").startswith("median") for bind in field.binds)


def _relations(field: Field) -> Iterator[tuple[What, Formula, int]]:
    if field.pos:
        yield "position", field.pos, 0
    if field.count_formula:
        yield "count", field.count_formula, 0
    if field.size_formula and (field.repeat is None or "_index" in roots(field.size_formula.checked)):
        yield "size" if field.repeat is None else "sizes", field.size_formula, 0
    for dimension, formula in enumerate(field.shape or ()):
        if formula:
            yield "dimension", formula, dimension


def _derive(
    struct: Struct, field: Field, what: What, expr: Expr | None, dimension: int, uses: Counter[Struct | None]
) -> None:
    unknowns = [place for place in references(expr) if _is_free(place, uses, listed=what == "sizes")]
    inverse = _solve(expr, unknowns[0], MEASURE) if expr and len(unknowns) == 1 else None
    if inverse is None:
        return
    counter, by_parent = unknowns[0].source_field, len(unknowns[0].keys) > 1
    rounds = any(step.operator == "//" and unknowns[0] in references(step) for step in applications(expr))
    if rounds and (by_parent or what not in ("count", "dimension")):
        return
    twins = tuple(other for other in struct.fields if what == "size" and _are_twins(field, other))
    others = [place.source_field for place in references(inverse)]
    early = (
        (what in ("count", "dimension") or (what == "size" and field.kind == "bytes" and not twins))
        and "_pos" not in roots(inverse)
        and not any(other and other.derived for other in others)
    )
    if counter and (early or not (by_parent or counter.kind == "bits" or field.extension)):
        counter.measure = Measure(field, what, inverse, dimension, early, by_parent, twins, rounds)


def _are_twins(one: Field, other: Field) -> bool:
    sizes = {field.size_formula and field.size_formula.text for field in (one, other)}
    are_cases = all(field.condition and field.repeat is None for field in (one, other))
    return one is not other and are_cases and len(sizes) == 1


def _is_free(place: Place, uses: Counter[Struct | None], listed: bool) -> bool:
    """Say whether nothing else gives this field its value."""
    field = place.source_field
    if not field or field.item_type != INT or field.derived or field.binds or field.write:
        return False
    if field.condition or field.optional or field.key is not None or (field.repeat is not None) != listed:
        return False
    owner = place.parent.source_field if place.parent else None
    return place.parent is None or bool(
        len(place.keys) == 2 and owner and owner.type is owner.item_type and uses[owner.struct] == 1
    )


def _solve(expr: Expr, unknown: Place, result: Expr) -> Expr | None:
    """Return the unknown in terms of the expression's result."""
    match expr:
        case Ref(place) | Apply("item", (Ref(place), Ref(Place(("_index",))))) if place == unknown:
            return result
        case Apply("//", (left, right)) if unknown not in references(right):
            return _solve(left, unknown, Apply("*", (result, right), INT))
        case Apply("+" | "-" | "*" as symbol, (left, right)):
            on_left = unknown in references(left)
            side, other = (left, right) if on_left else (right, left)
            if symbol == "-":
                undone = Apply("+", (result, other), INT) if on_left else Apply("-", (other, result), INT)
            else:
                undone = Apply("-" if symbol == "+" else "//", (result, other), INT)
            return None if symbol == "*" and evaluate(other) == 0 else _solve(side, unknown, undone)
    return None


def reach(formula: Formula | None) -> tuple[int, int] | None:
    """The least and the most that a size or count can be."""
    expr = formula.checked if formula else None
    counters = {place: place.source_field for place in references(expr)}
    if len(counters) > 1 or not all(field and field.item_type == INT for field in counters.values()):
        return None
    ends = [
        evaluate(expr, {place: field.bounds[end] for place, field in counters.items() if field})
        for end in (0, 1)
    ]
    values = [end for end in ends if end is not None]
    return (max(min(values), 0), max(values)) if values else None


def _note_capacity(struct: Struct, field: Field) -> None:
    counts, sizes = reach(field.count_formula), reach(field.size_formula)
    in_tag = struct.tags.max_size if struct.tags and struct.tags.numbers else None
    field.max_count = counts and counts[1]
    field.max_bytes = min(filter(None, (sizes and sizes[1], field.max_size, in_tag)), default=None)


def derived_error(at: Position, place: Place) -> SpecError:
    field = place.source_field
    counted = field.measure.of.id if field and field.measure else "the_list"
    message = f"'{place}' is worked out while the file is written, so it is not known here"
    return SpecError(at, message, f"use what it is worked out from, like len({counted})")


def _check_known_in_time(struct: Struct, field: Field) -> None:
    """A builder evaluates the layout's expressions as well, so what they use must be known by then."""
    located = [(formula.at, formula.checked) for formula in (*field.formulas, *field.derive)]
    located += [(field.at, argument) for argument in field.arguments]
    for at, expr in located:
        if "_remaining" in roots(expr) and not (field.size_formula and at == field.size_formula.at):
            raise SpecError(
                at, "a writer cannot know '_remaining'", "use it only in 'size'; or use 'optional: true'"
            )
        for place in references(expr):
            used = place.source_field
            if used and used.derived and not _is_known(struct, used, place, field):
                raise derived_error(at, place)


def _check_fills_its_size(field: Field) -> None:
    size = field.size_formula
    if size and field.struct and ends_open(field.struct) and fixed(size) is not None:
        suggestion = (
            f"end '{field.struct.id}' with a field of fixed size, or let a length field give the size"
        )
        raise SpecError(size.at, f"a writer could not make '{field.id}' exactly this long", suggestion)


def _is_known(struct: Struct, used: Field, place: Place, user: Field) -> bool:
    measure = used.measure
    if measure and measure.of.extension:
        return True
    if user.extension:
        return bool(measure and measure.early and measure.of in struct.fields)
    if measure is None or measure.of not in struct.fields:
        return len(place.keys) == 1 and (measure is not None or bool(user.derive))
    solved_here = measure.is_of(user) and place not in references(
        user.condition.checked if user.condition else None
    )
    return (
        measure.early
        or solved_here
        or bool(user.derive)
        or struct.fields.index(measure.of) < struct.fields.index(user)
    )


def _inside_members(spec: Spec) -> list[Struct]:
    inside: list[Struct] = []
    for struct in reversed(spec.ordered):
        if struct.keyed or struct in inside:
            inside += [field.struct for field in struct.fields if field.struct]
            inside += [struct.pointers.frame] if struct.pointers and struct.pointers.frame else []
    return list(dict.fromkeys(inside))
