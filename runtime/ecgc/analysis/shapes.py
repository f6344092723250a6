"""This module compares the shapes of QRS complexes, and finds the dominant one."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ecgc.dsp.gaps import Floats

Indices = NDArray[np.int64]

STEP_S, HALF, SLACK = 0.01, 10, 4
"""Complexes are compared over `HALF` steps either side, after a shift of up to `SLACK`."""
SIMILAR = 0.8

_MAX_CANDIDATES = 120
_EARLY = 0.82
_NEIGHBOURS = 5


def detrended(values: Floats) -> Floats:
    """Take the least-squares line off the last axis."""
    ramp = np.arange(values.shape[-1]) - (values.shape[-1] - 1) / 2
    ramp /= np.linalg.norm(ramp) or 1
    tilts = np.einsum("...k,k", values, ramp)[..., None]
    return np.asarray(values - values.mean(-1, keepdims=True) - tilts * ramp)


def similarity(products: Floats, one: Floats, other: Floats) -> Floats:
    """From a dot product and two sums of squares: 1 for equal shapes and sizes, 0 for unrelated ones."""
    return 2 * products / (one + other + 1e-300)


def outline_offsets(rate_hz: float) -> Indices:
    """Where `outlines` wants samples, from each beat."""
    return np.rint((np.arange(-HALF - SLACK, HALF + SLACK + 2) - 0.5) * STEP_S * rate_hz).astype(np.int64)


def outlines(points: Floats) -> Floats:
    """From beats x leads x `outline_offsets`. Means of two cancel hum; a lead with a gap is flat."""
    smooth = (points[..., 1:] + points[..., :-1]) / 2
    smooth[np.isnan(smooth).any(-1)] = 0
    return smooth


def are_early(samples: Indices) -> NDArray[np.bool_]:
    """Which beats come well before the usual interval of their surroundings is over."""
    intervals = np.diff(samples).astype(np.float64)
    if len(intervals) < 3:
        return np.zeros(len(samples), bool)
    # Means of two, since an early beat and its pause together last about two usual intervals.
    pairs = np.pad((intervals[1:] + intervals[:-1]) / 2, (_NEIGHBOURS + 1, _NEIGHBOURS), "symmetric")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(pairs, 2 * _NEIGHBOURS + 1), 1)
    return np.concatenate(([False], intervals < _EARLY * usual))


def _against(shapes: Floats, template: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each beat's likeness to the template at its best shift, in all leads together and in each."""
    ramp = np.arange(-HALF, HALF + 1) / np.linalg.norm(np.arange(-HALF, HALF + 1))
    size, best, by_lead = (template**2).sum(-1), np.full(len(shapes), -2.0), np.zeros(shapes.shape[:2])
    shapes = shapes - shapes[..., :1]
    for shift in range(2 * SLACK + 1):
        part = shapes[..., shift : shift + 2 * HALF + 1]
        line = np.einsum("blk->bl", part) ** 2 / len(ramp) + np.einsum("blk,k", part, ramp) ** 2
        squares, products = (
            np.einsum("blk,blk->bl", part, part) - line,
            np.einsum("blk,lk->bl", part, template),
        )
        present = weights * (squares > 0)
        together = similarity(*((present * sums).sum(1) for sums in (products, squares, size)))
        better = together > best
        best[better], by_lead[better] = together[better], similarity(products, squares, size)[better]
    return best, by_lead


def similarity_to_dominant(shapes: Floats, early: NDArray[np.bool_]) -> Floats:
    """How like the commonest shape each outline is. Early beats count less, which settles bigeminy."""
    candidates = np.unique(np.linspace(0, len(shapes) - 1, _MAX_CANDIDATES).astype(int))
    middles = detrended(shapes[candidates, :, SLACK:-SLACK])
    sizes = (middles**2).sum(-1)
    weights = 1 / (np.percentile(sizes, 75, 0) + 1e-3 * sizes.mean() + 1e-300)
    flat = (middles * np.sqrt(weights)[:, None]).reshape(len(candidates), -1)
    products = np.einsum("ak,bk", flat, flat)
    alike = similarity(products, products.diagonal(), products.diagonal()[:, None]).clip(0)
    closest = alike[(alike**4 * np.where(early[candidates], 0.25, 1)).sum(1).argmax()]
    members = closest >= min(SIMILAR, np.percentile(closest, 75))
    template = detrended(np.median(middles[members], 0))
    # A lead in which even the members differ shows noise.
    trust = np.median(_against(shapes[candidates[members]], template, weights)[1], 0).clip(0.05) ** 8
    return _against(shapes, template, weights * trust)[0]
