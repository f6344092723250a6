"""This module loads the syntax and the types of a format that is a tree, such as XML or DICOM."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ecgc.wire.containers.dicom.elements import CODINGS, DicomSyntax
from ecgc.wire.containers.mfer import MferSyntax
from ecgc.wire.documents.json import Json
from ecgc.wire.documents.lines import Lines
from ecgc.wire.documents.syntax import Syntax
from ecgc.wire.documents.xml import Xml
from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Field, Part, Struct, Valid
from ecgc_compiler.ir.spec import Document
from ecgc_compiler.ir.subfields import TextSubfields
from ecgc_compiler.ir.types import TEXT
from ecgc_compiler.load.arrays import load_sample_keys, load_shape
from ecgc_compiler.load.nodes import Keys, Node
from ecgc_compiler.load.subfields import load_field_meaning, load_type_meaning
from ecgc_compiler.semantics.charsets import check_encoding


def load_document(node: Node) -> Document:
    kinds = node.keys("document")
    if len(kinds) != 1:
        raise SpecError(node.at, "a document has one syntax", f"give it one of {', '.join(_SYNTAXES)}")
    ((name, given),) = kinds.items()
    cls, load = _SYNTAXES[name]
    settings = load(given)
    try:
        syntax = cls(**settings)
        syntax.check()
    except ValueError as error:
        raise SpecError(node.at, str(error), f"correct the settings of '{name}'") from None
    return Document(syntax, settings)


def _texts(pairs: Iterable[tuple[Node, Node]]) -> dict[str, str]:
    return {key.text(): value.text() for key, value in pairs}


def _lines(node: Node) -> dict[str, Any]:
    keys = node.keys("lines")
    settings = {
        "kinds": {name.text(): _kind_of_line(kind) for name, kind in keys["kinds"].pairs()},
        "classes": _texts(keys.pairs("classes")),
        "cells": keys.flag("cells"),
    }
    return {name: value for name, value in settings.items() if value}


def _kind_of_line(node: Node) -> dict[str, Any]:
    if not node.is_mapping:
        return {"patterns": [pattern.text() for pattern in node.one_or_more()]}
    keys = node.keys("kind_of_line")
    settings = {
        "patterns": [pattern.text() for pattern in keys["pattern"].one_or_more()],
        "blank_lines_before": keys.integer("blank_lines_before", 0, 9),
        **{name: keys.flag(name) for name in ("once", "table", "starts_record")},
        **{name: keys.prose(name) for name in ("after", "include")},
        "include_unless": keys.prose("absent"),
    }
    return {name: value for name, value in settings.items() if value or name == "patterns"}


def _mfer(node: Node) -> dict[str, Any]:
    keys = node.keys("mfer")
    return {
        "dictionary": _texts(keys["dictionary"].pairs()),
        "roles": _texts(keys["roles"].pairs()),
        "character_sets": {term.text(): check_encoding(name.name()) for term, name in keys.pairs("encoding")},
    }


def _xml(node: Node) -> dict[str, Any]:
    keys = node.keys("xml")
    settings = {
        "root": keys["root"].text(),
        "namespace": keys.prose("namespace"),
        "prefixes": _texts(keys.pairs("prefixes")),
        "no_value": tuple(text.text() for text in keys.each("absent")),
    }
    return {name: value for name, value in settings.items() if value}


def _json(node: Node) -> dict[str, Any]:
    keys = node.keys("json")
    settings = {"lines": keys.flag("lines"), "no_value": tuple(text.text() for text in keys.each("absent"))}
    return {name: value for name, value in settings.items() if value}


def _dicom(node: Node) -> dict[str, Any]:
    keys = node.keys("dicom")
    coding, characters = (keys[name].keys("stated") for name in ("coding", "encoding"))
    return {
        "dictionary": _texts(keys["dictionary"].pairs()),
        "coding": (
            coding["from"].text(),
            {uid.text(): name.choice(*CODINGS) for uid, name in coding.pairs("values")},
        ),
        "character_set": (
            characters["from"].text(),
            {term.text(): check_encoding(name.name()) for term, name in characters.pairs("values")},
        ),
        "opaque_from": keys.prose("end") or None,
    }


_SYNTAXES: dict[str, tuple[Callable[..., Syntax], Callable[[Node], dict[str, Any]]]] = {
    "xml": (Xml, _xml),
    "json": (Json, _json),
    "dicom": (DicomSyntax, _dicom),
    "lines": (Lines, _lines),
    "mfer": (MferSyntax, _mfer),
}


def load_element(name: str, keys: Keys, diagnostics: Diagnostics) -> Struct:
    struct = Struct(name, keys.at, keys.prose("doc"), in_document=True, doc_ref=keys.references())
    struct.params = {param.identifier(): TEXT for param in keys.each("params")}
    for node in _members(keys):
        with diagnostics.collect():
            struct.fields.append(_member(node, len(struct.fields), diagnostics))
    load_type_meaning(struct, keys, diagnostics)
    return struct


def _members(keys: Keys) -> list[Node]:
    """A list among the members stands for its items, so that an alias can give several types the same."""
    return [node for item in keys["members"].items() for node in item.one_or_more()]


def _path(node: Node) -> Name:
    """A list of paths is one path with alternatives."""
    return Name("|".join(path.text() for path in node.one_or_more()), node.at)


def load_embedded(field: Field, keys: Keys, diagnostics: Diagnostics) -> TextSubfields | None:
    """Read the document that a field holds, if it has the key `document`."""
    if "document" not in keys:
        return None
    struct = Struct(field.id, keys.at, in_document=True)
    for node in _members(keys):
        struct.fields.append(_member(node, len(struct.fields), diagnostics))
    return TextSubfields("document", keys["document"].at, struct, document=load_document(keys["document"]))


def _member(node: Node, number: int, diagnostics: Diagnostics) -> Field:
    keys = node.keys("member")
    field = Field(
        f"fixed_{number}" if "fixed" in keys and "id" not in keys else keys["id"].identifier(), node.at
    )
    with diagnostics.collect():
        field.samples, field.shape = load_sample_keys(keys), load_shape(keys)
        field.encoding, separator = keys.name("encoding"), next(iter(field.samples.separators), None)
        # Since language 2, a fixed member that has an id is a field of the tree, which can be read.
        fixed = None if "id" in keys and node.language > 1 else keys.pop("fixed", None)
        field.part = Part(
            _path(keys["at"]), separator, fixed.name() if fixed else None, keys.flag("read_only")
        )
        field.part.is_unquoted = fixed is not None and not isinstance(fixed.scalar(), str)
        field.part.pick = keys.name("pick")
        field.part.unwritable = keys["without"].text() if "without" in keys else ""
        field.doc, field.max_size = keys.prose("doc"), keys.integer("max_size", 1)
        field.doc_ref = keys.references()
        field.repeat = "any" if "repeat" in keys else None
        field.part.takes_rest = "repeat" in keys and keys["repeat"].choice("any", "rest") == "rest"
        field.essential, field.mandatory = keys.flag("required"), keys.flag("keep_empty")
        field.derive = (keys["derive"].formula(),) if "derive" in keys else ()
        if "valid" in keys:
            valid = keys["valid"].keys("range")
            field.valid = Valid(valid.integer("min"), valid.integer("max"))
        load_field_meaning(field, keys, load_embedded(field, keys, diagnostics))
        field.type_name = keys.formula("type") or Formula("int" if field.derive else "str", node.at)
    return field
