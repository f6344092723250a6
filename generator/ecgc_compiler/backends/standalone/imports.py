"""This module finds the imports of a Python source, and rewrites those of ecgc as relative ones."""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

from ecgc.model import EcgError

RUNTIME, FORMATS = "ecgc", "ecgc_formats"

_PLACES = {RUNTIME: (), FORMATS: ("formats",)}
_IMPORTING_FUNCTIONS = re.compile(r"(.*\.)?(import_module|__import__|find_spec|files)")
_OWN_NAME = re.compile(rf"""f?['"]({RUNTIME}|{FORMATS})['".]""")


class Import(NamedTuple):
    """This is one module that an import statement names."""

    node: ast.Import | ast.ImportFrom
    module: str
    names: tuple[str, ...]
    """These are taken from the module. Each may be a submodule."""
    is_deferred: bool
    """The statement is in a function, or is only for type checkers."""
    is_unconditional: bool
    """The source cannot be imported without the module."""

    @property
    def package(self) -> str:
        return self.module.partition(".")[0]

    @property
    def is_own(self) -> bool:
        return self.package in _PLACES

    @property
    def is_third_party(self) -> bool:
        return not self.is_own and self.package not in sys.stdlib_module_names


def place_of(module: str) -> tuple[str, ...]:
    """Return the path of one of ecgc's modules, counted from the top of a standalone package."""
    package, *rest = module.split(".")
    return (*_PLACES[package], *rest)


def imports_of(module: str, tree: ast.Module) -> Iterator[Import]:
    """Yield every import of a module, at any depth. An import that cannot be made relative is an error."""
    for node, is_deferred in _nodes(tree, is_deferred=False):
        if isinstance(node, ast.ImportFrom):
            if node.level:
                raise _cannot_move(module, node)
            names = tuple(alias.name for alias in node.names)
            yield Import(node, node.module or "", names, is_deferred, node in tree.body)
        elif isinstance(node, ast.Import):
            for alias in node.names:
                found = Import(node, alias.name, (), is_deferred, node in tree.body)
                has_own_name = alias.asname or "." not in alias.name
                if found.is_own and not (has_own_name and place_of(alias.name) and len(node.names) == 1):
                    raise _cannot_move(module, node)
                yield found
        elif isinstance(node, ast.Call) and _imports_by_text(node):
            raise _cannot_move(module, node)


def _nodes(parent: ast.AST, *, is_deferred: bool) -> Iterator[tuple[ast.AST, bool]]:
    is_deferred |= isinstance(parent, ast.FunctionDef | ast.AsyncFunctionDef)
    for_types = parent.body if isinstance(parent, ast.If) and _is_type_checking(parent.test) else []
    for node in ast.iter_child_nodes(parent):
        yield node, is_deferred or node in for_types
        yield from _nodes(node, is_deferred=is_deferred or node in for_types)


def _is_type_checking(test: ast.expr) -> bool:
    return isinstance(test, ast.Name) and test.id == "TYPE_CHECKING"


def _imports_by_text(call: ast.Call) -> bool:
    if not call.args or not isinstance(call.args[0], ast.Constant | ast.JoinedStr):
        return False
    return bool(
        _OWN_NAME.match(ast.unparse(call.args[0])) and _IMPORTING_FUNCTIONS.fullmatch(ast.unparse(call.func))
    )


def _cannot_move(module: str, node: ast.stmt | ast.expr) -> EcgError:
    return EcgError(
        f"{module} cannot be part of a standalone package, because of `{ast.unparse(node)}` in line "
        f"{node.lineno}; it must import ecgc's modules as `from ecgc.module import name`"
    )


def made_relative(line: str, found: Import, target: str, folder: tuple[str, ...]) -> str:
    """Return the first line of an import statement as a file in this folder would import `target`."""
    place = place_of(target)
    if isinstance(found.node, ast.ImportFrom):
        return re.sub(r"from\s+[\w.]+", f"from {_relative(place, folder)}", line, count=1)
    variable = found.node.names[0].asname or found.module
    statement = f"from {_relative(place[:-1], folder)} import {place[-1]} as {variable}"
    return re.sub(r"import\s+[\w.]+(\s+as\s+\w+)?", statement, line, count=1)


def _relative(place: tuple[str, ...], folder: tuple[str, ...]) -> str:
    shared = max(count for count in range(len(folder) + 1) if place[:count] == folder[:count])
    return "." * (1 + len(folder) - shared) + ".".join(place[shared:])
