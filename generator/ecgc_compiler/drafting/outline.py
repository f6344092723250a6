"""This module merges the nodes of a sample into an outline, which has one part for each path."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from ecgc.model import EcgError
from ecgc.wire.documents.paths import NAME
from ecgc_compiler.drafting.spec_text import Entry, words_of
from ecgc_compiler.drafting.value_types import ValueType, value_type

T = TypeVar("T")

MAX_ITEMS = 5000
"""Of a longer list, only those further items are looked at that have another form."""
MAX_DEPTH = 40
_MAX_PARTS = 3000
_EMPTY_WORDS = {"value", "val", "text", "code", "extension"}


@dataclass(eq=False, slots=True)
class Node:
    """This is one element, attribute, JSON value or line of a sample."""

    step: str
    """This is how a path names it."""
    name: str
    value: Any = None
    """This is text, a JSON number or boolean, or an array of numbers."""
    children: list[Node] = field(default_factory=list)
    is_item: bool = False
    """It is in a JSON array, so there may be several even if the sample has one."""
    is_document: bool = False
    """Its children are those of the JSON that its text holds."""


def representative(items: Iterable[T], form: Callable[[T], Hashable]) -> Iterator[T]:
    seen = set()
    for number, item in enumerate(items):
        if (own := form(item)) not in seen or number < MAX_ITEMS:
            seen.add(own)
            yield item


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise EcgError(f"the sample nests more than {MAX_DEPTH} levels deep, which is too deep for a draft")


class Part:
    """This stands for all the nodes at one path, and gathers what the draft will say about them."""

    def __init__(self, nodes: list[Node], parent: Part | None = None, *, repeats: bool = False) -> None:
        self.nodes, self.parent, self.repeats = nodes, parent, repeats
        self.step, self.name = nodes[0].step, nodes[0].name
        self.is_in_all = True
        """Each node of its parent has it."""
        if not all(node.is_document for node in nodes):
            for node in (node for node in nodes if node.is_document):
                node.value, node.children, node.is_document = "{}", [], False
        self.keys = Entry()
        """These are keys of its member besides the usual ones, with the comments before it."""
        self.unit_part: Part | None = None
        """This names its unit, and so must be a member of the same type."""
        self.is_column = False
        """Each of its children is a list with a value for each of its nodes."""
        self.is_pinned = False
        """It may repeat, but the draft reads only one."""
        self.id = ""
        groups: dict[str, list[Node]] = {}
        repeated, holders = set(), Counter[str]()
        for node in nodes:
            own = set()
            for child in node.children:
                groups.setdefault(child.step, []).append(child)
                if child.is_item or child.step in own:
                    repeated.add(child.step)
                own.add(child.step)
            holders.update(own)
        self.children = [Part(group, self, repeats=step in repeated) for step, group in groups.items()]
        for part in self.children:
            part.is_in_all = holders[part.step] == len(nodes)
        self.size: int = 1 + sum(child.size for child in self.children)
        if self.size > _MAX_PARTS:
            raise EcgError(f"the sample has more than {_MAX_PARTS} different paths; draft from a smaller one")

    @cached_property
    def values(self) -> list[Any]:
        return [node.value for node in self.nodes if node.value is not None]

    @cached_property
    def type(self) -> ValueType:
        """Text reads anything, so it is the type of nodes that are not all of one sort."""
        has_objects = any(
            c.step[0] != "@" and c.step != NAME for n in self.nodes if n.value is None for c in n.children
        )
        is_mixed = has_objects or len({node.is_item for node in self.nodes}) > 1
        return ValueType() if is_mixed else value_type(self.values, self.words)

    @property
    def is_always_there(self) -> bool:
        has_values = len(self.values) == len(self.nodes) or not self.values
        return has_values and all(part.is_in_all for part in (*self.ancestors, self))

    @property
    def title(self) -> str:
        """This is its name, or its parent's if it is only called `value` or the like."""
        return self.parent.title if self.parent and self.is_nameless else self.name

    @cached_property
    def words(self) -> list[str]:
        return words_of(self.title)

    @property
    def is_nameless(self) -> bool:
        """Its parent's name says what it is."""
        is_top = self.parent is None or self.parent.parent is None
        return not is_top and (not self.name or self.name.lower() in _EMPTY_WORDS)

    @property
    def is_leaf(self) -> bool:
        return not self.children or bool(self.values)

    @property
    def ancestors(self) -> list[Part]:
        """These go from the root down to its parent."""
        return [*self.parent.ancestors, self.parent] if self.parent else []

    @property
    def lists(self) -> list[Part]:
        """These are the parts on the way to it, and it itself, that repeat."""
        return [part for part in (*self.ancestors, self) if part.repeats]

    def all_parts(self) -> Iterator[Part]:
        yield self
        for child in self.children:
            yield from child.all_parts()

    def steps_from(self, ancestor: Part) -> list[str]:
        return [part.step for part in (*self.ancestors, self)[len(ancestor.ancestors) + 1 :]]

    def split(self, test: str, chosen: list[Node]) -> Part:
        """Replace it by a part for the nodes that pass a test, which is returned, and one for the rest."""
        assert self.parent
        passing = set(chosen)
        others = [node for node in self.nodes if node not in passing]
        parts = [Part(nodes, self.parent, repeats=bool(nodes[1:])) for nodes in (chosen, others)]
        parts[0].step, parts[1].step = f"{self.step}[{test}]", f"{self.step}[!{test}]"
        parts[0].is_in_all = not self.parent.nodes[1:]
        at = self.parent.children.index(self)
        self.parent.children[at : at + 1] = parts if self.nodes[0] in passing else parts[::-1]
        return parts[0]
