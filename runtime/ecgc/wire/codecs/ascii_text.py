"""This codec writes text as printable ASCII, and also accepts UTF-8 and Latin-1 on reading."""

from __future__ import annotations

from ecgc.wire.codecs.edf_subfields import ascii_only


def decode(text: str) -> str:
    """The text was taken for Latin-1, but may be UTF-8."""
    plain = text.replace("\0", " ").strip()
    try:
        return plain if plain.isascii() else plain.encode("latin-1").decode()
    except UnicodeError:
        return plain


def encode(text: str) -> str:
    return ascii_only(text).strip()
