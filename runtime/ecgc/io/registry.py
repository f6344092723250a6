"""The formats that there are, and telling them apart."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any

import ecgc_formats
from ecgc.model import EcgError, ReadError
from ecgc.wire import Format, root_name
from ecgc.wire.charsets import head_text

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
    if suffix and (owners := owners_of(suffix)):
        return owners[0]
    for format in map(by_name, names()):
        if any(companion.extension == suffix for companion in format.companions):
            return format
    known = ", ".join(
        f"{name} ({' '.join(suffixes)})" if suffixes else name
        for name, suffixes in ecgc_formats.EXTENSIONS.items()
    )
    raise EcgError(f"cannot tell a format from the name {os.path.basename(path)!r}; name one of {known}")


def _likeliest_first(suffix: str) -> Iterator[Format[Any]]:
    """Modules are imported only as far as they are asked for."""
    return map(by_name, sorted(names(), key=lambda name: suffix not in ecgc_formats.EXTENSIONS[name]))


def by_signature(head: bytes, suffix: str = "") -> Format[Any] | None:
    """Return the format that a file which begins so is sure to be of."""
    return next((format for format in _likeliest_first(suffix) if format.detect(head)), None)


def by_content(head: bytes, suffix: str = "") -> Format[Any]:
    """Return the format of a file that begins so. The suffix counts only where nothing has a signature."""
    own = next(_likeliest_first(suffix))
    # A binary file that is what its name says need not wait for every other format to be ruled out.
    if own.resembles and suffix in own.extensions and own.resembles(head, "") and not head_text(head[:256]):
        return own
    if found := by_signature(head, suffix):
        return found
    for format in _likeliest_first(suffix) if head and not _other_kind(head) else ():
        if format.resembles and format.resembles(head, suffix):
            return format
    raise ReadError(f"not of a format that ecgc reads ({', '.join(names())}): {_looks(head)}")


def owners_of(suffix: str) -> list[Format[Any]]:
    """The formats in which a file with this suffix is reached through a header beside it."""
    return [by_name(name) for name, suffixes in ecgc_formats.REACHED_FROM.items() if suffix in suffixes]


def main_format_of(companion: Format[Any]) -> Format[Any] | None:
    name = ecgc_formats.COMPANION_OF.get(companion.name)
    return by_name(name) if name else None


def _other_kind(head: bytes) -> str | None:
    return next((kind for start, kind in _OTHER_KINDS if head.startswith(start)), None)


def _looks(head: bytes) -> str:
    if not head:
        return "the file is empty"
    if kind := _other_kind(head):
        return f"it seems to be {kind}"
    if root := root_name(head):
        return f"it is XML with the root element {root}"
    if head_text(head):
        return "it seems to be text, but no table of numbers"
    return "it is binary data with no header that ecgc knows; for bare samples, name the format raw"
