"""This module settles the keys of tag lists and pointer tables, and the members that have several keys."""

from __future__ import annotations

from dataclasses import replace

from ecgc.model import Lead
from ecgc_compiler.diagnostics import Position, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import CodecUse, Conversion, Enum
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Field, Number, Struct, Tags, Valid
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.types import Attribute, ListOf, Object
from ecgc_compiler.semantics.steps import find_enum

Key = int | str


def key_table(spec: Spec, member: Field) -> Enum | None:
    """Return the enum that lists the keys of a member, if it has several."""
    return find_enum(spec, member.entry.fields[0].conversion.enum) if member.entry else None


def text_key_type(spec: Spec, struct: Struct, tags: Tags) -> Number:
    """Return how many bytes the keys take, which is as many as the first key has letters."""
    stated = [key for member in struct.fields for key in _stated_keys(spec, member)]
    sizes = [len(key) for key in stated if isinstance(key, str) and key]
    if not sizes:
        suggestion = 'give a member a key like "fmt ", or use an integer type'
        raise SpecError(tags.key.at, "nothing says how many letters a key has", suggestion)
    return Number("u", max(sizes, key=sizes.count), ">")


def _stated_keys(spec: Spec, member: Field) -> list[Key]:
    if table := key_table(spec, member):
        return list(table.meanings)
    return [member.key_name.text if member.key_name else member.key or 0]


def resolve_keys(spec: Spec, struct: Struct, number: Number) -> Field:
    """Give each member its keys as the reader will find them, and return the key of an unknown entry."""
    tags = struct.tags
    is_text, taken = bool(tags and tags.has_text_keys), list[Key]()
    if tags and (tags.end_name or tags.end is not None):
        stated = tags.end_name.text if tags.end_name else tags.end or 0
        tags.end = _key(stated, (tags.end_name or tags.key).at, number, is_text)
    ends = [] if not tags or tags.end is None else [tags.end]
    for member in (field for field in struct.fields if field.kind != "faulty"):
        at = member.key_name.at if member.key_name else member.at
        keys = [_key(key, at, number, is_text) for key in _stated_keys(spec, member)]
        if spec.meta.language > 1:
            _check_range(keys, at, number)
        if doubled := [key for key in keys if key in (*taken, *ends)]:
            shown = member.key_name.text if member.key_name else doubled[0]
            raise SpecError(member.at, f"the key {shown} is used twice", "give each member its own key")
        if tags and member.entry:
            _resolve_entry(spec, struct, member, member.entry, number, keys)
        elif tags and tags.demands_required and member.essential and not member.repeat:
            member.write_if = member.write_if or Formula("true", member.at, exact_columns=False)
        member.key, taken = keys[0], taken + keys
    unknown = _typed_key(Field("key", struct.at, is_key=True, taken_keys=(*taken, *ends)), number, is_text)
    if is_text:
        size = {"size": Formula(str(number.size), struct.at, exact_columns=False)}
        unknown.conversion = Conversion(via=(CodecUse(Name("key_number", struct.at), size),))
    return unknown


def _key(stated: Key, at: Position, number: Number, is_text: bool) -> Key:
    if isinstance(stated, int):
        if is_text:
            raise SpecError(at, f"the key {stated} is a number, but the keys are text", "put it in quotes")
        return stated
    if len(stated) != number.size or not stated.isascii():
        suggestion = "give a number, or one ASCII letter for each byte of the key's type"
        if is_text:
            suggestion = 'give every key as many ASCII letters; a space at the end needs quotes, like "fmt "'
        raise SpecError(at, f"the key {stated!r} is not {number.size} letters", suggestion)
    return stated if is_text else int.from_bytes(stated.encode(), "big" if number.order == ">" else "little")


def _check_range(keys: list[Key], at: Position, number: Number) -> None:
    low, high = number.bounds
    for key in keys:
        if isinstance(key, int) and not low <= key <= high:
            raise SpecError(at, f"the key {key} does not fit its type", f"use a number from {low} to {high}")


def _typed_key(key: Field, number: Number, is_text: bool) -> Field:
    if is_text:
        key.kind, key.max_bytes, key.encoding = "text", number.size, Name("latin-1", key.at)
    else:
        key.kind, key.number = "int", number
    key.item_type = key.type = ir.TEXT if is_text else ir.INT
    return key


def _resolve_entry(
    spec: Spec, struct: Struct, member: Field, entry: Struct, number: Number, keys: list[Key]
) -> None:
    """Make the member a list of entries. Its bindings move to their values, so they need no special care."""
    tags, key, table = struct.tags, entry.fields[0], key_table(spec, member)
    assert tags
    assert table
    _check_table(member, key, table, keys)
    _typed_key(key, number, tags.has_text_keys).valid = Valid(any_of=tuple(keys))
    value = replace(member, id="value", key=keys[0], entry=None, repeat=None, essential=False)
    value.type, value.max_bytes = member.item_type, min(member.max_size or tags.max_size, tags.max_size)
    member.binds, member.conversion, member.write, member.write_if = (), Conversion(), None, None
    entry.fields.append(value)
    attributes = {field.id: Attribute(field.id, field.type, field=field) for field in entry.fields}
    entry.object = Object(entry.id, "wire.Entry", attributes, entry, value.type)
    member.type = ListOf(entry.object)
    struct.object.attributes[member.id] = Attribute(member.id, member.type, field=member)


def _check_table(member: Field, key: Field, table: Enum, keys: list[Key]) -> None:
    if not keys or table.other is not None or None in table.meanings.values():
        suggestion = "list each key with its meaning, and no 'other'; any other key is kept in 'unknown'"
        raise SpecError(key.at, f"every key of '{member.id}' must mean something", suggestion)
    if keys != list(table.meanings):
        raise SpecError(
            key.at, "these keys are letters, but their type is a number", "use 'key: str' under 'tags'"
        )
    for bind in key.binds:
        if bind.to.text.removeprefix("/").split(".")[-1] == "leads":
            _check_lead_names(key, table)
        elif not (member.key_repeats or bind.read_only):
            message = f"a record may have the same '{bind.to.text}' twice, but each key can come only once"
            raise SpecError(bind.to.at, message, f"give '{member.id}' 'repeat: any'")


def _check_lead_names(key: Field, table: Enum) -> None:
    """A lead is written only if its name is in the table, so the table must spell it as records do."""
    for name in table.meanings.values():
        if isinstance(name, str) and (usual := str(Lead(name))) != name:
            raise SpecError(key.at, f"records call the lead '{name}' '{usual}'", f"write '{usual}'")
