"""This module holds the Hypothesis strategies that generated ones are built from.

Examples are small, so that the properties run quickly.
"""

from __future__ import annotations

import codecs
import datetime
import itertools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from hypothesis import assume, reject
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from ecgc.conformance.blocks import with_further
from ecgc.conformance.waveforms import Shape, waveforms
from ecgc.model import Record
from ecgc.wire import Array, ArrayType, Entry, Format, Option

__all__ = ["Shape", "reject"]

T = TypeVar("T")
Number = TypeVar("Number", bound=float)

_MAX_ITEMS = 3
_MAX_CHARACTERS = 12
_MAX_SIZE = 1 << 16

# A tree's strategy asks for these anew in every example, and Hypothesis takes long to validate a new one.
_reused = lru_cache(maxsize=1024, typed=True)
PLAIN = "abcQZ019"
"""These characters mean nothing to any pattern."""


def ignore(warning: str) -> None:
    """Discard a codec's warning about a drawn value."""


def divisor(value: Number) -> Number:
    """Return a number to divide by, and reject the example if it is zero."""
    assume(value)
    return value


@_reused
def usually() -> st.SearchStrategy[bool]:
    """Draw True eleven times in twelve."""
    return st.sampled_from([True] * 11 + [False])


@_reused
def whole(low: int, high: int, *usual: int, avoid: tuple[int, ...] = ()) -> st.SearchStrategy[int]:
    """Draw integers from `low` to `high`, among them the `usual` ones often, and none of those to `avoid`."""
    numbers = st.sampled_from(usual) | st.integers(low, high) if usual else st.integers(low, high)
    if not avoid:
        return numbers
    # Hypothesis favours small numbers, which are also the usual ones to avoid, so a filter would waste many.
    others = [number for number in range(low, min(high, low + 2 * len(avoid)) + 1) if number not in avoid]
    return numbers.map(lambda n: others[n % len(others)] if n in avoid else n) if others else st.nothing()


@_reused
def count(low: int, high: int, start: int = 0) -> st.SearchStrategy[int]:
    """Draw a small length, or the largest if that is small too. `start` is the value that stands for none."""
    least = min(max(low, start), high)
    few = st.integers(least, min(least + _MAX_ITEMS, high))
    return few | st.just(high) if high - least <= 16 else few


@_reused
def floats(width: int) -> st.SearchStrategy[float]:
    """Draw finite numbers that a float of so many bits holds exactly."""
    return st.floats(allow_nan=False, allow_infinity=False, width=32 if width == 32 else 64)


@_reused
def short_decimals(avoid: tuple[float, ...] = ()) -> st.SearchStrategy[float]:
    """Draw positive numbers of so few digits that any float holds them, also after a change of unit."""
    return st.integers(1, 999).map(lambda quarters: quarters / 4).filter(lambda number: number not in avoid)


@_reused
def spelled(size: int) -> st.SearchStrategy[float]:
    """Draw decimal numbers that take at most so many characters."""
    most = 10 ** max(size - 3, 1) - 1
    return st.integers(-most if size > 1 else 0, most).map(lambda whole: whole / (100 if size > 4 else 1))


