"""This module removes names, numbers and dates from the free text of an interpretation."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator

from ecgc.privacy.identifiers import Identifiers
from ecgc.privacy.spellings import folded

MARK = "[...]"

# The patterns see text in lower case and without accents.
_MONTH = (
    r"(?<![a-z])(?:jan(?:uary?|uari|vier|eiro)?|feb(?:ruary?|ruari|braio|rero)?|fev(?:rier|ereiro)?"
    r"|mar(?:ch|s|z|zo|co)?|maart|maerz|mrz|mrt|apr(?:ile?)?|avril|abr(?:il)?|ma[yij]o?|mei|mag(?:gio)?"
    r"|jun(?:e|io?|ho)?|juin|giu(?:gno)?|jul(?:y|io?|ho)?|juil(?:let)?|lug(?:lio)?|aug(?:ust(?:i|us)?)?|aout"
    r"|ago(?:sto)?|sep(?:t|tember|tembre|tiembre)?|set(?:tembre|embro)?|o[ck]t(?:ober|obre|ubre)?|ott(?:obre)?"
    r"|outubro|nov(?:ember|embre|iembre|embro)?|de[cz](?:ember|embre|embro)?|dic(?:embre|iembre)?"
    r"|ene(?:ro)?|gen(?:naio)?)(?![a-z])\.?"
)
_GAP, _DAY = r"(?:[ ./,'-]{0,3}| de | of )", r"(?<![\d])\d\d?(?:st|nd|rd|th|er)?"
_NO_UNIT = r"(?!\d| ?(?:ms|msec|[umμ]v|hz|bpm|%)(?![a-z]))"
_PATTERNS = (
    rf"(?<![a-z]){_DAY}{_GAP}{_MONTH}(?:{_GAP}\d{{2,4}}(?![\d:]))?",
    rf"{_MONTH}{_GAP}(?:\d{{4}}|{_DAY}(?:{_GAP}\d{{2,4}})?){_NO_UNIT}",
    r"(?<!\d)\d{1,4}([./-]) ?\d\d?\1 ?\d{1,4}(?!\d)",
    r"\d{1,4} ?[年년] ?(?:\d\d? ?[月월] ?)?(?:\d\d? ?[日일号])?|\d\d? ?[月월] ?\d\d? ?[日일号]",
    rf"(?<![\d.])(?:\d\d?[./-])?(?:19|20)\d\d(?:[./-]\d\d?)?{_NO_UNIT}",
    r"(?<=\b(?:on|am|le|el) )\d\d?[./]\d\d?\b",
    r"(?<!\d)\d\d?:\d\d(?::\d\d)?(?: ?[ap]m\b)?(?!\d)",
    # Ids, telephones, addresses
    r"(?<![a-z\d])[a-z\d]{0,20}\d{5}[a-z\d]*",
    r"\+?\(?(?<!\d)\d{3}\)?[ .-]\d{2,4}[.-]\d{4}(?!\d)",
    r"(?<![\w.+-])[\w.+-]+@[\w.-]+|(?:https?://|www\.)\S+",
    # Ages
    r"(?<!\d)\d{1,3}[ -]?(?:years?|yrs?|y/?o|y\.o\.|jahre?n?|jahrig\w*|ans|anos|anni|jaar|ar)(?![a-z])",
    r"\d{1,3} ?[岁歳]",
    r"(?<![a-z])(?:aged?|alter|edad)[ :=]{0,3}\d{1,3}(?!\d)",
)
_SIGNED = (
    r"(?:(?:confirm|review|sign|interpret|edit|referr|order|acquir|record|verifi|report|approv|validat|perform)ed"
    r"|read|seen|taken)(?: by|(?= ?:))|(?:discussed|spoke) with|(?:called|reported) to"
    r"|(?:befundet|bestatigt|gepruft|vidiert)(?: von| durch|(?= ?:))|(?:confirme|valide|interprete) par"
    r"|(?:confirmado|revisado|firmado) por|(?:confermato|refertato) da|bevestigd door"
)
_LABEL = (
    r"name|nom|nombre|nome|naam|namn|patient|paciente|paziente|pt|id|ssn|born|birth|geburt|geboren|physician"
    r"|doctor|arzt|technician|tech|operator|cardiologist|room|ward|location|site|address|phone|tel|姓名|医生|医师"
)
_TITLE = r"dr|dra|dott|doctor|prof|mr(?=\.)|mrs|miss|herr|frau|mme|mrn|dob|geb(?=\.)"
# What follows these is somebody's name or number, to the end of the line.
_LEADING = re.compile(rf"(?:{_SIGNED})[ :]*|(?:{_LABEL}) *[:=#] *|(?<![a-z])(?:{_TITLE})(?![a-z])[. :#]*")
_OPEN_ENDED = re.compile(rf"(?:{_SIGNED})\s*$")
_SHAPES = [re.compile(pattern) for pattern in _PATTERNS]


def _spans(text: str) -> Iterator[tuple[int, int]]:
    if re.search(r"[\d@]|www|http", text):
        yield from (match.span() for shape in _SHAPES for match in shape.finditer(text))
    at = 0
    for line in text.split("\n"):
        if (match := _LEADING.search(line)) and line[match.end() :].strip():
            yield at + match.end(), at + len(line)
        at += len(line) + 1


def scrubbed(text: str, identifiers: Identifiers) -> str:
    composed = unicodedata.normalize("NFC", text)
    spans = sorted((*identifiers.spans(composed), *_spans(folded(composed))))
    pieces, at = list[str](), 0
    for start, stop in spans:
        if start > at or not pieces:
            pieces += [composed[at:start], MARK]
        at = max(at, stop)
    return "".join(pieces) + composed[at:] if spans else text


def scrubbed_lines(lines: Iterable[str], identifiers: Identifiers) -> Iterator[str]:
    """Scrub each line. A cart may end one line with "Confirmed by", and have the name on the next."""
    is_name = False
    for line in lines:
        yield MARK if is_name and line.strip() else scrubbed(line, identifiers)
        is_name = bool(_OPEN_ENDED.search(folded(line))) if line.strip() else is_name
