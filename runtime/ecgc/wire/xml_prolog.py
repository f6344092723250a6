"""This module finds the character set and the root element of an XML file without parsing it."""

from __future__ import annotations

import re

from ecgc.model import ReadError
from ecgc.wire.charsets import MARKS, STRAY_BYTES, WINDOWS_1252
from ecgc.wire.log import Warn

_MARKS = (*MARKS, (b"<\0", "utf-16-le"), (b"\0<", "utf-16-be"))
_EVERY_MARK = tuple(mark for mark, _ in _MARKS)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)")
_PROLOG = re.compile(rb"(?:\s+|<\?.*?\?>|<!--.*?-->|<!(?!--)[^>\[]*[>\[]|\]\s*>|%\w+;)*+", re.S)
_ROOT = re.compile(rb"<(?:[\w.-]+:)?([\w.-]+)")
_UNICODE = ("utf", "ascii", "ucs", "unicode", "us-ascii")


def _marked(data: bytes) -> str | None:
    if not data.startswith(_EVERY_MARK):
        return None
    return next(encoding for mark, encoding in _MARKS if data.startswith(mark))


def prolog(data: bytes) -> bytes:
    """Return what comes before the root element; all of the data if that cannot be told."""
    match = _PROLOG.match(data)
    return match[0] if match and _ROOT.match(data, match.end()) else data


def root_name(head: bytes) -> str:
    """Return the name of the root element without its prefix, or nothing if this is not XML."""
    if encoding := _marked(head):
        head = head.decode(encoding, "ignore").encode()
    before = _PROLOG.match(head)
    match = before and _ROOT.match(head, before.end())
    return match[1].decode() if match else ""


def as_utf_8(data: bytes, warn: Warn) -> bytes:
    """Recode a file. An editor that saves it in another character set leaves the declaration as it was.

    So a byte order mark counts first. Then comes UTF-8, which other text is seldom valid as by chance.
    """
    encoding = _marked(data)
    if encoding is None:
        match = _DECLARED.match(data)
        declared = match[1].decode().lower() if match else "utf-8"
        if "2022" not in declared and (data.isascii() or _is_utf_8(data)):
            return data
        if declared.startswith(_UNICODE):
            warn("the file is not valid UTF-8; what is not was read as Windows-1252")
            return data.decode(errors="surrogateescape").translate(STRAY_BYTES).encode()
        if re.fullmatch(r"iso[-_]?8859-1|latin-?1|(windows-|cp)1252", declared):
            return data.decode("latin-1").translate(WINDOWS_1252).encode()
        encoding = declared
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise ReadError(f"declares the unknown character set {encoding}", line=1) from None
    except UnicodeError as error:
        raise ReadError(f"is not valid {encoding}", offset=getattr(error, "start", 0)) from None


def _is_utf_8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
