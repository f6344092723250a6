"""This module writes the list of all that a sample file can reach in a spec."""

from __future__ import annotations

from ecgc_compiler.backends.code import call, literal, tuple_of
from ecgc_compiler.ir.layout import Struct
from ecgc_compiler.ir.spec import Spec


def inventory_source(spec: Spec) -> str:
    """Return the source of a spec's `coverage.Inventory`."""
    return call(
        "coverage.Inventory",
        types=tuple_of(map(_type_source, spec.ordered)),
        steps=tuple_of(map(literal, spec.branches.values())),
        quirks=literal(
            (*(quirk.id for quirk in spec.quirks.values() if not quirk.refuse), *spec.checksum_quirks)
        ),
    )


def _type_source(struct: Struct) -> str:
    held = [field for field in struct.fields if field.id in struct.object.attributes]
    conditions = {
        field.id: field.condition.text if field.condition else ""
        for field in held
        if field.condition or field.optional
    }
    return call(
        "coverage.Type",
        literal(struct.id),
        f"fmt.{struct.object.python}",
        literal(" ".join(field.id for field in held)),
        *([literal(conditions)] if conditions else []),
    )
