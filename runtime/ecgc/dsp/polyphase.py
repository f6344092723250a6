"""This module computes weighted sums of neighbouring samples, for FIR filters and polyphase resampling."""

from __future__ import annotations

import numpy as np

from ecgc.dsp.gaps import Floats
from ecgc.dsp.lanes import DOUBLES, fma, kernel, load, splat, total


def bank_of(weights: Floats) -> Floats:
    """Pad each row of weights with zeros to whole vectors."""
    return np.pad(weights, ((0, 0), (0, -weights.shape[1] % DOUBLES)))


@kernel
def _weigh(x: Floats, bank: Floats, phase: int, up: int, down: int, out: Floats) -> bool:
    phases, width = bank.shape
    at, whole, part, probe = 0, down // up, down % up, 0.0
    for n in range(len(out)):
        row = (phase if phases == up else phase * phases // up) * width
        sums = splat(0.0)
        for k in range(0, width, DOUBLES):
            sums = fma(load(x, at + k), load(bank, row + k), sums)
        out[n] = value = total(sums)
        probe += value
        at, phase = at + whole, phase + part
        if phase >= up:
            at, phase = at + 1, phase - up
    return probe - probe == 0


def weigh(x: Floats, bank: Floats, out: Floats, phase: int = 0, up: int = 1, down: int = 1) -> bool:
    """Output n weighs the samples from (phase + n x down) / up on. Say whether all outputs are finite."""
    if len(out) and (phase + (len(out) - 1) * down) // up + bank.shape[1] > len(x):
        raise IndexError("the weights reach past the samples")
    x = np.ascontiguousarray(x)[:]
    x.flags.writeable = False  # one signature, so one compilation
    return _weigh(x, bank, phase, up, down, out)
