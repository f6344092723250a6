"""This module works out which fields, branches and quirks of a spec some files reach."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from ecgc.model import Flaw
from ecgc.wire.nodes import Node, nodes_of


class Type(NamedTuple):
    """This describes one of a spec's types, and the tree class that stands for it."""

    name: str
    cls: type
    fields: str
    """These are the names of its fields, with spaces between."""
    conditions: Mapping[str, str] = MappingProxyType({})
    """These fields may be absent. Each has its `if`, which is empty for one that is only optional."""

    def branch(self, field: str, is_there: bool) -> str:
        """Name the branch in which a field is present, or the one in which it is absent."""
        condition = f" (if {self.conditions[field]})" if self.conditions[field] else ""
        return f"{self.name}.{field} {'present' if is_there else 'absent'}{condition}"


class Inventory(NamedTuple):
    """This lists all that a file can reach in a spec."""

    types: tuple[Type, ...]
    steps: tuple[str, ...]
    """These are the steps of pipelines that do not always run."""
    quirks: tuple[str, ...]


class Tally(NamedTuple):
    """This says how many things of one kind a spec has, and which of them no file reached."""

    total: int
    unreached: list[str]


class Coverage:
    """This class ticks off an inventory, file by file."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self._types = {kind.cls: kind for kind in inventory.types}
        self._fields: set[str] = set()
        self._branches: set[str] = set()
        self._quirks: set[str | None] = set()

    def add(self, tree: Node, steps: Iterable[str], flaws: Iterable[Flaw]) -> None:
        """Count a file, given its tree, the pipeline steps that ran, and its warnings."""
        self._branches.update(steps)
        self._quirks.update(flaw.quirk for flaw in flaws)
        for node in nodes_of(tree):
            if (kind := self._types.get(type(node))) is None:
                continue
            for field in kind.fields.split():
                value = getattr(node, field)
                if value is not None and (not isinstance(value, list) or value):
                    self._fields.add(f"{kind.name}.{field}")
                if field in kind.conditions:
                    self._branches.add(kind.branch(field, value is not None))

    def tallies(self) -> dict[str, Tally]:
        """Return the tallies of the fields, the branches and the quirks."""
        types, steps, quirks = self._inventory
        sides = [kind.branch(f, there) for kind in types for f in kind.conditions for there in (True, False)]
        return {
            "fields": _tally(
                [f"{t.name}.{field}" for t in types for field in t.fields.split()], self._fields
            ),
            "branches": _tally([*sides, *steps], self._branches),
            "quirks": _tally(list(quirks), self._quirks),
        }


def _tally(every: list[str], reached: set[str] | set[str | None]) -> Tally:
    return Tally(len(every), [name for name in every if name not in reached])
