"""This module finds all the leftovers of one parse tree. `with_documents` extends it to documents."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from ecgc.model import Record, UninterpretedValue
from ecgc.wire.binary.reader import Span
from ecgc.wire.formats import File, Format
from ecgc.wire.uninterpreted.carrying import Carrier
from ecgc.wire.uninterpreted.edits import Edits, Snapshot
from ecgc.wire.uninterpreted.fields import FieldSurvey, Stored, is_blank
from ecgc.wire.uninterpreted.in_layouts import LayoutSurvey, public_value
from ecgc.wire.uninterpreted.leftovers import Leftover, declared_by

Unexplained = Mapping[tuple[int, str], Stored]
"""These are the values of a tree that have not reached its record, by their addresses."""


class Survey:
    """This holds the leftovers of a tree. `data` is the file, or as much of its start as was kept."""

    def __init__(
        self,
        format: Format[Any],
        tree: Any,
        snapshot: Snapshot,
        *,
        is_whole: bool,
        spans: Mapping[str, Span],
        data: bytes,
        max_value_bytes: int | None = None,
    ) -> None:
        self._fields = fields = FieldSurvey(format, tree, snapshot, is_whole=is_whole)
        self._format, self.tree, self._account = format, tree, fields.account
        self._layout = LayoutSurvey(self._account, tree, spans)
        self.leftovers: list[Leftover] = []
        unexplained = {stored.address: stored for stored in fields.unexplained()}
        members = self._add_members(unexplained, max_value_bytes)
        # One of a few blocks stands for all, and the entries of tag lists are listed whole.
        for stored in {stored.shown: stored for stored in unexplained.values()}.values():
            outer, entry, _ = stored.path.partition("unknown.")
            is_entry = entry and not self._account.gives(f"{outer}unknown")
            if not is_entry and stored.path.partition(".")[0] not in members:
                self._add(self._layout.leftover(stored), stored)
        self.leftovers += self._layout.of_entries(tree.warnings)
        self.leftovers += self._layout.of_stray_bytes(tree.warnings, data)
        for host in fields.hosts():
            self._add(self._within(host), host)
        if not members:
            self.leftovers.sort(key=lambda leftover: leftover.values[0].offset or 0)

    def carrier(self, edits: Edits, record: Record, fresh: File) -> Carrier:
        """Return what carries the leftovers into `fresh`, the file that the record gives by itself."""
        return Carrier(self._format, self.tree, self.leftovers, edits, record, fresh)

    def _add_members(self, unexplained: Unexplained, max_value_bytes: int | None) -> Collection[str]:
        """Add the leftovers of a document, and return the names of its members. A layout has none."""
        return ()

    def _add(self, leftover: Leftover | None, stored: Stored | None) -> None:
        if leftover is None or not leftover.values:
            return
        self.leftovers.append(leftover)
        if stored:
            # A field that is renewed with some part of the record cannot keep its own value as well.
            use = self._account.use(stored.path)
            leftover.depends_on.update(use.needs.split(), use.gives.split() if use.structure is None else ())
            leftover.is_flawed |= bool(use.gives) and not use.subfields and self._fields.is_flawed(stored)

    def _within(self, host: Stored) -> Leftover | None:
        """Return the leftover for the unbound subfields of a text, which can only be carried with it."""
        leftover, place = self._of_host(host)
        for inner in self._inner_leftovers(host):
            leftover.values += [
                value.replace(
                    **{"offset": None, "line": None} | place, path=f"{leftover.path}/{value.path}".rstrip("/")
                )
                for value in inner.values
            ]
            leftover.identifiers += inner.identifiers
            leftover.depends_on |= inner.depends_on
            leftover.may_name_patient |= inner.may_name_patient
        return leftover

    def _of_host(self, host: Stored) -> tuple[Leftover, dict[str, Any]]:
        """Return an empty leftover for a text that has subfields, and the text's offset or line."""
        whole = self._layout.leftover(host)
        place = {"offset": whole.values[0].offset} if whole else {}
        return Leftover(host.shown, host.name, address=host.address), place

    def _inner_leftovers(self, host: Stored) -> Iterator[Leftover]:
        reader = self._account.use(host.path).subfields
        is_extracted = hasattr(reader, "remainder")
        for text in host.value if isinstance(host.value, list) and not is_extracted else [host.value]:
            if (subfields := reader.read(text, lambda _: None)) is not None:
                unexplained = list(self._fields.unexplained_subfields(subfields, host.path))
                rests = reader.remainder(text) if is_extracted else []
                yield from self._of_subfields(host, subfields, unexplained, rests)

    def _of_subfields(
        self, host: Stored, subfields: Any, unexplained: list[Stored], rests: Iterable[str]
    ) -> Iterator[Leftover]:
        """`rests` are the pieces of the text that no subfield has taken."""
        steps = tuple((name,) for name in host.path.split("."))
        found = [(each.shown, each.path, each.value) for each in unexplained]
        found += [("", host.path, rest) for rest in rests]
        for shown, path, stored in (each for each in found if not is_blank(each[2])):
            (value, size), inner = public_value(stored), Leftover(shown, shown)
            inner.add(
                UninterpretedValue(path=shown, value=value, size=size),
                (*steps, (shown,)) if shown else steps,
                declared_by(self._account.use(path)),
                (),
            )
            yield inner