def times(step_s: int = 1) -> st.SearchStrategy[datetime.time]:
    """Draw times of day that are a whole number of steps after midnight."""
    seconds = st.integers(0, (24 * 3600 - 1) // step_s).map(lambda steps: steps * step_s)
    return seconds.map(lambda count: datetime.time(count // 3600, count // 60 % 60, count % 60))


def matching(regex: str) -> st.SearchStrategy[str]:
    """Draw short texts of a pattern's class: plain ones if it takes them, and otherwise any."""
    if re.fullmatch(regex, PLAIN):
        return st.text(PLAIN, min_size=1, max_size=6).filter(re.compile(regex).fullmatch)
    return st.from_regex(
        regex, fullmatch=True, alphabet=st.characters(min_codepoint=33, max_codepoint=126)
    ).filter(bool)


def dates_from(year: int) -> st.SearchStrategy[datetime.date]:
    """Draw dates of the thirty years from this one, which any count or short year can hold."""
    return st.dates(datetime.date(year, 1, 1), datetime.date(min(year + 29, 9999), 12, 31))


def _possible(*sizes: int) -> bool:
    return all(0 <= size <= _MAX_SIZE for size in sizes)


def _characters(encoding: str) -> st.SearchStrategy[str]:
    # Some East Asian sets give the backslash and the tilde other meanings.
    excluded = "\0\\~"
    # Hypothesis would take seconds to find the characters of the default encoding by trying them all.
    if codecs.lookup(encoding).name == "iso8859-1":
        return st.characters(max_codepoint=255, exclude_characters=excluded)
    return st.characters(codec=encoding, exclude_characters=excluded)


@_reused
def text(
    encoding: str, *, most: int = 100, exactly: int | None = None, pad: str = ""
) -> st.SearchStrategy[str]:
    """Draw text of at most, or exactly, so many bytes that does not end in its padding."""
    if exactly is not None:
        return (
            st.text("abcXYZ019", min_size=exactly, max_size=exactly) if _possible(exactly) else st.nothing()
        )
    return st.text(_characters(encoding), max_size=_MAX_CHARACTERS).map(
        lambda drawn: drawn.encode(encoding)[:most].decode(encoding, "ignore").rstrip(pad)
    )


@_reused
def nonempty(texts: st.SearchStrategy[str]) -> st.SearchStrategy[str]:
    """Draw these texts, with one letter in place of the empty one. An empty tag would have no value."""
    return texts.map(lambda drawn: drawn or "a")


def in_units(texts: st.SearchStrategy[str], encoding: str, unit_bytes: int) -> st.SearchStrategy[str]:
    """Draw these texts, cut to a whole number of the units in which their size is stated."""

    def cut(drawn: str) -> str:
        while drawn and len(drawn.encode(encoding)) % unit_bytes:
            drawn = drawn[:-1]
        return drawn

    return texts.map(cut)


def token() -> st.SearchStrategy[str]:
    """Draw a few letters and digits, which any codec can carry."""
    return st.text("abcQZ019", min_size=1, max_size=6)


def words(most: int, without: str = "") -> st.SearchStrategy[str]:
    """Draw text of at most so many bytes that needs escaping in markup, but no trimming."""
    return st.text(
        [c for c in "aZ09<&>'\"äЖ山 " if c not in without],
        min_size=1,
        max_size=max(min(most // 3, _MAX_CHARACTERS), 1),
    ).map(lambda drawn: drawn.strip() or "a")


def standard_leads(most_bytes: int = 3) -> st.SearchStrategy[str]:
    """Draw the names of standard leads that take at most so many bytes."""
    names = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V6", "V3R", "X"]
    return st.sampled_from([name for name in names if len(name) <= most_bytes])


def lead_names() -> st.SearchStrategy[str]:
    """Draw the names of standard leads, or any text."""
    return st.sampled_from(["I", "II", "aVR", "V1"]) | text("utf-8")


@_reused
def blob(size: int) -> st.SearchStrategy[bytes]:
    """Draw exactly so many bytes."""
    if not _possible(size):
        return st.nothing()
    return st.binary(min_size=min(size, 16), max_size=min(size, 16)).map(lambda start: (start * size)[:size])


@_reused
def leftovers() -> st.SearchStrategy[bytes]:
    """Draw a few bytes, or none, that do not end in what could be padding."""
    return st.binary(max_size=8).map(lambda drawn: drawn.rstrip(b"\0"))


@_reused
def opaque(multiple: int = 1, after: int = 0) -> st.SearchStrategy[bytes]:
    """Draw some bytes that reach a multiple `after` so many others, and do not end in padding."""
    return st.binary(max_size=8).map(lambda raw: raw + b"\x01" * (multiple - (after + len(raw)) % multiple))


@_reused
def array(dtype: str, shape: tuple[int | None, ...]) -> st.SearchStrategy[Array]:
    """Draw arrays of a shape. A dimension that is None takes any small length."""
    known = [size for size in shape if size is not None]
    if not _possible(*known):
        return st.nothing()
    # Rows that take no bytes cannot be counted.
    rest = st.integers(0, _MAX_ITEMS if all(known) else 0)
    shapes = rest.map(lambda length: tuple(length if size is None else size for size in shape))
    return arrays.arrays(np.dtype(dtype), shapes, elements={"allow_nan": False} if "f" in dtype else None)


def coded(kind: ArrayType, shape: tuple[int | None, ...]) -> st.SearchStrategy[Any]:
    """Draw arrays that the type can store, or for the shape () numbers."""
    known = [size for size in shape if size is not None]
    if not _possible(*known):
        return st.nothing()
    low, high = kind.bounds
    elements: st.SearchStrategy[float] = st.integers(low, high)
    if kind.is_float:
        elements = st.integers(-4000, 4000).map(lambda whole: whole / (1 if kind.name == "integers" else 8))
        elements = elements.filter(lambda number: number not in kind.missing)
        elements |= st.just(np.nan) if kind.missing else st.nothing()
    if not shape:
        return elements
    rest = st.integers(0, _MAX_ITEMS if all(known) else 0).map(lambda length: length * kind.filled_count)
    shapes = rest.map(lambda length: tuple(length if size is None else size for size in shape))
    return arrays.arrays(kind.dtype, shapes, elements=elements)


def items(item: st.SearchStrategy[T], exactly: int | None = None) -> st.SearchStrategy[list[T]]:
    """Draw short lists, or lists of exactly so many items."""
    if exactly is None:
        return st.just([]) if item.is_empty else st.lists(item, max_size=_MAX_ITEMS)
    if item.is_empty:
        return st.nothing() if exactly else st.just([])
    return st.lists(item, min_size=exactly, max_size=exactly) if 0 <= exactly <= 1024 else st.nothing()


def numbered(
    item: Callable[[int], st.SearchStrategy[T]], exactly: int | None = None
) -> st.SearchStrategy[list[T]]:
    """Draw lists whose items depend on their numbers."""
    return items(st.none(), exactly).flatmap(lambda slots: st.tuples(*map(item, range(len(slots)))).map(list))


def entries(keys: st.SearchStrategy[Any], values: st.SearchStrategy[T]) -> st.SearchStrategy[list[Entry[T]]]:
    """Draw the unknown entries of a tag list or pointer table, in the order of their keys."""
    drawn = st.dictionaries(keys, values, max_size=2)
    return drawn.map(lambda found: [Entry(key, found[key]) for key in sorted(found)])


def keyed(
    keys: tuple[int | str, ...], values: st.SearchStrategy[T], *, repeats: bool = False, least: int = 0
) -> st.SearchStrategy[list[Entry[T]]]:
    """Draw the entries of a member that has several keys, in any order."""
    drawn = st.lists(st.sampled_from(keys), min_size=least, max_size=_MAX_ITEMS, unique=not repeats)
    return drawn.flatmap(
        lambda found: st.tuples(*(st.builds(Entry, st.just(key), values) for key in found))
    ).map(list)


def letters(size: int, avoid: tuple[str, ...]) -> st.SearchStrategy[str]:
    """Draw the key of an unknown tag."""
    return st.text("aZ0 \xff", min_size=size, max_size=size).filter(lambda key: key not in avoid)


def joined(*segments: st.SearchStrategy[list[Any]]) -> st.SearchStrategy[tuple[Any, ...]]:
    """Draw a list from each strategy, and join them into one tuple."""
    return st.tuples(*segments).map(lambda lists: tuple(itertools.chain(*lists)))


@st.composite
def records(
    draw: st.DrawFn,
    /,
    *,
    rhythm: Shape,
    median: Shape | None = None,
    further: Sequence[Shape] = (),
    complete: bool = False,
    **parts: st.SearchStrategy[Any],
) -> Record:
    """Draw records with waveforms of these shapes, and with each of the other `parts` from its strategy.

    A `complete` record is like a cart's: it has the median beat and QRS zones wherever the shapes allow them,
    one rate and gain, and counts well within their range. Write options with `requires` tend to need that.
    """
    signal = draw(waveforms(rhythm, complete=complete))
    has_median = median and (complete or median.is_needed or draw(usually()))
    beat = draw(waveforms(median, like=signal, complete=complete)) if median and has_median else None
    record = Record(signal, median=beat or None, **{name: draw(part) for name, part in parts.items()})
    if further or rhythm.counts_blocks:
        signal, others = draw(with_further(signal, rhythm, further))
        record = record.replace(rhythm=signal, other_waveforms=others)
    # Formats keep annotations in time order, and one vendor block for each key.
    blocks = {(block.origin, block.tag): block for block in record.vendor_blocks}
    marks = sorted(record.annotations, key=lambda mark: mark.sample)
    return record.replace(annotations=marks, vendor_blocks=tuple(blocks.values()))


def choices_to_try(format: Format[Any], option: Option) -> list[bool | int | str]:
    """Return the choices of a write option that promise to lose nothing, apart from its default.

    An option that makes a companion in place of the main file has none.
    """
    if any(option.name in companion.options for companion in format.companions):
        return []
    return [choice for choice in option.choices if choice not in (option.default, *option.lossy)]


def options(format: Format[Any]) -> st.SearchStrategy[dict[str, bool | int | str]]:
    """Draw any of a format's write options, each with one of its choices to try."""
    choices = {option.name: choices_to_try(format, option) for option in format.options}
    return st.fixed_dictionaries({}, optional={name: st.sampled_from(c) for name, c in choices.items() if c})


@st.composite
def with_options(
    draw: st.DrawFn,
    format: Format[Any],
    usual: st.SearchStrategy[Record],
    complete: st.SearchStrategy[Record] | None = None,
    *,
    needed_by: Collection[str] = (),
) -> tuple[Record, Mapping[str, bool | int | str]]:
    """Draw a record and write options for it.

    The record is a `complete` one if any of the options in `needed_by` is drawn.
    """
    chosen = draw(options(format))
    return draw(usual if complete is None or chosen.keys().isdisjoint(needed_by) else complete), chosen
