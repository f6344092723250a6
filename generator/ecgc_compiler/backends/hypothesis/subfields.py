"""This module generates strategies for the values that the subfields of a text or a time can hold."""

from __future__ import annotations

from ecgc.wire.subfields.patterns import Pattern
from ecgc.wire.subfields.time_patterns import TimePattern
from ecgc_compiler.backends.code import call, literal
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Call, Link, Lookup
from ecgc_compiler.ir.subfields import Splitting, TextSubfields, Time


def splitting_of(link: Link) -> Splitting | None:
    """Return how the link's field is split off its text or time, if it is a subfield of one."""
    splitting = link.stored.parent.splitting if link.stored.parent else None
    is_document = (
        splitting and isinstance(splitting.subfields, TextSubfields) and splitting.subfields.document
    )
    return None if is_document else splitting


def subfield_values(link: Link) -> str | None:
    """Return a strategy for what a subfield stores. It is None where a code table or a codec has to say."""
    splitting = splitting_of(link)
    assert splitting
    subfields, name = splitting.subfields, str(link.stored.keys[-1])
    if isinstance(subfields, Time):
        return _time_part(subfields, splitting, name)
    if any(isinstance(step, Lookup) for step in link.steps):
        return None
    pattern = Pattern((subfields.patterns.get(name) or subfields.patterns[""])[0].text, subfields.classes)
    kind = pattern.kinds.get("value" if subfields.kind == "extract" else name)
    if kind is None:
        return "st.nothing()"
    if not ir.is_text(link.stored.declared):
        return "draws.whole(1, 99)"
    if kind in subfields.classes and kind != "separated":
        return call("draws.matching", literal(subfields.classes[kind]))
    room = ((splitting.max_size or 1000) - len(pattern.text)) // len(subfields.struct.fields)
    return call("st.text", "draws.PLAIN", min_size="1", max_size=str(min(max(room, 1), 6)))


def _time_part(time: Time, splitting: Splitting, part: str) -> str:
    if part == "date":
        first = time.first_year or (int(time.epoch[:4]) + 1 if time.epoch and time.epoch > "1990" else 2001)
        return call("draws.dates_from", str(first))
    if part == "utc_offset_min":
        is_written = time.patterns and "zone" in TimePattern(time.patterns[0].text).units
        return "st.sampled_from((0, 60, -210))" if is_written else "st.just(0)" if time.epoch else "st.none()"
    first_step = splitting.steps[0] if time.in_fields else None
    struct = first_step.struct if isinstance(first_step, Call) else None
    units = (
        [field.id for field in struct.fields]
        if struct
        else TimePattern(time.patterns[0].text).units
        if time.patterns
        else []
    )
    step_s = splitting.step_s or (1 if "second" in units else 60 if "minute" in units else 3600)
    return "draws.times()" if step_s <= 1 else call("draws.times", str(int(step_s)))
