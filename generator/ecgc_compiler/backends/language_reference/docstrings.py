"""This module reads what the docstrings of the runtime say about attributes and parameters."""

from __future__ import annotations

import ast
import inspect
import itertools
import re
from functools import cache
from typing import Any

_SECTION = re.compile(r"^(?:Args|Attributes):\n((?: .*\n?)+)", re.M)
_ENTRY = re.compile(r"^    (\w+(?:,\s+\w+)*): (.*(?:\n {8}.*)*)", re.M)


def prose(thing: Any) -> str:
    """Return a docstring on one line, up to its first section."""
    text = inspect.cleandoc(thing.__doc__ or "")
    return " ".join(re.split(r"^(?:Args|Attributes|Example):$", text, flags=re.M)[0].split())


def entries(thing: Any) -> dict[str, str]:
    """Return the text for each name under `Args:` or `Attributes:`. One entry may list several names."""
    listed = "\n".join(_SECTION.findall(inspect.cleandoc(thing.__doc__ or "")))
    return {
        name: " ".join(text.split())
        for names, text in _ENTRY.findall(listed)
        for name in names.replace(",", " ").split()
    }


@cache
def attribute_docs(cls: type) -> dict[str, str]:
    """Return the text for each attribute and property of a class, wherever its source has that."""
    found: dict[str, str] = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("ecgc."):
            found |= {name: prose(each) for name, each in vars(base).items() if isinstance(each, property)}
            found |= _after_attributes(base) | entries(base)
    return found


def _after_attributes(cls: type) -> dict[str, str]:
    (definition,) = ast.parse(inspect.getsource(cls)).body
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for pair in itertools.pairwise(definition.body):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str() as text)):
                found[name] = " ".join(text.split())
    return found
