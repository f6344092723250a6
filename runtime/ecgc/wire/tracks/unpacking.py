"""This module extracts the samples of tracks that are interleaved, frame by frame, in a stream of bytes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.model.limits import check_leads
from ecgc.model.samples import LONG_SAMPLES, Counts, Rows, Samples, joined, picked, reduced
from ecgc.wire import observer
from ecgc.wire.blobs import Blob
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track, extended, flac, free_count, marked, with_rows
from ecgc.wire.tracks.codings import Coding, coding_of

_FLOAT_DIGITS = 9
_NO_FLOAT = -(1 << 31)


class UnpackOptions(NamedTuple):
    """How a format's streams are to be taken."""

    warn: Warn
    lowest_is_missing: bool = False
    keeps_part_frames: bool = False
    """Frames are so long that a part of one is worth having."""
    at_once: bool = False
    """Decode now, and so verify the checksums."""


def is_short(blobs: Sequence[Blob], num_samples: int | None) -> bool:
    """Say whether all the samples of these files are wanted, and few enough to decode at once."""
    size = sum(blob.size for blob in blobs) if num_samples is None else num_samples
    return size <= LONG_SAMPLES and not any(blob.sparing for blob in blobs)


def unpacked(
    tracks: Sequence[Track], data: Blob | None, num_frames: int | None, options: UnpackOptions
) -> list[Track]:
    """Give the tracks their samples, from their own files or else from `data`."""
    check_leads(len(tracks))
    streams: dict[int, list[int]] = {}
    for number, track in enumerate(tracks):
        if min(track.per_frame, track.skew, track.offset, track.num_frames or 0, num_frames or 0) < 0:
            raise ReadError(f"signal {number + 1} has a negative length, skew or offset")
        if track.coding != "none":
            streams.setdefault(id(track.file or data), []).append(number)
    found = list(tracks)
    for numbers in streams.values():
        members = [tracks[number] for number in numbers]
        for number, track in zip(
            numbers, _stream(members, members[0].file or data, num_frames, options), strict=True
        ):
            found[number] = track
    return found


def _stream(
    tracks: list[Track], data: Blob | None, num_frames: int | None, options: UnpackOptions
) -> list[Track]:
    if data is None:
        raise ReadError("has no samples")
    if isinstance(data.origin, list):
        found = [track.replace(samples=own.samples) for track, own in zip(tracks, data.origin, strict=True)]
    elif tracks[0].coding.startswith("flac"):
        found = _from_flac(tracks, data, num_frames)
    else:
        found = _from_frames(tracks, data, num_frames, options)
    for track in found:
        wanted = (num_frames if track.num_frames is None else track.num_frames) or 0
        if (lacking := wanted * track.per_frame - track.length) > 0:
            where = f"the file {data.name!r} " if data.name else ""
            there = f"{track.length} of a signal's {track.length + lacking} samples"
            options.warn(f"{where}holds {there}: {lacking} are missing")
            break
    return [_finished(track, options) for track in found]


def _from_flac(tracks: list[Track], data: Blob, num_frames: int | None) -> list[Track]:
    if len({(track.coding, track.per_frame) for track in tracks}) > 1:
        raise ReadError(f"the signals of the FLAC file {data.name!r} differ in rate or width")
    samples, first = flac.opened(data, len(tracks), coding_of(tracks[0].coding).bits), tracks[0].offset
    stop = samples.length if num_frames is None else first + num_frames * tracks[0].per_frame
    return with_rows(tracks, samples.window(first, stop))


def _from_frames(
    tracks: list[Track], data: Blob, num_frames: int | None, options: UnpackOptions
) -> list[Track]:
    """Tracks that drop out make the frames smaller, so the stream is taken a phase at a time."""
    ends = [num_frames if track.num_frames is None else track.num_frames for track in tracks]
    if len(set(ends)) == 1:
        return _Frames(tracks, data, tracks[0].offset, ends[0], options).tracks()
    parts: list[list[Samples]] = [[] for _ in tracks]
    offset, done = tracks[0].offset, 0
    for end in sorted(set(ends), key=lambda end: math.inf if end is None else end):
        going = [number for number, own in enumerate(ends) if own is None or (end is not None and own >= end)]
        phase = _Frames(
            [tracks[n] for n in going], data, offset, None if end is None else end - done, options
        )
        for number, track in zip(going, phase.tracks(), strict=True):
            parts[number].append(track.samples)
        offset, done = offset + ((end or 0) - done) * phase.width, end or 0
    return [track.replace(samples=joined(own)) for track, own in zip(tracks, parts, strict=True)]


