"""This module loads the types of a binary format, and their fields."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Checksum, Extent, Field, Pointers, Struct, TagChecksum, Tags, Valid
from ecgc_compiler.ir.types import BOOL, INT
from ecgc_compiler.load.binding import (
    load_binds,
    load_conversion,
    load_meaning,
)
from ecgc_compiler.load.nodes import Keys, Node


def load_struct(name: str, keys: Keys, diagnostics: Diagnostics) -> Struct:
    struct = Struct(name, keys.at, keys.prose("doc"), doc_ref=keys.references())
    for key, kind in keys.pairs("params"):
        struct.params[key.identifier()] = {"int": INT, "bool": BOOL}[kind.choice("int", "bool")]
    if sum(key in keys for key in ("seq", "tags", "pointers")) != 1 or ("seq" in keys and "members" in keys):
        suggestion = "give it 'seq', or 'members' with one of 'tags' and 'pointers'"
        raise SpecError(keys.at, f"the type '{name}' must be laid out in exactly one way", suggestion)
    if "tags" in keys:
        struct.tags = _tags(keys["tags"])
    if "pointers" in keys:
        struct.pointers = _pointers(keys["pointers"])
    for node in keys["members" if struct.keyed else "seq"].items():
        with diagnostics.collect():
            struct.fields += (
                _switch(node, diagnostics)
                if node.has("switch")
                else [_field(node, struct.keyed, diagnostics)]
            )
    load_meaning(struct, keys, diagnostics)
    return struct


def _number_or_letters(node: Node | None) -> tuple[int | None, Name | None]:
    if node is None:
        return None, None
    return (None, node.name()) if isinstance(node.scalar(), str) else (node.integer(), None)


def _tags(node: Node) -> Tags:
    keys = node.keys("tags")
    tags = Tags(keys["key"].name(), keys["length"].name(), *_number_or_letters(keys.get("end")))
    tags.length_first, tags.overhead = keys.flag("length_first"), keys.integer("overhead", 0) or 0
    tags.align = keys.integer("align", 2) or 1
    if "checksum" in keys:
        check = keys["checksum"].keys("tag_checksum")
        first = check["from"].choice("key", "length", "value")
        tags.checksum = TagChecksum(check["algorithm"].name(), check["type"].name(), first)
    return tags


def _pointers(node: Node) -> Pointers:
    keys = node.keys("pointers")
    return Pointers(
        table=keys["table"].name(),
        roles=(keys["key"].name(), keys["size"].name(), keys["offset"].name()),
        origin=keys.integer("origin", 0) or 0,
        frame_name=keys.name("frame"),
        always_listed=tuple(item.integer() for item in keys.each("keep_empty")),
    )


def _switch(node: Node, diagnostics: Diagnostics) -> list[Field]:
    """A switch is a field for each case, of which just one is there."""
    keys = node.keys("switch")
    subject = keys["switch"].formula()
    cases = list(keys["cases"].pairs())
    listed = [key.scalar() for key, _ in cases if not key.is_word("_")]
    fields = []
    for key, case in cases:
        field = _field(case, False, diagnostics)
        if field.condition:
            raise SpecError(
                field.condition.at, "a case cannot have an 'if' of its own", "move it into a type"
            )
        test = f"not in {listed!r}" if key.is_word("_") else f"== {key.scalar()!r}"
        field.condition = replace(subject, text=f"({subject.text}) {test}", exact_columns=False)
        fields.append(field)
    return fields


def _field(node: Node, member: bool, diagnostics: Diagnostics) -> Field:
    keys = node.keys("keyed_member" if member else "field")
    field = Field(keys["id"].identifier(), node.at)
    # A field with a mistake is kept under its name, so that its users draw no complaints of their own.
    with diagnostics.collect():
        _read_extent(field, keys, member)
        _read_relations(field, keys)
        field.doc, field.doc_ref = keys.prose("doc"), keys.references()
        field.conversion = load_conversion(keys, field.id)
        field.binds = load_binds(keys, field.id)
        field.write, field.write_if = keys.formula("write"), keys.formula("write_if")
        field.type_name = keys.formula("type") or Formula("bytes", node.at)
    return field


def _formula_or_rest(node: Node) -> Formula | Literal["rest"]:
    return "rest" if node.is_word("rest") else node.formula()


def _read_extent(field: Field, keys: Keys, member: bool) -> None:
    if member:
        field.key, field.key_name = _number_or_letters(keys["key"])
        field.essential, field.mandatory = keys.flag("required"), keys.flag("keep_empty")
        field.repeat = "any" if "repeat" in keys and keys["repeat"].choice("any") else None
    elif "repeat" in keys:
        field.repeat = _formula_or_rest(keys["repeat"])
    field.goes_on = keys.formula("while")
    if "size" in keys:
        field.size = _formula_or_rest(keys["size"])
    if "shape" in keys:
        field.shape = tuple(None if node.is_word("rest") else node.formula() for node in keys.each("shape"))
    field.contents = keys["contents"].octets() if "contents" in keys else None
    field.padding = keys["padding"].octets() if "padding" in keys else None
    field.max_size, field.align = keys.integer("max_size", 1), keys.integer("align", 2)
    field.pos, field.condition, field.optional = (
        keys.formula("pos"),
        keys.formula("if"),
        keys.flag("optional"),
    )
    field.encoding, field.pad = keys.name("encoding"), keys.integer("pad", 0, 255) or 0


def _read_relations(field: Field, keys: Keys) -> None:
    if "valid" in keys:
        valid = keys["valid"].keys("valid")
        field.valid = Valid(
            valid.integer("min"), valid.integer("max"), tuple(n.scalar() for n in valid.each("any_of"))
        )
    field.derive = tuple(node.formula() for node in keys.each("derive"))
    field.fatal = "mismatch" in keys and keys["mismatch"].choice("warn", "error") == "error"
    field.note = keys.prose("message")
    if "checksum" in keys:
        checksum = keys["checksum"].keys("checksum")
        extent = Extent(checksum["from"].name(), checksum["to"].name())
        field.checksum = Checksum(checksum["algorithm"].name(), extent, checksum.integer("absent"))
    if "length_of" in keys:
        length = keys["length_of"].keys("length_of")
        field.length_of = Extent(length["from"].name(), length["to"].name())
        field.fatal = "mismatch" not in length or length["mismatch"].choice("warn", "error") == "error"
