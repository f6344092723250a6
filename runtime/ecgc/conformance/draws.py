"""The strategies that generated ones are built from. Examples are small, so that properties run quickly."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from hypothesis import assume, reject
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from ecgc.conformance.waveforms import Shape, waveforms
from ecgc.model import Record
from ecgc.wire import Array, Entry, Format

__all__ = ["Shape", "reject"]

T = TypeVar("T")
Number = TypeVar("Number", bound=float)

_MOST_ITEMS = 3
_MOST_CHARACTERS = 12
_LARGEST_SIZE = 1 << 16


def ignore(warning: str) -> None:
    """Take a codec's warning about a drawn value."""


def divisor(value: Number) -> Number:
    assume(value)
    return value


def usually() -> st.SearchStrategy[bool]:
    return st.sampled_from([True] * 11 + [False])


def whole(low: int, high: int, *usual: int, avoid: tuple[int, ...] = ()) -> st.SearchStrategy[int]:
    numbers = st.sampled_from(usual) | st.integers(low, high) if usual else st.integers(low, high)
    return numbers.filter(lambda number: number not in avoid) if avoid else numbers


def count(low: int, high: int, start: int = 0) -> st.SearchStrategy[int]:
    """A small length, or the largest if that is small too. `start` is what stands for none."""
    least = min(max(low, start), high)
    few = st.integers(least, min(least + _MOST_ITEMS, high))
    return few | st.just(high) if high - least <= 16 else few


def floats(width: int) -> st.SearchStrategy[float]:
    return st.floats(allow_nan=False, allow_infinity=False, width=32 if width == 32 else 64)


def spelled(size: int) -> st.SearchStrategy[float]:
    """Numbers that take at most so many characters."""
    most = 10 ** max(size - 3, 1) - 1
    return st.integers(-most if size > 1 else 0, most).map(lambda whole: whole / (100 if size > 4 else 1))


def times() -> st.SearchStrategy[datetime.time]:
    return st.times().map(lambda time: time.replace(microsecond=0, fold=0))


def _possible(*sizes: int) -> bool:
    return all(0 <= size <= _LARGEST_SIZE for size in sizes)


def text(
    encoding: str, *, most: int = 100, exactly: int | None = None, pad: str = ""
) -> st.SearchStrategy[str]:
    """Text of at most, or exactly, so many bytes that does not end in its padding."""
    if exactly is not None:
        return (
            st.text("abcXYZ019", min_size=exactly, max_size=exactly) if _possible(exactly) else st.nothing()
        )
    # Some East Asian sets give the backslash and the tilde other meanings.
    characters = st.characters(codec=encoding, exclude_characters="\0\\~")
    return st.text(characters, max_size=_MOST_CHARACTERS).map(
        lambda drawn: drawn.encode(encoding)[:most].decode(encoding, "ignore").rstrip(pad)
    )


def token() -> st.SearchStrategy[str]:
    """Text that any codec can carry."""
    return st.text("abcQZ019", min_size=1, max_size=6)


