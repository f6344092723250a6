"""This module finds a CSV table's separator and decimal mark, splits its lines and parses its cells."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ecgc.model import OptionError, ReadError
from ecgc.model.errors import quoted
from ecgc.wire.options import how_to_give

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " ", "none": ""}
MARKS = {"point": ".", "comma": ","}
NO_VALUE = frozenset(("", "-", "--", "na", "n/a", "#n/a", "#nv", "nan", "-nan", "null", "none"))

_GROUPERS = " '\u2019\xa0\u202f\u2009"
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-"})
_NUMBER = re.compile(
    rf"[-+\u2212\u2013]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++"
    rf"|[0-9]{{1,3}}(?:[.,{_GROUPERS[1:]}][0-9]{{3}})+(?:[.,][0-9]*+)?)"
    r"(?:[eE][-+]?[0-9]+)?"
)
_GROUPED = {
    mark: re.compile(rf"[-+]?[0-9]{{1,3}}(?:[{other}{_GROUPERS}][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_SPACED = re.compile(r"(?<![0-9.,])([0-9]{1,3}) (?=[0-9]{3}(?![0-9]))")
_CLOCK = re.compile(r"\[?(?:[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}[T ])?[0-9]+:[0-9]{2}[-+0-9:.,/ Z]*\]?")
_QUOTED_ROW = re.compile(r'(?:[^"\n]*"[^"]{0,60}")+[^"\n]*$', re.M)
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Line(NamedTuple):
    number: int
    text: str


def content(text: str, start: int = 0, number: int = 1) -> Iterator[tuple[int, Line]]:
    """Yield each line that is not blank, with its offset. A quoted heading may run over a few lines."""
    while start < len(text):
        end = text.find("\n", start) % (len(text) + 1)
        if text.count('"', start, end) % 2 and (row := _QUOTED_ROW.match(text, start)):
            end = row.end()
        if (line := text[start:end]).strip(" \xa0"):
            yield start, Line(number, line)
        start, number = end + 1, number + 1 + line.count("\n")


def split(line: str, separator: str) -> list[str]:
    if separator == " " and '"' not in line:
        return line.split()
    if '"' in line:
        try:
            spaced = line.strip().replace("\t", " ") if separator == " " else line
            cells = next(csv.reader([spaced], delimiter=separator or "\0", skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(separator) if separator else [line]
    return [cell.strip() for cell in cells]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip("'")))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.strip("'")))


def is_blank(cell: str) -> bool:
    return cell.lower() in NO_VALUE


def is_spreadsheet_error(cell: str) -> bool:
    return bool(re.fullmatch(r"#[A-Z][A-Z/0]*[!?]", cell))


def is_comment(row: Sequence[str]) -> bool:
    return bool(row) and row[0].startswith("#") and not (is_blank(row[0]) or is_spreadsheet_error(row[0]))


def is_value(cell: str) -> bool:
    """A number, perhaps with blanks between its thousands, or a time."""
    return is_number(cell) or is_clock(cell) or (" " in cell and is_number(_SPACED.sub("\\1\xa0", cell)))


def number(cell: str, mark: str) -> float:
    """Return NaN for no value. Raises ValueError for what is neither."""
    if mark == "." or "." not in cell:
        try:
            value = float(cell.replace(mark, "."))
            if "_" not in cell and not math.isinf(value):
                return value
        except ValueError:
            pass
    if is_blank(cell):
        return math.nan
    plain = cell.strip("'").translate(_PLAIN)
    if _GROUPED[mark].fullmatch(plain):
        plain = re.sub(f"[^-0-9{mark}]", "", plain)
    if not _NUMBER.fullmatch(plain) or (mark == "," and "." in plain):
        raise ValueError(cell)
    if math.isinf(value := float(plain.replace(mark, "."))):
        raise ValueError(cell)
    return value


def find_separator(lines: Sequence[Line]) -> str:
    """Take the separator under which most of the cells are numbers. The later lines are surest to be data."""
    sample = [line.text[: 1 << 14] for line in lines if not line.text.lstrip().startswith("#")]
    sample = sample[len(sample) // 2 :][:60]

    def score(separator: str) -> float:
        present = sum(
            separator in text.strip(" ").replace("\t" if separator == " " else " ", " ") for text in sample
        )
        cells = [cell for text in sample for cell in split(text, separator) if not is_blank(cell)]
        test = is_value if separator in ("\t", ";", "|") else lambda cell: is_number(cell) or is_clock(cell)
        return sum(map(test, cells)) / len(cells) if cells and 2 * present >= len(sample) else 0

    scores = {separator: score(separator) for separator in ("\t", ";", "|", ",", " ", "")}
    best = max(scores, key=scores.__getitem__)
    if best == "," and scores[""] >= scores[","]:
        return _comma_or_none(lines)
    return best


def _comma_or_none(lines: Sequence[Line]) -> str:
    """Each line is like 12,345: two whole numbers, or one with a decimal comma."""
    numbers = [line.text.strip() for line in lines if is_number(line.text.strip())]
    titles = [
        line.text for line in lines if re.search(r"[^\W\d]", line.text) and not is_number(line.text.strip())
    ]
    if any(text.count(",") > 1 for text in numbers) or (
        titles and len(list(filter(None, split(titles[-1], ",")))) > 1
    ):
        return ","
    if titles or any("," not in text or re.search(",0[0-9]|^-0,", text) for text in numbers):
        return ""
    firsts = [text.partition(",")[0] for text in numbers]
    if len(firsts) > 3 and firsts in ([str(n + start) for n in range(len(firsts))] for start in (0, 1)):
        return ","
    raise OptionError(
        f"{quoted(numbers[0])} may be two numbers, or one with a decimal comma; say which with "
        f"{how_to_give('separator', 'comma')} or {how_to_give('separator', 'none')}",
        line=lines[0].number,
    )


def find_mark(text: str, start: int, separator: str) -> str:
    """Take the decimal mark from the first number that can be read in one way only."""
    if separator == "," and text.find('"', start) < 0:
        return "."
    doubtful: tuple[str, int] | None = None
    if text.find(",", start) < 0 and separator in (",", " ", ""):
        return "."
    for match in re.compile(r"^[^\n]*?[0-9][.,][^\n]*", re.M).finditer(text, start):
        for cell in filter(is_value, split(match[0], separator)):
            marks = [] if is_clock(cell) else re.findall("[.,]", cell)
            if len(marks) > 1:
                return marks[-1] if len(set(marks)) > 1 else ".,".replace(marks[0], "")
            if marks and not _COULD_BE_THOUSANDS.fullmatch(cell):
                return str(marks[0])
            doubtful = doubtful or ((cell, match.start()) if marks else None)
    if doubtful is None or ("." in doubtful[0] and separator != ";"):
        return "."
    raise OptionError(
        f"in {quoted(doubtful[0])}, the mark may be for decimals or thousands; name the decimal mark with "
        f"{how_to_give('decimal', 'comma')} or {how_to_give('decimal', 'point')}",
        line=text.count("\n", 0, doubtful[1]) + 1,
    )


def not_a_number(cell: str, line: int, column: int) -> ReadError:
    return ReadError(f"expected a number in column {column + 1}, found {cell[:40]!r}", line=line)
