"""This module lists the uninterpreted content of a document: all that no member of the spec accounts for."""

from __future__ import annotations

import contextlib
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from ecgc.model import UninterpretedValue
from ecgc.wire.accounts import FILE, Account
from ecgc.wire.documents.columns import Column
from ecgc.wire.documents.members import Argument, Member, Members, Root
from ecgc.wire.documents.paths import Path, Test
from ecgc.wire.documents.syntax import Document
from ecgc.wire.uninterpreted.fields import child_path, is_blank
from ecgc.wire.uninterpreted.leftovers import (
    UNDECLARED,
    Declared,
    Leftover,
    declared_at,
    declared_by,
    presumed,
    without_item_numbers,
)
from ecgc.wire.uninterpreted.path_patterns import Step

Holder = tuple[Any, Hashable]
"""This is a node with the attribute that holds a value, or with None for the node's own value."""
_NOTHING = frozenset[str]()
_MAX_DEPTH = 64


class Claim(NamedTuple):
    """A member lies at a value, but does not account for it."""

    path: str
    field: tuple[int, str] | None = None
    """This is the address of the field that has the value in the tree, if one has."""
    fixed: str | None = None
    """This is the text that was expected."""
    is_unreadable: bool = False


class Address(NamedTuple):
    """A leftover is a whole node, one value of a node, or one of the document's extras."""

    node: Any
    is_whole: bool = False
    attribute: Hashable = None
    claim: Claim | None = None
    extra: int | None = None


