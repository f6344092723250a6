"""This codec stores gain and baseline as EDF's digital and physical minimum and maximum.

Each of the four must fit a header field of a few characters.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import WriteError
from ecgc.wire.codecs._arguments import check_as_many
from ecgc.wire.log import Warn
from ecgc.wire.tracks import Track, alike, naming, without_float_noise

_MAX_TRIES = 1 << 16


@dataclass(kw_only=True, repr=False, eq=False)
class Range:
    low_count: float = 0
    high_count: float = 0
    low_value: float = 0
    high_value: float = 0


class Encoded(NamedTuple):
    tracks: list[Track]
    ranges: list[Range]


def decode(tracks: Sequence[Track], *, ranges: Sequence[Range], warn: Warn) -> list[Track]:
    """A track whose points give no gain has counts alone.

    Args:
        ranges: The digital and physical minimum and maximum of each track.
    """
    check_as_many(tracks=tracks, ranges=ranges)
    found = []
    for number, (track, ends) in enumerate(zip(tracks, ranges, strict=True), 1):
        counts, values = ends.high_count - ends.low_count, ends.high_value - ends.low_value
        if counts and math.isfinite(gain := values / counts) and 1e-50 < abs(gain) < 1e50:
            baseline = (ends.low_count * ends.high_value - ends.high_count * ends.low_value) / values
            half = round(2 * baseline) / 2 if abs(baseline) < 1e15 else math.nan
            if math.isfinite(half):
                is_exact = abs(half - baseline) < 1e-14 * (abs(ends.low_count) + abs(ends.high_count))
                found.append(
                    track.replace(gain=without_float_noise(gain), baseline=half if is_exact else baseline)
                )
                continue
        if track.rate_hz:
            warn(f"signal {number} has equal or impossible limits, so it has counts but no values")
        found.append(track)
    return found


def encode(tracks: Sequence[Track], *, characters: int, bits: int) -> Encoded:
    """Choose counts that enclose the samples, and whose values need the least rounding.

    Args:
        characters: How many characters a number may have in the header.
        bits: How many bits a sample has, which is 16 for EDF and 24 for BDF.
    """
    most, fitted, ranges = 1 << bits - 1, list[Track](), list[Range]()
    for members, samples in alike(tracks):
        calibrated = any(track.gain for track in members)
        for track, (low, high, _) in zip(
            members, samples.extremes(None) if calibrated else [(0, 0, 0)] * len(members), strict=True
        ):
            low, high = min(low or 0, most - 2), max(high or 0, min(low or 0, most - 2) + 1)
            track = track if track.gain else track.replace(gain=1.0)
            units = [track.unit, "mV", "V"] if track.unit == "uV" else [track.unit]
            choices = []
            for unit in units:
                choices.append(_best_range(_in_unit(track, unit), low, high, most, characters))
                if not choices[-1][0]:  # nothing is better than exact
                    break
            error, chosen, ends = min(choices, key=lambda choice: choice[0])
            if not math.isfinite(error):
                raise WriteError(f"the values of {track.name} cannot be spelled in {characters} characters")
            fitted.append(chosen)
            ranges.append(ends)
    return Encoded(fitted, ranges)


def _in_unit(track: Track, unit: str | None) -> Track:
    size = 1 if unit == track.unit else naming.microvolts_per(unit) or 1
    return track.replace(unit=unit, gain=(track.gain or 1) / size)


def _best_range(track: Track, low: int, high: int, most: int, characters: int) -> tuple[float, Track, Range]:
    """The error is in counts."""
    low_count, low_value, low_error = _best_end(track, low, -most, characters)
    high_count, high_value, high_error = _best_end(track, high, most - 1, characters)
    ends = Range(low_count=low_count, high_count=high_count, low_value=low_value, high_value=high_value)
    return math.inf if low_value == high_value else max(low_error, high_error), track, ends


def _best_end(track: Track, inner: int, outer: int, characters: int) -> tuple[int, float, float]:
    """From `inner` to `outer`, take the outermost count whose value is exact, or else the most exact."""
    way = 1 if outer >= inner else -1
    round_counts = [n for bits in range(24, 0, -1) for n in (way << bits, (way << bits) - way)]
    least, most = sorted((inner, outer))
    usual = np.array([outer, *(n for n in round_counts if least <= n <= most)])
    for counts in (usual, inner + way * np.arange(min(abs(outer - inner), _MAX_TRIES), -1, -1)):
        values = (counts - track.baseline) * (track.gain or 1)
        spelled = _spelled(values, characters)
        errors = np.abs(spelled - values)
        errors[errors <= 4e-15 * np.abs(values)] = 0
        errors[np.abs(counts) >= 10 ** (characters - 1)] = math.inf
        best = int(errors.argmin())
        if not errors[best]:
            break
    return int(counts[best]), float(spelled[best]), float(errors[best]) / abs(track.gain or 1)


def _spelled(values: NDArray[Any], characters: int) -> NDArray[Any]:
    """The nearest numbers of so many characters; infinity where there is none."""
    digits = np.floor(np.log10(np.maximum(np.abs(values) + 0.5, 1))) + 1
    room = characters - (values < 0) - digits
    scale = 10.0 ** np.maximum(room - 1, 0)
    return np.where(room < 0, math.inf, np.rint(values * scale) / scale + 0.0)
