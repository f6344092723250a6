"""This module reads vocabulary.yaml, which gives the loader, the schema and the reference their keys."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml


@dataclass(frozen=True)
class Key:
    """One key of a mapping in a spec."""

    takes: str
    """The kind of its value, in the notation that vocabulary.yaml explains."""
    doc: str
    required: bool


@dataclass(frozen=True)
class MappingKind:
    """A kind of mapping in a spec, such as a field or an option."""

    keys: dict[str, Key]
    older: dict[str, str]
    """Each older spelling, with the key that has taken its place. `a.b` is the key `b` under `a`."""


@cache
def vocabulary() -> dict[str, MappingKind]:
    """Return every kind of mapping that the language has, by its name."""
    text = Path(__file__).with_name("vocabulary.yaml").read_text(encoding="utf-8")
    entries = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    return {name: _kind(_with_inherited(name, entries)) for name in entries if not name.startswith("_")}


def _with_inherited(name: str, entries: dict[str, Any]) -> dict[str, Any]:
    own = dict(entries[name])
    bases = own.pop("<<", [])
    inherited = (_with_inherited(base, entries) for base in ([bases] if isinstance(bases, str) else bases))
    return {key: value for keys in (*inherited, own) for key, value in keys.items()}


def _kind(entry: dict[str, Any]) -> MappingKind:
    older = {key[1:]: value for key, value in entry.items() if key.startswith("~")}
    keys = {
        key.rstrip("!"): Key(value[0], value[1], required=key.endswith("!"))
        for key, value in entry.items()
        if not key.startswith("~")
    }
    return MappingKind(keys, older)
