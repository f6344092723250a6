"""This module handles the terminators, padding and character sets of text fields in binary formats."""

from __future__ import annotations

import codecs
import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, Self, overload


class Style(NamedTuple):
    """How a text field is stored."""

    terminated: bool = False
    """It ends at the first NUL."""
    size: int | None = None
    """Its fixed width, if it has one. Shorter text is padded, and terminated text may fill it."""
    pad: bytes = b"\0"
    encoding: str | None = None
    """None for the character set of the file."""


class Verbatim(str):
    """Text stored otherwise than we would store it. It keeps its bytes, so that it is rebuilt exactly."""

    raw: bytes
    style: Style
    encoding: str

    def __new__(cls, text: str, raw: bytes, style: Style, encoding: str) -> Self:
        self = super().__new__(cls, text)
        self.raw, self.style, self.encoding = raw, style, encoding
        return self

    def __reduce__(self) -> tuple[type[Verbatim], tuple[object, ...]]:
        return Verbatim, (str(self), self.raw, self.style, self.encoding)


@cache
def nul(encoding: str) -> bytes:
    return "\0".encode(encoding)


@cache
def is_ascii_based(encoding: str) -> bool:
    """Say whether ASCII bytes always mean what they do in ASCII."""
    return codecs.lookup(encoding).name in ("ascii", "iso8859-1", "cp1252", "utf-8")


def find_nul(raw: bytes, terminator: bytes) -> int:
    """Return where the first terminator starts on a character boundary, or -1."""
    at = raw.find(terminator)
    while at > 0 and at % len(terminator):
        at = raw.find(terminator, at + 1)
    return at


def encode(text: str, style: Style, encoding: str) -> bytes:
    """Return the bytes of a field, which may be too many for it. Raises UnicodeEncodeError."""
    raw = text.encode(encoding)
    if style.size is not None:
        return raw.ljust(style.size, style.pad)
    return raw + nul(encoding) if style.terminated else raw


def decode(raw: bytes, style: Style, encoding: str) -> tuple[str, str | None]:
    """Return a field's text, and what is wrong with it if anything is."""
    body, problem = raw, None
    if style.terminated:
        end = find_nul(raw, nul(encoding))
        if end >= 0:
            body = raw[:end]
        elif style.size is None:
            problem = "the text has no terminator"
    elif style.size is not None:
        body = raw.rstrip(style.pad)
        body += style.pad * (-len(body) % len(nul(encoding)))
    try:
        text = body.decode(encoding)
        if encode(text, style, encoding) == raw:
            return text, problem
    except UnicodeError:
        text, problem = body.decode(encoding, "replace"), f"the text is not valid {encoding}"
    return Verbatim(text, raw, style, encoding), problem


def plain(text: str | None) -> str | None:
    """Return a tree's text for a record: None if empty, and without the bytes that lay behind its end."""
    return str(text) if text else None


@overload
def fit_text(text: str, encoding: str, max_bytes: int | None = None) -> str: ...
@overload
def fit_text(text: None, encoding: str, max_bytes: int | None = None) -> None: ...
def fit_text(text: str | None, encoding: str, max_bytes: int | None = None) -> str | None:
    """Return as much of the text as a field can hold, with `?` for what its character set lacks."""
    if text is None:
        return None
    raw = str(text).replace("\0", " ").encode(encoding, "replace")
    return codecs.getincrementaldecoder(encoding)("replace").decode(raw[:max_bytes])


def fitting_encoding(record: object, candidates: Iterable[str]) -> str:
    """Return the first character set that holds all of a record's text, or else the one that holds most."""
    characters = {character for text in _texts(record) if not text.isascii() for character in text}

    def lacks(encoding: str) -> int:
        return sum(c.encode(encoding, "replace").decode(encoding, "replace") != c for c in characters)

    best, fewest = "", len(characters) + 1
    for encoding in candidates:
        if (lacking := lacks(encoding)) < fewest:
            best, fewest = encoding, lacking
        if not fewest:
            break
    return best


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Sequence) and not isinstance(value, bytes):
        for item in value:
            yield from _texts(item)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            if field.compare and not isinstance(part := getattr(value, field.name), int | float | None):
                yield from _texts(part)
