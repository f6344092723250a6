"""This module loads the key `time`, which says how a field spells or counts a moment."""

from __future__ import annotations

import datetime
from fractions import Fraction

from ecgc.wire.subfields.times import ISO_8601
from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir.expressions import Name
from ecgc_compiler.ir.subfields import Time
from ecgc_compiler.load.nodes import Keys, Node

_OF_COUNTS = ("unit", "scale", "add", "offset")


def load_time(node: Node) -> Time:
    if node.is_word("fields"):
        return Time(node.at, in_fields=True)
    if not node.is_mapping:
        return Time(node.at, _patterns(node))
    keys = node.keys("time")
    if "pattern" not in keys:
        return _count(keys)
    if stray := [key for key in _OF_COUNTS if key in keys]:
        message = f"'{stray[0]}' is for a time that is counted from an epoch"
        raise SpecError(keys[stray[0]].at, message, "remove it, or remove 'pattern'")
    return Time(node.at, _patterns(keys["pattern"]), keys.integer("from", 1, 9900))


def _patterns(node: Node) -> tuple[Name, ...]:
    if not node.one_or_more():
        raise SpecError(node.at, "this time has no pattern", "give one like YYYY-MM-DD, or iso8601")
    return tuple(
        Name(ISO_8601, each.at) if each.is_word("iso8601") else each.name() for each in node.one_or_more()
    )


def _count(keys: Keys) -> Time:
    text = keys["from"].text()
    try:
        start = datetime.datetime.fromisoformat(text.removesuffix("Z"))
    except ValueError:
        start = None
    if start is None or start.tzinfo:
        suggestion = "write it like 1970-01-01 for the device's own clock, or 1970-01-01Z for UTC"
        raise SpecError(keys["from"].at, f"{text!r} is not an epoch", suggestion)
    if "offset" in keys and not text.endswith("Z"):
        raise SpecError(keys["offset"].at, "an 'offset' needs an epoch in UTC", f"write 'from: {text}Z'")
    return Time(
        keys.at,
        epoch=text,
        unit=keys["unit"].name(),
        scale=keys["scale"].fraction() if "scale" in keys else Fraction(1),
        add=keys.integer("add") or 0,
        offset=keys.formula("offset"),
    )
