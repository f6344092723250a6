"""This module reads and writes a run of adjacent fixed-size fields with one `struct` call."""

from __future__ import annotations

import mmap
import re
import struct
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

Bits = tuple[str, int, int]
"""A bit field's name, shift and width."""


class Slot(NamedTuple):
    name: str | tuple[Bits, ...]
    offset: int
    layout: struct.Struct

    @property
    def label(self) -> str:
        return self.name if isinstance(self.name, str) else self.name[0][0]


class Run:
    """A `struct` layout that knows the name of each of its fields."""

    def __init__(self, layout: str, *names: str | tuple[Bits, ...], hint: str = "") -> None:
        self.struct = struct.Struct(layout)
        self.size, self.unpack = self.struct.size, self.struct.unpack_from
        self.names = names
        self.hint = hint

    @cached_property
    def slots(self) -> list[Slot]:
        order, slots, offset = self.struct.format[0], [], 0
        for name, code in zip(self.names, re.findall(r"\d*[a-zA-Z]", self.struct.format), strict=True):
            slots.append(Slot(name, offset, struct.Struct(order + code)))
            offset += slots[-1].layout.size
        return slots

    @cached_property
    def ends(self) -> list[int]:
        return [slot.offset + slot.layout.size for slot in self.slots]

    def repeated(self, count: int) -> str:
        """The layout of so many copies of a run of one number."""
        layout = self.struct.format
        return f"{layout[0]}{count}{layout[1]}"

    def several(self, data: bytes | memoryview | mmap.mmap, at: int, count: int) -> list[Any]:
        return list(struct.unpack_from(self.repeated(count), data, at))

    def fields(self, values: Sequence[Any]) -> Iterator[tuple[str, int, int, Any]]:
        """Yield each field's name, offset, size and value, with bit fields taken apart."""
        for slot, value in zip(self.slots, values, strict=False):
            if isinstance(slot.name, str):
                yield slot.name, slot.offset, slot.layout.size, value
            else:
                for name, shift, width in slot.name:
                    yield name, slot.offset, slot.layout.size, value >> shift & ((1 << width) - 1)

    def misfit(self, slot: Slot, value: object) -> str | None:
        """Say why a value cannot go in a slot, if it cannot."""
        try:
            slot.layout.pack(value)
        except (struct.error, OverflowError):
            code, bits = slot.layout.format[-1], 8 * slot.layout.size
            if code in "bhiq":
                expected = f"a whole number from {-(1 << bits - 1)} to {(1 << bits - 1) - 1}"
            elif code in "BHIQ":
                expected = f"a whole number from 0 to {(1 << bits) - 1}"
            else:
                expected = "bytes" if code == "s" else f"a {bits}-bit float"
            found = value if isinstance(value, int | float) else type(value).__name__
            return f"expected {expected}, found {found}" + (f"; {self.hint}" if self.hint else "")
        return None
