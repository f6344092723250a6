"""This codec takes a record's filter text from the EDF prefiltering field of its first ECG signal.

On writing, every ECG signal gets that text.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ecgc.wire.tracks import Track, naming


class Decoded(NamedTuple):
    tracks: list[Track]
    filters: str | None


def decode(tracks: Sequence[Track]) -> Decoded:
    return Decoded(list(tracks), next((track.filters for track in tracks if _is_ecg(track)), None))


def encode(tracks: Sequence[Track], *, filters: str | None) -> list[Track]:
    """Return the tracks with their filter text.

    Args:
        filters: The text that every ECG signal gets.
    """
    return [track.replace(filters=filters) if _is_ecg(track) else track for track in tracks]


def _is_ecg(track: Track) -> bool:
    return naming.kind_of(track.name) in ("ecg", "lead") or naming.kind_of(track.sensor) == "ecg"
