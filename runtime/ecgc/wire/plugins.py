"""This module finds the formats and codecs that other packages offer through entry points."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from ecgc.model import EcgError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

FORMATS, CODECS = "ecgc.formats", "ecgc.codecs"


@cache
def offered(group: str) -> dict[str, EntryPoint]:
    """Return the entry points of a group, by name."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in sorted(entry_points(group=group), key=lambda entry: entry.name)}


def load(group: str, name: str) -> ModuleType:
    """Import the module that an entry point names."""
    entry = offered(group)[name]
    try:
        return import_module(entry.module)
    except Exception as error:
        package = entry.dist.name if entry.dist else entry.module
        raise EcgError(
            f"{name} of the package {package} cannot be imported: {type(error).__name__}: {error}"
        ) from error
