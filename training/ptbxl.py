"""This module loads PTB-XL's folds 1 to 8, with beats that are model-labelled by a rule over eight leads."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

Floats = NDArray[np.float64]

RATE_HZ = 100
_FOLDS = range(1, 9)
_CLEAR_GAP = 1.6


class Labelled(NamedTuple):
    leads: NDArray[np.float32]
    """I, II and V1 to V6, in microvolts."""
    beats: Floats
    """The middle of each complex, in samples."""
    codes: frozenset[str]


def unpacked(path: Path) -> Iterator[tuple[Any, NDArray[np.float32]]]:
    with np.load(path) as packed:
        ids, zigzag = packed["id"], packed["low"] | (packed["high"].astype(np.uint16) << 8)
    steps = (zigzag >> 1).astype(np.int16) ^ -(zigzag & 1).astype(np.int16)
    return zip(ids.tolist(), np.cumsum(steps, 2, np.int16).astype(np.float32), strict=True)


def _speed(leads: Floats, sigma: float, order: int) -> Floats:
    """How fast the leads move together. No one lead counts for much more than another."""
    moves = np.abs(np.gradient(ndimage.gaussian_filter1d(leads, sigma, order=order - 1), axis=1))
    scales = np.percentile(moves, 98, axis=1, keepdims=True)
    return np.asarray((moves / (scales + np.median(scales) + 1e-9)).sum(0))


def _beats(leads: Floats, is_paced: bool) -> Floats | None:
    """Peaks of speed that stand clear of all others, or None if there is no clear gap."""
    with_stimuli = _speed(leads, 1.2, 1)
    if is_paced:
        leads = ndimage.median_filter(leads, (1, 5))
    slope = _speed(leads, 1.2, 1)
    strength = np.sqrt(
        ndimage.gaussian_filter1d(slope, 3) * ndimage.gaussian_filter1d(_speed(leads, 1, 2), 3)
    )
    peaks = signal.find_peaks(np.pad(strength, 1), distance=22)[0] - 1
    heights = np.append(np.sort(strength[peaks])[::-1], 0)
    gaps = {
        count: heights[count - 1] / max(heights[count], 0.3 * heights[count // 2])
        for count in range(4, len(heights))
        if heights[count - 1] > 0.35 * heights[count // 4] and heights[count] < 0.45 * heights[count // 2]
    }
    if max(gaps.values(), default=0) < _CLEAR_GAP:
        return None
    kept = peaks[strength[peaks] >= heights[max(gaps, key=gaps.__getitem__) - 1]]
    like_t_waves = (np.diff(kept) < 0.42 * RATE_HZ) & (strength[kept[1:]] < 0.6 * strength[kept[:-1]])
    if like_t_waves.mean() > 0.15 or np.diff(kept, prepend=0, append=len(slope)).max() > 2.8 * RATE_HZ:
        return None
    # The stimulus that sets a complex off belongs to it.
    around = (kept[:, None] + np.arange(-12 if is_paced else -9, 10)).clip(0, len(slope) - 1)
    return np.asarray(np.average(around, 1, with_stimuli[around] ** 2))


def records(folder: Path, folds: Iterable[int]) -> Iterator[tuple[NDArray[np.float32], dict[str, str]]]:
    """Each record's eight leads, and its row of labels.csv."""
    with (folder / "labels.csv").open(encoding="utf-8", newline="") as file:
        rows = {int(row["ecg_id"]): row for row in csv.DictReader(file)}
    return ((leads, rows[n]) for fold in folds for n, leads in unpacked(folder / f"100hz-fold{fold}.npz"))


def codes_of(row: dict[str, str]) -> frozenset[str]:
    return frozenset(pair.partition(":")[0] for pair in row["scp_codes"].split(";"))


def labelled(folder: Path) -> list[Labelled]:
    found = []
    for leads, row in records(folder, _FOLDS):
        codes = codes_of(row)
        if (beats := _beats(leads.astype(np.float64), "PACE" in codes)) is not None:
            found.append(Labelled(leads, beats, codes))
    return found
