"""This module infers how a sample spells a date or a time."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

_MONTH, _DAY = "(?:0[1-9]|1[0-2])", "(?:0[1-9]|[12][0-9]|3[01])"
_YEAR = "(?:18|19|20)[0-9]{2}"
_DIGITS = f"{_YEAR}{_MONTH}{_DAY}"
_CLOCK = re.compile(r"[0-2]?[0-9]:[0-5]?[0-9](:[0-5]?[0-9]([.,][0-9]+)?)?( ?[AP]M)?", re.IGNORECASE)
_ZONE = r" ?(Z|UTC|[-+][0-9]{1,2}:?(?:[0-9]{2})?)?"
_ISO = re.compile(rf"{_YEAR}-{_MONTH}-{_DAY}(?:[T ]([0-9:.,]+){_ZONE})?")
_DATE = re.compile(r"([0-9]{1,4})([-/. ])([0-9]{1,2}|[A-Za-z]{3})\2([0-9]{1,4})")
_EPOCHS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_RECENT_SECONDS = (6e8, 4e9)


class TimeForm(NamedTuple):
    choices: list[Any]
    """These are the values of the key `time` that fit. There are two where day and month could be either."""
    has_date: bool
    has_time: bool


def time_form(values: list[Any], *, is_named_so: bool) -> TimeForm | None:
    """Return the form that all the values have. A mere number has one only if it is named like a time."""
    if not values or not all(type(value) in (str, int, float) for value in values):
        return None
    forms = [_form(str(value)[:64], is_named_so) for value in values[:100]]
    if not (first := forms[0]):
        return None
    choices = [choice for choice in first.choices if all(form and choice in form.choices for form in forms)]
    return first._replace(choices=choices) if choices else None


def _form(text: str, is_named_so: bool) -> TimeForm | None:
    if iso := _ISO.fullmatch(text):
        return TimeForm(["iso8601" if iso[1] else "YYYY-MM-DD"], True, bool(iso[1]))
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?([-+][0-9]{4})?", text):
        return _of_digits(text) if is_named_so else None
    if clock := _clock(text):
        return TimeForm([clock], False, True)
    if not (date := _DATE.match(text)):
        return None
    rest = text[date.end() :]
    clock = _clock(rest[1:]) if rest[:1] in (" ", "T", "_") else None
    if rest and not clock:
        return None
    choices = [date[2].join(order) + (f"{rest[0]}{clock}" if clock else "") for order in _orders(date)]
    return TimeForm(choices, True, bool(clock)) if choices else None


def _clock(text: str) -> str | None:
    if not (match := _CLOCK.fullmatch(text)):
        return None
    return "hh:mm" + ":ss" * bool(match[1]) + ".f" * bool(match[2]) + " AM" * bool(match[3])


def _orders(date: re.Match[str]) -> list[tuple[str, str, str]]:
    first, _, middle, last = date.groups()
    if middle.isalpha():
        month = "MMM" if middle.isupper() else "Mmm"
        return [("YYYY", month, "DD") if len(first) == 4 else ("DD", month, "Y" * max(len(last), 2))]
    if len(first) == 4:
        return [("YYYY", "MM", "DD")] if 0 < int(middle) <= 12 and 0 < int(last) <= 31 else []
    if len(last) != 4 or not (0 < int(first) <= 31 and 0 < int(middle) <= 31):
        return []
    day_first = [("DD", "MM", "YYYY")] * (int(middle) <= 12)
    # Where dots stand between them, the day comes first in every country.
    return day_first + [("MM", "DD", "YYYY")] * (int(first) <= 12 and date[2] != ".")


def _of_digits(text: str) -> TimeForm | None:
    if re.fullmatch(_DIGITS, text):
        return TimeForm(["YYYYMMDD"], True, False)
    if match := re.fullmatch(rf"{_DIGITS}[0-2][0-9][0-5][0-9][0-5][0-9](\.[0-9]+)?([-+][0-9]{{4}})?", text):
        return TimeForm(["YYYYMMDDhhmmss" + ".f" * bool(match[1]) + "+hhmm" * bool(match[2])], True, True)
    if match := re.fullmatch(r"[0-2][0-9][0-5][0-9][0-5][0-9]([0-9]{3})?", text):
        return TimeForm(["hhmmss" + "fff" * bool(match[1])], False, True)
    count = float(re.split("[-+]", text)[0])
    units = [unit for unit, size in _EPOCHS.items() if _RECENT_SECONDS[0] < count / size < _RECENT_SECONDS[1]]
    return TimeForm([{"from": "1970-01-01Z", "unit": units[0]}], True, True) if units else None
