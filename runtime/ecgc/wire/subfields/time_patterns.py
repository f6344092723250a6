"""This module reads and writes a date, a time of day and a zone by a pattern such as `DD.MM.YYYY hh:mm`."""

from __future__ import annotations

import datetime
import re
from functools import cached_property
from typing import NamedTuple

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_UNITS = {
    **dict.fromkeys(("YYYY", "YY"), "year"),
    **dict.fromkeys(("MMM", "Mmm", "MM", "M"), "month"),
    **dict.fromkeys(("DD", "D"), "day"),
    **dict.fromkeys(("+hh:mm", "+hhmm", "Z"), "zone"),
    **dict.fromkeys(("hh", "h"), "hour"),
    "mm": "minute",
    "ss": "second",
    "AM": "half",
}
_TOKEN = re.compile(
    "|".join([*map(re.escape, sorted(_UNITS, key=len, reverse=True)), r"\.f(?!f)", "f+", r"\\.", "."]), re.S
)
_DATE_UNITS, _TIME_UNITS = ("year", "month", "day"), ("hour", "minute", "second", "fraction", "half")
_ZONE = r"\s*(?P<zone>(?:UTC|GMT)?[-+\u2212][0-9]{1,2}(?::?[0-9]{2})?|Z|UTC|GMT)(?:\[[\w/+-]+\])?"
_FRACTION = "(?:[.,](?P<fraction>[0-9]+))?"


class _Token(NamedTuple):
    text: str
    unit: str
    """This is what the token stands for. It is empty for a literal character and for a bracket."""


def _token(text: str) -> _Token:
    return _Token(text, "fraction" if text.lstrip(".").startswith("f") else _UNITS.get(text, ""))


