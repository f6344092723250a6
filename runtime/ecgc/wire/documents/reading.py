"""This module reads a document into the tree of a spec's types.

The table reader here follows each type's table of members, and names every flaw with its place. Once that
pays, the faster readers of `unrolled.py` are tried first.
"""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

from ecgc.model import OptionError, ReadError
from ecgc.model.limits import check_document
from ecgc.wire import observer
from ecgc.wire.binary.reader import Reader, Span
from ecgc.wire.binding.signals import NO_SAMPLES
from ecgc.wire.documents.arrays import Coded, Dependent, PartialNode
from ecgc.wire.documents.columns import Column
from ecgc.wire.documents.members import Member, Members, Root
from ecgc.wire.documents.paths import Path
from ecgc.wire.documents.scalars import Packed, Scalar, Spelled
from ecgc.wire.documents.syntax import Document
from ecgc.wire.documents.unrolled import FlawedDocumentError, unrolled
from ecgc.wire.log import Log, clean
from ecgc.wire.options import how_to_give

R = TypeVar("R", bound=Root)

UNROLL_FROM_DOCUMENT = 3
"""Unrolling a format takes 1 to 20 ms, which is more than it saves on one resting ECG."""
UNROLL_FROM_NODES = 4000
"""A document of so many nodes pays for the unrolling by itself, as each is read 1 to 10 µs sooner."""

_documents_read: Counter[Members[Any]] = Counter()


def parse(reader: Reader, root: Members[R]) -> R:
    """Return the tree of the document that `reader` holds, whose type is `root`."""
    check_document(len(reader.data))
    try:
        document = root.syntax.load(reader)
    except ReadError:
        if reader.spans is not None and reader.salvaged:
            with contextlib.suppress(ReadError):
                _SalvagingReader(reader.salvaged, reader, root.syntax.no_value).node(
                    reader.salvaged.root, root, ""
                )
        raise
    document.folder, document.options = reader.folder, reader.options
    tree: R | None = None
    if reader.spans is None and not root.depends_on_root and _unrolling_pays(document, root):
        tree = _read_unrolled(document, root, reader.log)
    document.was_read_unrolled = tree is not None
    if tree is None:
        tree = _TableReader(document, reader, root.syntax.no_value).node(document.root, root, "")
    assert tree is not None
    tree.source, tree.source_type = document, root
    reader.pos = reader.end
    return tree


def start_unrolling(root: Members[Any]) -> None:
    """Have every further document of this type read as if many had come before it."""
    _documents_read[root] += UNROLL_FROM_DOCUMENT


def _unrolling_pays(document: Document, root: Members[Any]) -> bool:
    _documents_read[root] += 1
    if _documents_read[root] >= UNROLL_FROM_DOCUMENT:
        return True
    # JSON, which is only ever walked, makes its nodes on demand: counting would make one for every sample.
    if root.syntax.spelling.walks or not _has_nodes(document, UNROLL_FROM_NODES):
        return False
    start_unrolling(root)
    return True


def _has_nodes(document: Document, count: int) -> bool:
    """Say whether a document has at least so many nodes. Its bytes would not tell, being mostly samples."""
    nodes = [document.root]
    for node in nodes:
        for children in document.index(node).values():
            nodes += children
        if len(nodes) >= count:
            return True
    return False


def _read_unrolled(document: Document, root: Members[R], log: Log) -> R | None:
    """Return None for a document with any flaw, so that its warnings never depend on which reader ran."""
    known_flaws = len(log.flaws)
    with contextlib.suppress(FlawedDocumentError):
        tree: R = unrolled(root)(document, document.root, 0)
        if len(log.flaws) == known_flaws:
            return tree
    del log.flaws[known_flaws:]
    return None


