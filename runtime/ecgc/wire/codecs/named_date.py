"""This codec reads a date as people write it, in any order and language that leave no doubt."""

from __future__ import annotations

import datetime
import re
import unicodedata

from ecgc.wire.log import Warn
from ecgc.wire.subfields.time_patterns import MONTH_NAMES

# How each month starts in the languages of western and northern Europe, without accents.
_STARTS = (
    *("jan ene gen", "feb fev", "mar mrt maa mrz", "apr avr abr", "may mai mei mag maj", "jun juin giu"),
    *("jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov", "dec dez dic des"),
)
_MONTHS = {start: month for month, starts in enumerate(_STARTS, 1) for start in starts.split()}


def month_of(word: str) -> int | None:
    """Return the number of the month that a word names or abbreviates."""
    plain = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode().lower()
    return _MONTHS.get(plain[:3]) or _MONTHS.get(plain[:4])


def decode(text: str, *, pattern: str, warn: Warn) -> datetime.date | None:
    """Return the date, or None with a warning.

    Args:
        pattern: The form that is written, of `DD` or `D`, `MMM` in capitals or `Mmm`, and `YYYY`.
    """
    numbers = re.findall("[0-9]{1,9}", text)
    named = [
        month
        for word in re.findall(r"[^\W0-9_]+", unicodedata.normalize("NFC", text))
        if (month := month_of(word))
    ]
    years, others = ([int(n) for n in numbers if (len(n) == 4) == wanted] for wanted in (True, False))
    if len(set(named)) == 1 and len(others) == 1:
        others.insert(0, named[0])
    elif len(others) == 2 and len(numbers[0]) != 4:
        day_first = "." in text or others[0] > 12
        # Nothing tells 01/02 in London from 01/02 in New York.
        others = others[::-1] if day_first else others if others[1] > 12 or others[0] == others[1] else []
    try:
        (year,), (month, day) = years, others
        return datetime.date(year, month, day)
    except ValueError:
        # The text is not quoted: most of a birth date may be right.
        warn("is not a whole date whose day and month can be told apart")
        return None


def encode(date: datetime.date, *, pattern: str) -> str:
    month = MONTH_NAMES[date.month - 1]
    parts = {
        "YYYY": f"{date.year:04}",
        "MMM": month.upper(),
        "Mmm": month,
        "DD": f"{date.day:02}",
        "D": str(date.day),
    }
    return re.sub("|".join(parts), lambda match: parts[match[0]], pattern)
