"""These classes hold a spec while it is made up, before its syntax is settled."""

from __future__ import annotations

from dataclasses import dataclass, field
from random import Random
from typing import Any, Literal, TypeVar

T = TypeVar("T")
Keys = dict[str, Any]


@dataclass
class Part:
    """A value with its meaning, which a layout turns into a field and a document into a member."""

    id: str
    kind: Literal["text", "int", "decimal", "group", "samples"]
    keys: Keys = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    """These are the parts of a group."""
    is_list: bool = False
    is_needed: bool = False
    """No signal could be read without it."""
    types: tuple[str, ...] = ()
    """These are the binary types that suit a number, if not all do."""
    size: int = 0
    """A text needs so many bytes, if it cannot be cut."""


class Draft:
    """This holds the source of chance, the names in use and the top-level keys of one spec."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.sections: Keys = {}
        self._taken: set[str] = set()

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *choices: T) -> T:
        return self.random.choice(choices)

    def sometimes(self, probability: float, **keys: object) -> Keys:
        return keys if self.chance(probability) else {}

    def name(self, word: str) -> str:
        """Return a name that nothing else in the spec has."""
        names = (word + "_" * bool(ending) + ending for ending in ("", *"abcdefghijklmnopqrstuvwxyz"))
        self._taken.add(name := next(name for name in names if name not in self._taken))
        return name

    def place(self, *places: str) -> str:
        """Return a place in the record that nothing is bound to yet, or raise a LookupError."""
        place = self.random.choice([place for place in places if place not in self._taken])
        self._taken.add(place)
        return place

    def declare(self, section: str, word: str, keys: Keys) -> str:
        """Add a type, an enum or the like under a new name, and return that name."""
        self.sections.setdefault(section, {})[name := self.name(word)] = keys
        return name

    def add(self, section: str, **keys: object) -> None:
        self.sections.setdefault(section, []).append(keys)

    def signal(self, name: str) -> Keys:
        settings: Keys = self.sections.setdefault("signals", {}).setdefault(name, {})
        return settings
