"""This codec reads and writes the time-stamped annotation lists (TALs) of an EDF+ annotation signal.

A list is `+onset`, perhaps 0x15 and a duration, then texts that each end in 0x14, and a NUL. The first list
of a data record gives that record's start time and has an empty text.
"""

from __future__ import annotations

import bisect
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecgc.model import ReadError
from ecgc.model.limits import check_span
from ecgc.model.progress import steps
from ecgc.model.samples import Counts, Rows, Samples, joined
from ecgc.wire.codecs._arguments import check_within
from ecgc.wire.containers.edf.record_duration import Need, exact_size, record_size
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track, alike, extended, free_count, marked, smallest_frame, with_rows, zero_count

_LIST = re.compile(rb"([-+][0-9]+(?:\.[0-9]*)?)(?:\x15([0-9]+(?:\.[0-9]*)?))?\x14([^\0]*)")
_SCAN_BYTES = 1 << 23
_MAX_ONSET_S = 1e12
# Many programs refuse a file with gaps, which a few missing samples are not worth.
_MIN_GAP_S = 0.1


@dataclass(repr=False, eq=False)
class Note:
    onset_s: float
    """From the first sample."""
    duration_s: float | None
    text: str


class Decoded(NamedTuple):
    tracks: list[Track]
    notes: list[Note]
    lead_in_s: float


class Encoded(NamedTuple):
    tracks: list[Track]
    record_s: float
    interrupted: bool


