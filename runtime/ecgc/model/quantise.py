"""This module turns a caller's microvolts into integer counts and a gain."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc.model.errors import EcgError

_MAX_EXACT_FLOAT = 2**53


def quantise(
    microvolts: ArrayLike, num_leads: int, gain_uv: float | None
) -> tuple[NDArray[np.integer[Any]], float, int | None]:
    """Return counts in the narrowest type that holds them, their gain, and the count for NaN if any."""
    values = _checked(microvolts, num_leads)
    if gain_uv is not None and not (math.isfinite(gain_uv) and gain_uv > 0):
        raise EcgError(f"gain_uv must be above zero, not {gain_uv}")
    absent = np.isnan(values)
    steps = np.rint(np.where(absent, 0, values) / (gain_uv or 0.001))
    peak = float(np.abs(steps).max(initial=0))
    if peak >= _MAX_EXACT_FLOAT:
        raise EcgError("microvolts holds an infinite or absurdly large value; use NaN for a missing sample")
    counts = steps.astype(np.int64)
    if gain_uv is None:
        step_nv = int(np.gcd.reduce(counts, axis=None)) or 1000
        if step_nv % 1000 == 0 and peak <= 32767 * 1000:
            step_nv = 1000  # whole microvolts stay whole, even where they share a factor
        counts //= step_nv
        peak /= step_nv
        gain_uv = step_nv / 1000
    dtype = next(np.dtype(name) for name in ("i2", "i4", "i8") if peak <= np.iinfo(name).max)
    digital = counts.astype(dtype)
    missing = int(np.iinfo(dtype).min) if absent.any() else None
    if missing is not None:
        digital[absent] = missing
    digital.flags.writeable = False
    return digital, gain_uv, missing


def _checked(microvolts: ArrayLike, num_leads: int) -> NDArray[np.float64]:
    try:
        values = np.atleast_2d(np.ma.filled(np.ma.asarray(microvolts, dtype=np.float64), np.nan))
    except (TypeError, ValueError) as error:
        raise EcgError(f"microvolts must be a rectangular array of numbers: {error}") from None
    if values.ndim != 2 or len(values) != num_leads:
        hint = "; transpose it" if values.shape[1:] == (num_leads,) else ""
        raise EcgError(
            f"microvolts must be leads x samples for {num_leads} leads, but has shape {values.shape}{hint}"
        )
    return values
