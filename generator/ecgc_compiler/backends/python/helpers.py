"""This module collects the private functions of one direction of a binding, merges twins, and names them.

A type that a spec uses in two places gives two functions that differ only in their variables and in the path
that their messages name. They become one function that takes the path. Names are chosen last, when it is
known which of them would clash.
"""

from __future__ import annotations

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ecgc_compiler.backends.code import Function, Module, literal
from ecgc_compiler.backends.naming import snake_case
from ecgc_compiler.backends.source_text import parse_lines, renamed, replaced, stretch, variables_read


@dataclass(eq=False)
class _Helper:
    function: Function
    names: list[str]
    path: str


class Helpers:
    """The functions that `to_record`, or `from_record`, calls."""

    def __init__(self, module: Module, prefix: str) -> None:
        self.module, self.prefix = module, prefix
        self._helpers: dict[str, _Helper] = {}

    def add(self, function: Function, names: Sequence[str], path: str = "") -> str:
        """Add a function, and return the name to call it by until `finish` has chosen one of `names`.

        `path` is the part of the tree that it is about.
        """
        function.name = f"{names[0]}_{len(self._helpers)}"
        self._helpers[function.name] = _Helper(function, list(dict.fromkeys(names)), path)
        return function.name

    def finish(self, caller: Function) -> None:
        """Put the functions that `caller` needs into the module, each once and under its final name."""
        heights: dict[str, int] = {}
        self._measure_height(caller, heights)
        self._helpers = {name: helper for name, helper in self._helpers.items() if name in heights}
        # Two functions can be twins only once the functions that they call have been merged.
        for height in sorted(set(heights.values())):
            groups = defaultdict(list)
            for name, helper in self._helpers.items():
                if heights[name] == height:
                    groups[_shape(helper)].append(helper)
            for twins in groups.values():
                if twins[1:]:
                    self._merge(twins, caller)
        names = self._final_names()
        for function in self._functions(caller):
            function.name, function.lines = (
                names.get(function.name, function.name),
                renamed(function.lines, names),
            )
        self.module.functions += [helper.function for helper in self._helpers.values()]

    def _functions(self, caller: Function) -> list[Function]:
        return [caller, *(helper.function for helper in self._helpers.values())]

    def _measure_height(self, function: Function, heights: dict[str, int]) -> int:
        """Note in `heights`, for each helper that is reached, how deep the calls below it go."""
        called = variables_read(*function.lines) & self._helpers.keys()
        for name in called - heights.keys():
            heights[name] = self._measure_height(self._helpers[name].function, heights)
        return 1 + max((heights[name] for name in called), default=0)

    def _merge(self, twins: list[_Helper], caller: Function) -> None:
        """Keep the first of these, and make every call go to it."""
        kept, function = twins[0], twins[0].function
        kept.names = [name for name in kept.names if all(name in twin.names for twin in twins)] or kept.names
        paths = {twin.function.name: twin.path for twin in twins}
        takes_path = len(set(paths.values())) > 1 and _with_path_variable(kept) != function.lines
        _generalise_parameters(function, [twin.function for twin in twins])
        if takes_path:
            function.lines = _with_path_variable(kept)
            function.params.append("path: str")
        for twin in twins[1:]:
            del self._helpers[twin.function.name]
        for other in self._functions(caller):
            if any(name in line for line in other.lines for name in paths):
                lines = _passing_paths(other.lines, paths) if takes_path else other.lines
                other.lines = renamed(lines, dict.fromkeys(paths, function.name))

    def _final_names(self) -> dict[str, str]:
        """Give each function the first of its names that no other wants."""
        left = {name: list(helper.names) for name, helper in self._helpers.items()}
        while True:
            wanted = Counter(names[0] for names in left.values())
            clashing = [names for names in left.values() if wanted[names[0]] > 1 and names[1:]]
            if not clashing:
                return {name: self.module.names.fresh(*names) for name, names in left.items()}
            for names in clashing:
                del names[0]


def _parameters(function: Function) -> dict[str, str]:
    return dict(param.split(": ", 1) for param in function.params)


def _variables(function: Function) -> list[str]:
    """Return the parameters and all other variables of a function, in an order that twins share."""
    names = list(_parameters(function))
    for node in ast.walk(parse_lines(function.lines)):
        if isinstance(node, ast.arg):
            names.append(node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.append(node.id)
    return list(dict.fromkeys(names))


def _shape(helper: _Helper) -> tuple[str, ...]:
    """Return what is left of a function without its own names and its path."""
    function = helper.function
    numbered = {name: f"_{number}" for number, name in enumerate(_variables(function))}
    lines = renamed(_with_path_variable(helper), numbered)
    return (*_parameters(function).values(), function.returns, function.doc, *lines)


def _with_path_variable(helper: _Helper) -> list[str]:
    """Return a function's lines with the variable `path` in each text that starts with the path."""
    changes: list[tuple[ast.expr | ast.arg, str]] = []
    pattern = re.compile(rf"{re.escape(helper.path)}([.\[][\w.\[\]]*)?")
    for node in ast.walk(parse_lines(helper.function.lines)) if helper.path else ():
        match node:
            case ast.Constant(str(text)) if found := pattern.fullmatch(text):
                changes.append((node, f'f"{{path}}{found[1]}"' if found[1] else "path"))
    return replaced(helper.function.lines, changes)


def _passing_paths(lines: list[str], paths: dict[str, str]) -> list[str]:
    """Add to each call of one of these functions its path, as the last argument."""
    changes: list[tuple[ast.expr | ast.arg, str]] = []
    for node in ast.walk(parse_lines(lines)):
        match node:
            case ast.Call(ast.Name(name), arguments) if name in paths:
                end = node.end_col_offset or 0
                bracket = stretch(node, end - 1, end)
                changes.append((bracket, f"{', ' if arguments else ''}{literal(paths[name])})"))
    return replaced(lines, changes)


def _generalise_parameters(function: Function, twins: list[Function]) -> None:
    """Name after its type each parameter that the twins name differently: `signal` for `median`."""
    taken, names = set(_variables(function)), {}
    for number, (name, kind) in enumerate(_parameters(function).items()):
        word = kind.removesuffix(" | None").rpartition(".")[2]
        general = snake_case(word) if re.fullmatch(r"[A-Z]\w*", word) else "value"
        differs = any(list(_parameters(twin))[number] != name for twin in twins)
        if differs and general not in taken and function.names.is_free(general):
            names[name] = function.names.fresh(general)
    function.params = [f"{names.get(name, name)}: {kind}" for name, kind in _parameters(function).items()]
    function.lines = renamed(function.lines, names)
