"""This module checks that no part of a sample is lost in silence.

It changes a part that is not structure, and expects the record, its warnings or its uninterpreted content to
change too. The losses of any conversion follow from those.
"""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from ecgc.io.reading import read_found
from ecgc.io.sources import Opened
from ecgc.model import EcgError, Record
from ecgc.wire import Account, Blob, Format, Use
from ecgc.wire.documents import Root
from ecgc.wire.uninterpreted.fields import Stored, stored_values
from ecgc.wire.uninterpreted.in_documents import Claims, DocumentSurvey, all_values, values_of
from ecgc.wire.uninterpreted.leftovers import declared_at, without_item_numbers


class Changeable(NamedTuple):
    """This is one value of a file, with a function that gives the file with another in its place."""

    path: str
    value: Any
    file_with: Callable[[Any], bytes]


def _in_document(format: Format[Any], account: Account, tree: Root) -> Iterator[Changeable]:
    def file_with(node: Any, attribute: Any, value: Any) -> bytes:
        document, copies = tree.source.copied()
        document.put(copies[id(node)], attribute, value)
        data: bytes = document.serialised()
        return data

    survey, record = DocumentSurvey(Claims(account, tree, ())), format.to_record(tree)
    idle = (each for each in stored_values(tree) if _describes_nothing(account.use(each.path), record))
    holders = (holder for stored in idle for holder in survey.claims.holders.get(stored.address, ()))
    exempt = survey.claims.structure | {(id(node), attribute) for node, attribute in holders}
    for node, at in survey.places.values():
        for attribute, name, value in values_of(tree.source, node):
            declared = declared_at(account, (*at.steps, (name,)) if name else at.steps).joined(at.declared)
            if not (declared.is_structure or (id(node), attribute) in exempt):
                yield Changeable(f"{at.shown}/{name}".strip("/"), value, partial(file_with, node, attribute))


def _in_layout(format: Format[Any], account: Account, tree: Any) -> Iterator[Changeable]:
    record = format.to_record(tree)

    def file_with(stored: Stored, value: Any) -> bytes:
        setattr(stored.owner, stored.name, value)
        try:
            return format.build(tree).getvalue()
        finally:
            setattr(stored.owner, stored.name, stored.value)

    for stored in stored_values(tree):
        is_declared = declared_at(account, tuple((name,) for name in stored.path.split("."))).is_structure
        is_in_companion = format.companion_fields and isinstance(stored.value, np.ndarray | Blob)
        use = account.use(stored.path)
        if not (is_declared or use.structure or is_in_companion or _describes_nothing(use, record)):
            yield Changeable(stored.shown, stored.value, partial(file_with, stored))


def _describes_nothing(use: Use, record: Record) -> bool:
    """Say whether a field is about a value that the file lacks, as the unit of an absent weight is."""
    parts = [part.split(".") for part in use.gives.split()]
    is_lacking = (hasattr(record, path[0]) and not reduce(getattr, path, record) for path in parts)
    return bool(parts) and not use.codes and all(is_lacking)


def _others(value: Any) -> Iterator[Any]:
    """Yield a few values that differ from this one, since a small change may vanish in rounding."""
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int | float):
        yield from (value + 1, value // 2, value + 100, 7)
    elif isinstance(value, str):
        for digit in [*re.finditer(r"\d", value[:64])][:: max(len(value[:64]) // 4, 1)]:
            yield f"{value[: digit.start()]}{(int(digit[0]) + 1) % 10}{value[digit.end() :]}"
        yield from (f"Q{value[1:]}", f"{value}Q", "7")
    elif isinstance(value, bytes | Blob):
        raw = bytes(value) or b"\0\0"
        for at in (len(raw) // 2, 0, len(raw) // 3):
            changed = raw[:at] + bytes([raw[at] ^ 0x41]) + raw[at + 1 :]
            yield Blob(changed, value.name) if isinstance(value, Blob) else changed
    elif isinstance(value, np.ndarray) and value.size:
        yield np.roll(value, 1) // 2 + 1
    elif isinstance(value, list):
        yield from ([other, *value[1:]] for other in _others(value[0]))


def _outcome(record: Record) -> tuple[object, ...]:
    uninterpreted = [(each.path, each.value) for each in record.uninterpreted]
    return record, [flaw.reason for flaw in record.warnings], uninterpreted


def silent_parts(
    format: Format[Any], opened: Opened, options: Mapping[str, object], *, count: int | None, seed: int
) -> tuple[list[str], int]:
    """Change so many parts of a file in turn, or one at each path. Return those that made no difference.

    The second result is the number of parts that could be changed.
    """
    assert format.account

    def outcome_of(data: bytes | memoryview) -> tuple[object, ...] | None:
        try:
            return _outcome(read_found(format, Opened(memoryview(data), opened.path), opened.path, options))
        except EcgError:
            return None

    def parsed(data: bytes) -> Any:
        return format.parse(data, folder=opened.folder(), options=options)

    def is_changed(data: bytes) -> bool:
        """A value that is only a second view of some bytes, like their unsigned reading, is not stored."""
        return not isinstance(tree, Root) or all_values(parsed(data).source) != all_values(tree.source)

    tree = parsed(bytes(opened.data))
    found = (_in_document if isinstance(tree, Root) else _in_layout)(format, format.account, tree)
    parts, generator = list(found), random.Random(seed)
    generator.shuffle(parts)
    by_path = {without_item_numbers(part.path): part for part in parts}
    chosen = generator.sample(sorted(by_path), min(count or len(by_path), len(by_path)))
    # Building mends some flaws, so that is what the changed files are compared with.
    unchanged = format.build(tree).getvalue()
    silent, tried, original = [], 0, outcome_of(unchanged)
    for part in map(by_path.__getitem__, chosen):
        # A part that lies in a further file leaves this one as it is.
        files = (data for data in _files_with_others(part) if data != unchanged)
        if (first := next(files, None)) is not None:
            tried += 1
            if outcome_of(first) == original and all(outcome_of(data) == original for data in files):
                silent += [part.path] if is_changed(first) else []
    return silent, tried


def _files_with_others(part: Changeable) -> Iterator[bytes]:
    for other in _others(part.value):
        try:
            yield part.file_with(other)
        except (EcgError, ValueError):
            continue