def words(most: int, without: str = "") -> st.SearchStrategy[str]:
    """Text of at most so many bytes that needs escaping in markup, but no trimming."""
    return st.text(
        [c for c in "aZ09<&>'\"äЖ山 " if c not in without],
        min_size=1,
        max_size=max(min(most // 3, _MOST_CHARACTERS), 1),
    ).map(lambda drawn: drawn.strip() or "a")


def standard_leads(most_bytes: int = 3) -> st.SearchStrategy[str]:
    names = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V6", "V3R", "X"]
    return st.sampled_from([name for name in names if len(name) <= most_bytes])


def lead_names() -> st.SearchStrategy[str]:
    return st.sampled_from(["I", "II", "aVR", "V1"]) | text("utf-8")


def blob(size: int) -> st.SearchStrategy[bytes]:
    if not _possible(size):
        return st.nothing()
    return st.binary(min_size=min(size, 16), max_size=min(size, 16)).map(lambda start: (start * size)[:size])


def leftovers() -> st.SearchStrategy[bytes]:
    """Any few bytes that do not end in what could be padding."""
    return st.binary(max_size=8).map(lambda drawn: drawn.rstrip(b"\0"))


def opaque(multiple: int = 1) -> st.SearchStrategy[bytes]:
    """Some bytes that need no padding, and do not end in any."""
    return st.binary(max_size=8).map(lambda drawn: drawn + b"\x01" * (multiple - len(drawn) % multiple))


def array(dtype: str, shape: tuple[int | None, ...]) -> st.SearchStrategy[Array]:
    known = [size for size in shape if size is not None]
    if not _possible(*known):
        return st.nothing()
    # Rows that take no bytes cannot be counted.
    rest = st.integers(0, _MOST_ITEMS if all(known) else 0)
    shapes = rest.map(lambda length: tuple(length if size is None else size for size in shape))
    return arrays.arrays(np.dtype(dtype), shapes, elements={"allow_nan": False} if "f" in dtype else None)


def items(item: st.SearchStrategy[T], exactly: int | None = None) -> st.SearchStrategy[list[T]]:
    if exactly is None:
        return st.just([]) if item.is_empty else st.lists(item, max_size=_MOST_ITEMS)
    return st.lists(item, min_size=exactly, max_size=exactly) if 0 <= exactly <= 1024 else st.nothing()


def numbered(
    item: Callable[[int], st.SearchStrategy[T]], exactly: int | None = None
) -> st.SearchStrategy[list[T]]:
    """A list whose items depend on their numbers."""
    return items(st.none(), exactly).flatmap(lambda slots: st.tuples(*map(item, range(len(slots)))).map(list))


def entries(keys: st.SearchStrategy[Any], values: st.SearchStrategy[T]) -> st.SearchStrategy[list[Entry[T]]]:
    drawn = st.dictionaries(keys, values, max_size=2)
    return drawn.map(lambda found: [Entry(key, found[key]) for key in sorted(found)])


def keyed(
    keys: tuple[int | str, ...], values: st.SearchStrategy[T], *, repeats: bool = False
) -> st.SearchStrategy[list[Entry[T]]]:
    """The entries of a member that has several keys, in any order."""
    drawn = st.lists(st.sampled_from(keys), max_size=_MOST_ITEMS, unique=not repeats)
    return drawn.flatmap(
        lambda found: st.tuples(*(st.builds(Entry, st.just(key), values) for key in found))
    ).map(list)


def letters(size: int, avoid: tuple[str, ...]) -> st.SearchStrategy[str]:
    """The key of an unknown tag."""
    return st.text("aZ0 \xff", min_size=size, max_size=size).filter(lambda key: key not in avoid)


def joined(*segments: st.SearchStrategy[list[Any]]) -> st.SearchStrategy[tuple[Any, ...]]:
    return st.tuples(*segments).map(lambda lists: tuple(itertools.chain(*lists)))


@st.composite
def records(
    draw: st.DrawFn, /, *, rhythm: Shape, median: Shape | None = None, **parts: st.SearchStrategy[Any]
) -> Record:
    signal = draw(waveforms(rhythm))
    beat = draw(waveforms(median, like=signal)) if median and draw(usually()) else None
    record = Record(signal, median=beat or None, **{name: draw(part) for name, part in parts.items()})
    # Formats keep annotations in time order, and one vendor block for each key.
    blocks = {(block.origin, block.tag): block for block in record.vendor_blocks}
    marks = sorted(record.annotations, key=lambda mark: mark.sample)
    return record.replace(annotations=marks, vendor_blocks=tuple(blocks.values()))


def options(format: Format[Any]) -> st.SearchStrategy[dict[str, bool | int | str]]:
    """Any of the choices that promise to lose nothing."""
    of_companions = {name for companion in format.companions for name in companion.options}
    offered = [option for option in format.options if option.choices and option.name not in of_companions]
    choices = {o.name: st.sampled_from([c for c in o.choices if c not in o.lossy]) for o in offered}
    return st.fixed_dictionaries({}, optional=choices)
