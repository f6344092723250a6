"""This module generates the descriptions of tag lists and pointer tables that the runtime works from."""

from __future__ import annotations

from collections.abc import Iterable

from ecgc_compiler.backends.checksums import algorithm_constant, quirk_constant
from ecgc_compiler.backends.code import Module, call, literal, tuple_of
from ecgc_compiler.ir.layout import Field, Pointers, Struct, TagChecksum, Tags
from ecgc_compiler.ir.sizes import min_size


def scheme_constant(module: Module, struct: Struct) -> str:
    """Return the name of the constant that describes a tag list or pointer table."""
    if struct.tags:
        scheme = _tag_scheme(module, struct, struct.tags)
    else:
        assert struct.pointers
        scheme = _pointer_scheme(struct, struct.pointers)
    return module.constant(f"{struct.id}_scheme", scheme)


def _names(struct: Struct) -> str:
    return literal({key: field.id for field in struct.fields for key in field.keys})


def _keys(fields: Iterable[Field]) -> str | None:
    keys = tuple(key for field in fields for key in field.keys)
    return literal(keys) if keys else None


def _header(tags: Tags) -> str:
    """`struct` has no code for text or for a number of three bytes, so it gives those as bytes."""
    key, length = tags.numbers
    codes = {
        "key": f"{key.size}s" if tags.has_text_keys else key.code,
        "length": "3s" if length.size == 3 else length.code,
    }
    order = length.order if tags.has_text_keys or length.size > key.size else key.order
    names = (literal(name.replace("key", "tag")) for name in tags.head)
    return call("wire.Run", literal(order + "".join(codes[name] for name in tags.head)), *names)


def _tag_checksum(module: Module, tags: Tags, check: TagChecksum) -> str:
    assert check.number
    quirks = [
        f"({quirk_constant(module, quirk)}, {tags.offset_of(quirk.first.text)})" for quirk in check.quirks
    ]
    return call(
        "wire.TagChecksum",
        algorithm_constant(module, check.algorithm),
        call("wire.Run", literal(check.number.order + check.number.code), "''"),
        str(tags.offset_of(check.first)),
        fatal="True" if check.fatal else None,
        quirks=tuple_of(quirks) if quirks else None,
    )


def _tag_scheme(module: Module, struct: Struct, tags: Tags) -> str:
    key, length = tags.numbers
    required = tuple(field.id for field in struct.fields if field.essential and tags.demands_required)
    return call(
        "wire.TagScheme",
        _header(tags),
        _names(struct),
        repeating=_keys(field for field in struct.fields if field.key_repeats),
        essential=_keys(field for field in struct.fields if field.essential),
        end=None if tags.end is None else literal(tags.end),
        length_first="True" if tags.length_first else None,
        overhead=str(tags.overhead) if tags.overhead else None,
        checksum=_tag_checksum(module, tags, tags.checksum) if tags.checksum else None,
        align=str(tags.align) if tags.align > 1 else None,
        key_letters=str(key.size) if tags.has_text_keys else None,
        u3_length=literal("big" if length.order == ">" else "little") if length.size == 3 else None,
        required=literal(required) if required else None,
        in_member_order="True" if struct.members_use_members else None,
    )


def _pointer_scheme(struct: Struct, pointers: Pointers) -> str:
    return call(
        "wire.PointerScheme",
        _names(struct),
        table_key=str(struct.fields[0].key),
        origin=str(pointers.origin),
        essential=_keys(field for field in struct.fields if field.essential),
        always_listed=literal(pointers.always_listed),
        frame_size=str(min_size(pointers.frame)) if pointers.frame else None,
    )
