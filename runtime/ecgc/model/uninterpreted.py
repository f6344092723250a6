"""These classes show what a record's source holds beyond the record itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol, Self, overload

from ecgc.model.part import Part


class UninterpretedValue(Part, kw_only=True):
    """One value of a file that its format's spec gives no meaning. It may name the patient.

    Attributes:
        path: Its path in the file, such as `TestDemographics/EditorID`. Items are numbered from 0.
        value: Text, bytes, a number or a tuple of those. It is None if it was too large to keep.
        size: The bytes that it takes, without any markup around it.
        offset, line: Where it lies in a binary file or in a text, as far as that is known.

    Example:
        >>> ecgc.model.UninterpretedValue(path="Test/Priority", value="NORMAL", size=6, line=22)
        <UninterpretedValue Test/Priority, 6 bytes>
    """

    path: str
    value: str | bytes | float | tuple[Any, ...] | None
    size: int
    offset: int | None = None
    line: int | None = None

    def __repr__(self) -> str:
        # A repr ends up in logs and tracebacks, so it leaves the value out.
        return f"<UninterpretedValue {self.path}, {self.size} bytes>"


class Origin(Protocol):
    """This is what a record keeps of the file that it was read from."""

    def values(self) -> Sequence[UninterpretedValue]: ...

    def identifiers(self) -> Sequence[str]:
        """Return those of the values that are names or numbers of people, visits or orders."""

    def for_pickling(self, record: Any) -> Origin:
        """Return as much of this as may be stored with the record as it is now."""


class Uninterpreted(Sequence[UninterpretedValue]):
    """The values of a record's source that did not reach the record. They are found on the first look.

    Writing carries them into a file of the same format where they are still true, and otherwise reports a
    loss. `record.replace(uninterpreted=())` gives a record without them.

    Args:
        values: Values that belong to no file, so that no writer can carry them.

    Example:
        >>> len(ecgc.datasets.simulate().uninterpreted)
        0
    """

    __slots__ = ("_origin", "_values")

    def __init__(self, values: Iterable[UninterpretedValue] = (), *, _origin: Origin | None = None) -> None:
        self._origin = _origin
        self._values: tuple[UninterpretedValue, ...] | None = None if _origin else tuple(values)

    @property
    def _all(self) -> tuple[UninterpretedValue, ...]:
        if self._values is None:
            self._values = tuple(self._origin.values() if self._origin else ())
        return self._values

    @property
    def size(self) -> int:
        """The bytes that the values take together."""
        return sum(value.size for value in self._all)

    @overload
    def __getitem__(self, index: int) -> UninterpretedValue: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[UninterpretedValue, ...]: ...
    def __getitem__(self, index: int | slice) -> UninterpretedValue | tuple[UninterpretedValue, ...]:
        return self._all[index]

    def __iter__(self) -> Iterator[UninterpretedValue]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Uninterpreted | tuple | list):
            return NotImplemented
        return self is other or self._all == tuple(other)

    def __hash__(self) -> int:
        return hash(self._all)

    def __getstate__(self) -> tuple[object, ...]:
        return self._origin, None if self._origin else self._values

    def __setstate__(self, state: tuple[Any, Any]) -> None:
        self._origin, self._values = state

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<Uninterpreted: {len(self)} values, {self.size} bytes>"
