"""This codec reads and writes the signal files that a WFDB header names.

The signals of one file are interleaved frame by frame.
"""

from __future__ import annotations

import itertools
import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgc.model.samples import Samples, reduced
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track, alike, extended, smallest_frame, with_rows, without_float_noise
from ecgc.wire.tracks.codings import BY_BITS
from ecgc.wire.tracks.flac import MAX_CHANNELS
from ecgc.wire.tracks.packing import packed
from ecgc.wire.tracks.unpacking import UnpackOptions, is_short, unpacked


class Encoded(NamedTuple):
    tracks: list[Track]
    num_frames: int | None
    frame_rate_hz: float


def decode(
    tracks: Sequence[Track], *, num_frames: int | None = None, frame_rate_hz: float, warn: Warn
) -> list[Track]:
    """The lowest count of a coding is a missing sample. Without `num_frames`, the files' sizes tell.

    Args:
        num_frames: How many frames there are, if the header says so.
        frame_rate_hz: How many frames make a second.
    """
    files = [track.file for track in tracks if track.file and track.coding != "none"]
    size = num_frames and num_frames * sum(track.per_frame for track in tracks)
    options = UnpackOptions(warn, lowest_is_missing=True, at_once=bool(size) and is_short(files, size))
    found = unpacked(tracks, None, num_frames or None, options)
    return [track.replace(rate_hz=without_float_noise(track.per_frame * frame_rate_hz)) for track in found]


def encode(tracks: Sequence[Track], *, name: str, extension: str, flac: bool = False) -> Encoded:
    """The first file has this name and extension. Tracks that cannot share it go in .d2, .d3 and so on.

    Args:
        name: The stem of the files.
        extension: The extension of the first file.
        flac: Whether the samples are compressed with FLAC.
    """
    per_frame = smallest_frame(tracks)
    num_frames = -(-tracks[0].length // per_frame[0])
    framed = [
        track.replace(per_frame=count, coding=f"flac_{track.bits}" if flac else BY_BITS[track.bits])
        for track, count in zip(tracks, per_frame, strict=True)
    ]
    whole = [
        track for members, samples in alike(framed) for track in _completed(members, samples, num_frames)
    ]
    shares = [
        list(run)
        for _, run in itertools.groupby(whole, lambda t: (t.coding, flac and (t.per_frame, t.samples.dtype)))
    ]
    if flac:
        shares = [run[at : at + MAX_CHANNELS] for run in shares for at in range(0, len(run), MAX_CHANNELS)]
    stored = []
    for number, members in enumerate(shares, 1):
        file = packed(members, num_frames, file_stem(name) + (f".d{number}" if number > 1 else extension))
        stored += [track.replace(file=file) for track in members]
    return Encoded(stored, num_frames, (tracks[0].rate_hz or 0) / per_frame[0])


def _completed(tracks: list[Track], samples: Samples, num_frames: int) -> list[Track]:
    """Fill up the last frame, and work out what a header says of the samples."""
    samples = extended(samples, num_frames * tracks[0].per_frame, [tracks[0].missing or 0] * len(tracks))
    sums = np.zeros(len(tracks), np.int16)
    for block in samples.blocks("summing"):
        sums += reduced(np.add, block, np.int16)
    firsts = samples.read(0, 1)[:, 0].tolist()
    return [
        track.replace(first=first, checksum=checksum)
        for track, first, checksum in zip(with_rows(tracks, samples), firsts, sums.tolist(), strict=True)
    ]


def file_stem(name: str) -> str:
    """Return a name of letters, digits, - and _ alone. Names that differ give stems that do."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return plain if plain == name else f"{plain}_{zlib.crc32(name.encode(errors='replace')):08x}"