class Claims:
    """This walks a document along its members, and notes which nodes and values they account for."""

    def __init__(
        self, account: Account, tree: Root, unexplained: Collection[tuple[int, str]], path: str = ""
    ) -> None:
        """`unexplained` has the fields of the tree whose values have not reached the record."""
        self.account, self._unexplained = account, unexplained
        self.document: Document = tree.source
        self.explained: set[tuple[int, Hashable]] = set()
        self.structure: set[tuple[int, Hashable]] = set()
        """These values are structure whatever they are, as the members at them say."""
        self.doubted: dict[tuple[int, Hashable], Claim] = {}
        self.holders: dict[tuple[int, str], list[Holder]] = {}
        """These are the values in the document that each field of the tree was read from."""
        self.fixed: list[tuple[Any, Hashable, str]] = []
        # This holds on to the nodes, whose ids might otherwise be used again.
        self.reached: dict[int, Any] = {id(self.document.root): self.document.root}
        self.written: set[int] = set()
        """These nodes lie on the way to a value that a writer also stores."""
        self.rewritten: set[tuple[int, Hashable]] = set()
        """These values are also a written member's, or are asked for by its path."""
        self.typed = Counter([id(self.document.root)])
        """This counts the members that have each node for their type's."""
        self.unpicked: dict[int, Any] = {}
        """Those of these nodes that are not reached hold other recordings, which a new file leaves out."""
        self.gives: dict[int, frozenset[str]] = {}
        self.declared: dict[int, Declared] = {}
        assert tree.source_type
        self.syntax = tree.source_type.syntax
        self._node(self.document.root, tree.source_type, tree, path, (), is_written=True)

    def _node(
        self,
        element: Any,
        shape: Members[Any],
        node: Any,
        path: str,
        arguments: Sequence[str],
        *,
        is_written: bool,
    ) -> None:
        for member, where in shape.located:
            if not (trails := self._trails(element, where)):
                continue
            inner, writes = child_path(path, member.name), is_written and not member.read_only
            if isinstance(member.content, Members):
                value = getattr(node, member.name)
                by_node = {id(trail[-1]): (trail, way) for trail, way in trails}
                for item in value if isinstance(value, list) else [value] if value else ():
                    trail, way = by_node[id(item.source)]
                    self._follow(trail, way, inner, is_written=writes)
                    self.typed[id(item.source)] += bool(trail[1:])
                    if trail[1:]:
                        self.declared[id(item.source)] = declared_by(self.account.use(inner))
                    self._node(item.source, member.content, item, inner, member.arguments, is_written=writes)
                if member.pick:
                    self.unpicked |= {id(each): each for trail, _ in trails for each in trail}
                continue
            for trail, way in self._read(trails, member, where, node):
                self._follow(trail, way, "" if member.fixed is not None else inner, is_written=writes)
                if writes:
                    self.rewritten.add((id(trail[-1]), where.attribute))
                self._claim(trail[-1], where.attribute, member, node, inner, arguments)
                if len(trail) <= 2 and member.content.is_signal and element is self.document.root:
                    self._note_gives(element, inner)

    def _trails(self, element: Any, where: Path) -> list[tuple[tuple[Any, ...], Path]]:
        """Return the nodes on each way from an element to the end of a path."""
        found: list[tuple[tuple[Any, ...], Path]] = []
        follow = self.document.follow
        for way in where.alternatives:
            trails: list[tuple[Any, ...]] = (
                [(element,)] if not way.tests or self.document.passes_all(element, way.tests) else []
            )
            for step in way.steps:
                trails = [(*trail, child) for trail in trails for child in follow(trail[-1], step)]
                if not trails:
                    break
            found += [(trail, way) for trail in trails]
        return found

    def _read(self, trails: list[Any], member: Member, where: Path, node: Any) -> list[Any]:
        """Return those of the trails whose values were read. A single member reads the first that it can."""
        value = None if member.fixed is not None or member.derive else getattr(node, member.name)
        if len(trails) == 1 or isinstance(member.content, Column):
            return trails
        if member.is_list and (not value or len(value) == len(trails)):
            return trails
        readable = [each for each in trails if self._is_readable(each[0][-1], member, where)]
        return readable if member.is_list else (readable or trails)[:1]

    def _is_readable(self, node: Any, member: Member, where: Path) -> bool:
        assert not isinstance(member.content, Members)
        if member.content.is_signal:
            return self.document.has_children(node) or bool(
                self.document.text(node, where.attribute)
                or self.document.raw(node)
                or self.document.value(node)
            )
        with contextlib.suppress(ValueError):
            return member.content.read(self.document, node, where.attribute) is not None
        return False

    def _follow(self, trail: tuple[Any, ...], way: Path, path: str, *, is_written: bool) -> None:
        for node in trail[1:]:
            self.reached[id(node)] = node
            if is_written:
                self.written.add(id(node))
            if path:
                self._note_gives(node, path)
        asked = (way.tests, *(step.tests + step.given for step in way.steps))
        for node, tests in zip(trail, asked, strict=True):
            for test in tests:
                self._claim_tested(node, test, is_written=is_written)

    def _note_gives(self, node: Any, path: str) -> None:
        known, gives = self.gives.get(id(node), _NOTHING), self.account.gives(path)
        if not gives <= known:
            self.gives[id(node)] = known | gives

    def _claim_tested(self, node: Any, test: Test, *, is_written: bool) -> None:
        """The value that a path asks for is structure."""
        for trail, way in self._trails(node, test.path) if test.is_equality else ():
            if any(text in test.values for text in self.document.texts(trail[-1], test.path.attribute)):
                self._follow(trail, way, "", is_written=is_written)
                if is_written:
                    self.rewritten.add((id(trail[-1]), test.path.attribute))
                self.explained.add((id(trail[-1]), test.path.attribute))

    def _claim(
        self, holder: Any, attribute: Hashable, member: Member, node: Any, path: str, arguments: Sequence[str]
    ) -> None:
        key, address = (id(holder), attribute), (id(node), member.name)
        if member.derive or self.account.use(path).structure:
            self.structure.add(key)
        if member.fixed is not None:
            fixed = arguments[member.fixed.number] if isinstance(member.fixed, Argument) else member.fixed
            if _is_same_text(self.document.text(holder, attribute), fixed):
                self.explained.add(key)
            else:
                self.doubted[key] = Claim(path, fixed=fixed)
                self.fixed.append((holder, attribute, fixed))
        elif member.derive:
            self.explained.add(key)
        elif (value := getattr(node, member.name)) is None or (isinstance(value, list) and not value):
            self.holders.setdefault(address, []).append((holder, attribute))
            is_empty = member.repeats and not member.is_list
            self.doubted.setdefault(key, Claim(path, is_unreadable=True))
            if is_empty:  # the text has only separators
                self.explained.add(key)
        else:
            self.holders.setdefault(address, []).append((holder, attribute))
            if address in self._unexplained:
                earlier = self.doubted.get(key)
                self.doubted[key] = Claim(path, address, earlier.fixed if earlier else None)
            elif self.account.use(path).gives or key not in self.doubted:
                self.explained.add(key)


