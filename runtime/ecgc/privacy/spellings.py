"""This module reduces text to plain lower-case letters, so that a name is found however it is spelled."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

# How letters are written where they cannot be typed: without the accent or stroke, and as transcribed.
# Those that only lose an accent, and those that case folding settles (ß, ς), need no entry.
_STAND_INS = {
    "ä": ("a", "ae"),
    "ö": ("o", "oe"),
    "ü": ("u", "ue"),
    "ő": ("o", "oe"),
    "ű": ("u", "ue"),
    "å": ("a", "aa"),
    "ø": ("o", "oe"),
    "æ": ("a", "ae"),
    "œ": ("oe",),
    "đ": ("d", "dj"),
    "ð": ("d", "dh"),
    "þ": ("th",),
    "ł": ("l",),
    "\u0131": ("i",),
    "ħ": ("h",),
    "ŧ": ("t",),
    "ŋ": ("n", "ng"),
    "ə": ("e", "a"),
}
_MAX_SPELLINGS = 32
_TRANSCRIBED_UMLAUT = re.compile(r"(?<=[aou])e|(?<=a)a")
_MIN_RESPELLED_LENGTH = 5
_KANA_VOICING = "\u3099\u309a"


class Reduced(NamedTuple):
    """This is a text in plain letters, with the index of the character that each of them came from."""

    text: str
    origins: Sequence[int]
    """It ends with the length of the original."""


@cache
def _stand_ins(character: str) -> tuple[str, ...]:
    lower = character.casefold()
    if lower in _STAND_INS:
        return _STAND_INS[lower]
    if "\uac00" <= character <= "\ud7a3":  # a syllable of Hangul would fall apart into its letters
        return (character,)
    letters = (letter for letter in unicodedata.normalize("NFKD", lower).casefold() if not _is_accent(letter))
    return ("".join(_STAND_INS.get(letter, letter)[-1] for letter in letters),)


def _is_accent(character: str) -> bool:
    """Invisible characters count too. In the scripts of South Asia, marks are letters."""
    is_mark = unicodedata.combining(character) > 0 and (character < "\u0900" or character in _KANA_VOICING)
    return is_mark or unicodedata.category(character) == "Cf"


def spellings(word: str) -> set[str]:
    """Return the ways to write a word in plain letters: `muller` and `mueller` for Müller or Mueller."""
    choices = map(_stand_ins, unicodedata.normalize("NFC", word))
    found = set(map("".join, itertools.islice(itertools.product(*choices), _MAX_SPELLINGS)))
    found |= {form.text for form in reduced(unicodedata.normalize("NFC", word))}
    shorter = (_TRANSCRIBED_UMLAUT.sub("", spelling) for spelling in found if word.isalpha())
    return (found | {spelling for spelling in shorter if len(spelling) >= _MIN_RESPELLED_LENGTH}) - {""}


def reduced(text: str) -> Iterator[Reduced]:
    """Yield composed text in plain letters: with its accents dropped and, if that differs, transcribed."""
    if text.isascii():
        yield Reduced(text.lower(), range(len(text) + 1))
        return
    choices = list(map(_stand_ins, text))
    for which in (0, -1) if any(each[1:] for each in choices) else (0,):
        origins = [index for index, each in enumerate(choices) for _ in each[which]]
        yield Reduced("".join(each[which] for each in choices), [*origins, len(text)])


@cache
def _base_letter(character: str) -> str:
    return (
        character.lower()[0]
        if character >= "\u2e80"
        else unicodedata.normalize("NFKD", character)[0].lower()[0]
    )


def folded(text: str) -> str:
    """Return the text in lower case and without accents, with each character at its old index."""
    return text.lower() if text.isascii() else "".join(map(_base_letter, text))
