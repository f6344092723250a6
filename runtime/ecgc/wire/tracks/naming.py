"""This module tells from a channel's name and unit whether it is an ECG lead, and how it is scaled."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal

from ecgc.model import Lead, OptionError

COUNTS = "adu"
"""The unit that stands for no calibration: that of the converter itself."""

_MICRO = r"(?:u|Â?µ|μ|Î¼|\x83Ê|mc|mi[ck]ro-?)"
_VOLTAGE = re.compile(rf"(?:({_MICRO})|(m|milli-?)|(n|nano-?))?v(?:olts?)?", re.IGNORECASE)
_STEP = re.compile(r"([0-9]+(?:[.,][0-9]*)?(?:e-?[0-9]+)?|\.[0-9]+)? ?\*?(.*)", re.IGNORECASE | re.S)
_WORDS_FOR_COUNTS = (COUNTS, "adus", "counts", "adc", "lsb", "raw", "digital")
_SAYS_ECG = re.compile("E[CK]G|electrocardio", re.IGNORECASE)
_MODIFIED_LEAD = re.compile(r"ML[ _-]?I{1,3}|MV[1-6]|D(I{1,3}|[123])|lead\b.*|Bipolar|Unknown", re.IGNORECASE)
# The catalogue has these, but an EEG or a sleep study means something else by them.
_DOUBTFUL = ("A1", "A2", "A3", "A4", "LA", "RA", "LL", "RL", "A", "D", "J", "S", "Chest", "Extern")
_SAYS_OTHER = re.compile(
    r"(?<![a-z])(?:E[EMO]G|resp|pleth|ppg|abp|art|pap|cvp|icp|n?i?bp|s[apv]o2|(?:et)?co2|acc[a-z]*|gyro|temp"
    r"|status|events?|marker|trigger|hr|rr|pulse|(?:air)?flow|pcg|gsr|eda|respiration)(?![a-z])",
    re.IGNORECASE,
)


@lru_cache(maxsize=256)
def microvolts_per(unit: str | None) -> float | None:
    match = _VOLTAGE.fullmatch((unit or "").replace(" ", ""))
    return None if match is None else 1.0 if match[1] else 1e3 if match[2] else 1e-3 if match[3] else 1e6


def step_of(text: str) -> tuple[float, str] | None:
    """Read a unit like `mV`, `2.5 uV` or `counts` as so many microvolts or counts."""
    match = _STEP.fullmatch(text.strip())
    assert match
    factor, size = float((match[1] or "1").replace(",", ".")), microvolts_per(match[2])
    if text.strip().lower() in _WORDS_FOR_COUNTS:
        return 1, COUNTS
    return (factor * size, "uV") if size and 1e-30 < factor < 1e30 else None


def given_step(option: str) -> tuple[float, str]:
    step = step_of(option)
    if step is None:
        raise OptionError(f"the option unit takes uV, mV, V, a step like 2.5uV, or counts, not {option!r}")
    return step


@lru_cache(maxsize=1024)
def kind_of(name: str | None) -> Literal["ecg", "lead", "other"] | None:
    """`ecg` if a name says so, `lead` if it is that of one, and None if it says nothing."""
    if not name:
        return None
    if _SAYS_ECG.search(name):
        return "ecg"
    lead = Lead(name)
    if (lead.code is not None and lead not in _DOUBTFUL) or _MODIFIED_LEAD.fullmatch(name):
        return "lead"
    return "other" if _SAYS_OTHER.search(name) else None
