"""This module defines a series of RR intervals with their beat codes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc.model import EcgError

Codes = NDArray[np.int8]

NORMAL, VENTRICULAR, SUPRAVENTRICULAR, OTHER = range(4)
_OUTLIER = 5


class Correction(NamedTuple):
    row: int
    old_ms: float
    new_ms: float


def interval_codes(beats: Codes) -> Codes:
    """That of the beat which opens each interval, or if that is normal, of the one which closes it."""
    return np.where(beats[:-1] != NORMAL, beats[:-1], beats[1:])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Intervals:
    """RR intervals: the times from beat to beat, none of which spans a gap in the recording.

    Attributes:
        ms: The length of each interval, in milliseconds.
        codes: 0 between two normal beats; else 1 for ventricular, 2 for supraventricular and 3 for any other.
        times_s: When each interval ends, in seconds.
        follows: Whether each begins where the one before it ends.
        labels: For each label that the source had, the code that it was given and how often it occurred.
        corrections: The intervals that `corrected` replaced.
        warnings: What was doubtful about the source.
        reason: Why there are no intervals, or why they should not be trusted.

    Example:
        >>> intervals = ecgc.rr_intervals(ecgc.datasets.simulate(heart_rate_bpm=60))
        >>> round(intervals.ms.mean() / 1000, 1).item(), set(intervals.codes.tolist())
        (1.0, {0})
    """

    ms: NDArray[np.float64]
    codes: Codes
    times_s: NDArray[np.float64]
    follows: NDArray[np.bool_]
    labels: dict[str, tuple[int, int]] = field(default_factory=dict)
    corrections: tuple[Correction, ...] = ()
    warnings: tuple[str, ...] = ()
    reason: str | None = None

    @classmethod
    def from_ms(cls, ms: ArrayLike, codes: ArrayLike | None = None) -> Intervals:
        """Return intervals that follow one another.

        Args:
            ms: Their lengths, in milliseconds. NaN marks a break in the series.
            codes: A code from 0 to 3 for each. By default all are normal.

        Example:
            >>> ecgc.Intervals.from_ms([800, 560, 1040], codes=[0, 1, 1])
            <Intervals: 3, 1 normal>
        """
        try:
            values = np.array(ms, np.float64)
            kinds = np.zeros(values.shape, np.int8) if codes is None else np.asarray(codes)
        except (TypeError, ValueError) as error:
            raise EcgError(f"intervals and codes must be lists of numbers: {error}") from None
        if values.ndim != 1 or kinds.shape != values.shape or not np.isin(kinds, range(4)).all():
            raise EcgError("intervals must be one list, with a code from 0 to 3 for each")
        known = ~np.isnan(values)
        if not ((values[known] > 0) & np.isfinite(values[known])).all():
            raise EcgError("intervals must be finite and above zero")
        return cls(
            ms=values[known],
            codes=kinds[known].astype(np.int8),
            times_s=np.cumsum(values[known]) / 1000,
            follows=np.append(False, known[:-1])[: len(known)][known],
            reason=None if known.any() else "there are no intervals",
        )

    def corrected(self) -> Intervals:
        """Return a copy in which each abnormal interval of over 5 times the normal mean has that mean.

        The codes stay as they are.

        Example:
            >>> ecgc.Intervals.from_ms([800, 9000, 820], codes=[0, 3, 0]).corrected().ms.tolist()
            [800.0, 810.0, 820.0]
        """
        normal = self.codes == NORMAL
        if not normal.any():
            return replace(self, warnings=(*self.warnings, "no interval is normal, so none can be corrected"))
        mean, ms = float(self.ms[normal].mean()), self.ms.copy()
        rows = np.flatnonzero(~normal & (ms > _OUTLIER * mean)).tolist()
        ms[rows] = mean
        changes = (Correction(row, float(self.ms[row]), mean) for row in rows)
        return replace(self, ms=ms, corrections=(*self.corrections, *changes))

    def to_text(self) -> str:
        """Return a heading, then a line for each interval with its milliseconds, a tab and its code.

        Example:
            >>> ecgc.Intervals.from_ms([800, 820]).to_text().split()
            ['RR', 'annot', '800', '0', '820', '0']
        """
        values = (np.format_float_positional(value, trim="-") for value in self.ms)
        return "RR\tannot\n" + "".join(
            f"{v}\t{code}\n" for v, code in zip(values, self.codes.tolist(), strict=True)
        )

    def __len__(self) -> int:
        return len(self.ms)

    def __repr__(self) -> str:
        reason = f"; {self.reason}" if self.reason else ""
        return f"<Intervals: {len(self)}, {(self.codes == NORMAL).sum()} normal{reason}>"
