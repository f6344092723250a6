"""This codec reads a 32-bit float as the shortest decimal that gives it: 0.0025, not 0.0024999999441.

A spec uses it implicitly for a field of type `f4`.
"""

from __future__ import annotations

import numpy as np


def decode(stored: float) -> float:
    with np.errstate(over="ignore"):
        return float(str(np.float32(stored)))


def encode(value: float) -> float:
    return value
