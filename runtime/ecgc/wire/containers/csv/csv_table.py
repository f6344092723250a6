"""This codec reads a CSV table with a column or a row for each lead, however it was saved.

It writes a column of seconds, then a column for each lead with its unit in the heading.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ecgc.model import OptionError, ReadError, WriteError
from ecgc.model.limits import check_document, check_expansion
from ecgc.wire import charsets
from ecgc.wire.blobs import Blob, made
from ecgc.wire.codecs._arguments import check_positive
from ecgc.wire.containers.csv import cell_formatting, cells, headings, times
from ecgc.wire.containers.csv.body import Body, Shape, counted, read_body
from ecgc.wire.containers.csv.headings import Heading
from ecgc.wire.containers.csv.table_finding import Layout, find_layout
from ecgc.wire.log import Warn
from ecgc.wire.options import how_to_give
from ecgc.wire.tracks import Track, naming
from ecgc.wire.tracks.packing import is_long

_VALUE_DECIMALS = 6
_USUAL_RATES_HZ = (20, 20_000)
_MAX_START_S = 1e7


class Decoded(NamedTuple):
    tracks: list[Track]
    started: str | None
    """The first row's time, if that has a date."""


class _Columns(NamedTuple):
    layout: Layout
    body: Body
    numbers: list[int]
    """Which column of the table each of the body is."""
    clocks: dict[int, times.Clock]

    def heading(self, row: int) -> Heading:
        return self.layout.headings[self.numbers[row]]


def decode(
    data: Blob,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    given_separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    leads: Sequence[str] | None = None,
    ignored: Sequence[str] = (),
    in_microvolts: Sequence[str] = (),
    in_counts: Sequence[str] = (),
    warn: Warn,
) -> Decoded:
    """Return a track for each lead.

    Args:
        ignored: Headings of a last column that is no signal, and after which rows may have further cells.
        in_microvolts: First headings that show a table to be in microvolts.
        in_counts: First headings that show -32768 to be a missing sample.
        rate_hz: The sampling rate, if the table does not give it.
        unit: What the values are in if no heading says so: uV, mV, a step like 2.5uV, or counts.
        given_separator: What stands between cells, if that is in doubt: comma, semicolon, tab, pipe, space or
            none.
        decimal: The decimal mark, if that is in doubt: point or comma.
        encoding: The character set, if that is in doubt.
        leads: The names of the leads in order, in place of the headings.
    """
    if isinstance(data.origin, list):
        return Decoded(data.origin, None)
    if rate_hz is not None:
        check_positive(rate_hz=rate_hz)
    check_document(data.size)
    raw = bytes(data)
    charset = encoding or charsets.encoding_of(raw)
    layout = find_layout(
        charsets.text_of(raw, charset), given_separator and cells.SEPARATORS[given_separator]
    )
    if (
        not encoding
        and charsets.is_guessed(charset)
        and not all(h.name.isascii() for h in layout.headings if not h.is_time)
    ):
        warn(
            f"the headings were read as {charset}; name another character set with {how_to_give('encoding')}"
        )
    columns = _read(layout, decimal and cells.MARKS[decimal], ignored, warn)
    axes = _axes(columns)
    rows = [row for row in range(len(columns.numbers)) if row not in axes]
    if not rows:
        raise ReadError("has times or sample numbers, but no column of samples", line=1)
    first = layout.headings[0].name
    stated = "uV" if first in in_microvolts else headings.stated_unit(layout.titles)
    tracks, unit_need = _calibrated([columns.heading(row) for row in rows], leads, stated, unit, warn)
    timing = _timing(columns, axes, rate_hz, warn)
    if needs := [
        *([] if timing.rate_hz else [f"its sampling rate: give {how_to_give('rate_hz')}"]),
        *unit_need,
    ]:
        raise OptionError(f"the table does not say {'; nor '.join(needs)}")
    lines = columns.body.lines
    if not axes and (inner := [n for n in columns.body.empty_lines if lines[0] < n < lines[-1]]):
        warn(f"{len(inner)} rows of empty cells, from line {inner[0]} on, were not counted as samples")
    values = columns.body.values[rows]
    if first in in_counts and not any(columns.heading(row).unit for row in rows):
        values[values == -32768] = np.nan
    if timing.positions is not None:
        check_expansion(values.nbytes, values.itemsize * len(rows) * int(timing.positions[-1]))
        values, known = np.full((len(rows), timing.positions[-1] + 1), np.nan), values
        values[:, timing.positions] = known
    tracks = [track.replace(rate_hz=timing.rate_hz, start_s=timing.start_s) for track in tracks]
    started = next((c.first for c in columns.clocks.values() if c.first and c.first[4:5] == "-"), None)
    return Decoded(counted(tracks, values), started)


