"""This module parses paths into a document, such as `Waveform[WaveformType=Rhythm]/LeadData*/@units`."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from ecgc.wire.json_text import Unquoted

ANY = "*"
"""The step to every child, whatever its name."""
NAME = "name()"
"""A node's own name, which a path reaches as it does an attribute."""

_NAME = re.compile(r"""'[^']*'|[^/\[\]*|=^!'"](?:(?!\?=)[^/\[\]*|=^'"])*|\*|(?=\[)""")
_POSITION = re.compile(r"\[[0-9]{1,6}:?\]")
_SIGN = re.compile(r"[?^]?=")
_VALUE = re.compile(r"'[^']*'(?=[|\]])|[^|\[\]]*")
_UNQUOTED_IN_JSON = re.compile(r"true|false|-?(0|[1-9][0-9]*)(\.[0-9]+)?")


def without_quotes(name: str) -> str:
    return name[1:-1] if len(name) > 1 and name[0] == name[-1] == "'" else name


class Test(NamedTuple):
    """A test that there is something at a path, or that it is, or starts with, one of some values."""

    path: Path
    values: tuple[str, ...]
    prefix: bool
    negated: bool

    @property
    def is_equality(self) -> bool:
        return bool(self.values) and not (self.prefix or self.negated)


class Step(NamedTuple):
    """The way from a node to some of its children."""

    key: Hashable
    tests: tuple[Test, ...] = ()
    position: int | None = None
    """Which of the children that pass the tests is meant, counting from 0."""
    is_array: bool = False
    """The children are the items of an array, in a syntax that has arrays."""
    is_single: bool = False
    """Its tests say what the one such child must be like, and do not choose among several."""
    taken: frozenset[Hashable] = frozenset()
    """The keys that a step to any child passes over, because other members name them."""
    claims: tuple[tuple[Path, bool], ...] = ()
    """The paths of members whose nodes it passes over, each with whether that member takes all it finds."""
    onward: bool = False
    """The children after the one at `position` are meant too."""
    given: tuple[Test, ...] = ()
    """A new child passes these too, though reading does not ask for them."""


