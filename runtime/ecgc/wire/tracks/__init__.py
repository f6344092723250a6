"""This package models tracks: channels that each have their own rate, sample coding and calibration.

WFDB, EDF, MFER and CSV store their signals in this way.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ecgc.model.samples import Counts, Rows, Samples, joined, stacked
from ecgc.wire.blobs import Blob

NOTHING = Samples.of(np.zeros((1, 0), np.int16))


@dataclass(kw_only=True, repr=False, eq=False)
class Track:
    """One channel. A spec binds what its file says; codecs add the rest.

    Attributes:
        name: The name of the lead or signal.
        sensor: The type of its transducer.
        filters: The filters that were applied to it, as free text.
        kind: What the file calls the stretch that it belongs to. `median` is the median beat.
        unit: The unit of its values, such as `mV`.
        gain, baseline: The value is (count - baseline) x gain.
        rate_hz: Its sampling rate.
        coding: How a sample is stored, such as `s2`, `u3` or `f4`.
        big_endian: Whether the highest byte of a sample comes first.
        bits: The resolution of the converter, in bits.
        per_frame: How many samples it has in each frame.
        num_frames: Its number of frames, if it has fewer than the others and drops out of the later ones.
        skew: How many frames late its samples are stored.
        skew_s: How much later its samples were taken than those of the others, in seconds.
        file: The file that holds its samples, from a member of `type: file`.
        offset: How many bytes of that file come before the samples.
        first: Its first count, and what differences start from.
        checksum: The low 16 bits of the sum of its counts.
        missing: The count that stands for a missing sample.
        gaps: The stretches that were filled in, where no track had a sample.
    """

    name: str | None = None
    sensor: str | None = None
    filters: str | None = None
    kind: str | None = None
    unit: str | None = None
    gain: float | None = None
    baseline: float = 0
    rate_hz: float | None = None
    coding: str = "s2"
    big_endian: bool = False
    bits: int = 16
    per_frame: int = 1
    num_frames: int | None = None
    skew: int = 0
    skew_s: float = 0
    file: Blob | None = None
    offset: int = 0
    first: int | None = None
    checksum: int | None = None
    missing: int | None = None
    samples: Samples = field(default=NOTHING, compare=False)
    is_ecg: bool | None = field(default=None, compare=False)
    start_s: float = field(default=0, compare=False)
    gaps: Sequence[tuple[int, int]] = field(default=(), compare=False)

    def replace(self, **changes: Any) -> Track:
        twin = object.__new__(Track)
        twin.__dict__ = self.__dict__ | changes
        return twin

    @property
    def length(self) -> int:
        return self.samples.length


@dataclass(kw_only=True, repr=False, eq=False)
class Segment:
    """A stretch of a recording, with tracks of its own.

    Attributes:
        tracks: Its channels.
        kind: What the file calls it. Only segments of one kind are joined.
        num_frames, frame_rate_hz: How many frames it has, and how many of them make a second.
        position: Its first sample, if it does not follow on.
        data: The samples of the tracks that have no file.
    """

    tracks: list[Track] = field(default_factory=list)
    kind: str | None = None
    num_frames: int | None = None
    frame_rate_hz: float | None = None
    position: int | None = None
    data: Blob | None = None


@lru_cache(maxsize=1024)
def without_float_noise(value: float) -> float:
    """Take off the rounding error of a few operations, where that leaves a short decimal."""
    short = float(f"{value:.12g}")
    return short if math.isclose(short, value, rel_tol=6e-15) else value


def ratio(rate_hz: float, base_hz: float) -> Fraction | None:
    """Return one rate in terms of another, if a frame can hold whole numbers of both."""
    simple = Fraction(rate_hz / base_hz).limit_denominator(1000)
    return simple if simple and math.isclose(simple, rate_hz / base_hz, rel_tol=1e-12) else None


def smallest_frame(tracks: Sequence[Track]) -> list[int]:
    """How many samples each track has in the shortest time in which all have a whole number."""
    ratios = [ratio(track.rate_hz or 1, tracks[0].rate_hz or 1) or Fraction(1) for track in tracks]
    unit = math.lcm(*(share.denominator for share in ratios))
    return [int(share * unit) for share in ratios]


def alike(tracks: Sequence[Track]) -> Iterator[tuple[list[Track], Samples]]:
    """Yield the neighbours that can be treated as one, with their samples."""
    for _, run in itertools.groupby(
        tracks, lambda t: (t.length, t.per_frame, t.rate_hz, t.missing, t.samples.dtype)
    ):
        members = list(run)
        yield members, stacked([track.samples for track in members])


def with_rows(tracks: Sequence[Track], samples: Samples, **changes: Any) -> list[Track]:
    return [track.replace(samples=samples.rows([row]), **changes) for row, track in enumerate(tracks)]


def marked(samples: Samples, missing: int | None, new: int) -> Samples:
    """Give the missing samples another count, which is the lowest of its type."""
    dtype = np.result_type(samples.dtype, np.min_scalar_type(new))
    if missing in (None, new):
        return samples if dtype == samples.dtype else samples.converted(lambda block, _: block, dtype)

    def convert(block: Counts, rows: Rows) -> Counts:
        return np.where(block == missing, dtype.type(new), block)

    return samples.converted(convert, dtype)


def free_count(tracks: Sequence[Track]) -> int:
    """A count that can mean "missing" in all these tracks."""
    markers = {track.missing for track in tracks}
    if len(markers) == 1 and tracks[0].missing is not None:
        return tracks[0].missing
    lowest = -(1 << 31)
    fits = all(t.samples.dtype.itemsize < 4 or t.bits < 32 or (t.missing == lowest) for t in tracks)
    return lowest if fits and all(track.samples.dtype.itemsize < 8 for track in tracks) else -(1 << 63)


def extended(samples: Samples, length: int, fill: Sequence[int]) -> Samples:
    """Cut the rows to a length, or fill them up to it, each with its own count."""
    if length <= samples.length:
        return samples.window(0, length)
    return joined([samples, Samples.constant(fill, length - samples.length, samples.dtype)])


def zero_count(track: Track) -> int:
    """The count that is nearest to no voltage."""
    most = 1 << track.bits - 1
    return min(max(round(track.baseline), -most), most - 1)