def decode(
    tracks: Sequence[Track], *, text_labels: Sequence[str], record_s: float, interrupted: bool, warn: Warn
) -> Decoded:
    """Return the signals, with their gaps if `interrupted`. `lead_in_s` is the time of the first record.

    Args:
        text_labels: The labels of the signals that hold text, such as `EDF Annotations`.
        record_s: The duration of a data record.
        interrupted: Whether there may be gaps between data records, as in EDF+D.
    """
    signals = [track for track in tracks if track.name not in text_labels]
    texts = [track for track in tracks if track.name in text_labels and track.length]
    if not texts:
        if interrupted and any(track.length for track in signals):
            raise ReadError("has gaps, but no signal that says where its records lie")
        return Decoded(signals, [], 0)
    record_size = sum(track.per_frame * track.bits // 8 for track in tracks)
    if record_size < 1 or any(track.per_frame < 1 for track in texts):
        raise ReadError("has notes, but no room for them in a record")
    check_within(0, _MAX_ONSET_S, record_s=record_s if signals else 0)
    times, notes = _scanned(texts[0], record_size, every=interrupted)
    for track in texts[1:]:
        notes += _scanned(track, record_size, every=False)[1]
    last, lead_in_s = texts[0].length // texts[0].per_frame - 1, times.get(0, 0.0)
    if (
        signals
        and not interrupted
        and abs(times.get(last, math.nan) - lead_in_s - last * record_s) > record_s / 2
    ):
        warn("is marked as continuous, but its records' times have gaps, which are kept")
        times, interrupted = _scanned(texts[0], record_size, every=True)[0], True
    if signals and interrupted:
        signals = _with_gaps(signals, _stretches(times, last + 1, record_s, signals, warn), warn)
    notes = [Note(note.onset_s - lead_in_s, note.duration_s, note.text) for note in notes]
    whole_s = math.floor(lead_in_s)
    signals = [track.replace(start_s=whole_s) for track in signals] if whole_s else signals
    return Decoded(signals, sorted(notes, key=lambda note: note.onset_s), lead_in_s - whole_s)


def _scanned(track: Track, record_size: int, *, every: bool) -> tuple[dict[int, float], list[Note]]:
    """Parse the first record, the last, and those with a note; or every one."""
    times, notes, count = {}, [], track.length // track.per_frame
    for first, last in steps("scanning", count, max(_SCAN_BYTES // record_size, 1)):
        records = track.samples.read(first * track.per_frame, last * track.per_frame).reshape(
            last - first, -1
        )
        ends = records == 0x14
        # A record that only gives its time has two of these bytes, side by side.
        busy = (ends.sum(1) != 2 * (ends[:, 1:] & ends[:, :-1]).any(1)) | every
        busy[0] |= first == 0
        busy[-1] |= last == count
        for row in np.flatnonzero(busy).tolist():
            for number, (onset, duration, listed) in enumerate(_LIST.findall(records[row].tobytes())):
                if max(abs(float(onset)), float(duration or 0)) > _MAX_ONSET_S:
                    raise ReadError(f"record {first + row + 1} has an impossible time")
                if not number:
                    times[first + row] = float(onset)
                for text in filter(None, listed.split(b"\x14")):
                    notes.append(Note(float(onset), float(duration) if duration else None, _text(text)))
    return times, notes


def _text(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


class _Stretch(NamedTuple):
    first: int
    last: int
    start_s: float


def _stretches(
    times: dict[int, float], count: int, record_s: float, signals: list[Track], warn: Warn
) -> list[_Stretch]:
    """Find the runs of records that follow one another to within half a sample."""
    slack_s = 0.5 / (max(track.rate_hz or 0 for track in signals) or 1)
    starts, overlaps = [(0, 0.0)], 0
    for number in range(1, count):
        if number not in times:
            raise ReadError(f"record {number + 1} does not give its time")
        first, start_s = starts[-1]
        late_s = times[number] - times.get(0, 0.0) - start_s - (number - first) * record_s
        overlaps += late_s < -slack_s
        if late_s > slack_s:
            starts.append((number, times[number] - times.get(0, 0.0)))
    if overlaps:
        warn(f"{overlaps} records start before the one before them ends, and were taken to follow on")
    lasts = [first for first, _ in starts[1:]] + [count]
    return [_Stretch(first, last, start_s) for (first, start_s), last in zip(starts, lasts, strict=True)]


def _with_gaps(signals: list[Track], stretches: list[_Stretch], warn: Warn) -> list[Track]:
    if len(stretches) == 1:
        return signals
    fastest_hz = max(track.rate_hz or 0 for track in signals)
    off_s = max(abs(round(s.start_s * fastest_hz) / fastest_hz - s.start_s) for s in stretches)
    if off_s > 1e-6:
        warn(f"a record after a gap starts between two samples, and was moved by {1000 * off_s:.3g} ms")
    found = []
    for members, samples in alike(signals):
        track, missing = members[0], free_count(members)
        counts, parts, at = marked(samples, track.missing, missing), list[Samples](), 0
        for first, last, start_s in stretches:
            gap = max(round(start_s * (track.rate_hz or 0)) - at, 0)
            check_span(at := at + gap + (last - first) * track.per_frame)
            parts.append(Samples.constant([missing] * len(members), gap, counts.dtype))
            parts.append(counts.window(first * track.per_frame, last * track.per_frame))
        found += with_rows(members, joined(parts), missing=missing)
    return found


def encode(
    tracks: Sequence[Track],
    *,
    notes: Sequence[Note],
    lead_in_s: float,
    text_labels: Sequence[str],
    bits: int,
    characters: int,
    is_required: bool = False,
) -> Encoded:
    """Cut the tracks into records. Notes, gaps or a lead-in bring a track of text, of the first label.

    Args:
        notes: The annotations, with their times in seconds.
        lead_in_s: The time of the first data record, after the start that the header gives.
        bits: How many bits a sample has, which is 16 for EDF and 24 for BDF.
        characters: How many characters a number may have in the header.
        is_required: Whether the track of text is written even if nothing else needs it.
    """
    has_text = bool(is_required or notes or lead_in_s)
    shares, first = smallest_frame(tracks), tracks[0]
    gaps = _shared_gaps(tracks, shares)
    need = Need(
        first.length, first.rate_hz or 0, shares[0], sum(shares) / shares[0] * bits / 8, characters, True
    )
    size = exact_size(need, [edge for gap in gaps for edge in gap]) if gaps else None
    if size is None:
        gaps, size = [], record_size(need._replace(is_marked=has_text))
    edges = [0, *(edge // size for gap in gaps for edge in gap), -(-first.length // size)]
    kept = list(zip(edges[::2], edges[1::2], strict=True))
    framed = [t.replace(per_frame=share * size // shares[0]) for t, share in zip(tracks, shares, strict=True)]
    cut = []
    for members, samples in alike(framed):
        per_frame = members[0].per_frame
        whole = extended(samples, edges[-1] * per_frame, list(map(zero_count, members)))
        cut += with_rows(members, joined([whole.window(a * per_frame, b * per_frame) for a, b in kept]))
    record_s = need.duration_s(size)
    if has_text or gaps:
        numbers = [number for start, stop in kept for number in range(start, stop)]
        cut.append(_text_track(numbers, record_s, lead_in_s, notes, bits // 8).replace(name=text_labels[0]))
    return Encoded(cut, record_s, bool(gaps))


def _shared_gaps(tracks: Sequence[Track], shares: list[int]) -> list[tuple[int, int]]:
    """The first track's gaps that all have. One at either end is no gap between records."""
    least = _MIN_GAP_S * (tracks[0].rate_hz or 0)
    inner = [
        (start, stop)
        for start, stop in tracks[0].gaps
        if start and stop < tracks[0].length and stop - start >= least
    ]
    others = {(share, tuple(track.gaps)) for track, share in zip(tracks, shares, strict=True)}
    for share, gaps in others:
        scaled = {(start * shares[0], stop * shares[0]) for start, stop in gaps}
        inner = [(start, stop) for start, stop in inner if (start * share, stop * share) in scaled]
    return inner


def _seconds(value: float) -> bytes:
    return f"{value:+z.7f}".rstrip("0").removesuffix(".").encode()


def _lists(notes: Sequence[Note], lead_in_s: float) -> Iterator[bytes]:
    for note in notes:
        duration = b"" if note.duration_s is None else b"\x15" + _seconds(max(note.duration_s, 0))[1:]
        text = re.sub("[\0\x14\x15]", " ", note.text).encode(errors="replace")
        yield b"%s%s\x14%s\x14\0" % (_seconds(note.onset_s + lead_in_s), duration, text)


def _text_track(
    numbers: list[int], record_s: float, lead_in_s: float, notes: Sequence[Note], cell: int
) -> Track:
    """`numbers` has each record's place in time. A note goes in its own record, or the next with room."""
    notes = sorted(notes, key=lambda note: note.onset_s)
    lists = list(_lists(notes, lead_in_s))
    homes = [max(bisect.bisect_right(numbers, note.onset_s / record_s) - 1, 0) for note in notes]
    room = max([*map(len, lists), 2 * sum(map(len, lists)) // len(numbers)])
    while (placed := _placed(lists, homes, room, len(numbers))) is None:
        room *= 2
    stamp = len(b"%+.0f\x14\x14\0" % (numbers[-1] * record_s + 1))
    stamp += max(len(_seconds(seconds % 1)) - 2 for seconds in (record_s, lead_in_s))
    width = -(-(stamp + max(map(len, placed.values()), default=0)) // cell) * cell

    def fetch(rows: Rows, start: int, stop: int) -> Counts:
        records = (
            (_seconds(numbers[n] * record_s + lead_in_s) + b"\x14\x14\0" + placed.get(n, b"")).ljust(
                width, b"\0"
            )
            for n in range(start // width, -(-stop // width))
        )
        return np.frombuffer(b"".join(records), np.uint8)[None, start % width :][:, : stop - start]

    return Track(per_frame=width, bits=8, samples=Samples.fetched(fetch, 1, width * len(numbers), np.uint8))


def _placed(lists: list[bytes], homes: list[int], room: int, count: int) -> dict[int, bytes] | None:
    placed: dict[int, bytes] = {}
    at = 0
    for listed, home in zip(lists, homes, strict=True):
        at = max(at, home)
        at += len(placed.get(at, b"")) + len(listed) > room
        if at >= count:
            return None
        placed[at] = placed.get(at, b"") + listed
    return placed