def _read(layout: Layout, mark: str | None, ignored: Sequence[str], warn: Warn) -> _Columns:
    readers: dict[int, times.Clock | None] = {}
    left_out = []
    for number, heading in enumerate(layout.headings):
        given = [
            row[number] for row in layout.sample if number < len(row) and not cells.is_blank(row[number])
        ]
        if heading.name in ignored and not heading.unit:
            continue
        is_signal = heading.step or heading.is_time or naming.kind_of(heading.name) == "lead"
        if 2 * sum(map(cells.is_value, given)) < len(given) and not is_signal:
            left_out.append(str(number + 1))
        else:
            readers[number] = times.Clock() if 2 * sum(map(cells.is_clock, given)) > len(given) else None
    if left_out:
        warn(f"column {', '.join(left_out)} holds text, and was left out")
    if not readers:
        raise ReadError("has no column of numbers", line=1)
    mark = mark or cells.find_mark(layout.text, layout.start, layout.separator)
    has_spares = any(heading.name in ignored for heading in layout.headings)
    body = read_body(
        layout.text,
        layout.start,
        Shape(layout.separator, mark, len(layout.headings), readers, has_spares),
        warn,
    )
    if not len(body.lines):
        raise ReadError("holds no rows of numbers", line=1)
    # A column with neither heading nor value is only a separator too many.
    kept = [
        row
        for row, n in enumerate(readers)
        if layout.headings[n] != Heading() or not np.isnan(body.values[row]).all()
    ]
    numbers = [list(readers)[row] for row in kept]
    clocks = {row: clock for row, number in enumerate(numbers) if (clock := readers[number])}
    return _Columns(layout, body._replace(values=body.values[kept]), numbers, clocks)


def _axes(columns: _Columns) -> list[int]:
    """The columns that count time or samples: by their headings, or the first by its steady rise."""
    axes, last = [], len(columns.numbers) - 1
    for row, values in enumerate(columns.body.values):
        heading = columns.heading(row)
        # A last column called "sample" may well be the samples.
        is_counter = heading.is_index and (row < last or bool((np.diff(values) >= 0).all()))
        is_nameless = not naming.kind_of(heading.name) or heading.name.lower() in ("x", "lead")
        rises_steadily = row == 0 < last and is_nameless and not heading.step and times.is_even(values)
        if row in columns.clocks or heading.is_time or is_counter or rises_steadily:
            axes.append(row)
    return axes


class _Timing(NamedTuple):
    rate_hz: float | None
    start_s: float = 0
    positions: np.ndarray[tuple[int, ...], np.dtype[np.int64]] | None = None


def _timing(columns: _Columns, axes: list[int], given_hz: float | None, warn: Warn) -> _Timing:
    known_hz = given_hz or headings.stated_rate(columns.layout.titles)
    if not axes or len(columns.body.lines) < 2:
        return _Timing(known_hz)
    # A number with a unit is surer than a clock, which a logger may read whenever a packet arrives.
    row = max(
        axes,
        key=lambda r: (
            not columns.heading(r).is_index,
            bool(columns.heading(r).seconds),
            r in columns.clocks,
        ),
    )
    heading, values = columns.heading(row), columns.body.values[row]
    seconds = 1.0 if row in columns.clocks else None if heading.is_index else heading.seconds
    axis = times.axis_of(values, columns.body.lines, is_index=heading.is_index, warn=warn)
    if seconds is None and not heading.is_index and axis.step != 1:
        seconds = _implied_unit(axis.step, known_hz, warn)
    if seconds is None:
        return _Timing(known_hz, 0, axis.positions)
    rate_hz = known_hz or times.rate_of(axis, seconds, warn)
    if known_hz and times.stray_s(axis, seconds, known_hz) > max(
        0.5 / known_hz, 1.001 * axis.resolution * seconds
    ):
        warn(f"the times show {1 / (axis.step * seconds):.6g} Hz, but {known_hz:g} Hz was taken, as given")
    start_s = 0.0 if row in columns.clocks else float(values[0]) * seconds
    return _Timing(rate_hz, start_s if 1.5 / rate_hz < abs(start_s) < _MAX_START_S else 0, axis.positions)


