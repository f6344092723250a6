"""This module labels every sample of a recording with its wave, beat class and rhythm."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecgc.analysis import beat_classes, rhythms
from ecgc.analysis.beats import Beats, beats_of, best_leads
from ecgc.analysis.delineation import waves_of, whole_waves
from ecgc.analysis.delineator.inputs import RATE_HZ
from ecgc.analysis.delineator.learned import MARGIN, WINDOW
from ecgc.analysis.detector.slopes import Singles
from ecgc.analysis.layers import Classes, Layer, Layers, Runs
from ecgc.analysis.source import Signal, Source, source_of
from ecgc.analysis.waves import OTHER, QRS, P, T, Waves
from ecgc.dsp.checks import LeadChoice

EXPERIMENTAL = {
    "beat": ("supraventricular", "paced", "fusion"),
    "rhythm": ("avb", "paced", "bbb", "ventricular"),
}
"""Classes with an F1 under 0.8 on patients that their model has not seen, or with too few such to tell."""

_MAX_LEADS = 3
_PACED_QRS = 4
# The beat layer counts a supraventricular beat as sinus.
_IN_LAYER = np.array([1, 1, 2, 3, 4, 5], np.uint8)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Labels(Layers):
    """The three layers of labels that `label` returns, with the waves and beats that they were made from.

    The layers `frame`, `beat` and `rhythm` have a class id for each sample, and `names` has the ids' names.

    Attributes:
        waves: The whole waves. The layers also show those that an end of the signal cuts.
        beat_classes: For each complex: sinus, supraventricular, ventricular, paced, fusion or unknown.
        reason: Why there are no beats, or why most of the recording is unusable.

    Example:
        >>> labels = ecgc.label(ecgc.datasets.simulate(), "II")
        >>> labels.names["frame"][labels.frame[labels.waves.qrs_peak[3]]]
        'QRS'
    """

    waves: Waves
    beat_classes: tuple[str, ...]
    reason: str | None = None

    experimental = EXPERIMENTAL


def label(signal: Signal, lead: LeadChoice | None = None, *, rate_hz: float | None = None) -> Labels:
    """Return the wave, beat class and rhythm of every sample of a recording of any length.

    Args:
        signal: A Record, a Waveform, or an array of one lead or of leads x samples. NaN is a missing sample.
        lead: A name or a row number, or several. Of several leads, the best three are used.
        rate_hz: The sampling rate of an array, in hertz.

    Example:
        >>> labels = ecgc.label(ecgc.datasets.simulate())
        >>> labels.rhythm.shape, set(labels.beat_classes)
        ((5000,), {'sinus'})
    """
    source = source_of(signal, lead, rate_hz)
    return labels_of(source, beats_of(source))


def waves_and_probabilities(source: Source, beats: Beats) -> tuple[Waves, Singles]:
    """Also return the chances of each complex's kind."""
    source = best_leads(source, beats, _MAX_LEADS)
    waves = waves_of(source, beats)
    # The classifier knows complexes by the detector's peaks.
    nearest = np.append(beats.samples, -1)[np.searchsorted(beats.samples, waves.qrs_on)]
    anchors = np.where((nearest >= waves.qrs_on) & (nearest <= waves.qrs_off), nearest, waves.qrs_peak)
    return waves, beat_classes.beat_probabilities(source, anchors)


def labels_of(source: Source, beats: Beats) -> Labels:
    waves, probabilities = waves_and_probabilities(source, beats)
    classes, length = beat_classes.classes_of(probabilities), source.length
    whole, kept = whole_waves(waves)
    classes[~kept] = beat_classes.UNKNOWN
    for start, stop, why in beats.unusable:
        if why == "noisy":
            classes[slice(*np.searchsorted(waves.qrs_peak, (start, stop)))] = beat_classes.UNKNOWN
    blank, complexes = (
        Runs.of(np.zeros(1, np.int64), np.array([OTHER]), length),
        np.column_stack((waves.qrs_on, waves.qrs_off + 1)),
    )
    frame = blank.painted_over(np.column_stack((waves.p_on, waves.p_off + 1)), P, length)
    frame = frame.painted_over(np.column_stack((waves.t_on, waves.t_off + 1)), T, length)
    runs: dict[Layer, Runs] = {
        "frame": frame.painted_over(
            complexes, np.where(classes == beat_classes.PACED, _PACED_QRS, QRS), length
        ),
        "beat": blank.painted_over(complexes, _IN_LAYER[classes], length),
        "rhythm": _rhythm(waves, probabilities, classes, beats),
    }
    return Labels(
        rate_hz=source.rate_hz,
        num_samples=length,
        margin=round(MARGIN / RATE_HZ * source.rate_hz) if length <= WINDOW / RATE_HZ * source.rate_hz else 0,
        _runs=runs,
        waves=whole,
        beat_classes=tuple(beat_classes.NAMES[number] for number in classes[kept].tolist()),
        reason=beats.reason or whole.reason,
    )


def _rhythm(waves: Waves, probabilities: Singles, classes: Classes, beats: Beats) -> Runs:
    steps, length = rhythms.step_rhythms(waves, probabilities), waves.num_samples
    runs = Runs.of(
        np.rint(np.arange(len(steps)) * rhythms.STEP_S * waves.rate_hz).astype(np.int64), steps, length
    )
    runs = runs.painted_over(
        rhythms.ventricular_runs(waves, classes), rhythms.NAMES.index("ventricular"), length
    )
    # A moment's noise does not end a rhythm.
    blind = [
        s[:2]
        for s in beats.unusable
        if s.stop - s.start > (5 if s.reason == "noisy" else 0.5) * waves.rate_hz
    ]
    return runs.painted_over(np.array(blind, np.int64).reshape(-1, 2), rhythms.NO_RHYTHM, length)
