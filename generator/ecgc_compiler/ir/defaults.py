"""This module says what a field holds when nothing gives it a value, and whether it is written at all."""

from __future__ import annotations

from ecgc_compiler.ir.binding import Link
from ecgc_compiler.ir.expressions import Place, Value, references
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.sizes import fixed


def blank_item(field: Field) -> Value:
    """The value of one item that says nothing; None if the spec names none."""
    given = (
        field.conversion.default,
        *field.conversion.absent,
        *(field.valid.any_of if field.derived and field.valid else ()),
    )
    stated = next((value for value in given if value is not None), None)
    if stated is not None:
        return bool(stated) if field.bits == 1 else stated
    if field.shape is not None or (field.part and not field.measure) or field.is_key:
        return None
    if field.kind in ("bytes", "padding"):
        return bytes(fixed(field.size_formula) or 0) if field.kind == "bytes" else b""
    if field.kind == "text" and not field.valid:
        return ""
    return 0 if field.derived and field.kind in ("int", "bits") else None


def follows_its_condition(field: Field) -> bool:
    """Say whether `from_record` can evaluate the field's `if`, from the stored fields before it."""
    if field.condition is None or field.optional or field.is_left_out:
        return False
    owners = [place.lineage[0].source_field for place in references(field.condition.checked)]
    leaves = [place.source_field for place in references(field.condition.checked)]
    return all(used is not None and not used.derived for used in owners + leaves)


def has_unused_slots(place: Place, links: list[Link]) -> bool:
    """Say whether a record may have fewer items for a list than the fixed number that the file holds."""
    field = place.source_field
    from_record = bool(links) and all(link.meaning.root == "record" for link in links)
    return from_record and field is not None and bool(fixed(field.count_formula))
