"""These classes represent a codec by the types that its `decode` and `encode` take and return."""

from __future__ import annotations

from dataclasses import dataclass

from ecgc_compiler.ir.types import Type


@dataclass(frozen=True)
class Signature:
    data: dict[str, Type]
    """The positional parameters."""
    parameters: dict[str, Type]
    required: frozenset[str]
    warns: bool
    result: Type
    adjusts: dict[str, Type]
    """The parameters for which the result brings new values."""

    @property
    def input(self) -> Type:
        return next(iter(self.data.values()))


@dataclass(frozen=True)
class Codec:
    name: str
    decode: Signature
    encode: Signature
