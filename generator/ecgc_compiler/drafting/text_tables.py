"""This module finds the table of numbers in a sample of text, and tells its headings from other lines."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ecgc.model import EcgError
from ecgc_compiler.drafting.outline import MAX_ITEMS
from ecgc_compiler.drafting.spec_text import words_of
from ecgc_compiler.drafting.tree_samples import MAX_FRAME_WIDTH
from ecgc_compiler.drafting.value_types import NUMBER
from ecgc_compiler.drafting.words import VOLTAGES, is_all_technical, unit_in

_MIN_ROWS = 2
_MAX_QUOTED_LENGTH = 1 << 16
MISSING = ("NaN", "nan", "NA")
CELL = re.compile(rf"{NUMBER}|[-+]?[0-9]*,[0-9]+|{'|'.join(MISSING)}")
_MOMENT = re.compile(r"[\[\"']?[0-9]+[-:/][-0-9:./T +Z]+[\]\"']*")
_NOT_A_HEADING = re.compile(r"^[-+.0-9]|[=<]|: ")
OF_STRUCTURE = re.compile(
    r"header|data|format|file|begin|start|end|table|channel|^[\[<]|^[\W_]*$", re.IGNORECASE
)


class Rows(NamedTuple):
    """These are the lines of a table, by their numbers from 0."""

    numbers: list[int]
    separator: str
    cells: list[list[str]]
    """These are those of the first rows."""


def cells_of(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    line = line.strip().rstrip(f"{separator} \t")
    is_quoted = '"' in line and len(line) < _MAX_QUOTED_LENGTH and "\0" not in line
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if is_quoted
        else line.split(separator)
    )
    return [cell.strip() for cell in cells]


def _width(line: str, separator: str) -> int:
    """Return how many cells a row of numbers has, or 0 for another line. It may have a time and a remark."""
    first, *others = cells_of(line, separator) or [""]
    has_remark = separator != " " and others[1:] and others[-1][:1].isalpha()
    is_row = (CELL.fullmatch(first) or (others and _MOMENT.fullmatch(first))) and all(
        map(CELL.fullmatch, others[:-1] if has_remark else others)
    )
    return 1 + len(others) if is_row else 0


def _separator(lines: list[str]) -> str:
    tried = [line for line in lines[:: max(len(lines) // 200, 1)] if line.strip()]
    widths = {mark: [_width(line, mark) for line in tried] for mark in (";", ",", "\t", " ")}
    best = max(widths, key=lambda mark: (sum(map(bool, widths[mark])), sum(widths[mark])))
    rows = [line.strip() for line, width in zip(tried, widths[best], strict=True) if width]
    if best == "," and all(re.fullmatch(r"-?\d+(,\d+)?", row) for row in rows):
        # Two columns would have negative numbers in the second too, and a comma in every row.
        has_decimal_commas = any("," not in row or re.search(r",0\d", row) for row in rows)
        return ";" if has_decimal_commas or any(row[0] == "-" for row in rows[8:]) else ","
    return best if any(width > 1 for width in widths[best]) else ";" if "," in "".join(rows) else " "


def find_rows(lines: list[str]) -> Rows | None:
    separator = _separator(lines)
    widths = {number: _width(line, separator) for number, line in enumerate(lines) if line.strip()}
    sizes = Counter({width: width * count for width, count in Counter(widths.values()).items() if width})
    if not sizes:
        return None
    width = sizes.most_common(1)[0][0]
    runs = [list(run) for is_row, run in itertools.groupby(widths, lambda n: widths[n] == width) if is_row]
    least = 1 if width > MAX_FRAME_WIDTH else min(_MIN_ROWS + 1, max(_MIN_ROWS, *map(len, runs)))
    start = next((run[0] for run in runs if len(run) >= least), None)
    if start is None:
        return None
    for number in (n for n in widths if n > start and widths[n] != width):
        if re.match(rf"\s*{NUMBER}(\s*[,;\t ]|\s*$)", lines[number]):
            reason = (
                f"the table has {width} numbers on each line, but this line does not; draft from a sound file"
            )
            raise EcgError(reason, line=number + 1)
    numbers = [number for number in widths if number >= start and widths[number] == width]
    rows = Rows(numbers, separator, [cells_of(lines[number], separator) for number in numbers[:MAX_ITEMS]])
    worded = [
        number for number, cells in zip(numbers, rows.cells, strict=False) if not CELL.fullmatch(cells[-1])
    ]
    if 0 < 2 * len(worded) < len(rows.cells):
        raise EcgError(
            "a column of numbers has a word in this line; draft from a sound file", line=worded[0] + 1
        )
    return rows


def are_headings(cells: list[str]) -> bool:
    known = [bool(words_of(cell)) and is_all_technical(cell) for cell in cells]
    if not cells or 2 * sum(known) < len(cells) or any(map(_NOT_A_HEADING.search, cells)):
        return False
    if len(cells) == 1:
        return are_units(cells) or (len(words_of(cells[0])) == 1 and not OF_STRUCTURE.search(cells[0]))
    return len(cells) > 2 or not re.fullmatch(r"(?i)units?|leads?|channels?|labels?|eenheid", cells[0])


def are_units(cells: list[str]) -> bool:
    return 2 * sum(bool(unit_in(f"in {cell}", VOLTAGES)) for cell in cells) >= len(cells)


def value_of(cell: str) -> float:
    return np.nan if cell in MISSING else float(cell.replace(",", "."))
