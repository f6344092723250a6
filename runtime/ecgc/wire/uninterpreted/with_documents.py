"""This module surveys and carries the leftovers of a format that is a document, or has one in a field.

It stands apart so that a standalone package of plain layouts needs none of `ecgc.wire.documents`.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from ecgc.model import Record
from ecgc.wire import accounts
from ecgc.wire.accounts import overlap
from ecgc.wire.documents.members import Root
from ecgc.wire.formats import File
from ecgc.wire.uninterpreted.carrying import UNTRUE, CannotCarryError, Carrier
from ecgc.wire.uninterpreted.edits import Edits
from ecgc.wire.uninterpreted.fields import Stored, field_names
from ecgc.wire.uninterpreted.in_documents import Address, Claim, Claims, DocumentSurvey, all_values, values_of
from ecgc.wire.uninterpreted.leftovers import Leftover, spellings, without_item_numbers
from ecgc.wire.uninterpreted.merging import Merge
from ecgc.wire.uninterpreted.survey import Survey, Unexplained

_MIN_SEARCHED_LENGTH = 4
Hosts = dict[Leftover, tuple[str, object]]
"""For the leftover of the subfields of a document's text, this has the path and the value of that text."""


class SurveyWithDocuments(Survey):
    _document: DocumentSurvey | None = None

    def carrier(self, edits: Edits, record: Record, fresh: File) -> Carrier:
        if not self._document:
            return super().carrier(edits, record, fresh)
        source = (self._format, self.tree, self.leftovers)
        return DocumentCarrier(*source, edits, record, fresh, document=self._document, hosts=self._hosts)

    def _add_members(self, unexplained: Unexplained, max_value_bytes: int | None) -> Collection[str]:
        if not isinstance(self.tree, Root):
            return ()
        self._hosts: Hosts = {}
        self._document = DocumentSurvey(Claims(self._account, self.tree, unexplained), (), max_value_bytes)
        for leftover in self._document.leftovers:
            claim = leftover.address.claim
            self._add(leftover, unexplained.get(claim.field) if claim else None)
        assert self.tree.source_type
        return {member.name for member in self.tree.source_type.members}

    def _of_host(self, host: Stored) -> tuple[Leftover, dict[str, Any]]:
        if not self._document or not (holders := self._document.claims.holders.get(host.address)):
            return super()._of_host(host)
        (node, attribute), claims = holders[0], self._document.claims
        values = values_of(claims.document, node)
        name, text = next(((name, value) for each, name, value in values if each == attribute), ("", ""))
        path = f"{self._document.places[id(node)][1].shown}/{name}".strip("/")
        address = Address(node, False, attribute, Claim(host.path, host.address))
        leftover = Leftover(path, host.name, address=address)
        self._hosts[leftover] = (without_item_numbers(path), text)
        return leftover, {"line" if claims.syntax.is_text else "offset": claims.document.place(node)}

    def _of_subfields(
        self, host: Stored, subfields: Any, unexplained: list[Stored], rests: Iterable[str]
    ) -> Iterator[Leftover]:
        if not isinstance(subfields, Root):
            return super()._of_subfields(host, subfields, unexplained, rests)
        claims = Claims(self._account, subfields, {each.address for each in unexplained}, host.path)
        return iter(DocumentSurvey(claims, tuple((name,) for name in host.path.split("."))).leftovers)


class DocumentCarrier(Carrier):
    """This carries the leftovers of a document, by making the record's edits in the source."""

    def __init__(self, *common: Any, document: DocumentSurvey, hosts: Hosts) -> None:
        super().__init__(*common)
        self._document, self._hosts = document, hosts

    def _in_layouts(self, leftovers: list[Leftover]) -> list[Leftover]:
        return [each for each in leftovers if not isinstance(each.address, Address)]

    def _with_leftovers(self, renews_samples: bool) -> File | None:
        file = self._merged(renews_samples)
        if file and self._shows_former_identity(file):
            raise CannotCarryError(UNTRUE)
        return file

    def _merged(self, renews_samples: bool) -> File | None:
        renewed = {accounts.FILE, *self._edits.parts}
        renewed |= {accounts.SAMPLES, accounts.OPTIONS} if renews_samples else set()
        untrue = [each.address for each in self._untrue if isinstance(each.address, Address)]
        changed = self._judge.changed
        untrue += [at for at, parts in self._document.dependent_structure if overlap(parts, changed)]
        file = self._merge(self._tree, self._document, untrue, renewed)
        # Fields can depend on each other in ways that only reading shows. Then more of them are renewed.
        for is_last in (False, True):
            if not (wrong := self._wrong_parts(file)):
                return file
            renewed = set(self._account.needs("")) - {accounts.INDEX} if is_last else wrong
            file = self._merge(file.tree, DocumentSurvey(Claims(self._account, file.tree, ())), (), renewed)
        return None if self._wrong_parts(file) else file

    def _merge(
        self, old: Root, survey: DocumentSurvey, untrue: Collection[Address], renewed: set[str]
    ) -> File:
        merge, fresh = Merge(survey, untrue, self._edits.parts), self._fresh
        tree = merge.tree(old, fresh.tree, renewed)
        assert old.source_type
        # The fields that are no members fill companion files.
        members = {member.name for member in old.source_type.members}
        for name in (name for name in field_names(old) if name not in members):
            setattr(tree, name, self._graft.field(self._tree, fresh.tree, name, ""))
        writer = merge.build(tree, self._format.encoding)
        if self._format.companion_fields:
            whole = copy.copy(tree)
            whole.source = None
            writer.files |= self._format.build(whole).files
        return self._read_back(writer)

    def _shows_former_identity(self, file: File) -> bool:
        """Say whether an identifier that has been edited away lingers, be it only in structure."""
        texts = {text for value in self._edits.former_identifiers for text in spellings(value)}
        encoded = (text.encode(code, "replace") for text in texts for code in ("utf-8", "latin-1"))
        needles = {needle for needle in encoded if len(needle) >= _MIN_SEARCHED_LENGTH}
        if not needles:
            return False
        merged, fresh = (each.writer.getvalue().lower() for each in (file, self._fresh))
        return any(merged.count(needle) > fresh.count(needle) for needle in needles)

    def _lacking(self, file: File) -> list[Leftover]:
        lacking = super()._lacking(file)
        gone = all_values(self._tree.source) - all_values(file.tree.source)
        for leftover in self._untrue:
            gone.subtract(self._keys(leftover))
        waiting = [each for each in self._true if isinstance(each.address, Address)]
        # Equal values lie in many places, so those leftovers come first of which all values are gone.
        for holds in (all, any):
            kept = []
            for leftover in waiting:
                if holds(gone[key] > 0 for key in self._keys(leftover)):
                    lacking.append(leftover)
                    gone.subtract(self._keys(leftover))
                else:
                    kept.append(leftover)
            waiting = kept
        return lacking

    def _keys(self, leftover: Leftover) -> list[tuple[str, object]]:
        host = self._hosts.get(leftover)
        return [host] if host else [(without_item_numbers(each.path), each.value) for each in leftover.values]
