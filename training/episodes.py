"""This module reads the rhythm episodes that a data set's experts annotated."""

from __future__ import annotations

import ecgc


def episodes_of(record: ecgc.Record) -> list[tuple[int, int, str]]:
    """Each one's start, stop and name, such as AFIB."""
    marks = [mark for mark in record.annotations if (mark.text or "").startswith("(")]
    stops = [*(mark.sample for mark in marks[1:]), record.rhythm.num_samples]
    return [
        (mark.sample, stop, (mark.text or "").strip("(\0 ")) for mark, stop in zip(marks, stops, strict=False)
    ]


def rhythm_of_statements(row: dict[str, str]) -> str | None:
    """One rhythm for a row of PTB-XL's labels, which may name several."""
    columns = {"paced": "paced", "af": "afib", "av_block": "avb", "bbb": "bbb", "sinus": "sinus"}
    return next((name for column, name in columns.items() if row[column] == "1"), None)
