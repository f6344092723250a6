"""This module finds the fields of a parse tree whose values have not reached the record.

The compiler says which fields are bound. Where that depends on the file, as with a second field for the same
date, the tree is converted again without some values, to see what difference they make.
"""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator, MutableSequence, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from ecgc.model import EcgError
from ecgc.wire.accounts import Account, Use, overlap
from ecgc.wire.blobs import Blob
from ecgc.wire.formats import Format
from ecgc.wire.uninterpreted.edits import Snapshot
from ecgc.wire.uninterpreted.leftovers import without_item_numbers
from ecgc.wire.uninterpreted.pruning import SomeBlocks

_MAX_TRIALS = 100
_SINGLE_VALUES = (str, int, float, bytes)
# Generated code does not expect a tree that lacks a required value.
_FAILURES = (EcgError, TypeError, AttributeError, ValueError, IndexError)


class Stored(NamedTuple):
    """This is the value of one field in one node of a tree."""

    owner: Any
    name: str
    path: str
    """This has no numbers of items in it, unlike `shown`."""
    shown: str
    numbers: tuple[int, ...]
    value: Any
    stands_for: int = 0
    """It is in one of a few blocks that stand for so many."""

    @property
    def address(self) -> tuple[int, str]:
        return id(self.owner), self.name


