"""This module presents parsed JSON as a document that paths can walk and the editor can change."""

from __future__ import annotations

import binascii
import bisect
import itertools
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from ecgc.wire import json_text
from ecgc.wire.documents.paths import ANY, NAME, Path, Step
from ecgc.wire.documents.syntax import Document, Index
from ecgc.wire.json_text import Unquoted

_SURROGATES = re.compile("[\ud800-\udfff]")
_NEW_INDENT = "  "


class Node:
    """One JSON value. What is in it gets nodes only when a path leads there, so that samples need none."""

    __slots__ = ("_children", "is_array", "name", "offset", "parent", "value")

    def __init__(self, value: Any, parent: Node | None = None, name: str | None = None) -> None:
        self.parent, self.name = parent, name
        self.offset: int | None = None
        self.set(value)

    def set(self, value: Any) -> None:
        self.value, self.is_array = value, isinstance(value, list)
        self._children: list[Node] | None = None

    @property
    def children(self) -> list[Node]:
        """The members of an object, or the items of an array."""
        if self._children is None:
            if isinstance(self.value, dict):
                self._children = [Node(value, self, name) for name, value in json_text.pairs_of(self.value)]
            else:
                self._children = [Node(item, self) for item in self.value] if self.is_array else []
        return self._children

    @property
    def is_open(self) -> bool:
        return self._children is not None

    def member(self, name: Hashable) -> Node | None:
        return next((child for child in reversed(self.children) if child.name == name), None)

    def plain(self) -> Any:
        """Return the value as it is now, in dicts and lists."""
        if self._children is None or not isinstance(self.value, dict | list):
            return self.value
        if self.is_array:
            return [child.plain() for child in self._children]
        pairs = [(child.name, child.plain()) for child in self._children if child.name is not None]
        if len(pairs) < len(self._children):
            raise ValueError("a member of a JSON object has no name")
        return json_text.object_of(pairs)


