"""This module converts text to and from the character sets that DICOM allows (PS3.5 section 6.1).

A data set names one set, or several between which ISO 2022 escape sequences switch. Each of those sets takes
either the bytes below 128, which ISO 2022 calls G0, or those from 128 on, G1. The sets of the first name hold
again after every delimiter.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

_ESCAPES = re.compile(rb"(\x1b[ -/]+[0-~])")
_HALVES = re.compile(rb"[\x00-\x20]+|[\x21-\x7f]+|[\x80-\xff]+")
_TERM = re.compile(r"ISO[ _-]*(2022)?[ _-]*IR[ _-]*([0-9]{1,3})", re.IGNORECASE)
_CONTROLS = "\r\n\f\t"
_LOW_TO_HIGH = bytes(byte | 0x80 for byte in range(256))
_HIGH_TO_LOW = bytes(byte & 0x7F for byte in range(256))


class _Set(NamedTuple):
    """One set of characters. Python knows the Japanese ones only as parts of EUC-JP, where they are high."""

    escape: bytes
    codec: str
    is_high: bool = True
    width: int = 1
    prefix: bytes = b""
    """What EUC-JP puts before each character of the set."""

    @property
    def is_kanji(self) -> bool:
        """It takes the place of ASCII."""
        return self.width > 1 and not self.is_high

    def decoded(self, raw: bytes) -> str:
        if self.codec == "euc_jp":
            high = raw.translate(_LOW_TO_HIGH)
            raw = b"".join(self.prefix + high[at : at + self.width] for at in range(0, len(high), self.width))
        return raw.decode(self.codec, "replace")

    def encoded(self, character: str) -> bytes | None:
        with suppress(UnicodeError):
            whole = character.encode(self.codec)
            raw = whole.removeprefix(self.prefix)
            is_its_own = whole.startswith(self.prefix) and len(raw) == self.width and min(raw) >= 0xA0
            if is_its_own and whole.decode(self.codec) == character:
                return raw if self.is_high else raw.translate(_HIGH_TO_LOW)
        return None


_ASCII = _Set(b"\x1b(B", "ascii", is_high=False)
_ROMAJI = _ASCII._replace(escape=b"\x1b(J")
_KATAKANA = _Set(b"\x1b)I", "euc_jp", prefix=b"\x8e")
_SETS = {
    6: _ASCII,
    100: _Set(b"\x1b-A", "latin-1"),
    101: _Set(b"\x1b-B", "iso8859-2"),
    109: _Set(b"\x1b-C", "iso8859-3"),
    110: _Set(b"\x1b-D", "iso8859-4"),
    144: _Set(b"\x1b-L", "iso8859-5"),
    127: _Set(b"\x1b-G", "iso8859-6"),
    126: _Set(b"\x1b-F", "iso8859-7"),
    138: _Set(b"\x1b-H", "iso8859-8"),
    148: _Set(b"\x1b-M", "iso8859-9"),
    203: _Set(b"\x1b-b", "iso8859-15"),
    166: _Set(b"\x1b-T", "tis-620"),
    13: _KATAKANA,
    14: _ROMAJI,
    87: _Set(b"\x1b$B", "euc_jp", is_high=False, width=2),
    159: _Set(b"\x1b$(D", "euc_jp", is_high=False, width=2, prefix=b"\x8f"),
    149: _Set(b"\x1b$)C", "euc_kr", width=2),
    58: _Set(b"\x1b$)A", "gb2312", width=2),
}
"""The sets by their numbers in the ISO register."""
_BY_ESCAPE = {each.escape: each for each in _SETS.values()}
_SHIFT_JIS = "shift_jis"
_WITHOUT_ESCAPES = {"ISO_IR 192": "utf-8", "GB18030": "gb18030", "GBK": "gbk"}


def _delimiters(vr: bytes) -> str:
    return _CONTROLS + ("\\^=" if vr == b"PN" else "" if vr in (b"ST", b"LT", b"UT") else "\\")


class CharacterSets:
    """The sets that a value of Specific Character Set names. `further` has the codecs of other names."""

    def __init__(self, stated: str, further: Mapping[str, str]) -> None:
        self.name = stated or "ASCII"
        self.unknown: list[str] = []
        self._codec: str | None = None
        """This is the codec of a set that allows no switching."""
        self._sets: list[_Set] = []
        terms = [term.strip() for term in stated.split("\\")]
        for term in terms:
            number = int(match[2]) if (match := _TERM.fullmatch(term)) else None
            codec = _WITHOUT_ESCAPES.get(term.upper() if number is None else f"ISO_IR {number}")
            if not term or number in _SETS:
                self._sets.append(_SETS[number or 6])
            elif codec := codec or further.get(term):
                self._codec = self.name = codec
            else:
                self.unknown.append(term)
        first = self._sets[0] if self._sets else _ASCII
        self._low = _ROMAJI if first is _KATAKANA else _ASCII
        self._high = first if first.is_high and first.width == 1 else None
        # Some producers leave the escape out, or use Latin-1 without saying so.
        self._implied = next((each for each in self._sets if each.is_high), _SETS[100])
        if not terms[1:] and self._sets in ([], [_ASCII]):
            self._high = self._implied
        if not terms[1:] and first is _KATAKANA:  # files in Shift JIS bear its name
            self._codec = _SHIFT_JIS

    def decoded(self, raw: bytes, vr: bytes) -> str:
        """Return the text, with U+FFFD for whatever is not valid in these sets."""
        if self._codec and not (self._codec == _SHIFT_JIS and _ESCAPES.search(raw)):
            return _ESCAPES.sub(b"", raw).decode(self._codec, "replace")
        return "".join(self._pieces(raw, frozenset(_delimiters(vr).encode())))

    def _pieces(self, raw: bytes, delimiters: frozenset[int]) -> Iterator[str]:
        low, high = self._low, self._high
        for number, part in enumerate(_ESCAPES.split(raw)):
            if number % 2 == 0:
                for run in _HALVES.findall(part):
                    # A byte of a wide character may look like a delimiter.
                    is_wide = low.is_kanji and run[0] > 0x20
                    yield ((high or self._implied) if run[0] >= 0x80 else low if is_wide else _ASCII).decoded(
                        run
                    )
                    if not is_wide and not delimiters.isdisjoint(run):
                        low, high = self._low, self._high or high
            elif (chosen := _BY_ESCAPE.get(part)) is None:
                yield "\ufffd"
            elif chosen.is_high:
                # Some producers take this escape alone to end a run of kanji.
                low, high = self._low, chosen
            else:
                low = chosen

    def encoded(self, text: str, vr: bytes) -> bytes:
        """Return the bytes of a text. A character that none of the sets has raises ValueError."""
        if text.isascii():
            return text.encode()
        with suppress(UnicodeError):
            if self._codec:
                return text.encode(self._codec)
            parts = re.split(f"([{re.escape(_delimiters(vr))}])", text)
            return b"".join(self._between_delimiters(part) for part in parts)
        # The text is not quoted, as it may be a name.
        raise ValueError(f"has a character that the file's character set, {self.name}, lacks")

    def _between_delimiters(self, text: str) -> bytes:
        # Some readers heed only the latest escape, so every change of set gets its own.
        latest, high, raw = self._high or self._low, self._high, bytearray()
        for character in text:
            wanted, coded = self._coded(character, latest)
            if wanted is not latest:
                raw += self._low.escape * (latest.is_kanji and wanted.is_high) + wanted.escape
            raw += coded
            latest, high = wanted, wanted if wanted.is_high else high
        if latest.is_kanji:
            raw += self._low.escape
        if self._high and high is not self._high:
            raw += self._high.escape
        return bytes(raw)

    def _coded(self, character: str, latest: _Set) -> tuple[_Set, bytes]:
        """Return a set that has the character, the latest if it will do, and the character's bytes there."""
        if character.isascii():
            return latest if latest.is_high else self._low, character.encode()
        for each in (latest, *self._sets):
            if coded := each.encoded(character):
                return each, coded
        raise UnicodeError
