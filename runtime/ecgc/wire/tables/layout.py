"""Finding the table in a text: its titles, its headings, and which way its leads run."""

from __future__ import annotations

import itertools
from collections import Counter
from typing import NamedTuple

from ecgc.model import ReadError
from ecgc.wire.tables import cells, headings
from ecgc.wire.tables.cells import Line
from ecgc.wire.tables.headings import Heading

_LINES_LOOKED_AT = 400
_MOST_LEADS_IN_ROWS = 64
_MOST_NUMERIC_TITLES = 8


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


class _Row(NamedTuple):
    offset: int
    line: Line
    cells: list[str]

    @property
    def values(self) -> int:
        return sum(map(cells.is_value, self.cells))

    @property
    def words(self) -> int:
        return sum(not (cells.is_blank(cell) or cells.is_value(cell)) for cell in self.cells)


def find_layout(text: str, separator: str | None) -> Layout:
    first = list(itertools.islice(cells.content(text), _LINES_LOOKED_AT))
    if first and (declared := first[0][1].text.strip('" ')).lower().startswith("sep=") and len(declared) == 5:
        separator, first = declared[4] if separator is None else separator, first[1:]
    if separator is None:
        separator = cells.find_separator([line for _, line in first])
    rows = [_Row(offset, line, cells.split(line.text, separator)) for offset, line in first]
    rows = [row for row in rows if any(row.cells)]
    data = [row for row in rows if row.values and not row.cells[0].startswith("#")]
    if not data:
        raise ReadError("holds no rows of numbers" if rows else "holds no table", line=1)
    if turned := _turned(rows, data, separator):
        return turned
    start = _first_of_body(rows, data)
    body = [row.cells for row in rows[start:] if row.values]
    width = Counter(map(len, body)).most_common(1)[0][0]
    titles, named = _headings(rows[:start], width, separator)
    return Layout(text, rows[start].offset, separator, titles, named, body)


def _turned(rows: list[_Row], data: list[_Row], separator: str) -> Layout | None:
    """A table with a lead in each row is turned, so that it is read like any other."""
    longest = max(row.values for row in data)
    wide = [row for row in data if 2 * row.values > longest]
    named = sum(not cells.is_value(row.cells[0]) and bool(row.cells[0]) for row in wide)
    has_labels = named >= max(len(wide) - 1, 1) and len({row.cells[0] for row in wide}) == len(wide)
    has_heading = any(2 * row.words > longest for row in rows[: rows.index(wide[0])])
    is_wide = longest > max(len(wide), 1) and (
        has_labels or (longest > _MOST_LEADS_IN_ROWS and not has_heading)
    )
    if len(rows) == _LINES_LOOKED_AT or len(wide) > _MOST_LEADS_IN_ROWS or not is_wide:
        return None
    titles = [row.line.text for row in rows[: rows.index(wide[0])]]
    leads = [
        row for row in rows[rows.index(wide[0]) :] if row.values or (has_labels and len(row.cells) > longest)
    ]
    columns = itertools.zip_longest(*(row.cells for row in leads), fillvalue="")
    lines = ("\t".join(cell.replace("\t", " ").replace("\n", " ") for cell in column) for column in columns)
    # One lead alone would lose its missing samples as blank lines.
    layout = find_layout("\n".join(line or '""' for line in lines).rstrip('"\n'), "\t")
    return layout._replace(titles=titles)


def _first_of_body(rows: list[_Row], data: list[_Row]) -> int:
    """Titles may hold numbers too, but not in all the columns in which the later rows do."""
    later = data[len(data) // 2 :]
    usual = Counter(column for row in later for column, cell in enumerate(row.cells) if cells.is_value(cell))
    numeric = [column for column, count in usual.items() if 2 * count > len(later)]

    def is_data(row: _Row) -> bool:
        there = [row.cells[column] for column in numeric if column < len(row.cells)]
        is_sound = all(cells.is_value(cell) or cells.is_blank(cell) for cell in there)
        return is_sound and (
            2 * sum(map(cells.is_value, there)) >= len(numeric)
            or bool(there and all(there[1:]) and len(there) == len(numeric))
        )

    start = next((at for at, row in enumerate(rows) if is_data(row)), rows.index(data[0]))
    spanning = [
        at
        for at, row in enumerate(rows)
        if not row.values and row.words >= len(numeric) and row.cells[0][:1] != "#"
    ]
    if (
        spanning
        and start < spanning[0] <= start + _MOST_NUMERIC_TITLES
        and rows[spanning[0]].offset < later[0].offset
    ):
        start = next(at for at, row in enumerate(rows) if at > spanning[0] and row.values)
    # Between the headings and the first sound row, any row with a number is data, however damaged or empty.
    heading = max((at for at in spanning if at < start), default=None)
    if heading is not None:
        begins = (
            at
            for at in range(heading + 1, start)
            if rows[at].values
            and len(rows[at].cells) >= len(numeric)
            and not headings.stated_rate([rows[at].line.text])
            and (2 * rows[at].values >= len(numeric) or not rows[at].words)
        )
        start = next(begins, start)
    return start + _numbers_the_columns(rows[start:])


def _numbers_the_columns(rows: list[_Row]) -> bool:
    """pandas heads columns that have no names 0, 1, 2."""
    given = rows[0].cells[1:] if not rows[0].cells[0] else rows[0].cells
    is_count = given == [str(number) for number in range(len(given))]
    return is_count and len(rows) > 1 and (len(given) > 2 or not rows[0].cells[0])


def _headings(above: list[_Row], width: int, separator: str) -> tuple[list[str], list[Heading]]:
    def names(row: _Row) -> list[str]:
        text = (
            row.line.text.lstrip().removeprefix("#")
            if row.cells[0][:1] == "#" and row.cells[0] != "#"
            else row.line.text
        )
        return headings.split_spaced(text, width) if separator == " " else cells.split(text, separator)

    def spans(row: _Row) -> bool:
        given = names(row)
        is_remark = headings.stated_rate([row.line.text]) or headings.stated_unit([row.line.text])
        return (
            width - 1 <= len(given)
            and 2 * sum(map(bool, given)) >= min(width + 1, 2 * width - 2)
            and not any(given[width + 1 :])
            and not is_remark
            and (row.words > 0 and (width > 1 or len(given) == 1))
        )

    fitting = [row for row in above if spans(row) or (headings.are_units(names(row)) and row is above[-1])]
    units = (
        names(fitting.pop())
        if fitting and headings.are_units(names(fitting[-1])) and (fitting[1:] or width > 1)
        else []
    )
    named = names(fitting.pop()) if fitting else []
    used = [row for row in above if names(row) in (named, units)]
    while len(named) > width and not named[-1]:
        named.pop()
    # R leaves out the heading of the row names.
    named, units = ([""] * (len(row) == width - 1) + row for row in (named, units))
    pairs = itertools.zip_longest(named, units, range(width), fillvalue="")
    return [row.line.text for row in above if row not in used], [
        headings.heading_of(str(n), str(u)) for n, u, _ in pairs
    ]
