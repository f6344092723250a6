"""This module says how to search for the identifiers that lie in a record's uninterpreted content.

Which values those are follows from the spec, from DICOM's value representation and from the names in their
paths. Other values are never searched for, so a second copy of a diagnosis does not erase the first.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal

from ecgc.model import Record
from ecgc.privacy.vocabulary import is_ordinary

_WORD = re.compile(r"[^\W_]+")
_MAX_WORDS_IN_A_NAME = 5
# Systems put these where nobody is named, and an interpretation may use them too.
_PLACEHOLDERS = (
    "none",
    "no",
    "not",
    "unknown",
    "unconfirmed",
    "confirmed",
    "available",
    "true",
    "false",
    "auto",
)


def uninterpreted_identifiers(record: Record) -> Iterator[tuple[Literal["person", "number", "code"], str]]:
    """Yield each identifier with its kind. Of a text that is too long for a name, only the whole counts."""
    origin = record.uninterpreted._origin
    values = origin.identifiers() if origin else ()
    for text in (part for value in values for part in re.split(r"[\\=]", value)):
        words = _WORD.findall(text)
        if all(is_ordinary(word) or word.lower() in _PLACEHOLDERS for word in words):
            continue
        if len(words) > _MAX_WORDS_IN_A_NAME:
            yield "code", text
        else:
            yield "number" if any(map(str.isdigit, text)) else "person", text
