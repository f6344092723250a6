"""This module reads RR intervals from text with one beat on each line: a number, then perhaps a label."""

from __future__ import annotations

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
_COMMENT = re.compile(r"#(?![A-Z]+[/!?])")
_QUOTED = re.compile(r'"([^"]*)"\s*[,;|]?\s*(.*)')
_SPACED = re.compile(r"[0-9]{1,3} [0-9]{3}(?![0-9])")
_BROKEN = re.compile(r"[-+]?[0-9][0-9.,' ]*")
_WHOLE = re.compile(r"(?<=^[0-9])[.,]0+$")
_INVISIBLE = str.maketrans({"\ufeff": None, "\u200b": None, "\u2212": "-"})
_NO_LABEL = ""


class _Beat(NamedTuple):
    line: int
    value: Decimal
    label: str


def read_rr(
    source: str | os.PathLike[str] | bytes,
    holds: Literal["positions", "intervals"],
    *,
    multiplier: float = 1,
    rate_hz: float | None = None,
    skip: int = 0,
) -> Intervals:
    r"""Return the RR intervals of a text file that has a number, and perhaps a label, on each line.

    The labels N, V and S give the codes 0, 1 and 2, and any other gives 3.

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
    beats, is_own = _beats(text_of(data, encoding_of(data), "replace"), skip, warnings)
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


def _cells(line: str, by_comma: bool) -> list[str]:
    if quoted := _QUOTED.match(line):
        return [quoted[1].strip(), *_cells(quoted[2], True)]
    line = line.replace('"', "")
    cells = _SEPARATORS.split(line)
    has_decimal_comma = cells[0][-1:].isdigit() if cells[1:] else not by_comma and _NUMBER.fullmatch(line)
    return [cell.strip() for cell in line.split(",")] if "," in cells[0] and not has_decimal_comma else cells


def _beats(text: str, skip: int, warnings: list[str]) -> tuple[list[_Beat], bool]:
    """Parse the lines into beats, and say whether their heading is that of ecgc's own output."""
    beats, is_own, by_comma, has_words = list[_Beat](), False, False, False
    grouped, has_decimal_comma = None, False
    for number, spelled in enumerate(
        unicodedata.normalize("NFKC", text).translate(_INVISIBLE).split("\n"), 1
    ):
        if not (line := spelled.strip()).strip(',;|" \t') or _COMMENT.match(line):
            continue
        value, label, *_ = [*_cells(line, by_comma), _NO_LABEL]
        if not _NUMBER.fullmatch(value):
            # A line with a beat's label is a damaged beat, not a heading.
            has_label = any(
                cell in _CODES or (is_own and cell in _OWN_CODES) for cell in re.split(r"[\s,;|]", line)
            )
            if number > skip and (beats or has_label or _BROKEN.fullmatch(value)):
                raise ReadError(f"expected a number, found {value[:40]!r}", line=number)
            is_own |= (value.casefold(), label.casefold()) == ("rr", "annot")
            by_comma, has_words = "," in line and not _SEPARATORS.search(line), has_words or number > skip
        elif number > skip:
            if _SPACED.match(line):
                raise ReadError(f"{value} {label} may be one number; write it without a space", line=number)
            beats.append(_Beat(number, Decimal(value.replace(",", ".")), _WHOLE.sub("", label)))
            if _GROUPED.fullmatch(value):
                grouped = grouped or (number, value)
            else:
                has_decimal_comma |= "," in value
    if grouped and not has_decimal_comma:
        reason = f"the comma in {grouped[1]} may mark decimals or thousands; use a point, or no mark"
        raise ReadError(reason, line=grouped[0])
    if has_words and not beats and not is_own:
        warnings.append("no line begins with a number")
    return beats, is_own
