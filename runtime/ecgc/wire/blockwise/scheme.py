"""These classes let a generated module say what the blocks of a list hold."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, overload

from ecgc.wire.arrays.array_types import ArrayType
from ecgc.wire.binding.signals import SignalLimits

T = TypeVar("T")

_USUAL_TOLERANCE_S = 0.1


class Block:
    """What one block means: its `number`, `start`, `time_s` or `moment`, its `length`, and its samples.

    The array of each signal has that signal's name. A block that is made of frames has them as its `parts`,
    each of which is a Block with the arrays.
    """

    def __init__(self, **values: Any) -> None:
        self.__dict__ = values

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


class Counter(NamedTuple):
    """A field in the header of each block. It means (stored + `add`) x `step`."""

    path: str
    """Where it lies within a block."""
    step: float = 1
    add: int = 0
    bounds: tuple[int, int] | None = None
    """After the highest of these stored values it starts again at the lowest."""
    type: ArrayType | None = None
    """How it is stored, if it can be taken from the bytes of many blocks at once."""
    is_whole: bool = True
    absent: tuple[float, ...] = ()
    """These stored values say nothing, so that the block just follows on."""

    @property
    def period(self) -> float:
        """After how much it wraps around, or 0 if it does not."""
        return (self.bounds[1] - self.bounds[0] + 1) * self.step if self.bounds else 0

    def written(self, value: float) -> float:
        """Return what it means in a block that is so much after the first."""
        if not self.is_whole:
            return round(value, 9)
        steps = round(value / self.step)
        if self.bounds:
            low, high = (bound + self.add for bound in self.bounds)
            steps = (steps + max(-low, 0)) % (high - low + 1) + low
        return steps * self.step


class SampleArray(NamedTuple):
    """The array of one signal in each block."""

    signal: str
    path: str
    """Where it lies within a block. `[]` stands for each frame of a block."""
    limits: SignalLimits
    time_axis: int = 0
    frame_samples: int = 0
    """How many samples it has in each frame, if a block is made of frames."""
    spares_lowest: bool = False
    """Its samples have fewer bits than the type that they are decoded to, whose lowest count is thus free."""


class Scheme(NamedTuple):
    """A list of blocks. The counters describe the first array, and the others cover the same time."""

    path: str
    arrays: tuple[SampleArray, ...]
    numbers: Counter | None = None
    starts: Counter | None = None
    times: Counter | None = None
    lengths: Counter | None = None
    tolerance_s: float | None = None
    is_filled: bool = False
    """Every array has the same length, so a writer fills the last block up."""
    constants: tuple[str, ...] = ()
    """These fields state the rate, gain or leads again in every block."""

    @property
    def has_counter(self) -> bool:
        return bool(self.numbers or self.starts or self.times)

    def tolerance_for(self, block_s: float) -> float:
        """Return by how much the time of a block of this duration may be off without making a gap."""
        stated = min(block_s / 2, _USUAL_TOLERANCE_S) if self.tolerance_s is None else self.tolerance_s
        return max(stated, self.times.step if self.times and self.times.is_whole else 0) + 1e-6


class LazyList(Sequence[T]):
    """A list whose items are made when they are asked for."""

    def __init__(self, count: int, make: Callable[[int], T]) -> None:
        self._count, self.make = count, make

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> T | list[T]:
        chosen = range(self._count)[index]
        return self.make(chosen) if isinstance(chosen, int) else list(map(self.make, chosen))

    def __iter__(self) -> Iterator[T]:
        return map(self.make, range(self._count))
