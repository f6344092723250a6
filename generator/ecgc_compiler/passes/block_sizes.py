"""This module works out how many samples a writer puts in a block, and whether blocks lie alike."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.blocks import BlockArray, BlockSet
from ecgc_compiler.ir.expressions import (
    Apply,
    Const,
    Expr,
    Formula,
    Place,
    Ref,
    applications,
    references,
    roots,
)
from ecgc_compiler.ir.layout import BlockLayout, Field, Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.derive_fields import reach
from ecgc_compiler.passes.link_arrays import located, owner_of
from ecgc_compiler.passes.parallel_lists import written_to

_USUAL_BLOCK_SAMPLES = 1000
_MAX_LISTED_LEADS = 32
_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}


def _from_the_root(spec: Spec, place: Place, expr: Expr) -> Expr:
    """Return an expression of the field at `place` in terms of the tree, with arguments for parameters."""
    if isinstance(expr, Apply):
        return Apply(
            expr.operator, tuple(_from_the_root(spec, place, each) for each in expr.operands), expr.type
        )
    if not isinstance(expr, Ref):
        return expr
    owner = owner_of(place)
    holder, parent = ir.present(owner.declared), owner.source_field
    if isinstance(holder, ir.Object) and holder.struct and parent and not parent.part:
        arguments = dict(zip(holder.struct.params, parent.arguments, strict=False))
        if expr.place.root in arguments:
            return _from_the_root(spec, owner, arguments[expr.place.root])
    return Ref(located(spec, place, expr.place) or expr.place)


def _on_writing(spec: Spec, expr: Expr, lead_count: Expr | None, leads: int) -> int | None:
    """Return the value that an expression has in a new file of so many leads, if that is known."""
    if isinstance(expr, Const):
        return expr.value if isinstance(expr.value, int) else None
    if expr == lead_count:
        return leads
    if isinstance(expr, Ref):
        field, written = expr.place.source_field, written_to(spec, expr.place)
        if written is not None:
            return _on_writing(spec, written, None, leads) if isinstance(written, Const) else None
        is_bound = any(link.stored == expr.place and not link.read_only for link in spec.links)
        default = (
            field.conversion.default if field and not (is_bound or field.derived or field.follows) else None
        )
        return default if isinstance(default, int) else None
    if isinstance(expr, Apply) and expr.operator in _OPERATORS:
        left, right = (_on_writing(spec, each, lead_count, leads) for each in expr.operands)
        if left is not None and right is not None and (right or expr.operator not in ("//", "%")):
            return int(_OPERATORS[expr.operator](left, right))
    return None


def _lengths(spec: Spec, place: Place, formula: Formula | None, lead_count: Expr | None) -> list[int]:
    """Return a length for one lead, two leads and so on, as far as it is known and above zero."""
    found: list[int] = []
    for leads in range(1, _MAX_LISTED_LEADS + 1) if formula else ():
        assert formula
        length = _on_writing(spec, _from_the_root(spec, place, formula.expr), lead_count, leads)
        if not length or length < 0:
            break
        found.append(length)
    return found[:1] if len(set(found)) == 1 and len(found) == _MAX_LISTED_LEADS else found


def _is_free(field: Field, formula: Formula | None) -> bool:
    """Say whether a length or count follows from what is written."""
    counters = (place.source_field for place in references(formula.expr if formula else None))
    return formula is None or any(
        c and (c.follows or (c.measure and c.measure.of is field)) for c in counters
    )


def _settle_array(spec: Spec, array: BlockArray) -> None:
    field, stated = array.field, spec.signals[array.signal].block_samples
    if len(field.shape or ()) != 2 or not field.shape:
        suggestion = "give it a shape like [250, num_leads], and bind it on the field itself"
        raise SpecError(
            array.at, f"'{field.id}' needs two dimensions, for its samples and its leads", suggestion
        )
    length, width = field.shape[array.time_axis], field.shape[1 - array.time_axis]
    lead_count = _from_the_root(spec, array.stored, width.expr) if width else None
    lengths, owner, factor = _lengths(spec, array.stored, length, lead_count), field, 1
    if len(array.stored.axes) > 1:
        if len(lengths) != 1:
            suggestion = "give the array of a frame a constant length, like 'shape: [8, 1]'"
            raise SpecError(array.at, "the frames of a block must all have the same samples", suggestion)
        frames = array.stored.axes[1]
        assert frames.source_field
        owner, array.frame_samples, factor = frames.source_field, lengths[0], lengths[0]
        length = owner.count_formula
        lengths = [count * factor for count in _lengths(spec, frames, length, lead_count)]
    is_free = not lengths and _is_free(owner, length)
    if is_free:
        most = (reach(length) or (0, _USUAL_BLOCK_SAMPLES))[1] * factor
        lengths = [max(min(stated or _USUAL_BLOCK_SAMPLES, most) // factor, 1) * factor]
    elif stated and lengths and lengths != [stated]:
        message = f"the layout gives a block {lengths[0]} samples, but 'signals' says {stated}"
        raise SpecError(array.at, message, "remove 'block' under 'signals'")
    array.samples, array.is_fixed = tuple(lengths or filter(None, [stated])), not is_free


def settle_samples(spec: Spec, blocks: BlockSet) -> None:
    """Give each array its samples in a block, and each further one its share of the first one's rate."""
    main = blocks.arrays[0]
    for array in blocks.arrays:
        _settle_array(spec, array)
        if not array.samples and blocks.is_written:
            suggestion = "give the field that states it a 'default', or use a constant in the shape"
            raise SpecError(array.at, "nothing says how many samples to write in a block", suggestion)
    for array in blocks.arrays[1:]:
        if array.frame_samples:
            array.rate_share = Fraction(array.frame_samples, main.frame_samples)
        elif array.is_fixed and main.is_fixed and len(array.samples) == len(main.samples) == 1:
            array.rate_share = Fraction(array.samples[0], main.samples[0])
        elif array.is_fixed or not blocks.is_written:
            message = f"the {array.signal} could not keep pace with the {main.signal} in the same blocks"
            raise SpecError(array.at, message, "give both arrays a constant length, or this one a count")


