"""A lead as its ISO 11073 number after a prefix, like 2:61. The number 0 says nothing."""

from __future__ import annotations

from collections.abc import Sequence

from ecgc.model import Lead

_LAST_CODE = 184


def decode(text: str, *, prefixes: Sequence[str]) -> str | None:
    for prefix in prefixes:
        number = text.removeprefix(prefix)
        if (
            number != text
            and number.isascii()
            and number.isdigit()
            and len(number) < 4
            and 0 < int(number) <= _LAST_CODE
        ):
            return Lead.from_code(int(number))
    return None


def encode(lead: str, *, prefixes: Sequence[str]) -> str:
    return f"{prefixes[0]}{Lead(lead).code or 0}"
