"""This pass gives every field its kind and type, and sorts the types so that each follows its parts."""

from __future__ import annotations

import ast
import re
from dataclasses import replace

from ecgc.wire.arrays.array_types import AS_TEXT, TYPE_NAME, ArrayType
from ecgc_compiler.diagnostics import AlreadyReportedError, Diagnostics, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.expressions import Name
from ecgc_compiler.ir.layout import Field, Number, Pointers, Struct, Tags
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import TextSubfields
from ecgc_compiler.ir.types import Attribute, ListOf, Object, Type
from ecgc_compiler.passes.check_names import class_name
from ecgc_compiler.passes.resolve_arrays import resolve_array
from ecgc_compiler.passes.resolve_members import SPELLINGS, resolve_member, type_derivations
from ecgc_compiler.passes.resolve_tags import resolve_keys, text_key_type
from ecgc_compiler.semantics import formulas
from ecgc_compiler.semantics.charsets import check_encoding
from ecgc_compiler.semantics.subfields import private_class_name

_NUMBERS = ("u1", "u2", "u3", "u4", "u8", "s1", "s2", "s3", "s4", "s8", "f4", "f8")
BUILT_IN_TYPES = (*_NUMBERS, "str", "strz", "bytes", "data", "int", "decimal", "b1", "sb12", *AS_TEXT)
_NUMBER = re.compile(rf"({'|'.join(_NUMBERS)})(le|be)?")
_BITS = re.compile(r"b([1-9]|[1-5][0-9]|6[0-4])")
_MAX_DIGITS = 15


def resolve_types(spec: Spec, diagnostics: Diagnostics) -> None:
    _Resolver(spec, diagnostics).visit(spec.root)


def number_type(name: Name, endian: str | None) -> Number | None:
    match = _NUMBER.fullmatch(name.text)
    if not match:
        return None
    letter, size, order = match[1][0], int(match[1][1]), match[2] or endian
    if size > 1 and not order:
        suggestion = f"set 'endian: le' or 'endian: be' under meta, or write '{name.text}le'"
        raise SpecError(name.at, f"the byte order of '{name.text}' is not known", suggestion)
    return Number(letter, size, ">" if order == "be" else "<")


def count_bounds(name: Name) -> tuple[int, int]:
    """The range of an integer type, or of so many bits."""
    if TYPE_NAME.fullmatch(name.text) and name.text[0] != "f":
        return ArrayType(name.text).bounds
    return (
        (0, (1 << int(name.text[1:])) - 1) if _BITS.fullmatch(name.text) else integer_type(name, "le").bounds
    )


def integer_type(name: Name, endian: str | None) -> Number:
    number = number_type(name, endian)
    if number is None or number.letter == "f" or number.size == 3:
        raise unknown(name.at, "integer type", name.text, [each for each in _NUMBERS[:-2] if each[1] != "3"])
    return number


