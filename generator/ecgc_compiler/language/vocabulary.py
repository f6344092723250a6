"""This module reads vocabulary.yaml, which gives the loader, the schema and the reference their keys."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

PLAIN_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
"""This loader leaves every single value as text."""


@dataclass(frozen=True)
class Key:
    """One key of a mapping in a spec."""

    takes: str
    """The kind of its value, in the notation that vocabulary.yaml explains."""
    doc: str
    required: bool
    entry: str
    """The entry of vocabulary.yaml that declares it, which several kinds of mapping may share."""


@dataclass(frozen=True)
class MappingKind:
    """A kind of mapping in a spec, such as a field or an option."""

    keys: dict[str, Key]
    older: dict[str, str]
    """Each older spelling, with what has taken its place."""
    renamed: dict[str, str]
    """Those of them that only have another name now. `a.b` is the key `b` under `a`."""


@cache
def language_file(name: str) -> dict[str, Any]:
    """Return the content of one of the YAML files in this package."""
    return dict(yaml.load(Path(__file__).with_name(f"{name}.yaml").read_text(encoding="utf-8"), PLAIN_LOADER))


@cache
def vocabulary() -> dict[str, MappingKind]:
    """Return every kind of mapping that the language has, by its name."""
    return {name: entry(name) for name in language_file("vocabulary") if not name.startswith("_")}


def key_names() -> set[str]:
    """Return the distinct names of today's keys."""
    return {name for kind in vocabulary().values() for name in kind.keys}


def entry(name: str) -> MappingKind:
    """Return a kind of mapping, or a group of keys that several share, with all that it inherits."""
    found = _with_inherited(name)
    older = {key[1:]: value for key, (value, _) in found.items() if key.startswith("~")}
    keys = {
        key.rstrip("!"): Key(value[0], value[1], key.endswith("!"), owner)
        for key, (value, owner) in found.items()
        if not key.startswith("~")
    }
    renamed = {old: new for old, new in older.items() if isinstance(new, str)}
    return MappingKind(keys, {old: renamed.get(old) or new[0] for old, new in older.items()}, renamed)


def _with_inherited(name: str) -> dict[str, tuple[Any, str]]:
    stated = language_file("vocabulary")[name]
    bases = stated.get("<<", [])
    inherited = map(_with_inherited, [bases] if isinstance(bases, str) else bases)
    own = {key: (value, name) for key, value in stated.items() if key != "<<"}
    return {key: value for keys in (*inherited, own) for key, value in keys.items()}
