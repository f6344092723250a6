"""This module classifies beats by their shape and timing, relative to those of the dominant beat."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis import shapes
from ecgc.analysis.detector.network import Network, load_network
from ecgc.analysis.detector.slopes import Singles
from ecgc.analysis.shapes import Indices, detrended, similarity
from ecgc.analysis.source import Source
from ecgc.analysis.turns import turns_of
from ecgc.dsp.gaps import Floats
from ecgc.dsp.threads import in_parallel
from ecgc.model.progress import steps

KINDS = ("sinus", "supraventricular", "ventricular", "paced", "fusion", "bundle_branch_block")
"""What the network tells apart. The last counts as sinus, and only helps to name the rhythm."""
NAMES = (*KINDS[:5], "unknown")
SINUS, SUPRAVENTRICULAR, VENTRICULAR, PACED, FUSION, UNKNOWN = range(6)

# Shapes change with posture, so each run of beats has its own dominant one.
_RUN = 300
_READ_SAMPLES = 1 << 21
_FIRST, _LAST = -33, 42
"""In steps of 10 ms from the beat."""
_COMPLEX = np.s_[-_FIRST - shapes.HALF - shapes.SLACK : -_FIRST + shapes.HALF + shapes.SLACK + 1]
_MIN_PROBABILITY = 0.35


def _stretches(source: Source, samples: Indices) -> tuple[NDArray[Any], Floats]:
    """Leads x beats x points as stored, and the sharpest bend before each beat.

    Beats may be hours apart, so they are read in bounded stretches.
    """
    rate_hz, last = source.rate_hz, source.length - 1
    offsets = np.rint((np.arange(_FIRST, _LAST + 1) - 0.5) * shapes.STEP_S * rate_hz).astype(np.int64)
    half = max(round(0.005 * rate_hz), 1)
    before = np.arange(round(-0.16 * rate_hz), round(0.03 * rate_hz), max(half // 3, 1))
    points, bends = [], []
    blocks = samples // max(_READ_SAMPLES // len(source.channels), 1)
    for part in np.split(samples[:, None], np.flatnonzero(np.diff(blocks)) + 1):
        first = max(part[0, 0] + offsets[0], 0)
        block = source.read(first, min(part[-1, 0] + offsets[-1], last) + 1)
        left, middle, right = (
            block[:, (part + before + s).clip(0, last) - first].astype(np.float32) for s in (-half, 0, half)
        )
        points.append(block[:, (part + offsets).clip(0, last) - first])
        bends.append(np.nan_to_num(np.abs(2 * middle - left - right)).max(-1))
    return np.concatenate(points, 1), np.concatenate(bends, 1).astype(np.float64)


def timing(samples: Indices, rate_hz: float) -> Floats:
    """For each beat, the intervals around it beside the usual one, and how regular its surroundings are."""
    rr = np.diff(samples).clip(0.15 * rate_hz, 3 * rate_hz) / rate_hz if len(samples) > 1 else np.array([0.8])
    near = np.lib.stride_tricks.sliding_window_view(np.pad(rr, 8, "symmetric"), 16)[: len(samples)]
    usual = np.median(near[:, 1:] + near[:, :-1], 1, keepdims=True) / 2
    low, middle, high = np.log(np.sort(near, 1)[:, [3, 8, 12]] / usual).T
    # A regular pattern repeats after one, two or three beats, and fibrillation after none.
    changes = [
        np.log(np.median(np.abs(near[:, lag:] - near[:, :-lag]), 1) / usual[:, 0] + 0.015) + 3
        for lag in (1, 2, 3)
    ]
    around = 3 * np.log(near[:, 5:10] / usual)
    around[0, :3] = around[-1, 3:] = 0
    return np.column_stack(
        (
            around,
            2 * np.log(usual / 0.8),
            2 * np.log(near[:, 7] / 0.8),
            3 * low,
            3 * middle,
            3 * high,
            *changes,
        )
    )


def _outline(cycles: Floats) -> Floats:
    """The slopes of the complex, and coarser ones of what lies before and after it."""
    knots = np.r_[0:18:3, 18:47, 47 : _LAST - _FIRST : 4]
    return np.diff(cycles[..., knots])


def _inputs(cycles: Floats, bends: Floats, early: NDArray[np.bool_]) -> Floats:
    """What the network sees of one lead's beats x points, in units of the dominant beat's height and sign."""
    alike = shapes.similarity_to_dominant(np.ascontiguousarray(cycles[:, None, _COMPLEX]), early)
    members = alike >= min(shapes.SIMILAR, np.percentile(alike, 75))
    members = members & ~early if (members & ~early).sum() > 2 else members
    levelled = cycles - cycles[:, _COMPLEX].mean(1, keepdims=True)
    dominant, complexes = np.median(levelled[members], 0), detrended(cycles[:, _COMPLEX])
    heights, height = np.ptp(complexes, axis=1) + 1e-30, np.ptp(dominant[_COMPLEX]) + 1e-30
    sign = np.sign(detrended(dominant[_COMPLEX])[shapes.HALF + shapes.SLACK]) or 1
    own, usual = (
        _outline(cycles) * sign / np.sqrt(heights * height)[:, None],
        _outline(dominant) * sign / height,
    )
    sizes = (complexes**2).sum(1)
    neighbours = similarity((complexes[1:] * complexes[:-1]).sum(1), sizes[1:], sizes[:-1])
    slopes = np.diff(complexes)
    widths = np.log((sizes + 1e-60) / ((slopes**2).sum(1) + 1e-60))
    bent = np.log(bends / heights + 0.02)
    measures = (
        2 * alike,
        np.log(1.02 - alike.clip(max=1)),
        np.full(len(alike), np.log(1.02 - min(np.median(alike[members]), 1))),
        np.full(len(alike), 2 * members.mean()),
        2 * np.append(1, neighbours),
        2 * np.append(neighbours, 1),
        2 * np.log(heights / height),
        widths - 1,
        2 * (widths - np.median(widths[members])),
        bent + 1,
        bent - np.median(bent[members]),
    )
    return np.column_stack((4 * own, np.broadcast_to(4 * usual, own.shape), *measures))


def beat_inputs(source: Source, samples: Indices) -> Iterator[Singles]:
    """Yield leads x beats x inputs, for one run of beats after another."""
    return _inputs_in_runs(source, samples, shapes.are_early(samples), timing(samples, source.rate_hz))


def _inputs_in_runs(
    source: Source, samples: Indices, early: NDArray[np.bool_], times: Floats
) -> Iterator[Singles]:
    size = -(-len(samples) // max(round(len(samples) / _RUN), 1))
    runs = (
        (_stretches(source, samples[a:b]), slice(a, b))
        for a, b in steps("comparing beats", len(samples), size)
    )

    def describe(run: tuple[tuple[NDArray[Any], Floats], slice]) -> Singles:
        (points, bends), beats = run
        values = source.values(points.reshape(len(points), -1)).reshape(points.shape)
        leads = [
            _inputs(cycles, bend, early[beats])
            for cycles, bend in zip(shapes.outlines(values), bends, strict=True)
        ]
        return np.array([np.hstack((lead, times[beats])).clip(-6, 6) for lead in leads], np.float32)

    return in_parallel(describe, runs)


def softmax(odds: Singles) -> Singles:
    raised = np.exp(odds - odds.max(-1, keepdims=True))
    return np.asarray(raised / raised.sum(-1, keepdims=True))


def beat_probabilities(source: Source, samples: Indices, network: Network | None = None) -> Singles:
    """Beats x `KINDS`. Leads give the mean of their log-odds."""
    if not len(samples):
        return np.zeros((0, len(KINDS)), np.float32)
    network = network or load_network("beat_classes", "beat")

    def odds(runs: Iterator[Singles]) -> Singles:
        return np.concatenate([np.mean([network(lead)[:, : len(KINDS)] for lead in run], 0) for run in runs])

    if not (turns := turns_of(source)):
        return softmax(odds(beat_inputs(source, samples)))
    # A beat's shape is compared within its own turn, and its timing with all the beats.
    early, times = shapes.are_early(samples), timing(samples, source.rate_hz)
    together = np.zeros((len(samples), len(KINDS)), np.float32)
    for turn in turns:
        if (own := turn.recorded[samples]).any():
            part, start = turn.cut_from(source)
            together[own] = odds(_inputs_in_runs(part, samples[own] - start, early[own], times[own]))
    return softmax(together)


def classes_of(probabilities: Singles) -> NDArray[np.uint8]:
    """Numbers into `NAMES`."""
    merged = probabilities[:, :5].copy()
    merged[:, SINUS] += probabilities[:, 5]
    return np.where(merged.max(1, initial=0) < _MIN_PROBABILITY, UNKNOWN, merged.argmax(1)).astype(np.uint8)
