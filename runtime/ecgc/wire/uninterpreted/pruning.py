"""This module makes a copy of a large file's content without its samples, for a record to keep."""

from __future__ import annotations

import copy
from collections.abc import Iterator, MutableSequence
from typing import Any, NamedTuple

import numpy as np

from ecgc.wire.accounts import SAMPLES, Account, overlap
from ecgc.wire.binary.reader import as_bytes
from ecgc.wire.blobs import Blob
from ecgc.wire.nodes import Node

MAX_KEPT_BYTES = 1 << 24
_MAX_LISTED_ITEMS, _SAMPLED_BLOCKS = 64, 16
_MIN_CUT_BYTES = 1 << 16
_SEARCHED_BYTES = 48
# This is a valid run of samples in base64, in hex and in decimal.
_PLACEHOLDER = b"0" * 16


class TooLarge(NamedTuple):
    """This stands in a tree for an uninterpreted value that is not kept."""

    size: int


class SomeBlocks(list[Any]):
    """These few blocks stand for a list that is too long to go through while a file is read."""

    total = 0


def without_samples(account: Account, value: Any, path: str = "") -> Any:
    """Return a layout's tree, or a value in it, with no samples and nothing that points into the file."""
    if value is None or isinstance(value, str | int | float | tuple):
        return value
    gives = account.use(path).gives
    if isinstance(value, bytes):
        return None if SAMPLES in gives else value
    if isinstance(value, MutableSequence):
        is_text = bool(value) and isinstance(value, list) and isinstance(value[0], str)
        return None if SAMPLES in gives and not is_text else _items_without_samples(account, value, path)
    if isinstance(value, Node):
        pruned, start = copy.copy(value), f"{path}." if path else ""
        for name, inner in vars(value).items():
            if inner is not None and not isinstance(inner, str | int | float):
                vars(pruned)[name] = without_samples(account, inner, start + name)
        return pruned
    if gives or not isinstance(value, np.ndarray | Blob):
        return None
    size = value.nbytes if isinstance(value, np.ndarray) else value.size
    if size > MAX_KEPT_BYTES:
        return TooLarge(size)
    return value.copy() if isinstance(value, np.ndarray) else Blob(bytes(value), value.name)


def _items_without_samples(account: Account, items: MutableSequence[Any], path: str) -> list[Any]:
    if not items or isinstance(items[0], str | int | float | tuple):
        return list(items)
    is_plain = isinstance(items, list) and isinstance(items[0], Node)
    if is_plain and all(isinstance(value, str | int | float) for value in vars(items[0]).values()):
        return list(items)
    if len(items) <= _MAX_LISTED_ITEMS or not overlap(account.gives(path), [SAMPLES]):
        return [without_samples(account, item, path) for item in items]
    numbers = np.linspace(0, len(items) - 1, _SAMPLED_BLOCKS).astype(int).tolist()
    some = SomeBlocks(without_samples(account, items[number], path) for number in numbers)
    some.total = len(items)
    return some


def document_without_samples(account: Account, tree: Any, data: memoryview) -> list[memoryview | int]:
    """Return the pieces of a large document around its long runs of samples.

    A number stands for so many zeros, so that all else stays at its offset or in its line. A run that cannot
    be found, as in a compressed file, stays in.
    """
    assert account.members
    document, text = tree.source, as_bytes(data) if account.members.syntax.is_text else None
    pieces: list[memoryview | int] = []
    at = 0
    for node in sorted(_sample_nodes(account, document, account.members, tree, ""), key=document.place):
        if found := _text_run(document, node, text, at) if text else _binary_run(document, node, data, at):
            start, stop = found
            filler = (
                memoryview(_PLACEHOLDER + b"\n" * text.count(b"\n", start, stop)) if text else stop - start
            )
            pieces += [data[at:start], filler]
            at = stop
    return [*pieces, data[at:]]


def _sample_nodes(account: Account, document: Any, shape: Any, node: Any, path: str) -> Iterator[Any]:
    element = node.source if path else document.root
    for member, where in shape.located:
        inner = f"{path}.{member.name}" if path else member.name
        value = getattr(node, member.name, None)
        if value is None or member.read_only or not overlap(account.gives(inner), [SAMPLES]):
            continue
        if hasattr(member.content, "located"):
            for item in value if isinstance(value, list) else [value]:
                yield from _sample_nodes(account, document, member.content, item, inner)
        elif member.content.is_signal and not where.attribute:
            yield from document.walk(element, where)[: None if member.repeats else 1]


def _binary_run(document: Any, node: Any, data: bytes | memoryview, at: int) -> tuple[int, int] | None:
    raw, place = document.binary(node) or b"", document.place(node)
    if len(raw) < _MIN_CUT_BYTES or place < at:
        return None
    for start in range(place, place + _SEARCHED_BYTES):
        stop = start + len(raw)
        ends = (data[start : start + _SEARCHED_BYTES], data[stop - _SEARCHED_BYTES : stop])
        # The length before the samples tells their start even where they begin and end with zeros.
        lengths = (len(raw).to_bytes(4, "little"), len(raw).to_bytes(4, "big"))
        if data[start - 4 : start] in lengths and ends == (raw[:_SEARCHED_BYTES], raw[-_SEARCHED_BYTES:]):
            return start, stop
    return None


def _text_run(document: Any, node: Any, data: bytes, at: int) -> tuple[int, int] | None:
    text = document.text(node, None) or ""
    if len(text) < _MIN_CUT_BYTES:
        return None
    head, tail = text[:_SEARCHED_BYTES].partition("\n")[0], text[-_SEARCHED_BYTES:].rpartition("\n")[2]
    start = data.find(head.encode(), at)
    if start < 0:
        return None
    # Lines may end in two characters in the file.
    for stop in (start + len(text), start + len(text) + text.count("\n")):
        if data.endswith(tail.encode(), start, stop) and data.find(b"<", start, stop) < 0:
            return start, stop
    return None
