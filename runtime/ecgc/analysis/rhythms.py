"""This module classifies the rhythm of every two seconds, from the beats and waves of the ten around them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.beat_classes import SINUS, VENTRICULAR, classes_of, softmax
from ecgc.analysis.detector.network import load_network
from ecgc.analysis.detector.slopes import Singles
from ecgc.analysis.waves import ABSENT, Indices, Waves, of_each
from ecgc.dsp.gaps import Floats

NAMES = ("sinus", "avb", "paced", "afib", "bbb", "ventricular")
NO_RHYTHM = 255
STEP_S = 2

_REACH_S, _MAX_EVENTS, _STEPS_AT_ONCE = 5, 48, 2000
_COST_OF_CHANGE = 4.0
_MIN_RUN, _MAX_RR_S = 3, 3


def _gathered(times_s: Floats, values: Floats, centres_s: Floats) -> Floats:
    """The values of the events near each centre, in a row that NaN fills up."""
    first, last = (
        np.searchsorted(times_s, centres_s + reach_s)[:, None] for reach_s in (-_REACH_S, _REACH_S)
    )
    numbers = first + np.arange(min(max((last - first).max(initial=0), 5), _MAX_EVENTS))
    return np.append(values.astype(np.float64), np.nan)[np.where(numbers < last, numbers, len(values))]


def _count(rows: Floats) -> Floats:
    return np.asarray((~np.isnan(rows)).sum(1), np.float64)


def _mean(rows: Floats) -> Floats:
    return np.asarray(np.nansum(rows, 1) / np.where(_count(rows), _count(rows), np.nan))


def _quantile(rows: Floats, share: float = 0.5) -> Floats:
    places, ordered = share * (_count(rows) - 1).clip(0)[:, None], np.sort(rows, 1)
    low, high = (
        np.take_along_axis(ordered, near(places).astype(int), 1)[:, 0] for near in (np.floor, np.ceil)
    )
    return np.asarray((low + high) / 2)


def _irregularity(intervals: Floats) -> list[Floats]:
    relative = intervals / _quantile(intervals)[:, None]
    changes = [np.abs(relative[:, lag:] - relative[:, :-lag]) for lag in (1, 2, 3)]
    changes.append(np.abs(np.diff(relative, 2)))
    changes.append(np.diff(np.sort(relative, 1)))
    spreads = [
        *map(_quantile, changes),
        *(_quantile(changes[0], share) for share in (0.2, 0.8, 1)),
        _mean(np.abs(relative - 1)),
    ]
    return [np.log(spread + 0.008) + 3.3 for spread in spreads]


def rhythm_inputs(
    waves: Waves, probabilities: Singles, centres_s: Floats
) -> tuple[Singles, NDArray[np.bool_]]:
    """What the network sees around each centre, and whether there are beats enough to go by."""
    rate_hz, p_of_qrs = waves.rate_hz, waves.p_of_qrs
    beats_s, p_waves_s, is_sinus = (
        waves.qrs_peak / rate_hz,
        waves.p_peak / rate_hz,
        classes_of(probabilities) == SINUS,
    )

    def of_beats(values: Floats) -> Floats:
        return _gathered(beats_s, values, centres_s)

    rr = np.diff(of_beats(beats_s)).clip(max=_MAX_RR_S)
    not_ventricular = of_beats(np.where(probabilities[:, VENTRICULAR] < 0.5, beats_s, np.nan))
    pr = of_beats(np.where(is_sinus, waves.qrs_on - of_each(waves.p_on, p_of_qrs), np.nan) / rate_hz)
    p_length = of_beats((of_each(waves.p_off, p_of_qrs) - of_each(waves.p_on, p_of_qrs)) / rate_hz)
    qt = of_beats((of_each(waves.t_off, waves.t_of_qrs) - waves.qrs_on) / rate_hz)
    width, p_waves = (
        of_beats((waves.qrs_off - waves.qrs_on) / rate_hz),
        _gathered(p_waves_s, p_waves_s, centres_s),
    )
    count, spikes_s = _count(width), waves.spikes / rate_hz
    kinds = [of_beats(kind) for kind in probabilities.T]
    columns = [
        np.log(count + 1) - 2,
        3 * np.log(_quantile(rr) / 0.8),
        *(2 * np.log(_quantile(rr, share) / _quantile(rr)) for share in (0, 0.25, 0.75, 1)),
        *_irregularity(rr),
        *_irregularity(np.diff(not_ventricular).clip(max=_MAX_RR_S))[:6],
        *_irregularity(np.diff(p_waves).clip(max=_MAX_RR_S))[:2],
        3 * _mean(of_beats((p_of_qrs != ABSENT).astype(np.float64))) - 1.5,
        2 * np.log((_count(p_waves) + 1) / (count + 1)),
        4 * (_count(p_waves) - _count(p_length)) / (count + 1),
        2 * np.log(_quantile(np.diff(p_waves)) / _quantile(rr)),
        *(25 * (_quantile(pr, share) - 0.18) for share in (0.15, 0.5, 0.85)),
        np.log(_quantile(np.abs(np.diff(pr))) + 0.004) + 4.5,
        _count(pr).clip(max=4) / 2,
        30 * (_quantile(p_length) - 0.1),
        *(35 * (_quantile(width, share) - 0.1) for share in (0.25, 0.5, 0.9)),
        12 * (_quantile(qt) - 0.38),
        2 * _count(qt) / (count + 0.1),
        2 * _count(_gathered(spikes_s, spikes_s, centres_s)) / (count + 1),
        *(3 * _mean(kind) for kind in kinds),
        *(np.log(_quantile(kind) + 0.003) / 2 + 1 for kind in kinds),
    ]
    return np.nan_to_num(np.column_stack(columns)).clip(-5, 5).astype(np.float32, order="C"), count >= 2


def step_centres(waves: Waves) -> Floats:
    return STEP_S * (np.arange(max(round(waves.num_samples / waves.rate_hz / STEP_S), 1)) + 0.5)


def _likeliest_path(logs: Singles) -> Indices:
    """The best sequence of classes when each change has a cost."""
    best, stays, leaders = np.zeros(logs.shape[1]), np.empty(logs.shape, bool), np.empty(len(logs), np.int64)
    for step, row in enumerate(logs):
        leaders[step] = best.argmax()
        best -= best[leaders[step]]
        stays[step] = best >= -_COST_OF_CHANGE
        best = np.maximum(best, -_COST_OF_CHANGE) + row
    path, now = np.empty(len(logs), np.int64), best.argmax()
    for step in reversed(range(len(logs))):
        path[step], now = now, now if stays[step, now] else leaders[step]
    return path


def step_rhythms(waves: Waves, probabilities: Singles) -> Indices:
    """A class for each step, or `NO_RHYTHM`."""
    centres_s, network = step_centres(waves), load_network("rhythms", "rhythm")
    parts = [
        rhythm_inputs(waves, probabilities, centres_s[at : at + _STEPS_AT_ONCE])
        for at in range(0, len(centres_s), _STEPS_AT_ONCE)
    ]
    inputs, has_beats = (np.concatenate(column) for column in zip(*parts, strict=True))
    logs = np.log(softmax(network(inputs)[:, : len(NAMES)]) + 1e-4) * has_beats[:, None]
    return np.where(has_beats, _likeliest_path(logs), NO_RHYTHM)


def ventricular_runs(waves: Waves, classes: NDArray[np.uint8]) -> Indices:
    """The starts and stops of three or more ventricular beats in a row, which may be too brief for a step."""
    linked = (
        (classes[1:] == VENTRICULAR)
        & (classes[:-1] == VENTRICULAR)
        & (np.diff(waves.qrs_peak) < _MAX_RR_S * waves.rate_hz)
    )
    runs = np.flatnonzero(np.diff(linked, prepend=False, append=False)).reshape(-1, 2)
    first, last = runs[runs[:, 1] - runs[:, 0] >= _MIN_RUN - 1].T
    ends = np.fmax(of_each(waves.t_off, waves.t_of_qrs), waves.qrs_off).astype(np.int64)
    return np.column_stack((waves.qrs_on[first], ends[last] + 1))
