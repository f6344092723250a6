"""This module computes any stretch of a signal at another rate, by polyphase or polynomial interpolation."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import pairwise
from typing import Literal

import numpy as np

from ecgc.dsp.checks import positive
from ecgc.dsp.gaps import Floats, fill_gaps
from ecgc.dsp.polyphase import bank_of, weigh
from ecgc.dsp.threads import run_all, split_among_threads
from ecgc.model import EcgError

Method = Literal["polyphase", "neville"]
Ends = Literal["hold", "zero"]

_MAX_RATIO = 1000
_LOBES, _KAISER_BETA = 10, 5.0
_MAX_EXACT_PHASES, _TABLE_PHASES = 50_000, 8192
_NEVILLE_S, _MAX_POINTS = Fraction(1, 50), 64


def _lagrange(places: Floats, count: int) -> Floats:
    """The weights of samples 0 to count - 1 in the polynomial through them, at each of these places."""
    weights = np.ones((len(places), count))
    for other in range(count):
        gaps = np.arange(count) - other
        weights *= np.where(gaps, (places[:, None] - other) / np.where(gaps, gaps, 1), 1)
    return weights


class Interpolator:
    """Output n lies at input position n x down / up, and weighs the inputs from `back` before there."""

    def __init__(self, rate_hz: float, new_rate_hz: float, method: Method, ends: Ends) -> None:
        old, new = (
            Fraction(positive(rate, name)).limit_denominator(10**6) or Fraction(rate)
            for rate, name in ((rate_hz, "rate_hz"), (new_rate_hz, "the new rate"))
        )
        if not Fraction(1, _MAX_RATIO) <= new / old <= _MAX_RATIO:
            raise EcgError(
                f"cannot resample from {rate_hz:g} to {new_rate_hz:g} Hz: the most is {_MAX_RATIO} to 1"
            )
        if method not in ("polyphase", "neville") or ends not in ("hold", "zero"):
            raise EcgError(
                f"method is 'polyphase' or 'neville' and ends 'hold' or 'zero', not {method!r} and {ends!r}"
            )
        self.up, self.down = (new / old).limit_denominator(10**9).as_integer_ratio()
        self._ends, self._half = ends, 0
        larger = max(self.up, self.down)
        if larger <= _MAX_EXACT_PHASES:
            fractions = np.arange(self.up) / self.up
        else:  # each position takes the nearest of a table's
            phases = math.ceil(_TABLE_PHASES * self.up / larger)
            fractions = (np.arange(phases) + 0.5) / phases
        if larger == 1:
            self.back, weights = 0, np.ones((1, 1))
        elif method == "neville":
            self._half = min(max(math.floor(old * _NEVILLE_S) // 2, 1), _MAX_POINTS // 2)
            self.back, weights = self._half - 1, _lagrange(fractions + self._half - 1, 2 * self._half)
        else:
            self.back = _LOBES * larger // self.up
            lobes = (fractions[:, None] + self.back - np.arange(2 * self.back + 2)) * (self.up / larger)
            window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (lobes / _LOBES) ** 2, 0)))
            weights = np.sinc(lobes) * window * (abs(lobes) <= _LOBES)
            weights *= len(weights) / weights.sum()
        self._bank = bank_of(weights)
        self.margin = 2 * self._bank.shape[1] + 2
        """No input further from an output has a say in it, even next to a gap."""

    def length(self, inputs: int) -> int:
        return -(-inputs * self.up // self.down)

    def needs(self, start: int, stop: int) -> tuple[int, int]:
        """The inputs that these outputs depend on."""
        return max(start * self.down // self.up - self.margin, 0), stop * self.down // self.up + self.margin

    def outputs(self, x: Floats, first: int, start: int, stop: int) -> Floats:
        """`x` is leads x inputs from `first` on: all that these outputs need, or up to the signal's end."""
        out = np.empty((len(x), stop - start))
        pieces = split_among_threads(stop - start, max(x.size, out.size))

        def run(piece: slice) -> None:
            begin, end = self.needs(start + piece.start, start + piece.stop)
            for row, result in zip(x[:, begin - first : end - first], out[:, piece], strict=True):
                position = (start + piece.start) * self.down - begin * self.up
                if not self._one_lead(row, position, result):
                    self._with_gaps(row, position, result)

        if out.size:
            run_all(run, pieces)
        return out

    def _one_lead(self, x: Floats, position: int, out: Floats) -> bool:
        """Resample one lead into `out`, and say whether all its inputs were finite.

        Only the outputs near the ends need a padded copy of their inputs.
        """
        up, down, width = self.up, self.down, self._bank.shape[1]
        inner = (-((position - at * up) // down) for at in (self.back, len(x) + self.back - width + 1))
        cuts, is_finite = [0, *sorted(min(max(cut, 0), len(out)) for cut in inner), len(out)], True
        for start, stop in pairwise(cuts):
            if start < stop:
                at, phase = divmod(position + start * down, up)
                low, high = at - self.back, (position + (stop - 1) * down) // up - self.back + width
                part, padding = x[max(low, 0) : high], (max(-low, 0), max(high - len(x), 0))
                if any(padding):
                    part = np.pad(part, padding, "edge") if self._ends == "hold" else np.pad(part, padding)
                is_finite &= weigh(part, self._bank, out[start:stop], phase, up, down)
        if self._half and is_finite:
            for n in range(len(out)) if len(x) < width else (*range(cuts[1]), *range(cuts[2], len(out))):
                out[n] = self._narrower_polynomial(x, position + n * down)
        return is_finite

    def _narrower_polynomial(self, x: Floats, position: int) -> float:
        at, phase = divmod(position, self.up)
        half = min(self._half, at + 1)
        first = at - half + 1
        if at + half >= len(x):
            half = len(x) - at
            first = max(len(x) - 2 * half, 0)
        points = x[first : first + 2 * half]
        return float(_lagrange(np.array([at - first + phase / self.up]), len(points))[0] @ points)

    def _with_gaps(self, x: Floats, position: int, out: Floats) -> None:
        """An output is missing if a missing input lies less than one step away, of the coarser rate."""
        filled = x.copy()
        gaps = fill_gaps(filled, self._bank.shape[1])
        self._one_lead(filled, position, out)
        reach = max(self.up, self.down)
        for start, stop in gaps.tolist():
            low = (start * self.up - reach - position) // self.down + 1
            high = -((position - (stop - 1) * self.up - reach) // self.down)
            out[max(low, 0) : max(high, 0)] = np.nan
