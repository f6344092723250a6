"""This module parses paths into a document, such as `Waveform[WaveformType=Rhythm]/LeadData*/@units`."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable
from typing import NamedTuple

_STEP = re.compile(r"(@?[A-Za-z_][\w.:-]*|\.)(\*?)((?:\[[^\[\]]+\])*)(?:/(?!$)|$)")
_TEST = re.compile(r"\[(!?)([^\]=^]+)(?:(\^?=)([^\]]+))?\]")


class Test(NamedTuple):
    """That there is something at a path, or that it is, or starts with, one of some values."""

    path: Path
    values: tuple[str, ...]
    prefix: bool
    negated: bool

    @property
    def is_equality(self) -> bool:
        return bool(self.values) and not (self.prefix or self.negated)


class Step(NamedTuple):
    key: Hashable
    tests: tuple[Test, ...]


class Path:
    """Steps to an element, and then perhaps an attribute. `key_of` gives the syntax's key for a name."""

    __slots__ = ("anchor", "attribute", "steps")

    def __init__(self, text: str, key_of: Callable[[str], Hashable]) -> None:
        """Raises ValueError for a path that is malformed."""
        steps: list[Step] = []
        self.attribute: Hashable = None
        starred, at = None, 0
        while at < len(text) or not at:
            match = _STEP.match(text, at)
            if not match or self.attribute or (match[1][0] in "@." and (match[2] or match[3])):
                raise ValueError(f"cannot read the path from {text[at:]!r} on")
            if match[1].startswith("@"):
                self.attribute = key_of(match[1])
            elif match[1] != ".":
                starred = len(steps) if match[2] else starred
                steps.append(Step(key_of(match[1]), _tests(match[3], key_of)))
            at = match.end()
        self.steps = tuple(steps)
        tested = [number for number, step in enumerate(steps) if step.tests]
        self.anchor = starred if starred is not None else tested[-1] if tested else len(steps) - 1
        """The step whose element belongs to one value alone: what a list repeats and a removal takes."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Path) and (self.steps, self.attribute) == (other.steps, other.attribute)

    def __hash__(self) -> int:
        return hash((self.steps, self.attribute))


def _tests(text: str, key_of: Callable[[str], Hashable]) -> tuple[Test, ...]:
    found = list(_TEST.finditer(text))
    if "".join(match[0] for match in found) != text:
        raise ValueError(f"cannot read the tests {text!r}")
    return tuple(
        Test(Path(path, key_of), tuple(values.split("|")) if values else (), sign == "^=", bool(negated))
        for negated, path, sign, values in (match.groups() for match in found)
    )
