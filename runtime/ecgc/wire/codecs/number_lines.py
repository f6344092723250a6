"""This codec stores samples as text, with a line for each instant and a number for each lead.

The numbers are separated by white space, and the text holds nothing else.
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
from ecgc.wire.containers.csv.body import Shape, counted, read_body
from ecgc.wire.log import Warn
from ecgc.wire.options import how_to_give
from ecgc.wire.tracks import Track, naming, without_float_noise

_INDEX_START = [0, 1, 2, 3]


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
    text = re.sub(
        r'"|(?<![,;])[,;]++(?=[^\S\n]*+$)', "", bytes(data).decode(errors="replace"), flags=re.M
    ).replace(",", ".")
    width = len(text.lstrip().partition("\n")[0].split())
    try:
        values = (
            read_body(text, 0, Shape(" ", ".", width, dict.fromkeys(range(width))), warn).values
            if width
            else None
        )
    except EcgError as error:
        error.reason, error.line = f"in line {error.line} of the table: {error.reason}", None
        raise
    if values is None:
        raise ReadError("has no samples")
    if width == len(leads) + 1 or (not leads and width > 1 and values[0, :4].tolist() == _INDEX_START):
        if not (np.diff(values[0]) > 0).all():
            raise ReadError(f"has {width} columns for {len(leads)} leads, and the first is no index")
        values = values[1:]
    if leads and len(values) != len(leads):
        raise ReadError(f"has {width} columns for {len(leads)} leads")
    if length is not None and length != values.shape[1]:
        lack = f": {length - values.shape[1]} are missing" if length > values.shape[1] else ""
        warn(f"has {values.shape[1]} samples a lead, but the header says {length}{lack}")
    gain, unit = _step(unit, usual_unit, factor, "." in text or "e-" in text, warn)
    names = leads or ["Unknown"] * len(values)
    return counted(
        [Track(name=name, gain=gain, unit=unit, rate_hz=rate_hz, is_ecg=True) for name in names], values
    )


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
