"""This module turns fitted counts into floats where a format stores those, and picks a type for them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.model.samples import Samples
from ecgc.wire.arrays.floats import as_floats
from ecgc.wire.binding.signals import SignalLimits


def stored_numbers(
    counts: Samples,
    gains: list[float | None],
    baselines: list[float],
    own_missing: int | None,
    limits: SignalLimits,
) -> tuple[Samples, list[float | None], list[float]]:
    """Return floats with their gains and baselines. They are the counts, unless the gain is fixed."""
    leads, fixed = len(counts), limits.fixed_gain_uv
    if not (limits.any_counts and fixed):
        floats = as_floats(counts, [1] * leads, [0] * leads, limits.missing, limits.floats, math.nan)
        return floats, gains, baselines
    factors = [(gain or fixed) / fixed for gain in gains]
    origins = [baseline - limits.zero / factor for baseline, factor in zip(baselines, factors, strict=True)]
    fill = limits.zero if limits.missing is None else math.nan
    floats = as_floats(counts, factors, origins, own_missing, limits.floats, fill)
    return floats, [gain and fixed for gain in gains], [limits.zero] * leads


def first_type_that_holds(values: Samples, limits: SignalLimits) -> str:
    """The samples have been fitted to one of the types, so the last is taken without a look."""
    left = list(limits.sample_types)
    for block in values.blocks("measuring") if left[1:] else ():
        left = [each for each in left if _holds(block, *each)] or left[-1:]
        if not left[1:]:
            break
    return left[0][0] if left else ""


def _holds(block: NDArray[Any], name: str, low: int, high: int) -> bool:
    if name[0] in "fd":
        with np.errstate(over="ignore"):
            return name[:2] != "f4" or np.array_equal(block.astype(np.float32), block, equal_nan=True)
    return bool(((low <= block) & (block <= high) & (np.rint(block) == block)).all())
