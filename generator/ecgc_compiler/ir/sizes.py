"""This module computes the sizes and offsets that are known at compile time."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping

from ecgc_compiler.ir.expressions import Apply, Const, Expr, Formula, Place, Ref
from ecgc_compiler.ir.layout import Field, Struct

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def evaluate(expr: Expr | None, known: Mapping[Place, int] | None = None) -> int | None:
    """Return the value of a sum or product of constants and known fields."""
    match expr:
        case Const(int(value)):
            return value
        case Ref(place):
            return (known or {}).get(place)
        case Apply(symbol, (left, right)) if symbol in _OPERATORS:
            one, other = evaluate(left, known), evaluate(right, known)
            return None if one is None or other is None else int(_OPERATORS[symbol](one, other))
    return None


def fixed(formula: Formula | None) -> int | None:
    return evaluate(formula.checked) if formula else None


def min_item_size(field: Field) -> int:
    """The fewest bytes that one item of a field takes."""
    if field.coding:
        sizes = field.coding.sizes_of(math.prod(fixed(size) or 0 for size in field.shape or ()))
        return max(fixed(field.size_formula) or 0, min(size or 0 for size in sizes))
    if field.number:
        return field.number.size * math.prod(fixed(size) or 0 for size in field.shape or ())
    if field.size is not None:
        return max(fixed(field.size_formula) or 0, min_size(field.struct) if field.struct else 0)
    if field.struct:
        return min_size(field.struct)
    return len(field.contents or b"") + field.terminated


def min_size(struct: Struct) -> int:
    if struct.keyed:
        return 0
    always = [field for field in struct.fields if not (field.condition or field.optional)]
    sizes = (min_item_size(f) * (1 if f.repeat is None else fixed(f.count_formula) or 0) for f in always)
    return sum(sizes) + sum(field.bits for field in always) // 8


def is_open_ended(field: Field) -> bool:
    """Say whether more bytes after the field would be read as part of it."""
    if field.size is not None:
        return field.size == "rest"
    if field.optional or (field.repeat == "rest" and not field.goes_on) or None in (field.shape or ()):
        return True
    return field.struct is not None and ends_open(field.struct)


def ends_open(struct: Struct) -> bool:
    return struct.keyed or (bool(struct.fields) and is_open_ended(struct.fields[-1]))


def ends_its_region(field: Field, structs: list[Struct]) -> bool:
    """Say whether no other field follows it in its file, its tag or the field whose size confines it."""
    owner = next((struct for struct in structs if field in struct.fields), None)
    if owner is None or owner.keyed or field.extension:
        return True
    users = (user for struct in structs for user in struct.fields if user.struct is owner)
    return field is owner.without_companions().fields[-1] and all(
        user.size is not None or (user.repeat is None and ends_its_region(user, structs)) for user in users
    )


def fixed_item_size(field: Field) -> int | None:
    """The bytes that one item takes, if they are the same in every file. Bit fields count as none."""
    if field.number and field.size is None:
        lengths = [fixed(length) for length in field.shape or ()]
        if field.coding and len(field.coding.sizes_of(math.prod(n or 0 for n in lengths))) > 1:
            return None
        return None if None in lengths else min_item_size(field)
    if field.size is not None:
        return fixed(field.size_formula)
    if field.struct:
        sizes = [fixed_size(inner) for inner in field.struct.fields]
        return None if field.struct.keyed or None in sizes else min_size(field.struct)
    return len(field.contents or b"") if field.kind in ("magic", "bits") else None


def fixed_size(field: Field) -> int | None:
    count, item = 1 if field.repeat is None else fixed(field.count_formula), fixed_item_size(field)
    if count is None or item is None or field.condition or field.optional or field.pos:
        return None
    return count * item


def fixed_offsets(struct: Struct) -> dict[Field, int]:
    """Where fields start in their type, as far as that is the same in every file."""
    offsets, bits = {}, 0
    for field in () if struct.keyed or struct.in_document else struct.fields:
        if field.pos or field.extension:
            break
        offsets[field] = bits // 8
        if (size := fixed_size(field)) is None:
            break
        bits += 8 * size + field.bits
    return offsets
