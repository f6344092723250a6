"""These classes represent how a checksum is computed, and the other ways that are accepted as quirks."""

from __future__ import annotations

from dataclasses import dataclass, field

from ecgc.wire.binary.checksums import Method
from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir.expressions import Name, Value


@dataclass
class ChecksumAlgorithm:
    """A named algorithm, or a family of them, with the parameters that the spec gives it."""

    name: Name
    parameters: dict[str, tuple[Value, Position]] = field(default_factory=dict)
    method: Method = ""
    """What the runtime computes. A pass fills it in."""


@dataclass
class ChecksumQuirk:
    """Another way to compute a checksum, which a reader accepts with a warning."""

    id: str
    at: Position
    doc: str
    message: str
    algorithm: ChecksumAlgorithm
    first: Name
    """The first field that it covers, or the first part of a tag's entry."""
    last: Name | None
    """The last field that it covers. That of a tag always ends with the value."""
