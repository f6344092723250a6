"""This module runs a filter over a signal: causally in chunks, or forwards and backwards for zero phase."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ecgc.dsp.checks import as_signal
from ecgc.dsp.gaps import Floats, fill_gaps, hold_last_value
from ecgc.dsp.lanes import DOUBLES
from ecgc.dsp.polyphase import bank_of, weigh
from ecgc.dsp.sections import run_sections
from ecgc.dsp.threads import run_all, split_among_threads
from ecgc.model import EcgError

Edges = Literal["odd", "mirror"]


class _FilterState:
    """The state of a filter for some leads, starting as if they had always been at these levels."""

    def __init__(self, taps: Floats, sos: Floats, levels: Floats) -> None:
        self._bank, self._sos = bank_of(taps[None, ::-1]), sos
        self._has_taps = len(taps) > 1 or taps[0] != 1 or not len(sos)
        self.last, self._recent = levels, np.repeat(levels[:, None], len(taps) - 1, 1)
        self._state, level = np.zeros((len(sos), 2, len(levels))), levels * taps.sum()
        for state, (b0, b1, b2, _, a1, a2) in zip(self._state, sos, strict=True) if levels.any() else ():
            result = level * ((b0 + b1 + b2) / (1 + a1 + a2))
            state[0], state[1] = result - b0 * level, b2 * level - a2 * result
            level = result

    def run(self, x: Floats, out: Floats) -> bool:
        """Filter into `out`, which may be `x`. If a sample is not finite, say so and remember nothing."""
        if not x.size:
            return True
        last, recent, state, is_finite = x[:, -1].copy(), self._recent, self._state, True
        if self._has_taps:
            extended = np.hstack((recent, x, np.zeros((len(x), DOUBLES))))
            recent = extended[:, -DOUBLES - recent.shape[1] : -DOUBLES].copy()
            x = np.empty(x.shape)
            for row, result in zip(extended, x, strict=True):
                is_finite &= weigh(row, self._bank, result)
        if len(self._sos):
            # NaN stays in a recursive filter, so its state tells without a search.
            state = run_sections(x, self._sos, state, out)
        else:
            out[:] = x
        if is_finite := is_finite and bool(np.isfinite(state).all()):
            self.last, self._recent, self._state = last, recent, state
        return is_finite


class FilterStream:
    """A causal filter that keeps its state, so that chunks of any size give what the whole signal would.

    `Filter.stream` makes one.

    Args:
        taps: The FIR coefficients.
        sos: The second-order sections, as `Filter.sos` has them.
        settled: Start as if each lead had always had its first value, instead of at rest.

    Example:
        >>> stream = ecgc.dsp.Filter.bandpass(0.5, 40, rate_hz=500).stream()
        >>> [stream.push(chunk.microvolts()).shape for chunk in ecgc.datasets.simulate().rhythm.chunks(5)]
        [(12, 2500), (12, 2500)]
    """

    def __init__(self, taps: Floats, sos: Floats, settled: bool) -> None:
        self._taps, self._sos, self._settled = taps, sos, settled
        self._groups: list[tuple[slice, _FilterState]] = []
        self._num_leads: int | None = None
        self._levels: Floats | None = None

    def push(self, chunk: ArrayLike) -> Floats:
        """Filter the next samples, and return as many, in the same unit. A missing sample stays NaN.

        Args:
            chunk: An array of one lead, or of leads x samples.

        Example:
            >>> stream = ecgc.dsp.Filter.fir([0.5, 0.5]).stream()
            >>> stream.push([2, 4]).tolist(), stream.push([6]).tolist()
            ([1.0, 3.0], [5.0])
        """
        given = as_signal(chunk, is_chunk=True)
        x = np.atleast_2d(given).astype(np.float64, copy=False)
        out = np.empty(x.shape)
        if not x.size:
            return out.reshape(given.shape)
        if self._num_leads is None:
            self._num_leads, self._levels = len(x), np.full(len(x), np.nan if self._settled else 0.0)
            rows = split_among_threads(len(x), x.size)
            self._groups = [(r, _FilterState(self._taps, self._sos, np.zeros(len(x[r])))) for r in rows]
        if len(x) != self._num_leads:
            raise EcgError(f"this stream has {self._num_leads} leads, but the chunk has {len(x)}")
        levels = self._first_values(x)
        x = x - levels if self._settled else x

        def run(group: tuple[slice, _FilterState]) -> None:
            rows, memory = group
            if not memory.run(x[rows], out[rows]):
                memory.run(hold_last_value(x[rows], memory.last), out[rows])
                out[rows][~np.isfinite(x[rows])] = np.nan

        run_all(run, self._groups, worth_threads=len(split_among_threads(len(x), x.size)) > 1)
        if self._settled:
            out += levels * (self._taps.sum() * np.prod(self._sos[:, :3].sum(1) / self._sos[:, 3:].sum(1)))
        return out.reshape(given.shape)

    def _first_values(self, x: Floats) -> Floats:
        """A settled filter is one at rest that sees each lead's departure from its first sample."""
        assert self._levels is not None
        for row in np.flatnonzero(np.isnan(self._levels)):
            if np.isfinite(first := x[row, np.isfinite(x[row]).argmax()]):
                self._levels[row] = first
        return self._levels[:, None]


def _extensions(x: Floats, edges: Edges, length: int) -> tuple[Floats, Floats]:
    if edges == "mirror":
        before = np.pad(x[:, : length + 1], ((0, 0), (length, 0)), "reflect")[:, :length]
        return before, np.pad(x[:, -length - 1 :], ((0, 0), (0, length)), "reflect")[:, -length:]
    length = min(length, x.shape[1] - 1)
    with np.errstate(invalid="ignore"):
        return 2 * x[:, :1] - x[:, length:0:-1], 2 * x[:, -1:] - x[:, -2 : -length - 2 : -1]


def filter_zero_phase(x: Floats, taps: Floats, sos: Floats, edges: Edges, length: int) -> Floats:
    """Filter leads x samples forwards and then backwards, with `length` samples made up at each end."""
    out = np.empty(x.shape)

    def attempt(part: Floats, result: Floats) -> bool:
        before, after = _extensions(part, edges, length)
        first = before.mean(1) if edges == "mirror" else (before if before.size else part)[:, 0]
        if not np.isfinite(first).all():
            return False
        memory = _FilterState(taps, sos, first.copy())
        if not (memory.run(before, before) and memory.run(part, result) and memory.run(after, after)):
            return False
        last = after.mean(1) if edges == "mirror" else (after if after.size else result)[:, -1]
        memory = _FilterState(taps, sos, last.copy())
        return memory.run(after[:, ::-1], after[:, ::-1]) and memory.run(result[:, ::-1], result[:, ::-1])

    def run(rows: slice) -> None:
        with np.errstate(invalid="ignore"):
            if not attempt(x[rows], out[rows]):
                filled = x[rows].copy()
                for row in filled:
                    fill_gaps(row)
                attempt(filled, out[rows])
                out[rows][~np.isfinite(x[rows])] = np.nan

    if x.size:
        run_all(run, split_among_threads(len(x), x.size))
    return out