class _Resolver:
    def __init__(self, spec: Spec, diagnostics: Diagnostics) -> None:
        self.spec, self.diagnostics = spec, diagnostics
        self.open: list[Struct] = []
        self.document = spec.document
        """This is the document whose types are being visited: the file, or one that a field holds."""

    def visit(self, struct: Struct) -> None:
        self.open.append(struct)
        struct.object = Object(struct.id, class_name(struct), struct=struct)
        if struct.pointers and struct.pointers.frame_name:
            with self.diagnostics.collect():
                struct.pointers.frame = self.frame(struct.pointers.frame_name)
        for field in struct.fields:
            with self.diagnostics.collect():
                if struct.in_document and not field.extension:
                    assert self.document
                    resolve_member(self.spec, self.document, struct, field, self.named_element)
                else:
                    self.resolve(struct, field)
                self.visit_embedded(field)
            if field.kind != "magic":
                struct.object.attributes[field.id] = Attribute(field.id, field.type, field=field)
        with self.diagnostics.collect():
            self.add_unknown(struct)
            if struct.in_document:
                type_derivations(struct)
        self.open.pop()
        if self.document and self.document is not self.spec.document:
            self.spec.embedded[struct] = self.document
        else:
            self.spec.ordered.append(struct)

    def visit_embedded(self, field: Field) -> None:
        held = field.conversion.subfields
        if isinstance(held, TextSubfields) and held.document:
            outer, self.document = self.document, held.document
            self.visit(held.struct)
            self.document = outer
            held.struct.object.python = private_class_name(self.spec, held.struct)

    def named_element(self, name: Name) -> Struct:
        return self.named_struct(name, in_document=True)

    def named_struct(self, name: Name, *, in_document: bool = False) -> Struct:
        if name.text not in self.spec.structs:
            raise unknown(
                name.at,
                "type",
                name.text,
                [*self.spec.structs, *(SPELLINGS if in_document else BUILT_IN_TYPES)],
            )
        struct = self.spec.structs[name.text]
        home = (
            self.spec.document
            if struct in self.spec.ordered
            else self.spec.embedded.get(struct, self.document)
        )
        if struct.in_document != in_document or (in_document and home is not self.document):
            message = f"the type '{name.text}' is laid out for another part of the file"
            suggestion = "give bytes a type with 'seq', and each document types of its own with 'members'"
            raise SpecError(name.at, message, suggestion)
        if struct in self.open:
            raise SpecError(name.at, f"the type '{name.text}' contains itself", "types cannot be recursive")
        if struct not in self.spec.ordered and struct not in self.spec.embedded:
            self.visit(struct)
        return struct

    def frame(self, name: Name) -> Struct:
        frame = self.named_struct(name)
        if sum(field.kind == "payload" for field in frame.fields) != 1 or list(frame.params) not in (
            [],
            ["key"],
        ):
            suggestion = "give it one field of 'type: payload', and no parameter but 'key'"
            raise SpecError(name.at, f"the type '{name.text}' cannot be a frame", suggestion)
        return frame

    def resolve(self, struct: Struct, field: Field) -> None:
        if field.type_name is None:
            raise AlreadyReportedError
        if (item := resolve_array(self.spec, field, is_in_tag=bool(struct.tags))) is None:
            node = formulas.parse(field.type_name)
            name = ast.unparse(node.func if isinstance(node, ast.Call) else node)
            item = self.item_type(field, Name(name, field.type_name.at))
        if struct.pointers:
            item = _framed(struct.pointers, item, field)
        field.item_type = ir.ARRAY if field.shape is not None else item
        self.note_sentinel_count(struct, field)
        kind = field.item_type if field.repeat is None else ListOf(field.item_type)
        is_table = bool(struct.pointers and struct.pointers.table.text.split(".")[0] == field.id)
        single_member = struct.keyed and field.repeat is None and not is_table
        field.type = (
            ir.maybe(kind)
            if field.condition or field.optional or field.may_be_missing or single_member
            else kind
        )

    def item_type(self, field: Field, name: Name) -> Type:
        if field.contents is not None or field.padding is not None or name.text == "bytes":
            if name.text != "bytes":
                raise SpecError(name.at, "fixed contents and padding have no type", "remove 'type'")
            field.kind = "magic" if field.contents else "padding" if field.padding else "bytes"
            return ir.BYTES
        is_own = name.text in self.spec.structs and name.text[1:2] == "3"  # language 1 had no such numbers
        if not is_own and (number := number_type(name, self.spec.meta.endian)):
            field.kind, field.number = "float" if number.letter == "f" else "int", number
            return ir.FLOAT if number.letter == "f" else ir.INT
        if name.text in ("int", "decimal"):
            return _spelled(field, name)
        if name.text == "data":
            field.kind = "data"
            return ir.DATA
        if _BITS.fullmatch(name.text):
            field.kind, field.bits = "bits", int(name.text[1:])
            return ir.BOOL if field.bits == 1 else ir.INT
        if name.text in ("str", "strz"):
            if field.encoding:
                check_encoding(field.encoding)
            field.kind, field.terminated = "text", name.text == "strz"
            return ir.TEXT
        if name.text == "payload":
            field.kind = "payload"
            return ir.PAYLOAD
        struct = self.named_struct(name)
        if struct.is_frame:
            raise SpecError(
                name.at,
                f"'{name.text}' has a payload, so it is a frame",
                "name it as 'frame' under 'pointers'",
            )
        field.kind, field.struct = "struct", struct
        return struct.object

    def note_sentinel_count(self, struct: Struct, field: Field) -> None:
        """A list is absent when its count is."""
        count = field.count_formula
        counter = next((f for f in struct.fields if count and f.id == count.text and not f.binds), None)
        if count and counter and counter.conversion.absent and not field.condition:
            field.sentinel_count = True
            field.condition = replace(count, text=f"{counter.id} != {counter.conversion.absent[0]!r}")

    def add_unknown(self, struct: Struct) -> None:
        """Let bindings reach the entries that the spec does not name."""
        value = Field("value", struct.at, kind="bytes", item_type=ir.BYTES, type=ir.BYTES)
        if tags := struct.tags:
            _resolve_tags(self.spec, struct, tags)
            number, value.max_bytes = tags.numbers[0], tags.max_size
            kind: Type = ir.BYTES
        elif struct.pointers:
            number, kind = _resolve_table(struct, struct.pointers), _framed(struct.pointers, ir.BYTES, value)
        else:
            return
        key = struct.unknown_key = resolve_keys(self.spec, struct, number)
        attributes = {
            "key": Attribute("key", key.type, field=key),
            "value": Attribute("value", kind, field=value),
        }
        entry = Object("entry", "wire.Entry", attributes, argument=kind)
        struct.object.attributes["unknown"] = Attribute("unknown", ListOf(entry), default="[]")


