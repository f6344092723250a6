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
    """The times from beat to beat. None spans a gap in the recording."""

    ms: NDArray[np.float64]
    codes: Codes
    """0 between two normal beats; else 1 for ventricular, 2 for supraventricular and 3 for any other."""
    times_s: NDArray[np.float64]
    """When each ends."""
    follows: NDArray[np.bool_]
    """Whether each begins where the one before it ends."""
    labels: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each label that the source had, the code that it was given and how often it was met."""
    corrections: tuple[Correction, ...] = ()
    warnings: tuple[str, ...] = ()
    reason: str | None = None
    """Why there are none, or why they should not be trusted."""

    @classmethod
    def from_ms(cls, ms: ArrayLike, codes: ArrayLike | None = None) -> Intervals:
        """Intervals that follow one another, normal unless they have codes. NaN marks a break."""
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
        """Give each interval that is not normal, and over 5 times the normal mean, that mean. Codes stay."""
        normal = self.codes == NORMAL
        if not normal.any():
            return replace(self, warnings=(*self.warnings, "no interval is normal, so none can be corrected"))
        mean, ms = float(self.ms[normal].mean()), self.ms.copy()
        rows = np.flatnonzero(~normal & (ms > _OUTLIER * mean)).tolist()
        ms[rows] = mean
        changes = (Correction(row, float(self.ms[row]), mean) for row in rows)
        return replace(self, ms=ms, corrections=(*self.corrections, *changes))

    def to_text(self) -> str:
        """A heading, then each interval and its code with a tab between."""
        values = (np.format_float_positional(value, trim="-") for value in self.ms)
        return "RR\tannot\n" + "".join(
            f"{v}\t{code}\n" for v, code in zip(values, self.codes.tolist(), strict=True)
        )

    def __len__(self) -> int:
        return len(self.ms)

    def __repr__(self) -> str:
        reason = f"; {self.reason}" if self.reason else ""
        return f"<Intervals: {len(self)}, {(self.codes == NORMAL).sum()} normal{reason}>"
