"""This module reads and writes a run of adjacent fixed-size fields with one `struct` call."""

from __future__ import annotations

import mmap
import operator
import re
import struct
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, SupportsIndex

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


class _ThreeBytes(struct.Struct):
    """`struct` has no code for an integer of 24 bits, so its three bytes are converted."""

    def __init__(self, layout: str) -> None:
        super().__init__("3s")
        self.order: Literal["big", "little"] = "big" if layout[0] == ">" else "little"
        self.signed = layout[1] == "s"

    def unpack_from(self, buffer: Any, offset: int = 0) -> tuple[Any, ...]:
        return (int.from_bytes(super().unpack_from(buffer, offset)[0], self.order, signed=self.signed),)

    def pack(self, *values: Any) -> bytes:
        return operator.index(values[0]).to_bytes(3, self.order, signed=self.signed)


class Int24(Run):
    """One integer of three bytes. Its layout is a byte order and s or u, like `<s`."""

    def __init__(self, layout: str, *, hint: str = "") -> None:
        super().__init__("<3s", "", hint=hint)
        self.struct = _ThreeBytes(layout)
        self._low = -(1 << 23) if layout[1] == "s" else 0

    def several(self, data: bytes | memoryview | mmap.mmap, at: int, count: int) -> list[Any]:
        return [self.struct.unpack_from(data, at + 3 * index)[0] for index in range(count)]

    @cached_property
    def slots(self) -> list[Slot]:
        return [Slot("", 0, self.struct)]

    def misfit(self, slot: Slot, value: object) -> str | None:
        high = self._low + (1 << 24) - 1
        if isinstance(value, SupportsIndex) and self._low <= operator.index(value) <= high:
            return None
        found = value if isinstance(value, int | float) else type(value).__name__
        reason = f"expected a whole number from {self._low} to {high}, found {found}"
        return reason + (f"; {self.hint}" if self.hint else "")