# The layout of a binary list


def _types_in(struct: Struct) -> Iterator[Struct]:
    yield struct
    for field in struct.fields:
        yield from _types_in(field.struct) if field.struct else ()


def _is_uniform(struct: Struct, steady: set[str], is_sized: bool) -> bool:
    """Say whether a type's fields lie at the same offsets while the `steady` parameters stay."""
    known = steady | ({"_remaining"} if is_sized else set())
    for field in struct.fields:
        is_open = "rest" in (field.size, field.repeat) or None in (field.shape or ())
        if (
            struct.keyed
            or is_open
            or field.optional
            or field.length_of
            or (field.terminated and not field.size)
        ):
            return False
        if field.pos or any(roots(formula.expr) - known for formula in field.formulas):
            return False
        if field.struct and not _is_uniform(field.struct, _steady(field, known), field.size is not None):
            return False
    return True


def _steady(field: Field, known: set[str] | None) -> set[str]:
    """Return the parameters of a field's type that do not change from item to item."""
    assert field.struct
    changing = {"_index", "_pos"} | ({"_remaining"} if known is None else set())
    return {
        name
        for name, argument in zip(field.struct.params, field.arguments, strict=True)
        if not roots(argument) & changing and (known is None or roots(argument) <= known)
    }


def _has_further_checks(struct: Struct) -> bool:
    def is_checked(field: Field) -> Any:
        is_redundant = field.derive or (field.measure and field.measure.rounds)
        is_spelled = field.number and field.number.spelled
        return (
            field.valid or is_redundant or is_spelled or (field.checksum and field.checksum.unset is not None)
        )

    return any(each.quirks or any(map(is_checked, each.fields)) for each in _types_in(struct))


def _uses_offsets(field: Field) -> bool:
    assert field.struct
    fields = [field, *(inner for each in _types_in(field.struct) for inner in each.fields)]
    exprs = [
        expr
        for each in fields
        for expr in (*(f.expr for f in (*each.formulas, *each.derive)), *each.arguments)
    ]
    has_offset = any(step.operator == "offset" for expr in exprs for step in applications(expr))
    return has_offset or any(each.pos for each in fields[1:]) or any("_pos" in roots(expr) for expr in exprs)


def settle_layout(blocks: BlockSet) -> None:
    """Mark a list of a binary layout as one of blocks, and say whether they can stay in the file."""
    field, size = blocks.list_field, blocks.list_field.size_formula
    if field.part or field.repeat == "any" or not field.struct:
        return
    if size and roots(size.expr) & {"_index", "_pos", "_remaining"}:
        return
    is_paced = all(array.rate_share for array in blocks.arrays[1:])
    is_placed = any(roots(argument) & {"_pos", "_remaining"} for argument in field.arguments)
    can_map = is_paced and not (field.goes_on or field.optional or is_placed)
    uniform = can_map and _is_uniform(field.struct, _steady(field, None), size is not None)
    field.block_layout = BlockLayout(
        is_fixed=uniform or (can_map and size is not None),
        is_uniform=uniform,
        is_checked=_has_further_checks(field.struct),
        uses_offsets=_uses_offsets(field),
    )
