"""This codec splits the patient and recording identification fields of EDF+ into their subfields.

Subfields are printable ASCII between spaces. X stands for an unknown one, and _ for a space within one.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from ecgc.wire.codecs._arguments import check_within

_LETTERS = str.maketrans({"ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "µ": "u"})


@dataclass(kw_only=True, repr=False, eq=False)
class Words:
    one: str | None = None
    two: str | None = None
    three: str | None = None
    four: str | None = None
    five: str | None = None
    free: str | None = None
    """All of a text that does not keep to the form, or what follows the words."""


def decode(text: str, *, count: int, form: str) -> Words:
    """`form` is a regular expression for the start of a text that is made of `count` words."""
    if not re.match(form, text):
        return Words(free=str(text).strip() or None)
    check_within(1, 5, count=count)
    parts = text.split(None, count)
    words = [None if word == "X" else word.replace("_", " ") for word in parts[:count]]
    named = dict(zip(("one", "two", "three", "four", "five"), words, strict=False))
    return Words(**named, free=parts[count].strip() if parts[count:] else None)


def encode(words: Words, *, count: int, size: int) -> str:
    """Where the text would be too long, the longest word gives way."""
    given = (words.one, words.two, words.three, words.four, words.five)[:count]
    parts = ["_".join(ascii_only(word or "").split()) or "X" for word in given]
    while len(" ".join(parts)) > size:
        longest = max(range(count), key=lambda index: len(parts[index]))
        parts[longest] = parts[longest][: min(len(parts[longest]) - 1, size)]
    return " ".join([*parts, ascii_only(words.free or "")])[:size].rstrip()


def ascii_only(text: str) -> str:
    """Take accents off, and put `?` for whatever else is not printable ASCII."""
    words = re.split(r"\s", text.translate(_LETTERS))
    # An accent that stands alone would become a space, and split its word.
    letters = " ".join(unicodedata.normalize("NFKD", word).replace(" ", "'") for word in words)
    return re.sub("[^ -~]", "?", "".join(c for c in letters if not unicodedata.combining(c)))
