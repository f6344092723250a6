"""What a secret key makes of a patient. Users' data sets depend on it, so the derivation never changes."""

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
_MOST_DAYS = 365
_TELLING_SAMPLES = 4096
_WIDE_TEXT = re.compile(rb"\xff\xfe(?:[\t-~]\0)*|\xfe\xff(?:\0[\t-~])*")
_STAND_IN = re.compile(r"[0x*?\W]*|none|null|n/?a|unknown|anon|anonym(?:ous|i[sz]ed)|removed|no ?name", re.I)


class Pseudonym(NamedTuple):
    id: str
    days_back: int

    def shifted(self, day: datetime.date | None) -> datetime.date | None:
        if day is None or day.toordinal() <= self.days_back:
            return None
        return day - datetime.timedelta(self.days_back)


def checked_key(key: str | bytes) -> bytes:
    """A key is the same with the line end, byte order mark and encoding that an editor or shell gives it."""
    if not isinstance(key, str | bytes):
        raise OptionError(f"a key is text or bytes, not {type(key).__name__}")
    data = key.encode(errors="surrogateescape") if isinstance(key, str) else key
    if _WIDE_TEXT.fullmatch(data):
        data = data[2:].replace(b"\0", b"")
    if not (data := data.removeprefix(b"\xef\xbb\xbf").strip()):
        raise OptionError("the key is empty")
    return data


def keyed(key: bytes, purpose: str, message: bytes) -> bytes:
    return hmac.digest(key, f"ecgc 1 {purpose}\0".encode() + message, hashlib.sha256)


def spelled(digest: bytes) -> str:
    number = int.from_bytes(digest)
    return "".join(_LETTERS[number // len(_LETTERS) ** place % len(_LETTERS)] for place in range(_LENGTH))


def _stated(value: str | None) -> str:
    """EDF has underscores for spaces."""
    text = " ".join(unicodedata.normalize("NFC", value or "").replace("_", " ").split())
    return "" if _STAND_IN.fullmatch(text) else text


def _identity(record: Record) -> bytes:
    """Patients without an id must not all become one."""
    patient = record.patient
    if id := _stated(patient.id):
        return f"id\0{id}".encode(errors="replace")
    if _stated(patient.last_name) and patient.birth_date:
        name = f"{_stated(patient.last_name)}\0{_stated(patient.first_name)}".casefold()
        return f"name\0{name}\0{patient.birth_date}".encode(errors="replace")
    start = record.rhythm.window(0, _TELLING_SAMPLES)
    values = np.where(np.isnan(microvolts := start.microvolts()), start.digital, np.rint(microvolts))
    return b"signal\0" + values.clip(-(2**62), 2**62).astype("<i8").tobytes()


def pseudonym_of(record: Record, key: bytes) -> Pseudonym:
    identity = _identity(record)
    days_back = 1 + int.from_bytes(keyed(key, "shift", identity)) % _MOST_DAYS
    return Pseudonym(spelled(keyed(key, "pseudonym", identity)), days_back)
