"""This module knows the words of the field, which are the only text of a sample that a draft may repeat."""

from __future__ import annotations

import re

from ecgc.model import Lead
from ecgc.wire.binding.units import is_spelling_of
from ecgc_compiler.drafting.spec_text import words_of

VOLTAGES = ("uV", "mV", "nV", "V")
FREQUENCIES = ("Hz", "kHz")
INTERVALS = ("s", "ms", "us", "ns")
MASSES = ("kg", "g", "lb")
LENGTHS = ("cm", "m", "mm", "in")
AGES = ("years", "mo", "wk", "d")
_UNITS = (*VOLTAGES, *FREQUENCIES, *INTERVALS, *MASSES, *LENGTHS, *AGES)

_TECHNICAL = frozenset(
    """
    acquisition adc address admission affiliation age amplifier amplitude analog annotation annotations at
    axis base baseline battery beat beats begin birth bit bits bmi body bpm by calibration cart ch channel
    channels classification clock code codes column columns comment comments condition conditions count
    counter country counts created csv data date delay department description device diagnosis diastolic
    digital dob doctor drug drugs duration ecg ekg elapsed electrocardiogram electrode electrodes end event
    events exam examination export factor family file filter firmware first for format frequency from fs
    full gain gender given head header heart height hh highpass history hospital hour hr id identifier in
    index indication info information institution interpretation interval label labels language last lead
    leads length level location lowpass lsb mains manufacturer marker markers maximum mean measurement
    measurements medication medications middle minimum mm mmm mode model month mrn n naam name nleads no nom
    notch note notes nsamples nseq num number of offset on open operator order origin pacemaker patient per
    period physician points position pr pressure product protocol qrs qt qtc quality race range rate raw
    reason record recorded recording reference referring remark remarks report resolution result rhythm room
    rr sample samples sampling scale second sensitivity seq sequence serial session settings sex sfreq
    signal signals simple site size sn software source speed srate ss start state status step stop study
    subject surname symptom symptoms system systolic t table technician test text the time timestamp
    timezone title to total type unit units user utc value values vendor version visit voltage wave waveform
    weight width with year zero zone
    """.split()  # noqa: SIM905  # a list would take a line for each word
)
_TECHNICAL_STEM = re.compile(
    "abtast|ableit|afleid|appara|classifica|datum|deriva|eenheid|einheit|frecuen|frequen|gebo[ro]|geburt|geraet"
    "|geschlecht|kanal|softwar|sympto|versi[eo]"
)
"""A word of another language that has one of these in it is technical too."""


def unit_named(text: str, units: tuple[str, ...] = _UNITS) -> str | None:
    """Return the symbol of the unit that a text spells, if it is one of these."""
    return next((unit for unit in units if is_spelling_of(text, unit)), None)


def unit_in(name: str, units: tuple[str, ...]) -> str | None:
    """Return the unit that is one of the words of a name. A single letter counts only after another word."""
    words = words_of(name)
    spelled = [word for place, word in enumerate(words) if len(word) > 1 or (place and word != "a")]
    spelled = [word for word in spelled if word != "in" or word == words[-1]]
    return next(filter(None, (unit_named(word, units) for word in reversed(spelled))), None)


def lead_named(text: str) -> str | None:
    """Return the lead that a text names, even with a unit after it. Lone letters like D and S are none."""
    words = re.split(r"[ _]*[(\[]|[ _](?=[uµmn]V$)", text.strip("'\" "), maxsplit=1, flags=re.IGNORECASE)
    lead = Lead(words[0][:40])
    return str(lead) if re.fullmatch(r"I{1,3}|aV[RLF]\w*|V\dR?|[XYZ]|MCL\d|CM\d", lead) else None


def is_technical(word: str) -> bool:
    bare = re.sub(r"(?<=\D)\d{1,2}$", "", word)
    return (
        bare in _TECHNICAL
        or bool(_TECHNICAL_STEM.search(word))
        or bool(lead_named(word))
        or (len(word) > 1 and bool(unit_named(word)))
    )


def is_all_technical(text: str) -> bool:
    """Say whether a text has only the field's own words, so that it cannot be about a person."""
    text = re.sub(r"(?i)\b(lead|channel|signal|column)[ _]\d\d?\b", r"\1", text)
    return not re.search(r"[^\W\x00-\u024f\u03bc]|\d{3}", text) and all(map(is_technical, words_of(text)))


def may_identify(key: str) -> bool:
    """Say whether a key looks like data itself: a serial number, a date, an address or the like."""
    return bool(
        re.search(r"\d{4}|\d\d[-:./]\d|\w@\w|[0-9a-fA-F]{2}[:-][0-9a-fA-F]{2}[:-]|^\d{3}|^.{65}", key)
    )
