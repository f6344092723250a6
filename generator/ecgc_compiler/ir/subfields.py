"""These classes describe a stored value that has subfields: a text of a pattern, a time, or a document."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir.expressions import Formula, Name, Value
from ecgc_compiler.ir.types import Type

if TYPE_CHECKING:
    from ecgc_compiler.ir.binding import Step
    from ecgc_compiler.ir.layout import Struct
    from ecgc_compiler.ir.spec import Document


@dataclass(eq=False)
class TextSubfields:
    """The members of a text: all in one pattern, each found by its own, or those of a document in it."""

    kind: Literal["pattern", "extract", "document"]
    at: Position
    struct: Struct
    patterns: dict[str, tuple[Name, ...]] = field(default_factory=dict)
    """These are each member's patterns under `extract`. Those of the whole text have the name ""."""
    classes: dict[str, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    """These are `absent`, `space` and `separator`, as far as the spec gives them."""
    document: Document | None = None


@dataclass(eq=False)
class Time:
    """A moment, whose subfields are `date`, `time` and `utc_offset_min`."""

    at: Position
    patterns: tuple[Name, ...] = ()
    first_year: int | None = None
    in_fields: bool = False
    """It is a type with fields such as `year` and `hour`."""
    epoch: str | None = None
    unit: Name | None = None
    scale: Fraction = Fraction(1)
    add: int = 0
    offset: Formula | None = None
    """This gives the minutes by which local time is ahead of an epoch in UTC."""
    parts: tuple[str, ...] = ()
    """These are the subfields that it has. A pass fills them in."""


Subfields = TextSubfields | Time


@dataclass(frozen=True, eq=False)
class Splitting:
    """How generated code gets from one stored value to the object of its subfields, and back."""

    subfields: Subfields
    name: str
    source: Type
    """This is the type of what is split, after the steps."""
    steps: tuple[Step, ...]
    absent: tuple[Value, ...]
    fallback: Value
    """This is stored when the subfields give nothing."""
    max_size: int | None
    step_s: Fraction | None = None
    """This is how long one count of a time from an epoch lasts."""
