"""This module parses the rows of a CSV table into numbers, and turns the numbers into counts."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.model.samples import Samples
from ecgc.wire.containers.csv import cells
from ecgc.wire.log import Warn
from ecgc.wire.observer import tolerate
from ecgc.wire.tracks import Track, naming, with_rows, without_float_noise

Values = NDArray[np.float64]

_PIECE_CHARACTERS = 1 << 20
_MIN_GAIN_UV = 1e-6
_MAX_DECIMALS = 9


class Shape(NamedTuple):
    separator: str
    mark: str
    width: int
    readers: Mapping[int, Callable[[str], float] | None]
    """The columns that are wanted, each with what reads it unless it is plain numbers."""
    has_spare_cells: bool = False
    """Rows may have more or fewer cells than the heading, in columns that are not wanted."""


class Body(NamedTuple):
    values: Values
    """Wanted columns x rows."""
    lines: NDArray[np.int64]
    empty_lines: Sequence[int] = ()
    """Those that have only separators."""


def _pieces(text: str, start: int) -> Iterator[str]:
    while start < len(text):
        end = text.find("\n", start + _PIECE_CHARACTERS) % (len(text) + 1)
        yield text[start:end]
        start = end + 1


def read_body(text: str, start: int, shape: Shape, warn: Warn) -> Body:
    """Read from an offset on. Blank rows and comments are passed over, and so is text after the last row."""
    number, parts, slow = text.count("\n", 0, start) + 1, [], _Slow(shape)
    for piece in _pieces(text, start):
        lines = piece.split("\n")
        values = None if slow.footer else _quickly(piece, shape)
        filled = [at for at, line in enumerate(lines, number) if line.strip()] if values is not None else []
        parts.append(
            Body(values, np.array(filled))
            if values is not None and values.shape[1] == len(filled)
            else slow.read(lines, number)
        )
        number += len(lines)
    if slow.short:
        warn(f"{len(slow.short)} rows lack cells, which count as missing; the first is line {slow.short[0]}")
    if slow.footer:
        warn(f"the text from line {slow.footer.line} on is no row of the table, and was left out")
    values, lines_read = (
        np.concatenate([p.values for p in parts], 1),
        np.concatenate([p.lines for p in parts]),
    )
    return Body(values, lines_read, slow.empty)


def _quickly(piece: str, shape: Shape) -> Values | None:
    """Let numpy read a piece in which every cell is a plain number."""
    if any(shape.readers.values()) or (shape.mark == "," and ("." in piece or shape.separator == ",")):
        return None
    plain = piece.replace(",", ".") if shape.mark == "," else piece
    delimiter = None if shape.separator in (" ", "") else shape.separator
    try:
        with warnings.catch_warnings(action="ignore"):  # of a piece without rows
            rows = np.loadtxt(plain.split("\n"), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return rows.T[list(shape.readers)] if rows.shape[1] == shape.width and not np.isinf(rows).any() else None


class _Slow:
    def __init__(self, shape: Shape) -> None:
        self.shape, self.short, self.empty = shape, list[int](), list[int]()
        self.footer: ReadError | None = None
        """What to raise if a row follows the text that was passed over."""

    def read(self, lines: Sequence[str], first: int) -> Body:
        shape, rows, numbers = self.shape, [], []
        needed = max(shape.readers) + 1
        for number, line in enumerate(lines, first):
            row = cells.split(line, shape.separator)
            if cells.is_comment(row) or not (any(row) or (shape.width == 1 and '"' in line)):
                self.empty += [number] * (len(row) > 1 and not any(row))
                continue
            values, errors = self.values(row + [""] * (needed - len(row)), number)
            if errors and not any(cells.is_value(cell) or cells.is_spreadsheet_error(cell) for cell in row):
                self.footer = self.footer or errors[0]
                continue
            for error in (self.footer, *errors) if self.footer else errors:
                tolerate(error)
            self.footer = None
            if any(row[shape.width :]) and not shape.has_spare_cells:
                tolerate(ReadError(f"expected {shape.width} cells, found {len(row)}", line=number))
            self.short += [number] * (len(row) < needed)
            rows.append(values)
            numbers.append(number)
        return Body(np.array(rows, np.float64).reshape(-1, len(shape.readers)).T, np.array(numbers, np.int64))

    def values(self, row: list[str], number: int) -> tuple[list[float], list[ReadError]]:
        found, errors = [], []
        for column, reader in self.shape.readers.items():
            try:
                found.append(reader(row[column]) if reader else cells.number(row[column], self.shape.mark))
            except ValueError:
                found.append(math.nan)
                errors.append(cells.not_a_number(row[column], number, column))
        return found, errors


def decimals_of(values: Values, most: int) -> int:
    """The fewest decimals that spell all these numbers."""
    known = values[np.abs(values) < 2**53]  # larger ones have no decimals
    for decimals in range(most):
        # A few values are enough to rule most counts out.
        if all(_are_whole(part * 10**decimals) for part in (known[:100], known)):
            return decimals
    return most


def _are_whole(values: Values) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 4e-16 * np.abs(values)).all())


def counted(tracks: Sequence[Track], values: Values) -> list[Track]:
    """Give the tracks these rows, as counts of the largest step that divides them. Their gain is that of 1.

    Tracks of one unit share a step. Values are kept to a millionth of a microvolt.
    """
    found = list(tracks)
    for key in dict.fromkeys((track.gain, track.unit) for track in tracks):
        rows = [row for row, track in enumerate(tracks) if (track.gain, track.unit) == key]
        for row, track in zip(rows, _counted([tracks[row] for row in rows], values[rows]), strict=True):
            found[row] = track
    return found


def _counted(tracks: list[Track], values: Values) -> list[Track]:
    gain, unit, absent = tracks[0].gain or 1, tracks[0].unit, np.isnan(values)
    peak = float(np.abs(values[~absent]).max(initial=1))
    if peak > 1e15:
        raise ReadError(f"has the impossible value {peak:g}")
    most = round(math.log10(abs(gain) / _MIN_GAIN_UV)) if unit == "uV" else _MAX_DECIMALS
    decimals = decimals_of(values, max(min(most, 17 - math.ceil(math.log10(peak))), 0))
    counts = np.rint(np.where(absent, 0, values) * 10**decimals).astype(np.int64)
    common = (int(np.gcd.reduce(counts, axis=None)) or 1) if decimals and unit != naming.COUNTS else 1
    step = without_float_noise(gain * common / 10**decimals)
    if unit == "uV" and step > 1 and step.is_integer() and peak * abs(gain) < 1 << 15 and common % step == 0:
        common, step = common // int(step), 1.0  # whole microvolts stay whole, even where they share a factor
    counts //= common
    dtype = next(name for name in ("i2", "i4", "i8") if np.abs(counts).max(initial=0) <= np.iinfo(name).max)
    digital, missing = counts.astype(dtype), int(np.iinfo(dtype).min) if absent.any() else None
    if missing is not None:
        digital[absent] = missing
    return with_rows(tracks, Samples.of(digital), gain=step, missing=missing, bits=8 * digital.itemsize)
