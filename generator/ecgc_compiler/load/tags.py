"""This module loads what only tag lists have: how their entries are framed, and the keys of their members."""

from __future__ import annotations

import re

from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Field, Struct, TagChecksum, Tags
from ecgc_compiler.ir.types import BOOL, INT
from ecgc_compiler.load.binding import load_binds, load_conversion
from ecgc_compiler.load.checksums import TAG_PARTS, load_algorithm, load_checksum_quirks
from ecgc_compiler.load.nodes import Keys, Node

_WHOLE_NUMBER = re.compile(r"[us][1-8](le|be)?|b\d+|int")


def load_tags(node: Node) -> Tags:
    keys = node.keys("tags")
    tags = Tags(keys["key"].name(), keys["length"].name(), *_number_or_letters(keys.get("end")))
    tags.length_first, tags.overhead = keys.flag("length_first"), keys.integer("overhead", 0) or 0
    tags.align, tags.demands_required = keys.integer("align", 2) or 1, node.language > 1
    if "checksum" in keys:
        check = keys["checksum"].keys("tag_checksum")
        algorithm = load_algorithm(check)
        tags.checksum = TagChecksum(algorithm, check["type"].name(), check["from"].choice(*TAG_PARTS))
        tags.checksum.fatal = "mismatch" in check and check["mismatch"].choice("warn", "error") == "error"
        tags.checksum.quirks = load_checksum_quirks(check, algorithm, of_tags=True)
    return tags


def _number_or_letters(node: Node | None) -> tuple[int | None, Name | None]:
    if node is None:
        return None, None
    return (None, node.name()) if isinstance(node.scalar(), str) else (node.integer(), None)


def load_member(field: Field, keys: Keys) -> None:
    """Read the key of a member, and how often it comes."""
    field.essential, field.mandatory = keys.flag("required"), keys.flag("keep_empty")
    field.key_repeats = "repeat" in keys and keys["repeat"].choice("any") == "any"
    field.repeat = "any" if field.key_repeats or keys["key"].is_mapping else None
    if not keys["key"].is_mapping:
        field.key, field.key_name = _number_or_letters(keys["key"])
        return
    stated = keys["key"].keys("member_key")
    key = Field("key", stated["enum"].at, is_key=True)
    key.conversion, key.binds = load_conversion(stated, f"{field.id}_keys"), load_binds(stated, field.id)
    field.entry = Struct(f"{field.id}_entry", field.at, fields=[key])


def end_in_tag_list(struct: Struct, tag_list: Struct) -> None:
    """Give a type a last field `tags`, which holds the list and hands it the numbers that its members use."""
    texts = [
        formula.text
        for member in tag_list.fields
        for formula in (member.type_name, *member.formulas)
        if formula
    ]
    # The first word of a type is its name, and a word after a dot is a field of something else.
    used = {word for text in texts for word in re.findall(r"(?<![.\w])[a-z]\w*\b(?![(.])", text)}
    used -= {
        name for member in tag_list.fields for name in (member.id, member.type_name and member.type_name.text)
    }
    numbers = {
        field.id: BOOL if field.type_name.text == "b1" else INT
        for field in struct.fields
        if field.type_name and field.is_scalar and _WHOLE_NUMBER.fullmatch(field.type_name.text)
    }
    tag_list.params = {name: kind for name, kind in (struct.params | numbers).items() if name in used}
    if any(field.id == "tags" for field in struct.fields):
        message = "the name 'tags' is taken by the tag list that follows"
        raise SpecError(struct.field("tags").at, message, "give this field another name")
    arguments = f"({', '.join(tag_list.params)})" if tag_list.params else ""
    type_name = Formula(tag_list.id + arguments, tag_list.at, exact_columns=False)
    struct.fields.append(Field("tags", tag_list.at, type_name=type_name))
    struct.tag_list = tag_list
