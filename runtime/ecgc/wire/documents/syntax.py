"""This module defines the interface that each kind of document offers to the reader and the editor."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ecgc.wire.binary.reader import Reader
from ecgc.wire.blobs import Blob, Folder
from ecgc.wire.documents.paths import Path, Step, Test

Index = Mapping[Any, Sequence[Any]]


class Spelling(NamedTuple):
    """How an unrolled reader gets at a syntax's nodes: expressions that give what `Document`'s methods do."""

    text: str = "document.text({node}, None)"
    attribute: str = "document.text({node}, {attribute})"
    integer: str = "(found[0] if (found := document.whole_numbers({node})) else {otherwise})"
    integers: str = "([*found] if (found := document.whole_numbers({node})) else {otherwise})"
    decimal: str = "{otherwise}"
    by_key: str = "document.index({node})"
    has_children: str = "document.index({node})"
    children: str = "{node}"
    key: str = ""
    """A child's key, if a node is iterated over. If not, children are found through `Document.index`."""
    walks: bool = False
    """Only `Document.walk` finds the nodes at a path."""


class Document(ABC):
    """One file's tree. Its nodes are opaque to all but the subclass."""

    root: Any
    folder = Folder()
    """Where the files that it names lie."""
    options: Mapping[str, object] = {}
    """The read options that the caller gave."""
    was_read_unrolled = False
    """Whether an unrolled reader made its tree. Both readers give the same, so only checks ask."""

    @abstractmethod
    def index(self, node: Any) -> Index:
        """A node's children by their key, in order."""

    @abstractmethod
    def text(self, node: Any, attribute: Hashable) -> str | None:
        """The text of a node or of its attribute, trimmed; None if there is none."""

    @abstractmethod
    def binary(self, node: Any) -> bytes | None:
        """A node's bytes. Raises ValueError if they are badly encoded."""

    @abstractmethod
    def place(self, node: Any) -> int:
        """The line or offset of a node."""

    @abstractmethod
    def copied(self) -> tuple[Document, dict[int, Any]]:
        """A copy to edit, and each node's copy by the id of the original."""

    @abstractmethod
    def add(self, parent: Any, key: Hashable, after: Any, child: Any = None) -> Any:
        """Attach a child, or a new one, behind the sibling `after`; first if that is None."""

    @abstractmethod
    def remove(self, parent: Any, key: Hashable, child: Any) -> Any:
        """Detach a child, and return the sibling that was before it."""

    @abstractmethod
    def put(self, node: Any, attribute: Hashable, value: str | bytes | None) -> None:
        """Raises ValueError for a value that the node cannot hold."""

    @abstractmethod
    def serialised(self) -> bytes: ...

    def unpicklable_nodes(self) -> list[Any]:
        """Return the nodes that a copy of the document makes anew, in the same order in both."""
        return []

    # These show all of a document, for finding what the spec does not name.

    def parts(self, node: Any) -> Iterable[tuple[tuple[str, ...], Hashable, Any]]:
        """Return the names, the key and the node of each child in order. An item of an array has no name."""
        return [((str(key),), key, child) for key, children in self.index(node).items() for child in children]

    def attributes(self, node: Any) -> Iterable[tuple[Hashable, str, str]]:
        """Return the key, the name in a path and the text of each attribute."""
        return ()

    def value(self, node: Any) -> str | bytes | None:
        """Return a node's own text, or its bytes if it is no text."""
        return self.text(node, None)

    def is_name(self, node: Any) -> bool:
        """Say whether the syntax marks a node's value as the name of a person."""
        return False

    def extras(self) -> Sequence[tuple[str, str | bytes | memoryview, int]]:
        """Return the name, the content and the place of all that lies outside the nodes, such as comments."""
        return ()

    def drop_extras(self, numbers: Sequence[int]) -> None:  # noqa: B027  # most have none
        """Remove those of the extras from a copy."""

    def included(self) -> dict[str, Blob]:
        """The further files whose parts are among its nodes."""
        return {}

    def add_empty(self, parent: Any, key: Hashable, after: Any) -> Any:
        """Say that a part has no value."""
        return self.add(parent, key, after)

    def make_array(self, node: Any, *, empty: bool = False) -> None:  # noqa: B027  # most have no arrays
        """Make a new node the item of an array, or if `empty` an array without items."""

    def later(self, parent: Any, one: Any, other: Any) -> Any:
        """Of two siblings, the one that comes later, where their order is for the editor to keep."""
        return other

    def raw(self, node: Any) -> bytes | None:
        """The bytes of a node's value, for people to look at."""
        return None

    def whole_numbers(self, node: Any) -> Sequence[int] | None:
        """A node's values, if it stores them in binary."""
        return None

    def texts(self, node: Any, attribute: Hashable) -> Iterable[str | None]:
        """The texts that a test compares, of which an array has several."""
        return (self.text(node, attribute),)

    def first_line(self, node: Any) -> int:
        """Return the line at which a node's data starts, if that data is lines of the file, and else 0."""
        return 0

    def has_children(self, node: Any) -> bool:
        return bool(self.index(node))

    def children(self, node: Any, step: Step) -> Sequence[Any]:
        """The children that have a step's key."""
        return self.index(node).get(step.key, ())

    def passing(self, node: Any, step: Step) -> Sequence[Any]:
        """The children that have a step's key and pass its tests."""
        children = self.children(node, step)
        if not children:
            return children
        if step.claims:
            found = (self.walk(node, path)[: None if takes_all else 1] for path, takes_all in step.claims)
            claimed = {id(child): child for nodes in found for child in nodes}
            children = [child for child in children if id(child) not in claimed]
        return [child for child in children if self.passes_all(child, step.tests)] if step.tests else children

    def follow(self, node: Any, step: Step) -> Sequence[Any]:
        """The children that a step leads to."""
        children = self.passing(node, step) if step.tests or step.claims else self.children(node, step)
        if step.position is None or step.onward:
            return children[step.position :] if step.position else children
        return children[step.position : step.position + 1]

    def walk(self, node: Any, path: Path) -> Sequence[Any]:
        """Return the nodes at a path, in order."""
        if not path.others:
            return self._along(node, path)
        return list({id(each): each for way in path.alternatives for each in self._along(node, way)}.values())

    def _along(self, node: Any, path: Path) -> list[Any]:
        """Return the nodes at one alternative of a path."""
        if path.tests and not self.passes_all(node, path.tests):
            return []
        nodes = [node]
        for step in path.steps:
            parents, nodes = nodes, []
            for parent in parents:
                nodes += self.follow(parent, step)
        return nodes

    def cells(self, node: Any, items: Path, onwards: Path) -> Sequence[Any]:
        """Return the text or number that lies onwards from each of the items, or None where there is none."""
        texts = (
            next((self.text(found, onwards.attribute) for found in self.walk(item, onwards)), None)
            for item in self.walk(node, items)
        )
        # Each is one number, so a comma is its decimal mark, as in any member of the type decimal.
        return [text and text.replace(",", ".") for text in texts]

    def passes_all(self, node: Any, tests: Iterable[Test]) -> bool:
        for test in tests:  # noqa: SIM110  # a generator would take longer than most tests do
            if not self.passes(node, test):
                return False
        return True

    def passes(self, node: Any, test: Test) -> bool:
        path, values, prefix, negated = test
        for found in self.walk(node, path):
            if values:
                for text in self.texts(found, path.attribute):
                    if text and (text.startswith(values) if prefix else text in values):
                        return not negated
            elif (path.attribute is None and self.has_children(found)) or self.text(found, path.attribute):
                return not negated
        return negated


