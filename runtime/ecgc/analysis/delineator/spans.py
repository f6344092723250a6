"""This module turns a class for each sample into P, QRS and T waves in a possible order."""

from __future__ import annotations

import numpy as np

from ecgc.analysis.delineator.inputs import RATE_HZ
from ecgc.analysis.delineator.learned import Classified
from ecgc.analysis.waves import QRS, Indices, P, T

# All in samples at 250 Hz.
_MIN_LENGTH = {P: 8, QRS: 4, T: 12}
_MAX_HOLE = {P: 3, QRS: 4, T: 12}
_NEAR_BEAT, _HALF_COMPLEX, _MAX_ST, _OPENING = 12, 10, 110, RATE_HZ // 2
_SURE_OF_QRS, _SURE_OF_P = 0.93, 0.66


def _runs(found: Classified, kind: int) -> tuple[Indices, np.typing.NDArray[np.float64]]:
    """Rows of first and last samples, and how certain each is."""
    runs = np.flatnonzero(np.diff(found.classes == kind, prepend=False, append=False)).reshape(-1, 2)
    if len(runs) > 1:
        apart = runs[1:, 0] - runs[:-1, 1] > _MAX_HOLE[kind]
        runs = np.column_stack((runs[np.append(True, apart), 0], runs[np.append(apart, True), 1]))
    runs = runs[runs[:, 1] - runs[:, 0] >= _MIN_LENGTH[kind]] - (0, 1)
    probes = np.rint(runs[:, :1] + (runs[:, 1:] - runs[:, :1]) * np.linspace(0.15, 0.85, 6)).astype(np.int64)
    return runs, found.certainty[probes].mean(1) / 255


def _one_for_each(runs: Indices, owners: Indices, score: np.typing.NDArray[np.float64]) -> Indices:
    """Of runs with one owner keep the best."""
    order = np.lexsort((-score, owners))
    return np.asarray(runs[np.sort(order[np.diff(owners[order], prepend=-2) != 0])])


def _complexes(found: Classified, beats: Indices) -> Indices:
    """Return one QRS complex for each detected beat, and any others of which the network is very sure.

    The beat detector is the better judge of what is a beat, unless the network is very sure.
    """
    runs, certainty = _runs(found, QRS)
    nearest = np.searchsorted(beats, runs[:, 0] - _NEAR_BEAT)
    has_beat = np.append(beats, 1 << 60)[nearest] <= runs[:, 1] + _NEAR_BEAT
    sizes = (runs[:, 1] - runs[:, 0]) * certainty
    matched = _one_for_each(runs[has_beat], nearest[has_beat], sizes[has_beat])
    following = np.searchsorted(matched[:, 1] + _NEAR_BEAT, beats)
    unmatched = beats[np.append(matched[:, 0], 1 << 60)[following] - _NEAR_BEAT > beats]
    added = np.add.outer(unmatched, (-_HALF_COMPLEX, _HALF_COMPLEX))
    every = np.concatenate((matched, runs[~has_beat & (certainty > _SURE_OF_QRS)], added))
    every = every[np.argsort(every[:, 0], kind="stable")]
    return np.asarray(
        every[every[:, 0] > np.append(-1 << 60, np.maximum.accumulate(every[:-1, 1]))[: len(every)]]
    )


def _between(runs: Indices, others: Indices) -> Indices:
    """Cut runs back to the room between the others in which their middles lie. Some are then empty."""
    after = np.searchsorted(others.sum(1), runs.sum(1))
    lowest, highest = np.append(-1, others[:, 1])[after] + 1, np.append(others[:, 0], 1 << 60)[after] - 1
    return np.column_stack((np.maximum(runs[:, 0], lowest), np.minimum(runs[:, 1], highest)))


def spans_of(found: Classified, beats: Indices) -> tuple[Indices, Indices, Indices]:
    """The first and last samples of P waves, complexes and T waves. None overlaps another."""
    qrs = _complexes(found, beats)
    t, certainty = _runs(found, T)
    t = _between(t, qrs)
    owners = np.searchsorted(qrs[:, 0], t[:, 0])
    # A T wave at the very start is that of a beat before the signal.
    follows = np.where(owners, t[:, 0] - np.append(0, qrs[:, 1])[owners] < _MAX_ST, t[:, 0] < _OPENING)
    kept = follows & (t[:, 1] - t[:, 0] >= _MIN_LENGTH[T] // 2)
    t = _one_for_each(t[kept], owners[kept], ((t[:, 1] - t[:, 0]) * certainty)[kept])
    p, certainty = _runs(found, P)
    p = _between(_between(p, qrs), t)
    return p[(certainty > _SURE_OF_P) & (p[:, 1] - p[:, 0] >= _MIN_LENGTH[P] // 2)], qrs, t
