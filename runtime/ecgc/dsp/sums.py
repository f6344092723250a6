"""This module computes leads as weighted sums of others, exactly wherever they have a common gain."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ecgc.dsp.counts import above_baseline, computed
from ecgc.dsp.gaps import Floats
from ecgc.model import Channel, EcgError, Waveform

_MAX_DIVISOR = 64


class Term(NamedTuple):
    """So many new counts for each count of a row, taken so many samples earlier."""

    waveform: Waveform
    row: int
    factor: float = 1
    delay: int = 0


class Sum(NamedTuple):
    channel: Channel
    terms: Sequence[Term]
    offset: float = 0


def unchanged_lead(waveform: Waveform, row: int) -> Sum:
    return Sum(waveform.channels[row], [Term(waveform, row)])


def microvolts_per_count(channel: Channel) -> float:
    if channel.gain_uv is None:
        raise EcgError(f"lead {channel.lead} is not calibrated in volts")
    return channel.gain_uv


def weighted(lead: str, parts: Mapping[tuple[int, int], float], waveforms: Sequence[Waveform]) -> Sum:
    """`parts` has the weight of each row, by the numbers of its waveform and itself."""
    steps = {
        (n, row): weight * microvolts_per_count(waveforms[n].channels[row])
        for (n, row), weight in parts.items()
    }
    finest = min((abs(step) for step in steps.values() if step), default=1.0)
    ratios = [Fraction(step / finest).limit_denominator(_MAX_DIVISOR) for step in steps.values()]
    divisor = min(math.lcm(*(ratio.denominator for ratio in ratios)), _MAX_DIVISOR)
    if not all(
        math.isclose(ratio, step / finest) for ratio, step in zip(ratios, steps.values(), strict=True)
    ):
        divisor = _MAX_DIVISOR
    gain = finest / divisor
    terms = [Term(waveforms[n], row, step / gain) for (n, row), step in steps.items()]
    return Sum(Channel(lead, gain), terms)  # type: ignore[arg-type]  # Channel makes a Lead of it


def summed(like: Waveform, sums: Sequence[Sum]) -> Waveform:
    """A waveform of these leads. A sum is missing wherever one of its terms is."""
    terms, length = [term for total in sums for term in total.terms], like.num_samples

    def compute(start: int, stop: int) -> Floats:
        blocks: dict[tuple[int, int], Floats] = {}
        out = np.empty((len(sums), stop - start))
        for result, total in zip(out, sums, strict=True):
            result[:] = total.offset
            for waveform, row, factor, delay in total.terms:
                if (key := (id(waveform), delay)) not in blocks:
                    blocks[key] = _delayed(waveform, start - delay, stop - delay)
                result += factor * blocks[key][row]
        return out

    widest = max((np.iinfo(term.waveform._samples.dtype).max for term in terms), default=1)
    most = max((widest * sum(abs(t.factor) for t in s.terms) + abs(s.offset) for s in sums), default=1)
    return computed(
        like,
        compute,
        [total.channel for total in sums],
        length,
        growth=2 * most / np.iinfo(like._samples.dtype).max,
        has_missing=any(term.waveform.missing is not None or term.delay for term in terms),
    )


def _delayed(waveform: Waveform, start: int, stop: int) -> Floats:
    first, last = (min(max(at, 0), waveform.num_samples) for at in (start, stop))
    if (first, last) == (start, stop):
        return above_baseline(waveform, start, stop)
    block = np.full((len(waveform.channels), stop - start), np.nan)
    if first < last:
        block[:, first - start : last - start] = above_baseline(waveform, first, last)
    return block
