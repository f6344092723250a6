"""This module runs an IIR filter's second-order sections on eight leads at once."""

from __future__ import annotations

import numpy as np

from ecgc.dsp.gaps import Floats
from ecgc.dsp.lanes import DOUBLES, fma, kernel, load, splat, store, times

_TILE = 256
_NEGLIGIBLE = 1e-200


@kernel
def _section_pair(tile: Floats, count: int, sos: Floats, state: Floats) -> None:
    """Run two sections in transposed direct form II.

    Each section waits on its own last result, so two take as long as one.
    """
    b0, b1, b2, a1, a2 = (
        splat(sos[0, 0]),
        splat(sos[0, 1]),
        splat(sos[0, 2]),
        splat(-sos[0, 4]),
        splat(-sos[0, 5]),
    )
    d0, d1, d2, c1, c2 = (
        splat(sos[1, 0]),
        splat(sos[1, 1]),
        splat(sos[1, 2]),
        splat(-sos[1, 4]),
        splat(-sos[1, 5]),
    )
    s0, s1, t0, t1 = load(state, 0), load(state, DOUBLES), load(state, 2 * DOUBLES), load(state, 3 * DOUBLES)
    for at in range(0, count * DOUBLES, DOUBLES):
        x = load(tile, at)
        y = fma(b0, x, s0)
        s0, s1 = fma(a1, y, fma(b1, x, s1)), fma(a2, y, times(b2, x))
        z = fma(d0, y, t0)
        t0, t1 = fma(c1, z, fma(d1, y, t1)), fma(c2, z, times(d2, y))
        store(tile, at, z)
    for row, vector in ((0, s0), (1, s1), (2, t0), (3, t1)):
        store(state, row * DOUBLES, vector)
    flat = state.reshape(-1)
    for n in range(len(flat)):
        # A state that decays on a flat lead would end among the subnormal numbers, which are slow.
        if abs(flat[n]) < _NEGLIGIBLE:
            flat[n] = 0


@kernel
def _run(x: Floats, sos: Floats, state: Floats, out: Floats) -> None:
    tile = np.zeros((_TILE, DOUBLES))
    for start in range(0, x.shape[1], _TILE):
        count = min(_TILE, x.shape[1] - start)
        for lane in range(len(x)):
            row = x[lane, start : start + count]
            for n in range(count):
                tile[n, lane] = row[n]
        for section in range(0, len(sos), 2):
            _section_pair(tile, count, sos[section : section + 2], state[section : section + 2])
        for lane in range(len(x)):
            row = out[lane, start : start + count]
            for n in range(count):
                row[n] = tile[n, lane]


def run_sections(x: Floats, sos: Floats, state: Floats, out: Floats) -> Floats:
    """Filter leads x samples into `out`, which may be `x`. Return the next state, sections x 2 x leads."""
    paired = np.vstack((sos, [[1.0, 0, 0, 1, 0, 0]])) if len(sos) % 2 else np.array(sos)
    after = np.empty_like(state)
    for first in range(0, len(x), DOUBLES):
        rows = np.s_[first : first + DOUBLES]
        lanes = np.zeros((len(paired), 2, DOUBLES))
        used = lanes[: len(sos), :, : len(x[rows])]
        used[:] = state[..., rows]
        _run(x[rows], paired, lanes, out[rows])
        after[..., rows] = used
    return after