def _resolve_tags(spec: Spec, struct: Struct, tags: Tags) -> None:
    endian = spec.meta.endian
    key = text_key_type(spec, struct, tags) if tags.has_text_keys else integer_type(tags.key, endian)
    if re.fullmatch("u3(le|be)?", tags.length.text):
        length = replace(integer_type(replace(tags.length, text=f"u4{tags.length.text[2:]}"), endian), size=3)
    else:
        length = integer_type(tags.length, endian)
    tags.numbers = (key, length)
    if key.size > 1 and length.size > 1 and key.order != length.order and not tags.has_text_keys:
        raise SpecError(tags.key.at, "tag and length differ in byte order", "give them the same one")
    if tags.checksum:
        tags.checksum.number = integer_type(tags.checksum.type_name, endian)


def _spelled(field: Field, name: Name) -> Type:
    size, is_whole = field.size_formula, name.text == "int"
    if (
        size is None
        or not size.text.isdecimal()
        or not 1 <= int(size.text) <= _MAX_DIGITS
        or field.shape
        or field.checksum
    ):
        suggestion = f"give it a 'size' from 1 to {_MAX_DIGITS}, and no 'shape' or 'checksum'"
        raise SpecError(
            name.at,
            f"a number of the type {name.text} is spelled in a fixed number of characters",
            suggestion,
        )
    field.kind, field.size = "int" if is_whole else "float", None
    field.number = Number("s" if is_whole else "f", int(size.text), "<", spelled=True)
    return ir.INT if is_whole else ir.FLOAT


def _framed(pointers: Pointers, content: Type, field: Field) -> Type:
    frame = pointers.frame
    if frame is None:
        return content
    attributes = {
        name: Attribute(name, content, field=field if content == ir.BYTES else a.field)
        if a.type == ir.PAYLOAD
        else a
        for name, a in frame.object.attributes.items()
    }
    return Object(frame.id, frame.object.python, attributes, frame, content)


def _resolve_table(struct: Struct, pointers: Pointers) -> Number:
    """Find the pointer table's list of entries, and return the type of their key."""
    member_name, _, list_name = pointers.table.text.partition(".")
    if not struct.fields or struct.fields[0].id != member_name:
        suggestion = "list it first under 'members', and write 'table: member.entries'"
        raise SpecError(pointers.table.at, f"the table '{member_name}' is not the first member", suggestion)
    member = struct.fields[0]
    if member.struct is None:
        raise AlreadyReportedError
    lists = {field.id: field for field in member.struct.fields if field.struct and field.repeat is not None}
    if list_name not in lists:
        raise unknown(pointers.table.at, "list of entries", list_name, lists)
    entries = lists[list_name]
    assert entries.struct
    numbers = {
        field.id: field.number for field in entries.struct.fields if field.number and field.type == ir.INT
    }
    for role in pointers.roles:
        if role.text not in numbers:
            raise unknown(role.at, "field of a pointer", role.text, numbers)
    for field in entries.struct.fields:
        if field.id not in (role.text for role in pointers.roles):
            raise SpecError(
                field.at, "a pointer holds only a key, a size and an offset", f"remove '{field.id}'"
            )
    member.listing = entries.listing = True
    pointers.member, pointers.entries = member, entries
    return numbers[pointers.roles[0].text]
