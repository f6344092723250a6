"""This module edits the source's document so that it gives a record that has been changed.

Each field that is read into an edited part of the record takes the value that a new file would have. All
else stays as it is, less the leftovers that are no longer true.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Hashable, Iterator
from typing import Any

import numpy as np

from ecgc.wire.accounts import INDEX, SAMPLES, overlap
from ecgc.wire.binary.writer import Writer
from ecgc.wire.blobs import Blob
from ecgc.wire.documents.editing import build_into
from ecgc.wire.documents.members import Member, Members, Root
from ecgc.wire.nodes import same
from ecgc.wire.uninterpreted import pairing
from ecgc.wire.uninterpreted.carrying import CannotCarryError
from ecgc.wire.uninterpreted.fields import child_path, field_names, stored_values
from ecgc.wire.uninterpreted.in_documents import Address, DocumentSurvey, values_of

# What the spec writes does not belong in a source that stores its samples in another way.
_OTHER_DIALECT = "the source is of a version or kind that is only read"


def _is_zero(value: object) -> bool:
    return isinstance(value, int | float) and value == 0


class Merge:
    def __init__(self, survey: DocumentSurvey, untrue: Collection[Address], edited: Collection[str]) -> None:
        """`edited` has the parts of the record that have been changed."""
        self._survey, self._claims, self._account = survey, survey.claims, survey.claims.account
        self._untrue, self._edited = untrue, edited
        self._forced = {each.claim.field for each in untrue if each.claim and each.claim.fixed is None}
        self._document, self._copies = self._claims.document.copied()
        self._is_other_dialect = False
        self._removed: set[int] = set()
        self._gaps: list[tuple[Any, Hashable]] = []
        """These are the parent and the key of each removed node, in the copy."""
        self._with_untrue = {id(node) for each in untrue for node in self._lineage(each.node)}
        self._changed: dict[int, Any] = {}
        """These are the nodes in which a value has changed."""
        self._around: set[int] = set()
        """These are the parents of those whose own value it was."""

    def tree(self, old: Root, new: Root, renewed: Collection[str]) -> Root:
        """Return the source's tree with the new one's values for the `renewed` parts of the record."""
        assert old.source_type
        ways = set(self._ways_of_storing_samples(old.source_type, old, "", is_written=True))
        if "read" in ways and "written" not in ways:
            raise CannotCarryError(_OTHER_DIALECT)
        self._is_other_dialect = bool(ways - {"written"})
        merged: Root = self._node(old.source_type, old, new, "", renewed, is_written=True)
        return merged

    def build(self, tree: Root, encoding: str) -> Writer:
        assert tree.source_type
        self._document.drop_extras([each.extra for each in self._untrue if each.extra is not None])
        for address in self._untrue:
            self._drop(address)
        self._drop_descriptions()
        writer = Writer(encoding)
        build_into(writer, tree, tree.source_type, self._document, self._copies, self._gaps)
        return writer

    # The tree

    def _ways_of_storing_samples(
        self, shape: Members[Any], node: Any, path: str, *, is_written: bool
    ) -> Iterator[str]:
        """Yield `written` or `read` for each array of samples, and `setting` for a read-only one of those."""
        for member in (member for member in shape.members if member.fixed is None and not member.derive):
            inner, writes = child_path(path, member.name), is_written and not member.read_only
            value = getattr(node, member.name) if overlap(self._account.gives(inner), [SAMPLES]) else None
            for item in value if isinstance(value, list) else [value]:
                if item is None or (isinstance(item, np.ndarray) and not item.size):
                    continue
                if isinstance(member.content, Members):
                    yield from self._ways_of_storing_samples(member.content, item, inner, is_written=writes)
                elif member.content.is_signal or isinstance(item, Blob):
                    yield "written" if writes else "read"
                elif not writes and not _is_zero(item):
                    yield "setting"

    def _node(
        self,
        shape: Members[Any],
        old: Any,
        new: Any,
        path: str,
        renewed: Collection[str],
        *,
        is_written: bool,
    ) -> Any:
        merged = copy.copy(old)
        for member in (member for member in shape.members if member.fixed is None and not member.derive):
            inner, writes = child_path(path, member.name), is_written and not member.read_only
            before, after = getattr(old, member.name), getattr(new, member.name, None) if writes else None
            if member.repeats and isinstance(member.content, Members) and self._forced:
                before = [item for item in before if not self._drops_item(item, inner)]
            is_renewed = overlap(self._account.needs(inner), renewed)
            if not isinstance(member.content, Members):
                if is_renewed or (id(old), member.name) in self._forced:
                    setattr(merged, member.name, self._value(old, member, after, inner, is_written=writes))
            elif member.repeats and is_renewed and writes:
                setattr(merged, member.name, self._items(member.content, before, after or [], inner, renewed))
            elif member.repeats:
                items = [
                    self._part(member.content, item, None, inner, renewed, is_written=writes)
                    for item in before
                ]
                setattr(merged, member.name, [item for item in items if item])
            elif before is None:
                setattr(merged, member.name, after if is_renewed else None)
            else:
                part = self._part(member.content, before, after, inner, renewed, is_written=writes)
                if member.read_only and part and self._is_incomplete(before):
                    self._remove(before.source)
                    part = None
                setattr(merged, member.name, part)
        return merged

    def _part(
        self,
        shape: Members[Any],
        old: Any,
        new: Any,
        path: str,
        renewed: Collection[str],
        *,
        is_written: bool,
    ) -> Any:
        """Merge a node, or return None if nothing that it gave the record is left."""
        merged = self._node(shape, old, new, path, renewed, is_written=is_written)
        if new is not None or not overlap(self._account.gives(path), renewed):
            return merged
        if self._gives(merged, path) or not self._gives(old, path):
            return merged
        if not is_written and id(old.source) not in self._claims.written:
            self._remove(old.source)
        return merged if old.source is self._claims.document.root else None

    def _is_incomplete(self, node: Any) -> bool:
        """Say whether a part that is only read has lost some values. What is left might not be valid."""
        if (
            id(node.source) in self._claims.written
            or node.source is self._claims.document.root
            or self._is_other_dialect
        ):
            return False
        changed = (each for own in self._changed.values() for each in self._lineage(own))
        return id(node.source) in self._with_untrue or any(each is node.source for each in changed)

    def _drops_item(self, item: Any, path: str) -> bool:
        """Remove an item that a condition or a codec kept out of the record, if its values are untrue."""
        forced = (name for name in field_names(item) if (id(item), name) in self._forced)
        uses = [self._account.use(child_path(path, name)) for name in forced]
        if self._claims.typed[id(item.source)] > 1 or not any(
            use.by_codec or (use.conditional and "annotations" in use.gives) for use in uses
        ):
            return False
        self._remove(item.source)
        return True

    def _gives(self, node: Any, path: str) -> bool:
        return any(self._account.use(each.path).gives for each in stored_values(node, path))

    def _items(
        self, shape: Members[Any], old: list[Any], new: list[Any], path: str, renewed: Collection[str]
    ) -> list[Any]:
        partners = old
        if not pairing.stays_in_order(self._account, path, old, new, self._edited):
            partners, renewed = pairing.equal_items(self._account, path, old, new), [INDEX]
        return [
            self._node(shape, one, other, path, renewed, is_written=True) if one else other
            for one, other in zip(partners, new, strict=True)
        ]

    def _value(self, owner: Any, member: Member, new: Any, path: str, *, is_written: bool) -> Any:
        old = getattr(owner, member.name)
        new = [] if new is None and isinstance(old, list) else new
        holders = self._claims.holders.get((id(owner), member.name), ())
        if not is_written and _is_zero(old) and overlap(self._account.gives(path), [SAMPLES]):
            return old  # an offset of zero suits new samples too
        # A read-only element goes even if it is empty, since it may exclude the one that is written.
        if not holders or (same(old, new) and (is_written or self._is_other_dialect)):
            return new
        if not is_written and self._is_other_dialect:
            raise CannotCarryError(_OTHER_DIALECT)
        is_cleared = new is None or (isinstance(new, list) and not new)
        for node, attribute in holders:
            if not is_written and (id(node), attribute) in self._claims.rewritten:
                continue
            self._changed[id(node)] = node
            if attribute is None and self._account.use(path).gives and id(node) in self._survey.parents:
                self._around.add(id(self._survey.parents[id(node)][0]))
            if is_cleared and not (member.mandatory and is_written):
                self._clear(node, attribute)
        return new

    # The document

    def _drop(self, address: Address) -> None:
        if address.is_whole:
            self._remove(address.node)
        elif address.claim and address.claim.fixed is not None:
            self._document.put(self._copies[id(address.node)], address.attribute, address.claim.fixed)
        elif address.node is not None and not (address.claim and address.claim.field):
            self._clear(address.node, address.attribute)

    def _drop_descriptions(self) -> None:
        """What stands right beside a changed value, such as its unit or wording, was about the old one."""
        claims, root = self._claims, id(self._claims.document.root)
        described = self._changed.values() if claims.syntax.attributes_describe_values else ()
        for node in (node for node in described if id(node) != root):
            for attribute, name, _ in claims.document.attributes(node):
                key = (id(node), attribute)
                if (
                    attribute
                    and ":" not in name
                    and key not in claims.explained
                    and key not in claims.doubted
                ):
                    self._clear(node, attribute)
        for node, attribute, fixed in claims.fixed:
            parent = self._survey.parents.get(id(node), (None, None))[0]
            home = id(node if attribute else parent)
            if home != root and (home in self._around or id(node) in self._changed):
                self._document.put(self._copies[id(node)], attribute, fixed)

    def _clear(self, node: Any, attribute: Hashable) -> None:
        self._document.put(self._copies[id(node)], attribute, None)
        self._remove_if_empty(node)

    def _remove_if_empty(self, node: Any) -> None:
        twin = self._copies[id(node)]
        is_empty = not (values_of(self._document, twin) or self._document.parts(twin))
        if is_empty and id(node) not in self._claims.typed:
            self._remove(node)

    def _remove(self, node: Any) -> None:
        if id(node) in self._removed or id(node) not in self._survey.parents:
            return
        self._removed.add(id(node))
        parent, key = self._survey.parents[id(node)]
        self._document.remove(self._copies[id(parent)], key, self._copies[id(node)])
        self._gaps.append((self._copies[id(parent)], key))
        self._remove_if_empty(parent)

    def _lineage(self, node: Any) -> Iterator[Any]:
        while node is not None:
            yield node
            node = self._survey.parents.get(id(node), (None, None))[0]
