"""This module tells plain text from an expression, where a spec gives a value and text is wanted.

Names are in lower case, so `ECG`, `1.2.840` and `YYYY-MM-DD` can only be text. A misspelt name must never
pass for text, so whatever resembles a name or an expression stays one.
"""

from __future__ import annotations

import ast
import difflib
import re
from collections.abc import Collection

from ecgc_compiler.diagnostics import Position, SpecError, unknown

_NAME = re.compile(r"_?[a-z][a-z0-9_]*")
_SIGNS_OF_AN_EXPRESSION = re.compile(r"""["']|\b[a-z_][a-z0-9_.]*\(|\bif\b.*\belse\b|==""")
_ABSENT = ("null", "None")
# A word that is this close to a declared name is taken for a misspelling of it.
_CLOSENESS = 0.85


def is_plain_text(text: str, names: Collection[str], words_are_text: bool) -> bool:
    """Say whether this is the text itself. With `words_are_text`, so is an unknown word like `gzip`."""
    if text in _ABSENT or _SIGNS_OF_AN_EXPRESSION.search(text):
        return False
    declared = {name.partition(".")[0] for name in names}
    try:
        nodes = list(ast.walk(ast.parse(text, mode="eval")))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return not any(re.search(rf"\b{name}[.[]", text) for name in declared)
    words = [node.id for node in nodes if isinstance(node, ast.Name) and _NAME.fullmatch(node.id)]
    if words and not words_are_text:
        return False
    return not any(difflib.get_close_matches(word, declared, 1, _CLOSENESS) for word in words)


def unknown_name(at: Position, name: str, names: Collection[str], *, is_whole: bool) -> SpecError:
    """Complain of a name that may have been meant as text. `is_whole` says that it stands alone."""
    if "." in name or (_NAME.fullmatch(name) and difflib.get_close_matches(name, names, 1)):
        return unknown(at, "name", name, names)
    known = ", ".join(sorted(names)[:12]) + ", ..." * (len(names) > 12)
    suggestion = (
        f"if it is text, write 'fixed: {name}' or put it in quotes like '\"{name}\"'"
        if is_whole
        else f'if it is text, put it in double quotes within the expression, like == "{name}"'
    )
    return SpecError(at, f"unknown name '{name}'", suggestion + f"; the names here are {known}" * bool(names))