def _implied_unit(step: float, known_hz: float | None, warn: Warn) -> float | None:
    """Times without a unit have just one in which they give a rate that an ECG can have."""
    low, high = _USUAL_RATES_HZ
    for name in ("s", "ms", "us", "ns"):
        rate_hz = 1 / (step * headings.SECONDS[name])
        if math.isclose(rate_hz, known_hz, rel_tol=0.02) if known_hz else low <= rate_hz < high:
            if name != "s" and not known_hz:
                warn(f"the times were taken to be in {name}; if they are not, give {how_to_give('rate_hz')}")
            return headings.SECONDS[name]
    return None


def _calibrated(
    named: list[Heading], leads: Sequence[str] | None, stated: str | None, given: str | None, warn: Warn
) -> tuple[list[Track], list[str]]:
    """Return the tracks, and what is lacking to know their unit."""
    if leads and len(leads) != len(named):
        raise OptionError(f"the option leads has {len(leads)} names, but the table has {len(named)} leads")
    wanted = naming.given_step(given) if given else None
    tracks, lacking, has_units = [], False, any(heading.step for heading in named)
    for name, heading in zip(leads or [heading.name for heading in named], named, strict=True):
        kind = naming.kind_of(name)
        is_apart = kind == "other" or (kind is None and has_units)
        own = heading.step or (None if is_apart or heading.unit else stated and naming.step_of(stated))
        if own and wanted and own != wanted and own[1] != naming.COUNTS:
            warn(f"the table states its unit, which counts rather than {given}")
        step = own if own and own[1] != naming.COUNTS else wanted or own
        if not heading.step and (is_apart or (heading.unit and kind is None and has_units)):
            step = (1, heading.unit or "1")
        lacking |= not step
        gain, unit = step or (1, None)
        tracks.append(Track(name=name or None, gain=gain, unit=unit))
    return tracks, [
        f"its unit: give {how_to_give('unit')}, such as uV, mV, 2.5uV for each count, or counts"
    ] * lacking


def encode(tracks: Sequence[Track], *, separator: str) -> Blob:
    """Return the text of the table.

    Args:
        separator: What is written between cells: comma, tab or semicolon.
    """
    if not (sign := cells.SEPARATORS.get(separator)):
        raise WriteError(
            f"a table cannot be written with the separator {separator!r}; use comma, tab or semicolon"
        )
    if len({track.rate_hz for track in tracks}) > 1 or len({track.length for track in tracks}) > 1:
        raise WriteError("the columns of a table must all have one rate and length")
    names = [
        f"{' '.join((t.name or '').split())} ({'counts' if t.unit == naming.COUNTS else t.unit})"
        for t in tracks
    ]
    heading = sign.join(["time (s)", *map(cell_formatting.escape_cell, names)]) + "\n"

    def chunks() -> Iterator[bytes]:
        columns = [
            cell_formatting.Column(t, lambda value: cell_formatting.decimal(value, _VALUE_DECIMALS), "")
            for t in tracks
        ]
        lines = cell_formatting.rows(
            tracks, columns, sign, cell_formatting.time_cells(tracks[0].rate_hz or 1)
        )
        return itertools.chain([heading.encode(errors="replace")], lines)

    return made(chunks, origin=list(tracks), is_long=is_long(tracks))


def is_plausible(head: bytes) -> bool:
    """Say whether a file starts as text whose last lines are mostly numbers."""
    lines = charsets.head_text(head).split("\n")
    later = [line for line in (lines[len(lines) // 2 :] if len(lines) > 6 else lines) if line.strip()][:50]
    words = [word.strip("\"'") for line in later for word in line[:2000].translate(_TO_BLANKS).split()]
    return (
        len(words) > 1
        and 5 * sum(map(cells.is_value, words)) >= 2 * len(words)
        and not lines[0].lstrip().startswith(("<", "{"))
    )


_TO_BLANKS = str.maketrans(",;|", "   ")
