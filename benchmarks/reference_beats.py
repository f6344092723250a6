"""This module loads recordings whose beats experts have annotated, and scores detections against them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ecgc

Samples = NDArray[np.int64]

TOLERANCE_S = 0.1
_BEAT_LABELS = frozenset("NLRBAaJSVrFejnE/fQ?")


class Case(NamedTuple):
    name: str
    leads: NDArray[np.float64]
    """In millivolts."""
    rate_hz: float
    beats: Samples
    left_out: list[tuple[int, int]]
    """Stretches in which beats are not marked."""


def _case(header: Path, annotator: str) -> Case:
    rhythm, marks = (
        ecgc.read(header).rhythm,
        ecgc.read(header.with_suffix(f".{annotator}"), "wfdb-annotations").annotations,
    )
    beats = np.array([mark.sample for mark in marks if mark.label in _BEAT_LABELS], np.int64)
    flutter = [[mark.sample for mark in marks if mark.label == label] for label in "[]"]
    levels = rhythm.digital - np.median(rhythm.digital, axis=1, keepdims=True)
    millivolts = levels * [[(channel.gain_uv or 5) / 1000] for channel in rhythm.channels]
    return Case(header.stem, millivolts, rhythm.rate_hz, beats, list(zip(*flutter, strict=True)))


def cases(folder: Path) -> Iterator[Case]:
    """LUDB gives lead II first, and is scored only where that is marked."""
    for name in (folder / "RECORDS").read_text().split():
        header = folder / f"{name}.hea"
        if folder.name == "ludb":
            case = _case(header, "ii")
            margin, length = round(TOLERANCE_S * case.rate_hz), case.leads.shape[1]
            unmarked = [(0, case.beats[0] - margin - 1), (case.beats[-1] + margin + 1, length)]
            yield case._replace(leads=np.roll(case.leads, -1, 0), left_out=unmarked)
        elif folder.name != "qtdb" or header.with_suffix(".atr").exists():
            yield _case(header, "atr")


def with_noise(case: Case, noise: NDArray[np.float64], seed: int) -> Case:
    """Add to each lead one channel of the noise, from a random place on, at that lead's own variance."""
    start = np.random.default_rng(seed).integers(noise.shape[1])
    # Mirrored, so that going round makes no step.
    looped = np.hstack((noise, noise[:, ::-1])).take(start + np.arange(case.leads.shape[1]), 1, mode="wrap")
    looped -= looped.mean(1, keepdims=True)
    return case._replace(leads=case.leads + looped * (case.leads.std(1) / looped.std(1))[:, None])


def tally(case: Case, found: Samples) -> Samples:
    """Hits, false beats and missed beats. Each mark matches at most one detection."""
    marked = case.beats
    for start, stop in case.left_out:
        found, marked = (samples[(samples < start) | (samples > stop)] for samples in (found, marked))
    hits, at, detections, reach = 0, 0, np.sort(found).tolist(), TOLERANCE_S * case.rate_hz
    for mark in marked.tolist():
        while at < len(detections) and detections[at] < mark - reach:
            at += 1
        if at < len(detections) and detections[at] <= mark + reach:
            hits, at = hits + 1, at + 1
    return np.array([hits, len(found) - hits, len(marked) - hits])


def f1(counts: Samples) -> float:
    return float(2 * counts[0] / (counts.sum() + counts[0]))
