"""This module scores wave boundaries by openecg's protocol A: one lead, 10 s at 250 Hz, counts pooled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc import Waves, datasets, dsp

Points = Mapping[str, NDArray[np.int64]]
Delineator = Callable[[NDArray[np.float64]], Points]

RATE_HZ = 250
TOLERANCES_MS = {"p_on": 50, "p_off": 50, "qrs_on": 40, "qrs_off": 40, "t_on": 50, "t_off": 100}
_WINDOW, _BEYOND_MARKS = 10 * RATE_HZ, 25


class Window(NamedTuple):
    lead: str
    millivolts: NDArray[np.float64]
    marks: Points


class Score(NamedTuple):
    f1: list[float]
    sensitivity: list[float]
    median_error_ms: list[float]
    """Each has an entry for each kind of boundary."""


def points_of(waves: Waves) -> Points:
    found = {name: getattr(waves, name) for name in TOLERANCES_MS}
    return {name: (at[at >= 0] * RATE_HZ // waves.rate_hz).astype(np.int64) for name, at in found.items()}


def windows(entries: Iterable[datasets.Entry], leads: slice = np.s_[:]) -> Iterator[Window]:
    """Of a longer record, the ten seconds with the most marks."""
    for entry in entries:
        rhythm = entry.record.rhythm
        millivolts = dsp.resample(
            rhythm.digital * (rhythm.channels[0].gain_uv or 5) / 1000, RATE_HZ, rate_hz=rhythm.rate_hz
        )
        for lead, samples in zip(rhythm.leads[leads], millivolts[leads], strict=True):
            marks = points_of(entry.waves[lead])
            every = np.sort(np.concatenate(list(marks.values())))
            starts = (every - _BEYOND_MARKS).clip(0, len(samples) - _WINDOW)
            start = starts[(np.searchsorted(every, starts + _WINDOW) - np.arange(len(every))).argmax()]
            inside = {name: at[(at >= start) & (at < start + _WINDOW)] - start for name, at in marks.items()}
            yield Window(lead, samples[start : start + _WINDOW], inside)


def _errors_ms(marks: NDArray[np.int64], found: NDArray[np.int64], tolerance_ms: float) -> Iterator[float]:
    """Each mark in turn claims the nearest point that is free, if that is near enough."""
    free = sorted(found.tolist())
    for mark in sorted(marks.tolist()):
        nearest = min(free, key=lambda at: abs(at - mark), default=None)
        if nearest is not None and abs(error := (nearest - mark) * 1000 / RATE_HZ) <= tolerance_ms:
            free.remove(nearest)
            yield error


def score(chosen: Iterable[Window], delineator: Delineator) -> Score:
    """Only what lies within 100 ms of a window's marked stretch counts."""
    errors: dict[str, list[float]] = {name: [] for name in TOLERANCES_MS}
    marked, found = dict.fromkeys(errors, 0), dict.fromkeys(errors, 0)
    for _, millivolts, marks in chosen:
        every, points = np.concatenate(list(marks.values())), delineator(millivolts)
        for name, tolerance_ms in TOLERANCES_MS.items():
            at = points[name]
            at = at[(at >= every.min() - _BEYOND_MARKS) & (at <= every.max() + _BEYOND_MARKS)]
            errors[name] += _errors_ms(marks[name], at, tolerance_ms)
            marked[name] += len(marks[name])
            found[name] += len(at)
    return Score(
        [2 * len(errors[name]) / (marked[name] + found[name]) for name in errors],
        [len(errors[name]) / marked[name] for name in errors],
        [float(np.median(np.abs(errors[name] or [np.nan]))) for name in errors],
    )
