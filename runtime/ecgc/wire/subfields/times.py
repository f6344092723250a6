"""These classes read and write a moment as text, as decimal digits, or as a count from an epoch."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ecgc.wire.log import Warn
from ecgc.wire.subfields.time_patterns import TimePattern, offset_of

ISO_8601 = "YYYY-MM-DD[Thh:mm:ss.f[+hh:mm]]"
"""This is how a spec's `time: iso8601` is written."""

# A date that starts with its year cannot be misread, so these are accepted whatever the pattern.
_ISO_DATES = ("YYYY-MM-DDThh:mm:ss.f", "YYYYMMDDhhmmss.f", "YYYYMMDDThhmmss.f", "YYYYMMDDThh:mm:ss.f")
_ISO_TIMES = ("hh:mm:ss.f", "hhmmss.f")
_ISO_CLOCKS = ("hh:mm:ss", "hh:mm:ss.f")
_FINE_STEP_US = 100
_MICROSECOND = datetime.timedelta(microseconds=1)


@dataclass(kw_only=True, repr=False, eq=False)
class Moment:
    """A local date and time of day, and how far that clock is ahead of UTC. Each may be unknown.

    Attributes:
        date, time: The date, and the time of day.
        utc_offset_min: How far the clock is ahead of UTC.
    """

    date: datetime.date | None = None
    time: datetime.time | None = None
    utc_offset_min: int | None = None


class TimeText:
    """A moment as text. The first pattern is written. Two digits are a year from `first_year` on.

    A year that they cannot say is written by a later pattern that has none, if there is one.
    """

    def __init__(self, *patterns: str, first_year: int = 1970) -> None:
        self._texts, self._first_year = patterns, first_year

    @cached_property
    def _patterns(self) -> list[TimePattern]:
        return list(map(TimePattern, self._texts))

    @cached_property
    def _iso_patterns(self) -> list[TimePattern]:
        if self._patterns[0].is_zone:
            return []
        return list(map(TimePattern, _ISO_DATES if self._patterns[0].has_date else _ISO_TIMES))

    def _regexes(self) -> Iterator[re.Pattern[str]]:
        yield from (pattern.exact for pattern in self._patterns)
        yield from (pattern.lenient for pattern in self._patterns)
        yield from (pattern.lenient for pattern in self._iso_patterns)

    def read(self, text: str | None, warn: Warn) -> Moment:
        if not (text := (text or "").strip()):
            return Moment()
        # The commonest forms, which `time: fields` also gives, need no regular expression.
        try:
            if self._texts[0] == "YYYY-MM-DD" and text[4::3] == "--" and len(text) == 10:
                return Moment(date=datetime.date.fromisoformat(text))
            if self._texts[0] in _ISO_CLOCKS and text[2::3] == "::" and len(text) == 8:
                return Moment(time=datetime.time.fromisoformat(text))
        except ValueError:
            pass
        for regex in self._regexes():
            if match := regex.fullmatch(text):
                return self._moment(match.groupdict(), warn)
        if text.strip("0-/.: "):
            self._refuse("date" if self._patterns[0].has_date else "time", warn)
        return Moment()

    def _refuse(self, what: str, warn: Warn) -> None:
        # The text is not quoted: most of a birth date may be right.
        warn(f"is not a {'whole date' if what == 'date' else 'time'} of the form {self._texts[0]}")

    def _moment(self, parts: dict[str, str | None], warn: Warn) -> Moment:
        moment, part = Moment(), parts.get
        date = part("year") or "", part("month") or "", part("day") or ""
        clock = part("hour") or "", part("minute") or "", part("second") or ""
        if date[0] and "".join(date).strip("0"):
            moment.date = self._date(*date)
            if moment.date is None:
                self._refuse("date", warn)
        elif any(date) and not "".join(clock).strip("0"):
            return moment
        if any(clock):
            moment.time = _time(clock, parts.get("fraction") or "", parts.get("half"))
            if moment.time is None:
                self._refuse("time", warn)
        if zone := parts.get("zone"):
            moment.utc_offset_min = offset_of(zone)
            if moment.utc_offset_min is None:
                warn("has a zone that is no offset from UTC")
        return moment

    def _date(self, year: str, month: str, day: str) -> datetime.date | None:
        whole_year = self._first_year + (int(year) - self._first_year) % 100 if len(year) == 2 else int(year)
        try:
            return datetime.date(whole_year, int(month) if month.isdecimal() else _month(month), int(day))
        except ValueError:
            return None

    def write(self, moment: Moment) -> str | None:
        """Return the text, or None if the moment lacks the date or time that the pattern starts from."""
        pattern, date = self._patterns[0], moment.date
        if pattern.is_zone:
            return pattern.write(None, None, moment.utc_offset_min) or None
        if (date if pattern.has_date else moment.time) is None:
            return None
        if date and pattern.has_short_year and not 0 <= date.year - self._first_year < 100:
            yearless = next((other for other in self._patterns if other.lacks_year), None)
            return yearless.write(date, moment.time, moment.utc_offset_min) if yearless else None
        return pattern.write(date, moment.time, moment.utc_offset_min)


