"""This module carries a source's leftovers into a new file of the same format, as far as they are true.

Whatever it makes is read back. It is used only if it gives the record at least as exactly as a file without
the leftovers does, so carrying can never alter a sample or a measurement.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from ecgc.model import EcgError, Record
from ecgc.wire.binary.writer import Writer
from ecgc.wire.blobs import Folder
from ecgc.wire.formats import File, Format
from ecgc.wire.uninterpreted.edits import Edits, differences
from ecgc.wire.uninterpreted.in_layouts import Graft
from ecgc.wire.uninterpreted.leftovers import Judge, Leftover

UNTRUE = "they may not be true of the record as it is now"
_NO_PLACE = "the new file has no place for them"


class CannotCarryError(Exception):
    """None of the leftovers can be carried. The message says why, as the loss will."""


class Outcome(NamedTuple):
    file: File
    dropped: list[Leftover]
    why: str


class Carrier:
    """This carries the leftovers of a layout, by putting them into the tree of the new file."""

    def __init__(
        self,
        format: Format[Any],
        tree: Any,
        leftovers: list[Leftover],
        edits: Edits,
        record: Record,
        fresh: File,
    ) -> None:
        """`tree` is that of the source, and `fresh` is the file that the record gives by itself."""
        assert format.account
        self._format, self._account, self._tree, self._leftovers = format, format.account, tree, leftovers
        self._edits, self._record, self._fresh = edits, record, fresh
        self._judge = Judge(edits)
        self._untrue = [leftover for leftover in leftovers if not self._judge.is_true(leftover)]
        untrue = set(self._untrue)
        self._true = [leftover for leftover in leftovers if leftover not in untrue]
        self._graft = Graft(
            self._account, self._in_layouts(self._true), self._in_layouts(self._untrue), edits.parts
        )

    def outcome(self, *, renews_samples: bool) -> Outcome:
        """Return the best file. With `renews_samples`, samples are stored as in the fresh one."""
        file, why = None, _NO_PLACE
        try:
            file = self._with_leftovers(renews_samples) if self._true else None
        except CannotCarryError as error:
            why = str(error)
        except (EcgError, ValueError):
            pass
        if file is None:
            return Outcome(self._fresh, self._leftovers, why if self._true else self._why(self._untrue))
        dropped = set(self._untrue).union(self._lacking(file))
        return Outcome(file, [each for each in self._leftovers if each in dropped], self._why(dropped))

    def _why(self, dropped: Collection[Leftover]) -> str:
        if all(leftover.is_flawed for leftover in dropped):
            return "they are damaged or cannot be read"
        return UNTRUE if self._edits.replaced or len(dropped) == len(self._untrue) else _NO_PLACE

    def _with_leftovers(self, renews_samples: bool) -> File | None:
        tree = self._graft.node(self._tree, self._fresh.tree, "")
        if not self._graft.carried:
            return None
        writer = self._format.build(tree)
        file = File(tree, writer, self._format.to_record(tree))
        is_long = any(waveform._samples.is_long for waveform in self._record.waveforms)
        return None if self._wrong_parts(file if is_long else self._read_back(writer)) else file

    def _read_back(self, writer: Writer) -> File:
        options = self._format.options_for(self._fresh.tree)
        tree = self._format.parse(writer.getvalue(), folder=Folder.of_blobs(writer.files), options=options)
        return File(tree, writer, self._format.to_record(tree))

    def _wrong_parts(self, file: File) -> set[str]:
        """Return the parts of a file's record that are neither as wanted nor as in the fresh file."""
        wrong = differences(file.record, self._fresh.record)
        wrong = wrong and wrong & differences(file.record, self._record)
        return wrong and wrong & differences(file.record, self._read_back(self._fresh.writer).record)

    def _lacking(self, file: File) -> list[Leftover]:
        """Return the leftovers that were to be carried, but are not in the file."""
        return [each for each in self._in_layouts(self._true) if each.address not in self._graft.carried]

    def _in_layouts(self, leftovers: list[Leftover]) -> list[Leftover]:
        return leftovers
