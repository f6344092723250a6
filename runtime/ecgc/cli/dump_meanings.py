"""This module works out what each field of a file became in its record, for `ecgc dump`.

The compiler generates a function for each binding. Their values are attached to the fields here, and are
looked up in the record, which tells the number of each item and whether another field took a value's place.
"""

from __future__ import annotations

import contextlib
import dataclasses
import re
from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ecgc.model import EcgError, Flaw
from ecgc.wire.binary.reader import Span
from ecgc.wire.log import Log
from ecgc.wire.nodes import Node

if TYPE_CHECKING:
    from ecgc_compiler.backends.python.tracing import Trace, TracedBinding

UNKNOWN: Any = object()
"""This stands for a value that cannot be told, as where a pipeline takes the field."""

# A binding fails in these ways if its spec is unfinished or its fields were not all read.
_FAILURES = (EcgError, AttributeError, LookupError, TypeError, ValueError, ArithmeticError)
_STEP = re.compile(r"\[(\d*)\]|([^.\[]+)")
_UNKNOWN_ENTRY = re.compile(r"(?:(.*)\.)?(?:tag_\w+|tag\[.*\]|part_\d+\.body)")
_SAMPLES_IN_KEY = 64


@dataclasses.dataclass
class Meaning:
    """This is one thing that a field became."""

    path: str
    value: Any
    notes: list[str]


@dataclasses.dataclass
class Row:
    """This is a field, or a subfield of a field's text, which has the place of that field."""

    span: Span
    meanings: list[Meaning] = dataclasses.field(default_factory=list)
    subfields: list[Row] = dataclasses.field(default_factory=list)


@dataclasses.dataclass
class _Outcome:
    binding: TracedBinding
    numbers: tuple[int, ...]
    meaning: Meaning


