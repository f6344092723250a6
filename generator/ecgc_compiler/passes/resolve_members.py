"""This module gives the members of a document's types their kinds, and checks their paths and expressions."""

from __future__ import annotations

import ast
from collections.abc import Callable

from ecgc.wire.containers.dicom.elements import MAX_BYTES, NUMBER_CODES, DicomSyntax
from ecgc.wire.documents.paths import Path
from ecgc_compiler.diagnostics import AlreadyReportedError, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Name, Place
from ecgc_compiler.ir.layout import Field, Kind, Number, Part, Struct
from ecgc_compiler.ir.spec import Document
from ecgc_compiler.passes.check_paths import checked_path
from ecgc_compiler.passes.item_numbers import item_number
from ecgc_compiler.semantics import formulas

_INT = Number("s", 8, "<")
SPELLINGS: dict[str, tuple[ir.Type, Number | None]] = {
    "str": (ir.TEXT, None),
    "bytes": (ir.BYTES, None),
    "data": (ir.DATA, None),
    "file": (ir.DATA, None),
    "int": (ir.INT, _INT),
    "bool": (ir.BOOL, None),
    "decimal": (ir.FLOAT, Number("f", 8, "<")),
    "integers": (ir.ARRAY, Number("s", 4, "<")),
    **{f"{letter}1": (ir.ARRAY, Number(letter, 1, "<")) for letter in "su"},
    **{
        f"{letter}{size}{word}": (ir.ARRAY, Number(letter, size, order))
        for letter, size in (("s", 2), ("s", 4), ("u", 2))
        for word, order in (("le", "<"), ("be", ">"))
    },
}
_KINDS: dict[ir.Type, Kind] = {
    ir.TEXT: "text",
    ir.BYTES: "bytes",
    ir.DATA: "data",
    ir.FLOAT: "float",
    ir.BOOL: "bits",
}
_OF_CODES = {
    "H": Number("u", 2, "<"),
    "h": Number("s", 2, "<"),
    "I": Number("u", 4, "<"),
    "i": Number("s", 4, "<"),
}


def resolve_member(document: Document, struct: Struct, field: Field, named: Callable[[Name], Struct]) -> None:
    part = field.part
    if part is None or field.type_name is None:
        raise AlreadyReportedError
    path = checked_path(document, part.path)
    node = formulas.parse(field.type_name)
    name = Name(ast.unparse(node.func if isinstance(node, ast.Call) else node), field.type_name.at)
    item = (
        _scalar(document, field, part, name.text, path)
        if name.text in SPELLINGS
        else _nested(field, part, named(name), node, path)
    )
    if part.fixed and part.fixed.text.startswith("$") and part.fixed.text[1:] not in struct.params:
        raise unknown(part.fixed.at, "parameter", part.fixed.text[1:], struct.params)
    if part.fixed or field.derive:
        if field.binds or field.write or field.struct:
            raise SpecError(
                field.at, "a fixed or derived member is no part of the tree", "remove 'bind' and 'write'"
            )
        field.kind = "magic"
    if part.separator and item != ir.ARRAY:
        field.repeat = "any"
    field.item_type = item
    always = field.essential or (field.struct and not path.steps)
    field.type = ir.ListOf(item) if field.repeat else item if always else ir.maybe(item)


def _scalar(document: Document, field: Field, part: Part, name: str, path: Path) -> ir.Type:
    item, field.number = SPELLINGS[name]
    part.spelling, field.max_bytes = name, field.max_size
    field.kind, field.bits = _KINDS.get(item, "int"), int(item == ir.BOOL)
    part.unwritable += document.syntax.unwritable(path) if item == ir.TEXT else ""
    if item == ir.ARRAY:
        field.shape = (None,)
    if isinstance(document.syntax, DicomSyntax) and path.steps:
        key = path.steps[-1].key
        vr = document.syntax.vrs.get(key, b"SQ").decode() if isinstance(key, int) else "SQ"
        if vr == "SQ" and not part.view:
            raise SpecError(part.path.at, "a sequence holds items, not a value", "give it a type of the spec")
        field.max_bytes = field.max_size or MAX_BYTES.get(vr)
        # A backslash separates values in all but the long texts.
        part.unwritable += "" if vr in ("ST", "LT", "UT") else "\\=" if vr == "PN" else "\\"
        if item == ir.INT:
            field.number = _OF_CODES.get(NUMBER_CODES.get(vr, "i"), _INT)
    return item


def _nested(field: Field, part: Part, struct: Struct, node: ast.expr, path: Path) -> ir.Type:
    given = node.args if isinstance(node, ast.Call) else []
    part.texts = tuple(
        arg.value for arg in given if isinstance(arg, ast.Constant) and isinstance(arg.value, str)
    )
    if not len(given) == len(part.texts) == len(struct.params):
        example = f"{struct.id}({', '.join(map(repr, struct.params))})"
        raise SpecError(
            field.at, f"the type '{struct.id}' takes {len(struct.params)} texts", f"write it like {example}"
        )
    if path.attribute or part.separator or (field.repeat and not path.steps):
        raise SpecError(
            part.path.at, f"'{struct.id}' has members, so it lies at an element", "end the path at one"
        )
    field.kind, field.struct = "struct", struct
    return struct.object


def type_derivations(struct: Struct) -> None:
    names = {name: Place.root_of(attribute) for name, attribute in struct.object.attributes.items()}
    hidden = {
        f.id: "its file is read later; use this member in its shape" for f in struct.fields if f.extension
    }
    names = {name: place for name, place in names.items() if name not in hidden}
    names["_index"] = item_number(struct)
    for field in struct.fields:
        for formula in field.derive:
            formula.checked = formulas.check(formula, formulas.Scope(names, hidden=hidden), ir.INT)
