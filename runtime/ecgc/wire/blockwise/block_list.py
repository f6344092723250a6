"""This module holds the list that stands for the blocks of a long or mapped file in a parse tree."""

from __future__ import annotations

from collections.abc import Callable, Iterable, MutableSequence, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, overload

from ecgc.wire.nodes import same

if TYPE_CHECKING:
    from ecgc.wire.blockwise.fixed import FixedBlocks

T = TypeVar("T")


class BlockList(MutableSequence[T]):
    """A list whose items are made when they are first asked for, and are kept from then on.

    So it can be changed like any list, and takes memory only for the items that were looked at.
    """

    def __init__(self, count: int, make: Callable[[int], T], stored: FixedBlocks | None = None) -> None:
        """`stored` is the part of a file that the items are parsed from, if they are."""
        self._make, self.stored, self._count = make, stored, count
        self._slots: Sequence[int] = range(count)
        self._kept: dict[int, T] = {}

    @property
    def is_rearranged(self) -> bool:
        """Items have been inserted, removed or replaced."""
        return not isinstance(self._slots, range)

    def changed(self) -> list[int]:
        """Return the numbers of the items that have been changed, in a list that is not rearranged."""
        return sorted(slot for slot, item in self._kept.items() if not same(item, self._make(slot)))

    def peek(self, index: int) -> T:
        """Return an item without keeping it."""
        slot = self._slots[index]
        return self._kept[slot] if slot in self._kept else self._make(slot)

    def __len__(self) -> int:
        return len(self._slots)

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        return self._kept.setdefault(self._slots[index], self.peek(index))

    def _editable(self) -> list[int]:
        if not isinstance(self._slots, list):
            self._slots = list(self._slots)
        return self._slots

    def _slot_for(self, item: T) -> int:
        self._kept[self._count] = item
        self._count += 1
        return self._count - 1

    @overload
    def __setitem__(self, index: int, value: T) -> None: ...

    @overload
    def __setitem__(self, index: slice, value: Iterable[T]) -> None: ...

    def __setitem__(self, index: int | slice, value: Any) -> None:
        if isinstance(index, slice):
            self._editable()[index] = list(map(self._slot_for, value))
        else:
            self._editable()[index] = self._slot_for(value)

    def __delitem__(self, index: int | slice) -> None:
        del self._editable()[index]

    def insert(self, index: int, value: T) -> None:
        self._editable().insert(index, self._slot_for(value))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list | BlockList):
            return NotImplemented
        theirs = other.peek if isinstance(other, BlockList) else other.__getitem__
        return len(self) == len(other) and all(same(self.peek(n), theirs(n)) for n in range(len(self)))

    def __reduce__(self) -> tuple[type[list[Any]], tuple[list[T]]]:
        return list, (list(map(self.peek, range(len(self)))),)

    def __repr__(self) -> str:
        return f"<{len(self)} blocks>" if len(self) > 8 else repr(list(map(self.peek, range(len(self)))))
