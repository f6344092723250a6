"""This module validates the arguments that callers pass to the signal functions."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc.model import EcgError, Lead, Waveform

LeadChoice = str | int | Sequence[str | int]


def finite(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise EcgError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def positive(value: object, name: str) -> float:
    if (number := finite(value, name)) <= 0:
        raise EcgError(f"{name} must be above zero, not {number:g}")
    return number


def whole_number(value: object, name: str, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        until = "on" if most == math.inf else f"to {most}"
        raise EcgError(f"{name} must be a whole number from {least} {until}, not {value!r}")
    return int(value)


def rate_of_array(rate_hz: float | None, name: str = "rate_hz") -> float:
    if rate_hz is None:
        raise EcgError(f"an array does not know its sampling rate; give {name}")
    return positive(rate_hz, name)


def no_other_rate(waveform: Waveform, rate_hz: float | None, name: str = "rate_hz") -> None:
    if rate_hz is not None and rate_hz != waveform.rate_hz:
        raise EcgError(f"{name} is for arrays; this recording has its own, {waveform.rate_hz:g} Hz")


def as_signal(samples: ArrayLike, *, is_chunk: bool = False) -> NDArray[Any]:
    """Real numbers, as one lead or as leads x samples. What is masked becomes NaN."""
    try:
        if np.ma.is_masked(samples):
            samples = np.ma.filled(np.ma.asarray(samples, np.float64), np.nan)
        values = np.asarray(samples)
    except (TypeError, ValueError) as error:
        raise EcgError(f"a signal must be a rectangular array of numbers: {error}") from None
    if values.dtype.kind not in "iuf" or values.ndim not in (1, 2):
        raise EcgError(
            "a signal is a Record, a Waveform, or numbers as one lead or as leads x samples; "
            f"not {values.dtype} of shape {values.shape}"
        )
    if values.ndim == 2 and not is_chunk and 0 < values.shape[1] <= 32 < 256 < len(values):
        raise EcgError(f"an array must be leads x samples, but has shape {values.shape}; transpose it")
    return values


def rows_of(leads: Sequence[str], choice: LeadChoice) -> list[int]:
    """The rows that names or numbers stand for. A name that repeats stands for its first row."""
    rows = []
    for lead in [choice] if isinstance(choice, str | numbers.Number) else choice:  # type: ignore[union-attr]
        if not isinstance(lead, str):
            rows.append(whole_number(lead, "a lead's number", 0, len(leads) - 1))
            continue
        name, folded = Lead(lead), [known.casefold() for known in leads]
        if name.casefold() not in folded:
            raise EcgError(f"there is no lead {name}; the leads are {', '.join(leads) or 'none'}")
        rows.append(leads.index(name) if name in leads else folded.index(name.casefold()))
    if not rows:
        raise EcgError("no lead is chosen")
    return rows
