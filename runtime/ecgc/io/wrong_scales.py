"""This module refuses a file whose signal would be read back at another scale or rate than was written.

Rounding, cutting and compression lose something, and are reported. A wrong scale is no such loss, since
nobody who reads the file could notice it. It comes from a spec whose reading and writing disagree.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ecgc.model import Loss, Record, Waveform, WriteError

_TOLERANCE = 0.02
"""A rate or a gain may be rounded by this share."""
_WINDOW_SAMPLES = 4096
_WINDOWS = 4


def refuse_wrong_scales(record: Record, copy: Record, lost: list[Loss], format: str) -> None:
    """Raise a WriteError if a waveform of the copy is the record's, but at another scale or rate."""
    pairs = [("rhythm", record.rhythm, copy.rhythm), ("median", record.median, copy.median)]
    if len(record.other_waveforms) == len(copy.other_waveforms):
        others = zip(record.other_waveforms, copy.other_waveforms, strict=True)
        pairs += [("other_waveforms", old, new) for old, new in others]
    changed = {loss.path for loss in lost}
    for name, old, new in pairs:
        if old and new and old.channels and new.channels and changed & {f"{name}.samples", f"{name}.rate_hz"}:
            for fault in _faults(old, new):
                advice = "the format's spec does not write what it reads"
                raise WriteError(f"{fault}; {advice}", format=format, path=name)


def _faults(old: Waveform, new: Waveform) -> Iterator[str]:
    length = min(old.num_samples, new.num_samples)
    before, after = _excerpt(old, length), _excerpt(new, length)
    for row, new_row in _same_leads(old, new):
        one, other = old.channels[row], new.channels[new_row]
        if one.gain_uv and other.gain is None:
            yield f"{one.lead} would come back without its gain"
        known = ~np.isnan(before[row] + after[new_row])
        written, read, step = before[row][known], after[new_row][known], abs(other.gain_uv or other.gain or 0)
        is_comparable = (
            one.gain and other.gain and ((one.gain_uv and other.gain_uv) or one.unit == other.unit)
        )
        if not (is_comparable and known.any()):
            continue
        worst = int(np.abs(read - written).argmax())
        has_other_rate = abs(new.rate_hz / old.rate_hz - 1) > _TOLERANCE
        has_other_scale = abs(read[worst] - written[worst]) > step + _TOLERANCE * np.abs(written).max()
        if not ((has_other_rate or has_other_scale) and _is_linear(written, read, step)):
            continue
        if has_other_rate:
            yield f"{old.rate_hz:g} Hz would come back as {new.rate_hz:g} Hz"
        if has_other_scale:
            unit = "uV" if one.gain_uv else one.unit
            yield f"{written[worst]:g} {unit} in {one.lead} would come back as {read[worst]:g} {unit}"


def _excerpt(waveform: Waveform, length: int) -> NDArray[np.float64]:
    """Return the values of a few windows, so that a long recording need not be read again."""
    starts = range(0, max(length, 1), max(length // _WINDOWS, _WINDOW_SAMPLES))
    windows = [waveform.window(start, min(start + _WINDOW_SAMPLES, length)) for start in starts]
    voltages = np.array([[channel.gain_uv is not None] for channel in waveform.channels])
    return np.hstack([np.where(voltages, each.microvolts(), each.physical()) for each in windows])


def _same_leads(old: Waveform, new: Waveform) -> list[tuple[int, int]]:
    """Pair the rows by their names, or by their order where the file has no names or has them all."""
    if old.leads == new.leads or (set(new.leads) == {"Unknown"} and len(old.leads) == len(new.leads)):
        return [(row, row) for row in range(len(new.leads))]
    if set(new.leads) == {"Unknown"} and all(channel.gain_uv for channel in old.channels):
        return [(0, 0)]
    named = [(row, lead) for row, lead in enumerate(new.leads) if old.leads.count(lead) == 1]
    return [(old.leads.index(lead), row) for row, lead in named if new.leads.count(lead) == 1]


def _is_linear(written: NDArray[np.float64], read: NDArray[np.float64], step: float) -> bool:
    """Say whether two leads are the same curve, but for a factor, an offset and rounding."""
    written, read = written - written.mean(), read - read.mean()
    if not (np.ptp(written) and np.ptp(read)):
        return not (np.ptp(written) or np.ptp(read))
    residue = read - written * (read @ written) / (written @ written)
    return bool(np.abs(residue).max() <= step + _TOLERANCE / 2 * np.ptp(read))
