"""This module evaluates small fully connected neural networks.

A row's result does not depend on the rows beside it, as it may in BLAS.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.analysis.detector.slopes import Singles
from ecgc.dsp.lanes import SINGLES, fma, kernel, larger, load, splat, store

_WIDTH, _ROWS = 2 * SINGLES, 4


@kernel
def _layer(x: Singles, weights: Singles, biases: Singles, least: np.float32, out: Singles) -> None:
    """Four rows by two vectors at a time, which stay in registers."""
    inputs, outputs = weights.shape
    floor, last = splat(least), len(x) - 1
    for a in range(0, len(x), _ROWS):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        for column in range(0, outputs, _WIDTH):
            a0 = b0 = c0 = d0 = load(biases, column)
            a1 = b1 = c1 = d1 = load(biases, column + SINGLES)
            for k in range(inputs):
                w0, w1 = load(weights, k * outputs + column), load(weights, k * outputs + column + SINGLES)
                xa, xb, xc, xd = splat(x[a, k]), splat(x[b, k]), splat(x[c, k]), splat(x[d, k])
                a0, b0, c0, d0 = fma(xa, w0, a0), fma(xb, w0, b0), fma(xc, w0, c0), fma(xd, w0, d0)
                a1, b1, c1, d1 = fma(xa, w1, a1), fma(xb, w1, b1), fma(xc, w1, c1), fma(xd, w1, d1)
            for row, low, high in ((a, a0, a1), (b, b0, b1), (c, c0, c1), (d, d0, d1)):
                store(out, row * outputs + column, larger(low, floor))
                store(out, row * outputs + column + SINGLES, larger(high, floor))


def _aligned(values: NDArray[Any]) -> Singles:
    """Pad the last axis to whole pairs of vectors, each on a cache line of its own."""
    shape = (*values.shape[:-1], -(-values.shape[-1] // _WIDTH) * _WIDTH)
    room = np.zeros(int(np.prod(shape)) + SINGLES, np.float32)
    padded = room[-room.ctypes.data % 64 // 4 :][: len(room) - SINGLES].reshape(shape)
    padded[..., : values.shape[-1]] = values
    return padded


class Network:
    """Layers `NAME.0`, `NAME.1` and so on, with rectifiers between. A layer's last row is its biases."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]], name: str) -> None:
        layers = [arrays[key] for key in sorted(arrays) if key.startswith(f"{name}.")]
        self._layers = [(_aligned(layer[:-1]), _aligned(layer[-1])) for layer in layers]

    def __call__(self, x: Singles) -> Singles:
        for number, (weights, biases) in enumerate(self._layers, 1):
            out = np.empty((len(x), len(biases)), np.float32)
            _layer(x, weights, biases, np.float32(0 if number < len(self._layers) else -np.inf), out)
            x = out
        return x


@cache
def load_network(file_name: str, name: str) -> Network:
    """One of the networks that come with the package."""
    with resources.files("ecgc.analysis").joinpath(f"models/{file_name}.npz").open("rb") as file:
        return Network(dict(np.load(file)), name)
