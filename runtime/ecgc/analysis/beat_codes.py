"""Telling ectopic beats from normal ones by shape and timing, so that HRV can leave them out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis import shapes
from ecgc.analysis.intervals import NORMAL, OTHER, SUPRAVENTRICULAR, VENTRICULAR, Codes
from ecgc.analysis.shapes import Indices
from ecgc.analysis.source import Source
from ecgc.dsp.gaps import Floats
from ecgc.dsp.threads import in_parallel
from ecgc.model.progress import steps

# Shapes change with posture, so each run of beats has its own dominant one.
_RUN = 500
_READ_SAMPLES = 1 << 21
_UNLIKE, _DOUBTFUL = 0.7, 0.88


def _points(source: Source, samples: Indices) -> NDArray[Any]:
    """Leads x beats x offsets, as stored. Beats may be hours apart, so they are read in bounded stretches."""
    places = (samples[:, None] + shapes.outline_offsets(source.rate_hz)).clip(0, source.length - 1)
    stretches = samples // max(_READ_SAMPLES // len(source.channels), 1)
    parts = np.split(places, np.flatnonzero(np.diff(stretches)) + 1)
    return np.concatenate([source.read(at[0, 0], at[-1, -1] + 1)[:, at - at[0, 0]] for at in parts], 1)


def beat_codes(source: Source, samples: Indices) -> Codes:
    """An early beat is ventricular if its shape differs, else supraventricular. Other odd ones are OTHER."""
    early, codes = shapes.are_early(samples), np.full(len(samples), NORMAL, np.int8)
    if len(samples) < 3:
        return codes

    def runs() -> Iterator[tuple[NDArray[Any], slice]]:
        size = -(-len(samples) // max(round(len(samples) / _RUN), 1))
        for start, stop in steps("comparing beats", len(samples), size):
            yield _points(source, samples[start:stop]), slice(start, stop)

    def compare(run: tuple[NDArray[Any], slice]) -> Floats:
        points, beats = run
        values = source.values(points.reshape(len(points), -1)).reshape(points.shape).transpose(1, 0, 2)
        alike = shapes.like_dominant(shapes.outlines(np.ascontiguousarray(values)), early[beats])
        # Noise lowers every likeness.
        return np.asarray(alike / max(np.percentile(alike, 75), 1e-9))

    alike = np.concatenate(list(in_parallel(compare, runs())))
    codes[alike < _UNLIKE] = OTHER
    codes[early] = np.where(alike[early] < _DOUBTFUL, VENTRICULAR, SUPRAVENTRICULAR)
    return codes
