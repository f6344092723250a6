"""This module tells which files of a folder are recordings, which are parts of one, and which are neither."""

from __future__ import annotations

import contextlib
import os
import posixpath
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from ecgc.io import registry
from ecgc.io.reading import may_be_of
from ecgc.io.sources import open_source
from ecgc.model import EcgError
from ecgc.wire import Format
from ecgc.wire.formats import HEAD_BYTES
from ecgc.wire.stems import existing_companion

_AUXILIARY_SUFFIXES = re.compile(
    r"\.(bmp|cfg|db|docx?|dtd|gif|html?|ini|jpe?g|jsonl?|log|md5?|pdf|png|py|rst|rtf|sha256|svg|tiff?|xlsx?"
    r"|xs[dl]|ya?ml)"
)
_AUXILIARY_NAMES = (
    "annotators",
    "changelog",
    "dicomdir",
    "licen",
    "readme",
    "records",
    "sha256sums",
    "sources",
)


def split(source: str) -> tuple[str, str]:
    """Return the stem and the extension. A name like 1.2.840.77 has no extension."""
    stem, suffix = os.path.splitext(source)
    return (stem, suffix.lower()) if any(map(str.isalpha, suffix)) else (source, "")


def is_auxiliary(source: str) -> bool:
    """Say whether a file of this name is not meant to be an ECG, as a README or a picture is not."""
    name = os.path.basename(source).lower()
    stem, suffix = split(name)
    describes_folder = (
        suffix in ("", ".txt", ".tsv")
        and stem.startswith(_AUXILIARY_NAMES)
        and not any(map(str.isdigit, stem))
    )
    return name.startswith(".") or bool(_AUXILIARY_SUFFIXES.fullmatch(suffix)) or describes_folder


def is_recording(path: str) -> bool:
    """Say whether a file with an auxiliary name, such as x.json, is sure to be an ECG all the same."""
    suffix = split(path)[1]
    if not (claimants := [format for format in registry.formats() if suffix in format.extensions]):
        return False
    try:
        head = bytes(open_source(path).data[:HEAD_BYTES])
    except EcgError:
        return False
    return any(format.detect(head) for format in claimants)


def _formats_in_parts() -> dict[str, list[Format[Any]]]:
    return _formats_by_suffix(tuple(registry.added()))


@cache
def _formats_by_suffix(added: tuple[object, ...]) -> dict[str, list[Format[Any]]]:
    """The formats that have been `added` are what the result is cached by."""
    by_suffix: dict[str, list[Format[Any]]] = {}
    for format in registry.formats():
        for suffix in format.extensions if format.reached_from or format.companions else ():
            by_suffix.setdefault(suffix, []).append(format)
    return by_suffix


def parts_among(root: str, same_stem: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each file that is read along with one of these, and that one. All have the same stem."""
    by_suffix = {split(source)[1]: source for source in same_stem}
    for suffix, main in by_suffix.items():
        for format in _formats_in_parts().get(suffix, ()):
            beside = {c.extension for c in format.companions} - {suffix}
            yield from ((by_suffix[extension], main) for extension in beside & by_suffix.keys())
            others = [extension for extension in by_suffix if extension not in (suffix, *beside)]
            if format.companion_fields:
                yield from _companion_fields(root, main, format)
            elif (
                len(others) == 1 and others[0] in format.reached_from
            ):  # as usual, so the header need not be read
                yield by_suffix[others[0]], main
            elif format.reached_from:
                yield from ((part, main) for part in _named_by(root, main, format) if part != main)


def _companion_fields(root: str, main: str, format: Format[Any]) -> Iterator[tuple[str, str]]:
    path = os.path.join(root, main)
    with contextlib.suppress(EcgError):
        if may_be_of(path, format):
            for found in filter(None, (existing_companion(path, e) for e in format.companion_fields)):
                yield posixpath.join(posixpath.dirname(main), os.path.basename(found)), main
            names = _named_by(root, main, format) if format.reached_from != format.companion_fields else []
            yield from ((part, main) for part in names)


def _named_by(root: str, main: str, format: Format[Any]) -> list[str]:
    try:
        opened = open_source(os.path.join(root, main))
        format.parse(opened.data, folder=(folder := opened.folder(sparing=True)))
    except EcgError:  # a worker will say why
        return []
    return [
        os.path.normpath(os.path.join(os.path.dirname(main), name)).replace(os.sep, "/")
        for name in folder.names
    ]
