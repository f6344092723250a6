"""This codec takes a record's filter text from the EDF prefiltering fields of its ECG signals.

On writing, every ECG signal gets that text.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track, naming

_BEFORE_A_LABEL = re.compile(r"(?<![\w.])(?=(?:[HL]PF?|N(?:otch)?)[:= ]*[.0-9])", re.IGNORECASE)


class Decoded(NamedTuple):
    tracks: list[Track]
    filters: str | None


def decode(tracks: Sequence[Track], *, warn: Warn = lambda reason: None) -> Decoded:
    """One lead's filter is not the record's, so only what all ECG signals state alike is kept."""
    signals = [track for track in tracks if _is_ecg(track)]
    # A heart rate or a status may be named after the ECG too.
    voltages = [track for track in signals if naming.microvolts_per(track.unit)]
    texts = list(dict.fromkeys(track.filters for track in voltages or signals))
    if not texts[1:]:
        return Decoded(list(tracks), next(iter(texts), None))
    first, *others = ([part.strip(" ,;") for part in _BEFORE_A_LABEL.split(text or "")[1:]] for text in texts)
    if any(set(other) != set(first) for other in others):
        warn("the ECG signals differ in their filters, so only those that all have are kept")
    return Decoded(
        list(tracks), " ".join(part for part in first if all(part in other for other in others)) or None
    )


def encode(tracks: Sequence[Track], *, filters: str | None) -> list[Track]:
    """Return the tracks with their filter text.

    Args:
        filters: The text that every ECG signal gets.
    """
    return [track.replace(filters=filters) if _is_ecg(track) else track for track in tracks]


def _is_ecg(track: Track) -> bool:
    return naming.kind_of(track.name) in ("ecg", "lead") or naming.kind_of(track.sensor) == "ecg"
