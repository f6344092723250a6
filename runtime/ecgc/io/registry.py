"""The formats that there are, and telling them apart."""

from __future__ import annotations

import os
from functools import cache
from importlib import import_module
from typing import Any

import ecgc_formats
from ecgc.model import EcgError, ReadError
from ecgc.wire import Format, root_name

# What a file of no known format may be instead, by how it starts.
_OTHER_KINDS = (
    (b"PK\x03\x04", "a ZIP archive; unpack it first"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"version https://git-lfs", "a Git LFS pointer, not the file itself"),
)


def names() -> list[str]:
    return list(ecgc_formats.EXTENSIONS)


@cache
def by_name(name: str) -> Format[Any]:
    key = str(name).lower().replace("_", "-")
    if key not in ecgc_formats.EXTENSIONS:
        raise EcgError(f"unknown format {name!r}; the formats are {', '.join(names())}")
    found: Format[Any] = import_module(f"ecgc_formats.{key.replace('-', '_')}").FORMAT
    return found


def by_extension(path: str) -> Format[Any]:
    """Return the format to write a file of this name in."""
    suffix = os.path.splitext(path)[1].lower()
    matching = [name for name in names() if suffix in (*ecgc_formats.EXTENSIONS[name], f".{name}")]
    if matching[1:]:
        raise EcgError(f"several formats end in {suffix}; name one of {', '.join(matching)}")
    if matching:
        return by_name(matching[0])
    for format in map(by_name, names()):
        if any(companion.extension == suffix for companion in format.companions):
            return format
    known = ", ".join(f"{name} ({' '.join(suffixes)})" for name, suffixes in ecgc_formats.EXTENSIONS.items())
    raise EcgError(f"cannot tell a format from the name {os.path.basename(path)!r}; name one of {known}")


def by_content(head: bytes, suffix: str = "") -> Format[Any]:
    """Return the format of a file that begins so. The suffix only says which module to import first."""
    for name in sorted(names(), key=lambda name: suffix not in ecgc_formats.EXTENSIONS[name]):
        if (format := by_name(name)).detect(head):
            return format
    readable = ", ".join(name for name in names() if not by_name(name).write_only)
    raise ReadError(f"not of a format that ecgc reads ({readable}): {_looks(head)}")


def _looks(head: bytes) -> str:
    if not head:
        return "the file is empty"
    if kind := next((kind for start, kind in _OTHER_KINDS if head.startswith(start)), None):
        return f"it seems to be {kind}"
    if root := root_name(head):
        return f"it is XML with the root element {root}"
    text = head.decode("utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "ignore")
    if len(text) > len(head) // 4 and all(
        character.isprintable() or character.isspace() for character in text
    ):
        return "it seems to be text"
    return "it is binary data with no header that ecgc knows"
