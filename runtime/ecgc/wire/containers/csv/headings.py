"""This module reads lead names, units and rates from a CSV table's headings and the titles above them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ecgc.model import Lead
from ecgc.wire.containers.csv import cells
from ecgc.wire.tracks import naming

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "hh:mm:ss.mmm"), 1.0),
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}

# The patterns below backtrack, so a longer cell is taken as a name, with perhaps a unit in brackets.
_MAX_HEADING_LENGTH = 200
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[{]\s*(?:in )?([^()\[\]{}]*?)\s*[)\]}]", re.S)
_SUFFIXED = re.compile(r"(.*?)(?:\s+in\s+|\s*([/_,.:\s-])\s*)([^/_,.:\s-]+)", re.S)
_TIME = re.compile(
    r"t|.*(?:time|zeit|temps|tiempo|tempo|tijd|czas|elapsed).*|date|tid|時間|时间|время", re.I | re.S
)
_INDEX = re.compile(
    r"samples?(?:[ _.-]*(?:#|nr|no|num|number|index|idx|id))?\.?"
    r"|index|idx|n|nr\.?|no\.?|#|row|frame|unnamed: 0",
    re.I,
)
_LEAD_WORD = r"(?:leads?|ecg|ekg|ableitung|abl\.?|afleiding|d[eé]rivation|derivaci[oó]n|derivazione|channel)"
_AROUND_A_LEAD = re.compile(rf"^(?:{_LEAD_WORD}[ _.:-]*)+|(?:[ _.:-]*{_LEAD_WORD})+$", re.I)
_ROMAN = {
    "DI": "I",
    "DII": "II",
    "DIII": "III",
    "D1": "I",
    "D2": "II",
    "D3": "III",
    "\u2160": "I",
    "\u2161": "II",
    "\u2162": "III",
}
_STANDARD = re.compile(r"I{1,3}|aV[RLF]|V[1-9]R?")
_RATE = re.compile(
    r"(?:\bsampl\w*[ _-]*(?:rate|freq\w*)|\bs?fs\b|\bsfreq\b|\babtast(?:rate|frequenz)|\brate[ _(\[]*hz)"
    r"[^0-9]{0,16}?([0-9]+(?:[.,][0-9]+)?)\s*(khz)?",
    re.I,
)
_UNIT = re.compile(r"\b(?:units?|einheit|unit[eé])\b[\"'\s:=,;]+([^\"',;\t|]+)", re.I)


class Heading(NamedTuple):
    name: str = ""
    unit: str | None = None

    @property
    def step(self) -> tuple[float, str] | None:
        return naming.step_of(self.unit) if self.unit else None

    @property
    def seconds(self) -> float | None:
        """What 1 is, in a column of times that says so."""
        unit = (self.unit or self.name).lower()
        return SECONDS.get(unit) if self.unit or unit not in ("s", "h", "min") or self.name == "s" else None

    @property
    def is_time(self) -> bool:
        is_named = bool(_TIME.fullmatch(self.name)) and self.name != "T"
        return not self.step and (
            is_named or (not self.name and bool(self.seconds)) or (not self.unit and bool(self.seconds))
        )

    @property
    def is_index(self) -> bool:
        return not self.step and (bool(_INDEX.fullmatch(self.name)) or self.unit == "samples")


def heading_of(cell: str, unit_cell: str = "") -> Heading:
    """`unit_cell` is from a row of units under the headings."""
    text = re.sub(r"^'(.*)'$", r"\1", cell.translate(_WIDE_BRACKETS).strip(), flags=re.S)
    text = re.sub("^'(?=[-=+@'])", "", text)
    if (unit := _bare(unit_cell)).strip("-"):
        return Heading(lead_name(text), unit)
    if len(text) > _MAX_HEADING_LENGTH:
        name, _, unit = text.rpartition(" (")
        return Heading(name, unit[:-1]) if name and unit.endswith(")") else Heading(text)
    if match := _BRACKETED.fullmatch(text):
        # In "Lead (II)" the brackets hold no unit.
        if not _STANDARD.fullmatch(Lead(match[2])):
            return Heading(lead_name(match[1]), match[2] or None)
        return Heading(lead_name(match[2]))
    # V alone may be a lead, so only a slash makes it a unit.
    if (
        (match := _SUFFIXED.fullmatch(text))
        and is_unit(match[3])
        and (match[3].upper() != "V" or match[2] in ("/", None))
    ):
        return Heading(lead_name(match[1]), match[3])
    return (
        Heading("", text) if text.upper() != "V" and naming.microvolts_per(text) else Heading(lead_name(text))
    )


def _bare(cell: str) -> str:
    return cell.strip().strip("'\"()[] ")


def is_unit(cell: str) -> bool:
    return bool(naming.step_of(_bare(cell))) or _bare(cell).lower() in SECONDS


def are_units(row: list[str]) -> bool:
    """A row of units has no lead's name, and mostly known units or brackets."""
    given = [cell for cell in row if cell.strip("-")]
    known = sum(is_unit(cell) or cell[0] + cell[-1] in ("()", "[]") for cell in given)
    return 2 * known >= len(given) > 0 and not any(_STANDARD.fullmatch(Lead(cell)) for cell in given)


def names_a_lead(cell: str) -> bool:
    heading = heading_of(cell)
    return bool(heading.step) or naming.kind_of(heading.name) in ("ecg", "lead")


def lead_name(text: str) -> str:
    """Give a standard lead its usual name, however it is spelled. Any other name stays."""
    name = " ".join(text.split()) if "\n" in text else text.strip()
    if len(name) > _MAX_HEADING_LENGTH:
        return name
    squeezed = re.sub("[ _.-]", "", _AROUND_A_LEAD.sub("", name))
    lead = Lead(_ROMAN.get(squeezed.upper(), squeezed))
    return lead if _STANDARD.fullmatch(lead) and not name.startswith("-") else name


def split_spaced(line: str, width: int) -> list[str]:
    """Split headings at blanks, although some have blanks within them."""
    glued = re.sub(
        rf" +(?=[(\[#])|(?<=\belapsed) |(?<=\b{'lead'}) |(?<=\becg) ", "\0", line.strip(), flags=re.I
    )
    ways = (
        cells.split(line, " "),
        re.split(r"\s{2,}|\t", line.strip()),
        [c.replace("\0", " ") for c in glued.split()],
    )
    return next((way for way in ways if len(way) == width), ways[0])


def stated_rate(titles: Iterable[str]) -> float | None:
    match = next(filter(None, map(_RATE.search, titles)), None)
    if match and re.fullmatch("[0-9][.,]000", match[1]) and not match[2]:
        return 1000.0 * int(match[1][0])
    return (float(match[1].replace(",", ".")) * (1000 if match[2] else 1) or None) if match else None


def stated_unit(titles: Iterable[str]) -> str | None:
    return next((m[1].strip() for m in map(_UNIT.search, titles) if m and naming.step_of(m[1])), None)
