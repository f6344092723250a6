"""This module finds the part of an outline that holds the rhythm's samples."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.documents.paths import ANY, NAME
from ecgc_compiler.drafting.outline import Node, Part
from ecgc_compiler.drafting.spec_text import words_of
from ecgc_compiler.drafting.words import VOLTAGES, lead_named, unit_in

_MIN_UNNAMED_SAMPLES = 100
"""Fewer numbers are taken for samples only if their name says so."""
_OF_SAMPLES = re.compile(
    r"samples?|data|values|signals?|digits|wave(form)?s?|e[ck]g|points|rows|frames|leads"
)
_OF_ONE_SAMPLE = re.compile(r"v|y|s|val(ue)?|sample|voltage|amplitude|raw|adc|(e[ck]g|ch(annel)?|lead)\d*")
_OF_POSITIONS = re.compile(r"t|x|n|nr|no|time\w*|elapsed|index|n?seq\w*|number|count(er)?|ms|sec(ond)?s?")
_OF_BEATS = re.compile(r"medians?|averages?|templates?|\w*beats?|typical|representative|derivation|vector")
_RHYTHM_WORD = re.compile(r"(e[ck]g[ _-]?)?(rhythms?|strips?)|e[ck]g", re.IGNORECASE)


class Samples(NamedTuple):
    parts: list[Part]
    """There is one, unless each lead has a name of its own in the sample."""
    column: Part | None
    """This is the list whose items have one sample each, if the samples are not in arrays."""
    arrays: list[NDArray[Any]]

    @property
    def lists(self) -> list[Part]:
        return [part for part in self.parts[0].lists if part is not self.column]


def find_samples(root: Part) -> Samples | None:
    """Return the largest set of numbers that looks like a signal, and narrow the lists on the way to it."""
    while found := max(_candidates(root), key=weight, default=None):
        narrowed = next(filter(None, (_narrowed(each, found.parts[0]) for each in found.lists)), None)
        if narrowed is None:
            return found
        root = narrowed
    return None


def largest_bytes(root: Part) -> tuple[Part | None, int]:
    """Return the part with the most binary data that is no plain numbers, and how long its text is."""
    blobs = [(part, sum(map(len, part.values))) for part in root.all_parts() if part.type.name == "bytes"]
    blobs = [
        (part, size)
        for part, size in blobs
        if any(map(_is_named_for_samples, (*part.ancestors[1:][-1:], part)))
    ]
    return max(blobs, key=lambda pair: pair[1], default=(None, 0))


def weight(samples: Samples) -> float:
    """Return how many samples there are. Those of a median beat or the like count for little."""
    words = [word for part in (*samples.parts[0].ancestors, samples.parts[0]) for word in part.words]
    return sum(array.size for array in samples.arrays) / (20 if any(map(_OF_BEATS.fullmatch, words)) else 1)


def _is_named_for_samples(part: Part) -> bool:
    name = "".join(part.words)
    is_so = any(map(_OF_SAMPLES.fullmatch, (name, *part.words[-1:], *words_of(part.name))))
    return is_so or bool(unit_in(part.title, VOLTAGES) or lead_named(part.title))


def _candidates(root: Part) -> Iterator[Samples]:
    for part in root.all_parts():
        beside = [
            each for child in part.children for each in (child, *child.children) if each.title == child.name
        ]
        beside = [each for each in beside if each.lists == part.lists and _is_one_lead(each)]
        if beside[1:]:
            yield Samples(beside, None, [each.type.arrays[0] for each in beside])
        if arrays := part.type.arrays:
            is_long = max(array.size for array in arrays) >= _MIN_UNNAMED_SAMPLES
            is_position = _OF_POSITIONS.fullmatch("".join(part.words[:1])) and not lead_named(part.name)
            if (is_long or _is_named_for_samples(part) or part.step in ".*") and not is_position:
                yield Samples([part], None, arrays)
        elif part.repeats and part.parent and (found := _column(part)):
            yield found


def _is_one_lead(part: Part) -> bool:
    is_named_so = lead_named(part.title) or re.fullmatch(
        r"(e[ck]g)?(ch(annel)?|lead)?\d+\w{0,2}", "".join(part.words)
    )
    return bool(is_named_so and part.type.arrays and part.type.arrays[0].ndim == 1)


def _column(part: Part) -> Samples | None:
    assert part.parent
    count, inner = len(part.nodes) / len(part.parent.nodes), list(part.all_parts())
    if count < (2 if _is_named_for_samples(part) and "leads" not in part.words else _MIN_UNNAMED_SAMPLES):
        return None
    if any(
        each.repeats or each.type.arrays or each.nodes[0].is_document or each.step == NAME
        for each in inner[1:]
    ):
        return None
    numeric = [each for each in inner if each.type.name in ("int", "decimal")]
    arrays = [np.array([str(value).replace(",", ".") for value in each.values], float) for each in numeric]
    names = ["" if each is part else each.name for each in numeric]
    chosen = signal_columns(names, arrays, is_sure=_is_named_for_samples(part))
    return Samples([numeric[n] for n in chosen], part, [arrays[n] for n in chosen]) if chosen else None


def signal_columns(names: Sequence[str], columns: Sequence[NDArray[Any]], *, is_sure: bool) -> list[int]:
    """Return the numbers of the columns that are leads. `is_sure` says that some of them must be."""
    counting = {n for n, column in enumerate(columns) if columns[1:] and _counts(column)}
    if leads := [n for n, name in enumerate(names) if lead_named(name) and n not in counting - _limb(names)]:
        return leads
    rest = [n for n, name in enumerate(names) if not _OF_POSITIONS.fullmatch("".join(words_of(name)[:1]))]
    named = [n for n in rest if _OF_ONE_SAMPLE.fullmatch("".join(words_of(names[n])[:1]))]
    if named := named or [n for n in rest if unit_in(names[n], VOLTAGES)]:
        return named
    rest = [n for n in rest if n not in counting and (is_sure or not names[n])]
    # Digital inputs, which have one or two states, often stand between a counter and the signals.
    varying = [n for n in rest if len(np.unique(columns[n])) > 2]
    return [n for n in rest if n >= varying[0]] if varying and counting else rest


def _limb(names: Sequence[str]) -> set[int]:
    """Return the columns that are leads whatever their values, as `i` and `x` alone are not."""
    return {n for n, name in enumerate(names) if len(name) > 1 or "ii" in map(str.lower, names)}


def _counts(column: NDArray[Any]) -> bool:
    """Say whether numbers are times or a counter, which may start again when it is full."""
    steps = np.diff(column)
    is_even = len(steps) > 1 and (np.abs(steps - np.median(steps)) <= np.median(steps) / 4).mean() > 0.85
    return bool((is_even and np.median(steps) > 0) or (len(steps) > 20 and (steps > 0).all()))


def _narrowed(items: Part, samples: Part) -> Part | None:
    """Split a list whose items are of several sorts, and return the part for those with the rhythm."""
    if any(part.nodes[0].is_document for part in samples.ancestors) or "[" in items.step:
        return None
    for label in (
        part for child in items.children for part in (child, *child.children) if len(part.values) > 1
    ):
        steps = label.steps_from(items)
        said = [next(iter(_values_at(node, steps)), None) for node in items.nodes]
        word = next((text for text in said if isinstance(text, str) and _RHYTHM_WORD.fullmatch(text)), None)
        if word and said.count(word) < len(said) and label.lists[-1] is items:
            chosen = [node for node, text in zip(items.nodes, said, strict=True) if text == word]
            if any(_values_at(node, samples.steps_from(items)) for node in chosen):
                return items.split(f"{'/'.join(steps)}={word}", chosen)
    steps = samples.steps_from(items)
    chosen = [node for node in items.nodes if _values_at(node, steps)]
    return (
        items.split("/".join(steps), chosen)
        if steps and ANY not in steps and 0 < len(chosen) < len(items.nodes)
        else None
    )


def _values_at(node: Node, steps: Sequence[str]) -> list[Any]:
    nodes = [node]
    for step in steps:
        nodes = [child for parent in nodes for child in parent.children if child.step == step]
    return [each.value for each in nodes if each.value is not None]
