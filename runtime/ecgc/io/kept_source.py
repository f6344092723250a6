"""This module keeps as much of a file as its record needs to show and carry uninterpreted content.

Reading only sets it aside. What is kept never points into the file, which may change or go afterwards, and
of a large file it leaves out the samples.
"""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ecgc.io import registry
from ecgc.model import EcgError, Record, Uninterpreted, UninterpretedValue
from ecgc.wire import Blob, Folder, Format, Log, Reader
from ecgc.wire.binary.reader import Span, as_bytes
from ecgc.wire.uninterpreted import pruning
from ecgc.wire.uninterpreted.edits import Snapshot

if TYPE_CHECKING:
    from ecgc.wire.uninterpreted.leftovers import Leftover
    from ecgc.wire.uninterpreted.survey import Survey

# A layout's samples are not copied by reading, so copying a large file would slow that down.
_WHOLE_LAYOUT_BYTES = 1 << 20
_WHOLE_DOCUMENT_BYTES = 1 << 22
_HEAD_BYTES = 1 << 14
_MAX_VALUE_BYTES = 1 << 20


def own_copy(format: Format[Any], data: memoryview) -> memoryview:
    """Copy a document that will be kept whole before it is parsed, so that parsing need not copy it again."""
    is_kept = format.account and format.account.members and len(data) < _WHOLE_DOCUMENT_BYTES
    return memoryview(as_bytes(data)) if is_kept else data


def keep_source(record: Record, format: Format[Any], data: memoryview, tree: Any, folder: Folder) -> None:
    """Give a record that has just been read, and that nobody else has yet, its uninterpreted content."""
    if not (account := format.account):
        return
    size = _WHOLE_DOCUMENT_BYTES if account.members else _WHOLE_LAYOUT_BYTES
    is_whole = len(data) < size and not folder.names
    source = KeptSource(format, Snapshot(record, keep_samples=is_whole), format.options_for(tree), is_whole)
    if is_whole:
        source.pieces = [as_bytes(data)]
    elif not account.members:
        source.pieces, source.tree = [bytes(data[:_HEAD_BYTES])], pruning.without_samples(account, tree)
    else:
        source.keep_document(tree, data)
    vars(record)["uninterpreted"] = Uninterpreted(_origin=source)


class Summary:
    """This lists a file's leftovers, but has too little of the file to carry them."""

    def __init__(self, leftovers: Sequence[Leftover] = ()) -> None:
        self._leftovers: Sequence[Leftover] | None = [
            dataclasses.replace(each, address=None) for each in leftovers
        ]

    def leftovers(self) -> Sequence[Leftover]:
        return self._leftovers or ()

    def values(self) -> Sequence[UninterpretedValue]:
        return [value for leftover in self.leftovers() for value in leftover.values]

    def identifiers(self) -> Sequence[str]:
        return [text for leftover in self.leftovers() for text in leftover.identifiers]

    def for_pickling(self, record: Record) -> Summary:
        return self


class KeptSource(Summary):
    """This is a file, or what is left of it without its samples, with its record as it was read."""

    def __init__(
        self, format: Format[Any], snapshot: Snapshot, options: Mapping[str, object], is_whole: bool
    ) -> None:
        self._format: Format[Any] | str = format
        self.snapshot, self._options, self.is_whole = snapshot, options, is_whole
        self._leftovers = None
        self.pieces: list[bytes | int] = []
        """These make up the file, or the start of a large layout. A number stands for so many zeros."""
        self.tree: Any = None
        """This is the tree of a large layout, or the fields that a document has in companion files."""
        self._included: dict[str, bytes] = {}
        self.can_carry = True

    @property
    def format(self) -> Format[Any]:
        return registry.by_name(self._format) if isinstance(self._format, str) else self._format

    def keep_document(self, tree: Any, data: memoryview) -> None:
        account = self.format.account
        assert account
        assert account.members
        members = {member.name for member in account.members.members} | {"source", "source_type", "warnings"}
        self.tree = {
            name: pruning.without_samples(account, value, name)
            for name, value in vars(tree).items()
            if name not in members
        }
        self._included = {name: bytes(tree.source.folder.file(name)) for name in tree.source.included()}
        is_small = len(data) < _WHOLE_DOCUMENT_BYTES
        pieces = [data] if is_small else pruning.document_without_samples(account, tree, data)
        if sum(len(piece) for piece in pieces if not isinstance(piece, int)) <= pruning.MAX_KEPT_BYTES:
            self.pieces = [piece if isinstance(piece, int) else as_bytes(piece) for piece in pieces]
            return
        # Something else than samples is that large, such as a film. It is listed now, and let go.
        self._note(self._survey_of(tree, {}, b"", max_value_bytes=_MAX_VALUE_BYTES))
        self.can_carry = False

    @property
    def is_known_to_be_empty(self) -> bool:
        return self._leftovers is not None and not self._leftovers

    def leftovers(self) -> Sequence[Leftover]:
        if self._leftovers is None:
            self.survey()
        return super().leftovers()

    def survey(self) -> Survey:
        """Parse what was kept, and find its leftovers. Only their list is kept afterwards, not the tree."""
        format, spans = self.format, list[Span]()
        data = b"".join(bytes(piece) for piece in self.pieces)
        assert format.account
        if format.account.members:
            folder = Folder.holding({name: Blob(text) for name, text in self._included.items()})
            reader = Reader(data, Log(format.name), format.encoding, None, folder)
            reader.options = self._options
            tree = format.account.parse_members(reader)
            vars(tree).update(self._options, **self.tree or {}, warnings=self.snapshot.warnings)
        elif self.is_whole:
            tree = format.parse(data, spans=spans, options=self._options)
        else:
            tree = self.tree
            with contextlib.suppress(EcgError):  # the start of the file still shows where its fields lay
                format.parse(data, spans=spans, options=self._options)
        return self._note(self._survey_of(tree, {span.path: span for span in reversed(spans)}, data))

    def _survey_of(
        self, tree: Any, spans: Mapping[str, Span], data: bytes, max_value_bytes: int | None = None
    ) -> Survey:
        assert self.format.account
        return self.format.account.survey_class()(
            self.format,
            tree,
            self.snapshot,
            is_whole=self.is_whole,
            spans=spans,
            data=data,
            max_value_bytes=max_value_bytes,
        )

    def _note(self, survey: Survey) -> Survey:
        self._leftovers = Summary(survey.leftovers).leftovers()
        return survey

    def for_pickling(self, record: Record) -> Summary:
        """A record whose patient has been edited away must not bring the old one along in its pickle."""
        if self.snapshot.edits(record).change_identity:
            return Summary(
                [
                    dataclasses.replace(
                        each, identifiers=[], values=[v.replace(value=None) for v in each.values]
                    )
                    for each in self.leftovers()
                ]
            )
        # Another process may not know a format that was added to this one.
        is_known = registry.is_shipped(self.format) and registry.by_name(self.format.name) is self.format
        return self if is_known else Summary(self.leftovers())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_format": self.format.name}
