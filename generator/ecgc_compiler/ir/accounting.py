"""These classes represent what a spec says about unbound content, and what becomes of each field."""

from __future__ import annotations

from dataclasses import dataclass, field

from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.expressions import Name, Place, Value


@dataclass(frozen=True)
class Declaration:
    """These are the keys `structure` and `depends_on` of a field."""

    at: Position
    structure: bool | None
    depends_on: tuple[Name, ...]


@dataclass
class DeclaredPaths:
    """These are the same keys at the top level, where they list patterns of paths."""

    structure: tuple[Name, ...] = ()
    depends_on: dict[Name, tuple[Name, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class FieldUse:
    """This becomes a `wire.Use`, which documents the attributes."""

    gives: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    structure: bool | None = None
    depends_on: tuple[str, ...] = ()
    blank: tuple[Value, ...] = ()
    codes: Lookup | None = None
    only: tuple[tuple[int | None, ...], ...] = ()
    after: tuple[str, ...] = ()
    conditional: bool = False
    is_test: bool = False
    by_codec: bool = False
    subfields: Place | None = None

    @property
    def is_doubtful(self) -> bool:
        """Although it is bound, its value may fail to reach the record."""
        return bool(
            self.codes or self.only or self.after or self.conditional or self.is_test or self.by_codec
        )
