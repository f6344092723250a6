"""These classes represent the binding half of a spec, which says what the fields mean."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir.codecs import Codec
from ecgc_compiler.ir.expressions import Expr, Formula, Name, Place, Value
from ecgc_compiler.ir.subfields import Subfields
from ecgc_compiler.ir.types import Type

if TYPE_CHECKING:
    from ecgc_compiler.ir.layout import Struct

# As the spec states it


@dataclass(eq=False)
class Enum:
    id: str
    at: Position
    doc: str
    meanings: dict[int | str, Value]
    other: str | None = None
    """A pattern that names unlisted codes; "" if they mean nothing; None if they draw a warning."""
    doc_ref: tuple[str, ...] = ()

    @property
    def blank_code(self) -> int | str | None:
        """The first code that means nothing."""
        return next((code for code, meaning in self.meanings.items() if meaning is None), None)


@dataclass(eq=False)
class CodecUse:
    name: Name
    arguments: dict[str, Formula] = field(default_factory=dict)
    condition: Formula | None = None
    gives: tuple[str, ...] | None = None
    """Which of the arguments are results of reading. A spec of language 1 need not say."""


@dataclass(frozen=True)
class UnitChoice:
    """A unit that a field names, by its symbol or by one of these codes."""

    subject: Formula
    codes: Enum | None


@dataclass(frozen=True)
class Conversion:
    """The steps from a stored value to its meaning, in the order of these attributes."""

    absent: tuple[Value, ...] = ()
    enum: Name | Enum | None = None
    assume: Formula | None = None
    add: int | Formula = 0
    scale: Fraction | Formula | None = None
    unit: Name | UnitChoice | None = None
    via: tuple[CodecUse, ...] = ()
    subfields: Subfields | None = None
    default: Value = None
    """What is stored when there is nothing else to store."""

    @property
    def changes_value(self) -> bool:
        """It has a step that only a single number or code can take."""
        return bool(self.enum or self.assume or self.add or self.scale or self.unit)

    @property
    def varies(self) -> bool:
        """Its unit, scale or offset comes from the file."""
        return any(isinstance(part, Formula | UnitChoice) for part in (self.add, self.scale, self.unit))

    def overridden_by(self, other: Conversion) -> Conversion:
        blank = vars(Conversion())
        changes = {name: value for name, value in vars(other).items() if value != blank[name]}
        return replace(self, **changes)


@dataclass(frozen=True)
class Bind:
    to: Name
    conversion: Conversion = field(default_factory=Conversion)
    where: tuple[tuple[Name, tuple[Value, ...]], ...] = ()
    items: Literal["each", "first", "rest"] = "each"
    condition: Formula | None = None
    read: Formula | None = None
    read_only: bool = False
    secondary: bool = False
    write_only: bool = False


@dataclass(frozen=True)
class BindingEntry:
    """An item of a `binding` list: about a field further down, or about a computed value."""

    at: Position
    path: Name | None
    value: Formula | None
    conversion: Conversion
    binds: tuple[Bind, ...]
    write: Formula | None
    write_if: Formula | None
    stated: tuple[str, ...] = ()
    """These are the keys that the spec gives it."""


@dataclass(eq=False)
class NamedValue:
    """A working value between the tree and the record."""

    id: str
    at: Position
    type_name: Formula
    default: Value
    read: Formula | None
    write: Formula | None


@dataclass(frozen=True)
class PipelineSource:
    stored: Name
    decoded: Name
    stages: tuple[tuple[CodecUse, ...], ...]
    """Each stage has its alternatives; the first whose condition holds applies."""
    read_if: Formula | None = None


# As the passes resolve it


@dataclass(frozen=True)
class Affine:
    """meaning = (stored + add) x factor; or factor / (stored + add), between an interval and a rate."""

    add: int
    factor: Fraction
    reciprocal: bool = False


@dataclass(frozen=True)
class Lookup:
    enum: Enum
    type: Type


@dataclass(eq=False)
class Call:
    codec: Codec
    arguments: dict[str, Expr]
    condition: Expr | None = None
    struct: Struct | None = None
    """The type whose fields are the codec's positional parameters."""
    fields: dict[str, Link] = field(default_factory=dict)
    """For each of those that has steps of its own, this leads from the field to the parameter."""


Step = Affine | Lookup | Call


@dataclass(eq=False)
class Link:
    """One stored value and its meaning, with the invertible steps between them."""

    at: Position
    stored: Place
    meaning: Place
    source: Expr
    """What is read: usually just the stored value."""
    steps: tuple[Step, ...] = ()
    absent: tuple[Value, ...] = ()
    fallback: Value = None
    """What is stored for an absent meaning."""
    condition: Expr | None = None
    read_only: bool = False
    secondary: bool = False
    """Having a value is no reason to write the optional parts around it."""
    write_only: bool = False
    written: Expr | None = None
    """This is written in place of the meaning."""
    is_read_too: bool = False
    """Although it is only for writing, another link reads the same value back."""

    @property
    def is_repeated(self) -> bool:
        """Each item of a stored list states the same single value."""
        return len(self.stored.axes) > len(self.meaning.axes)


@dataclass(eq=False)
class Pipeline:
    stored: Place
    decoded: Place
    stages: list[list[Call]]
    read_if: Expr | None = None
    """It runs only on reading, and only if this holds."""
