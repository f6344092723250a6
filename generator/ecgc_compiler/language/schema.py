"""This module makes a JSON Schema of the spec language, for editors.

The schema knows the keys, but not which of them fit together.
"""

from __future__ import annotations

from typing import Any

from ecgc_compiler.ir.spec import LANGUAGE_VERSION
from ecgc_compiler.language.vocabulary import MappingKind, vocabulary
from ecgc_compiler.passes.resolve_members import SPELLINGS
from ecgc_compiler.passes.resolve_types import BUILT_IN_TYPES
from ecgc_compiler.semantics.checksums import ALGORITHM_NAMES
from ecgc_compiler.semantics.codec_names import is_older, shipped_codecs

Schema = dict[str, Any]

_SCALAR = ["string", "number", "boolean", "null"]


def _suggested(words: list[str]) -> Schema:
    """Any text will do, but an editor offers these."""
    return {"anyOf": [{"enum": words}, {"type": "string"}]}


def _simple_kinds() -> dict[str, Schema]:
    return {
        "anything": {},
        "scalar": {"type": _SCALAR},
        "text": {"type": _SCALAR},
        "expression": {"anyOf": [{"type": [*_SCALAR, "array"]}, _of_kind("table")]},
        "whole": {"type": "integer"},
        "flag": {"type": "boolean"},
        "name": {"type": "string", "pattern": "^[a-z][a-z0-9]*(_[a-z0-9]+)*$"},
        "extension": {"type": "string", "pattern": r"^\.[a-z0-9]+$"},
        "algorithm": {"enum": sorted(ALGORITHM_NAMES)},
        "type_name": _suggested(list(BUILT_IN_TYPES)),
        "member_type": _suggested(list(SPELLINGS)),
        "codec": _suggested([name for name in shipped_codecs() if not is_older(name)]),
    }


def _of_kind(kind: str) -> Schema:
    if kind[0] == "[" and kind[-1] == "]":
        return {"type": "array", "items": _of_kind(kind[1:-1])}
    if kind[0] == "{":
        return {"type": "object", "additionalProperties": _of_kind(kind[1:-1])}
    if kind[-1] == "*":
        return {"anyOf": [_of_kind(kind[:-1]), _of_kind(f"[{kind[:-1]}]")]}
    if "|" in kind:
        return {"anyOf": list(map(_of_kind, kind.split("|")))}
    return {"enum": kind[1:].split(",")} if kind[0] == "=" else {"$ref": f"#/definitions/{kind}"}


def _mapping(kind: MappingKind) -> Schema:
    # Beside a $ref, this draft ignores a description.
    present = {
        name: {"description": key.doc, "allOf": [_of_kind(key.takes)]} for name, key in kind.keys.items()
    }
    older = {
        old: {"description": f"An older spelling; see {new}.", "deprecated": True}
        for old, new in kind.older.items()
    }
    return {
        "type": "object",
        "properties": present | older,
        "required": [
            name for name, key in kind.keys.items() if key.required and name not in kind.renamed.values()
        ],
        "additionalProperties": False,
    }


def json_schema() -> Schema:
    definitions = _simple_kinds() | {name: _mapping(kind) for name, kind in vocabulary().items()}
    definitions["signals"]["additionalProperties"] = _of_kind("signal")
    with_parameters = definitions["step"] | {"additionalProperties": True}
    definitions["step"] = {"anyOf": [_of_kind("codec"), with_parameters]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"ecgc spec, language {LANGUAGE_VERSION}",
        "if": {"required": ["document", "meta"]},
        "then": _of_kind("document_spec"),
        "else": {
            "if": {"required": ["meta"]},
            "then": _of_kind("layout_spec"),
            "else": _of_kind("imported_file"),
        },
        "definitions": definitions,
    }
