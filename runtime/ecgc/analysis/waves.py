"""This module defines the result of delineation: where the P, QRS and T waves of a signal lie."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]

ABSENT = -1
OTHER, P, QRS, T = range(4)
"""The classes of a sample."""

_MAX_PR_S, _MAX_ST_S = 0.45, 0.45


def _none() -> Indices:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Waves:
    """The P, QRS and T waves of a signal, as arrays of positions in samples from 0, in order.

    Onset and offset belong to their wave. The arrays of one kind of wave have one length, and a wave that
    is absent has no entry in them.

    Attributes:
        rate_hz: The sampling rate, in hertz.
        num_samples: The length of the signal, in samples.
        p_on, p_peak, p_off: The onset, peak and offset of each P wave.
        qrs_on, qrs_peak, qrs_off: The onset, largest deflection and offset of each QRS complex.
        t_on, t_peak, t_off: The onset, peak and offset of each T wave.
        q_peak, r_peak, s_peak: The peaks within each complex; -1 where it has no such wave.
        spikes: The pacemaker spikes.
        reason: Why there are no complexes.

    Example:
        >>> waves = ecgc.datasets.simulate_labelled().waves["II"]
        >>> float((waves.qrs_off - waves.qrs_on).mean()) * 1000 / waves.rate_hz  # QRS duration in ms
        92.0
    """

    rate_hz: float
    num_samples: int
    p_on: Indices = field(default_factory=_none)
    p_peak: Indices = field(default_factory=_none)
    p_off: Indices = field(default_factory=_none)
    qrs_on: Indices = field(default_factory=_none)
    qrs_peak: Indices = field(default_factory=_none)
    qrs_off: Indices = field(default_factory=_none)
    t_on: Indices = field(default_factory=_none)
    t_peak: Indices = field(default_factory=_none)
    t_off: Indices = field(default_factory=_none)
    q_peak: Indices = field(default_factory=_none)
    r_peak: Indices = field(default_factory=_none)
    s_peak: Indices = field(default_factory=_none)
    spikes: Indices = field(default_factory=_none)
    reason: str | None = None

    @property
    def p_of_qrs(self) -> Indices:
        """For each complex the number of the P wave that leads to it, or -1."""
        numbers = np.searchsorted(self.p_peak, self.qrs_peak) - 1
        peaks = np.append(self.p_peak, -(1 << 60))[numbers]
        is_own = peaks > np.append(ABSENT, self.qrs_peak[:-1])[: len(numbers)]
        return np.where(is_own & (self.qrs_on - peaks < _MAX_PR_S * self.rate_hz), numbers, ABSENT)

    @property
    def t_of_qrs(self) -> Indices:
        """For each complex the number of its T wave, or -1."""
        numbers = np.searchsorted(self.t_peak, self.qrs_peak)
        peaks = np.append(self.t_peak, 1 << 60)[numbers]
        is_own = peaks < np.append(self.qrs_peak[1:], 1 << 60)[: len(numbers)]
        return np.where(is_own & (peaks - self.qrs_off < _MAX_ST_S * self.rate_hz), numbers, ABSENT)

    def __repr__(self) -> str:
        counts = f"{len(self.p_peak)} P, {len(self.qrs_peak)} QRS, {len(self.t_peak)} T"
        return f"<Waves: {counts}{f'; {self.reason}' if self.reason else ''}>"


def of_each(values: Indices, numbers: Indices) -> NDArray[np.float64]:
    """The values with these numbers, and NaN for -1."""
    return np.append(values.astype(np.float64), np.nan)[numbers]


def waves_from(
    p: Indices, qrs: Indices, t: Indices, rate_hz: float, num_samples: int, reason: str | None = None
) -> Waves:
    """Each has a row of onset, peak and offset for each wave."""
    columns = {
        f"{kind}_{part}": np.ascontiguousarray(rows.reshape(-1, 3)[:, column], np.int64)
        for kind, rows in (("p", p), ("qrs", qrs), ("t", t))
        for column, part in enumerate(("on", "peak", "off"))
    }
    return Waves(rate_hz=rate_hz, num_samples=num_samples, reason=reason, **columns)