class JsonDocument(Document):
    root: Node

    def __init__(self, parsed: json_text.Parsed | None, *, lines: bool) -> None:
        """Without `parsed` it is a new document."""
        self._text, self._lines = parsed.text if parsed else "", lines
        self._has_doubled_keys = bool(parsed and parsed.has_doubled_keys)
        self._is_sequence = lines
        """The root is no value of the text, but the list of them."""
        if parsed is None:
            self.root = Node([] if lines else {})
            return
        first, *others = parsed.values
        is_array_of_objects = isinstance(first, list) and set(map(type, first)) <= {dict, json_text.Doubled}
        self._is_sequence = bool(others) or (lines and not is_array_of_objects)
        self.root = Node(parsed.values if self._is_sequence else first)
        self.root.offset = parsed.offsets[0]
        if self._is_sequence:
            for child, offset in zip(self.root.children, parsed.offsets, strict=True):
                child.offset = offset

    # Reading

    def index(self, node: Node) -> Index:
        return {child.name: [child] for child in node.children}

    def children(self, node: Node, step: Step) -> Sequence[Node]:
        if step.key == ANY:
            return [child for child in node.children if child.name not in step.taken]
        if node.is_array:
            return [child for item in node.children for child in self.children(item, step)]
        if (found := node.member(step.key)) is None:
            return ()
        return found.children if found.is_array and (step.is_array or step.tests) else (found,)

    def follow(self, node: Node, step: Step) -> Sequence[Node]:
        """A null takes up a position, but is no value."""
        return [child for child in super().follow(node, step) if child.value is not None]

    def cells(self, node: Node, items: Path, onwards: Path) -> Sequence[Any]:
        """Take the values as they were parsed where that is simple, since a node for each would be slow."""
        *before, last = items.steps
        if items.tests or last.key == ANY or last.tests or any(s.tests or s.onward for s in onwards.steps):
            return super().cells(node, items, onwards)
        arrays = [node]
        for step in (*before, last._replace(is_array=False)):
            arrays = [child for parent in arrays for child in self.follow(parent, step)]
        cells = [item for array in arrays for item in (array.plain() if array.is_array else [array.plain()])]
        for key, _, position, *_ in onwards.steps:
            if key != ANY:
                cells = [cell.get(key) if isinstance(cell, dict) else None for cell in cells]
            if position is not None:
                cells = [c[position] if isinstance(c, list) and position < len(c) else None for c in cells]
        return cells

    def text(self, node: Node, attribute: Hashable) -> str | None:
        value = node.name if attribute == NAME else node.value
        if isinstance(value, str):
            return (value if value.isascii() else _SURROGATES.sub("\ufffd", value)).strip() or None
        if isinstance(value, list):
            return next(filter(None, self.texts(node, None)), None)
        if isinstance(value, bool):
            return "true" if value else "false"
        # Python's own writer gives NaN for a number that it lacks.
        return repr(value) if isinstance(value, int | float) and value == value else None

    def texts(self, node: Node, attribute: Hashable) -> Iterable[str | None]:
        return (
            self.text(n, attribute) for n in (node.children if node.is_array and not attribute else [node])
        )

    def has_children(self, node: Node) -> bool:
        return bool(node.children if node.is_open else isinstance(node.value, dict | list) and node.value)

    def parts(self, node: Node) -> list[tuple[tuple[str, ...], Hashable, Node]]:
        children = () if self._is_one_value(node) else node.children
        return [(() if child.name is None else (child.name,), child.name, child) for child in children]

    def value(self, node: Node) -> str | None:
        if self._is_one_value(node):
            return json_text.spelled(node.value, None) if node.value else None
        return None if node.is_array else self.text(node, None)

    @staticmethod
    def _is_one_value(node: Node) -> bool:
        """An array without objects counts as one value, unless a path has led to its items."""
        return node.is_array and not node.is_open and dict not in set(map(type, node.value))

    def binary(self, node: Node) -> bytes | None:
        if node.value is not None and not isinstance(node.value, str):
            raise ValueError(f"expected text in base64, found {kind_of(node.value)}")
        try:
            return binascii.a2b_base64("".join((node.value or "").split()), strict_mode=True) or None
        except ValueError as error:
            raise ValueError(f"is not valid base64: {error}") from None

    def place(self, node: Node) -> int:
        return bisect.bisect_left(self._line_ends, self._offset(node)) + 1

    @cached_property
    def _line_ends(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self._text)]

    def _offset(self, node: Node) -> int:
        """The parser keeps no places, so the text is gone through again along the way to the node."""
        if node.offset is None and node.parent:
            offsets = json_text.offsets_within(self._text, self._offset(node.parent))
            for sibling, offset in zip(node.parent.children, offsets, strict=True):
                sibling.offset = offset
        return node.offset or 0

    def doubled(self, most: int) -> list[Node]:
        """Return the first few members whose key has come before in their object."""
        return list(itertools.islice(_doubled_below(self.root), most)) if self._has_doubled_keys else []

    # Editing

    def copied(self) -> tuple[Document, dict[int, Any]]:
        twin = JsonDocument(json_text.parse(self._text, keep_spelling=True), lines=self._lines)
        copies, pairs = {}, [(self.root, twin.root)]
        while pairs:
            original, copy = pairs.pop()
            copies[id(original)] = copy
            pairs += zip(original.children, copy.children, strict=True) if original.is_open else ()
        return twin, copies

    def add(self, parent: Node, key: Hashable, after: Node | None, child: Node | None = None) -> Node:
        child = child or Node({})
        if not isinstance(parent.value, dict | list):
            parent.set({})
        if key == ANY:  # it is an array until its items are given names
            parent.is_array = parent.is_array or not (parent.children or child.name)
        elif parent.is_array:
            holder = parent.children[0] if parent.children else self.add(parent, ANY, None)
            return self.add(holder, key, after, child)
        elif (present := parent.member(key)) is None:
            child.name = str(key)
        elif present.value is None:
            child.name = str(key)
            _insert(parent, child, present)
            parent.children.remove(present)
            return child
        else:
            child.name, parent = None, present if present.is_array else _wrapped(present)
        _insert(parent, child, after)
        return child

    def add_empty(self, parent: Node, key: Hashable, after: Node | None) -> Node:
        return self.add(parent, key, after, Node(None))

    def make_array(self, node: Node, *, empty: bool = False) -> None:
        if empty:
            node.set([])
        elif node.parent and not node.parent.is_array:
            _wrapped(node)

    def later(self, parent: Node, one: Node, other: Node) -> Node:
        first, second = _child_holding(parent, one), _child_holding(parent, other)
        if parent.is_array or first is second or first is None or second is None:
            return other
        return one if parent.children.index(first) > parent.children.index(second) else other

    def remove(self, parent: Node, key: Hashable, child: Node) -> Node | None:
        assert child.parent
        siblings = child.parent.children
        del siblings[at := siblings.index(child)]
        return siblings[at - 1] if at else None if child.parent is parent else child.parent

    def put(self, node: Node, attribute: Hashable, value: str | bytes | None) -> None:
        if attribute != NAME:
            node.set(
                binascii.b2a_base64(value, newline=False).decode() if isinstance(value, bytes) else value
            )
        elif not (node.parent and isinstance(value, str)):
            raise ValueError("a member of a JSON object needs a name")
        elif node.parent.member(value) not in (None, node):
            raise ValueError(f"two members of one JSON object would be named {value!r}")
        else:
            node.name, node.parent.is_array = str(value), False

    def serialised(self) -> bytes:
        top = self.root.plain()
        if self._is_sequence:
            indent = json_text.indent_of(self._text) if len(top) == 1 else None
        else:
            top, indent = [top], json_text.indent_of(self._text) if self._text else _NEW_INDENT
        text = "".join(f"{json_text.spelled(value, indent)}\n" for value in top)
        return text.encode(errors="backslashreplace")  # which spells half a surrogate pair as JSON does


def kind_of(value: Any) -> str:
    """Say in JSON's words what a value is."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "an array"
    if value is None or isinstance(value, bool):
        return json_text.spelled(value, None)
    return "text" if isinstance(value, str) and not isinstance(value, Unquoted) else "a number"


def _doubled_below(node: Node) -> Iterator[Node]:
    seen = set()
    if isinstance(node.value, dict) or (
        node.is_array and any(isinstance(v, dict | list) for v in node.value)
    ):
        for child in node.children:
            if child.name is not None and child.name in seen:
                yield child
            seen.add(child.name)
            yield from _doubled_below(child)


def _child_holding(parent: Node, node: Node | None) -> Node | None:
    """Return the child of `parent` that is the node, or the array that holds it."""
    while node and node.parent is not parent:
        node = node.parent
    return node


def _insert(parent: Node, child: Node, after: Node | None) -> None:
    """Without a sibling to follow, the child comes last."""
    siblings, after = parent.children, _child_holding(parent, after)
    if after is None or after not in reversed(siblings) or after is siblings[-1]:
        siblings.append(child)
    else:
        siblings.insert(siblings.index(after) + 1, child)
    child.parent = parent


def _wrapped(node: Node) -> Node:
    """Put an array in the place of a member, with the member's value as its item."""
    assert node.parent
    array, siblings = Node([], node.parent, node.name), node.parent.children
    siblings[siblings.index(node)] = array
    array.children.append(node)
    node.parent, node.name = array, None
    return array
