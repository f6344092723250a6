"""This module finds the file that has the same stem as another, such as `x.bin` beside `x.json`."""

from __future__ import annotations

import contextlib
import os

_SMALL_FOLDER_BYTES = 4096


def companion_path(path: str, extension: str) -> str:
    """Return the path with another extension, in the case that exists, or else in the case of its own."""
    stem, own = os.path.splitext(path)
    cases = (extension.upper(), extension) if own.isupper() else (extension, extension.upper())
    return next((stem + case for case in cases if os.path.exists(stem + case)), stem + cases[0])


def existing_companion(path: str, extension: str, *, search: bool = False) -> str | None:
    """Return the file beside this one that has its stem and this extension, in whatever letter case.

    The folder may be huge, so it is listed only for a `search`, or if it is small and the name has capitals.
    Otherwise the usual spellings are tried.
    """
    if os.path.exists(usual := companion_path(path, extension)):
        return usual
    folder, name = os.path.split(path)
    stem, own = os.path.splitext(name)
    if search or (name != name.lower() and is_small_folder(folder)):
        names = names_by_lower_case(folder).get((stem + extension).lower(), [])
    else:
        names = [
            spelling + ending
            for spelling in dict.fromkeys((stem, stem.lower(), stem.upper(), stem.capitalize(), stem.title()))
            for ending in dict.fromkeys((extension, extension.lower(), extension.upper(), extension.title()))
        ]
    start = os.path.join(folder, "")
    # Most of these do not exist, and `access` says so without the cost of an exception.
    for found in (start + name for name in names if "\0" not in path and os.access(start + name, os.F_OK)):
        # Where case matters, X.bin is no part of x.json if it has an X.json of its own.
        owner = companion_path(found, own.lower())
        if not (os.path.exists(owner) and os.path.exists(path)) or os.path.samefile(owner, path):
            return found
    return None


def is_small_folder(folder: str) -> bool:
    """A folder's own size grows with the number of its names."""
    try:
        return os.stat(folder or ".").st_size <= _SMALL_FOLDER_BYTES
    except (OSError, ValueError):
        return False


def in_any_case(path: str) -> str:
    """Return the path, or if nothing is there, that of the one file whose name differs only in case."""
    if os.path.lexists(path):
        return path
    folder, name = os.path.split(path)
    others = names_by_lower_case(folder).get(name.lower(), [])
    return os.path.join(folder, others[0]) if len(others) == 1 else path


def names_by_lower_case(folder: str) -> dict[str, list[str]]:
    """Return the names in a folder, each under its spelling in lower case."""
    names: dict[str, list[str]] = {}
    with contextlib.suppress(OSError, ValueError):
        for name in sorted(os.listdir(folder or ".")):
            names.setdefault(name.lower(), []).append(name)
    return names
