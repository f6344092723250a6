"""This script fits the beat classifier: `python training/beat_kinds.py DATASETS`.

It learns from the experts' labels of mitdb's DS1 and paced records, from vfdb's ventricular rhythms, and from
PTB-XL's folds 1 to 4, whose beats are model-labelled from each record's statements.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import ecgc
import ptbxl
from augmentation import Augmenter
from command import begin
from dense import fit_dense, weighted_cross_entropy
from ecgc import datasets
from ecgc.analysis import shapes
from ecgc.analysis.beat_classes import FUSION, KINDS, PACED, SINUS, SUPRAVENTRICULAR, VENTRICULAR, beat_inputs
from ecgc.analysis.source import source_of
from ecgc.analysis.waves import Indices
from episodes import episodes_of
from ptbxl import Floats
from splits import TEST_VFDB

Examples = tuple[NDArray[np.float32], Floats]

_BLOCKED, _UNSURE = KINDS.index("bundle_branch_block"), -1
_SYMBOLS = {
    "Nej": SINUS,
    "LR": _BLOCKED,
    "AaJS": SUPRAVENTRICULAR,
    "VE": VENTRICULAR,
    "/": PACED,
    "Ff": FUSION,
}
_BY_SYMBOL = {symbol: kind for symbols, kind in _SYMBOLS.items() for symbol in symbols}
_WITH_ECTOPY = frozenset({"PVC", "PAC", "BIGU", "TRIGU", "PRC(S)", "SVARR", "SVTAC", "PSVT"})


def examples(
    leads: Floats, rate_hz: float, beats: Indices, kinds: Indices, weight: float = 1
) -> Iterator[Examples]:
    if len(beats) > 3:
        inputs = np.concatenate(list(beat_inputs(source_of(leads, None, rate_hz), beats)), 1)
        sure = kinds != _UNSURE
        for lead in inputs:
            yield lead[sure], np.column_stack((kinds[sure], np.full(sure.sum(), weight)))


def from_mitdb(folder: Path, augmenter: Augmenter, random: np.random.Generator) -> Iterator[Examples]:
    """Each record as it is, and in mixed, stretched and noisy leads that are cut into strips."""
    for entry in datasets.mitdb(folder).values():
        if entry.labels["split"] == "DS2":
            continue
        leads, marks = (
            entry.record.rhythm.microvolts(),
            [m for m in entry.record.annotations if m.label in _BY_SYMBOL],
        )
        marked, kinds = (
            np.array([m.sample for m in marks]),
            np.array([_BY_SYMBOL[m.label or ""] for m in marks]),
        )
        for turn in range(6):
            lead = leads[turn] if turn < 2 else random.normal(size=2) @ leads
            rate_hz = 360 * (1 if turn < 2 else random.uniform(0.85, 1.15))
            if turn >= 4:
                lead = lead + np.concatenate(
                    [augmenter.mild(len(part), lead.std(), 360) for part in np.array_split(lead, 60)]
                )
            beats = ecgc.detect_beats(lead, rate_hz=rate_hz).samples
            nearest = np.searchsorted((marked[1:] + marked[:-1]) / 2, beats)
            known = np.where(abs(marked[nearest] - beats) < 54, kinds[nearest], _UNSURE)
            # Normal beats are many, and nearly all alike.
            known[np.isin(known, (SINUS, _BLOCKED, PACED)) & (random.random(len(known)) < 0.6)] = _UNSURE
            for part in np.array_split(
                np.arange(len(beats)), len(beats) // 14 if turn % 2 and turn > 1 else 1
            ):
                yield from examples(lead[None], rate_hz, beats[part], known[part])


def from_vfdb(folder: Path, random: np.random.Generator) -> Iterator[Examples]:
    for header in sorted(folder.glob("*.hea")):
        record = ecgc.read(header)
        for lead in () if header.stem in TEST_VFDB else record.rhythm.digital.astype(np.float64):
            beats = ecgc.detect_beats(lead, rate_hz=250).samples
            kinds = np.full(len(beats), _UNSURE)
            for start, stop, rhythm in episodes_of(record):
                kinds[(beats > start) & (beats < stop)] = VENTRICULAR if rhythm in ("VT", "VFL") else _UNSURE
            kinds[random.random(len(kinds)) > 500 / max((kinds != _UNSURE).sum(), 1)] = _UNSURE
            yield from examples(lead[None], 250, beats, kinds)


def _kinds_of(leads: Floats, beats: Indices, codes: frozenset[str]) -> Indices:
    """What a record's statements and all its leads together leave in no doubt."""
    points = leads[:, (beats[:, None] + shapes.outline_offsets(ptbxl.RATE_HZ)).clip(0, leads.shape[1] - 1)]
    early = shapes.are_early(beats)
    alike = shapes.similarity_to_dominant(shapes.outlines(points.transpose(1, 0, 2)), early)
    usual = PACED if "PACE" in codes else _BLOCKED if codes & {"CLBBB", "CRBBB"} else SINUS
    kinds = np.where(alike > 0.85, usual, _UNSURE)
    if "PACE" in codes:  # atrial pacing leaves the complex narrow, and then cannot be seen at 100 Hz
        complexes = shapes.detrended(points)
        is_wide = (complexes**2).sum() > 2.2 * (np.diff(complexes) ** 2).sum()
        return kinds if is_wide or not codes & {"SR", "AFIB", "NORM"} else np.full(len(beats), _UNSURE)
    if codes & _WITH_ECTOPY:
        kinds[early & (alike > 0.85)] = SUPRAVENTRICULAR if "PAC" in codes else _UNSURE
        kinds[alike < 0.65] = VENTRICULAR if "PVC" in codes and "PAC" not in codes else _UNSURE
    return kinds


def from_ptbxl(folder: Path, random: np.random.Generator) -> Iterator[Examples]:
    for leads, row in ptbxl.records(folder, range(1, 5)):
        beats, codes = ecgc.detect_beats(leads, rate_hz=ptbxl.RATE_HZ).samples, ptbxl.codes_of(row)
        if len(beats) > 3:
            kinds = _kinds_of(leads.astype(np.float64), beats, codes)
            every = np.vstack((leads, leads[1] - leads[0], leads[0] - leads[1] / 2))
            count = 10 if codes & {"PVC", "PAC", "PACE"} else 3
            for lead in every[[1, *random.choice([0, *range(2, 10)], count - 1, replace=False)]]:
                own = ecgc.detect_beats(lead, rate_hz=ptbxl.RATE_HZ).samples
                nearest = np.searchsorted((beats[1:] + beats[:-1]) / 2, own)
                known = np.where(abs(beats[nearest] - own) < 12, kinds[nearest], _UNSURE)
                yield from examples(lead[None].astype(np.float64), ptbxl.RATE_HZ, own, known)


def main() -> None:
    folder, out, random = begin(__doc__)
    pairs = [
        *from_mitdb(folder / "mitdb", Augmenter(folder / "nstdb", random), random),
        *from_vfdb(folder / "vfdb", random),
        *from_ptbxl(folder / "ptbxl", random),
    ]
    inputs, targets = (np.concatenate(column).astype(np.float32) for column in zip(*pairs, strict=True))
    print(dict(zip(KINDS, np.bincount(targets[:, 0].astype(int)).tolist(), strict=True)), flush=True)
    widths = [128, 64, len(KINDS)]
    arrays = fit_dense(
        "beat", inputs, targets, widths, weighted_cross_entropy, epochs=12, batch=512, decay=0.3, jitter=0.12
    )
    np.savez_compressed(out / "beat_classes.npz", allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
