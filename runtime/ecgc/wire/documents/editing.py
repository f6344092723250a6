"""This module builds a document from a parse tree, by editing a copy of the one that it was read from.

The copy is changed only where the tree differs from it.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from ecgc.wire.binary.writer import Writer, write_error
from ecgc.wire.blobs import Blob
from ecgc.wire.documents.members import Argument, Element, Member, Members, Root
from ecgc.wire.documents.paths import Path
from ecgc.wire.documents.scalars import FILE, Scalar, Separated
from ecgc.wire.documents.syntax import Document
from ecgc.wire.nodes import same


class _Edge(NamedTuple):
    parent: Any
    key: Hashable
    child: Any


Trail = tuple[_Edge, ...]


def build(writer: Writer, tree: Root, root: Members[Any]) -> None:
    document, copies = tree.source.copied() if tree.source else (root.syntax.new(), {})
    editor = _Editor(document, copies)
    if tree.source:
        document.folder = tree.source.folder
    else:
        editor.fresh[id(document.root)] = document.root
    editor.node(document.root, root, tree, (), "")
    try:
        writer.put(document.serialised())
    except ValueError as error:
        raise write_error("", str(error)) from None
    writer.files |= document.included() | editor.files


class _Editor:
    def __init__(self, document: Document, copies: dict[int, Any]) -> None:
        self.document, self.copies = document, copies
        self.files: dict[str, Blob] = {}
        # These hold on to their nodes, whose ids might otherwise be used again.
        self.fresh: dict[int, Any] = {}
        self.last: dict[int, tuple[Any, Any]] = {}
        """For each parent the latest child that a member has reached. Members are in document order."""

    def node(
        self,
        element: Any,
        shape: Members[Any],
        node: Any,
        arguments: tuple[str, ...],
        path: str,
        index: int = 0,
    ) -> None:
        is_new = id(element) in self.fresh
        for member, where in shape.located:
            place = f"{path}.{member.name}"
            if member.content is FILE or member.read_only:
                self.note_files(getattr(node, member.name, None))
            try:
                if not member.read_only:
                    value = self.value_of(member, node, arguments, index)
                    self.member(element, member, where, value, is_new, place, index)
            except (ValueError, TypeError) as error:
                raise write_error(place, str(error)) from None

    def note_files(self, value: Any) -> None:
        if isinstance(value, Blob) and value.name and value.is_there:
            self.files[value.name] = value
        elif isinstance(value, list | Element):
            for item in value if isinstance(value, list) else vars(value).values():
                self.note_files(item)

    def value_of(self, member: Member, node: Any, arguments: tuple[str, ...], index: int) -> Any:
        if member.fixed is not None:
            return arguments[member.fixed.number] if isinstance(member.fixed, Argument) else member.fixed
        return member.derived(node, index) if member.derive else getattr(node, member.name)

    def member(
        self, element: Any, member: Member, where: Path, value: Any, is_new: bool, place: str, index: int
    ) -> None:
        trails, content = self.trails(element, where), member.content
        for trail in trails:
            self.reach(trail)
        if not is_new and member.fixed is not None:
            return
        if not is_new and member.derive:
            stated = any(self.document.text(t[-1].child if t else element, where.attribute) for t in trails)
            if value is None or not stated:
                return
        if isinstance(content, Separated):
            value = value or None
        if value is None or (member.repeats and not value):
            if member.essential:
                raise ValueError("cannot be left out")
            if is_new:
                if member.mandatory and where.attribute:
                    self.document.put(self.create(element, where), where.attribute, "")
                elif member.mandatory and not trails:
                    self.create(element, where, empty=True)
                return
        if is_new and member.repeats:
            trails = []
        if isinstance(content, Members):
            items = value if member.repeats else [] if value is None else [value]
            kept = (
                self.placed(element, where, trails, items)
                if member.repeats
                else self.single(element, where, trails, value)
            )
            for number, (child, item) in enumerate(zip(kept, items, strict=True)):
                path, item_index = (f"{place}[{number}]", number) if member.repeats else (place, index)
                self.node(child, content, item, member.arguments, path, item_index)
        else:
            self.scalar(element, member, content, where, trails, value)

    # Values

    def held(self, element: Any, content: Scalar, where: Path, trail: Trail) -> Any:
        try:
            return content.read(self.document, trail[-1].child if trail else element, where.attribute)
        except ValueError:
            return None

    def scalar(
        self, element: Any, member: Member, content: Scalar, where: Path, trails: list[Trail], value: Any
    ) -> None:
        held = [
            (trail, found)
            for trail in trails
            if (found := self.held(element, content, where, trail)) is not None
        ]
        if member.repeats:
            if not same([found for _, found in held], value):
                self.remove(where, [trail for trail, _ in held])
                for item in value:
                    self.document.put(
                        self.create(element, where, another=True), where.attribute, content.spell(item)
                    )
        elif value is None:
            for trail, _ in held:
                self.document.put(trail[-1].child if trail else element, where.attribute, None)
        elif not (held and same(held[0][1], value)):
            trail = held[0][0] if held else ()
            self.document.put(
                trail[-1].child if trail else self.create(element, where),
                where.attribute,
                content.spell(value),
            )

    # Nodes

    def single(self, element: Any, where: Path, trails: list[Trail], value: Any) -> list[Any]:
        if value is None:
            self.remove(where, trails)
            return []
        return [trails[0][-1].child if trails and trails[0] else self.create(element, where)]

    def placed(self, element: Any, where: Path, trails: list[Trail], items: list[Any]) -> list[Any]:
        """Return an element for each item: its own if it was read from here, with its unknown parts."""
        by_child = {id(trail[-1].child): trail for trail in trails}
        owned = [by_child.pop(id(self.copies.get(id(item.source))), None) for item in items]
        if [id(trail) for trail in owned] == [id(trail) for trail in trails]:
            return [trail[-1].child for trail in trails]
        self.remove(where, trails)
        children = []
        for trail in owned:
            if trail:
                self.attach(*trail[where.anchor])
            children.append(trail[-1].child if trail else self.create(element, where, another=True))
        return children

    def trails(self, element: Any, where: Path) -> list[Trail]:
        trails: list[Trail] = [()]
        for key, tests in where.steps:
            trails = [
                (*trail, _Edge(parent, key, child))
                for trail in trails
                for parent in [trail[-1].child if trail else element]
                for child in self.document.index(parent).get(key, ())
                if all(self.document.passes(child, test) for test in tests)
            ]
        return trails

    def reach(self, trail: Trail) -> None:
        for parent, _, child in trail:
            before = self.last.get(id(parent), (None, None))[1]
            self.last[id(parent)] = (
                parent,
                child if before is None else self.document.later(parent, before, child),
            )

    def remove(self, where: Path, trails: list[Trail]) -> None:
        for parent, key, child in {
            id(trail[where.anchor].child): trail[where.anchor] for trail in trails if trail
        }.values():
            before = self.document.remove(parent, key, child)
            if self.last.get(id(parent), (None, None))[1] is child:
                self.last[id(parent)] = (parent, before)

    def attach(self, parent: Any, key: Hashable, child: Any = None, *, empty: bool = False) -> Any:
        after = self.last.get(id(parent), (None, None))[1]
        added = (
            self.document.add_empty(parent, key, after)
            if empty
            else self.document.add(parent, key, after, child)
        )
        self.last[id(parent)] = (parent, added)
        if child is None:
            self.fresh[id(added)] = added
        return added

    def create(self, element: Any, where: Path, *, another: bool = False, empty: bool = False) -> Any:
        """Return the element at a path, making what is missing so that it passes the tests for a value."""
        document = self.document
        for number, (key, tests) in enumerate(where.steps):
            known = () if another and number == where.anchor else document.index(element).get(key, ())
            child = next((c for c in known if all(document.passes(c, test) for test in tests)), None)
            if child is None:
                is_empty = empty and number == len(where.steps) - 1
                child = self.attach(element, key, empty=is_empty)
                for test in () if is_empty else tests:
                    if test.is_equality:
                        document.put(self.create(child, test.path), test.path.attribute, test.values[0])
            element = child
        if empty and where.attribute:
            document.put(element, where.attribute, "")
        return element
