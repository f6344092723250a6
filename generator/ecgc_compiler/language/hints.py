"""This module suggests what an author meant by a key that the language does not have in that place."""

from __future__ import annotations

from ecgc_compiler.diagnostics import Position, SpecError, unknown
from ecgc_compiler.language.vocabulary import vocabulary


def unknown_key(at: Position, what: str, name: str, kind: str) -> SpecError:
    """Complain of a key in a mapping of this kind, which messages call `what`."""
    return unknown(at, f"{what} key", name, vocabulary()[kind].keys)
