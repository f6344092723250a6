"""This module finds each mapping in the YAML of a spec, and says which kind of the vocabulary it is."""

from __future__ import annotations

from typing import NamedTuple

import yaml

from ecgc_compiler.language.vocabulary import PLAIN_LOADER, vocabulary

# A step's further keys are its codec's parameters, and a further key under `signals` is a waveform.
_FURTHER_KEYS = {"step": "anything", "signals": "signal"}


class KeyUse(NamedTuple):
    """One key of a spec, with its value."""

    kind: str
    """The kind of the mapping that it stands in. The key may be an older or an unknown one."""
    name: str
    value: yaml.Node


def key_uses(text: str) -> list[KeyUse]:
    """Return the keys of a spec. The names that its author chose, such as those of types, are no keys."""
    top = yaml.compose(text, PLAIN_LOADER)
    return _uses(top, "imported_file|layout_spec|document_spec") if top else []


def _uses(node: yaml.Node, takes: str) -> list[KeyUse]:
    if takes[0] == "{":
        values = [value for _, value in node.value] if isinstance(node, yaml.MappingNode) else []
        return [use for value in values for use in _uses(value, takes[1:-1])]
    if isinstance(node, yaml.SequenceNode):
        each = takes[1:-1] if takes[0] == "[" else takes
        return [use for item in node.value for use in _uses(item, each)]
    if not isinstance(node, yaml.MappingNode):
        return []
    kinds = takes.rstrip("*").replace("expression", "table").split("|")
    return min((_in_mapping(node, kind) for kind in kinds if kind in vocabulary()), key=_misfits, default=[])


def _in_mapping(node: yaml.MappingNode, kind: str) -> list[KeyUse]:
    known, found = vocabulary()[kind], []
    for key, value in node.value:
        if present := known.keys.get(known.renamed.get(key.value, key.value)):
            found += [KeyUse(kind, key.value, value), *_uses(value, present.takes)]
        elif kind in _FURTHER_KEYS and key.value != "either":
            found += _uses(value, _FURTHER_KEYS[kind])
        else:
            found.append(KeyUse(kind, key.value, value))
    return found


def _misfits(uses: list[KeyUse]) -> int:
    kinds = vocabulary()
    return sum(name not in kinds[kind].keys and name not in kinds[kind].older for kind, name, _ in uses)
