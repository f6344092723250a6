"""This module unrolls the table of a document's type into one Python function of plain loops.

Such a reader is several times as fast as following the table. It gives up at the first flaw, and leaves it to
`reading.py` to say what is wrong. Nothing that a spec or a file says is put into its source: all of that
reaches the function as values.
"""

from __future__ import annotations

import dataclasses
import itertools
import linecache
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from typing import Any

from ecgc.wire.documents.arrays import Dependent, PartialNode
from ecgc.wire.documents.columns import Column
from ecgc.wire.documents.members import Member, Members
from ecgc.wire.documents.paths import NAME, Path, Test
from ecgc.wire.documents.routes import Route
from ecgc.wire.documents.scalars import DECIMAL, INTEGER, TEXT, Scalar, Separated
from ecgc.wire.documents.syntax import Document, Spelling

Unrolled = Callable[[Document, Any, int], Any]

_MAX_KEYS_COMPARED = 3
_KEYS_IN_GROUP = 6
"""Among many keys a reader finds the group first, which spares it most comparisons."""
_MAX_LOOPS = 18
"""Python nests no more than twenty loops."""

_PLAIN_NUMBERS: dict[Scalar, str] = {
    scalar: f"(None if (text := {{text}}) is None else {convert}(text)"
    f" if len(text) < 16 and text.removeprefix('-'){point}.isdecimal() else {{otherwise}})"
    for scalar, convert, point in ((INTEGER, "int", ""), (DECIMAL, "float", ".replace('.', '', 1)"))
}
"""These expressions read a number that is simply spelled, which spares a reader four calls."""

_source_numbers = itertools.count(1)


class FlawedDocumentError(Exception):
    """An unrolled reader has met a flaw, so the reader that follows the table must take over."""


@cache
def unrolled(shape: Members[Any]) -> Unrolled:
    """Return the function from a document, one of its nodes and that item's number to the type's node."""
    return _Source(shape).compiled()


def _value(
    document: Document, node: Any, attribute: Hashable, content: Scalar, blanks: frozenset[str]
) -> Any:
    try:
        return content.read(document, node, attribute)
    except ValueError:
        if content.is_signal or document.text(node, attribute) not in blanks:
            raise FlawedDocumentError from None
        return None


def _dependent(
    document: Document, places: list[tuple[Any, Hashable]], member: Member, siblings: dict[str, Any]
) -> Any:
    assert isinstance(member.content, Dependent)
    content = member.content.for_node(PartialNode(siblings), None)
    values = (_value(document, node, attribute, content, frozenset()) for node, attribute in places)
    given = (value for value in values if value is not None)
    return list(given) if member.is_list else next(given, None)


