"""This codec stores samples with no header, for channels that all have the same rate and coding."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ecgc.model import ReadError
from ecgc.model.limits import check_leads
from ecgc.wire.binary.digits import format_number
from ecgc.wire.blobs import Blob
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track, naming
from ecgc.wire.tracks.codings import coding_of
from ecgc.wire.tracks.packing import packed
from ecgc.wire.tracks.unpacking import UnpackOptions, unpacked


class Encoded(NamedTuple):
    data: Blob
    written_unit: str


def decode(
    data: Blob,
    *,
    leads: Sequence[str],
    rate_hz: float,
    unit: str,
    coding: str,
    big_endian: bool = False,
    interleaved: bool = True,
    zero: int = 0,
    count: int | None = None,
    warn: Warn,
) -> list[Track]:
    """Return a track for each lead.

    Args:
        leads: The name of each lead.
        rate_hz: The sampling rate.
        unit: What a count is worth, like `2.5uV`.
        coding: How a sample is stored, such as `s2`, `u3` or `f4`.
        big_endian: Whether the highest byte of a sample comes first.
        interleaved: Whether the leads take turns. Otherwise one follows another.
        zero: The count for 0 V.
        count: How many samples each lead has. Without it, the size tells.
    """
    (gain, unit), stored = naming.given_step(unit), coding_of(coding)
    if not leads:
        raise ReadError("has no leads")
    length = count
    if count is None:
        values = (
            sum(track.length for track in data.origin)
            if isinstance(data.origin, list)
            else stored.count(data.size)
        )
        length = values // len(leads)
        if data.origin is None and (more := data.size - length * len(leads) * stored.size // stored.values):
            reason = f"ends in {more} bytes that are no whole sample of {len(leads)} leads"
            warn(reason if interleaved else f"{reason}, so the later leads may be shifted")
    shared = Track(
        rate_hz=rate_hz,
        gain=gain,
        unit=unit,
        baseline=zero,
        coding=coding,
        big_endian=big_endian,
        is_ecg=True,
    )
    tracks = [shared.replace(name=name) for name in leads]
    if interleaved or data.origin is not None:
        return unpacked(tracks, data, length, UnpackOptions(warn))
    size = (length or 0) * stored.size // stored.values
    return [
        unpacked([t.replace(offset=n * size)], data, length, UnpackOptions(warn))[0]
        for n, t in enumerate(tracks)
    ]


def encode(
    tracks: Sequence[Track], *, coding: str, big_endian: bool = False, interleaved: bool = True
) -> Encoded:
    """The tracks share a gain, and their counts fit the coding."""
    per_frame, first = 1 if interleaved else tracks[0].length, tracks[0]
    stored = [track.replace(coding=coding, big_endian=big_endian, per_frame=per_frame) for track in tracks]
    unit = "counts" if first.unit == naming.COUNTS else f"{format_number(first.gain or 1)}{first.unit}"
    return Encoded(packed(stored, first.length // per_frame), unit)


def names(leads: Sequence[str] | None, count: int | None) -> list[str]:
    """Return the names that were given, and `Unknown` for each further lead."""
    known = list(leads or ())
    check_leads(count or 1)
    return known + ["Unknown"] * ((count or 1) - len(known))