def values_of(document: Document, node: Any, *, own: bool = True) -> list[tuple[Hashable, str, Any]]:
    """Return the key, name and content of each attribute of a node, and under None of its `own` value."""
    value = document.value(node) if own else None
    return [*document.attributes(node), *([(None, "", value)] if value else [])]


def _is_same_text(text: str | None, expected: str) -> bool:
    if text is None or text.casefold() == expected.casefold():
        return True
    try:
        return float(text) == float(expected)
    except ValueError:
        return False


class Place(NamedTuple):
    """This is a path as it is shown, the names of its steps, and what its members declare."""

    shown: str
    steps: tuple[Step, ...]
    declared: Declared


class DocumentSurvey:
    """This goes through all of a document, and makes leftovers of what the claims do not cover."""

    def __init__(
        self, claims: Claims, outer: tuple[Step, ...] = (), max_value_bytes: int | None = None
    ) -> None:
        """`outer` is the path of an embedded document. A value above `max_value_bytes` is only measured."""
        self._max_value_bytes = max_value_bytes
        self.claims, self._document, self._account = claims, claims.document, claims.account
        top = Place("", outer, UNDECLARED)
        self.leftovers: list[Leftover] = []
        self.dependent_structure: list[tuple[Address, frozenset[str]]] = []
        """This is structure that goes, with no loss, when what it depends on changes."""
        self.parents: dict[int, tuple[Any, Hashable]] = {}
        self.places: dict[int, tuple[Any, Place]] = {id(self._document.root): (self._document.root, top)}
        """This has each node with its path."""
        self._is_text = claims.syntax.is_text
        self._known(self._document.root, top)
        for number, (name, value, place) in enumerate(self._document.extras()):
            leftover = Leftover(name, name, address=Address(None, extra=number))
            self._add(leftover, Place(name, ((name,),), UNDECLARED), value, place, ())
            self.leftovers += [leftover] if leftover.values else []

    def _children(self, node: Any, at: Place) -> Iterator[tuple[Hashable, Any, Place]]:
        if not (parts := list(self._document.parts(node))):
            return
        totals = Counter([names for names, _, _ in parts]) if parts[1:] else {}
        seen: dict[Step, int] = defaultdict(int)
        for names, key, child in parts:
            self.parents[id(child)] = (node, key)
            number = f"[{seen[names]}]" if totals.get(names, 1) > 1 or not names else ""
            seen[names] += 1
            shown = f"{at.shown}/{names[0]}".lstrip("/") if names else at.shown
            declared = self.claims.declared.get(id(child), at.declared)
            place = Place(shown + number, (*at.steps, names) if names else at.steps, declared)
            self.places[id(child)] = (child, place)
            yield key, child, place

    def _values(self, node: Any, at: Place, *, own: bool = True) -> Iterator[tuple[Hashable, Any, Place]]:
        for attribute, name, value in values_of(self._document, node, own=own):
            if not name:
                yield attribute, value, at
            else:
                yield (
                    attribute,
                    value,
                    Place(f"{at.shown}/{name}".lstrip("/"), (*at.steps, (name,)), at.declared),
                )

    def _known(self, node: Any, at: Place) -> None:
        claims, is_root = self.claims, node is self._document.root
        gives = claims.gives.get(id(node), _NOTHING)
        is_read = (id(node), None) in claims.explained
        for attribute, value, place in self._values(node, at, own=not is_read):
            if (id(node), attribute) not in claims.explained:
                self._value(node, attribute, value, place, gives)
        # The items of an array that has been read as one value have no names of their own.
        children = [each for each in self._children(node, at) if not is_read or each[2].steps != at.steps]
        siblings: dict[Hashable, frozenset[str]] = defaultdict(frozenset)
        for key, child, _ in children if is_root else ():
            siblings[key] |= claims.gives.get(id(child), _NOTHING)
        for key, child, place in children:
            if id(child) in claims.reached or self._leads_to_reached(child):
                self._known(child, place)
                continue
            leftover = Leftover(place.shown, "", address=Address(child, is_whole=True))
            if id(child) in claims.unpicked:
                leftover.depends_on.add(FILE)
            self._unknown(leftover, child, place, presumed(gives | siblings[key]))
            if leftover.values:
                leftover.title = _title([value.path for value in leftover.values])
                self.leftovers.append(leftover)

    def _leads_to_reached(self, node: Any) -> bool:
        """A path passes over the arrays of JSON to their items."""
        items = (child for names, _, child in self._document.parts(node) if not names)
        return any(id(item) in self.claims.reached or self._leads_to_reached(item) for item in items)

    def _value(self, node: Any, attribute: Hashable, value: Any, at: Place, gives: frozenset[str]) -> None:
        claim = self.claims.doubted.get((id(node), attribute))
        leftover = Leftover(at.shown, _title([at.shown]), address=Address(node, False, attribute, claim))
        if claim:
            at = at._replace(declared=at.declared.joined(declared_by(self._account.use(claim.path))))
            leftover.is_flawed = claim.is_unreadable
        is_own = attribute is None and node is not self._document.root
        gives = self.claims.gives.get(id(self.parents[id(node)][0]), _NOTHING) if is_own else gives
        self._add(
            leftover, at, value, self._document.place(node), presumed(gives), self._document.is_name(node)
        )
        self.leftovers += [leftover] if leftover.values else []

    def _unknown(self, leftover: Leftover, node: Any, at: Place, presumption: frozenset[str]) -> None:
        waiting = [(node, at)]
        while waiting:  # unknown elements may be nested more deeply than Python can recurse
            node, at = waiting.pop()
            for _, value, place in self._values(node, at):
                self._add(
                    leftover,
                    place,
                    value,
                    self._document.place(node),
                    presumption,
                    self._document.is_name(node),
                )
            waiting += reversed([(child, place) for _, child, place in self._children(node, at)])

    def _add(
        self,
        leftover: Leftover,
        at: Place,
        value: Any,
        place: int,
        presumption: Collection[str],
        is_name: bool = False,
    ) -> None:
        declared = declared_at(self._account, at.steps[-_MAX_DEPTH:]).joined(at.declared)
        size = len(value.encode(errors="replace") if isinstance(value, str) else value)
        if self._max_value_bytes and size > self._max_value_bytes:
            value = None
        elif (
            is_blank(value := value if isinstance(value, str) else bytes(value))
            or value in self.claims.syntax.no_value
        ):
            return
        if declared.is_structure:
            self.dependent_structure += [(leftover.address, declared.depends_on)] * bool(declared.depends_on)
            return
        where = {"line" if self._is_text else "offset": place}
        found = UninterpretedValue(path=at.shown, value=value, size=size, **where)
        leftover.add(found, at.steps or (("",),), declared, presumption, is_name=is_name)


def _title(paths: Sequence[str]) -> str:
    """Return the name of the innermost element that holds all these values, or a lone value's neighbours."""
    steps = [without_item_numbers(path).split("/") for path in (paths[0], paths[-1])]
    shared = steps[0][
        : next((n for n, pair in enumerate(zip(*steps, strict=False)) if pair[0] != pair[1]), None)
    ]
    elements = [name for name in shared if not name.startswith("@")]
    is_lone_element = len(paths) == 1 and len(elements) == len(shared) > 1
    return (elements or steps[0])[-2 if is_lone_element else -1]


def all_values(document: Document) -> Counter[tuple[str, object]]:
    """Count every value of a document by its path, without the numbers of items."""
    found: Counter[tuple[str, object]] = Counter()
    for name, value, _ in document.extras():
        found[name, bytes(value) if isinstance(value, memoryview) else value] += 1
    waiting = [(document.root, "")]
    for node, path in waiting:
        for _, name, value in values_of(document, node):
            found[f"{path}/{name}".strip("/"), value] += 1
        waiting += [
            (child, f"{path}/{names[0]}" if names else path) for names, _, child in document.parts(node)
        ]
    return found
