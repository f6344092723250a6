"""This module arranges the statements of one function of a binding.

It does what a person would do after a first draft: it puts each hoisted variable just before its first use,
drops what nothing uses, and moves long values and stages into functions of their own.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ecgc_compiler.backends import source_text as source
from ecgc_compiler.backends.code import Code, Function, call
from ecgc_compiler.backends.python.helpers import Helpers

_MAX_VALUE_LINES = 9
_GOOD_FUNCTION_LINES = 62
_MIN_LINES_SAVED = 10
"""A stage leaves a longer function if it is so much longer than its call and signature."""
_MAX_FUNCTION_LINES = 78
"""Stages leave a function that is longer still, whatever that saves."""
_MIN_CHARACTERS_SAVED = 36
"""A plain path such as `tree.test` is written out unless a variable would save so much."""
_CONTEXT = {"encoding": "str", "log": "wire.Log"}
"""Any function may use these variables, and gets them as its last parameters if it does."""
UNCHANGING = ("tree", "record")
"""No stage changes what these hold."""


@dataclass
class _Statements:
    """Neighbouring statements. Those with `names` can become a function."""

    lines: list[str]
    names: Sequence[str] = field(default_factory=list)
    doc: str = ""
    is_stage: bool = False


class Body:
    """The variables and statements of one function."""

    def __init__(self, helpers: Helpers, function: Function, path: str = "") -> None:
        """`path` is the part of the tree that the function is about, if it is about one."""
        self.helpers, self.function, self.path = helpers, function, path
        self.variables: dict[str, str] = {}
        """This has the type of each parameter and of each variable that a statement assigns."""
        self._given: set[str] = set(_CONTEXT)
        self._hoisted: dict[str, str] = {}
        self._parts: list[_Statements] = []
        function.names.fresh("encoding")

    def parameter(self, names: Sequence[str], kind: str) -> str:
        name = self.variable(names, kind)
        self._given.add(name)
        self.function.params.append(f"{name}: {kind}")
        return name

    def keyword(self, name: str, kind: str, default: str) -> None:
        """Add a parameter that callers name, so it keeps its name even if a variable could not have it."""
        self.function.names.fresh(name)
        self.variables[name] = kind
        self._given.add(name)
        self.function.params.append(f"{name}: {kind} = {default}")

    def variable(self, names: Sequence[str], kind: str) -> str:
        """Name a variable that a statement will assign."""
        name = self.function.names.fresh(*names)
        self.variables[name] = kind
        return name

    def hoisted(self, names: Sequence[str], value: str) -> str:
        """Name a value that neither warns nor raises. It is assigned wherever it turns out to be needed."""
        name = next((name for name, other in self._hoisted.items() if other == value), None)
        name = name or self.function.names.fresh(*names)
        self._hoisted[name] = value
        return name

    @contextmanager
    def stage(self, *names: str, doc: str = "") -> Iterator[None]:
        """Mark the statements that are added meanwhile as one stage, with any names for a function to run it.

        A stage may change values and signals, so what was hoisted from them is assigned anew after it.
        """
        self._close(_Statements([]))
        yield
        self._close(_Statements([], names, doc, is_stage=True))

    def _close(self, part: _Statements) -> None:
        part.lines, self.function.lines = self.function.lines, []
        if part.lines:
            self._parts.append(part)

    def shortened(self, code: Code, names: Sequence[str], kind: str) -> Code:
        """Return an expression without guards as it is, or if it is long a call of a function for it."""
        node = source.parse_expression(code.text)
        if source.estimated_lines(node, 16) <= _MAX_VALUE_LINES or source.is_plain_call(node):
            return code
        lines = None
        if items := re.fullmatch(r"(?:tuple|list)\[(.*?)(?:, \.\.\.)?\]", kind):
            word = names[0].removeprefix(self.helpers.prefix)
            name = self.function.names.fresh(word, f"all_{word}", "gathered")
            lines = source.gathering_statements(code.text, name, items[1])
        part = _Statements(lines or source.return_statements(code.text), names)
        return Code(self._extract(part, kind, self.variables), nullable=code.nullable)

    def finish(self, droppable: Sequence[str] = ()) -> list[str]:
        """Complete the function's lines, and return which of `encoding` and `log` they use.

        `droppable` names variables whose assignment can go if nothing else mentions them.
        """
        self._close(_Statements([]))
        for name in reversed(droppable):
            self._drop_if_unused(name)
        movable = sorted((part for part in self._parts if part.names), key=self._lines_saved)
        for part in reversed(movable):
            pays = self._lines_saved(part) >= _MIN_LINES_SAVED
            if self._length() <= (_GOOD_FUNCTION_LINES if pays else _MAX_FUNCTION_LINES):
                break
            self._move_out(part)
        self.function.lines = self._with_hoisted(self._parts)
        used = self._reads(self.function.lines)
        return [name for name in _CONTEXT if name in used]

    def finish_helper(self, names: Sequence[str], arguments: Sequence[str]) -> str:
        """Complete the function as a helper, and return a call of it."""
        context = self.finish()
        self.function.params += [f"{name}: {_CONTEXT[name]}" for name in context]
        return call(self.helpers.add(self.function, names, self.path), *arguments, *context)

    def _reads(self, lines: list[str]) -> set[str]:
        """Return the variables that some lines use, be it through hoisted ones."""
        names = set(source.variables_read(*lines))
        return names.union(*(self._reads([self._hoisted[name]]) for name in names if name in self._hoisted))

    def _length(self) -> int:
        """Estimate how many lines the function has, with its signature and docstring."""
        heading = len(self.function.params) + 2 * len(self.function.doc.splitlines())
        body = source.estimated_lines(source.parse_lines(self._with_hoisted(self._parts)))
        return heading + body

    def _lines_saved(self, part: _Statements) -> int:
        mentioned = {*self._reads(part.lines), *source.names_assigned(source.parse_lines(part.lines))}
        stand_in = call(part.names[0], *mentioned & {*self.variables, *_CONTEXT})
        before, after = (
            source.estimated_lines(source.parse_lines(lines)) for lines in (part.lines, [stand_in])
        )
        return before - 2 * after  # the parameters are listed as well as the arguments

    def _drop_if_unused(self, name: str) -> None:
        lines = [line for part in self._parts for line in part.lines]
        if (
            name not in self._reads(lines)
            and source.names_assigned(source.parse_lines(lines)).count(name) == 1
        ):
            for part in self._parts:
                part.lines = [line for line in part.lines if not line.startswith(f"{name}: ")]

    def _extract(self, part: _Statements, returns: str, defined: Collection[str]) -> str:
        """Make a function of some statements, and return a call that passes it what it needs of `defined`."""
        function = Function("", returns, part.doc, lines=self._with_hoisted([part]))
        used = self._reads(part.lines)
        kinds = {name: kind for name, kind in self.variables.items() if name in used and name in defined}
        kinds |= {name: kind for name, kind in _CONTEXT.items() if name in used}
        function.params = [f"{name}: {kind}" for name, kind in kinds.items()]
        return call(self.helpers.add(function, part.names, self.path), *kinds)

    def _move_out(self, part: _Statements) -> None:
        """Replace a stage by a call. It returns the variables that it assigns and that are used later."""
        position = next(number for number, other in enumerate(self._parts) if other is part)
        before, after = (
            [line for other in others for line in other.lines]
            for others in (self._parts[:position], self._parts[position + 1 :])
        )
        defined = {*self._given, *source.names_assigned(source.parse_lines(before))}
        assigned = set(source.names_assigned(source.parse_lines(part.lines))) & self._reads(after)
        results = {name: kind for name, kind in self.variables.items() if name in assigned}
        if part.lines[-1].startswith("return "):
            part.lines = [f"return {self._extract(part, self.function.returns, defined)}"]
        elif results:
            names, kinds = ", ".join(results), ", ".join(results.values())
            part.lines.append(f"return {names}")
            part.lines = [
                f"{names} = {self._extract(part, f'tuple[{kinds}]' if len(results) > 1 else kinds, defined)}"
            ]
        else:
            part.lines = [self._extract(part, "None", defined)]

    def _with_hoisted(self, parts: list[_Statements]) -> list[str]:
        """Return the lines of some parts, with each hoisted variable assigned before its first use."""
        lines: list[str] = []
        assigned: set[str] = set()

        def add(statement: list[str]) -> None:
            for name in source.variables_read(*statement):
                if name in self._hoisted and name not in assigned:
                    assigned.add(name)
                    add([f"{name} = {self._hoisted[name]}"])
            lines.extend(statement)

        for part in parts:
            for statement in source.parse_lines(part.lines).body:
                add(part.lines[statement.lineno - 1 : statement.end_lineno])
            if part.is_stage:
                changing = self.variables.keys() - UNCHANGING
                assigned -= {name for name in assigned if self._reads([name]) & changing}
        return source.without_unused_assignments(self._without_idle_variables(lines))

    def _without_idle_variables(self, lines: list[str]) -> list[str]:
        """Write a hoisted value out again where its variable would not make the function simpler."""
        for name, value in reversed(self._hoisted.items()):
            definition = f"{name} = {value}"
            is_path, is_call = Code(value).is_name, isinstance(source.parse_expression(value), ast.Call)
            if definition not in lines or not (is_path or is_call):
                continue
            tree = source.parse_lines(lines)
            uses = [use for use in source.names_read(tree) if use.id == name]
            if is_path:
                is_idle = len(uses) * (len(value) - len(name)) < _MIN_CHARACTERS_SAVED or len(uses) == 1
            else:
                is_idle = len(uses) == 1 and not source.is_repeated(uses[0], tree)
            if is_idle:
                edited = source.replaced(lines, [(use, value) for use in uses])
                lines = [line for line in edited if line != definition]
        return lines
