"""From a document to the tree of a spec's types."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

from ecgc.wire.documents.members import Member, Members, Root
from ecgc.wire.documents.scalars import Scalar
from ecgc.wire.documents.syntax import Document
from ecgc.wire.documents.unrolled import NotSoundError, unrolled
from ecgc.wire.log import clean
from ecgc.wire.reader import Reader, Span

R = TypeVar("R", bound=Root)


def parse(reader: Reader, root: Members[R]) -> R:
    document = root.syntax.load(reader)
    document.folder = reader.folder
    tree: R | None = None
    flaws = len(reader.log.flaws)
    if reader.spans is None:
        try:
            tree = unrolled(root)(document, document.root)
        except (NotSoundError, AttributeError):  # the latter for a value where a sequence belongs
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

    def node(self, element: Any, shape: Members[Any], path: str) -> Any:
        document, values, derived = self.document, {"source": element}, []
        for member, where in shape.located:
            found = document.walk(element, where) if member.fixed is None else ()
            content, place = member.content, f"{path}.{member.name}"
            value: Any = None
            if not isinstance(content, Members):
                value = self.scalars(found, member, content, where.attribute, place)
            elif found and member.repeats:
                value = [self.node(child, content, f"{place}[{n}]") for n, child in enumerate(found)]
            elif found:
                value = self.node(found[0], content, place)
            if value is None:
                if member.essential:
                    raise self.log.error(place, f"expected {member.at}, found none", document.place(element))
            elif member.derive:
                derived.append((member.derive, place, value, found[0]))
            else:
                values[member.name] = value
        node = shape.cls(**values)
        for derive, place, value, child in derived:
            if (expected := derive(node)) not in (None, value):
                self.log.warn(place, f"expected {expected}, found {value}", document.place(child))
        return node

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
                    raise self.log.error(path, str(error), document.place(child)) from None
                if document.text(child, attribute) not in self.no_value:
                    self.log.warn(path, str(error), document.place(child))
                continue
            if value is None:
                continue
            if self.spans is not None:
                place = f"{path}[{len(values)}]" if member.is_list else path
                self.spans.append(Span(clean(place), document.place(child), None, value))
            if not member.is_list:
                return value
            values.append(value)
        return values or None
