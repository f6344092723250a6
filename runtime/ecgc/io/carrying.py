"""This module carries a record's uninterpreted content into its new file, or reports it as a loss."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ecgc.io.kept_source import KeptSource, Summary
from ecgc.model import Loss, Record
from ecgc.wire import Format
from ecgc.wire.formats import File

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ecgc.wire.uninterpreted.leftovers import Leftover


def _leftovers(record: Record) -> Sequence[Leftover]:
    from ecgc.wire.uninterpreted.leftovers import Leftover

    if isinstance(origin := record.uninterpreted._origin, Summary):
        return origin.leftovers()
    return [Leftover(value.path, value.path, values=[value]) for value in record.uninterpreted]


def uninterpreted_loss(record: Record, why: str = "ecgc does not know what they mean") -> list[Loss]:
    """Return the loss of all of a record's uninterpreted content, if it has any."""
    if not record.uninterpreted:
        return []
    from ecgc.wire.uninterpreted.leftovers import loss_of

    return loss_of(_leftovers(record), len(record.uninterpreted), why)


def uncounted_loss(record: Record) -> list[Loss]:
    """Return the loss of a record's uninterpreted content without looking whether its file has any."""
    if isinstance(record.uninterpreted._origin, KeptSource):
        return [Loss("uninterpreted", "dropped, if the file has any: only a strict run counts it")]
    return uninterpreted_loss(record)


def carried(
    format: Format[Any], record: Record, fresh: File, *, has_options: bool
) -> tuple[File, list[Loss]]:
    """Return a record's new main file with all the content that it can take, and the loss of the rest."""
    source = record.uninterpreted._origin
    if not (isinstance(source, KeptSource) and source.can_carry and source.format is format):
        is_same = source is not None and record.format == format.name
        return fresh, uninterpreted_loss(record, *["too little of their file was kept"] * is_same)
    if source.is_known_to_be_empty or not (survey := source.survey()).leftovers:
        return fresh, []
    from ecgc.wire.uninterpreted.leftovers import loss_of

    carrier = survey.carrier(source.snapshot.edits(record), record, fresh)
    file, dropped, why = carrier.outcome(renews_samples=has_options or not source.is_whole)
    return file, loss_of(dropped, len(record.uninterpreted), why)
