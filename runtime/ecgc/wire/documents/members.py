"""A generated module describes the types of a document, and their members, with these classes."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, NamedTuple, Self, TypeVar

from ecgc.wire.documents.arrays import Dependent
from ecgc.wire.documents.columns import Column
from ecgc.wire.documents.paths import ANY, Path
from ecgc.wire.documents.scalars import Scalar, Separated
from ecgc.wire.documents.syntax import Syntax
from ecgc.wire.nodes import Node, Tree, nodes_of

T = TypeVar("T", covariant=True)
_SOURCES = "_source_numbers"
_PATH_STEP = re.compile(r"(\w+)(?:\[(\d*)\])?")


@dataclass(kw_only=True, repr=False, eq=False)
class Element(Node):
    """A node of a document's tree."""

    source: Any = field(default=None, compare=False, repr=False)
    """Where it was read from, so that what the spec does not name stays with it."""

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """lxml's elements cannot be pickled. A whole tree finds them again in its copy of the document."""
        return vars(self) | {"source": None} if type(self.source).__module__ == "lxml.etree" else vars(self)


@dataclass(kw_only=True, repr=False, eq=False)
class Root(Element, Tree):
    """The root of a document's tree. Its source is the whole document."""

    source_type: Members[Any] | None = field(default=None, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        nodes = self.source.unpicklable_nodes() if self.source else []
        numbers = {id(node): number for number, node in enumerate(nodes)}
        sources = (
            [numbers.get(id(getattr(node, "source", None))) for node in nodes_of(self)] if numbers else []
        )
        return vars(self) | {_SOURCES: sources}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if numbers := vars(self).pop(_SOURCES, None):
            sources = self.source.unpicklable_nodes()
            for node, number in zip(nodes_of(self), numbers, strict=True):
                if number is not None:
                    vars(node)["source"] = sources[number]

    def place_of(self, path: str) -> int | None:
        if self.source_type is None:
            return None
        document, shape = self.source, self.source_type
        node = document.root
        for name, number in _PATH_STEP.findall(path):
            member, where = next((pair for pair in shape.located if pair[0].name == name), (None, None))
            picked = member and member.pick and document.options.get(member.pick)
            found = document.walk(node, where)[picked - 1 if picked else int(number or 0) :] if member else ()
            if member is None or not found:
                break
            node = found[0]
            if not isinstance(member.content, Members):
                break
            shape = member.content
        return int(document.place(node))


class Argument(NamedTuple):
    """A fixed text that the user of a type gives."""

    number: int


class Member(NamedTuple):
    name: str
    at: str
    content: Scalar | Members[Any]
    repeats: bool = False
    essential: bool = False
    """A document without it is refused."""
    mandatory: bool = False
    """A new document has it even when it has no value."""
    read_only: bool = False
    """It is another view of what other members write, or of what we never write."""
    fixed: str | Argument | None = None
    """What a new document has here. It is no part of the tree."""
    derive: Callable[..., object] | None = None
    """What it must be, given the node. It is no part of the tree."""
    arguments: tuple[str, ...] = ()
    takes_index: bool = False
    """`derive` also takes the number of the node's item in the nearest list around it."""
    pick: str | None = None
    """The read option that says which of several nodes at the path is read, counting from 1."""
    takes_rest: bool = False
    """It has only those of the children at its path that no earlier member reads."""

    def derived(self, node: Any, index: int) -> object:
        """Return what a redundant member must be."""
        assert self.derive
        return self.derive(node, index) if self.takes_index else self.derive(node)

    @property
    def is_column(self) -> bool:
        """Each node at its path gives one sample."""
        return isinstance(self.content, Column)

    @property
    def is_list(self) -> bool:
        """Each node at its path gives one item."""
        return self.repeats and not isinstance(self.content, Separated)


class Members(Generic[T]):
    """A type: its class, and where its parts lie."""

    def __init__(self, syntax: Syntax, cls: Callable[..., T], *members: Member) -> None:
        self.syntax, self.cls, self.members = syntax, cls, members

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of a tree shares the tables of its module, whose functions could not be pickled."""
        return _members_of, (self.cls,)

    @cached_property
    def dependents(self) -> list[tuple[str, Dependent]]:
        """The members whose type or shape others state."""
        return [(m.name, m.content) for m in self.members if isinstance(m.content, Dependent)]

    @cached_property
    def depends_on_root(self) -> bool:
        """The root states the type or shape of a member here or further down."""
        inner = (m.content for m in self.members if isinstance(m.content, Members))
        return any(each.uses_root for _, each in self.dependents) or any(
            each.depends_on_root for each in inner
        )

    def expects_one(self, member: Member) -> bool:
        """Say whether further nodes at a member's path would be samples that are lost.

        It is asked only of JSON, where a path goes through every item of an array unasked.
        """
        content = member.content
        return (
            self.syntax.spelling.walks
            and isinstance(content, Scalar)
            and content.is_signal
            and not member.is_list
        )

    @cached_property
    def located(self) -> list[tuple[Member, Path]]:
        located = [
            (m, Path(m.at, self.syntax.key_of, repeats=m.is_list or m.is_column)) for m in self.members
        ]
        for path in (path for _, where in located for path in where.alternatives):
            keys = tuple(step.key for step in path.steps)
            path.steps = tuple(
                step._replace(taken=frozenset(_named_below(located, keys[:n]))) if step.key == ANY else step
                for n, step in enumerate(path.steps)
            )
        for number, (member, where) in enumerate(located):
            for path in where.alternatives if member.takes_rest else ():
                (step,) = path.steps
                earlier = [
                    (other, m.is_list) for m, other in located[:number] if _is_at_child(other, step.key)
                ]
                path.steps = (step._replace(claims=tuple(earlier)),)
        return located


def _is_at_child(where: Path, key: Hashable) -> bool:
    return not where.attribute and any(
        [step.key for step in path.steps] == [key] for path in where.alternatives
    )


def _named_below(located: list[tuple[Member, Path]], start: tuple[Hashable, ...]) -> Iterator[Hashable]:
    """Yield the keys that members name among the children of the node that these keys lead to."""
    for member, where in located:
        for keys in (tuple(step.key for step in path.steps) for path in where.alternatives):
            if len(keys) > len(start) and keys[: len(start)] == start:
                yield keys[len(start)]
            elif isinstance(member.content, Members) and start[: len(keys)] == keys:
                yield from _named_below(member.content.located, start[len(keys) :])


def _members_of(cls: type) -> Members[Any]:
    tables = vars(sys.modules[cls.__module__]).values()
    return next(table for table in tables if isinstance(table, Members) and table.cls is cls)
