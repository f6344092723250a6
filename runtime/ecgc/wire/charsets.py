"""This module detects the character set of a text file that does not declare one, and decodes it."""

from __future__ import annotations

import codecs
import re

from ecgc.model import OptionError, ReadError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
STRAY_BYTES = {0xDC00 + byte: WINDOWS_1252.get(byte, chr(byte)) for byte in range(0x80, 0x100)}
"""For text that is UTF-8 where it can be, and otherwise Windows-1252."""

_LEGACY = "cp1252"
# The sign for micro is the one character beyond ASCII that nearly every such file has.
_MICROVOLTS = {
    **dict.fromkeys((_LEGACY, "cp850"), "µV"),
    **dict.fromkeys(("cp932", "gbk", "cp949", "big5", "cp1253"), "μV"),
}
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0e-\x19\x1b-\x1f]")
_LINE_ENDS = re.compile(r"\r+\n|\r")


def encoding_of(data: bytes) -> str:
    """A byte order mark counts first. Then comes UTF-8, which other text is seldom valid as by chance."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) // 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        by_sign = {text.encode(name): name for name, text in _MICROVOLTS.items()}
        return next((name for sign, name in by_sign.items() if sign in data), _LEGACY)
    return "utf-8"


def is_guessed(encoding: str) -> bool:
    return not encoding.startswith("utf")


def text_of(data: bytes, encoding: str, errors: str = "strict") -> str:
    """Decode a whole file, with a line feed at the end of each line."""
    try:
        if encoding == _LEGACY:
            text = data.decode(errors="surrogateescape").translate(STRAY_BYTES)
        else:
            text = data.decode(encoding, errors)
    except LookupError:
        raise OptionError(f"there is no character set {encoding!r}") from None
    except UnicodeError as error:
        raise ReadError(f"is not valid {encoding}", offset=getattr(error, "start", 0)) from None
    if "\r" in text:
        text = _LINE_ENDS.sub("\n", text)
    return text.removeprefix("\ufeff").rstrip("\0\x1a")


def head_text(head: bytes) -> str:
    """Return the start of a file as text, or nothing if it is not text."""
    text = text_of(head, encoding_of(head), "ignore")
    return "" if _CONTROLS.search(text) else text
