"""These classes represent a signal that lies in the blocks of a list, with the counters in their headers."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from ecgc_compiler.diagnostics import Position
from ecgc_compiler.ir.expressions import Place, Value
from ecgc_compiler.ir.layout import Field

COUNTERS = {
    "block_numbers": "number",
    "block_starts": "start",
    "block_times_s": "time_s",
    "block_lengths": "length",
}
"""For each part of a signal that a block's header can be bound to, this has its name in one block."""


@dataclass
class BlockArray:
    """The array of one signal in each block."""

    signal: str
    stored: Place
    form: str
    at: Position
    samples: tuple[int, ...] = ()
    """A writer puts so many in a block. If that depends on the leads, it is listed from one lead on."""
    frame_samples: int = 0
    """This is how many it has in each frame, if a block is a list of frames."""
    is_fixed: bool = False
    """Even the last block must have so many."""
    rate_share: Fraction | None = None
    """This is its rate in terms of that of the first array, if the layout settles that."""

    @property
    def field(self) -> Field:
        assert self.stored.source_field
        return self.stored.source_field

    @property
    def time_axis(self) -> int:
        return int(self.form == "matrix")


@dataclass
class BlockCounter:
    """A field of each block that says where it lies, or how many of its samples count."""

    stored: Place
    step: Fraction = Fraction(1)
    add: int = 0
    bounds: tuple[int, int] | None = None
    is_whole: bool = True
    absent: tuple[Value, ...] = ()
    is_plain: bool = False
    """Its meaning follows from its bytes by `add` and `step` alone."""
    unknown_start: str = ""
    """For a date and time, this is where a recording starts whose start is not known."""


@dataclass
class BlockSet:
    """The signals that share the blocks of one list. The counters describe the first of them."""

    value: str
    """This names the list of `blockwise.Block` that stands between the tree and the signals."""
    items: Place
    """This stands for each item of the tree's list."""
    at: Position
    arrays: list[BlockArray] = field(default_factory=list)
    counters: dict[str, BlockCounter] = field(default_factory=dict)
    constants: tuple[Place, ...] = ()
    is_written: bool = True

    @property
    def list_field(self) -> Field:
        assert self.items.source_field
        return self.items.source_field

    @property
    def has_counter(self) -> bool:
        return bool(self.counters.keys() - {"length"})

    def path_within(self, place: Place) -> str:
        return str(place).removeprefix(str(self.items)).removeprefix(".")
