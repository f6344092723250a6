"""This codec joins the segments of a recording, such as MFER frames or a multi-segment WFDB record.

Each segment has its own tracks. Tracks of one name, or of one position, are joined, and gaps stay gaps.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ecgc.model import Lead, ReadError
from ecgc.model.limits import check_span
from ecgc.model.samples import Counts, Rows, Samples, joined
from ecgc.wire.codecs.channel_groups import MEDIAN
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Segment, Track, free_count, marked, naming, without_float_noise
from ecgc.wire.tracks.codings import BY_BITS
from ecgc.wire.tracks.packing import packed
from ecgc.wire.tracks.unpacking import UnpackOptions, is_short, unpacked

# Where gains have no common step, counts get this much finer than the finest.
_FINER = 1 << 20


class _Piece(NamedTuple):
    start_s: float
    track: Track


def decode(
    segments: Sequence[Segment],
    *,
    frame_rate_hz: float | None = None,
    lowest_is_missing: bool = False,
    by_position: bool = False,
    warn: Warn,
) -> list[Track]:
    """Return the joined tracks.

    Args:
        frame_rate_hz: This gives the tracks' rates, and makes a segment last its frames even without tracks.
        lowest_is_missing: Whether the lowest count of a coding is a missing sample.
        by_position: Each track continues the one at its position in the first segment, whatever its name.
    """
    segments = _named_alike(segments, warn) if by_position else segments
    if not math.isfinite(frame_rate_hz or 0):
        raise ReadError(f"{frame_rate_hz} is no number of frames a second")
    files = [
        blob for s in segments for blob in (s.data, *(t.file for t in s.tracks if t.coding != "none")) if blob
    ]
    sizes = [(s.num_frames or 0) * sum(t.per_frame for t in s.tracks) for s in segments]
    at_once = all(s.num_frames is not None for s in segments) and is_short(files, sum(sizes))
    options = UnpackOptions(warn, lowest_is_missing, keeps_part_frames=frame_rate_hz is None, at_once=at_once)
    channels: dict[Hashable, list[_Piece]] = {}
    clocks: dict[str | None, float] = {}
    for number, segment in enumerate(segments, 1):
        if frame_rate_hz and not math.isclose(segment.frame_rate_hz or frame_rate_hz, frame_rate_hz):
            raise ReadError(
                f"segment {number} has {segment.frame_rate_hz:g} frames a second, not {frame_rate_hz:g}"
            )
        # Each median beat is a waveform of its own.
        kind = f"{MEDIAN} {number}" if segment.kind == MEDIAN and MEDIAN in clocks else segment.kind
        tracks = unpacked(segment.tracks, segment.data, segment.num_frames, options)
        if frame_rate_hz:
            tracks = [
                track.replace(rate_hz=without_float_noise(track.per_frame * frame_rate_hz))
                for track in tracks
            ]
        start_s = _start_s(segment, tracks, clocks.get(kind, 0), warn)
        seen = Counter[Hashable]()
        for track in tracks:
            key = (kind, track.name, track.rate_hz, bool(track.gain) and (_in_microvolts(track).unit,))
            seen[key] += 1
            channels.setdefault((key, seen[key]), []).append(_Piece(start_s, track.replace(kind=kind)))
        durations_s = [track.length / track.rate_hz for track in tracks if track.rate_hz]
        clocks[kind] = start_s + (
            (segment.num_frames or 0) / frame_rate_hz if frame_rate_hz else max(durations_s, default=0)
        )
    if len(segments) == len(clocks) and not frame_rate_hz:
        return [pieces[0].track.replace(start_s=pieces[0].start_s) for pieces in channels.values()]
    return [_joined(pieces, clocks[pieces[0].track.kind]) for pieces in channels.values()]


def _named_alike(segments: Sequence[Segment], warn: Warn) -> Sequence[Segment]:
    """Give all tracks the names of the first. Where their numbers differ, only names can match them."""
    namings = [[track.name for track in segment.tracks] for segment in segments if segment.tracks]
    if len(set(map(len, namings))) != 1 or all(names == namings[0] for names in namings):
        return segments
    firsts = [next(filter(None, names), None) for names in zip(*namings, strict=True)]
    changes = (pair for names in namings for pair in zip(firsts, names, strict=True))
    if change := next(((old, new) for old, new in changes if old and new and Lead(old) != Lead(new)), None):
        warn(f"the signal {change[0]} is called {change[1]} in a later segment, and keeps its first name")
    return [
        dataclasses.replace(
            s, tracks=[t.replace(name=name) for t, name in zip(s.tracks, firsts, strict=False)]
        )
        for s in segments
    ]


def _start_s(segment: Segment, tracks: list[Track], clock_s: float, warn: Warn) -> float:
    if segment.position is None or not (tracks and tracks[0].rate_hz):
        return clock_s
    if segment.position < round(clock_s * tracks[0].rate_hz):
        warn("a segment starts before the one before it ends, and was taken to follow on")
    return max(segment.position / tracks[0].rate_hz, clock_s)


def _in_microvolts(track: Track) -> Track:
    size = naming.microvolts_per(track.unit)
    return track.replace(gain=track.gain * size, unit="uV") if size and track.gain else track


def _joined(pieces: list[_Piece], duration_s: float) -> Track:
    rate_hz = pieces[0].track.rate_hz or 0
    filled = [piece for piece in pieces if piece.track.length] or pieces[:1]
    tracks = _on_one_scale([_in_microvolts(piece.track) for piece in filled])
    starts, length = [round(piece.start_s * rate_hz) for piece in filled], round(duration_s * rate_hz)
    check_span(length)
    ends = [start + track.length for start, track in zip(starts, tracks, strict=True)]
    if [0, *ends] == [*starts, length] and len({track.missing for track in tracks}) == 1:
        return tracks[0].replace(samples=joined([track.samples for track in tracks]))
    missing, parts, at = free_count(tracks), list[Samples](), 0
    for start, track in zip(starts, tracks, strict=True):
        counts = marked(track.samples, track.missing, missing)
        parts += [Samples.constant([missing], max(start - at, 0), counts.dtype), counts]
        at = max(start, at) + track.length
    parts.append(Samples.constant([missing], max(length - at, 0), parts[-1].dtype))
    return tracks[0].replace(samples=joined(parts), missing=missing)


def _on_one_scale(tracks: list[Track]) -> list[Track]:
    """A lead has one gain, so where segments differ it is a step that divides all of theirs."""
    if len({(track.gain, track.baseline) for track in tracks}) == 1:
        return tracks
    gains = {abs(track.gain or 1) for track in tracks}
    peak = max(abs(track.gain or 1) * ((1 << track.bits) + abs(track.baseline)) for track in tracks)
    step = _common_step(gains)
    if step is None or peak / step > 1 << 52 or not all(float(t.baseline).is_integer() for t in tracks):
        step = max(min(gains) / _FINER, peak / (1 << 52))
    dtype = np.dtype(np.int32 if peak / step < (1 << 31) - 1 else np.int64)
    return [_rescaled(track, step, dtype) for track in tracks]


def _common_step(gains: set[float]) -> float | None:
    simple = [Fraction(gain).limit_denominator(1 << 20) for gain in gains]
    if not all(math.isclose(near, gain, rel_tol=1e-14) for near, gain in zip(simple, gains, strict=True)):
        return None
    common = Fraction(math.gcd(*(f.numerator for f in simple)), math.lcm(*(f.denominator for f in simple)))
    return float(common) or None


def _rescaled(track: Track, step: float, dtype: np.dtype[Any]) -> Track:
    missing = int(np.iinfo(dtype).min)

    def convert(block: Counts, rows: Rows) -> Counts:
        counts = np.rint((block - float(track.baseline)) * ((track.gain or 1) / step)).astype(dtype)
        return counts if track.missing is None else np.where(block == track.missing, missing, counts)

    samples = track.samples.converted(convert, dtype)
    return track.replace(
        samples=samples, gain=track.gain and step, baseline=0, missing=missing, bits=8 * dtype.itemsize
    )


def encode(tracks: Sequence[Track]) -> list[Segment]:
    """Return a segment for each kind: one big-endian frame, in which each track comes whole."""
    segments = []
    by_kind = sorted(tracks, key=lambda track: (len(track.kind or ""), track.kind or ""))
    for kind, run in itertools.groupby(by_kind, lambda track: track.kind):
        members = [_as_one_block(track) for track in run]
        kind = MEDIAN if kind and kind.startswith(MEDIAN) else kind
        segments.append(Segment(tracks=members, kind=kind, num_frames=1, data=packed(members, 1)))
    return segments


def _as_one_block(track: Track) -> Track:
    """The count for a missing sample is given as its bits, and only where one is missing."""
    needed = track.missing is not None and track.samples.extremes(track.missing)[0].has_missing
    return track.replace(
        per_frame=track.length,
        coding=BY_BITS[track.bits],
        big_endian=True,
        missing=track.missing if needed else None,
        gain=None if track.unit == naming.COUNTS else track.gain,
    )
