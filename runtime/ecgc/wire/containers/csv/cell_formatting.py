"""This module formats the cells and rows of a CSV table.

Cells are put together as bytes in bulk, since a Holter recording has a billion of them.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ecgc.model.samples import Counts, stacked
from ecgc.wire.blobs import Octets
from ecgc.wire.tracks import Track

TIME_DECIMALS = 12

_MAX_LIST_LENGTH = 1 << 17
# A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


def escape_cell(text: str) -> str:
    """Escape text so that a spreadsheet shows it as one cell of text, and never runs it as a formula.

    Spreadsheets of other locales split at other separators, so text with any of those is quoted.
    """
    guarded = "'" * text.lstrip().startswith(_FORMULA_STARTS) + text
    return '"' + guarded.replace('"', '""') + '"' if re.search('[,;|\t"\r\n]', text) else guarded


def decimal(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}".rstrip("0").removesuffix(".") if decimals else f"{value:z.0f}"


class Column:
    """Formats the samples of a track as cells. Each value that occurs is formatted only once."""

    def __init__(self, track: Track, spell: Callable[[float], str], missing: str) -> None:
        self._track, self._spell, self._missing = track, spell, missing
        self._low, self._listed = 0, _cells([])

    def _spelled(self, counts: Sequence[int]) -> Octets:
        gain, baseline, missing = self._track.gain or 1, self._track.baseline, self._track.missing
        return _cells([self._missing if n == missing else self._spell((n - baseline) * gain) for n in counts])

    def cells(self, row: Counts) -> Octets:
        low, high = int(row.min()), int(row.max())
        if not self._low <= low <= high < self._low + len(self._listed):
            if high - low >= min(_MAX_LIST_LENGTH, len(row)):
                counts, which = np.unique(row, return_inverse=True)
                return self._spelled(counts.tolist()).take(which, 0)
            margin = (high - low) // 2
            self._low, self._listed = low - margin, self._spelled(range(low - margin, high + margin + 1))
        return self._listed.take(row.astype(np.int64) - self._low, 0)


def _cells(texts: list[str]) -> Octets:
    """A row of bytes for each text, filled up with NULs."""
    fixed = np.array(texts, "S")
    return fixed.view(np.uint8).reshape(len(texts), fixed.itemsize)


def time_cells(rate_hz: float) -> Callable[[int, int], Octets]:
    """Spell the times from one sample to another, with as many decimals as make them exact."""
    exact = (
        n
        for n in range(TIME_DECIMALS)
        if math.isclose(10**n / rate_hz, round(10**n / rate_hz), rel_tol=1e-13)
    )
    decimals = next(exact, TIME_DECIMALS)

    def cells(start: int, stop: int) -> Octets:
        seconds, rest = np.divmod(np.arange(start, stop), rate_hz)
        carried, fraction = np.divmod(np.rint(rest * (10**decimals / rate_hz)).astype(np.int64), 10**decimals)
        whole = _digits(seconds.astype(np.int64) + carried, len(str(int(seconds[-1]) + 1)), zeros=False)
        point = np.full((stop - start, min(decimals, 1)), ord("."), np.uint8)
        return np.concatenate((whole, point, _digits(fraction, decimals, zeros=True)), 1)

    return cells


def _digits(numbers: Counts, width: int, *, zeros: bool) -> Octets:
    digits = np.empty((len(numbers), width), np.uint8)
    for place in range(width):
        shown = zeros or not place or numbers > 0
        numbers, digit = np.divmod(numbers, 10)
        digits[:, width - 1 - place] = (digit + ord("0")) * shown
    return digits


def rows(
    tracks: Sequence[Track],
    columns: Sequence[Column],
    separator: str,
    first: Callable[[int, int], Octets] | None = None,
) -> Iterator[bytes]:
    """Yield a line for each instant. `first` gives a column that goes before the tracks'."""
    at = 0
    for block in stacked([track.samples for track in tracks]).blocks("writing"):
        count = block.shape[1]
        cells = [column.cells(row) for column, row in zip(columns, block, strict=True)]
        cells = [first(at, at + count), *cells] if first else cells
        lines, offset = np.full((count, sum(c.shape[1] + 1 for c in cells)), ord(separator), np.uint8), 0
        for cell in cells:
            lines[:, offset : offset + cell.shape[1]] = cell
            offset += cell.shape[1] + 1
        lines[:, -1] = ord("\n")
        yield lines.tobytes().translate(None, b"\0")
        at += count
