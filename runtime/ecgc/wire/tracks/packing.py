"""This module interleaves the samples of tracks, frame by frame, into one stream of bytes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ecgc.model.progress import steps
from ecgc.model.samples import BLOCK_SAMPLES, LONG_SAMPLES, Samples
from ecgc.wire.blobs import Blob, Chunk, made
from ecgc.wire.tracks import Track, alike, flac
from ecgc.wire.tracks.codings import coding_of


def is_long(tracks: Sequence[Track]) -> bool:
    return sum(track.length for track in tracks) > LONG_SAMPLES


def packed(tracks: Sequence[Track], num_frames: int, name: str = "") -> Blob:
    """Each track has samples for just so many frames, and they fit its coding."""

    def chunks() -> Iterator[Chunk]:
        if tracks[0].coding.startswith("flac"):
            return flac.encoded(next(alike(tracks))[1], tracks[0].bits)
        if num_frames == 1 and coding_of(tracks[0].coding).values == 1:
            return _in_turn(tracks)
        return _interleaved(tracks, num_frames)

    return made(chunks, name, origin=list(tracks), is_long=is_long(tracks))


def _in_turn(tracks: Sequence[Track]) -> Iterator[Chunk]:
    for track in tracks:
        for block in track.samples.blocks("writing"):
            yield coding_of(track.coding).encoded(block, track.big_endian).data


def _interleaved(tracks: Sequence[Track], num_frames: int) -> Iterator[Chunk]:
    runs = [(members[0], samples) for members, samples in alike(tracks)]
    width = sum(track.per_frame for track in tracks)
    # Six frames are whole groups of any coding.
    for first, last in steps("writing", num_frames, 6 * max(BLOCK_SAMPLES // (6 * width), 1)):
        blocks = [(track, _frames(samples, track.per_frame, first, last)) for track, samples in runs]
        if len({track.coding for track, _ in runs}) == 1:
            parts = [block.reshape(last - first, -1) for _, block in blocks]
            values = np.concatenate(parts, 1) if parts[1:] else parts[0]
            yield coding_of(tracks[0].coding).encoded(values, tracks[0].big_endian).data
        else:
            octets = [
                coding_of(t.coding).encoded(block, t.big_endian).reshape(last - first, -1)
                for t, block in blocks
            ]
            yield np.concatenate(octets, 1).reshape(-1).data


def _frames(
    samples: Samples, per_frame: int, first: int, last: int
) -> np.ndarray[tuple[int, ...], np.dtype[np.integer]]:
    """Frames x tracks x the samples of each."""
    block = samples.read(first * per_frame, last * per_frame)
    return block.reshape(len(block), last - first, per_frame).transpose(1, 0, 2)
