"""This module finds the file that has the same stem as another, such as `x.bin` beside `x.json`."""

from __future__ import annotations

import contextlib
import os


def companion_path(path: str, extension: str) -> str:
    """Return the path with another extension, in the case that exists, or else in the case of its own."""
    stem, own = os.path.splitext(path)
    cases = (extension.upper(), extension) if own.isupper() else (extension, extension.upper())
    return next((stem + case for case in cases if os.path.exists(stem + case)), stem + cases[0])


def existing_companion(path: str, extension: str, *, search: bool = False) -> str | None:
    """Return the file beside this one that has its stem and this extension, in whatever letter case.

    Only a `search` lists the folder, which may be huge. Without one the usual spellings are tried.
    """
    if os.path.exists(usual := companion_path(path, extension)):
        return usual
    folder, name = os.path.split(path)
    stem, own = os.path.splitext(name)
    names = [
        spelling + ending
        for spelling in dict.fromkeys((stem, stem.lower(), stem.upper()))
        for ending in (extension, extension.upper(), extension.title())
    ]
    names += names_by_lower_case(folder).get((stem + extension).lower(), []) if search else []
    for found in filter(os.path.exists, (os.path.join(folder, name) for name in names)):
        # Where case matters, X.bin is no part of x.json if it has an X.json of its own.
        owner = companion_path(found, own.lower())
        if not os.path.exists(owner) or os.path.samefile(owner, path):
            return found
    return None


def names_by_lower_case(folder: str) -> dict[str, list[str]]:
    """Return the names in a folder, each under its spelling in lower case."""
    names: dict[str, list[str]] = {}
    with contextlib.suppress(OSError, ValueError):
        for name in sorted(os.listdir(folder or ".")):
            names.setdefault(name.lower(), []).append(name)
    return names
