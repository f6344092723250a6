"""This module provides a document of plain nested lists, for syntaxes that have no tree of their own."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from ecgc.wire.documents.syntax import Document, Index


@dataclass(eq=False, slots=True)
class Item:
    key: Hashable
    place: int = 0
    values: dict[Hashable, str] = field(default_factory=dict)
    """Its attributes."""
    body: bytes | None = None
    children: list[Item] = field(default_factory=list)
    source: Any = None
    """How the file had it, until it is changed."""

    def below(self) -> Iterator[Item]:
        for child in self.children:
            yield child
            yield from child.below()

    def copied(self, copies: dict[int, Any]) -> Item:
        children = [child.copied(copies) for child in self.children]
        copies[id(self)] = twin = Item(
            self.key, self.place, dict(self.values), self.body, children, self.source
        )
        return twin


class Outline(Document):
    root: Item

    def index(self, node: Item) -> Index:
        children: dict[Hashable, list[Item]] = {}
        for child in node.children:
            children.setdefault(child.key, []).append(child)
        return children

    def text(self, node: Item, attribute: Hashable) -> str | None:
        return node.values.get(attribute) or None

    def parts(self, node: Item) -> list[tuple[tuple[str, ...], Hashable, Item]]:
        return [((str(child.key),), child.key, child) for child in node.children if child.key is not None]

    def attributes(self, node: Item) -> list[tuple[Hashable, str, str]]:
        """The values of a table's first line are only what it was recognised by."""
        return [] if node.body else [(key, f"@{key}", text) for key, text in node.values.items()]

    def value(self, node: Item) -> bytes | None:
        return node.body

    def binary(self, node: Item) -> bytes | None:
        return node.body

    def place(self, node: Item) -> int:
        return node.place

    def copied(self) -> tuple[Self, dict[int, Any]]:
        twin, copies = copy.copy(self), dict[int, Any]()
        twin.root = self.root.copied(copies)
        return twin, copies

    def add(self, parent: Item, key: Hashable, after: Item | None, child: Item | None = None) -> Item:
        child, siblings = child or Item(key), parent.children
        is_last = bool(siblings) and siblings[-1] is after
        siblings.insert(len(siblings) if is_last else siblings.index(after) + 1 if after else 0, child)
        return child

    def later(self, parent: Item, one: Item, other: Item) -> Item:
        return one if one is other else max(one, other, key=parent.children.index)

    def remove(self, parent: Item, key: Hashable, child: Item) -> Item | None:
        at = parent.children.index(child)
        del parent.children[at]
        return parent.children[at - 1] if at else None

    def put(self, node: Item, attribute: Hashable, value: str | bytes | None) -> None:
        node.source = None
        if isinstance(value, bytes) or not attribute:
            node.body = value.encode() if isinstance(value, str) else value
        elif value:
            node.values[attribute] = value
        else:
            node.values.pop(attribute, None)
