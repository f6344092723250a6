"""These classes represent how the samples of one field or member are stored."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ecgc.wire.arrays.array_types import ArrayType
from ecgc.wire.tracks.codings import BitRange
from ecgc_compiler.ir.binding import Call
from ecgc_compiler.ir.expressions import Formula, Name, Value

SAMPLE_FORMS = ("rows", "matrix", "frames")
"""The parts of a signal that take its samples."""


@dataclass
class SampleKeys:
    """What a field says of its numbers, besides their type and shape."""

    endian: Formula | None = None
    bits: tuple[tuple[BitRange, ...], ...] = ()
    separators: tuple[str, ...] = ()
    missing: tuple[str | float, ...] = ()
    zero: int | None = None
    tolerance_ms: float | None = None
    unit: Name | None = None
    scale: Fraction | None = None
    """A pass moves these two here from the conversion of an array that is bound to a signal."""


@dataclass(frozen=True)
class Choice:
    """A name for each code of an expression. Under None is that for any other code, or the only one."""

    subject: Formula | None
    names: dict[Value, str]


@dataclass
class Coding:
    """The type of an array that numpy cannot simply point into, or of a number whose type a field chooses."""

    types: Choice
    orders: Choice
    settings: dict[str, Any]
    """The further keywords of `ArrayType`, but for `via`."""
    via: tuple[Call, ...] = ()
    followers: dict[str, int] = field(default_factory=dict)
    """The members beside it that a builder sets to the length of one of its dimensions."""
    sets_chooser: bool = False
    """A builder changes the field beside it that chooses its type, if the number does not fit that."""
    written: tuple[str, ...] = ()
    """These are the types that a new file may have, if not all."""
    is_nested: bool = False
    """In JSON, each row is an array of its own."""

    @property
    def subjects(self) -> list[Formula]:
        return [choice.subject for choice in (self.types, self.orders) if choice.subject]

    @property
    def array_types(self) -> list[ArrayType]:
        """Each type that can be chosen, in the order of the spec."""
        return [ArrayType(name, **self.settings) for name in dict.fromkeys(self.types.names.values())]

    @property
    def written_types(self) -> list[ArrayType]:
        return [each for each in self.array_types if each.name in self.written or not self.written]

    @property
    def is_direct(self) -> bool:
        return not self.via and all(each.is_direct for each in self.array_types)

    def sizes_of(self, count: int) -> set[int | None]:
        """The bytes that so many values take in each type; None where that depends on the values."""
        return {None if self.via else each.size_of(count) for each in self.array_types}