class TimePattern:
    """One spelling of a moment. What stands in square brackets is written only if it is known."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._tokens = [_token(token) for token in _TOKEN.findall(text)]
        self.units = [token.unit for token in self._tokens if token.unit]
        self.has_date = "year" in self.units
        self.lacks_year = not self.has_date and {"month", "day"} <= set(self.units)
        self.has_time = not {"hour", "minute", "second"}.isdisjoint(self.units)
        self.is_zone = self.units == ["zone"]
        self.has_short_year = any(token.text == "YY" for token in self._tokens)

    def check(self, *, may_lack_year: bool = False) -> None:
        """Raise ValueError for a pattern that is malformed."""
        if stray := [t.text for t in self._tokens if not t.unit and re.fullmatch("[A-SU-Za-z%]", t.text)]:
            raise ValueError(f"'{stray[0]}' stands for nothing; as text it needs a backslash")
        if doubled := [unit for unit in self.units if self.units.count(unit) > 1]:
            raise ValueError(f"the {doubled[0]} comes twice; MM is the month, and mm the minute")
        has_unit = self.has_date or self.has_time or self.is_zone
        is_whole = len(set(_DATE_UNITS) & set(self.units)) in (0, 3) and has_unit
        if not (is_whole or (may_lack_year and self.lacks_year)):
            raise ValueError("it has neither a whole date nor a time of day")
        if not re.fullmatch(r"[^][]*(\[[^][]*)*(\][^][]*)*", self.text) or (
            self.text.count("[") != self.text.count("]")
        ):
            raise ValueError("its brackets are not nested one in another")

    # Reading

    @cached_property
    def exact(self) -> re.Pattern[str]:
        """This matches the whole pattern, with any zone spelling and with or without leading zeros.

        A time has the pattern's own separators, so that `hh:mm:ss` leaves `12:04.5` to `mm:ss.f`.
        """
        return self._regex(lenient=False)

    @cached_property
    def lenient(self) -> re.Pattern[str]:
        """This also matches a text that stops before its time or a part of it, or has its year in full."""
        return self._regex(lenient=True)

    def _regex(self, *, lenient: bool) -> re.Pattern[str]:
        tokens = [token for token in self._tokens if not (lenient and token.text in "[]")]
        pieces = [self._piece(tokens, index, lenient) for index in range(len(tokens))]
        if lenient:
            self._make_optional(tokens, pieces)
        zone = "" if "zone" in self.units else f"(?:{_ZONE})?"
        return re.compile("".join(pieces) + zone, re.IGNORECASE)

    def _make_optional(self, tokens: list[_Token], pieces: list[str]) -> None:
        places = {token.unit: index for index, token in enumerate(tokens) if token.unit}
        if "hour" not in places:
            return
        last = max(places[unit] for unit in _TIME_UNITS if unit in places and unit != "half")
        follows_date = self.has_date and max(places[unit] for unit in _DATE_UNITS) < places["hour"]
        for unit in ("hour",) * follows_date + ("minute", "second"):
            if unit in places:
                start = 1 + max(index for index in places.values() if index < places[unit])
                pieces[start] = f"(?:{pieces[start]}"
                pieces[last] += ")?"

    def _piece(self, tokens: list[_Token], index: int, lenient: bool) -> str:
        text, unit = tokens[index]
        before, after = (tokens[n].unit if 0 <= n < len(tokens) else "" for n in (index - 1, index + 1))
        if not unit:
            return _literal(text, before, after, lenient)
        if unit == "fraction":
            return _FRACTION if text == ".f" else f"(?P<fraction>[0-9]{{{len(text)}}})"
        if unit in ("zone", "half"):
            return f"(?:{_ZONE})?" if unit == "zone" else r"(?P<half>[AP])\.?M\.?"
        if text in ("MMM", "Mmm"):
            return r"(?P<month>[^\W0-9_]{3,10})\.?"
        numbers = (*_DATE_UNITS, "hour", "minute", "second")
        touches = (
            before in numbers
            or after in numbers
            or (tokens[index:][1:2] and tokens[index + 1].text[0] == "f")
        )
        digits = "4" if text == "YYYY" else "2" if len(text) == 2 and (touches or text == "YY") else "1,2"
        extra = _FRACTION if unit == "second" and "fraction" not in self.units else ""
        century = "(?:[0-9]{2})?" if lenient and text == "YY" and not touches else ""
        return f"{'' if touches or before else ' ?'}(?P<{unit}>{century}[0-9]{{{digits}}}){extra}"

    # Writing

    def write(self, date: datetime.date | None, time: datetime.time | None, offset_min: int | None) -> str:
        """Return the text. A time of day that the pattern demands and that is not known is midnight."""
        written: list[list[str]] = [[]]
        known = [True]
        for text, unit in self._tokens:
            if text == "[":
                written.append([])
                known.append(False)
            elif text == "]":
                inner = "".join(written.pop())
                written[-1].append(inner if known.pop() else "")
            elif unit == "zone":
                written[-1].append("" if time is None and not self.is_zone else _zone_text(offset_min, text))
                known[-1] |= bool(written[-1][-1])
            elif unit in _DATE_UNITS:
                written[-1].append(_date_text(date, text) if date else "")
                known[-1] |= date is not None
            elif unit:
                written[-1].append(_time_text(time or datetime.time(), text, "half" in self.units))
                known[-1] |= time is not None
            else:
                written[-1].append(text[-1])
        return "".join(written[0]).strip()


def _literal(text: str, before: str, after: str, lenient: bool) -> str:
    if text in "[]":
        return "(?:" if text == "[" else ")?"
    if text in " T":
        return r"\s*" if after in ("zone", "half") else r"(?:T|\s+)"
    if text in "-/." and before in _DATE_UNITS and after in _DATE_UNITS:
        return "[-/. ]"
    is_in_time = text in ":." and before in _TIME_UNITS and after != "fraction"
    return "[:.]" if is_in_time and lenient else re.escape(text[-1])


def _date_text(date: datetime.date, token: str) -> str:
    if token in ("MMM", "Mmm"):
        return MONTH_NAMES[date.month - 1].upper() if token == "MMM" else MONTH_NAMES[date.month - 1]
    number = {"Y": date.year % 10 ** len(token), "M": date.month, "D": date.day}[token[0]]
    return str(number).zfill(len(token))


def _time_text(time: datetime.time, token: str, has_halves: bool) -> str:
    if token == "AM":
        return "AM" if time.hour < 12 else "PM"
    if token == ".f":
        return f".{time.microsecond:06}".removesuffix("000") if time.microsecond else ""
    if token[0] == "f":
        return f"{time.microsecond:06}".ljust(len(token), "0")[: len(token)]
    hour = (time.hour - 1) % 12 + 1 if has_halves else time.hour
    return str({"h": hour, "m": time.minute, "s": time.second}[token[0]]).zfill(len(token))


def _zone_text(offset_min: int | None, token: str) -> str:
    if offset_min is None or not -12 * 60 <= offset_min <= 14 * 60:
        return ""
    if token == "Z" and offset_min == 0:
        return "Z"
    hours, minutes = divmod(abs(offset_min), 60)
    return f"{'-' if offset_min < 0 else '+'}{hours:02}{'' if token == '+hhmm' else ':'}{minutes:02}"


def offset_of(zone: str) -> int | None:
    """Return the minutes ahead of UTC that a zone's text states, or None if no place has such a zone."""
    digits = re.sub("[^0-9]", "", zone)
    hours, minutes = (int(digits or 0), 0) if len(digits) < 3 else divmod(int(digits), 100)
    if hours > 18 or minutes > 59:
        return None
    return (60 * hours + minutes) * (1 if "+" in zone else -1)
