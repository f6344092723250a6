"""This module reads RR intervals from text with one beat on each line: a number, and perhaps a label."""

from __future__ import annotations

import math
import os
import re
import unicodedata
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ecgc.analysis.intervals import NORMAL, OTHER, Intervals, interval_codes
from ecgc.dsp.checks import positive, whole_number
from ecgc.model import EcgError, ReadError
from ecgc.model.errors import cannot_read
from ecgc.wire.charsets import encoding_of, head_text, text_of

_CODES = {"N": 0, "V": 1, "S": 2}
_OWN_CODES = _CODES | {str(code): code for code in range(4)}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_SEPARATORS = re.compile(r"\s*[;|]\s*|,\s+|\s+")
# But not a spreadsheet's error, such as #N/A.
_COMMENT = re.compile(r"#(?![A-Z]+[/!?])|```")
_QUOTED = re.compile(r'"([^"]*)"\s*[,;|]?\s*(.*)')
_SPACED = re.compile(r"[0-9]{1,3} [0-9]{3}(?![0-9])")
_BROKEN = re.compile(r"[-+]?[0-9][0-9.,' ]*")
_WHOLE = re.compile(r"(?<=^[0-9])[.,]0+$")
_INVISIBLE = str.maketrans({"\ufeff": None, "\u200b": None, "\u2212": "-"})
_NO_LABEL = ""
_MAX_TITLES = 10
_MS_PER_UNIT = {
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), Decimal(1)),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), Decimal(1000)),
    **dict.fromkeys(("us", "\u03bcs"), Decimal("0.001")),
}
_SAMPLES = ("sample", "samples")
# A capital S is always a label.
_UNIT = re.compile(rf'(?<=[0-9]) ?(?!S\b)({"|".join([*_MS_PER_UNIT, *_SAMPLES])})\b\.?"?\s*[,;|]?\s*', re.I)
_WORD_FIRST = re.compile(r'"?([^\s,;|"]+)"?\s*[\s,;|]\s*("?[-+]?[.,]?[0-9].*)')
_HEADING_OF_LABELS = re.compile(
    r'"?(?:beat[ _]?)?(?:annot|label|type|class|symbol|code)\w*"?[\s,;|]+"?[^\W0-9]', re.I
)


class _Beat(NamedTuple):
    line: int
    value: Decimal
    label: str
    unit: str = ""


class _Row(NamedTuple):
    line: int
    cells: list[str]
    """The first is a number."""
    label: str | None = None
    """This is a label that came before the number."""


def read_rr(
    source: str | os.PathLike[str] | bytes,
    holds: Literal["positions", "intervals"],
    *,
    multiplier: float = 1,
    rate_hz: float | None = None,
    skip: int = 0,
) -> Intervals:
    r"""Return the RR intervals of a text file that has a number, and perhaps a label, on each line.

    The labels N, V and S give the codes 0, 1 and 2, and any other gives 3. The label may come first. Numbers
    may have a unit, like `0.8 s`, which counts unless `multiplier` or `rate_hz` is given.

    Args:
        source: A path, or the bytes of the text.
        holds: Whether the numbers are the `positions` of beats or the `intervals` between them.
        multiplier: Values are multiplied by this and divided by `rate_hz`, which should leave milliseconds.
        rate_hz: The sampling rate in hertz, if the numbers count samples. `multiplier` is then 1000.
        skip: How many lines to skip. Headings are skipped without it.

    Example:
        >>> text = "".join(f"{beat.sample} {beat.label}\n" for beat in ecgc.datasets.simulate().annotations)
        >>> ecgc.read_rr(text.encode(), "positions", multiplier=1000, rate_hz=500)
        <Intervals: 9, 9 normal>
    """
    if holds not in ("positions", "intervals"):
        raise EcgError(f"a file holds 'positions' or 'intervals', not {holds!r}")
    positive(multiplier, "multiplier")
    return parse_rr(
        contents(source), holds == "positions", multiplier, rate_hz, whole_number(skip, "skip", 0)
    )


def contents(source: str | os.PathLike[str] | bytes) -> bytes:
    if isinstance(source, bytes):
        return source
    try:
        with open(source, "rb") as file:
            return file.read()
    except OSError as error:
        raise cannot_read(os.fspath(source), error) from None