class Path:
    """Steps to an element, and then perhaps an attribute.

    `key_of` gives the syntax's key for a name. A path that is malformed raises ValueError.
    """

    __slots__ = ("anchor", "attribute", "others", "steps", "tests")

    tests: tuple[Test, ...]
    """What the node from which the path starts must pass."""
    steps: tuple[Step, ...]
    attribute: Hashable
    anchor: int
    """The step whose element belongs to one value alone: what a list repeats and a removal takes."""
    others: tuple[Path, ...]
    """The alternatives after `|`. They are read too, but nothing new is written there."""

    def __init__(
        self, text: str | _Text, key_of: Callable[[str], Hashable], *, repeats: bool = False
    ) -> None:
        source = _Text(text) if isinstance(text, str) else text
        starred = self._read_steps(source, key_of)
        tested = [number for number, step in enumerate(self.steps) if step.tests and not step.is_single]
        self.anchor = (starred or tested or [len(self.steps) - 1])[-1]
        arrays = starred or [*tested, *[self.anchor] * repeats]
        self.steps = tuple(
            step._replace(is_array=step.key != ANY and (number in arrays or step.position is not None))
            for number, step in enumerate(self.steps)
        )
        self.others = Path(source, key_of, repeats=repeats).alternatives if source.skips("|") else ()
        if any(other.attribute != self.attribute for other in self.others):
            raise ValueError("its alternatives do not all end in the same attribute")
        if isinstance(text, str) and source.rest:
            raise source.error()

    def _read_steps(self, source: _Text, key_of: Callable[[str], Hashable]) -> list[int]:
        """Read up to the end of one alternative, and return the numbers of the steps that have a star."""
        self.tests, self.attribute = (), None
        steps: list[Step] = []
        starred = []
        while True:
            name = source.take(_NAME).strip() or ANY
            if name.startswith("@") or name == NAME:
                self.attribute = key_of(name)
                break
            if name != ".":
                starred += [len(steps)] * source.skips("*")
                steps.append(Step(key_of(name)))
            while source.rest.startswith("["):
                if name != "." and _POSITION.match(source.rest):
                    number, colon, _ = source.take(_POSITION)[1:-1].partition(":")
                    steps[-1] = steps[-1]._replace(position=int(number), onward=bool(colon))
                    continue
                test, is_given = _test(source, key_of)
                if is_given and (not steps or test.negated or test.values[1:]):
                    raise ValueError("?= gives a new node one value, and follows the name of that node")
                if is_given:
                    steps[-1] = steps[-1]._replace(given=(*steps[-1].given, test))
                elif steps:
                    is_single = steps[-1].is_single or (name == "." and not steps[-1].tests)
                    steps[-1] = steps[-1]._replace(tests=(*steps[-1].tests, test), is_single=is_single)
                else:
                    self.tests += (test,)
            if not source.skips("/"):
                break
        self.steps = tuple(steps)
        return starred

    @property
    def alternatives(self) -> tuple[Path, ...]:
        return (self, *self.others)

    @property
    def is_one_child(self) -> bool:
        """It leads to children by their key alone, so where it finds nothing there is no such child."""
        steps = self.steps
        return len(steps) == 1 and not (self.tests or steps[0].tests) and steps[0].position is None

    def split(self) -> tuple[Path, Path]:
        """Return the path to the nodes that a list repeats, and the path onwards from each of them."""
        items, onwards = copy.copy(self), copy.copy(self)
        items.steps, items.attribute, items.others = self.steps[: self.anchor + 1], None, ()
        onwards.steps, onwards.tests, onwards.others = self.steps[self.anchor + 1 :], (), ()
        return items, onwards

    def with_inner_paths(self) -> Iterator[Path]:
        """Yield each alternative, and each path in their tests."""
        for path in self.alternatives:
            yield path
            for test in path.all_tests:
                yield from test.path.with_inner_paths()

    @property
    def all_tests(self) -> list[Test]:
        return [*self.tests, *(test for step in self.steps for test in step.tests)]

    @property
    def is_plain(self) -> bool:
        """Loops over named children can follow each alternative. The paths in its tests have no positions."""
        tests = (test for path in self.alternatives for test in path.all_tests)
        inner = [path for test in tests for path in test.path.with_inner_paths()]
        return (
            not any(path.tests for path in inner)
            and not any(
                step.key == ANY or step.claims for path in self.with_inner_paths() for step in path.steps
            )
            and all(step.position is None for path in inner for step in path.steps)
        )

    def _identity(self) -> tuple[object, ...]:
        return self.tests, self.steps, self.attribute, self.others

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Path) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())


class _Text:
    """The part of a path's text that has not been read yet."""

    def __init__(self, text: str) -> None:
        self.rest = text

    def error(self) -> ValueError:
        return ValueError(f"cannot read the path from {self.rest!r} on" if self.rest else "it ends too early")

    def take(self, pattern: re.Pattern[str]) -> str:
        if not (match := pattern.match(self.rest)):
            raise self.error()
        self.rest = self.rest[match.end() :]
        return match[0]

    def skips(self, sign: str) -> bool:
        """Pass over a sign, and say whether it was there."""
        before, self.rest = self.rest, self.rest.removeprefix(sign)
        return before != self.rest


def _test(source: _Text, key_of: Callable[[str], Hashable]) -> tuple[Test, bool]:
    """Return the test, and whether it only says what a new node is given."""
    source.skips("[")
    negated, path = source.skips("!"), Path(source, key_of)
    sign, values = source.take(_SIGN) if _SIGN.match(source.rest) else "", list[str]()
    while sign and (not values or source.skips("|")):
        value = source.take(_VALUE)
        values.append(Unquoted(value) if _UNQUOTED_IN_JSON.fullmatch(value) else without_quotes(value))
    if values == [""] or not source.skips("]"):
        raise source.error()
    return Test(path, tuple(values), sign == "^=", negated), sign == "?="
