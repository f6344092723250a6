"""This module lists the uninterpreted content of a binary layout, and puts it into a newly written tree."""

from __future__ import annotations

import copy
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ecgc.model import Flaw, UninterpretedValue
from ecgc.wire.accounts import SAMPLES, Account, overlap
from ecgc.wire.binary.pointers import Pointed
from ecgc.wire.binary.reader import Span
from ecgc.wire.binary.tags import Tagged
from ecgc.wire.blobs import Blob
from ecgc.wire.uninterpreted import pairing
from ecgc.wire.uninterpreted.fields import (
    Stored,
    child_path,
    field_names,
    holds_nodes,
    is_blank,
    is_node,
    stored_values,
)
from ecgc.wire.uninterpreted.leftovers import (
    Leftover,
    declared_at,
    declared_by,
    presumed,
    without_item_numbers,
)
from ecgc.wire.uninterpreted.pruning import TooLarge

_STRAY = re.compile(r"(?:ends in|comes after) (a|\d+) bytes? that belongs? to no field")


def public_value(value: Any) -> tuple[Any, int]:
    """Return a value of a tree as something immutable that is independent of the file, with its size."""
    if isinstance(value, TooLarge):
        return None, value.size
    if isinstance(value, np.ndarray | Blob):
        raw = value.tobytes() if isinstance(value, np.ndarray) else bytes(value)
        return raw, len(raw)
    if isinstance(value, list):
        items = [public_value(item) for item in value]
        return tuple(item for item, _ in items), sum(size for _, size in items)
    if isinstance(value, str):
        return str(value), len(value.encode(errors="replace"))
    if isinstance(value, bytes):
        return value, len(value)
    return value, 8 if isinstance(value, float) else max(1, (int(value).bit_length() + 7) // 8)


class LayoutSurvey:
    """This makes the leftovers of one tree. `spans` say where its fields lay, as far as that is known."""

    def __init__(self, account: Account, tree: Any, spans: Mapping[str, Span]) -> None:
        self._account, self._tree, self._spans = account, tree, spans

    def leftover(self, stored: Stored) -> Leftover | None:
        """Return the leftover for a value, or None if the spec's patterns make it structure."""
        use = self._account.use(stored.path)
        owner, _, _ = stored.path.rpartition(".")
        steps = tuple((name,) for name in without_item_numbers(stored.shown).split("."))
        declared = declared_at(self._account, steps).joined(declared_by(use))
        if declared.is_structure:
            return None
        value, size = public_value(stored.value)
        span = self._spans.get(stored.shown.replace("[]", "[0]"))
        size = span.size if span and span.size else size
        span = span or self._spans.get(f"{stored.shown}[0]")
        found = UninterpretedValue(
            path=stored.shown,
            value=None if stored.stands_for else value,
            size=size * (stored.stands_for or 1),
            offset=span.offset if span and not span.file else None,
        )
        leftover = Leftover(stored.shown, steps[-1][0], address=stored.address)
        leftover.add(found, steps, declared, presumed(self._neighbours(owner)))
        return leftover

    def _neighbours(self, owner: str) -> frozenset[str]:
        """The root holds the waveform only if the samples are one of its own fields."""
        if owner:
            return self._account.gives(owner)
        own = [self._account.use(name).gives for name in field_names(self._tree)]
        return frozenset(part for gives in own if overlap(gives.split(), [SAMPLES]) for part in gives.split())

    def entries(self, node: Any, path: str = "", shown: str = "") -> Iterator[Stored]:
        """Yield what tag lists and pointer tables hold beside the parts that the spec names."""
        if isinstance(node, Tagged | Pointed):
            kind = "tag" if isinstance(node, Tagged) else "part"
            is_bound = self._account.gives(child_path(path, "unknown"))
            lists = {"unknown": () if is_bound else vars(node)["unknown"], "skipped": node.skipped}
            for name, entries in lists.items():
                for entry in entries:
                    label = child_path(shown, f"{kind}_{entry.key}")
                    yield Stored(entry, name, child_path(path, "unknown"), label, (), _payload(entry.value))
        if isinstance(node, Pointed):
            gaps = b"".join(gap for _, gap in node.order)
            for name, label, value in (("order", "gaps", gaps), ("slack", "slack", node.slack)):
                yield Stored(node, name, child_path(path, label), child_path(shown, label), (), value)
        for name in field_names(node):
            value, inner = getattr(node, name), child_path(path, name)
            if is_node(value):
                yield from self.entries(value, inner, child_path(shown, name))
            elif holds_nodes(value) and name != "unknown":
                for number, item in enumerate(value):
                    yield from self.entries(item, inner, f"{child_path(shown, name)}[{number}]")

    def of_entries(self, flaws: Collection[Flaw]) -> Iterator[Leftover]:
        for stored in (stored for stored in self.entries(self._tree) if not is_blank(stored.value)):
            # Without a warning, a skipped entry is empty or repeats another.
            is_damaged = overlap(
                [flaw.path or "" for flaw in flaws if _skips(flaw)], [stored.shown.rpartition(".")[0]]
            )
            if (stored.name != "skipped" or is_damaged) and (leftover := self.leftover(stored)):
                leftover.is_flawed = stored.name == "skipped"
                yield leftover

    def of_stray_bytes(self, flaws: Collection[Flaw], data: bytes) -> Iterator[Leftover]:
        """A tree does not keep bytes that belong to no field, but a warning says where they are."""
        for flaw in flaws:
            if (found := _STRAY.search(flaw.reason)) and (at := flaw.offset) is not None:
                size, path = int(found[1].replace("a", "1")), child_path(flaw.path or "", "stray_bytes")
                raw = data[at : at + size] if found.start() == 0 and at + size <= len(data) else None
                if raw is None or not is_blank(raw):
                    value = UninterpretedValue(path=path, value=raw, size=size, offset=at)
                    yield Leftover(path, "stray_bytes", values=[value], is_flawed=True)


def _skips(flaw: Flaw) -> bool:
    return flaw.reason.endswith(("is left unread", "another value; the first counts"))


def _payload(value: Any) -> Any:
    """The frame around an unknown part is structure."""
    if not is_node(value):
        return value
    return b"".join(
        s.value for s in stored_values(value) if isinstance(s.value, bytes) and not is_blank(s.value)
    )


class Graft:
    """This copies leftovers from the source's tree into a new tree, wherever that has their place."""

    def __init__(
        self,
        account: Account,
        true: Collection[Leftover],
        untrue: Collection[Leftover],
        edited: Collection[str],
    ) -> None:
        self._account, self._edited = account, edited
        self._true, self._untrue = ({each.address for each in found} for found in (true, untrue))
        paths = (without_item_numbers(each.path).split(".") for each in true)
        self._on_the_way = {".".join(path[:length]) for path in paths for length in range(len(path))}
        """These are the paths of the parts that have leftovers in them."""
        self.carried: set[tuple[int, str]] = set()
        """These are the addresses of the leftovers that have found a place."""

    def node(self, old: Any, new: Any, path: str) -> Any:
        """Return a copy of a new node with the leftovers of the old one."""
        grafted = copy.copy(new)
        for name in (*field_names(old), *["order", "slack"] * isinstance(old, Pointed)):
            setattr(grafted, name, self.field(old, new, name, path))
        return grafted

    def field(self, owner: Any, new_owner: Any, name: str, outer: str) -> Any:
        """Return the value for one field of a new node, which lies at the path `outer`."""
        old, new, path = getattr(owner, name), getattr(new_owner, name), child_path(outer, name)
        if (address := (id(owner), name)) in self._true:
            is_for_each_lead = isinstance(old, list) and name != "order"
            old = (
                pairing.in_new_order(self._account, outer, owner, new_owner, name)
                if is_for_each_lead
                else old
            )
            return new if old is None or not self._takes(address) else old
        if name == "unknown" and isinstance(owner, Tagged | Pointed) and not self._account.gives(path):
            return [*new, *(entry for entry in old if self._takes((id(entry), name)))]
        if path not in self._on_the_way:
            return new
        if is_node(old):
            return self.node(old, new, path) if is_node(new) else old if self._whole([old], path) else new
        if not holds_nodes(old):
            return new
        if not new:
            return old if self._whole(old, path) else new
        if pairing.stays_in_order(self._account, path, old, new, self._edited):
            partners = old
        elif self._account.gives(path):
            partners = pairing.equal_items(self._account, path, old, new)
        else:
            return old if self._whole(old, path) else new
        return [
            self.node(one, other, path) if one else other for one, other in zip(partners, new, strict=True)
        ]

    def _takes(self, address: tuple[int, str]) -> bool:
        if address in self._true:
            self.carried.add(address)
        return address in self._true

    def _whole(self, nodes: list[Any], path: str) -> bool:
        """Take a part that a new file lacks, if it has leftovers and nothing in it has been edited."""
        addresses = {stored.address for node in nodes for stored in stored_values(node)}
        addresses |= {(owner, "unknown") for owner, _ in addresses}
        gives = self._account.gives(path)
        if addresses & self._untrue or overlap(gives, [*self._edited, SAMPLES]):
            return False
        self.carried |= addresses & self._true
        return bool(addresses & self._true)
