"""This script fits the rhythm classifier, after the other models: `python training/rhythms.py DATASETS`.

Its inputs come from those models, so it learns mostly from other patients: PTB-XL's folds 5 to 8.
Holters and hand-held strips add what resting ECGs lack, and simulation adds the higher degrees of AV block.
"""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import ecgc
import ptbxl
from command import begin
from dense import fit_dense, weighted_cross_entropy
from ecgc import datasets
from ecgc.analysis.beats import beats_of
from ecgc.analysis.labelling import waves_and_probabilities
from ecgc.analysis.rhythms import NAMES, rhythm_inputs, step_centres
from ecgc.analysis.source import source_of
from episodes import episodes_of, rhythm_of_statements
from ptbxl import Floats
from splits import TEST_VFDB

Examples = tuple[NDArray[np.float32], Floats]
Episodes = list[tuple[float, float, str]]

_MARKS = {
    "N": "sinus",
    "SBR": "sinus",
    "B": "sinus",
    "T": "sinus",
    "AFIB": "afib",
    "AFL": "afib",
    "P": "paced",
}
_MARKS |= {"BII": "avb", "VT": "ventricular", "VFL": "ventricular", "IVR": "ventricular"}
_BLOCKED = frozenset({"109", "118", "124", "207"})
_MAX_PER_RHYTHM = 250


def examples(leads: Floats, rate_hz: float, episodes: Episodes, weight: float) -> Iterator[Examples]:
    source = source_of(leads, None, rate_hz)
    waves, probabilities = waves_and_probabilities(source, beats_of(source))
    centres_s = step_centres(waves)
    inputs, has_beats = rhythm_inputs(waves, probabilities, centres_s)
    for name in dict.fromkeys(name for *_, name in episodes):
        inside = np.any([(centres_s > a + 1) & (centres_s < b - 1) for a, b, n in episodes if n == name], 0)
        chosen = inputs[inside & has_beats]
        chosen = chosen[:: len(chosen) // _MAX_PER_RHYTHM + 1]
        yield chosen, np.tile([NAMES.index(name), weight], (len(chosen), 1))


def throughout(name: str) -> Episodes:
    return [(-np.inf, np.inf, name)]


def from_ptbxl(folder: Path, random: np.random.Generator) -> Iterator[Examples]:
    for leads, row in ptbxl.records(folder, range(5, 9)):
        if name := rhythm_of_statements(row):
            # The weights restore the true prevalences; their root leaves rare rhythms a little more say.
            weight = float(row["weight"]) ** 0.7
            for rows, share in (([1], 1), ([random.choice([0, *range(2, 8)])], 0.5), ([1, 2, 6], 0.7)):
                yield from examples(
                    leads[rows].astype(np.float64), ptbxl.RATE_HZ, throughout(name), share * weight
                )


def from_holters(folder: Path) -> Iterator[Examples]:
    records = {
        name: e.record for name, e in datasets.mitdb(folder / "mitdb").items() if e.labels["split"] != "DS2"
    }
    records |= {
        p.stem: ecgc.read(p) for p in sorted((folder / "vfdb").glob("*.hea")) if p.stem not in TEST_VFDB
    }
    for name, record in records.items():
        rate_hz, marks = (
            record.rhythm.rate_hz,
            _MARKS | ({"N": "bbb", "B": "bbb", "T": "bbb"} if name in _BLOCKED else {}),
        )
        if name >= "400":  # vfdb's sinus rhythms may hide any block
            marks = {mark: rhythm for mark, rhythm in marks.items() if rhythm == "ventricular"}
        episodes = [
            (a / rate_hz, b / rate_hz, marks[mark]) for a, b, mark in episodes_of(record) if mark in marks
        ]
        for lead in record.rhythm.digital.astype(np.float64):
            yield from examples(lead, rate_hz, episodes, 0.7)


def from_hand_held(folder: Path) -> Iterator[Examples]:
    with (folder / "REFERENCE.csv").open() as file:
        for name, mark in list(csv.reader(file))[1:]:
            if mark in ("N", "A"):
                lead, rhythm = (
                    ecgc.read(folder / f"{name}.hea").rhythm.microvolts(),
                    "afib" if mark == "A" else "sinus",
                )
                yield from examples(lead, 300, throughout(rhythm), 0.2 if mark == "A" else 0.5)


def from_simulation(random: np.random.Generator) -> Iterator[Examples]:
    blocks = (None, "first", "mobitz1", "mobitz2", "third")
    for seed in range(400):
        block = blocks[seed % len(blocks)]
        rate_bpm = random.uniform(55, 100) if block else random.uniform(35, 170)
        rhythm = datasets.simulate(14, 250, rate_bpm, seed, av_block=block).rhythm  # type: ignore[arg-type]
        leads = rhythm.microvolts()[random.choice(12, random.choice((1, 3)), replace=False)]
        yield from examples(leads, 250, throughout("avb" if block else "sinus"), 0.4)


def main() -> None:
    folder, out, random = begin(__doc__)
    pairs = [
        *from_ptbxl(folder / "ptbxl", random),
        *from_holters(folder),
        *from_hand_held(folder / "cinc2017"),
        *from_simulation(random),
    ]
    inputs, targets = (np.concatenate(column).astype(np.float32) for column in zip(*pairs, strict=True))
    print(dict(zip(NAMES, np.bincount(targets[:, 0].astype(int)).tolist(), strict=True)), flush=True)
    widths = [64, 32, len(NAMES)]
    arrays = fit_dense(
        "rhythm",
        inputs,
        targets,
        widths,
        weighted_cross_entropy,
        epochs=20,
        batch=256,
        decay=0.3,
        jitter=0.15,
    )
    np.savez_compressed(out / "rhythms.npz", allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
