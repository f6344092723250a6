"""This module collects the names, numbers and places that identify a record, and finds them in text."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Literal

from ecgc.model import Record
from ecgc.privacy.spellings import folded, reduced, spellings
from ecgc.privacy.uninterpreted import uninterpreted_identifiers
from ecgc.privacy.vocabulary import is_ordinary

_TOKEN = re.compile(r"[^\W_]+")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Anything shorter is found only as a word: Ann is not in "cannot".
_MIN_SUBSTRING_LENGTH = 5
_FIRST_UNSPACED_SCRIPT = "\u0e00"


Kind = Literal["name", "person", "number", "place", "code", "loose"]
"""What an identifying text is, which says how much of it is searched for.

A `name` of the patient counts whole and in all its words, and another `person` in all but the ordinary ones.
A `number` or a `place` counts whole and in its longer words, and a `code` only whole. Of `loose` text, such
as a file's name, only the longer words that are not ordinary count.
"""


def identifying_texts(record: Record) -> Iterator[tuple[Kind, str | None]]:
    """Yield all that the record says about whose it is. A new source of identifiers needs one line here."""
    patient, taken, study, trial = record.patient, record.acquisition, record.study, record.trial
    planned = (trial.treatment_group, trial.visit, trial.time_point, trial.reference_event)
    by_kind: dict[Kind, list[str | None]] = {
        "name": [
            *(patient.last_name, patient.first_name, patient.middle_name, patient.second_last_name),
            *(patient.ideographic_name, patient.phonetic_name),
        ],
        "person": [*(name for _, name in taken.staff._given()), trial.investigator],
        "number": [
            *(
                patient.id,
                taken.sequence_number,
                taken.device.serial_number,
                taken.analysing_device.serial_number,
            ),
            *(study.id, study.accession_number, study.order_number, study.admission_id),
            *(trial.id, trial.protocol_id, trial.site_id, trial.subject_id),
        ],
        "place": [
            *(name for site in (taken.site, taken.analysing_site) for _, name in site._given()),
            *(taken.owner, trial.sponsor, trial.site_name),
        ],
        "code": [
            *(study.uid, study.series_uid, trial.title, trial.protocol_title, trial.code_system),
            *(trial.id_root, trial.protocol_root, trial.site_root, trial.subject_root),
            # A visit may also be called Baseline, which is a word that findings use.
            *(code for code in planned if code and not code.isalpha()),
        ],
    }
    yield from ((kind, text) for kind, texts in by_kind.items() for text in texts)
    yield from uninterpreted_identifiers(record)


def _words_of(kind: Kind, text: str) -> Iterator[str]:
    tokens = _TOKEN.findall(text)
    if kind != "loose":
        yield text.strip()
    if kind in ("name", "number"):
        yield "".join(tokens)
    if kind == "name":
        yield from (token for token in tokens if len(token) > 3 or token.isalpha())
    elif kind != "code":
        long = (token for token in tokens if kind == "person" or len(token) > 3 or _is_unspaced(token))
        yield from (token for token in long if not is_ordinary(token))


def _is_unspaced(word: str) -> bool:
    return max(word) >= _FIRST_UNSPACED_SCRIPT and word.isalpha()


def _is_identifying(word: str) -> bool:
    """Say whether a word could identify somebody.

    An initial, a number under 100 or "ECG" singles out nobody, and is all over an interpretation.
    """
    if len(word) < 4 and is_ordinary(word):
        return False
    letters = "".join(_TOKEN.findall(word))
    return bool(letters) and (len(letters) >= (2 if letters.isalpha() else 3) or _is_unspaced(letters))


def _dates(day: datetime.date | None) -> list[str]:
    if day is None:
        return []
    y, m, d = f"{day.year:04}", f"{day.month:02}", f"{day.day:02}"
    orders = ((y, m, d), (d, m, y), (m, d, y), (d, _MONTHS[day.month - 1], y))
    return [between.join(order) for order in orders for between in ("", "-", ".", "/")]


class Identifiers:
    """The words that identify a record. `also` adds text from around it, such as the name of its file."""

    def __init__(self, record: Record, also: Iterable[str] = ()) -> None:
        loose: Iterable[tuple[Kind, str]] = (("loose", text) for text in also)
        texts = {(kind, text) for kind, text in (*identifying_texts(record), *loose) if text}
        found = (word for kind, text in texts for word in _words_of(kind, unicodedata.normalize("NFC", text)))
        self._words = {word for word in found if _is_identifying(word)} | set(
            _dates(record.patient.birth_date)
        )
        # A name may be an ordinary word, but another spelling of it is too likely to be just that word.
        self._plain = {
            spelling
            for word in self._words
            for spelling in spellings(word)
            if spelling == folded(word) or not is_ordinary(spelling)
        }

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """Yield the start and stop of each identifier in composed text, however it is spelled."""
        for plain, origins in reduced(text):
            for word in self._plain:
                start = plain.find(word)
                while start >= 0:
                    stop = start + len(word)
                    before, after = plain[start - 1 : start] if start else "", plain[stop : stop + 1]
                    is_inside = _joins(before, word[0]) or _joins(after, word[-1])
                    if len(word) >= _MIN_SUBSTRING_LENGTH or _is_unspaced(word) or not is_inside:
                        yield origins[start], max(origins[stop], origins[stop - 1] + 1)
                    start = plain.find(word, start + 1)

    def are_in(self, text: str) -> bool:
        return next(self.spans(unicodedata.normalize("NFC", text)), None) is not None

    @cached_property
    def _needles(self) -> set[bytes]:
        long = [
            word
            for word in self._words | self._plain
            if len(word) >= (2 if _is_unspaced(word) else _MIN_SUBSTRING_LENGTH)
        ]
        needles = set()
        cases = {case for word in long for case in (word, word.lower(), word.upper(), word.title())}
        for spelling in cases | {unicodedata.normalize("NFD", case) for case in cases}:
            encoded = (spelling.encode(code, "ignore") for code in ("utf-8", "latin-1", "utf-16-le"))
            needles |= {data.rstrip(b"\0").lower() for data in encoded if len(data) >= max(len(spelling), 4)}
        return needles

    def count_in_bytes(self, data: bytes) -> int:
        """Count the longer identifiers in raw bytes. Samples are bound to spell the short ones somewhere."""
        return sum(map(data.lower().count, self._needles))


def _joins(neighbour: str, end: str) -> bool:
    is_letter = neighbour.isalpha() and neighbour < _FIRST_UNSPACED_SCRIPT
    return (is_letter and end.isalpha()) or (neighbour.isdigit() and end.isdigit())
