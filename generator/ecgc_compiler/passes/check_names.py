"""This pass checks that names are unique, and do not hide what generated code needs."""

from __future__ import annotations

import re

from ecgc.model import Record
from ecgc_compiler.diagnostics import Diagnostics, Position, SpecError
from ecgc_compiler.ir.binding import NamedValue
from ecgc_compiler.ir.layout import Struct
from ecgc_compiler.ir.spec import Constant, ReadOption, Spec

_IN_ANNOTATIONS = {"bool", "bytes", "dataclasses", "float", "int", "list", "str", "wire"}
_WORDS = {"true", "false", "null", "rest", "options", "quirks"}
_OF_KEYED_TYPES = {"unknown", "skipped", "order", "terminated", "slack", "is_new"}
_OF_BLOCKS = {"number", "start", "time_s", "length", "moment", "parts", "is_damaged"}
_OF_READING = {"source", "format", "offset", "start_s", "duration_s", "strict", "data", "folder", "warnings"}
_CLASSES = {
    "Any",
    "DicomSyntax",
    "Xml",
    "Lines",
    "MferSyntax",
    "Callable",
    "Generic",
    "Literal",
    "None",
    "True",
    "False",
    "T",
    "TypeVar",
    "Sequence",
}
_BUILT_IN_TYPES = {"bytes", "data", "file", "int", "decimal", "str", "strz", "payload"}
_ROOTS = {"tree", "record", "encoding", "groups", *Record.__dataclass_fields__} - {"format", "warnings"}


RESERVED_FIELDS = {*_IN_ANNOTATIONS, *_WORDS, "warnings", "source", "source_type", "place_of", "documents"}
RESERVED_TYPES = {*_BUILT_IN_TYPES, *(re.sub(r"(?<=.)(?=[A-Z])", "_", name).lower() for name in _CLASSES)}
"""A draft avoids these two sets of names wherever it is."""


def class_name(struct: Struct) -> str:
    return struct.id.title().replace("_", "")


def _taken(at: Position, name: str, why: str) -> SpecError:
    return SpecError(
        at, f"the name '{name}' is {why}", f"use another, like '{name}_{'2' if 'used' in why else 'data'}'"
    )


def check_names(spec: Spec, diagnostics: Diagnostics) -> None:
    classes: set[str] = set()
    for struct in (spec.root, *spec.structs.values()):
        if class_name(struct) in _CLASSES or struct.id in _BUILT_IN_TYPES:
            diagnostics.add(_taken(struct.at, struct.id, "reserved"))
        elif class_name(struct) in classes:
            diagnostics.add(_taken(struct.at, struct.id, "used by the format or by another type"))
        classes.add(class_name(struct))
        _check_fields(struct, {"warnings"} if struct is spec.root else set(), diagnostics)
    used = {field.id for field in spec.root.fields}
    declared: list[ReadOption | NamedValue | Constant] = [
        *spec.read_options.values(),
        *spec.values.values(),
        *spec.constants.values(),
    ]
    for item in declared:
        if item.id in _WORDS or (item.id in _ROOTS and not isinstance(item, ReadOption)):
            diagnostics.add(_taken(item.at, item.id, "reserved"))
        elif item.id in used:
            diagnostics.add(_taken(item.at, item.id, "used by a field, value or constant"))
        used.add(item.id)
    for name in spec.further:
        if name in _WORDS | _ROOTS | _OF_BLOCKS | {item.id for item in declared}:
            diagnostics.add(_taken(spec.signals[name].at, name, "reserved, or used by a value or constant"))
    for given in spec.read_options.values():
        if given.id in _OF_READING | _IN_ANNOTATIONS:
            diagnostics.add(_taken(given.at, given.id, "reserved"))
    for option in spec.options.values():
        if option.id in {
            "record",
            "target",
            "format",
            "strict",
            "overwrite",
            "wire",
            "model",
            *_IN_ANNOTATIONS,
        }:
            diagnostics.add(_taken(option.at, option.id, "reserved"))


def _check_fields(struct: Struct, reserved: set[str], diagnostics: Diagnostics) -> None:
    reserved = reserved | _IN_ANNOTATIONS | _WORDS | (_OF_KEYED_TYPES if struct.keyed else set())
    reserved |= {"source", "source_type", "place_of", "documents"} if struct.in_document else set()
    names = set(struct.params)
    for field in struct.fields:
        if field.id in reserved:
            diagnostics.add(_taken(field.at, field.id, "reserved"))
        elif field.id in names:
            diagnostics.add(_taken(field.at, field.id, f"used twice in '{struct.id}'"))
        names.add(field.id)
