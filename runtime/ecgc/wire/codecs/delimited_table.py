"""A table of text: a time column in seconds, then a column of microvolts for each lead.

A missing sample is an empty cell. `decode` reads just what `encode` writes.
"""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ecgc.model import ReadError
from ecgc.model.waveform import Counts

_TIME_HEADING = "time (s)"
_VOLTAGE, _UNCALIBRATED = " (uV)", " (counts)"
_VALUE_DECIMALS = 6
_TIME_DECIMALS = 12
_CHUNK_ROWS = 1 << 15
_MISSING = -(1 << 63)
# A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


class Decoded(NamedTuple):
    matrix: Counts
    leads: list[str]
    gains_uv: list[float | None]
    rate_hz: float
    missing: int | None


def encode(
    matrix: Counts,
    *,
    leads: Sequence[str],
    gains_uv: Sequence[float | None],
    rate_hz: float,
    missing: int | None,
    separator: str = ",",
) -> bytes:
    headings = [
        ("'" if lead.startswith(_FORMULA_STARTS) else "")
        + lead
        + (_UNCALIBRATED if gain is None else _VOLTAGE)
        for lead, gain in zip(leads, gains_uv, strict=True)
    ]
    # Spreadsheets of other locales split at other separators, so a name with any of those is quoted as well.
    quoted = [
        '"' + h.replace('"', '""') + '"' if set(h) & set(f'{separator},;\t"\r\n') else h for h in headings
    ]
    pieces = [(separator.join([_TIME_HEADING, *quoted]) + "\n").encode("utf-8", "replace")]
    decimals = next((n for n in range(_TIME_DECIMALS) if _is_whole(10**n / rate_hz)), _TIME_DECIMALS)
    for start in range(0, matrix.shape[1], _CHUNK_ROWS):
        block = matrix[:, start : start + _CHUNK_ROWS]
        times = [f"{sample / rate_hz:.{decimals}f}" for sample in range(start, start + block.shape[1])]
        columns = [_cells(row, gain or 1, missing) for row, gain in zip(block, gains_uv, strict=True)]
        pieces.append(("\n".join(map(separator.join, zip(times, *columns, strict=True))) + "\n").encode())
    return b"".join(pieces)


def _is_whole(value: float) -> bool:
    return math.isclose(value, round(value), rel_tol=1e-13)


def _cells(row: Counts, gain: float, missing: int | None) -> list[str]:
    counts, which = np.unique(row, return_inverse=True)
    cells = [
        "" if count == missing else f"{count * gain:z.{_VALUE_DECIMALS}f}".rstrip("0").removesuffix(".")
        for count in counts.tolist()
    ]
    return list(np.array(cells, object)[which])


def decode(table: bytes, *, separator: str = ",") -> Decoded:
    try:
        text = io.StringIO(table.decode(), newline="")
        time_heading, *headings = next(csv.reader(text, delimiter=separator))
        if time_heading != _TIME_HEADING or not all(h.endswith((_VOLTAGE, _UNCALIBRATED)) for h in headings):
            raise ValueError("the headings are not ours")
        body = text.read().replace(f"{separator}\n", f"{separator}nan\n")
        for _ in range(2):  # neighbouring empty cells share a separator
            body = body.replace(separator * 2, f"{separator}nan{separator}")
        if body.count("\n") < 2:
            raise ValueError("a rate takes two rows")
        times, *columns = np.loadtxt(io.StringIO(body), delimiter=separator, comments=None, ndmin=2).T
        rate_hz = _simplest_rate((len(times) - 1) / float(times[-1] - times[0]))
    except (ValueError, ArithmeticError, StopIteration, csv.Error) as error:
        raise ReadError(f"is not a table of time and microvolts: {error}") from None
    calibrated = [heading.endswith(_VOLTAGE) for heading in headings]
    if len(columns) != len(headings):
        raise ReadError(f"has {len(headings)} headings for {len(columns)} columns")
    scales = [10**_VALUE_DECIMALS if volts else 1 for volts in calibrated]
    matrix = np.array(
        [_counts(column, scale) for column, scale in zip(columns, scales, strict=True)], np.int64
    )
    leads = [heading.rpartition(" (")[0].removeprefix("'") for heading in headings]
    gains = [1 / scale if volts else None for scale, volts in zip(scales, calibrated, strict=True)]
    return Decoded(matrix.reshape(len(leads), len(times)), leads, gains, rate_hz, _MISSING)


def _counts(column: np.ndarray[tuple[int, ...], np.dtype[np.float64]], scale: int) -> Counts:
    present = np.abs(column) < (1 << 62) / scale
    return np.where(present, np.rint(np.where(present, column, 0) * scale).astype(np.int64), _MISSING)


def _simplest_rate(measured: float) -> float:
    simple = float(Fraction(measured).limit_denominator(65535))
    return simple if math.isclose(simple, measured, rel_tol=1e-7) else measured
