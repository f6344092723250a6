"""This module derives a patient's pseudonym and date shift from a secret key, by HMAC-SHA256.

Users' data sets depend on the derivation, so it never changes.
"""

from __future__ import annotations

import datetime
import hashlib
import hmac
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from ecgc.model import OptionError, Record

# Without vowels and digits it spells no name and no id. Sixteen characters fit every format's id.
_LETTERS, _LENGTH = "BCDFGHJKMNPQRSTVWXZ", 16
_MAX_DAYS = 365
_FINGERPRINT_SAMPLES = 4096
_WIDE_TEXT = re.compile(rb"\xff\xfe(?:[\t-~]\0)*|\xfe\xff(?:\0[\t-~])*")
_PLACEHOLDER = re.compile(
    r"[0x*?\W]*|none|null|n/?a|unknown|anon|anonym(?:ous|i[sz]ed)|removed|no ?name", re.I
)


class Pseudonym(NamedTuple):
    id: str
    days_back: int

    def shifted(self, day: datetime.date | None) -> datetime.date | None:
        if day is None or day.toordinal() <= self.days_back:
            return None
        return day - datetime.timedelta(self.days_back)


def checked_key(key: str | bytes) -> bytes:
    """Return a key without the line end, byte order mark and encoding that an editor or shell gave it."""
    if not isinstance(key, str | bytes):
        raise OptionError(f"a key is text or bytes, not {type(key).__name__}")
    data = key.encode(errors="surrogateescape") if isinstance(key, str) else key
    if _WIDE_TEXT.fullmatch(data):
        data = data[2:].replace(b"\0", b"")
    if not (data := data.removeprefix(b"\xef\xbb\xbf").strip()):
        raise OptionError("the key is empty")
    return data


def keyed_digest(key: bytes, purpose: str, message: bytes) -> bytes:
    return hmac.digest(key, f"ecgc 1 {purpose}\0".encode() + message, hashlib.sha256)


def as_letters(digest: bytes) -> str:
    number = int.from_bytes(digest)
    return "".join(_LETTERS[number // len(_LETTERS) ** place % len(_LETTERS)] for place in range(_LENGTH))


def _normalised(value: str | None) -> str:
    """Normalise a name or id, which has underscores for spaces in EDF. A placeholder becomes empty."""
    text = " ".join(unicodedata.normalize("NFC", value or "").replace("_", " ").split())
    return "" if _PLACEHOLDER.fullmatch(text) else text


def _identity(record: Record) -> bytes:
    """Return what tells this patient from others: the id, or the name and birth date, or else the signal."""
    patient = record.patient
    if id := _normalised(patient.id):
        return f"id\0{id}".encode(errors="replace")
    if _normalised(patient.last_name) and patient.birth_date:
        name = f"{_normalised(patient.last_name)}\0{_normalised(patient.first_name)}".casefold()
        return f"name\0{name}\0{patient.birth_date}".encode(errors="replace")
    start = record.rhythm.window(0, _FINGERPRINT_SAMPLES)
    values = np.where(np.isnan(microvolts := start.microvolts()), start.digital, np.rint(microvolts))
    return b"signal\0" + values.clip(-(2**62), 2**62).astype("<i8").tobytes()


def pseudonym_of(record: Record, key: bytes) -> Pseudonym:
    identity = _identity(record)
    days_back = 1 + int.from_bytes(keyed_digest(key, "shift", identity)) % _MAX_DAYS
    return Pseudonym(as_letters(keyed_digest(key, "pseudonym", identity)), days_back)
