"""This module gives the members of a document's types their kinds, and checks their paths and expressions."""

from __future__ import annotations

import ast
import itertools
from collections.abc import Callable
from dataclasses import replace

from ecgc.wire.containers.dicom.elements import MAX_BYTES, NUMBER_CODES, DicomSyntax
from ecgc.wire.documents.json import Json
from ecgc.wire.documents.paths import Path
from ecgc_compiler.diagnostics import AlreadyReportedError, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Formula, Name, Place, references, roots
from ecgc_compiler.ir.layout import Field, Kind, Number, Part, Struct
from ecgc_compiler.ir.spec import Document, Spec
from ecgc_compiler.passes.check_paths import checked_path
from ecgc_compiler.passes.item_numbers import item_number
from ecgc_compiler.passes.resolve_arrays import TEXT_ENCODINGS, resolve_array, sample_form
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
    **dict.fromkeys(("integers", "decimals", "s1", "u1", "s2le", "s2be", "s4le", "f4le"), (ir.ARRAY, None)),
}
_KINDS: dict[ir.Type, Kind] = {
    ir.TEXT: "text",
    ir.BYTES: "bytes",
    ir.DATA: "data",
    ir.FLOAT: "float",
    ir.BOOL: "bits",
}
_COLUMNS = {"int": "integers", "decimal": "decimals"}
"""A list of numbers that is bound to samples is an array of this type."""
_OF_CODES = {
    "H": Number("u", 2, "<"),
    "h": Number("s", 2, "<"),
    "I": Number("u", 4, "<"),
    "i": Number("s", 4, "<"),
}


def resolve_member(
    spec: Spec, document: Document, struct: Struct, field: Field, named: Callable[[Name], Struct]
) -> None:
    part = field.part
    if part is None or field.type_name is None:
        raise AlreadyReportedError
    path = checked_path(document, part.path)
    if field.repeat and path.steps and field.type_name.text in _COLUMNS and sample_form(field):
        field.type_name = replace(field.type_name, text=_COLUMNS[field.type_name.text], verbatim=None)
        field.repeat, part.is_column = None, not part.separator
    is_in_text = bool(path.attribute) and document.syntax.is_text
    item = resolve_array(spec, field, is_in_text=is_in_text, is_json=isinstance(document.syntax, Json))
    if item is None:
        node = formulas.parse(field.type_name)
        name = Name(ast.unparse(node.func if isinstance(node, ast.Call) else node), field.type_name.at)
        is_scalar = name.text in SPELLINGS and SPELLINGS[name.text][0] != ir.ARRAY
        item = (
            _scalar(document, field, part, name.text, path)
            if is_scalar
            else _nested(field, part, named(name), node, path)
        )
        _settle_encoding(field, part, is_in_text)
    else:
        part.spelling = field.type_name.text
        _code_in_dicom(document, part, path)
    if part.fixed and part.fixed.text.startswith("$") and part.fixed.text[1:] not in struct.params:
        raise unknown(part.fixed.at, "parameter", part.fixed.text[1:], struct.params)
    if part.fixed or field.derive:
        if field.binds or field.write or field.struct:
            raise SpecError(
                field.at,
                "a member with 'derive', or with 'fixed' and no 'id', has no value to bind",
                "remove 'bind', 'write' and any type of the spec; or give a fixed member an 'id'",
            )
        field.kind = "magic"
    if part.separator and item != ir.ARRAY:
        field.repeat = "any"
        if ir.is_number(item) and "" in field.conversion.absent:
            others = tuple(value for value in field.conversion.absent if value != "")
            field.conversion, part.has_blanks = replace(field.conversion, absent=others), True
            item = ir.maybe(item)
    field.item_type = item
    always = field.essential or (field.struct and not path.steps)
    field.type = ir.ListOf(item) if field.repeat else item if always else ir.maybe(item)


def _scalar(document: Document, field: Field, part: Part, name: str, path: Path) -> ir.Type:
    item, field.number = SPELLINGS[name]
    part.spelling, field.max_bytes = name, field.max_size
    field.kind, field.bits = _KINDS.get(item, "int"), int(item == ir.BOOL)
    part.unwritable += document.syntax.unwritable(path) if item == ir.TEXT else ""
    if vr := _code_in_dicom(document, part, path):
        field.max_bytes = field.max_size or MAX_BYTES.get(vr)
        # A backslash separates values in all but the long texts.
        part.unwritable += "" if vr in ("ST", "LT", "UT") else "\\=" if vr == "PN" else "\\"
        if item == ir.INT:
            field.number = _OF_CODES.get(NUMBER_CODES.get(vr, "i"), _INT)
    return item


def _code_in_dicom(document: Document, part: Part, path: Path) -> str | None:
    """Return the value representation of a member that is a DICOM element."""
    if not (isinstance(document.syntax, DicomSyntax) and path.steps):
        return None
    key = path.steps[-1].key
    vr = document.syntax.vrs.get(key, b"SQ").decode() if isinstance(key, int) else "SQ"
    if vr == "SQ" and not part.view:
        raise SpecError(part.path.at, "a sequence holds items, not a value", "give it a type of the spec")
    return vr


def _settle_encoding(field: Field, part: Part, is_in_text: bool) -> None:
    """Bytes in an attribute are base64, unless the spec says hex."""
    is_binary, stated = part.spelling in ("bytes", "data"), field.encoding
    if stated and not (is_binary and stated.text in TEXT_ENCODINGS):
        suggestion = "use base64 or hex, with 'type: bytes' or a type of samples like s2le"
        raise SpecError(stated.at, f"'{field.id}' cannot be in the encoding {stated.text}", suggestion)
    part.encoding, field.encoding = stated.text if stated else "base64" * (is_binary and is_in_text), None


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


def type_shapes(root: Struct, struct: Struct) -> None:
    """Check what the shape and the type of each member depend on: members beside it, and those of `_root`."""
    names = {name: Place.root_of(attribute) for name, attribute in struct.object.attributes.items()}
    scope = formulas.Scope(names | {"_root": Place.root_of(ir.Attribute("_root", root.object))})
    for field in struct.fields:
        for formula in field.formulas if field.part else ():
            formula.checked = formulas.check(
                formula, scope, ir.INT if formula in (field.shape or ()) else None
            )
            for place in references(formula.checked):
                _check_is_read_before(root, struct, formula, place)


def _check_is_read_before(root: Struct, struct: Struct, formula: Formula, place: Place) -> None:
    def holds(field: Field) -> bool:
        return field.struct is not None and (field.struct is struct or any(map(holds, field.struct.fields)))

    is_of_root = place.root == "_root" and len(place.keys) > 1
    used = place.lineage[is_of_root].source_field
    earlier = list(itertools.takewhile(lambda field: not holds(field), root.fields))
    is_dependent = used and any(roots(each.checked) or not each.checked for each in used.formulas)
    if is_dependent or (is_of_root and used not in earlier):
        suggestion = "use a plain member beside it, or one of the root that is listed before this type's"
        raise SpecError(formula.at, f"'{formula.text}' is not known yet when it is needed", suggestion)
