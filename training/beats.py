"""This script fits the QRS detector's networks: `python training/beats.py DATASETS`.

They see PTB-XL's folds 1 to 8 and the first half of nstdb's noise, and no patient that the benchmarks score.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from torch.nn import functional

import ptbxl
from augmentation import Augmenter
from command import begin
from dense import fit_dense
from ecgc.analysis.detector.candidates import Candidates, candidates
from ecgc.analysis.detector.context import complexes, in_context
from ecgc.analysis.detector.network import Network
from ecgc.analysis.detector.slopes import PAD, TICKS_PER_S, Singles, trace
from ptbxl import Floats
from strips import StripMaker

_STRIPS = 120_000
_EDGE_TICKS = 4
_SHIFT_SCALE = 4.0


class Example(NamedTuple):
    slopes: Singles
    found: Candidates
    beats: Floats
    """In ticks."""

    def targets(self, ticks: Floats, near: float, far: float) -> Singles:
        """For each: is it a beat, how far off is the beat, and is the answer clear enough to learn from."""
        beats = np.concatenate(([-1e3], self.beats, [1e5]))
        shifts = beats[np.abs(beats - ticks[:, None]).argmin(1)] - ticks
        inside = (ticks > _EDGE_TICKS) & (ticks < len(self.slopes) - 2 * PAD - _EDGE_TICKS)
        clear = ((abs(shifts) <= near) | (abs(shifts) > far)) & (inside | (abs(shifts) > far))
        return np.stack((abs(shifts) <= near, shifts.clip(-far, far), clear), 1, dtype=np.float32)


def examples(maker: StripMaker, augmenter: Augmenter) -> Iterator[Example]:
    while True:
        samples, rate_hz, beats_s = augmenter(maker.strip())
        slopes = trace(samples, None, rate_hz).slopes
        yield Example(slopes, candidates(slopes, 0), beats_s * TICKS_PER_S)


def _loss(out: Any, wanted: Any) -> Any:
    """The first output is the log-odds of a beat. A second is how much later its middle lies."""
    loss = functional.binary_cross_entropy_with_logits(out[:, 0], wanted[:, 0])
    if out.shape[1] == 1:
        return loss
    errors = functional.smooth_l1_loss(out[:, 1], wanted[:, 1] / _SHIFT_SCALE, reduction="none", beta=0.2)
    return loss + 0.4 * (errors * wanted[:, 0]).mean()


def fit(
    name: str, pairs: list[tuple[Singles, Singles]], widths: list[int], epochs: int
) -> dict[str, Singles]:
    x, y = (np.concatenate([pair[n][pair[1][:, 2] > 0] for pair in pairs]) for n in (0, 1))
    pairs.clear()
    arrays = fit_dense(name, x, y, widths, _loss, epochs=epochs)
    arrays[max(arrays)][:, 1:] *= _SHIFT_SCALE
    return arrays


def context_pair(example: Example, shape: Network, earlier: list[Network]) -> tuple[Singles, Singles]:
    found = complexes(example.slopes, 0, example.found, shape(example.found.inputs))
    odds, end = found.odds.copy(), len(example.slopes) - 2 * PAD
    for network in earlier:
        rows, inputs = in_context(found, odds, end)
        odds[rows] = network(inputs)[:, 0]
    rows, inputs = in_context(found, odds, end)
    return inputs, example.targets(found.ticks[rows], 7, 10)


def main() -> None:
    folder, out, random = begin(__doc__)
    records = ptbxl.labelled(folder / "ptbxl")
    print(f"{len(records)} records have clear beats", flush=True)
    source = examples(StripMaker(records, random), Augmenter(folder / "nstdb", random))

    pairs = [
        (example.found.inputs, example.targets(example.found.ticks.astype(np.float64) - PAD, 9, 12))
        for example in itertools.islice(source, _STRIPS)
    ]
    arrays = fit("shape", pairs, [128, 64, 2], epochs=10)
    shape, earlier = Network(arrays, "shape"), list[Network]()
    for name in ("context1", "context2"):
        pairs = [context_pair(example, shape, earlier) for example in itertools.islice(source, _STRIPS)]
        arrays |= fit(name, pairs, [96, 32, 1], epochs=8)
        earlier.append(Network(arrays, name))
    np.savez_compressed(out / "beats.npz", allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
