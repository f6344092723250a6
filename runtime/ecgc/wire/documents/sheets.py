"""This module finds the lines of a format within what a spreadsheet has saved.

A person may have put titles above them, and columns before or after them.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ecgc.wire.subfields.patterns import Pattern

_QUOTED = re.compile(r'"[^"]*"')
_DECLARED = re.compile(r'"?sep=(.)', re.IGNORECASE)


class Match(NamedTuple):
    values: dict[Hashable, str]
    further: Sequence[str] = ()
    """These are the cells after those that the pattern takes."""


class Sheet(NamedTuple):
    separator: str = ","
    before: int = 0
    """This many columns come before the format's own."""
    after: int = 0
    """Every row ends in at least this many cells that are not the format's."""
    is_widened: bool = False
    """There are further columns, so free text ends with its cell, and not with its line."""

    def cells(self, line: str) -> list[str]:
        """Return the cells as they are spelled, with their quotes."""
        if '"' not in line:
            return line.split(self.separator)
        mark = re.escape(self.separator)
        return re.findall(f'( *"(?:[^"]|"")*+" *(?={mark})|[^{mark}]*){mark}', line + self.separator)

    def own_cells(self, line: str) -> list[str]:
        """Return the cells from the format's first column on. A row that it leaves blank has none."""
        cells = self.cells(line)[self.before :]
        is_blank = not any(map(_is_filled, cells[: 1 if self.is_widened else None]))
        return [] if is_blank else cells

    def match(self, pattern: Pattern, cells: list[str], *, is_table: bool) -> Match | None:
        """Match as many cells as the pattern can take."""
        most, fewest = len(cells), pattern.text.count(",") + 1
        if pattern.trailing_text and self.is_widened:
            most = min(fewest, max(len(cells) - self.after, 1))
            # A comma and a space are within a sentence.
            while cells[most:] and cells[most].startswith(" ") and self.separator == ",":
                most += 1
        for count in range(most, min(fewest, most) - 1, -1):
            line = self.joined(cells[:count]).strip().rstrip(",;\t ")
            line = line if "text" in pattern.kinds.values() else line.replace('"', "")
            if not is_table and self._splits_a_number(cells, count):
                continue
            if (values := pattern.read(line)) is not None:
                return Match(values, cells[count:])
        return None

    def match_whole(self, pattern: Pattern, cells: list[str]) -> Match | None:
        """Match a line that was not meant as a row, but has been given further cells."""
        count = max(len(cells) - self.after, 1)
        values = pattern.read(self.joined(cells[:count]).strip(f'" \t{self.separator}'))
        return None if values is None else Match(values, cells[count:])

    def _splits_a_number(self, cells: list[str], count: int) -> bool:
        """A spreadsheet splits a number at a decimal comma that is not quoted."""
        is_whole = cells[count - 1].strip('" ').isdigit()
        return is_whole and any(cell.lstrip('" ')[:1].isdigit() for cell in cells[count:])

    def joined(self, cells: Sequence[str]) -> str:
        return self.separator.replace("|", ";").join(cells)

    def table(self, text: str) -> str:
        """Return the rows of a table without the columns that are known not to be its own."""
        if not (self.before or self.after or self.separator == "|"):
            return text
        rows = [self.cells(line)[self.before :] for line in text.split("\n")]
        after = self.after if all(len(row) > self.after for row in rows if any(row)) else 0
        return "\n".join(self.joined(row[: len(row) - after]) for row in rows)


def _is_filled(cell: str) -> bool:
    return bool(cell.strip(' \t\xa0",;'))


def has_content(cells: Sequence[str]) -> bool:
    return any(map(_is_filled, cells))


def separator_of(lines: Sequence[str]) -> str:
    """Return the separator that a `sep=` line declares, or else the one that comes first in most lines."""
    declared = _DECLARED.match(lines[0]) if lines else None
    if declared and declared[1] in ",;\t|":
        return declared[1]
    firsts = (re.search(r"[,;\t|]", _QUOTED.sub("", line)) for line in lines)
    return max(
        (counts := Counter(found[0] for found in firsts if found)), key=counts.__getitem__, default=","
    )
