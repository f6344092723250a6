"""This codec converts the onsets and durations of EDF+ annotations from seconds to sample positions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ecgc.wire.codecs._arguments import check_within
from ecgc.wire.containers.edf.edf_annotations import Note


class Decoded(NamedTuple):
    positions: list[int]
    stops: list[int | None]
    texts: list[str | None]


def decode(notes: Sequence[Note], *, rate_hz: float) -> Decoded:
    """Return the position, stop and text of each note.

    Args:
        rate_hz: The sampling rate in which the positions count.
    """
    for note in notes:
        check_within(-1e12, 1e12, onset_s=note.onset_s, duration_s=note.duration_s or 0)
    check_within(0, 1e12, rate_hz=rate_hz)
    return Decoded(
        [round(note.onset_s * rate_hz) for note in notes],
        [None if n.duration_s is None else round((n.onset_s + n.duration_s) * rate_hz) for n in notes],
        [note.text for note in notes],
    )


def encode(
    positions: Sequence[int], *, stops: Sequence[int | None], texts: Sequence[str | None], rate_hz: float
) -> list[Note]:
    """A mark without any text cannot be a note.

    Args:
        stops: The sample after the last, for each mark that has a length.
        texts: The text of each mark.
    """
    return [
        Note(at / rate_hz, None if stop is None else (stop - at) / rate_hz, text)
        for at, stop, text in zip(positions, stops, texts, strict=True)
        if text
    ]
