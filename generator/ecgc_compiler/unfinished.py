"""This module analyses a spec that is still being written, whose binding may be incomplete or mistaken.

An entry of the binding that has a mistake is taken out of the YAML, and the rest is analysed again. So the
back end only ever sees a sound spec, and a mistake that remains is one of the layout.
"""

from __future__ import annotations

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import yaml

from ecgc_compiler import passes
from ecgc_compiler.diagnostics import CompileError, Diagnostic, Diagnostics
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.language.vocabulary import vocabulary
from ecgc_compiler.load import load

_SECTIONS = {"binding", "pipelines", "signals", "values", "enums", "options", "quirks", "detect"}
"""Each entry under one of these keys can be left out by itself."""
_FIELD_LISTS = {"seq", "members", "cases", "companions", "extract"}
_SUBFIELDS = {"pattern", "words", "extract", "classes", "document"}
_ALSO_OF_LAYOUT = {"absent", "fixed", "members", "separator", *_SUBFIELDS}
_STEPS = {*vocabulary()["binding"].keys, "tolerance_ms"} - _ALSO_OF_LAYOUT
"""A field loses these keys together, since the others would give a wrong value without one of them."""

_Mark = tuple[int, int]
_Child = tuple[str, yaml.Node, yaml.Node]
"""This has a key, which is empty in a list, the node that starts the entry, and the entry's value."""


class Unfinished(NamedTuple):
    spec: Spec
    mistakes: list[Diagnostic]
    lacks: list[Diagnostic]


def analyse_unfinished(path: Path) -> Unfinished:
    """Return what is sound of a spec. Raise a CompileError with all its mistakes if its layout has any."""
    pruners, mistakes = defaultdict[str, _Pruner](_Pruner), list[Diagnostic]()
    while True:
        diagnostics = Diagnostics()
        try:
            with diagnostics.collect():
                spec = load(path, diagnostics, lambda file, top: pruners[file].prune(top))
                for run in passes.ANALYSIS:
                    run(spec, diagnostics)
            diagnostics.raise_if_any()
        except CompileError as error:
            # Those of later rounds only follow from what was taken out.
            mistakes = mistakes or error.diagnostics
            if not sum(pruners[found.at.file].take_out(found) for found in error.diagnostics):
                raise CompileError(mistakes) from None
        else:
            gaps, lacks = [found for found in mistakes if found.is_gap], _lacks(spec)
            return Unfinished(spec, [found for found in mistakes if not found.is_gap], gaps or lacks)


def findings_in(text: str, name: str) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """Return all the mistakes of a spec that is not saved yet, and what it lacks."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_text(text, encoding="utf-8")
        try:
            return analyse_unfinished(path)[1:]
        except CompileError as error:
            return error.diagnostics, []


def _lacks(spec: Spec) -> list[Diagnostic]:
    diagnostics = Diagnostics()
    for stage in (passes.COMPLETENESS, passes.EFFECTS):
        with diagnostics.collect():
            for run in () if diagnostics.found else stage:
                run(spec, diagnostics)
    return sorted(diagnostics.found, key=lambda found: (found.at.line, found.at.column))


def _start(node: yaml.Node) -> _Mark:
    return node.start_mark.line + 1, node.start_mark.column + 1


def _end(node: yaml.Node) -> _Mark:
    return node.end_mark.line + 1, node.end_mark.column + 1


def _children(node: yaml.Node) -> list[_Child]:
    if isinstance(node, yaml.MappingNode):
        return [(str(key.value), key, value) for key, value in node.value]
    return [("", item, item) for item in node.value] if isinstance(node, yaml.SequenceNode) else []


class _Pruner:
    """This takes entries out of one file."""

    def __init__(self) -> None:
        self._top: yaml.Node | None = None
        self._unwanted: set[tuple[_Mark, bool]] = set()
        """This has where each entry starts, and whether it has a key: an item starts with its first key."""

    def prune(self, top: yaml.Node) -> None:
        self._top, waiting, seen = top, [top], set()
        while waiting:
            node = waiting.pop()
            if id(node) in seen or isinstance(node, yaml.ScalarNode):  # an alias may lead in a circle
                continue
            seen.add(id(node))
            pairs = zip(node.value, _children(node), strict=True)
            node.value = [entry for entry, child in pairs if _identity(child) not in self._unwanted]
            waiting += [value for _, _, value in _children(node)]

    def take_out(self, mistake: Diagnostic) -> bool:
        """From now on, leave out the binding that has this mistake. Say whether there is one."""
        entries = set(map(_identity, self._entries_with(mistake)))
        self._unwanted |= entries
        return bool(entries)

    def _entries_with(self, mistake: Diagnostic) -> list[_Child]:
        way = list(self._way_to((mistake.at.line, mistake.at.column)))
        keys = [key for key, _, _ in way]
        level = 2 if keys[:1] == ["types"] else 0
        if keys[level:] and keys[level] in (("binding", "via") if level else _SECTIONS):
            is_one_entry = keys[level] == "via" or (
                keys[level] in ("binding", "pipelines", "detect") and any(keys[level + 1 : level + 2])
            )
            return way[level : level + (1 if is_one_entry else 2)][-1:]
        depths = [depth for depth in range(level + 1, len(way)) if keys[depth - 1] in _FIELD_LISTS]
        if not depths:
            return []
        if keys[depths[-1] - 1] == "extract":
            return [way[depths[-1]]]
        field = _children(way[depths[-1]][2])
        field += [
            inner
            for key, _, value in field
            if key == "key"
            for inner in _children(value)
            if inner[0] == "bind"
        ]
        names = {key for key, _, _ in field}
        # On an array, `via` says how the samples are stored.
        steps = _STEPS - {"via"} if "shape" in names else _STEPS
        if mistake.message.startswith("unknown") and mistake.at.column == _start(way[-1][1])[1] and keys[-1]:
            is_misspelled_step = not steps.isdisjoint(re.findall(r"'(\w+)", mistake.suggestion))
            return [child for child in field if child[0] in (*steps, keys[-1])] if is_misspelled_step else []
        for unwanted in (
            steps,
            {"absent", "missing", "zero"},
            {*_SUBFIELDS, "members"} if names & _SUBFIELDS else set(),
        ):
            if found := [child for child in field if child[0] in unwanted]:
                return found
        return []

    def _way_to(self, mark: _Mark) -> Iterator[_Child]:
        """Yield the entries that have a position in them, from the outermost."""
        node, seen = self._top, set()
        while node and id(node) not in seen:
            seen.add(id(node))
            around = [child for child in _children(node) if _start(child[1]) <= mark <= _end(child[2])]
            yield from around[-1:]
            node = around[-1][2] if around else None


def _identity(child: _Child) -> tuple[_Mark, bool]:
    return _start(child[1]), bool(child[0])
