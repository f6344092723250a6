"""This module holds what the guesses about a sample have in common: their notes, and numbers with units."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ecgc_compiler.diagnostics import GAP
from ecgc_compiler.drafting.outline import Part
from ecgc_compiler.drafting.spec_text import Entry, words_of
from ecgc_compiler.drafting.value_types import NUMBER
from ecgc_compiler.drafting.words import unit_in, unit_named

_WITH_UNIT = re.compile(rf"({NUMBER})( ?)([^\W\d]{{1,12}})")
_UNIT_WORDS = ("unit", "units", "uom")


@dataclass
class Findings:
    """This gathers what a draft says apart from its members."""

    binding: list[Entry] = field(default_factory=list)
    pipelines: list[Entry] = field(default_factory=list)
    signals: dict[str, Any] = field(default_factory=dict)
    imports: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    closing: list[str] = field(default_factory=list)
    """These comments end the spec."""

    def bind(self, part: Part, target: str, why: str, **keys: Any) -> None:
        if not part.is_always_there:  # the draft must read its own sample
            keys.pop("required", None)
        part.keys.update(keys, bind=target)
        part.keys.comments.append(f"GUESS: {why}.")
        self.guesses.append(target)

    def fix(self, target: str, value: Any, why: str) -> None:
        self.binding.append(Entry({"fixed": value, "bind": target}, f"GUESS: {why}."))
        self.guesses.append(target)

    def leave_gap(self, target: str, what: str, advice: str, candidates: list[Part]) -> None:
        paths = ", ".join("/".join(part.steps_from(part.ancestors[0])) for part in candidates[:3])
        hint = f" Look at {paths}." if paths else ""
        comment = f"GAP: the sample does not plainly state {what}. {advice}{hint}"
        self.binding.append(Entry({"fixed": GAP, "bind": target}, comment))
        self.gaps.append(what)


class Quantity(NamedTuple):
    """This is a part that holds a number, with the unit that the sample gives it."""

    part: Part
    value: float | None
    unit: str | None
    keys: dict[str, Any]
    unit_part: Part | None = None

    def bind(self, findings: Findings, target: str, why: str, **keys: Any) -> None:
        self.part.unit_part = self.unit_part
        findings.bind(self.part, target, why, **(self.keys | keys))


def quantity(part: Part, units: tuple[str, ...]) -> Quantity | None:
    """Return a part's number with its unit, which is in its text, beside it or in its name."""
    if (
        not part.is_leaf
        or part.nodes[0].is_document
        or not all(type(v) in (str, int, float) for v in part.values)
    ):
        return None
    texts = [str(value) for value in part.values]
    matches = [_WITH_UNIT.fullmatch(text[:40]) for text in texts]
    if matches and all(matches) and (first := matches[0]) and (unit := unit_named(first[3], units)):
        keys = {"type": None, "pattern": f"{{:number}}{first[2]}{first[3]}", "unit": unit}
        return Quantity(part, float(first[1]), unit, keys)
    if not all(
        len(t) < 30 and re.fullmatch(NUMBER, t.replace(",", ".")) and float(t.replace(",", ".")) < 1e15
        for t in texts
    ):
        return None
    value = float(texts[0].replace(",", ".")) if texts else None
    for other in _unit_parts(part):
        named = [unit_named(str(text), units) for text in other.values]
        if named and all(named):
            return Quantity(part, value, named[0], {"type": "decimal"}, other)
    unit = unit_in(part.title, units)
    return Quantity(part, value, unit, {"type": "decimal"} | ({"unit": unit} if unit else {}))


def is_unit(part: Part) -> bool:
    return bool(part.words) and part.words[-1] in _UNIT_WORDS and part.is_leaf and not part.repeats


def _unit_parts(part: Part) -> list[Part]:
    siblings = [other for other in (part.parent.children if part.parent else ()) if other is not part]
    own = set(words_of(part.name))
    beside = [
        other for other in siblings if is_unit(other) and (not other.words[1:] or own & {*other.words[:-1]})
    ]
    return [child for child in part.children if is_unit(child)] + beside


def context_of(part: Part) -> set[str]:
    """Return the words of the names on the way to a part, without the root's, and of its own."""
    return {word for each in (*part.ancestors[1:], part) for word in (*each.words, "".join(each.words))}
