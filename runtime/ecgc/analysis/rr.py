"""This module takes RR intervals from a record's annotations or from detected beats."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc._extras import importing_for
from ecgc.analysis.intervals import (
    NORMAL,
    OTHER,
    SUPRAVENTRICULAR,
    VENTRICULAR,
    Codes,
    Intervals,
    interval_codes,
)
from ecgc.analysis.source import Signal, source_of
from ecgc.dsp.checks import LeadChoice, no_other_rate
from ecgc.model import EcgError, Record

if TYPE_CHECKING:
    from ecgc.analysis.beats import Beats

_CODES = {
    "normal_beat": NORMAL,
    "bundle_branch_block_beat": NORMAL,
    "ventricular_beat": VENTRICULAR,
    "supraventricular_beat": SUPRAVENTRICULAR,
}
_MIN_CONFIDENCE = 0.8
_SYMBOLS = {"N": NORMAL, "S": SUPRAVENTRICULAR, "V": VENTRICULAR, "/": OTHER, "F": OTHER, "Q": OTHER}


class _Series(NamedTuple):
    samples: NDArray[np.int64]
    codes: Codes
    labels: Sequence[str]
    rate_hz: float
    gaps: Sequence[tuple[int, int]] = ()
    doubtful: Sequence[tuple[int, int]] = ()
    reason: str | None = None


def rr_intervals(
    signal: Signal,
    lead: LeadChoice | None = None,
    *,
    detect: bool | None = None,
    rate_hz: float | None = None,
) -> Intervals:
    """Return the intervals between a record's annotated beats, or else between those that are detected.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        lead: The leads to detect in. Naming any asks for detection.
        detect: True ignores annotations, and False demands them.
        rate_hz: The sampling rate of an array, in hertz.

    Example:
        >>> ecgc.rr_intervals(ecgc.datasets.simulate())
        <Intervals: 9, 9 normal>
    """
    series = None
    if isinstance(signal, Record) and not detect and (lead is None or detect is False):
        no_other_rate(signal.rhythm, rate_hz)
        series = _annotated(signal)
        if len(series.samples) < 2 and signal.rhythm and detect is None:
            series = None
    elif detect is False:
        raise EcgError("only a Record has annotations")
    return _between(series) if series else _detected(signal, lead, rate_hz)


def _annotated(record: Record) -> _Series:
    names = ("sample", "label", "kind", "lead", "waveform")
    rows = zip(*map(record.annotations._column, names), strict=True)
    beats = [row for row in rows if not row[4] and (row[2] or "").endswith("_beat")]
    # Some files mark every beat in every lead, and others name the lead in which each beat is best seen.
    samples = np.sort(np.array([row[0] for row in beats], np.int64))
    leads = Counter(row[3] for row in beats)
    if len(leads) > 1 and (np.diff(samples) < 0.1 * record.rhythm.rate_hz).mean() > 0.25:
        beats = [row for row in beats if row[3] == leads.most_common(1)[0][0]]
    samples, firsts = np.unique(np.array([row[0] for row in beats], np.int64), return_index=True)
    beats = [beats[first] for first in firsts.tolist()]
    codes = np.array([_CODES.get(row[2], OTHER) for row in beats], np.int8)
    labels = [row[1] or row[2] for row in beats]
    return _Series(
        samples, codes, labels, record.rhythm.rate_hz, record.rhythm.gaps if len(beats) > 1 else ()
    )


def _detected(signal: Signal, lead: LeadChoice | None, rate_hz: float | None) -> Intervals:
    with importing_for("finding beats"):  # annotations alone should not import numba
        from ecgc.analysis.beat_classes import beat_probabilities, classes_of
        from ecgc.analysis.beats import beats_of, best_leads

    source = source_of(signal, lead, rate_hz)
    beats = beats_of(source)
    return classified_intervals(
        beats, classes_of(beat_probabilities(best_leads(source, beats, 3), beats.samples))
    )


def classified_intervals(beats: Beats, classes: NDArray[np.uint8]) -> Intervals:
    """Each beat has a number into `beat_classes.NAMES`."""
    symbols = np.where(beats.confidence < _MIN_CONFIDENCE, "Q", np.array(list(_SYMBOLS))[classes]).tolist()
    codes = np.array([_SYMBOLS[symbol] for symbol in symbols], np.int8)
    gaps = [(start, stop) for start, stop, why in beats.unusable if why in ("missing", "flat")]
    doubtful = [(start, stop) for start, stop, why in beats.unusable if why not in ("missing", "flat")]
    return _between(_Series(beats.samples, codes, symbols, beats.rate_hz, gaps, doubtful, beats.reason))


def touched(samples: NDArray[np.int64], stretches: Iterable[tuple[int, int]]) -> NDArray[np.bool_]:
    """Which intervals have a part in any of these stretches."""
    touched = np.zeros(max(len(samples) - 1, 0), bool)
    for stretch in stretches:
        first, last = np.searchsorted(samples, stretch)
        touched[max(first - 1, 0) : last] = True
    return touched


def _between(series: _Series) -> Intervals:
    samples, codes = series.samples, interval_codes(series.codes)
    codes[touched(samples, series.doubtful)] = OTHER
    kept = ~touched(samples, series.gaps)
    met = Counter(zip(series.labels, series.codes.tolist(), strict=True))
    too_few = "there are fewer than two beats" if len(samples) < 2 else "every interval spans a gap"
    return Intervals(
        ms=(np.diff(samples) * 1000 / series.rate_hz)[kept],
        codes=codes[kept],
        times_s=samples[1:][kept] / series.rate_hz,
        follows=np.append(False, kept[:-1])[: len(kept)][kept],
        labels={label: (code, count) for (label, code), count in met.most_common()},
        reason=series.reason or (None if kept.any() else too_few),
    )