class Explainer:
    """This gives rows their subfields and meanings. `tree` is None for a file that could not be parsed."""

    def __init__(self, rows: Sequence[Row], tree: object, module: ModuleType, trace: Trace) -> None:
        self._module, self._trace = module, trace
        self._known: dict[str, Any] = {"tree": _PartialTree.of(rows) if tree is None else tree}
        self._rows: dict[str, Row] = {}
        self._below: dict[str, list[Row]] = defaultdict(list)
        self._lengths: dict[str, int] = defaultdict(int)
        self._unknown_entries: dict[str, list[Row]] = defaultdict(list)
        self._lists: dict[tuple[int, int, bool], Meaning] = {}
        self.flaws: list[Flaw] = []
        """These are the warnings of making the record, those of parsing included."""
        self.failure: str | None = None
        """This says why the tree gives no record."""
        for row in rows:
            self._index(row)
        if tree is not None:
            self._index_unknown_entries(tree)
        if tree is not None and trace.to_record:
            self._make_record(trace.to_record)

    def explain(self) -> None:
        for path, function in self._trace.subfields:
            for numbers, value in self._values(function, path):
                self._add_subfields(_with_numbers(path, numbers), value)
        outcomes = [outcome for binding in self._trace.bindings for outcome in self._outcomes(binding)]
        self._find_items([outcome for outcome in outcomes if "[]" in outcome.meaning.path])
        self._compare([outcome for outcome in outcomes if "[]" not in outcome.binding.target])
        for outcome in outcomes:
            self._name_role(outcome.meaning)
            self._attach(outcome)
        for row in self._rows.values():
            row.meanings = [each for each in row.meanings if each.value is not None] or row.meanings

    def _add_subfields(self, path: str, value: Any) -> None:
        # A list of texts may have one row for all of them, or be searched as a whole.
        row = self._rows.get(path) or self._rows.get(path.rpartition("[")[0])
        if (row := row or next(reversed(self._below.get(path, ())), None)) and value is not UNKNOWN:
            for span in _subfield_spans(row.span, path, value):
                row.subfields.append(Row(span))
                self._index(row.subfields[-1])

    def _make_record(self, function: str) -> None:
        try:
            record = getattr(self._module, function)(self._known["tree"], self._known)
        except _FAILURES as error:
            self.failure = str(error)
        else:
            self._known["record"], self.flaws = record, list(record.warnings)

    def _index(self, row: Row) -> None:
        path = row.span.path
        if entry := _UNKNOWN_ENTRY.fullmatch(path):
            self._unknown_entries[entry[1] or ""].append(row)
        self._rows.setdefault(path, row)
        for step in re.finditer(r"\.|\[(\d+)\]", path):
            self._below[path[: step.start()]].append(row)
            if step[1]:
                self._lengths[path[: step.start()]] = int(step[1]) + 1

    def _index_unknown_entries(self, tree: object) -> None:
        """A parser names such an entry after its key, but a binding knows it as an item of `unknown`."""
        for path, rows in self._unknown_entries.items():
            waiting = iter(rows)
            for own, entry in _walk(tree, f"{path}.unknown[]"):
                raw = getattr(entry.value, "body", entry.value)
                if row := next((row for row in waiting if row.span.value is raw), None):
                    self._rows[own] = self._rows[f"{own}.body"] = row

    def _values(self, function: str, path: str) -> Iterator[tuple[tuple[int, ...], Any]]:
        """Yield a function's value for each item that has rows, as only the first of many blocks do."""
        outer = path.partition("[]")[0]
        shown = None if outer in self._rows else self._lengths.get(outer)
        with contextlib.suppress(*_FAILURES):
            for numbers, evaluate in getattr(self._module, function)(self._known, Log("")):
                if numbers and shown is not None and numbers[0] >= shown:
                    return
                try:
                    yield numbers, evaluate()
                except _FAILURES:
                    yield numbers, UNKNOWN

    def _outcomes(self, binding: TracedBinding) -> Iterator[_Outcome]:
        notes = [binding.note] if binding.note else []
        values = self._values(binding.function, binding.items) if binding.function else [((), UNKNOWN)]
        for numbers, value in values:
            value = None if isinstance(value, bytes) and not value else value
            if binding.deciding is None or not (value is None or value is UNKNOWN):
                yield _Outcome(binding, numbers, Meaning(binding.target, value, list(notes)))

    def _root_and_path(self, binding: TracedBinding, path: str) -> tuple[Any, str]:
        """Return what a target lies in, if that was made, and the path from there."""
        within = path if binding.root == "record" else path.removeprefix(binding.root)
        return self._known.get(binding.root, UNKNOWN), within

    def _find_items(self, outcomes: list[_Outcome]) -> None:
        """Put in each path the numbers of the item that has all the values of one stored item.

        They need not be the stored item's: a list may leave items out, or be filled from several.
        """
        items: dict[Hashable, list[_Outcome]] = defaultdict(list)
        for outcome in outcomes:
            binding = outcome.binding
            target = binding.target.rpartition("[]")[0]
            items[binding.root, target, binding.items, outcome.numbers].append(outcome)
        candidates: dict[Hashable, dict[Hashable, deque[str]]] = {}
        for group in items.values():
            binding = group[0].binding
            pattern = binding.target.rpartition("[]")[0] + "[]"
            root, within = self._root_and_path(binding, pattern)
            values = {
                each.binding.target.removeprefix(pattern): each.meaning.value
                for each in reversed(group)
                if each.meaning.value is not None and each.meaning.value is not UNKNOWN
            }
            found = None
            if root is UNKNOWN or binding.root != "record":
                found = _with_numbers(pattern, group[0].numbers)
            if root is not UNKNOWN and values:
                parts = tuple(sorted(values))
                if (pattern, parts) not in candidates:
                    candidates[pattern, parts] = _by_values(root, within, parts)
                if paths := candidates[pattern, parts].get(tuple(_key(values[part]) for part in parts)):
                    found = pattern.removesuffix(within) + paths.popleft()
            for each in group if found else ():
                each.meaning.path = f"{found}{each.binding.target.removeprefix(pattern)}"

    def _compare(self, outcomes: list[_Outcome]) -> None:
        """Say so where a single value is not the one that counts."""
        first: dict[str, Any] = {}
        for binding, meaning in ((outcome.binding, outcome.meaning) for outcome in outcomes):
            if meaning.value is None or meaning.value is UNKNOWN or not binding.root or binding.note:
                continue
            root, within = self._root_and_path(binding, meaning.path)
            actual = first.setdefault(meaning.path, meaning.value)
            if binding.root == "record" and root is not UNKNOWN:
                actual = next((value for _, value in _walk(root, within)), None)
            if _key(actual) != _key(meaning.value):
                meaning.notes.append("but the record has another value" if actual is not None else "not kept")

    def _name_role(self, meaning: Meaning) -> None:
        """Call a group by its name in the record, if it became the rhythm or the median."""
        if group := re.match(r"groups\[(\d+)\]", meaning.path):
            with contextlib.suppress(*_FAILURES):
                if (role := self._known["groups"][int(group[1])].role) != "other":
                    meaning.path = role + meaning.path[group.end() :]

    def _attach(self, outcome: _Outcome) -> None:
        binding, meaning = outcome.binding, outcome.meaning
        rows = [pair for path in binding.fields for pair in self._rows_at(path, outcome)]
        if rows[1:] and binding.function:
            meaning.notes.insert(0, "with other fields")
        for row, is_for_all_items in rows:
            if not is_for_all_items:
                row.meanings.append(meaning)
            elif meaning.value is not UNKNOWN:
                whole = Meaning(_without_last_number(meaning.path, binding), [], meaning.notes)
                self._once(row, binding, whole).value.append(meaning.value)
        for path in (path for path in binding.deciding or () if path not in binding.fields):
            for row, is_for_all_items in self._rows_at(path, outcome):
                target = _without_last_number(meaning.path, binding) if is_for_all_items else meaning.path
                self._once(row, binding, Meaning(target, UNKNOWN, ["as a condition"]))

    def _rows_at(self, pattern: str, outcome: _Outcome) -> list[tuple[Row, bool]]:
        """Return the rows of a stored value, and for each whether it serves all the items of a list."""
        path, is_outside = _with_numbers(pattern, outcome.numbers), pattern.count("[]") < len(outcome.numbers)
        if path in self._rows:
            return [(self._rows[path], is_outside)]
        if path.endswith("]") and (row := self._rows.get(path.rpartition("[")[0])):
            return [(row, pattern.endswith("[]") and bool(outcome.numbers))]
        return [(row, is_outside) for row in self._below.get(path, ())]

    def _once(self, row: Row, binding: TracedBinding, meaning: Meaning) -> Meaning:
        """Give a row a meaning, unless it has such a one from this binding. Return the one that it has."""
        kept = self._lists.setdefault((id(row), id(binding), meaning.value is UNKNOWN), meaning)
        if kept is meaning:
            row.meanings.append(meaning)
        return kept


