"""This module finds the table in a CSV file: its titles, its headings, and which way its leads run."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from typing import NamedTuple

from ecgc.model import ReadError
from ecgc.model.limits import check_leads
from ecgc.wire.containers.csv import cells, headings
from ecgc.wire.containers.csv.cells import Line
from ecgc.wire.containers.csv.headings import Heading

_LINES_LOOKED_AT = 400
_MAX_LEADS_IN_ROWS = 64
_MAX_NUMERIC_TITLES = 8
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?', re.IGNORECASE)


class Layout(NamedTuple):
    text: str
    """With the leads in columns."""
    start: int
    """The offset of the first row of numbers."""
    separator: str
    titles: list[str]
    headings: list[Heading]
    sample: list[list[str]]
    """The first rows."""


class _Row:
    def __init__(self, offset: int, line: Line, separator: str) -> None:
        self.offset, self.text, self.cells = offset, line.text, cells.split(line.text, separator)
        self.is_comment = cells.is_comment(self.cells)
        self.is_value = [not self.is_comment and cells.is_value(cell) for cell in self.cells]
        self.values = sum(self.is_value)
        self.words = sum(not cells.is_blank(cell) for cell in self.cells) - self.values

    @property
    def is_remark(self) -> bool:
        """It states the rate or the unit."""
        return bool(headings.stated_rate([self.text]) or headings.stated_unit([self.text]))

    @property
    def is_rule(self) -> bool:
        """It has only dashes, which underline a heading or stand for no unit."""
        return all(re.fullmatch("[-=:]*", cell) for cell in self.cells)


def find_layout(text: str, separator: str | None, *, may_turn: bool = True) -> Layout:
    first = list(itertools.islice(cells.content(text), _LINES_LOOKED_AT))
    if first and (declared := _DECLARED_SEPARATOR.fullmatch(first[0][1].text)):
        separator, first = declared[1] if separator is None else separator, first[1:]
    if separator is None:
        separator = cells.find_separator([line for _, line in first])
    rows = [row for offset, line in first if any((row := _Row(offset, line, separator)).cells)]
    if not any(row.values for row in rows):
        raise ReadError("holds no rows of numbers" if rows else "holds no table", line=1)
    if may_turn and len(first) < _LINES_LOOKED_AT and (turned := _turned(rows)):
        return turned
    start = _first_of_body(rows)
    body = [row.cells for row in rows[start:] if row.values]
    width = Counter(map(len, body)).most_common(1)[0][0]
    check_leads(width - 1)  # one column may be the time
    return Layout(text, rows[start].offset, separator, *_headings(rows[:start], width, separator), body)


def _turned(rows: list[_Row]) -> Layout | None:
    """A table with a lead in each row is turned, so that it is read like any other."""
    longest = max(row.values for row in rows)
    wide = [row for row in rows if 2 * row.values > longest]
    above, below = rows[: rows.index(wide[0])], rows[rows.index(wide[0]) :]
    labelled = sum(bool(row.cells[0]) and not row.is_value[0] for row in wide)
    has_labels = labelled >= max(len(wide) - 1, 1)
    has_heading = any(2 * row.words > longest for row in above)
    is_wide = has_labels or (longest > _MAX_LEADS_IN_ROWS and not has_heading)
    if not is_wide or len(wide) > min(longest - 1, _MAX_LEADS_IN_ROWS):
        return None
    # A lead that is mostly missing has few values, but as many cells.
    early = [
        row
        for row in above
        if has_labels and len(row.cells) > longest and row.words == 1 and not row.is_remark
    ]
    early = [row for row in early if headings.names_a_lead(row.cells[0])]
    leads = early + [row for row in below if row.values or (has_labels and len(row.cells) > longest)]
    columns = itertools.zip_longest(*(row.cells for row in leads), fillvalue="")
    lines = ["\t".join(" ".join(cell.split()) for cell in column) for column in columns]
    while not lines[-1].strip():
        lines.pop()
    # A blank line would be passed over, but here it is an instant at which every lead is missing.
    text = "\n".join(line if line.strip() else "\t".join(["NaN"] * len(leads)) for line in lines)
    return find_layout(text, "\t", may_turn=False)._replace(titles=[row.text for row in above])


def _first_of_body(rows: list[_Row]) -> int:
    """Titles may hold numbers too, but not in all the columns in which the later rows do."""
    data = [row for row in rows if row.values]
    later = data[len(data) // 2 :]
    usual = Counter(column for row in later for column, is_value in enumerate(row.is_value) if is_value)
    numeric = [column for column, count in usual.items() if 2 * count > len(later)] or list(usual)

    def is_sound(row: _Row) -> bool:
        there = [column for column in numeric if column < len(row.cells)]
        if row.is_rule or not all(row.is_value[n] or cells.is_blank(row.cells[n]) for n in there):
            return False
        is_full = len(there) == len(numeric) and all(row.cells[n] for n in there)
        return is_full or 2 * sum(row.is_value[n] for n in there) >= len(numeric)

    def could_be_damaged(row: _Row) -> bool:
        is_wide = len(row.cells) >= len(numeric) and not row.is_remark and not row.is_comment
        has_numbers = 2 * row.values >= len(numeric) or bool(row.values and not row.words)
        return is_wide and (has_numbers or any(map(cells.is_spreadsheet_error, row.cells)))

    start = next((at for at, row in enumerate(rows) if is_sound(row)), rows.index(data[0]))
    text_rows = [at for at, row in enumerate(rows) if not row.values and row.words >= len(numeric)]
    text_rows = [at for at in text_rows if not rows[at].is_comment and not could_be_damaged(rows[at])]
    # Numbers above the first row of words are a title, unless that row is the one damaged cell of its line.
    is_titled = bool(text_rows) and start < text_rows[0] <= min(
        start + _MAX_NUMERIC_TITLES, rows.index(later[0])
    )
    if is_titled and (len(numeric) > 1 or headings.names_a_lead(rows[text_rows[0]].cells[0])):
        start = next(at for at, row in enumerate(rows) if at > text_rows[0] and row.values)
    # Below the headings a row with numbers is data, however damaged or empty, and must not pass for a title.
    heading = max((at for at in text_rows if at < start), default=-1)
    damaged = [at for at in range(heading + 1, start) if could_be_damaged(rows[at])]
    if damaged and (heading >= 0 or all(2 * rows[at].values > len(numeric) for at in damaged)):
        start = damaged[0]
    return start + _numbers_the_columns(rows[start:])


def _numbers_the_columns(rows: list[_Row]) -> bool:
    """pandas heads columns that have no names 0, 1, 2."""
    first = rows[0].cells
    given = first if first[0] else first[1:]
    is_count = given == [str(number) for number in range(len(given))]
    return is_count and any(row.values for row in rows[1:]) and (len(given) > 2 or not first[0])


def _headings(above: list[_Row], width: int, separator: str) -> tuple[list[str], list[Heading]]:
    """Return the titles, and the headings: the last row that spans the table, or two with their units."""

    def names(row: _Row) -> list[str]:
        text = row.text.lstrip().removeprefix("#") if row.is_comment and row.cells[0] != "#" else row.text
        return headings.split_spaced(text, width) if separator == " " else cells.split(text, separator)

    def spans(row: _Row) -> bool:
        given = names(row)
        has_width = width - 1 <= len(given) and not any(given[width + (width > 1) :])
        is_filled = 2 * sum(map(bool, given)) > width or (width == 2 and bool(given[-1]))
        return has_width and is_filled and row.words > 0 and not row.is_remark and not row.is_rule

    rows = [row for row in above if spans(row)]
    units = rows.pop() if rows[width == 1 :] and headings.are_units(names(rows[-1])) else None
    named = rows.pop() if rows else None
    # R leaves out the heading of the row names.
    listed = [names(row) if row else [] for row in (named, units)]
    aligned = [[""] * (len(row) == width - 1) + row + [""] * width for row in listed]
    count = max([width, *(number + 1 for number, cell in enumerate(listed[0]) if cell)])
    found = [headings.heading_of(*pair) for pair in itertools.islice(zip(*aligned, strict=False), count)]
    return [row.text for row in above if row not in (named, units)], (found + [Heading()] * count)[:count]
