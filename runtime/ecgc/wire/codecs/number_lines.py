"""This codec stores samples as text, with a line for each instant and a number for each lead.

The numbers are written between spaces. They are also read as a spreadsheet saves them.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ecgc.model import EcgError, OptionError, ReadError
from ecgc.wire.blobs import Blob, made
from ecgc.wire.containers.csv import cell_formatting
from ecgc.wire.containers.csv.body import Shape, Values, counted, read_body
from ecgc.wire.log import Warn
from ecgc.wire.options import how_to_give
from ecgc.wire.tracks import Track, naming, without_float_noise

_INDEX_START = [0, 1, 2, 3]
_NUMBER = r"(?:[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|NA|NaN|-)(?!\S)"
_LEADING_NUMBERS = re.compile(rf"(?:\s*{_NUMBER})*")
_QUOTES_AND_EMPTY_CELLS_AT_THE_END = re.compile(r'"|(?<![,;])[,;]++(?=[^\S\n]*+$)', re.M)
_EMPTY_CELLS_BEFORE_A_NOTE = re.compile(r"(?<=[,;])[,;]++(?!NA)(?=[^\W0-9])")
_EMPTY_CELL = re.compile(r"(?<=([,;]))(?=\1)")
# But not 1.017,8, which has a mark between thousands.
_POINT_THEN_COMMA = re.compile(r"^(?! *[-+]?[1-9][0-9]{0,2}\.[0-9]{3},[0-9]+ *$) *[-+]?[0-9]*\.[0-9]+,", re.M)
_COMMA_BEFORE_A_FURTHER_CELL = re.compile(r"^([^,\n]*(?:,[0-9]++)?+),", re.M)


class Encoded(NamedTuple):
    data: Blob
    written_unit: str | None
    written_factor: float | None


def decode(
    data: Blob,
    *,
    leads: Sequence[str],
    rate_hz: float,
    unit: str | None,
    usual_unit: str,
    factor: float | None = None,
    length: int | None = None,
    warn: Warn,
) -> list[Track]:
    """A first column too many is an index. Either mark may come before decimals, and none between thousands.

    Args:
        unit: What the numbers are in, like `2.5uV`; or give the `factor` that makes them `usual_unit`.
            With neither, fractions are taken to be in the usual unit and whole numbers to be counts.
        length: How many lines the header says that there are.
        leads: The names of the leads, or an empty list if they are not known.
        rate_hz: The sampling rate.
        usual_unit: The unit in which the format usually has its numbers.
        factor: What makes the numbers the usual unit.
    """
    text = _between_spaces(bytes(data).decode(errors="replace"), len(leads))
    try:
        values = _columns("\n" * max(data.line - 1, 0) + text, len(leads), warn)
    except EcgError as error:
        if error.line and not data.line:
            error.reason, error.line = f"in line {error.line} of the table: {error.reason}", None
        raise
    if length is not None and length != values.shape[1]:
        lack = f": {length - values.shape[1]} are missing" if length > values.shape[1] else ""
        warn(f"has {values.shape[1]} samples a lead, but the header says {length}{lack}")
    has_fractions = "." in text or "e-" in text
    gain, unit = _step(unit, usual_unit, factor, has_fractions, warn)
    names = leads or ["Unknown"] * len(values)
    return counted(
        [Track(name=name, gain=gain, unit=unit, rate_hz=rate_hz, is_ecg=True) for name in names], values
    )


def _between_spaces(text: str, num_leads: int) -> str:
    """Return the table with spaces between its cells, and with decimal points."""
    if not any(mark in text for mark in ',;"'):
        return text
    # Searching for plain text first spares a clean file the slow expressions.
    if any(mark in text + "\n" for mark in ('"', ",\n", ";\n", ", ", "; ", ",,", ";;", ",\t", ";\t")):
        text = _EMPTY_CELLS_BEFORE_A_NOTE.sub("", _QUOTES_AND_EMPTY_CELLS_AT_THE_END.sub("", text))
    first_row = text.lstrip().partition("\n")[0].strip()
    has_other_separator = bool(re.match(r"[^,;\s]+(?:,[0-9]+)?(?:;|\s+\S)", first_row))
    if not has_other_separator and (num_leads > 1 or ("." in text and _POINT_THEN_COMMA.search(text))):
        return _EMPTY_CELL.sub("NA", text).replace(",", " ")
    if not has_other_separator and re.search(r",(?![0-9]++$)", text, re.M):
        text = _COMMA_BEFORE_A_FURTHER_CELL.sub(r"\1 ", text.replace(",,", ",NA,"))
    return (_EMPTY_CELL.sub("NA", text).replace(";", " ") if ";" in text else text).replace(",", ".")


def _columns(text: str, num_leads: int, warn: Warn) -> Values:
    """Return the columns that are leads."""
    start = len(text) - len(text.lstrip())
    first_row = text[start:].partition("\n")[0]
    if not first_row:
        raise ReadError("has no samples")
    numbers = _LEADING_NUMBERS.match(first_row)
    width = min(max(len(numbers[0].split() if numbers else ()), num_leads, 1), len(first_row.split()))
    has_notes = False
    if text.encode().translate(None, b"-+.0123456789eENA \t\n"):
        text, has_notes = _without_notes(text, width)
    shape = Shape(" ", ".", width, dict.fromkeys(range(width)))
    values = read_body(text, text.rfind("\n", 0, start) + 1, shape, warn).values
    counts_rows = width > 1 and values[0, :4].tolist() == _INDEX_START
    if counts_rows if not num_leads else width > num_leads and (np.diff(values[0]) > 0).all():
        values = values[1:] if counts_rows or width == num_leads + 1 else values
    if num_leads and len(values) != num_leads:
        # Without an index, nothing says which of several columns are the leads.
        if len(values) < num_leads or (num_leads > 1 and not counts_rows):
            more = ", and the first is no index" * (width == num_leads + 1)
            raise ReadError(f"has {width} columns for {num_leads} leads{more}")
        if not counts_rows and _may_be_split(*values[:2]):
            raise ReadError("its second column may hold the decimals of the first; join them, or remove it")
        values, has_notes = values[:num_leads], True
    if has_notes:
        warn("a further column is no part of the format, and was left out")
    return values


def _may_be_split(whole: Values, decimals: Values) -> bool:
    """A spreadsheet splits a number at a decimal comma that is not quoted."""
    return not ((whole % 1 > 0) | (decimals % 1 > 0) | (decimals < 0) | (decimals > 999)).any()


def _without_notes(text: str, width: int) -> tuple[str, bool]:
    """Cut each row that goes on with text after its numbers."""
    cut, count = re.subn(
        rf"^((?:[^\S\n]*+{_NUMBER}){{{width}}})[^\S\n]++(?:NA )*+(?!{_NUMBER})\S.*", r"\1", text, flags=re.M
    )
    return cut, bool(count)


def _step(
    unit: str | None, usual_unit: str, factor: float | None, has_fractions: bool, warn: Warn
) -> tuple[float, str]:
    if unit and factor:
        raise OptionError("give either the unit or the calibration factor, not both")
    if not unit and not factor:
        taken = (
            f"were taken to be {usual_unit}"
            if has_fractions
            else "being whole were taken for counts, which give no microvolts"
        )
        warn(
            f"the values have no unit, and {taken}; "
            f"give {how_to_give('calibration')} or {how_to_give('unit')}"
        )
    size, base = naming.given_step(unit or (usual_unit if factor or has_fractions else "counts"))
    return size * (factor or 1), base


def encode(
    tracks: Sequence[Track], *, decimals: int, missing: str, compact: bool = False, as_counts: bool = False
) -> Encoded:
    """Return the lines and their unit, and for counts the factor to it.

    Args:
        compact: Leave out the zero before a point.
        as_counts: Write counts from zero instead of values, if all leads have one gain.
        decimals: The most decimals that are written.
        missing: The word for a missing sample.
    """
    first = tracks[0]
    is_uniform = len({(t.gain, t.unit) for t in tracks}) == 1 and all(
        float(t.baseline).is_integer() for t in tracks
    )
    counting = first.unit == naming.COUNTS or (as_counts and is_uniform and (first.gain or 0) > 0)
    shown = [track.replace(gain=1) for track in tracks] if counting else tracks

    def spell(value: float) -> str:
        text = cell_formatting.decimal(value, decimals)
        return re.sub(r"^(-?)0\.", r"\1.", text) if compact else text

    opening = (first.samples.read(0, min(4, first.length))[0] - first.baseline) * (shown[0].gain or 1)
    # A reader that is told no number of leads would take such a first lead for an index.
    needs_index = compact and opening.tolist() == _INDEX_START

    def chunks() -> Iterator[bytes]:
        columns = [cell_formatting.Column(track, spell, missing) for track in shown]
        pieces = cell_formatting.rows(
            shown, columns, " ", cell_formatting.time_cells(1) if needs_index else None
        )
        head = next(pieces)
        if compact and not counting and b"." not in head:  # so that the values are not taken for counts
            head = re.sub(rb"[0-9](?=\n)", rb"\g<0>.0", head, count=1)
        return itertools.chain([head], pieces)

    data = made(chunks, origin=None, is_long=False)
    if first.unit == naming.COUNTS:
        return Encoded(data, "counts", None)
    return Encoded(data, first.unit, without_float_noise(first.gain or 1) if counting else None)
