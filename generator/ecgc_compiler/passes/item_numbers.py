"""This module lets a type use `_index`, the number of its item in the nearest list around it.

In a binary layout the number becomes one more parameter of the type, so that no back end needs to know of it.
"""

from __future__ import annotations

from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir.expressions import Place, roots
from ecgc_compiler.ir.layout import Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import INT, Attribute


def item_number(struct: Struct) -> Place:
    """Return what `_index` stands for in the expressions of a type."""
    name = "item_index"
    while name in struct.object.attributes or name in struct.stated_params:
        name += "_2"
    return Place.root_of(Attribute(name, INT))


def note_item_number(spec: Spec, struct: Struct) -> None:
    """Mark a type that needs its item's number, for itself or for a type that it holds."""
    number = item_number(struct).root
    users = [quirk.when.at for quirk in struct.quirks if number in roots(quirk.when.checked)]
    for field in struct.fields:
        users += [each.at for each in (*field.formulas, *field.derive) if number in roots(each.checked)]
        passes_it_on = field.struct is not None and field.struct.uses_index and field.repeat is None
        if passes_it_on or any(number in roots(argument) for argument in field.arguments):
            users.append(field.at)
    if users and (struct is spec.root or struct.is_frame):
        message = "'_index' is the number of an item, but there is no list around it here"
        raise SpecError(users[0], message, "use it only in a type whose field has 'repeat'")
    if users:
        struct.uses_index = True
        if not struct.in_document:
            struct.params[number] = INT
