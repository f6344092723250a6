"""This codec stores samples in Huffman codes with escapes and table switches, as SCP-ECG (EN 1064) does.

Each lead is one stream, with the most significant bit first.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError, WriteError
from ecgc.model.limits import check_expansion
from ecgc.model.part import Part
from ecgc.model.samples import Counts
from ecgc.wire.codecs._arguments import check_as_many
from ecgc.wire.codecs._rows import warn_if_short
from ecgc.wire.kernels import Kernel
from ecgc.wire.log import Warn

_LOOKUP_BITS = 12
_LOOKUP_MASK = (1 << _LOOKUP_BITS) - 1
_MAX_PREFIX_BITS = 32
_MAX_ESCAPE_BITS = 32
_MAX_TABLES = 256
_MAX_CODES = 1 << 16
_FITTED_VALUES = 30
_FITTED_ESCAPES = (8, 16)
_NO_CODE, _BAD_SWITCH = -1, -2
_SWITCH = 63  # in place of a number of escape bits
_PLAIN = 1 << 15  # marks a code that is neither an escape nor a switch


class Code(Part):
    """One code of a table."""

    prefix_bits: int
    total_bits: int
    """Bits past the prefix are a two's complement number, which is added to `base`."""
    yields_value: int
    """0 for a code that switches to the table that `base` names, counting from 1."""
    base: int
    reversed_prefix: int
    """The first bit of the stream is bit 0."""

    @property
    def prefix(self) -> int:
        return _reversed(self.reversed_prefix, self.prefix_bits)


class Table(Part):
    """Codes of which none begins another."""

    codes: tuple[Code, ...]


class Encoded(NamedTuple):
    streams: list[bytes]
    tables: list[Table] | None


def _reversed(value: int, bits: int) -> int:
    return int(f"{value:032b}"[::-1][:bits] or "0", 2)


def decode(
    streams: Sequence[bytes],
    *,
    tables: list[Table] | None,
    standard: Table,
    counts: Sequence[int],
    warn: Warn,
) -> list[Counts]:
    """Return up to `counts` values of each stream, by `tables` or else the `standard` one.

    Every stream starts in the first table. Values wrap at 16 bits.

    Args:
        tables: The file's own code tables, if it has any.
        standard: The table that counts where the file has none.
        counts: How many values each stream should have.
    """
    check_as_many(streams=streams, counts=counts)
    lookup, long_codes = _prepared(tuple(tables or (standard,)))
    wanted = [min(max(count, 0), 8 * len(stream)) for stream, count in zip(streams, counts, strict=True)]
    check_expansion(sum(map(len, streams)), 2 * sum(wanted))
    values = np.empty(sum(wanted), np.int16)
    rows: list[Counts] = []
    for index, (start, stop) in enumerate(pairwise(accumulate(wanted, initial=0))):
        stream = np.frombuffer(streams[index], np.uint8)
        found = _DECODE.run(stop - start, stream, lookup, long_codes, values[start:stop])
        if found < 0:
            reason = (
                "holds bits that match no Huffman code"
                if found == _NO_CODE
                else "switches to a missing table"
            )
            raise ReadError(reason, path=f"[{index}]")
        rows.append(values[start : start + found])
    warn_if_short(rows, counts, warn)
    return rows


def _decode_stream(stream: Any, lookup: Any, long_codes: Any, out: Any) -> int:
    """Fill `out` and return how far it got, or a negative number for a bad stream.

    A code is packed as base << 16 | escape bits << 8 | prefix bits, and 0 is no code.
    """
    size, wanted, num_tables = len(stream), len(out), len(lookup) >> _LOOKUP_BITS
    window = held = at = table = first_code = done = 0
    while done < wanted:
        # Zeros follow the stream's end; `held` less those is what really remains.
        if held < _MAX_PREFIX_BITS:
            window &= (1 << held) - 1
            while held < 48:
                window = window << 8 | (stream[at] if at < size else 0)
                at += 1
                held += 8
        code = lookup[first_code + (window >> held - _LOOKUP_BITS & _LOOKUP_MASK)]
        if code & _PLAIN and at <= size:
            held -= code & 0xFF
            out[done] = code >> 16
            done += 1
            continue
        if code == 0:
            # Long codes are sorted triples of first key, last key and code.
            key = table << _MAX_PREFIX_BITS | (
                window >> held - _MAX_PREFIX_BITS & (1 << _MAX_PREFIX_BITS) - 1
            )
            low, high = 0, len(long_codes) // 3
            while low < high:
                middle = (low + high) // 2
                if long_codes[3 * middle + 1] < key:
                    low = middle + 1
                else:
                    high = middle
            if 3 * low == len(long_codes) or long_codes[3 * low] > key:
                return done if 8 * (size - at) + held < 8 else _NO_CODE
            code = long_codes[3 * low + 2]
        held -= code & 0xFF
        value = code >> 16
        escape = code >> 8 & 0x3F
        if escape and escape != _SWITCH:
            if held < escape:
                window &= (1 << held) - 1
                while held < 48:
                    window = window << 8 | (stream[at] if at < size else 0)
                    at += 1
                    held += 8
            held -= escape
            sign = 1 << escape - 1
            value += ((window >> held & 2 * sign - 1) ^ sign) - sign
        if at > size and 8 * (at - size) > held:
            break
        if escape == _SWITCH:
            table = value - 1
            first_code = table << _LOOKUP_BITS
            if not 0 <= table < num_tables:
                return _BAD_SWITCH
        else:
            out[done] = ((value & 0xFFFF) ^ 0x8000) - 0x8000
            done += 1
    return done


_DECODE = Kernel(_decode_stream)