class _TableReader:
    """This reader follows the tables, and reports each flaw with its place."""

    def __init__(self, document: Document, reader: Reader, no_value: frozenset[str]) -> None:
        self.document, self.log, self.spans, self.no_value = document, reader.log, reader.spans, no_value
        self.damaged: set[str] = set()
        self.root: PartialNode | None = None

    def fail(self, path: str, reason: str, node: Any) -> None:
        if not observer.skips(error := self.log.error(path, reason, self.document.place(node))):
            raise error from None
        self.damaged.add(path)

    def node(self, element: Any, shape: Members[Any], path: str, index: int = 0) -> Any:
        document, values, derived = self.document, {"source": element}, []
        self.root = self.root or PartialNode(values)
        # What states the type or shape of another member is read before it, wherever it stands.
        members = shape.located
        if shape.dependents:
            members = sorted(members, key=lambda pair: isinstance(pair[0].content, Dependent))
        for member, where in members:
            found = document.walk(element, where) if member.fixed is None and not member.is_column else ()
            content, place = member.content, f"{path}.{member.name}"
            found = self.picked(found, member.pick, place) if member.pick else found
            value: Any = None
            if isinstance(content, Dependent) and found:
                content = content.for_node(PartialNode(values), self.root)
            if isinstance(content, Column):
                value = self.column(element, content, where, place)
            elif not isinstance(content, Members):
                if found[1:] and shape.expects_one(member):
                    reason = f"only the first of {len(found)} was read"
                    self.log.warn(place, reason, document.place(found[1]))
                value = self.scalars(found, member, content, where.attribute, place)
            elif found and member.repeats:
                value = [self.node(child, content, f"{place}[{n}]", n) for n, child in enumerate(found)]
            elif found:
                value = self.node(found[0], content, place, index)
            if value is None:
                if member.essential and place not in self.damaged:
                    self.fail(place, f"expected {member.at}, found none", element)
                if member.essential:
                    values[member.name] = [] if member.repeats else None
            elif member.derive:
                derived.append((member, place, value, found[0]))
            else:
                values[member.name] = value
        node = shape.cls(**values)
        for member, place, value, child in () if self.damaged else derived:
            if (expected := member.derived(node, index)) not in (None, value):
                self.log.warn(place, f"expected {expected}, found {value}", document.place(child))
        return node

    def picked(self, found: Sequence[Any], option: str, path: str) -> Sequence[Any]:
        """Return the one of several nodes that a read option names. Without it, say that there are more."""
        number = self.document.options.get(option)
        if isinstance(number, int):
            if 0 < len(found) < number:
                raise OptionError(f"the option {option} is {number}, but the file has only {len(found)}")
            return found[number - 1 : number]
        if found[1:]:
            reason = f"only the first of {len(found)} was read; for another, give {how_to_give(option, 2)}"
            self.log.warn(path, reason, self.document.place(found[1]))
        return found[:1]

    def column(self, element: Any, content: Column, where: Path, path: str) -> Any:
        try:
            value = content.gathered(self.document, element, where)
        except ValueError as error:
            self.fail(path, str(error), element)
            return NO_SAMPLES.ravel()
        if self.spans is not None and value is not None:
            self.spans.append(Span(clean(path), self.document.place(element), None, value))
        return value

    def scalars(
        self, found: Sequence[Any], member: Member, content: Scalar, attribute: Hashable, path: str
    ) -> Any:
        """Return the first value among these nodes, or all of them if the member is a list."""
        document = self.document
        values: list[Any] = []
        for child in found:
            try:
                value = content.read(document, child, attribute)
            except ValueError as error:
                if content.is_signal or member.essential:
                    self.fail(path, str(error), child)
                elif document.text(child, attribute) not in self.no_value:
                    self.log.warn(path, str(error), document.place(child))
                value = (
                    NO_SAMPLES.ravel()
                    if isinstance(content, Packed | Spelled | Coded) and content.is_signal
                    else None
                )
            if value is None:
                continue
            if self.spans is not None:
                place = f"{path}[{len(values)}]" if member.is_list else path
                self.spans.append(Span(clean(place), document.place(child), None, value, document.raw(child)))
            if not member.is_list:
                return value
            values.append(value)
        return values or None


class _SalvagingReader(_TableReader):
    """This reader shows what lies before the damage in a document, whatever that part lacks."""

    def fail(self, path: str, reason: str, node: Any) -> None:
        self.damaged.add(path)
