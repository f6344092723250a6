"""This module gives the text of a spec for a seed: a new one, or a changed copy of one that ships."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import yaml

import ecgc_compiler
from ecgc_compiler.language.vocabulary import vocabulary
from random_specs import documents, layouts
from random_specs.drafts import Draft

EXAMPLES = sorted((Path(ecgc_compiler.__file__).parent / "language" / "examples").glob("*.yaml"))
SHIPPED = sorted(ecgc_compiler.builtin_specs().glob("*.yaml"))
_ODD_VALUES = (
    "0",
    "-1",
    "1",
    "2",
    "3",
    "1.5",
    "65536",
    "rest",
    "any",
    "true",
    "null",
    "''",
    "[]",
    "{}",
    "[1, 2]",
)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


def made_up(seed: int) -> str:
    """Return a new spec, which is meant to be sound."""
    draft = Draft(seed)
    syntax = draft.pick("binary", "binary", "binary", "xml", "json", "lines")
    meta = {"id": "fuzz", "extensions": [".fuzz"], "endian": draft.pick("le", "be")}
    body = layouts.layout(draft) if syntax == "binary" else documents.document(draft, syntax)
    spec = {"language": 2, "meta": meta, **body, **draft.sections}
    return yaml.dump(spec, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=200)


def mutated(text: str, seed: int) -> str:
    """Return a spec in which one or two keys are moved, dropped, doubled or given another value."""
    chance, top = Random(seed), yaml.compose(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    assert top
    for _ in range(chance.choice((1, 1, 2))):
        _change(top, chance)
    changed: str = yaml.serialize(top, width=200)
    return changed


def nodes_of(node: yaml.Node) -> Iterator[yaml.Node]:
    yield node
    if isinstance(node, yaml.CollectionNode):
        for item in node.value:
            for child in item[1:] if isinstance(item, tuple) else [item]:
                yield from nodes_of(child)


def _change(top: yaml.Node, chance: Random) -> None:
    mappings = [node for node in nodes_of(top) if isinstance(node, yaml.MappingNode)]
    pairs = [
        (owner, pair) for owner in mappings for pair in owner.value if pair[0].value not in ("doc", "doc-ref")
    ]
    owner, pair = chance.choice(pairs)
    key, position = pair[0], owner.value.index(pair)
    way = chance.choice(("drop", "move", "copy", "swap", "swap", "odd", "add", "item"))
    lists = [node.value for node in nodes_of(top) if isinstance(node, yaml.SequenceNode) and node.value]
    if way == "item" and lists:
        items = chance.choice(lists)
        item = items.pop(chance.randrange(len(items)))
        for _ in range(chance.choice((0, 1, 2))):
            items.insert(chance.randint(0, len(items)), copy.deepcopy(item))
        return
    if way in ("drop", "move"):
        del owner.value[position]
    if way in ("move", "copy"):
        alike = [other for other in mappings if _keys(other) & _keys(owner) and key.value not in _keys(other)]
        chance.choice(alike or mappings).value.append(copy.deepcopy(pair))
    elif way == "swap":
        others = [value for _, (name, value) in pairs if name.value == key.value and value is not pair[1]]
        owner.value[position] = key, copy.deepcopy(chance.choice(others or [chance.choice(pairs)[1][1]]))
    elif way == "odd":
        owner.value[position] = key, yaml.compose(chance.choice(_ODD_VALUES))
    elif way == "add":
        kinds = [kind.keys for kind in vocabulary().values() if _keys(owner) <= kind.keys.keys()]
        name = chance.choice(sorted(chance.choice(kinds))) if kinds else "size"
        owner.value.append((yaml.compose(name), yaml.compose(chance.choice(_ODD_VALUES))))


def _keys(mapping: yaml.MappingNode) -> set[Any]:
    return {key.value for key, _ in mapping.value if isinstance(key, yaml.ScalarNode)}