def _with_numbers(path: str, numbers: Sequence[int]) -> str:
    for number in numbers:
        path = path.replace("[]", f"[{number}]", 1)
    return path


def _without_last_number(path: str, binding: TracedBinding) -> str:
    """Return the path of all the items of the list that a binding fills, given that of one."""
    if "[]" not in binding.target:
        return path
    return re.sub(r"\[\d*\](?=[^\[]*$)", "[]", path).removesuffix("[]")


def _walk(value: Any, path: str, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield what lies at a path, in which `[]` stands for each item, each with its own path."""
    if not (step := _STEP.search(path)):
        yield prefix, value
    elif value is not None and step[2]:
        yield from _walk(getattr(value, step[2], None), path[step.end() :], prefix + path[: step.end()])
    elif value is not None:
        for number, item in enumerate(value):
            if step[1] in ("", str(number)):
                yield from _walk(item, path[step.end() :], f"{prefix}[{number}]")


def _by_values(root: Any, path: str, parts: Sequence[str]) -> dict[Hashable, deque[str]]:
    """Return the paths of the items of a list, by the values that they have at these further paths."""
    paths: dict[Hashable, deque[str]] = defaultdict(deque)
    for own, item in _walk(root, path):
        paths[tuple(_key(next((value for _, value in _walk(item, part)), None)) for part in parts)].append(
            own
        )
    return paths


def _key(value: Any) -> Hashable:
    if hasattr(value, "flat") and value.ndim:
        return value.size, value.flat[:_SAMPLES_IN_KEY].tobytes()
    if isinstance(value, list | tuple):
        return tuple(map(_key, value))
    return value if isinstance(value, Hashable) and value == value else type(value).__name__


def _subfield_spans(holder: Span, path: str, value: Any) -> Iterator[Span]:
    if isinstance(value, Node):
        for part in dataclasses.fields(value):
            if part.compare:  # the others say where a node came from
                yield from _subfield_spans(holder, f"{path}.{part.name}", getattr(value, part.name))
    elif isinstance(value, list) and value and isinstance(value[0], Node):
        for number, item in enumerate(value):
            yield from _subfield_spans(holder, f"{path}[{number}]", item)
    elif value is not None and not (isinstance(value, list) and not value):
        yield Span(path, holder.offset, None, value, None, holder.file)


class _PartialTree:
    """This stands for the tree of a file whose reading failed. A field that was not reached is an error."""

    @classmethod
    def of(cls, rows: Sequence[Row]) -> _PartialTree:
        root = cls()
        for row in rows:
            steps = [name or int(number or 0) for number, name in _STEP.findall(row.span.path)]
            holder: Any = root
            with contextlib.suppress(*_FAILURES):
                for step, following in zip(steps, [*steps[1:], None], strict=True):
                    new = row.span.value if following is None else [] if isinstance(following, int) else cls()
                    if isinstance(step, int):
                        holder += [new] * (step == len(holder))
                    holder = holder[step] if isinstance(step, int) else vars(holder).setdefault(step, new)
        return root