def _month(name: str) -> int:
    from ecgc.wire.codecs.named_date import month_of  # few formats name their months

    return month_of(name) or 0


def _time(clock: Sequence[str], fraction: str, half: str | None) -> datetime.time | None:
    hour, minute, second = int(clock[0] or 0), int(clock[1] or 0), int(clock[2] or 0)
    if half and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (half.upper() == "P")
    if hour > 23 or minute > 59 or second > 60:
        return None
    return datetime.time(hour, minute, min(second, 59), int(fraction[:6].ljust(6, "0")))


class TimeDigits:
    """A moment as the decimal digits of a whole number, such as 20240131."""

    def __init__(self, pattern: str, *, first_year: int = 1970) -> None:
        self._width, self._text = len(pattern), TimeText(pattern, first_year=first_year)

    def read(self, number: int | None, warn: Warn) -> Moment:
        return self._text.read(None if number is None else str(number).zfill(self._width), warn)

    def write(self, moment: Moment) -> int | None:
        text = self._text.write(moment)
        return None if text is None else int(text)


class TimeCount:
    """A moment as a count from an epoch, where each count lasts `step_s` and `add` is added to it first.

    An epoch that ends in Z is in UTC. Any other is on the device's own clock.
    """

    def __init__(self, epoch: str, step_s: str = "1", *, add: int = 0, whole: bool = True) -> None:
        self._is_utc = epoch.endswith("Z")
        self._epoch = datetime.datetime.fromisoformat(epoch.removesuffix("Z"))
        self._step_us, self._add, self._whole = Fraction(step_s) * 1_000_000, add, whole

    def read(self, count: float | None, warn: Warn) -> Moment:
        if count is None or math.isnan(count):
            return Moment()
        try:
            if isinstance(count, int) and self._step_us.denominator == 1:
                elapsed_us = (count + self._add) * self._step_us.numerator
            else:
                elapsed_us = round((Fraction(count) + self._add) * self._step_us)
            # A float of days is some microseconds off.
            if (not self._whole and math.ulp(count) * self._step_us > 1) or self._is_nearly_a_millisecond(
                elapsed_us
            ):
                elapsed_us = round(elapsed_us, -3)
            found = self._epoch + elapsed_us * _MICROSECOND
        except OverflowError:
            warn("is not a time within the years 1 to 9999")
            return Moment()
        return Moment(date=found.date(), time=found.time(), utc_offset_min=0 if self._is_utc else None)

    def _is_nearly_a_millisecond(self, elapsed_us: int) -> bool:
        """A fine step such as a day / 2**32 cannot say 16:35:07, so a count next to that stands for it."""
        is_fine = self._whole and self._step_us.denominator > 1 and 1 < self._step_us < _FINE_STEP_US
        return is_fine and abs(round(elapsed_us, -3) - elapsed_us) <= self._step_us

    def write(self, moment: Moment) -> float | None:
        if moment.date is None:
            return None
        elapsed = datetime.datetime.combine(moment.date, moment.time or datetime.time()) - self._epoch
        ahead_us = 60_000_000 * (moment.utc_offset_min or 0) * (self._is_utc and moment.time is not None)
        count = (elapsed // _MICROSECOND - ahead_us) / self._step_us - self._add
        if not self._whole:
            return float(count)
        # Seconds are cut off, as a clock shows them. A step of no whole microseconds is rounded.
        return math.floor(count) if self._step_us.denominator == 1 else round(count)
