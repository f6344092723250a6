"""This codec joins fields such as `year` and `hour` into ISO 8601 text. `time: fields` implies it."""

from __future__ import annotations

import datetime

from ecgc.wire.log import Warn

Field = int | None


def decode(
    year: Field,
    month: Field,
    day: Field,
    hour: Field,
    minute: Field,
    second: Field,
    millisecond: Field,
    microsecond: Field,
    *,
    warn: Warn,
) -> str | None:
    """Return the date, the time of day or both. A month and a day of zero mean that no date is known."""
    parts, has_date = [], year is not None or month is not None
    try:
        if month or day or (year and month is None):
            parts.append(datetime.date(year or 0, month or 0, day or 0).isoformat())
        if hour is not None and (parts or not has_date):
            fraction = 1000 * (millisecond or 0) + (microsecond or 0)
            parts.append(datetime.time(hour, minute or 0, second or 0, fraction).isoformat())
    except (ValueError, OverflowError):
        # The numbers are not quoted: most of a birth date may be right.
        warn(f"is not a valid {'date' if has_date and not parts else 'time'}")
    return "T".join(parts) or None


def encode(
    text: str | None, *, has_milliseconds: bool = True
) -> tuple[Field, Field, Field, Field, Field, Field, Field, Field]:
    """Return the fields of a time in ISO 8601.

    Args:
        has_milliseconds: Whether there is a field for them. If not, the microseconds are the whole fraction.
    """
    date, _, clock = (text or "").partition("T") if "-" in (text or "") else ("", "", text or "")
    year, month, day = map(int, date.split("-")) if date else (None, None, None)
    if not clock:
        return year, month, day, None, None, None, None, None
    time = datetime.time.fromisoformat(clock)
    milli, micro = divmod(time.microsecond, 1000) if has_milliseconds else (0, time.microsecond)
    return year, month, day, time.hour, time.minute, time.second, milli, micro
