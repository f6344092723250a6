"""These classes represent typed expressions, and the places that expressions and bindings refer to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir.types import Attribute, ListOf, Maybe, Object, Type, maybe, present

if TYPE_CHECKING:
    from ecgc_compiler.ir.layout import Field
    from ecgc_compiler.ir.subfields import Splitting

Value = bool | int | float | str | bytes | None


@dataclass(frozen=True)
class Items:
    """A step into a list: to each item, to each but the first, or to the one at `index`."""

    select: Literal["each", "rest", "at"] = "each"
    index: int = 0
    where: tuple[tuple[str, tuple[Value, ...]], ...] = ()
    """Only items whose attributes have one of these values count."""

    @property
    def iterates(self) -> bool:
        return self.select != "at"


Key = str | Items


@dataclass(frozen=True)
class Place:
    """A path from a named root. Places are equal when their keys are."""

    keys: tuple[Key, ...]
    declared: Type = field(compare=False)
    """The type of the last step alone."""
    parent: Place | None = field(default=None, compare=False, repr=False)
    attribute: Attribute | None = field(default=None, compare=False, repr=False)

    @classmethod
    def root_of(cls, attribute: Attribute) -> Place:
        return cls((attribute.name,), attribute.type, None, attribute)

    @property
    def root(self) -> str:
        return str(self.keys[0])

    @property
    def type(self) -> Type:
        """The type of the value, which is absent if anything on the way is."""
        last = self.keys[-1]
        may_lack = isinstance(last, Items) and not last.iterates
        inherits = self.parent is not None and isinstance(self.parent.type, Maybe) and not self._is_axis
        return maybe(self.declared) if may_lack or inherits else self.declared

    @property
    def _is_axis(self) -> bool:
        return isinstance(self.keys[-1], Items) and self.keys[-1].iterates

    @property
    def source_field(self) -> Field | None:
        """The field of the spec that this place, or the list that it is an item of, stands for."""
        if isinstance(self.keys[-1], Items) and self.parent:
            return self.parent.source_field
        return self.attribute.field if self.attribute else None

    @property
    def lineage(self) -> list[Place]:
        """The root, each place on the way, and this one."""
        return [*(self.parent.lineage if self.parent else []), self]

    @property
    def axes(self) -> list[Place]:
        """The places on the way that stand for each item of a list."""
        return [place for place in self.lineage if place._is_axis]

    def child(self, name: str) -> Place:
        owner = present(self.declared)
        assert isinstance(owner, Object)
        return Place((*self.keys, name), owner.attributes[name].type, self, owner.attributes[name])

    def split(self, attribute: Attribute) -> Place:
        """Return the place of this value's subfields."""
        return Place((*self.keys, attribute.name), attribute.type, self, attribute)

    @property
    def subfields(self) -> Place | None:
        """This is the place of the subfields that its field declares, if it declares any."""
        attribute = self.source_field.subfields if self.source_field else None
        if not (attribute and attribute.splitting):
            return None
        is_list = isinstance(present(self.declared), ListOf)
        return self.split(attribute) if is_list == isinstance(attribute.splitting.source, ListOf) else None

    @property
    def splitting(self) -> Splitting | None:
        """If this is the place of some subfields, it says how they come from their value."""
        return self.attribute.splitting if self.attribute else None

    def items(self, step: Items) -> Place:
        holder = present(self.declared)
        assert isinstance(holder, ListOf)
        return Place((*self.keys, step), holder.item, self)

    def step(self, key: Key) -> Place:
        return self.child(key) if isinstance(key, str) else self.items(key)

    def startswith(self, other: Place) -> bool:
        return self.keys[: len(other.keys)] == other.keys

    def __str__(self) -> str:
        """The path as messages show it."""
        keys = [step.keys[-1] for step in self.lineage if not step.splitting][
            self.root in ("tree", "record") :
        ]
        parts = (
            f".{key}" if isinstance(key, str) else "[]" if key.iterates else f"[{key.index}]" for key in keys
        )
        return "".join(parts).removeprefix(".")


@dataclass(frozen=True)
class Const:
    value: Value
    type: Type


@dataclass(frozen=True)
class Ref:
    place: Place
    absent: tuple[Value, ...] = ()
    """Stored values that stand for no value."""

    @property
    def type(self) -> Type:
        return maybe(self.place.type) if self.absent else self.place.type


@dataclass(frozen=True)
class Apply:
    """An operator or function. It is absent if an operand is, but for comparisons, which are then false."""

    operator: str
    operands: tuple[Expr, ...]
    type: Type


@dataclass(frozen=True)
class InUnit(Apply):
    """A number and the code of its unit, converted to the record's unit.

    With the operator `number` or `unit` it is the other way: that part of a record's value as it is stored.
    """

    factors: tuple[tuple[Value, Fraction, bool], ...]
    """Each code has its factor, and whether that is divided by the number."""
    path: str


Expr = Const | Ref | Apply


def references(expr: Expr | None) -> Iterator[Place]:
    if isinstance(expr, Ref):
        yield expr.place
    elif isinstance(expr, Apply):
        for operand in expr.operands:
            yield from references(operand)


def roots(expr: Expr | None) -> set[str]:
    return {place.root for place in references(expr)}


def applications(expr: Expr | None) -> Iterator[Apply]:
    if isinstance(expr, Apply):
        yield expr
        for operand in expr.operands:
            yield from applications(operand)


@dataclass(eq=False)
class Formula:
    """An expression as the spec has it. For one that means the same everywhere, a pass fills in `checked`."""

    text: str
    at: Position
    exact_columns: bool = True
    """The text stands on one line as it is, so a column in it is a column of the file."""
    checked: Expr | None = None
    verbatim: str | None = None
    """What the spec has, if that is one value. Where text is wanted, it may be the text itself."""
    items: tuple[Formula, ...] | None = None
    """Its items, if the spec has a YAML list."""
    table: Table | None = None
    octets: bytes | None = None
    """These are the bytes that a constant stands for, where bytes are wanted."""

    @property
    def expr(self) -> Expr:
        assert self.checked is not None
        return self.checked


@dataclass(frozen=True)
class Table:
    """An expression that looks a value up among constants."""

    subject: Formula
    rows: tuple[tuple[Formula, Formula], ...]
    other: Formula | None


@dataclass(frozen=True)
class Name:
    """A word of the spec, with its place."""

    text: str
    at: Position
