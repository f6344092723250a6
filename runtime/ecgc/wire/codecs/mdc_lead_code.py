"""This codec stores a lead as its ISO 11073 (MDC) code after a prefix, such as 2:61.

The code 0 means that the lead is unspecified.
"""

from __future__ import annotations

from collections.abc import Sequence

from ecgc.model import Lead

_LAST_CODE = 184
_LEADS = {str(code): Lead.from_code(code) for code in range(1, _LAST_CODE + 1)}


def decode(text: str, *, prefixes: Sequence[str]) -> str | None:
    for prefix in prefixes:
        if text.startswith(prefix):
            return _LEADS.get(text[len(prefix) :].lstrip("0"))
    return None


def encode(lead: str, *, prefixes: Sequence[str]) -> str:
    return f"{prefixes[0]}{Lead(lead).code or 0}"
