"""This module makes a JSON Schema of the spec language, for editors.

The schema knows the keys, but not which of them fit together.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import yaml

from ecgc.wire.binary.checksums import ALGORITHMS
from ecgc_compiler.ir.spec import LANGUAGE_VERSION
from ecgc_compiler.passes.resolve_members import SPELLINGS
from ecgc_compiler.passes.resolve_types import BUILT_IN_TYPES
from ecgc_compiler.semantics.codec_names import shipped_codecs

Schema = dict[str, Any]

_SCALAR = ["string", "number", "boolean", "null"]


def _suggested(words: list[str]) -> Schema:
    """Any text will do, but an editor offers these."""
    return {"anyOf": [{"enum": words}, {"type": "string"}]}


def _simple_kinds() -> dict[str, Schema]:
    step = {
        "codec": {"$ref": "#/definitions/codec"},
        "if": {"type": _SCALAR, "description": "When it applies."},
    }
    return {
        "anything": {},
        "scalar": {"type": _SCALAR},
        "text": {"type": _SCALAR},
        "expression": {"type": _SCALAR},
        "whole": {"type": "integer"},
        "flag": {"type": "boolean"},
        "name": {"type": "string", "pattern": "^[a-z][a-z0-9]*(_[a-z0-9]+)*$"},
        "extension": {"type": "string", "pattern": r"^\.[a-z0-9]+$"},
        "algorithm": {"enum": sorted(ALGORITHMS)},
        "type_name": _suggested(list(BUILT_IN_TYPES)),
        "member_type": _suggested(list(SPELLINGS)),
        "codec": _suggested(list(shipped_codecs())),
        "step": {
            "anyOf": [
                {"$ref": "#/definitions/codec"},
                {
                    "type": "object",
                    "properties": step,
                    "required": ["codec"],
                    "additionalProperties": {"type": _SCALAR},
                },
            ]
        },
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


def _keys(name: str, vocabulary: dict[str, Any]) -> dict[str, list[str]]:
    own = dict(vocabulary[name])
    return (_keys(own.pop("<<"), vocabulary) if "<<" in own else {}) | own


def json_schema() -> Schema:
    text = Path(__file__).with_name("vocabulary.yaml").read_text(encoding="utf-8")
    vocabulary, definitions = yaml.load(text, yaml.BaseLoader), _simple_kinds()
    for name in (name for name in vocabulary if name[0] != "_"):
        keys = _keys(name, vocabulary)
        definitions[name] = {
            "type": "object",
            # Beside a $ref, this draft ignores a description.
            "properties": {
                key.rstrip("!"): {"description": doc, "allOf": [_of_kind(kind)]}
                for key, (kind, doc) in keys.items()
            },
            "required": [key[:-1] for key in keys if key[-1] == "!"],
            "additionalProperties": False,
        }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"ecgc spec, language {LANGUAGE_VERSION}",
        "if": {"required": ["document"]},
        "then": _of_kind("document_spec"),
        "else": {
            "if": {"required": ["meta"]},
            "then": _of_kind("layout_spec"),
            "else": _of_kind("imported_file"),
        },
        "definitions": definitions,
    }
