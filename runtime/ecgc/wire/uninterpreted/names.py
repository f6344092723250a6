"""This module guesses from the names in a path what an unknown value is about.

A guess only ever makes ecgc more careful: the value is then scrubbed as an identifier, or is not carried.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from ecgc.wire import accounts

# These see names in lower case and without separators, as many formats write them.
_PERSON = (
    r"patient|subject|person|physician|doctor|clinician|cardiologist|practitioner|provider|operator|editor"
    r"|reader|technician|tech(?!n)|nurse|user|author|investigator|performer|referr|attending|ordering|fellow"
    r"|consulting|admitting|md(?=last|first|id|name)"
)
_NUMBERED = (
    r"visit|order|account|admission|encounter|requisition|case|secondary|alternate|insurance|study|serial"
)
_LABEL = r"(?:names?|ids?|identifiers?|initials|number|no|extension|given|family|reference|display)\d*"
_IDENTIFIER = re.compile(
    rf".*(?:{_PERSON}).*{_LABEL}|.*(?:{_PERSON})s?|.*(?:{_NUMBERED})(?:ids?|number|no)|mrn|ssn|dob"
    r"|.*(?:(?:last|first|middle|family|given|maiden|birth|full)name|surname|birthdate|dateofbirth|accession"
    r"|medicalrecord|socialsecurity|address|street|phone|telecom|email).*"
)
_ABOUT_A_PERSON = re.compile(_PERSON)
_NO_PERSON = re.compile(r"organi[sz]ation|device|software|race|drug|medication|diagnos")
_DEPENDENCIES = (
    (re.compile(r"signatures?$|signaturevalue|\(fffa,|\(4ffe,"), accounts.FILE),
    (re.compile(r"checksum|crc|digest|hash|md5|sha1|sha256"), accounts.RECORD),
    (re.compile(r"amp(?!le)|voltage|noise|snr"), accounts.SAMPLES),
    (re.compile(r"peak|beat|marker|onset|position|sample|duration|event|annotation"), accounts.TIMING),
)
_STEPS_UP = 3


def _plain(name: str) -> str:
    return re.sub(r"[\s_@.-]", "", name.lower())


@lru_cache(maxsize=4096)
def is_identifier(names: Sequence[str]) -> bool:
    """Say whether the value at a path is a name or number of a person, a visit or an order."""
    *outer, own = map(_plain, names[-_STEPS_UP:])
    if _IDENTIFIER.fullmatch(own):
        return True
    # A name or number is whatever the elements around it say it is of.
    label = outer.pop() if outer and own in ("value", "text") else own
    if not re.fullmatch(_LABEL, label) or any(map(_NO_PERSON.search, outer)):
        return label != own and bool(_IDENTIFIER.fullmatch(label))
    return any(_ABOUT_A_PERSON.search(name) or _IDENTIFIER.fullmatch(name + label) for name in outer)


@lru_cache(maxsize=4096)
def dependencies(name: str) -> frozenset[str]:
    """Return what a value or part of this name seems to depend on."""
    return frozenset(part for pattern, part in _DEPENDENCIES if pattern.search(_plain(name)))
