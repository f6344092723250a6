"""This codec reads and writes the data records of EDF and BDF.

All data records have one duration, and each holds a block of every signal in turn.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ecgc.model import ReadError
from ecgc.wire.blobs import Blob
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track
from ecgc.wire.tracks.codings import BY_BITS
from ecgc.wire.tracks.packing import packed
from ecgc.wire.tracks.unpacking import UnpackOptions, unpacked


class Encoded(NamedTuple):
    data: Blob
    tracks: list[Track]
    num_records: int | None


def decode(
    data: Blob,
    *,
    tracks: Sequence[Track],
    num_records: int | None,
    record_s: float,
    bits: int,
    text_labels: Sequence[str],
    warn: Warn,
) -> list[Track]:
    """A track with one of `text_labels` has bytes for samples. Without `num_records`, the size tells.

    Args:
        tracks: The signals as the header describes them.
        num_records: How many data records there are, if the header says so.
        record_s: The duration of a data record.
        bits: How many bits a sample has, which is 16 for EDF and 24 for BDF.
        text_labels: The labels of the signals that hold text, such as `EDF Annotations`.
    """
    if bits not in BY_BITS:
        raise ReadError(f"cannot have samples of {bits} bits")
    has_signals = any(track.name not in text_labels for track in tracks)
    if has_signals and not (math.isfinite(record_s) and 1e-9 < record_s < 1e9):
        raise ReadError(f"expected records that last longer than 0 s, found {record_s:g} s")
    duration_s = Fraction(repr(float(record_s))) if has_signals else 1
    rates = {count: float(count / duration_s) for count in {track.per_frame for track in tracks}}
    described = [
        track.replace(coding="u1", per_frame=track.per_frame * bits // 8)
        if track.name in text_labels
        else track.replace(coding=BY_BITS[bits], rate_hz=rates[track.per_frame])
        for track in tracks
    ]
    found = unpacked(described, data, num_records, UnpackOptions(warn))
    record_size = sum(track.per_frame for track in tracks) * bits // 8
    if data.origin is None and record_size:
        there = data.size // record_size
        if (
            more := data.size - min(there, there if num_records is None else num_records) * record_size
        ) and there >= (num_records or 0):
            warn(f"ends in {more} bytes that belong to no record")
    return found


def encode(tracks: Sequence[Track], *, bits: int, text_labels: Sequence[str]) -> Encoded:
    """The tracks have been cut into records, and their counts fit."""
    num_records = tracks[0].length // tracks[0].per_frame
    coded = [track.replace(coding="u1" if track.name in text_labels else BY_BITS[bits]) for track in tracks]
    listed = [t.replace(per_frame=t.per_frame * 8 // bits) if t.name in text_labels else t for t in tracks]
    return Encoded(packed(coded, num_records), listed, num_records)
