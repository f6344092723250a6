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
    """One channel. A spec binds what its file says; codecs add the rest."""

    name: str | None = None
    sensor: str | None = None
    filters: str | None = None
    kind: str | None = None
    """What the file calls the stretch that it belongs to. `median` is the median beat."""
    unit: str | None = None
    gain: float | None = None
    baseline: float = 0
    """The value is (count - baseline) x gain."""
    rate_hz: float | None = None
    coding: str = "s2"
    big_endian: bool = False
    bits: int = 16
    per_frame: int = 1
    num_frames: int | None = None
    """If it has fewer than the others, and drops out of the later frames."""
    skew: int = 0
    """How many frames late its samples are stored."""
    file: Blob | None = None
    offset: int = 0
    first: int | None = None
    """Its first count, and what differences start from."""
    checksum: int | None = None
    """The low 16 bits of the sum of its counts."""
    missing: int | None = None
    samples: Samples = field(default=NOTHING, compare=False)
    is_ecg: bool | None = field(default=None, compare=False)
    start_s: float = field(default=0, compare=False)
    gaps: Sequence[tuple[int, int]] = field(default=(), compare=False)
    """The stretches that were filled in, where no track had a sample."""

    def replace(self, **changes: Any) -> Track:
        twin = object.__new__(Track)
        twin.__dict__ = self.__dict__ | changes
        return twin

    @property
    def length(self) -> int:
        return self.samples.length


@dataclass(kw_only=True, repr=False, eq=False)
class Segment:
    """A stretch of a recording, with tracks of its own."""

    tracks: list[Track] = field(default_factory=list)
    kind: str | None = None
    """Only segments of one kind are joined."""
    num_frames: int | None = None
    frame_rate_hz: float | None = None
    position: int | None = None
    """Its first sample, if it does not follow on."""
    data: Blob | None = None
    """The samples of the tracks that have no file."""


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
