"""From a document to the tree of a spec's types."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

from ecgc.model import OptionError, ReadError
from ecgc.model.limits import check_document
from ecgc.wire import observer
from ecgc.wire.binary.reader import Reader, Span
from ecgc.wire.binding.signals import NO_SAMPLES
from ecgc.wire.documents.members import Member, Members, Root
from ecgc.wire.documents.scalars import Packed, Scalar, Spelled
from ecgc.wire.documents.syntax import Document
from ecgc.wire.documents.unrolled import FlawedDocumentError, unrolled
from ecgc.wire.log import clean
from ecgc.wire.options import how_to_give

R = TypeVar("R", bound=Root)


def parse(reader: Reader, root: Members[R]) -> R:
    check_document(len(reader.data))
    try:
        document = root.syntax.load(reader)
    except ReadError:
        if reader.spans is not None and reader.salvaged:
            with contextlib.suppress(ReadError):
                _Salvaging(reader.salvaged, reader, root.syntax.no_value).node(reader.salvaged.root, root, "")
        raise
    document.folder, document.options = reader.folder, reader.options
    tree: R | None = None
    flaws = len(reader.log.flaws)
    if reader.spans is None:
        try:
            tree = unrolled(root)(document, document.root, 0)
        except (FlawedDocumentError, AttributeError):  # the latter for a value where a sequence belongs
            del reader.log.flaws[flaws:]
    if tree is None:
        tree = _Reading(document, reader, root.syntax.no_value).node(document.root, root, "")
    assert tree is not None
    tree.source, tree.source_type = document, root
    reader.pos = reader.end
    return tree


class _Reading:
    """The careful reader, which reports each flaw with its place."""

    def __init__(self, document: Document, reader: Reader, no_value: frozenset[str]) -> None:
        self.document, self.log, self.spans, self.no_value = document, reader.log, reader.spans, no_value
        self.damaged: set[str] = set()

    def fail(self, path: str, reason: str, node: Any) -> None:
        if not observer.skips(error := self.log.error(path, reason, self.document.place(node))):
            raise error from None
        self.damaged.add(path)

    def node(self, element: Any, shape: Members[Any], path: str, index: int = 0) -> Any:
        document, values, derived = self.document, {"source": element}, []
        for member, where in shape.located:
            found = document.walk(element, where) if member.fixed is None else ()
            content, place = member.content, f"{path}.{member.name}"
            found = self.picked(found, member.pick, place) if member.pick else found
            value: Any = None
            if not isinstance(content, Members):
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

    def scalars(
        self, found: Sequence[Any], member: Member, content: Scalar, attribute: Hashable, path: str
    ) -> Any:
        """Return the first value among these nodes, or for a list all."""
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
                value = NO_SAMPLES.ravel() if isinstance(content, Packed | Spelled) else None
            if value is None:
                continue
            if self.spans is not None:
                place = f"{path}[{len(values)}]" if member.is_list else path
                self.spans.append(Span(clean(place), document.place(child), None, value, document.raw(child)))
            if not member.is_list:
                return value
            values.append(value)
        return values or None


class _Salvaging(_Reading):
    """Shows what lies before the damage in a document, whatever that lacks."""

    def fail(self, path: str, reason: str, node: Any) -> None:
        self.damaged.add(path)