@lru_cache(maxsize=8)
def _prepared(tables: tuple[Table, ...]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return a direct lookup for the short codes of every table, and a sorted list of the long ones."""
    if len(tables) > _MAX_TABLES or sum(len(table.codes) for table in tables) > _MAX_CODES:
        raise ReadError(f"has more than {_MAX_TABLES} Huffman tables or {_MAX_CODES} codes")
    lookup = np.zeros((len(tables), 1 << _LOOKUP_BITS), np.int64)
    long_codes: list[int] = []
    for number, table in enumerate(tables):
        for first, last, code in _key_ranges(table, number):
            escape = code.total_bits - code.prefix_bits if code.yields_value else _SWITCH
            base = ((code.base & 0xFFFF) ^ 0x8000) - 0x8000
            packed = base << 16 | (escape << 8 or _PLAIN) | code.prefix_bits
            if code.prefix_bits <= _LOOKUP_BITS:
                shift = _MAX_PREFIX_BITS - _LOOKUP_BITS
                lookup[number, first >> shift : (last >> shift) + 1] = packed
            else:
                long_codes += (number << _MAX_PREFIX_BITS | first, number << _MAX_PREFIX_BITS | last, packed)
    return lookup.ravel(), np.array(long_codes, np.int64)


def _key_ranges(table: Table, number: int) -> list[tuple[int, int, Code]]:
    """Return, in order, the 32-bit windows that each code matches. No two codes may share one."""
    ranges = []
    for index, code in enumerate(table.codes):
        escape = code.total_bits - code.prefix_bits if code.yields_value else 0
        if not (
            0 <= code.prefix_bits <= _MAX_PREFIX_BITS
            and 0 <= escape <= _MAX_ESCAPE_BITS
            and code.prefix_bits + escape
        ):
            lengths = f"a prefix of {code.prefix_bits} bits in a code of {code.total_bits}"
            raise ReadError(f"code {index + 1} of Huffman table {number + 1} has {lengths}")
        free = _MAX_PREFIX_BITS - code.prefix_bits
        ranges.append((code.prefix << free, (code.prefix + 1 << free) - 1, code))
    ranges.sort(key=lambda entry: entry[:2])
    if any(one[1] >= other[0] for one, other in pairwise(ranges)):
        raise ReadError(f"Huffman table {number + 1} is ambiguous: one of its codes begins another")
    return ranges


def encode(
    rows: Sequence[Counts], *, tables: list[Table] | None, standard: Table, fit: bool = False, align: int = 1
) -> Encoded:
    """Code each row with the shortest codes of the first table; with `fit`, of a table made for these rows.

    Each stream ends in at least one spare zero bit, without which some readers lose its last value, and is
    padded to a multiple of `align` bytes.

    Args:
        fit: Whether a table is made for these rows.
        align: Each stream is padded to a multiple of so many bytes.
    """
    if fit:
        tables = [_fitted_table(np.concatenate(rows))]
    table = tables[0] if tables else standard
    return Encoded([_encode_row(row, table, align, index) for index, row in enumerate(rows)], tables)


def _encode_row(row: Counts, table: Table, align: int, index: int) -> bytes:
    values, which = np.unique(row.astype(np.int64), return_inverse=True)
    words, lengths = np.zeros(len(values), np.uint64), np.zeros(len(values), np.int64)
    for code in sorted(
        (code for code in table.codes if code.yields_value), key=lambda code: -code.total_bits
    ):
        escape, rest = code.total_bits - code.prefix_bits, values - code.base
        reach = (1 << escape) // 2
        usable = (rest >= -reach) & (rest < reach) if escape else rest == 0
        words[usable] = np.uint64(code.prefix << escape) | (rest[usable] & (1 << escape) - 1).astype(
            np.uint64
        )
        lengths[usable] = code.total_bits
    if not lengths.all():
        raise WriteError(f"no Huffman code stands for {values[lengths == 0][0]}", path=f"[{index}]")
    words, lengths = words[which], lengths[which]
    shifts = np.repeat(np.cumsum(lengths), lengths) - np.arange(1, int(lengths.sum()) + 1)
    bits = (np.repeat(words, lengths) >> shifts.astype(np.uint64)).astype(np.uint8) & 1
    return np.packbits(bits).tobytes().ljust((len(bits) // (8 * align) + 1) * align, b"\0")


def _fitted_table(values: Counts) -> Table:
    """Return a canonical Huffman code for the commonest values, with escapes for all others."""
    distinct, counts = np.unique(values, return_counts=True)
    common = np.argsort(-counts, kind="stable")[:_FITTED_VALUES]
    rare = np.ones(len(distinct), bool)
    rare[common] = False
    small = (distinct >= -128) & (distinct < 128)
    symbols = [(int(distinct[i]), 0) for i in common] + [(0, bits) for bits in _FITTED_ESCAPES]
    weights = [*counts[common].tolist(), int(counts[rare & small].sum()), int(counts[rare & ~small].sum())]
    # The floor keeps prefixes within one lookup.
    floor = len(values) // 200 + 1
    heap = [(max(weight, floor), [symbol]) for symbol, weight in enumerate(weights)]
    heapq.heapify(heap)
    depths = [0] * len(symbols)
    while len(heap) > 1:
        (weight, members), (other_weight, others) = heapq.heappop(heap), heapq.heappop(heap)
        for symbol in members + others:
            depths[symbol] += 1
        heapq.heappush(heap, (weight + other_weight, members + others))
    codes, prefix, previous = [], 0, 0
    for depth, (base, escape) in sorted(zip(depths, symbols, strict=True)):
        prefix <<= depth - previous
        codes.append(Code(depth, depth + escape, 1, base, _reversed(prefix, depth)))
        prefix, previous = prefix + 1, depth
    return Table(tuple(codes))