class _Source:
    """This class writes and compiles the function for one type."""

    def __init__(self, shape: Members[Any]) -> None:
        self.shape, self.spell = shape, shape.syntax.spelling
        self.lines: list[str] = []
        self.known: dict[str, Any] = {"FlawedDocumentError": FlawedDocumentError, "value": _value}
        self.depth = self.loops = self.count = 0
        self.counters: dict[Route, str] = {}
        self.looks: dict[Hashable, tuple[str, str]] = {}
        """These variables hold what was found at a path, and are set wherever the next line runs."""

    def compiled(self) -> Unrolled:
        members, route, walked, alternatives = {}, Route(), {}, []
        for number, (member, path) in enumerate(self.shape.located):
            if member.fixed is None:
                members[f"member_{number}"] = member
                # A list must not take a node twice, to which several alternatives lead.
                is_plain = path.is_plain and not (path.others and member.is_list)
                if self.spell.walks or member.pick or member.is_column or not is_plain:
                    walked[f"member_{number}"] = path
                else:
                    route.add(path, number)
                    alternatives += [(other, number) for other in path.others]
        with self.block("def read(document, node, number)"):
            for name, member in members.items():
                self.add(
                    f"{name} = {'[]' if member.is_list or isinstance(member.content, Dependent) else None}"
                )
            self.follow(route, "node")
            for path, number in alternatives:
                (route := Route()).add(path, number)
                waits = isinstance(members[f"member_{number}"].content, Dependent)
                with nullcontext() if waits else self.block(f"if member_{number} is None"):
                    self.follow(route, "node")
            for name, path in walked.items():
                self.walk(name, members[name], path)
            self.read_dependents(members)
            self.construct(members)
        source = "\n".join(self.lines) + "\n"
        file_name = f"<unrolled reader {next(_source_numbers)}: {self.shape.cls.__qualname__}>"
        # Tracebacks, debuggers and profilers find the source here. Without a time, the entry never expires.
        linecache.cache[file_name] = (len(source), None, source.splitlines(keepends=True), file_name)
        exec(compile(source, file_name, "exec"), self.known)
        function: Unrolled = self.known["read"]
        return function

    # Source

    def add(self, line: str) -> None:
        self.lines.append("    " * self.depth + line)

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        is_loop = header.startswith("for ")
        self.add(f"{header}:")
        self.depth, self.loops = self.depth + 1, self.loops + is_loop
        if self.loops > _MAX_LOOPS:
            self.lines[-1] = "    " * (self.depth - 1) + "if True:"
            self.add("raise FlawedDocumentError")
        looks = dict(self.looks)
        yield
        self.depth, self.loops, self.looks = self.depth - 1, self.loops - is_loop, looks

    def fresh(self, stem: str) -> str:
        self.count += 1
        return f"{stem}_{self.count}"

    def given(self, value: object) -> str:
        self.known[name := self.fresh("given")] = value
        return name

    def text(self, node: str, attribute: Hashable) -> str:
        spell = Spelling() if attribute == NAME else self.spell
        form = spell.attribute if attribute else spell.text
        return form.format(node=node, attribute=self.given(attribute))

    # Finding the members

    def walk(self, name: str, member: Member, path: Path) -> None:
        """Find a member whose path is more than loops over named children can follow."""
        found, child = self.fresh("found"), self.fresh("child")
        if isinstance(member.content, Column):
            self.add(
                f"try: {name} = {self.given(member.content)}.gathered(document, node, {self.given(path)})"
            )
            self.add("except ValueError: raise FlawedDocumentError from None")
            return
        self.add(f"{found} = document.walk(node, {self.given(path)})")
        if member.pick:
            self.add(f"if {found}[1:] or document.options.get({self.given(member.pick)}):")
            self.add(" raise FlawedDocumentError")
        if self.shape.expects_one(member):
            self.add(f"if {found}[1:]: raise FlawedDocumentError")
        with self.block(f"for {child} in {found}"):
            self.take(name, member, child, path.attribute)

    def follow(self, route: Route, node: str) -> None:
        for number in route.goals:
            member, path = self.shape.located[number]
            self.take(f"member_{number}", member, node, path.attribute)
        if route.placed:
            self.add(f"{self.counters[route]} += 1")
        for (position, is_onward), onward in route.placed.items():
            with self.block(
                f"if {self.counters[route]} {'>=' if is_onward else '=='} {self.given(position)}"
            ):
                self.follow(onward, node)
        for counting in (each for onward in route.by_key.values() for each in onward.counting()):
            self.counters[counting] = self.fresh("position")
            self.add(f"{self.counters[counting]} = -1")
        for child, onward in self.children(node, route.by_key):
            self.follow(onward, child)
        for path in dict.fromkeys(test.path for test in route.tested):
            self.choose(
                node, path, {test: onward for test, onward in route.tested.items() if test.path == path}
            )

    def children(self, node: str, ways: dict[Hashable, Any]) -> Iterator[tuple[str, Any]]:
        """Open a block for the children of each key."""
        child = self.fresh("child")
        if ways and not self.spell.key:
            # A file may have a plain value where the spec expects children. Its index is empty.
            self.add(f"{(index := self.fresh('index'))} = {self.spell.by_key.format(node=node)}")
            for key, onward in ways.items():
                given = self.given(key)
                with self.block(f"for {child} in {index}.get({given}, ())"):
                    yield child, onward
        elif ways:
            with self.block(f"for {child} in {self.spell.children.format(node=node)}"):
                found, keys = self.spell.key.format(node=child), [self.given(key) for key in ways]
                if len(ways) > _MAX_KEYS_COMPARED:
                    numbers = self.given({key: number for number, key in enumerate(ways, 1)})
                    self.add(f"if not (key := {numbers}.get({found})): continue")
                    keys = [str(number + 1) for number in range(len(ways))]
                else:
                    self.add(f"key = {found}")
                cases = list(zip(keys, ways.values(), strict=True))
                for start in range(0, len(cases), _KEYS_IN_GROUP):
                    stop = start + _KEYS_IN_GROUP
                    header = f"{'elif' if start else 'if'} key <= {stop}"
                    with self.block(header) if len(cases) > _KEYS_IN_GROUP else nullcontext():
                        for key, onward in cases[start:stop]:
                            with self.block(f"{'if' if key == keys[start] else 'elif'} key == {key}"):
                                yield child, onward

    def choose(self, node: str, path: Path, ways: dict[Test, Route]) -> None:
        """Look once at what lies at a path, for all the tests of it."""
        texts, is_there = self.look_for(node, path, ways)
        with ExitStack() as blocks:
            if len(ways) > _MAX_KEYS_COMPARED and all(test.is_equality for test in ways):
                every = frozenset(value for test in ways for value in test.values)
                blocks.enter_context(self.block(f"if not {self.given(every)}.isdisjoint({texts})"))
            for test, onward in ways.items():
                with self.passing(test, texts, is_there):
                    self.follow(onward, node)

    def look_for(self, node: str, path: Path, ways: Collection[Test]) -> tuple[str, str]:
        """Return the variables for the texts at a path, and for whether anything is there."""
        needs_texts = any(test.values for test in ways)
        if (look := (node, path, needs_texts, all(test.values for test in ways))) in self.looks:
            return self.looks[look]
        texts, is_there = self.looks[look] = self.fresh("texts"), self.fresh("is_there")
        self.add(f"{texts}, {is_there} = [], False")
        for number, alternative in enumerate(path.alternatives):
            with self.block(f"if not {is_there}") if number and not needs_texts else nullcontext():
                self.look(node, alternative, 0, texts if needs_texts else None, is_there, ways)
        return texts, is_there

    def passing(self, test: Test, texts: str, is_there: str) -> AbstractContextManager[None]:
        """Open a block that runs if what was found passes a test."""
        condition = is_there
        if test.prefix:
            condition = self.fresh("starts")
            self.add(f"{condition} = False")
            self.add(f"for text in {texts}: {condition} |= text.startswith({self.given(test.values)})")
        elif test.values:
            condition = f"not {self.given(frozenset(test.values))}.isdisjoint({texts})"
        return self.block(f"if {'not ' * test.negated}{condition}")

    def look(
        self, node: str, path: Path, step: int, texts: str | None, is_there: str, ways: Collection[Test]
    ) -> None:
        if step < len(path.steps):
            for child, _ in self.children(node, {path.steps[step].key: None}):
                with ExitStack() as blocks:
                    for test in path.steps[step].tests:
                        blocks.enter_context(self.passing(test, *self.look_for(child, test.path, [test])))
                    self.look(child, path, step + 1, texts, is_there, ways)
            return
        text = self.text(node, path.attribute)
        if texts:
            self.add(f"if text := {text}: {texts}.append(text)")
        if not all(test.values for test in ways):
            has_children = "" if path.attribute else f"{self.spell.has_children.format(node=node)} or "
            self.add(f"{is_there} = {is_there} or {has_children}{text}")

    def take(self, name: str, member: Member, node: str, attribute: Hashable) -> None:
        content = member.content
        if isinstance(content, Dependent):  # its nodes wait until the members that describe it are read
            self.add(f"{name}.append(({node}, {self.given(attribute)}))")
            return
        if isinstance(content, Members):
            number = f"len({name})" if member.is_list else "number"
            read = f"{self.given(unrolled(content))}(document, {node}, {number})"
        elif content is TEXT:
            read = self.text(node, attribute)
        else:
            blanks = frozenset() if member.essential else self.shape.syntax.no_value
            read = f"value(document, {node}, {', '.join(map(self.given, (attribute, content, blanks)))})"
            if content in _PLAIN_NUMBERS:
                read = _PLAIN_NUMBERS[content].format(text=self.text(node, attribute), otherwise=read)
            if content in (INTEGER, DECIMAL) and not attribute:
                form = self.spell.integer if content is INTEGER else self.spell.decimal
                read = form.format(node=node, otherwise=read)
            elif isinstance(content, Separated) and content.item is INTEGER and not attribute:
                read = self.spell.integers.format(node=node, otherwise=read)
        if member.is_list:
            self.add(f"if (item := {read}) is not None: {name}.append(item)")
        else:
            self.add(f"if {name} is None: {name} = {read}")

    # Making the node

    def read_dependents(self, members: dict[str, Member]) -> None:
        for name, member in members.items():
            if isinstance(member.content, Dependent):
                values = ", ".join(f"{self.given(each.name)}: {local}" for local, each in members.items())
                self.add(
                    f"{name} = {self.given(_dependent)}(document, {name}, {self.given(member)}, {{{values}}})"
                )

    def construct(self, members: dict[str, Member]) -> None:
        cls: Any = self.shape.cls
        sources = {member.name: name for name, member in members.items()}
        for name, member in members.items():
            if member.essential:
                self.add(f"if {name} {'== []' if member.is_list else 'is None'}: raise FlawedDocumentError")
        parts = []
        for field in dataclasses.fields(cls):
            local = "node" if field.name == "source" else sources.get(field.name)
            default = self.given(field.default)
            if field.default_factory is not dataclasses.MISSING:
                default = f"{self.given(field.default_factory)}()"
            if local and field.default is not None:
                local = f"{default} if {local} is None else {local}"
            parts.append(f"{self.given(field.name)}: {local or default}")
        self.add(f"made = {self.given(object.__new__)}({self.given(cls)})")
        self.add(f"made.__dict__ = {{{', '.join(parts)}}}")
        for name, member in members.items():
            if member.derive:
                expected = f"{self.given(member.derived)}(made, number)"
                self.add(
                    f"if {name} is not None and {expected} not in (None, {name}): raise FlawedDocumentError"
                )
        self.add("return made")
