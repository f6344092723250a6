"""This codec stores a lead as its ISO 11073 (MDC) reference id, such as MDC_ECG_LEAD_AVR.

The id of the unspecified lead is read as None.
"""

from __future__ import annotations

from ecgc.model import Lead

_PREFIX = "MDC_ECG_LEAD_"


def decode(text: str) -> str | None:
    lead = Lead(text)
    return None if lead == "Unknown" else lead.removeprefix(_PREFIX)


def encode(lead: str) -> str:
    # The standard itself spells the augmented leads in capitals.
    return (Lead(lead).mdc_id or f"{_PREFIX}CONFIG").replace("_aV", "_AV")
