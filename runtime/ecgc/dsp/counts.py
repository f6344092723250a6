"""This module converts between a waveform's integer counts and the floats that kernels work on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ecgc.dsp.gaps import Floats
from ecgc.model import Channel, EcgError, Record, Waveform
from ecgc.model.samples import LONG_SAMPLES, Counts, Rows, Samples, picked
from ecgc.model.scaling import scaled

Compute = Callable[[int, int], Floats]
"""Gives all rows from a start to a stop, in counts, with NaN where there is no sample."""

_OTHER_VOLTAGES = ("EEG", "EMG", "EOG", "RESP", "PLETH", "PPG", "ABP", "BP")
_BLOCK_SAMPLES = 1 << 20


def rhythm_of(signal: Record | Waveform) -> Waveform:
    if not isinstance(signal, Record | Waveform):
        raise EcgError(
            f"this needs a Record or a Waveform, not {type(signal).__name__}; see Waveform.from_array"
        )
    return signal.rhythm if isinstance(signal, Record) else signal


def ecg_rows(waveform: Waveform) -> list[int]:
    """Voltages that are not named as something else; failing that, all voltages or all channels."""
    volts = [n for n, channel in enumerate(waveform.channels) if channel.replace(gain=1).gain_uv]
    named = [n for n in volts if not waveform.channels[n].lead.upper().startswith(_OTHER_VOLTAGES)]
    return named or volts or list(range(len(waveform.channels)))


def above_baseline(waveform: Waveform, start: int, stop: int) -> Floats:
    """A new array of counts less their baselines, with NaN for the missing count."""
    counts = np.ascontiguousarray(waveform._samples.read(start, stop))
    return scaled(counts, [1.0] * len(counts), [c.baseline for c in waveform.channels], waveform.missing)


def _rounded(values: Floats, kinds: Sequence[str], has_missing: bool) -> Counts:
    """Round to the smallest of these integer types that holds the values.

    The lowest count of the type is kept free to stand for a missing sample.
    """
    np.rint(values, out=values)
    absent = np.isnan(values)
    values[absent] = 0
    peak = max(values.max(initial=0), -values.min(initial=0))
    kind = next((kind for kind in kinds if peak <= min(np.iinfo(kind).max, 2**53)), None)
    if kind is None or (not has_missing and absent.any()):
        raise EcgError("the result is too large to be stored as counts")
    counts = values.astype(kind)
    counts[absent] = np.iinfo(kind).min
    counts.flags.writeable = False
    return counts


def computed(
    source: Waveform,
    compute: Compute,
    channels: Sequence[Channel],
    length: int,
    *,
    margin: float = 0,
    growth: float = 64,
    **changes: Any,
) -> Waveform:
    """A waveform like the source with new counts above a baseline of 0. A long one is computed as it is read.

    `margin` is how many samples `compute` needs on either side; `growth` bounds new counts over the source's.
    """
    has_missing = changes.pop("has_missing", source.missing is not None)
    size = max(_BLOCK_SAMPLES // max(len(channels), 1), 2 * margin, 1)
    digital: Counts | Samples
    if len(channels) * length <= LONG_SAMPLES or size >= length:
        digital = _rounded(compute(0, length), ("i2", "i4", "i8"), has_missing)
    else:
        level = max((abs(channel.baseline) for channel in source.channels), default=0)
        most = (np.iinfo(source._samples.dtype).max + level) * growth
        digital = _in_blocks(
            compute, len(channels), length, int(size), "i4" if most < 2**31 else "i8", has_missing
        )
    return source.replace(
        digital=digital,
        channels=[channel.replace(baseline=0) for channel in channels],
        missing=int(np.iinfo(digital.dtype).min) if has_missing else None,
        **changes,
    )


def _in_blocks(compute: Compute, rows: int, length: int, size: int, kind: str, has_missing: bool) -> Samples:
    """Return samples that are computed a block at a time, when they are read.

    The blocks are fixed, so that a sample has one value however it is asked for.
    """

    @lru_cache(maxsize=2)
    def block(start: int) -> Counts:
        return _rounded(compute(start, min(start + size, length)), [kind], has_missing)

    def fetch(chosen: Rows, start: int, stop: int) -> Counts:
        firsts = range(start - start % size, stop, size)
        return np.concatenate(
            [picked(block(at)[:, max(start - at, 0) : stop - at], chosen) for at in firsts], 1
        )

    return Samples.fetched(fetch, rows, length, kind)