def parse_rr(
    data: bytes,
    are_positions: bool,
    multiplier: float,
    rate_hz: float | None,
    skip: int,
    *,
    as_rr_tools: bool = False,
) -> Intervals:
    """Parse RR text, optionally by the rules of rust_rr_tools.

    rust_rr_tools lets intervals be negative, and takes no digit for a code.
    """
    if data.strip() and not head_text(data[:4096]) and data.strip(b"\xef\xbb\xbf\xff\xfe"):
        raise ReadError("is not text")
    warnings: list[str] = []
    rows, is_own = _rows(text_of(data, encoding_of(data), "replace"), skip, warnings)
    beats = _beats(rows if as_rr_tools else _without_index(rows), as_rr_tools=as_rr_tools)
    if not (are_positions or as_rr_tools):
        _check_points(beats)
    if multiplier == 1 and rate_hz is None:
        beats = _in_milliseconds(beats)
    else:
        _check_units(beats, multiplier / (rate_hz or 1), warnings)
    known = _OWN_CODES if is_own and not as_rr_tools else _CODES
    if unlabelled := [beat.line for beat in beats if beat.label == _NO_LABEL]:
        if len(unlabelled) == len(beats):
            known = {_NO_LABEL: NORMAL}
            warnings.append("no line has a label, so every beat counts as normal")
        else:
            more = f" and {len(unlabelled) - 1} more" if unlabelled[1:] else ""
            warnings.append(f"code 3 stands for the label that is missing in line {unlabelled[0]}{more}")
    codes = np.array([known.get(beat.label, OTHER) for beat in beats], np.int8)
    met = Counter(beat.label for beat in beats)
    raw = [beat.value for beat in beats]
    if are_positions:
        raw, codes, beats = [b - a for a, b in pairwise(raw)], interval_codes(codes), beats[1:]
    if wrong := next((beat.line for beat, value in zip(beats, raw, strict=True) if value <= 0), None):
        problem = (
            "the position is not after the one before" if are_positions else "the interval is not above zero"
        )
        if not as_rr_tools:
            raise ReadError(problem, line=wrong)
        warnings.append(f"at line {wrong}: {problem}")
    # Decimals keep a day's positions exact, and 1.001 x 1000 at 1001.
    factor, divisor = (
        Decimal(str(multiplier)),
        Decimal(str(1 if rate_hz is None else positive(rate_hz, "rate_hz"))),
    )
    ms = np.array([float(value * factor / divisor) for value in raw])
    if not np.isfinite(ms).all():
        raise ReadError("the number is too large", line=beats[int(np.isfinite(ms).argmin())].line)
    return Intervals(
        ms=ms,
        codes=codes,
        times_s=np.cumsum(ms) / 1000,
        follows=np.arange(len(ms)) > 0,
        labels={label: (known.get(label, OTHER), count) for label, count in met.most_common()},
        warnings=tuple(warnings),
        reason=None if len(ms) else "the text has no intervals",
    )


def _check_points(beats: list[_Beat]) -> None:
    """Refuse an interval of 1.020 among others of several hundred, as its point marks the thousands."""
    small = [beat for beat in beats if 1 <= beat.value < 10 and beat.value.as_tuple().exponent == -3]
    if (
        small
        and not small[0].unit
        and 2 * sum(beat.value >= 100 for beat in beats) >= len(beats) - len(small) > 0
    ):
        reason = f"the point in {small[0].value} seems to mark thousands; write the number without it"
        raise ReadError(reason, line=small[0].line)


def _in_milliseconds(beats: list[_Beat]) -> list[_Beat]:
    if counted := next((beat for beat in beats if beat.unit in _SAMPLES), None):
        raise ReadError(
            "the numbers count samples; give their rate, and a multiplier of 1000", line=counted.line
        )
    units = {beat.unit for beat in beats} - {""}
    if units - {"ms"} and (bare := next((beat for beat in beats if not beat.unit), None)):
        raise ReadError(f"the number has no unit, while others are in {min(units - {'ms'})}", line=bare.line)
    return (
        [beat._replace(value=beat.value * _MS_PER_UNIT.get(beat.unit, 1)) for beat in beats]
        if units
        else beats
    )


def _check_units(beats: list[_Beat], factor: float, warnings: list[str]) -> None:
    """The caller's factor counts, so it must suit every line."""
    stated = [beat for beat in beats if beat.unit]
    sizes = [_MS_PER_UNIT.get(beat.unit) for beat in stated]
    if other := next((beat for beat, size in zip(stated, sizes, strict=True) if size != sizes[0]), None):
        raise ReadError("the unit changes, so give no multiplier and no rate", line=other.line)
    if stated and sizes[0] and not math.isclose(sizes[0], factor):
        warnings.append(f"the numbers are in {stated[0].unit}, but were multiplied by {factor:g} as asked")


def _cells(line: str, by_comma: bool) -> list[str]:
    if _UNIT.search(line):
        line = _UNIT.sub(r";\1;", line.replace('"', ""))
        if by_comma or re.match(r"[^;\s]*,[^;\s]*[.,]|[^;\s]*\.[^;\s]*,|[^;\s]*,[^;\s0-9]", line):
            line = line.replace(",", ";")
    if quoted := _QUOTED.match(line):
        return [quoted[1].strip(), *_cells(quoted[2], True)]
    line = line.replace('"', "")
    cells = _SEPARATORS.split(line)
    has_decimal_comma = cells[0][-1:].isdigit() if cells[1:] else not by_comma and _NUMBER.fullmatch(line)
    return [cell.strip() for cell in line.split(",")] if "," in cells[0] and not has_decimal_comma else cells


