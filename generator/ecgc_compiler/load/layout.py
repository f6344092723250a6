"""This module loads the types of a binary format, and their fields."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.expressions import Formula
from ecgc_compiler.ir.layout import Checksum, Extent, Field, Pointers, Struct, Valid
from ecgc_compiler.ir.types import BOOL, INT
from ecgc_compiler.load.arrays import load_sample_keys, load_shape
from ecgc_compiler.load.checksums import load_algorithm, load_checksum_quirks
from ecgc_compiler.load.documents import load_embedded
from ecgc_compiler.load.nodes import Keys, Node
from ecgc_compiler.load.subfields import load_field_meaning, load_type_meaning
from ecgc_compiler.load.tags import end_in_tag_list, load_member, load_tags


def load_struct(name: str, keys: Keys, diagnostics: Diagnostics, *, is_root: bool = False) -> Struct:
    struct = Struct(name, keys.at, keys.prose("doc"), doc_ref=keys.references())
    for key, kind in keys.pairs("params"):
        struct.params[key.identifier()] = {"int": INT, "bool": BOOL}[kind.choice("int", "bool")]
    ways = {key for key in ("seq", "tags", "pointers", "members") if key in keys}
    if ways - {"seq", "members"} == {"tags"} and (is_root or "seq" in keys):
        tag_list = Struct(f"{name}_tags", keys["tags"].at, tags=load_tags(keys["tags"]))
        _load_fields(struct, keys["seq"].items() if "seq" in keys else [], diagnostics)
        _load_fields(tag_list, keys["members"].items(), diagnostics)
        end_in_tag_list(struct, tag_list)
    elif len(ways - {"members"}) != 1 or ways == {"seq", "members"}:
        suggestion = (
            "give it 'seq', or 'members' with one of 'tags' and 'pointers'; 'tags' may follow a 'seq'"
        )
        raise SpecError(keys.at, f"the type '{name}' must be laid out in exactly one way", suggestion)
    else:
        struct.tags = load_tags(keys["tags"]) if "tags" in keys else None
        struct.pointers = _pointers(keys["pointers"]) if "pointers" in keys else None
        _load_fields(struct, keys["members" if struct.keyed else "seq"].items(), diagnostics)
    load_type_meaning(struct, keys, diagnostics)
    return struct


def _load_fields(struct: Struct, nodes: list[Node], diagnostics: Diagnostics) -> None:
    for node in nodes:
        with diagnostics.collect():
            struct.fields += (
                _switch(node, diagnostics)
                if node.has("switch")
                else [_field(node, struct.keyed, diagnostics)]
            )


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
    return load_field(node.keys("keyed_member" if member else "field"), member, diagnostics)


def load_field(keys: Keys, member: bool, diagnostics: Diagnostics) -> Field:
    field = Field(keys["id"].identifier(), keys.at)
    # A field with a mistake is kept under its name, so that its users draw no complaints of their own.
    with diagnostics.collect():
        _read_extent(field, keys, member)
        _read_relations(field, keys)
        field.doc, field.doc_ref = keys.prose("doc"), keys.references()
        field.samples = load_sample_keys(keys)
        load_field_meaning(field, keys, load_embedded(field, keys, diagnostics))
        field.type_name = keys.formula("type") or Formula("bytes", keys.at)
    return field


def _formula_or_rest(node: Node) -> Formula | Literal["rest"]:
    return "rest" if node.is_word("rest") else node.formula()


def _read_extent(field: Field, keys: Keys, member: bool) -> None:
    if member:
        load_member(field, keys)
    elif "repeat" in keys:
        field.repeat = _formula_or_rest(keys["repeat"])
    field.goes_on = keys.formula("while")
    if "size" in keys:
        field.size = _formula_or_rest(keys["size"])
    field.shape = load_shape(keys)
    field.contents = keys["contents"].octets() if "contents" in keys else None
    # Language 1 passed over `pad: 0` on plain bytes.
    is_filler = (
        "pad" in keys and "type" not in keys and (keys["pad"].language > 1 or keys["pad"].octets() != b"\0")
    )
    filler = keys.pop("pad") if is_filler else keys.get("padding")
    field.padding = filler.octets() if filler else None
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
            valid.integer("min"), valid.integer("max"), tuple(n.scalar() for n in valid.each("choices"))
        )
    field.derive = tuple(node.formula() for node in keys.each("derive"))
    field.fatal = "mismatch" in keys and keys["mismatch"].choice("warn", "error") == "error"
    field.note = keys.prose("message")
    if "checksum" in keys:
        checksum = keys["checksum"].keys("checksum")
        extent = Extent(checksum["from"].name(), checksum["to"].name())
        algorithm = load_algorithm(checksum)
        quirks = load_checksum_quirks(checksum, algorithm, of_tags=False)
        field.checksum = Checksum(algorithm, extent, checksum.integer("absent"), quirks)
    if "length_of" in keys:
        length = keys["length_of"].keys("length_of")
        field.length_of = Extent(length["from"].name(), length["to"].name())
        field.fatal = "mismatch" not in length or length["mismatch"].choice("warn", "error") == "error"
