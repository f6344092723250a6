"""This pass type-checks the expressions of the layout.

Each expression sees the parameters of its type and the fields that are read before it.
"""

from __future__ import annotations

import ast
from dataclasses import replace

from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir.expressions import Formula, Place, Ref
from ecgc_compiler.ir.layout import Field, Quirk, Struct
from ecgc_compiler.ir.sizes import min_item_size
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import BOOL, BYTES, INT, TEXT, Attribute, Type
from ecgc_compiler.passes.check_paths import check_detection_paths
from ecgc_compiler.passes.item_numbers import item_number, note_item_number
from ecgc_compiler.passes.resolve_members import type_shapes
from ecgc_compiler.semantics import formulas
from ecgc_compiler.semantics.formulas import MARKS, PEEKS, Scope


def type_expressions(spec: Spec, diagnostics: Diagnostics) -> None:
    for rule in spec.detect:
        seen = [Attribute("_head", BYTES), *[Attribute("_extension", TEXT)] * (rule.weak and not rule.refuse)]
        names = {attribute.name: Place.root_of(attribute) for attribute in seen}
        _settle(rule.when, Scope(names, (*PEEKS, "text", "root", "has")), BOOL, diagnostics)
        with diagnostics.collect():
            check_detection_paths(spec, rule)
    for quirk in spec.quirks.values():
        with diagnostics.collect():
            _place_quirk(spec, quirk)
    for struct in spec.ordered:
        if struct.in_document:
            with diagnostics.collect():
                type_shapes(spec.root, struct)
    tops = {
        id(document): struct for struct, document in spec.embedded.items()
    }  # the last of each holds the others
    for struct, document in spec.embedded.items():
        with diagnostics.collect():
            type_shapes(tops[id(document)], struct)
    for struct in spec.laid_out:
        for field in struct.fields:
            _type_field(struct, field, diagnostics)
        for quirk in struct.quirks:
            scope = _scope(struct, quirk.before.text if quirk.before else None)
            _settle(quirk.when, replace(scope, functions=PEEKS), BOOL, diagnostics)
        with diagnostics.collect():
            note_item_number(spec, struct)
    for field in spec.companion_fields if spec.document else ():
        _type_field(spec.root, field, diagnostics)
    for struct in (*(spec.ordered if spec.document else ()), *spec.embedded):
        with diagnostics.collect():
            note_item_number(spec, struct)


def _settle(formula: Formula | None, scope: Scope, wanted: Type | None, diagnostics: Diagnostics) -> None:
    if formula:
        with diagnostics.collect():
            formula.checked = formulas.check(formula, scope, wanted)


def _place_quirk(spec: Spec, quirk: Quirk) -> None:
    if quirk.inside is None:
        if quirk.before:
            raise SpecError(quirk.before.at, "'before' needs the type that the field is in", "add 'in: ...'")
        return
    structs = {struct.id: struct for struct in spec.laid_out if not struct.keyed}
    if quirk.inside.text not in structs:
        raise unknown(quirk.inside.at, "type", quirk.inside.text, structs)
    struct = structs[quirk.inside.text]
    names = [field.id for field in struct.fields if field.kind != "bits"]
    if quirk.before and quirk.before.text not in names:
        raise unknown(quirk.before.at, "field", quirk.before.text, names)
    struct.quirks.append(quirk)


def _scope(struct: Struct, before: str | None, *extra: str) -> Scope:
    names = [field.id for field in struct.fields]
    earlier = names[: names.index(before)] if before else [f.id for f in struct.fields if not f.extension]
    attributes = [Attribute(name, kind) for name, kind in struct.params.items()]
    attributes += [
        Attribute(name, INT) for name in (*extra, *(() if struct.keyed else ("_pos", "_remaining")))
    ]
    attributes += [attribute for name, attribute in struct.object.attributes.items() if name in earlier]
    attributes += [
        Attribute(f"quirks.{quirk.id}", BOOL)
        for quirk in struct.quirks
        if quirk.before and quirk.before.text in (*earlier, before)
    ]
    hidden = dict.fromkeys(names[len(earlier) :], "it has not been read yet; only earlier fields can be used")
    places = {attribute.name: Place.root_of(attribute) for attribute in attributes}
    return Scope({"_index": item_number(struct)} | places, hidden=hidden)


def _type_field(struct: Struct, field: Field, diagnostics: Diagnostics) -> None:
    scope = _scope(struct, field.id)
    item_scope = _scope(struct, field.id, "_index") if field.repeat is not None else scope
    _settle(field.condition, scope, BOOL, diagnostics)
    _settle(field.goes_on, _before_each_item(scope), BOOL, diagnostics)
    _settle(field.size_formula, item_scope, INT, diagnostics)
    for formula in (field.pos, field.count_formula, *(field.shape or ())):
        _settle(formula, scope, INT, diagnostics)
    for formula in field.coding.subjects if field.coding else ():
        _settle(formula, scope, None, diagnostics)
    for formula in field.derive:
        _settle(formula, replace(_scope(struct, None), functions=MARKS), INT, diagnostics)
    with diagnostics.collect():
        _type_arguments(field, item_scope)
    if field.repeat == "rest" and not diagnostics.found and not min_item_size(field):
        message = f"an item of '{field.id}' can be empty, so the list might never end"
        diagnostics.add(
            SpecError(field.at, message, "give the items a field that is always there, or a count")
        )


def _before_each_item(scope: Scope) -> Scope:
    names = {name: place for name, place in scope.names.items() if name != "_index"}
    hidden = {**(scope.hidden or {}), "_index": "for a number of items, give that number as 'repeat'"}
    return Scope(names, (*PEEKS, "text"), hidden=hidden)


def _type_arguments(field: Field, scope: Scope) -> None:
    if field.kind == "faulty" or field.type_name is None or field.type_name.table:
        return
    node = formulas.parse(field.type_name)
    given = node.args if isinstance(node, ast.Call) else []
    params = field.struct.stated_params if field.struct else {}
    if len(given) != len(params) or (isinstance(node, ast.Call) and node.keywords):
        name = field.type_name.text.partition("(")[0]
        example = f"{name}({', '.join(params)})" if params else name
        message = f"the type '{name}' takes {len(params)} arguments by position"
        raise SpecError(field.type_name.at, message, f"write it like '{example}'")
    field.arguments = tuple(
        formulas.check(field.type_name, scope, kind, argument)
        for argument, kind in zip(given, params.values(), strict=True)
    )
    if field.struct and field.struct.uses_index:
        field.arguments += (Ref(scope.names["_index"]),)