def _lines(text: str) -> list[tuple[int, str]]:
    """Return the lines that say something, with their numbers and without columns that are empty in all."""
    numbered = enumerate(unicodedata.normalize("NFKC", text).translate(_INVISIBLE).split("\n"), 1)
    lines = [
        (n, line.strip())
        for n, line in numbered
        if line.strip(',;|" \t') and not _COMMENT.match(line.lstrip())
    ]
    while len(lines) > 1 and all(line[0] in ",;|" for _, line in lines):
        lines = [(number, line[1:].lstrip()) for number, line in lines]
    return lines


def _labels_that_come_first(lines: list[tuple[int, str]]) -> set[str]:
    """Return the labels, if most lines start with one. A title like `Record 100` or a total has none."""
    words = [found[1] for _, line in lines if (found := _WORD_FIRST.match(line))]
    if any(_HEADING_OF_LABELS.match(line) for _, line in lines[:_MAX_TITLES]):
        labels = words
    else:
        labels = [word for word in words if not _NUMBER.match(word)]
    counts = Counter(labels)
    sure = [at for at, word in enumerate(labels) if len(word) <= 2 or counts[word] > 1]
    between = labels[sure[0] : sure[-1] + 1] if sure else []
    others = sum(bool(_NUMBER.match(line.lstrip('"'))) for _, line in lines) * (labels is not words)
    return set(between) if len(between) > others else set()


def _rows(text: str, skip: int, warnings: list[str]) -> tuple[list[_Row], bool]:
    """Split the lines that have beats, and say whether their heading is that of ecgc's own output."""
    rows, is_own, by_comma, has_words = list[_Row](), False, False, False
    lines = _lines(text)
    first_labels = _labels_that_come_first([(number, line) for number, line in lines if number > skip])
    for number, line in lines:
        label = None
        if first_labels and (found := _WORD_FIRST.match(line)) and found[1] in first_labels:
            label, line, by_comma = found[1], found[2], line[found.end(1) :].lstrip('"')[0] == ","
        cells = _cells(line, by_comma)
        if not _NUMBER.fullmatch(value := cells[0]):
            # A line with a beat's label is a damaged beat, not a heading.
            has_label = label or any(
                cell in _CODES or (is_own and cell in _OWN_CODES) for cell in re.split(r"[\s,;|]", line)
            )
            if number > skip and (rows or has_label or _BROKEN.fullmatch(value)):
                shown = cells[1] if value in first_labels and cells[1:] else value
                raise ReadError(f"expected a number, found {shown[:40]!r}", line=number)
            is_own |= sorted(cell.casefold() for cell in [cell for cell in cells if cell][:2]) == [
                "annot",
                "rr",
            ]
            by_comma, has_words = "," in line and not _SEPARATORS.search(line), has_words or number > skip
        elif number > skip:
            if _SPACED.match(line):
                raise ReadError(
                    f"{value} {cells[1]} may be one number; write it without a space", line=number
                )
            rows.append(_Row(number, cells, label))
    if has_words and not rows and not is_own:
        warnings.append("no line begins with a number")
    return rows, is_own


def _without_index(rows: list[_Row]) -> list[_Row]:
    """Leave out a first column that only numbers the rows."""
    has_two_numbers = len(rows) > 2 and all(row.cells[1:] and _NUMBER.fullmatch(row.cells[1]) for row in rows)
    firsts = [row.cells[0] for row in rows] if has_two_numbers else None
    is_index = any(firsts == list(map(str, range(start, start + len(rows)))) for start in (0, 1) if firsts)
    return [row._replace(cells=row.cells[1:]) for row in rows] if is_index else rows


def _beats(rows: list[_Row], *, as_rr_tools: bool) -> list[_Beat]:
    # A small s is also a label, so it is a unit only if every number has one.
    is_s_a_unit = all(_unit_of(row) for row in rows)
    beats = []
    for row in rows:
        unit = _unit_of(row) if is_s_a_unit or _unit_of(row) != "s" else ""
        label, *further = [*row.cells[1 + bool(unit) :], _NO_LABEL] if row.label is None else [row.label]
        if _NUMBER.fullmatch(label) and further[:1] and further[0] in _CODES and not as_rr_tools:
            reason = "two numbers come before the label; keep only the column that holds the beats"
            raise ReadError(reason, line=row.line)
        beats.append(_Beat(row.line, Decimal(row.cells[0].replace(",", ".")), _WHOLE.sub("", label), unit))
    with_comma = [row for row in rows if "," in row.cells[0]]
    if with_comma and all(_GROUPED.fullmatch(row.cells[0]) for row in with_comma):
        value = with_comma[0].cells[0]
        reason = f"the comma in {value} may mark decimals or thousands; use a point, or no mark"
        raise ReadError(reason, line=with_comma[0].line)
    return beats


def _unit_of(row: _Row) -> str:
    word = row.cells[1].lower() if row.cells[1:] and row.cells[1] != "S" else ""
    return word if word in _MS_PER_UNIT or word in _SAMPLES else ""
