"""This module defines the interface that each kind of document offers to the reader and the editor."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from ecgc.wire.binary.reader import Reader
from ecgc.wire.blobs import Blob, Folder
from ecgc.wire.documents.paths import Path, Test

Index = Mapping[Any, Sequence[Any]]


class Spelling(NamedTuple):
    """How an unrolled reader gets at a syntax's nodes: expressions that give what `Document`'s methods do."""

    text: str = "document.text({node}, None)"
    attribute: str = "document.text({node}, {attribute})"
    integer: str = "(found[0] if (found := document.whole_numbers({node})) else {otherwise})"
    decimal: str = "{otherwise}"
    has_children: str = "document.index({node})"
    children: str = "{node}"
    key: str = ""
    """A child's key, if a node is iterated over. If not, a node below the root is its own index."""


class Document(ABC):
    """One file's tree. Its nodes are opaque to all but the subclass."""

    root: Any
    folder = Folder()
    """Where the files that it names lie."""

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

    def included(self) -> dict[str, Blob]:
        """The further files whose parts are among its nodes."""
        return {}

    def add_empty(self, parent: Any, key: Hashable, after: Any) -> Any:
        """Say that a part has no value."""
        return self.add(parent, key, after)

    def later(self, parent: Any, one: Any, other: Any) -> Any:
        """Of two siblings, the one that comes later, where their order is for the editor to keep."""
        return other

    def raw(self, node: Any) -> bytes | None:
        """The bytes of a node's value, for people to look at."""
        return None

    def whole_numbers(self, node: Any) -> Sequence[int] | None:
        """A node's values, if it stores them in binary."""
        return None

    def walk(self, node: Any, path: Path) -> Sequence[Any]:
        """Return the nodes at a path, in order."""
        nodes: Sequence[Any] = (node,)
        for key, tests in path.steps:
            children = (child for parent in nodes for child in self.index(parent).get(key, ()))
            nodes = [child for child in children if all(self.passes(child, test) for test in tests)]
        return nodes

    def passes(self, node: Any, test: Test) -> bool:
        path, values, prefix, negated = test
        for found in self.walk(node, path):
            if values:
                text = self.text(found, path.attribute)
                if text is not None and (text.startswith(values) if prefix else text in values):
                    return not negated
            elif (path.attribute is None and self.index(found)) or self.text(found, path.attribute):
                return not negated
        return negated


class Syntax(ABC):
    """A kind of document, with the settings that a spec gives it."""

    is_text = False
    """Its places are lines."""
    spelling = Spelling()
    no_value: frozenset[str] = frozenset()
    """What a producer writes for a number that it does not have."""

    @abstractmethod
    def key_of(self, name: str) -> Hashable:
        """Raises ValueError for a name that the syntax does not know."""

    def check(self) -> None:  # noqa: B027  # most have nothing to check
        """Raises ValueError for settings that cannot work. Only the compiler calls it."""

    def unwritable(self, path: Path) -> str:
        """The characters that the text at a path cannot hold."""
        return ""

    @abstractmethod
    def load(self, reader: Reader) -> Document: ...

    @abstractmethod
    def new(self) -> Document: ...
