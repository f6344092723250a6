"""These classes represent the types of values, in a parse tree and in a record alike."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ecgc_compiler.ir.layout import Field, Struct
    from ecgc_compiler.ir.subfields import Splitting


@dataclass(frozen=True)
class Scalar:
    name: str
    choices: tuple[str, ...] | None = None
    """The only texts that it may be, for a Literal."""

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Maybe:
    """A value that may be absent."""

    inner: Type

    def __str__(self) -> str:
        return f"{self.inner} or absent"


@dataclass(frozen=True)
class ListOf:
    item: Type
    frozen: bool = False

    def __str__(self) -> str:
        return f"list of {self.item}"


@dataclass(frozen=True)
class Attribute:
    name: str
    type: Type
    default: str | None = None
    """Python source for the value that it has when none is given."""
    settable: bool = True
    field: Field | None = None
    splitting: Splitting | None = None
    """It stands for the subfields of a stored value, which this says how to get."""


@dataclass(eq=False)
class Object:
    """A class: of the record model, of a codec, or generated for a type of the spec."""

    name: str
    python: str
    """How generated code names the class."""
    attributes: dict[str, Attribute] = field(default_factory=dict, repr=False)
    struct: Struct | None = field(default=None, repr=False)
    argument: Type | None = None
    """What a generic class holds."""

    @property
    def is_of_the_model(self) -> bool:
        """A record has parts of this class, so a value of it can be bound whole."""
        return self.python.startswith("model.")

    def __str__(self) -> str:
        return self.name


Type = Scalar | Maybe | ListOf | Object

INT, FLOAT, BOOL, TEXT, BYTES = (Scalar(name) for name in ("int", "float", "bool", "str", "bytes"))
ARRAY, DATE, TIME, NONE, PAYLOAD = (Scalar(name) for name in ("array", "date", "time", "None", "payload"))
DATA = Scalar("data")
"""Bytes that are left where they are until they are needed."""
FAULTY = Scalar("faulty")
"""The type of something whose mistake is already reported."""


def maybe(kind: Type) -> Type:
    return kind if isinstance(kind, Maybe) or kind in (NONE, FAULTY) else Maybe(kind)


def present(kind: Type) -> Type:
    return kind.inner if isinstance(kind, Maybe) else kind


def is_number(kind: Type) -> bool:
    return present(kind) in (INT, FLOAT, BOOL)


def is_text(kind: Type) -> bool:
    kind = present(kind)
    return isinstance(kind, Scalar) and kind.name == "str"


def choices_of(kind: Type) -> tuple[str, ...]:
    """Return the only texts that a value of this type may be, if it has such a list."""
    kind = present(kind)
    return (kind.choices or ()) if isinstance(kind, Scalar) else ()


def assignable(value: Type, target: Type) -> bool:
    """Say whether a value, if present, can go where the target's type is wanted."""
    if value == NONE:
        return isinstance(target, Maybe)
    value, target = present(value), present(target)
    if isinstance(value, ListOf) and isinstance(target, ListOf):
        return value.item == NONE or assignable(value.item, target.item)
    if isinstance(value, Scalar) and isinstance(target, Scalar) and value.name == target.name:
        return target.choices is None or (
            value.choices is not None and set(value.choices) <= set(target.choices)
        )
    return value == target or (value, target) in ((INT, FLOAT), (BOOL, INT), (BOOL, FLOAT))
