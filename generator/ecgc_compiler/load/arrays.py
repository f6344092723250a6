"""This module loads the keys that say how the samples of a field or member are stored."""

from __future__ import annotations

import re

from ecgc.wire.tracks.codings import BitRange
from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir.arrays import SampleKeys
from ecgc_compiler.ir.expressions import Formula
from ecgc_compiler.load.nodes import Keys, Node

_BIT_RANGE = re.compile(r"([0-9]{1,2}) *- *([0-9]{1,2})")


def load_sample_keys(keys: Keys) -> SampleKeys:
    endian = keys.get("endian")
    return SampleKeys(
        endian=None if endian is None else endian.formula() if endian.is_mapping else endian.constant(),
        bits=_bits(keys["bits"]) if "bits" in keys else (),
        separators=tuple(
            node.text() for node in keys.each("separator") if "at" in keys or "extract" not in keys
        ),
        missing=tuple(map(_marker, keys.each("missing"))),
        zero=keys.integer("zero"),
        tolerance_ms=_tolerance(keys["tolerance_ms"]) if "tolerance_ms" in keys else None,
    )


def load_shape(keys: Keys) -> tuple[Formula | None, ...] | None:
    lengths = tuple(None if node.is_word("rest") else node.formula() for node in keys.each("shape"))
    return lengths if "shape" in keys else None


def _tolerance(node: Node) -> float:
    return abs(float(node.fraction())) if node.scalar() != 0 else 0.0


def _marker(node: Node) -> str | float:
    value = node.scalar()
    return value if isinstance(value, int | float) and not isinstance(value, bool) else node.text()


def _bits(node: Node) -> tuple[tuple[BitRange, ...], ...]:
    """A number says how many of the low bits are the sample. A list has the samples of one word."""
    if not node.is_list and isinstance(node.scalar(), int):
        return (((0, node.integer(1, 32) - 1),),)
    return tuple(tuple(map(_bit_range, sample.one_or_more())) for sample in node.one_or_more())


def _bit_range(node: Node) -> BitRange:
    if not (match := _BIT_RANGE.fullmatch(node.text())):
        suggestion = "write the first and the last bit like 4-15, where bit 0 is the lowest of the word"
        raise SpecError(node.at, f"{node.text()!r} is not a range of bits", suggestion)
    first, last = sorted(map(int, match.groups()))
    return first, last