class Syntax(ABC):
    """A kind of document, with the settings that a spec gives it."""

    is_text = False
    """Its places are lines."""
    attributes_describe_values = False
    """An unknown attribute is about the value beside it, and not a further value of the same node."""
    spelling = Spelling()
    no_value: frozenset[str] = frozenset()
    """What a producer writes for a number that it does not have."""

    @abstractmethod
    def key_of(self, name: str) -> Hashable:
        """Raises ValueError for a name that the syntax does not know."""

    def check(self) -> None:  # noqa: B027  # most have nothing to check
        """Raises ValueError for settings that cannot work. Only the compiler calls it."""

    def check_path(self, path: Path) -> None:  # noqa: B027  # most have nothing to check
        """Raises ValueError for a path that cannot work. Only the compiler calls it."""

    def beginning(self, head: bytes) -> Document | None:
        """Return as much of a document as these first bytes hold, if they are of this syntax."""
        return None

    def has(self, head: bytes, path: str) -> bool:
        """Say whether a file that begins so has anything at a path. It is for detection."""
        document = self.beginning(head)
        return bool(document and document.walk(document.root, Path(f".[{path}]", self.key_of)))

    def unwritable(self, path: Path) -> str:
        """The characters that the text at a path cannot hold."""
        return ""

    @abstractmethod
    def load(self, reader: Reader) -> Document: ...

    @abstractmethod
    def new(self) -> Document: ...