class _Frames:
    """A frame is a row of cells: values where the coding packs several together, and otherwise bytes."""

    def __init__(
        self, tracks: list[Track], data: Blob, offset: int, count: int | None, options: UnpackOptions
    ) -> None:
        self.members, self.data, self.offset, self.options = tracks, data, offset, options
        codings = {name: coding_of(name) for name in {track.coding for track in tracks}}
        self.packed = next((coding for coding in codings.values() if coding.values > 1), None)
        if (self.packed and len(codings) > 1) or any(name.startswith("flac") for name in codings):
            raise ReadError("the signals of one file differ in their coding")
        self.codings = codings
        self.width = sum(track.per_frame * self.cell_size(track) for track in tracks)
        size = max(data.size - offset, 0)
        self.cells = self.packed.count(size) if self.packed else size
        whole = self.cells // self.width if self.width else 0
        self.count = whole if count is None else min(count, whole)
        self.rest = (
            self.cells - whole * self.width if options.keeps_part_frames and self.count != count else 0
        )

    def cell_size(self, track: Track) -> int:
        return 1 if self.packed else self.codings[track.coding].size

    def tracks(self) -> list[Track]:
        found, column = [], 0
        for _, run in itertools.groupby(self.members, lambda t: (t.coding, t.big_endian, t.per_frame)):
            members = list(run)
            size, per_frame = self.cell_size(members[0]), members[0].per_frame
            samples = self.samples(members, column)
            for row, track in enumerate(members):
                own = samples.rows((row,))
                if self.rest:
                    more = min(max(self.rest - column, 0) // size, per_frame)
                    own = own.window(0, self.count * per_frame + more)
                found.append(track.replace(samples=own))
                column += per_frame * size
        return found

    def frames(self, first: int, last: int) -> NDArray[Any]:
        start, stop, coding = first * self.width, last * self.width, self.packed
        if coding:
            group = start // coding.values
            raw = self.read(group * coding.size, -(-stop // coding.values) * coding.size)
            cells = coding.decoded(raw)[start - group * coding.values :][: stop - start]
        else:
            cells = self.read(start, stop)
        if len(cells) < stop - start:
            cells = np.pad(cells, (0, stop - start - len(cells)))
        return cells.reshape(last - first, self.width)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        return self.data.read(self.offset + start, self.offset + stop)

    def samples(self, run: list[Track], column: int) -> Samples:
        coding, per_frame = self.codings[run[0].coding], run[0].per_frame
        size, big_endian = per_frame * self.cell_size(run[0]), run[0].big_endian
        length = (self.count + bool(self.rest)) * per_frame
        if self.rest and self.width > 16 * (self.cells + (1 << 20)):
            raise ReadError(f"a frame takes {self.width} bytes, but {self.cells} are there")

        def fetch(rows: Rows, start: int, stop: int) -> Counts:
            first, last, low, high = start // per_frame, -(-stop // per_frame), min(rows), max(rows) + 1
            cells = self.frames(first, last)[:, column + low * size : column + high * size]
            values = (cells if self.packed else coding.decoded(cells, big_endian)).astype(
                coding.dtype, copy=False
            )
            block = _by_track(values.reshape(last - first, high - low, per_frame))
            return picked(
                block[:, start - first * per_frame : stop - first * per_frame], tuple(r - low for r in rows)
            )

        samples = Samples.fetched(fetch, len(run), length, coding.dtype)
        lies_plainly = (
            per_frame == 1
            and coding.is_plain
            and not (big_endian or self.rest)
            and self.data.view is not None
        )
        if length and (lies_plainly or self.options.at_once):
            samples = Samples.of(samples.read(0, length))
        is_verified = self.options.at_once or observer.current.get()
        if is_verified and length and any(t.checksum for t in run) and run[0].coding != "differences":
            _verify(run, samples, self.options.warn)
        return samples


def _by_track(blocks: NDArray[Any]) -> NDArray[Any]:
    """From frames x tracks x samples to tracks x samples. Each block is moved as one item, not by samples."""
    frames, tracks, per_frame = blocks.shape
    if per_frame == 1 or frames == 1:
        return blocks.transpose(1, 0, 2).reshape(tracks, -1)
    items = blocks.view(f"V{per_frame * blocks.itemsize}")[:, :, 0]
    return np.ascontiguousarray(items.T).view(blocks.dtype)


def _verify(tracks: list[Track], samples: Samples, warn: Warn) -> None:
    sums = np.zeros(len(tracks), np.int16)
    for block in samples.blocks() if samples.is_long else [samples.read(0, samples.length)]:
        sums += reduced(np.add, block, np.int16)
    for track, found in zip(tracks, sums.tolist(), strict=True):
        if track.checksum and (found - track.checksum) & 0xFFFF:
            warn(f"the samples of {track.name or 'a signal'} have the checksum {found}, not {track.checksum}")


def _finished(track: Track, options: UnpackOptions) -> Track:
    """The track is a copy of our own."""
    coding = coding_of(track.coding)
    if track.coding == "differences":
        track = track.replace(samples=_summed(track.samples, track.first or 0), bits=31)
    elif coding.dtype[0] == "f":
        track = _counted(track, coding)
    else:
        track.bits = coding.bits
        track.missing = coding.lowest if options.lowest_is_missing else _wrapped(track.missing, coding)
    if track.skew:
        missing = free_count([track])
        later = marked(track.samples, track.missing, missing).window(
            track.skew * track.per_frame, track.length
        )
        track = track.replace(samples=extended(later, track.length, [missing]), missing=missing)
    return track


def _wrapped(pattern: int | None, coding: Coding) -> int | None:
    """The count that has these bits."""
    if pattern is None:
        return None
    lowest = 0 if coding.dtype[0] == "u" else coding.lowest
    return (pattern - lowest) % (1 << coding.bits) + lowest


def _summed(differences: Samples, first: int) -> Samples:
    """A window needs the sum of all before it. The latest is kept, so that reading on costs nothing."""
    latest = [(0, first)]

    def fetch(rows: Rows, start: int, stop: int) -> Counts:
        at, level = latest[0] if latest[0][0] <= start else (0, first)
        level += sum(int(block.sum(dtype=np.int64)) for block in differences.window(at, start).blocks())
        counts = np.cumsum(differences.read(start, stop), 1, np.int64) + level
        latest[0] = stop, int(counts[0, -1])
        return counts.astype(np.int32)

    return Samples.fetched(fetch, 1, differences.length, np.int32)


def _counted(track: Track, coding: Coding) -> Track:
    """Turn floats into counts of a power of ten, to nine digits of the largest."""

    def present(block: NDArray[Any]) -> NDArray[np.bool_]:
        finite: NDArray[np.bool_] = np.isfinite(block)
        if track.missing is not None:
            finite &= block.view(f"u{coding.size}") != track.missing % (1 << coding.bits)
        return finite

    peak = max((float(np.abs(b[present(b)]).max(initial=0)) for b in track.samples.blocks()), default=0)
    step = 10.0 ** max(math.ceil(math.log10(peak)) - _FLOAT_DIGITS, -60) if peak else 1.0

    def convert(block: NDArray[Any], rows: Rows) -> Counts:
        known = present(block)
        return np.where(known, np.rint(np.where(known, block, 0).astype(np.float64) / step), _NO_FLOAT)

    return track.replace(
        samples=track.samples.converted(convert, np.int32),
        gain=(track.gain or 1) * step,
        unit=track.unit if track.gain else "1",
        baseline=track.baseline / step,
        missing=_NO_FLOAT,
        bits=32,
    )