def child_path(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


def is_node(value: object) -> bool:
    return hasattr(type(value), "__dataclass_fields__")


def holds_nodes(value: object) -> bool:
    return isinstance(value, MutableSequence) and bool(value) and is_node(value[0])


def field_names(node: object) -> tuple[str, ...]:
    return _field_names(type(node))  # type: ignore[arg-type]  # a class is hashable even if its objects are not


@cache
def _field_names(cls: type[Any]) -> tuple[str, ...]:
    """Return the stored fields of a class. In a layout, those that do not count in equality are structure."""
    bases = [base for base in cls.__mro__[1:] if dataclasses.is_dataclass(base)]
    inherited = {field.name for base in bases for field in dataclasses.fields(base)}
    fields = (field for field in dataclasses.fields(cls) if field.compare or "source" in inherited)
    return tuple(field.name for field in fields if field.name not in inherited or field.name == "unknown")


def stored_values(
    node: Any, path: str = "", shown: str = "", numbers: tuple[int, ...] = ()
) -> Iterator[Stored]:
    """Yield every value in or below a node, but for None and empty lists."""
    for name in field_names(node):
        if (value := getattr(node, name)) is None:
            continue
        inner, inner_shown = child_path(path, name), child_path(shown, name)
        if isinstance(value, _SINGLE_VALUES):
            yield Stored(node, name, inner, inner_shown, numbers, value)
        elif is_node(value):
            yield from stored_values(value, inner, inner_shown, numbers)
        elif holds_nodes(value):
            total = value.total if isinstance(value, SomeBlocks) else 0
            for number, item in enumerate(value):
                found = stored_values(
                    item, inner, f"{inner_shown}[{'' if total else number}]", (*numbers, number)
                )
                yield from (each._replace(stands_for=total) for each in found) if total else found
        elif not isinstance(value, MutableSequence) or value:
            yield Stored(node, name, inner, inner_shown, numbers, value)


def is_blank(value: object) -> bool:
    """Say whether a value holds nothing but filler."""
    if isinstance(value, str):
        return not value.strip("\0 ")
    if isinstance(value, bytes):
        return not value.strip(b"\0 ") or not value.strip(b"\xff")
    if isinstance(value, np.ndarray | Blob):
        return not value.size
    return value is None


class FieldSurvey:
    """This judges the values of one tree. Only one that `is_whole` has its samples and gives a record."""

    def __init__(self, format: Format[Any], tree: Any, snapshot: Snapshot, *, is_whole: bool) -> None:
        assert format.account
        self.account: Account = format.account
        self._format, self._tree, self._snapshot, self._is_whole = format, tree, snapshot, is_whole
        self._flawed = {
            without_item_numbers(flaw.path) for flaw in snapshot.warnings if flaw.path and not flaw.quirk
        }
        self._paths_within: dict[str, list[str]] = {"": []}

    def unexplained(self) -> list[Stored]:
        """Return the values that are neither in the record nor mere structure."""
        given = {option.name for option in self._format.read_options}
        self._values: dict[str, list[Stored]] = defaultdict(list)
        for stored in stored_values(self._tree):
            self._values[stored.path] += [] if stored.path in given else [stored]
        found = [stored for path, values in self._values.items() for stored in self._judged(path, values)]
        return found + self._passed_over_by_codecs() if self._is_whole else found

    def _passed_over_by_codecs(self) -> list[Stored]:
        """Return the values of items that make no difference. Those with equal texts are tried together."""
        # What a member outside any list has read as well needs no trial.
        owners = (stored.owner for values in self._values.values() for stored in values if not stored.numbers)
        singles = {id(getattr(owner, "source", None)) for owner in owners}
        by_node: dict[int, list[Stored]] = defaultdict(list)
        lists = list(_lists(self._tree, ""))
        for owner, name, path in lists:
            for item in (item for item in getattr(owner, name) if id(item.source) not in singles):
                values = stored_values(item, path)
                by_node[id(item.source)] += [s for s in values if self.account.use(s.path).by_codec]
        kinds: dict[tuple[str, ...], set[int]] = defaultdict(set)
        for node, decoded in by_node.items():
            if not all(item in self._all_written_again for s in decoded for _, item in _items(s, Use())):
                kinds[tuple(s.value for s in decoded if isinstance(s.value, str))].add(node)
        found: list[Stored] = []
        for nodes in list(kinds.values())[:_MAX_TRIALS]:
            changes = [
                (owner, name, [item for item in getattr(owner, name) if id(item.source) not in nodes])
                for owner, name, _ in lists
            ]
            if self._differs(changes, self.account.gives("")) is False:
                found += [stored for node in nodes for stored in by_node[node]]
        return found

    @cached_property
    def _all_written_again(self) -> set[object]:
        lists = (self._written_again or {}).values()
        return {item for items in lists for item in items if isinstance(item, str | bytes | int | float)}

    def unexplained_subfields(self, subfields: Any, path: str) -> Iterator[Stored]:
        for stored in stored_values(subfields, path):
            use = self.account.use(stored.path)
            is_written = bool(use.needs) and use.needs != "nothing"
            if not (use.structure or is_written) and self._unbound_items(stored, use):
                yield stored

    def hosts(self) -> Iterator[Stored]:
        """Yield the texts that have subfields of which some may be unbound."""
        for path, values in self._values.items():
            yield from values if self.account.use(path).subfields else ()

    def is_flawed(self, stored: Stored) -> bool:
        return overlap([stored.path], [path for path in self._flawed if self.account.use(path).gives])

    def _judged(self, path: str, values: list[Stored]) -> list[Stored]:
        use = self.account.use(path)
        if (use.structure and not use.depends_on) or use.subfields:
            return []
        is_flawed = bool(use.gives and values and self._flawed) and self.is_flawed(values[0])
        is_doubtful = self._is_whole and bool(use.after or use.conditional or use.is_test or is_flawed)
        if use.gives and use.structure is not False and not (use.only or use.codes or is_doubtful):
            return []
        found, doubtful = [], []
        for stored in values:
            if items := self._unbound_items(stored, use):
                is_written = (use.needs or use.gives) and not use.codes
                found += [] if is_written and self._are_written_again(path, items) else [stored]
            elif is_doubtful and (items := [item for _, item in _items(stored, use)]):
                is_shadowed = any(self._rivals(stored, use))
                is_passed_over = use.conditional and not self._snapshot.has_values(use.gives.split())
                if is_flawed or (
                    (is_shadowed or is_passed_over or use.is_test)
                    and not self._are_written_again(path, items)
                ):
                    doubtful.append(stored)
        return found + self._without_effect(doubtful, use)

    def _unbound_items(self, stored: Stored, use: Use) -> list[Any]:
        """Return the value, or those of a list, as far as no binding takes them."""
        is_bound = bool(use.gives) and use.structure is not False
        return [
            item
            for numbers, item in _items(stored, use)
            if not is_bound
            or (use.only and not any(_are_among(numbers, wanted) for wanted in use.only))
            or (use.codes and not use.codes.lists(item))
        ]

    @cached_property
    def _written_again(self) -> dict[str, list[Any]] | None:
        """These are the values that a new file would have for the same record."""
        try:
            tree = self._format.from_record(self._snapshot.with_stand_in_samples())
        except EcgError:
            return None
        values: dict[str, list[Any]] = defaultdict(list)
        for stored in stored_values(tree):
            values[stored.path] += stored.value if isinstance(stored.value, list) else [stored.value]
        return values

    def _are_written_again(self, path: str, items: Sequence[Any]) -> bool:
        if self._written_again is None or any(isinstance(item, np.ndarray | Blob) for item in items):
            return False
        return set(items) <= {
            item for item in self._written_again[path] if isinstance(item, str | bytes | int | float)
        }

    def _rivals(self, stored: Stored, use: Use) -> Iterator[Stored]:
        """Yield the values that come before this one as the source of the same part of the record."""
        if use.after not in self._paths_within:
            self._paths_within[use.after] = [p for p in self._values if overlap([p], use.after.split())]
        for path in self._paths_within[use.after]:
            blank = self.account.use(path).blank
            for rival in self._values[path]:
                if all(map(int.__eq__, rival.numbers, stored.numbers)) and not _says_nothing(
                    rival.value, blank
                ):
                    yield rival

    def _without_effect(self, doubtful: list[Stored], use: Use) -> list[Stored]:
        """Return the values that make no difference to the record, and do not repeat what it has either."""
        rivals = {rival.address: rival for stored in doubtful for rival in self._rivals(stored, use)}
        if not doubtful or (rivals and self._matter(rivals.values(), use) is False):
            return []
        return doubtful if self._matter(doubtful, use) is False else []

    def _matter(self, values: Iterable[Stored], use: Use) -> bool | None:
        """Say whether the record would differ without these values, or None if there would be no record."""
        return self._differs(
            [(each.owner, each.name, [] if isinstance(each.value, list) else None) for each in values],
            use.gives.split(),
        )

    def _differs(self, changes: Sequence[tuple[Any, str, Any]], parts: Iterable[str]) -> bool | None:
        """Give some fields other values for a moment, and say whether these parts of the record change."""
        originals = [getattr(owner, name) for owner, name, _ in changes]
        try:
            for owner, name, value in changes:
                setattr(owner, name, value)
            return overlap(self._snapshot.edits(self._format.to_record(self._tree)).replaced, parts)
        except _FAILURES:
            return None
        finally:
            for (owner, name, _), value in zip(changes, originals, strict=True):
                setattr(owner, name, value)


def _lists(node: Any, path: str) -> Iterator[tuple[Any, str, str]]:
    """Yield the owner, the name and the path of each list of nodes that is in no other list."""
    for name in field_names(node):
        if is_node(value := getattr(node, name)):
            yield from _lists(value, child_path(path, name))
        elif holds_nodes(value) and hasattr(value[0], "source"):
            yield node, name, child_path(path, name)


def _says_nothing(value: object, blank: tuple[object, ...]) -> bool:
    return is_blank(value) or (isinstance(value, str | bytes | int | float) and value in blank)


def _items(stored: Stored, use: Use) -> Iterator[tuple[tuple[int, ...], Any]]:
    """Yield a value, or each of a list, with the numbers of its items, unless it says nothing."""
    if isinstance(stored.value, list):
        items = [((*stored.numbers, number), item) for number, item in enumerate(stored.value)]
    else:
        items = [(stored.numbers, stored.value)]
    return ((numbers, item) for numbers, item in items if not _says_nothing(item, use.blank))


def _are_among(numbers: tuple[int, ...], wanted: tuple[int | None, ...]) -> bool:
    return all(want in (None, number) for number, want in zip(numbers, wanted, strict=False))
