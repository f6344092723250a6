"""This codec stores a lead as its ISO 11073 (MDC) code after a prefix, such as 2:61.

The code 0 means that the lead is unspecified. A code may also be added to one of some `origins`, as FHIR's
131329 is lead I on top of MDC_ECG_ELEC_POTL. The first prefix and origin are written.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from ecgc.model import Lead

_LAST_CODE = 184


def decode(text: str, *, prefixes: Sequence[str], origins: Sequence[int] = (0,)) -> str | None:
    """Return the name of the lead.

    Args:
        prefixes: The texts that may come before the code.
        origins: The numbers that may have been added to the code.
    """
    return _lead(text, tuple(prefixes), tuple(origins))


@lru_cache(maxsize=256)
def _lead(text: str, prefixes: tuple[str, ...], origins: tuple[int, ...]) -> str | None:
    digits = next((text.removeprefix(prefix) for prefix in prefixes if text.startswith(prefix)), "")
    codes = [int(digits) - origin for origin in origins if digits.isdecimal() and len(digits) < 20]
    return next((Lead.from_code(code) for code in codes if 1 <= code <= _LAST_CODE), None)


def encode(lead: str, *, prefixes: Sequence[str], origins: Sequence[int] = (0,)) -> str:
    return f"{prefixes[0]}{origins[0] + (Lead(lead).code or 0)}"
