"""This module chooses names for the variables, functions and constants that stand for parts of a spec.

Most functions return several names, best first. `Names.fresh` takes the first that is free, so a name gets
longer where it would clash, and no generated name needs a number.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Items, Place, Ref

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_SINGULAR_ENDINGS = (
    ("ies$", "y"),
    ("ima$", "imum"),
    ("(?<=ch)es$", ""),
    ("(?<![isu])(?<!second)s(?=(_uv)?$)", ""),
)


def snake_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


def singular(name: str) -> str:
    """Return the name for one item of a list: `gain_uv` for `gains_uv`."""
    if last_word(name) == "series":
        return name
    for ending, replacement in _SINGULAR_ENDINGS:
        if re.search(ending, name):
            return re.sub(ending, replacement, name)
    return name


def plural(name: str) -> str:
    return name if name.endswith("s") else f"{name}s"


def last_word(name: str) -> str:
    return name.rpartition("_")[2]


def filter_word(step: Items) -> str:
    """Return a word for the items that a `where` selects: `section` for `origin: scp.section`."""
    values = [value for _, choices in step.where for value in choices]
    match = re.search(r"[a-z][a-z_]*$", values[0]) if isinstance(values[0], str) else None
    return match[0] if match else "selected"


def noun(place: Place) -> str:
    """Return the shortest name for a variable or function that stands for this place."""
    step, kind = place.keys[-1], ir.present(place.declared)
    if place.splitting and place.parent:
        return f"{noun(place.parent)}_parts"
    if not isinstance(step, Items):
        holder = place.source_field
        if place.parent and holder and holder.kind == "payload":
            return f"{noun(place.parent)}_{holder.id}"
        return step.rpartition(".")[2].lstrip("_")
    assert place.parent
    item = singular(noun(place.parent))
    if step.iterates:
        return snake_case(kind.name) if isinstance(kind, ir.Object) else item
    if step.where:
        return f"{filter_word(step)}_{last_word(item)}"
    return f"{_ORDINALS[step.index]}_{item}" if 0 <= step.index < len(_ORDINALS) else item


def place_names(place: Place, neighbours: Iterable[Place] = ()) -> list[str]:
    """Return the noun of a place, and then that noun after the name of each part that holds it.

    Names that would suit one of the `neighbours` as well are left out, so that `findings.measured` and
    `derived.measured` become `findings_measured` and `derived_measured`.
    """
    own = noun(place)
    holders = [step for step in place.lineage[-2::-1] if not isinstance(ir.present(step.declared), ir.ListOf)]
    names = [own, *(f"{noun(holder).removesuffix('_body')}_{own}" for holder in holders)]
    rivals = [other for other in neighbours if other != place and noun(other) == own]
    shared = {name for other in rivals for name in place_names(other)}
    return [name for name in names if name not in shared] or names


def expression_names(expr: Expr, names_of: Callable[[Place], list[str]]) -> list[str]:
    """Return names for the value of an expression, given a function that names places."""
    match expr:
        case Ref(place):
            return names_of(place)
        case Apply("first", (first, *_)) | Apply("if", (_, first, _)):
            return expression_names(first, names_of)
        case Apply("item", (items, _)):
            return [singular(name) for name in expression_names(items, names_of)]
        case Apply("column" | "field", (_, Const(name), *_)):
            return [str(name)]
        case Apply("min" | "max" as operator, (items,)):
            return [f"{operator}_{name}" for name in expression_names(items, names_of)]
        case Apply("/", (Apply("*", (Ref(place), _)) | Ref(place), Apply("nonzero"))):
            return [f"scaled_{name}" for name in names_of(place)]
        case Apply(operator) if "." in operator:
            return [operator.partition(".")[2]]
    return []
