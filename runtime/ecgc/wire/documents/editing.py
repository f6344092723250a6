"""This module builds a document from a parse tree, by editing a copy of the one that it was read from.

The copy is changed only where the tree differs from it.
"""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from ecgc.wire.binary.writer import Writer, write_error
from ecgc.wire.blobs import Blob
from ecgc.wire.documents.arrays import Dependent, with_followers
from ecgc.wire.documents.columns import Column
from ecgc.wire.documents.members import Argument, Element, Member, Members, Root
from ecgc.wire.documents.paths import Path, Step, Test
from ecgc.wire.documents.scalars import FILE, Scalar, Separated
from ecgc.wire.documents.syntax import Document
from ecgc.wire.nodes import same


class _Edge(NamedTuple):
    parent: Any
    key: Hashable
    child: Any
    is_anchor: bool


Trail = tuple[_Edge, ...]


def _end(element: Any, trail: Trail) -> Any:
    return trail[-1].child if trail else element


def build(writer: Writer, tree: Root, root: Members[Any]) -> None:
    document, copies = tree.source.copied() if tree.source else (root.syntax.new(), {})
    build_into(writer, tree, root, document, copies)


def build_into(
    writer: Writer,
    tree: Root,
    root: Members[Any],
    document: Document,
    copies: dict[int, Any],
    removed: Iterable[tuple[Any, Hashable]] = (),
) -> None:
    """Edit this document, which is a copy of the tree's source with the copy of each node by its id.

    `removed` has the parent and the key of each node that has been taken from it.
    """
    editor = _Editor(document, copies, tree)
    for parent, key in removed:
        editor.removed.setdefault(id(parent), set()).add(key)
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
    def __init__(self, document: Document, copies: dict[int, Any], tree: Root) -> None:
        self.document, self.copies, self.tree = document, copies, tree
        self.files: dict[str, Blob] = {}
        # These hold on to their nodes, whose ids might otherwise be used again.
        self.fresh: dict[int, Any] = {}
        self.removed: dict[int, set[Hashable]] = {}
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
        node = with_followers(node, shape.dependents) if shape.dependents else node
        for member, where in shape.located:
            place = f"{path}.{member.name}"
            if isinstance(member.content, Dependent):
                member = member._replace(content=member.content.for_node(node, self.tree))
            if member.content is FILE or member.read_only:
                self.note_files(getattr(node, member.name, None))
            for trail in self.trails(element, where) if member.read_only and not is_new else ():
                self.reach(trail)  # so that a new node of a later member comes after it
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
        if isinstance(member.content, Column):
            self.column(element, member.content, where, value, is_new)
            return
        trails, content = self.trails(element, where), member.content
        for trail in trails:
            self.reach(trail)
        if not trails and where.steps and (keys := self.removed.get(id(element))):
            # What was taken away may have stood in for a part that every file must have.
            is_at_top = element is self.document.root
            is_new = is_new or (where.steps[0].key in keys if member.fixed is None else not is_at_top)
        if not is_new and member.fixed is not None:
            return
        if not is_new and member.derive:
            stated = any(self.document.text(_end(element, t), where.attribute) for t in trails)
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
                    self.create_empty(element, where, is_list=member.is_list)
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
            return content.read(self.document, _end(element, trail), where.attribute)
        except ValueError:
            return None

    def scalar(
        self, element: Any, member: Member, content: Scalar, where: Path, trails: list[Trail], value: Any
    ) -> None:
        held = []
        for trail in trails:
            if (found := self.held(element, content, where, trail)) is not None:
                held.append((trail, found))
        if member.repeats:
            if not same([found for _, found in held], value):
                self.remove([trail for trail, _ in held])
                for item in value:
                    self.document.put(
                        self.create(element, where, another=True), where.attribute, content.spell(item)
                    )
        elif value is None:
            for trail, _ in held:
                self.document.put(_end(element, trail), where.attribute, None)
        elif not (held and same(held[0][1], value)):
            if held:
                node = _end(element, held[0][0])
            elif not trails and where.is_one_child:
                node = self.new_child(element, where.steps[0])
            else:
                node = self.create(element, where)
            spelled = content.spell(value)
            self.document.put(node, where.attribute, spelled)
            if (
                member.essential
                and not spelled
                and content.read(self.document, node, where.attribute) is None
            ):
                raise ValueError("cannot be left out")

    def column(self, element: Any, content: Column, where: Path, value: Any, is_new: bool) -> None:
        """Put one sample into each item. The columns of several leads share their items."""
        with contextlib.suppress(ValueError):
            if not is_new and same(content.gathered(self.document, element, where), value):
                return
        (items, onwards), texts = where.split(), [] if value is None else content.texts(value)
        trails = self.trails(element, items)
        self.remove([] if is_new else trails[len(texts) :][::-1])
        for trail in trails[: len(texts)][-1:]:
            self.reach(trail)
        for number, text in enumerate(texts):
            item = (
                trails[number][-1].child
                if trails[number : number + 1]
                else self.create(element, items, another=True)
            )
            self.document.put(self.create(item, onwards), onwards.attribute, text)

    # Nodes

    def single(self, element: Any, where: Path, trails: list[Trail], value: Any) -> list[Any]:
        if value is None:
            self.remove(trails)
            return []
        own, found = self.copies.get(id(value.source)), [_end(element, trail) for trail in trails]
        return [child for child in found if child is own] or found[:1] or [self.create(element, where)]

    def placed(self, element: Any, where: Path, trails: list[Trail], items: list[Any]) -> list[Any]:
        """Return an element for each item: its own if it was read from here, with its unknown parts."""
        by_child = {id(_end(element, trail)): trail for trail in trails}
        owned = [by_child.pop(id(self.copies.get(id(item.source))), None) for item in items]
        if [id(trail) for trail in owned] == [id(trail) for trail in trails]:
            return [_end(element, trail) for trail in trails]
        if id(element) in by_child:
            raise ValueError("the item that is its parent's own node cannot be left out")
        self.remove(trails)
        children = []
        for trail in owned:
            for edge in trail or ():
                if edge.is_anchor:
                    self.attach(edge.parent, edge.key, edge.child)
            children.append(
                self.create(element, where, another=True) if trail is None else _end(element, trail)
            )
        return children

    def trails(self, element: Any, where: Path) -> list[Trail]:
        if not where.others:
            return self.trails_along(element, where)
        found: dict[int, Trail] = {}
        for path in where.alternatives:
            for trail in self.trails_along(element, path):
                found.setdefault(id(_end(element, trail)), trail)
        return list(found.values())

    def trails_along(self, element: Any, path: Path) -> list[Trail]:
        """Return the trails of one alternative of a path."""
        if path.tests and not self.document.passes_all(element, path.tests):
            return []
        trails: list[Trail] = [()]
        for number, step in enumerate(path.steps):
            shorter, trails = trails, []
            for trail in shorter:
                parent = trail[-1].child if trail else element
                for child in self.document.follow(parent, step):
                    trails.append((*trail, _Edge(parent, step.key, child, number == path.anchor)))
            if not trails:
                break
        return trails

    def reach(self, trail: Trail) -> None:
        for parent, _, child, _ in trail:
            before = self.last.get(id(parent), (None, None))[1]
            self.last[id(parent)] = (
                parent,
                child if before is None else self.document.later(parent, before, child),
            )

    def remove(self, trails: list[Trail]) -> None:
        anchors = {id(edge.child): edge for trail in trails for edge in trail if edge.is_anchor}
        for parent, key, child, _ in anchors.values():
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

    def create(self, element: Any, where: Path, *, another: bool = False) -> Any:
        """Return the element at a path, making what is missing so that it passes the tests for a value."""
        if where.tests and not self.document.passes_all(element, where.tests):
            self.satisfy(element, where.tests)
        for number, step in enumerate(where.steps):
            element = self.child(element, step, another=another and number == where.anchor)
        return element

    def create_empty(self, element: Any, where: Path, *, is_list: bool) -> None:
        """Say that the member at a path has no value."""
        for step in where.steps[:-1]:
            element = self.child(element, step)
        for step in where.steps[-1:]:
            added = self.attach(element, step.key, empty=True)
            if is_list and step.is_array:
                self.document.make_array(added, empty=True)

    def child(self, parent: Any, step: Step, *, another: bool = False) -> Any:
        """Return the first child that a step leads to, or a new one if there is none or for `another`."""
        document = self.document
        if known := () if another else document.follow(parent, step):
            return known[0]
        if known := document.children(parent, step) if step.is_single and not another else ():
            self.satisfy(known[0], step.tests)
            return known[0]
        if step.position is not None and not another:
            while len(known := document.passing(parent, step)) <= step.position:
                self.new_child(parent, step, empty=not step.tests and len(known) < step.position)
            return known[step.position]
        return self.new_child(parent, step)

    def new_child(self, parent: Any, step: Step, *, empty: bool = False) -> Any:
        child = self.attach(parent, step.key, empty=empty)
        if step.is_array:
            self.document.make_array(child)
        if step.tests or step.given:
            self.satisfy(child, step.tests + step.given)
        if step.position is not None and not self.document.passes_all(child, step.tests):
            raise ValueError("a new node would not pass the tests of its path")
        return child

    def satisfy(self, element: Any, tests: tuple[Test, ...]) -> None:
        for test in tests:
            if test.is_equality:
                self.document.put(self.create(element, test.path), test.path.attribute, test.values[0])
