"""This module checks the name of a character set that a spec uses."""

from __future__ import annotations

from ecgc_compiler.diagnostics import unknown
from ecgc_compiler.ir.expressions import Name

_USUAL = ("ascii", "cp1252", "latin-1", "utf-8", "utf-16-le", "utf-16-be")


def check_encoding(name: Name) -> str:
    """Accept any of Python's, but for those that begin every string with a byte order mark."""
    try:
        if "aa".encode(name.text) == 2 * "a".encode(name.text):
            return name.text
    except (LookupError, ValueError):
        pass
    raise unknown(name.at, "character set", name.text, _USUAL)
