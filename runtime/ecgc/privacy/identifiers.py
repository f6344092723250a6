"""This module collects the names, numbers and places that identify a record, and finds them in text."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from ecgc.model import Record
from ecgc.privacy.vocabulary import is_ordinary

_TOKEN = re.compile(r"[^\W_]+")
_TRANSCRIBED = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "å": "aa", "ø": "oe", "æ": "ae"})
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Anything shorter is found only as a word: Ann is not in "cannot".
_MIN_SUBSTRING_LENGTH = 5
_FIRST_UNSPACED_SCRIPT = "\u0e00"


@cache
def _base_letter(character: str) -> str:
    return (
        character.lower()[0]
        if character >= "\u2e80"
        else unicodedata.normalize("NFKD", character)[0].lower()[0]
    )


def folded(text: str) -> str:
    """Return the text in lower case and without accents, with each character at its old index."""
    return text.lower() if text.isascii() else "".join(map(_base_letter, text))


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
        patient, taken = record.patient, record.acquisition
        names = [patient.last_name, patient.first_name, patient.middle_name, patient.second_last_name]
        names += [patient.ideographic_name, patient.phonetic_name]
        study, trial = record.study, record.trial
        numbers = [patient.id, taken.sequence_number, trial.subject_id]
        numbers += [study.id, study.accession_number, study.order_number, study.admission_id]
        numbers += [device.serial_number for device in (taken.device, taken.analysing_device)]
        people = [name for _, name in taken.staff._given()] + [trial.investigator]
        places = [name for site in (taken.site, taken.analysing_site) for _, name in site._given()]
        own = [*names, *numbers, *people, *places, taken.owner, study.uid, study.series_uid]
        words = {value.strip() for value in own if value}
        words |= {"".join(_TOKEN.findall(number)) for number in numbers if number}
        words |= {token for name in names for token in _tokens(name) if len(token) > 3 or token.isalpha()}
        words |= {token for name in people for token in _tokens(name) if not is_ordinary(token)}
        rest = (token for value in (*numbers, *places, taken.owner, *also) for token in _tokens(value))
        words |= {
            token for token in rest if (len(token) > 3 or _is_unspaced(token)) and not is_ordinary(token)
        }
        words = {unicodedata.normalize("NFC", word) for word in words if _is_identifying(word)}
        self._words = words | {word.lower().translate(_TRANSCRIBED) for word in words}
        self._words |= set(_dates(patient.birth_date))
        self._folded = {folded(word) for word in self._words}

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """Yield the start and stop of each identifier in the text, whatever its case and accents."""
        text = folded(text)
        for word in self._folded:
            start = text.find(word)
            while start >= 0:
                stop = start + len(word)
                before, after = text[start - 1 : start] if start else "", text[stop : stop + 1]
                is_inside = _joins(before, word[0]) or _joins(after, word[-1])
                if len(word) >= _MIN_SUBSTRING_LENGTH or _is_unspaced(word) or not is_inside:
                    yield start, stop
                start = text.find(word, start + 1)

    def are_in(self, text: str) -> bool:
        return next(self.spans(unicodedata.normalize("NFC", text)), None) is not None

    @cached_property
    def _needles(self) -> set[bytes]:
        long = [
            word for word in self._words if len(word) >= (2 if _is_unspaced(word) else _MIN_SUBSTRING_LENGTH)
        ]
        needles = set()
        for spelling in {case for word in long for case in (word, word.lower(), word.upper())}:
            encoded = (spelling.encode(code, "ignore") for code in ("utf-8", "latin-1", "utf-16-le"))
            needles |= {data.rstrip(b"\0").lower() for data in encoded if len(data) >= max(len(spelling), 4)}
        return needles

    def count_in_bytes(self, data: bytes) -> int:
        """Count the longer identifiers in raw bytes. Samples are bound to spell the short ones somewhere."""
        return sum(map(data.lower().count, self._needles))


def _tokens(value: str | None) -> list[str]:
    return _TOKEN.findall(unicodedata.normalize("NFC", value or ""))


def _joins(neighbour: str, end: str) -> bool:
    is_letter = neighbour.isalpha() and neighbour < _FIRST_UNSPACED_SCRIPT
    return (is_letter and end.isalpha()) or (neighbour.isdigit() and end.isdigit())
