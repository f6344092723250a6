"""This module converts DICOM data elements (PS3.5) to and from bytes.

An element is a tag, perhaps a value representation (VR), a length, and a value or a sequence of items.
"""

from __future__ import annotations

import struct
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ecgc.model.limits import exceeded, limits
from ecgc.wire.log import Log

_UNDEFINED = 0xFFFFFFFF
_ITEM, _ITEM_END, _SEQUENCE_END = 0xFFFEE000, 0xFFFEE00D, 0xFFFEE0DD
_LONG = frozenset(b"OB OD OF OL OV OW SQ SV UC UN UR UT UV".split())
_WORD_SIZES = {
    vr: size
    for size, names in ((2, b"AT OW SS US"), (4, b"FL OF OL SL UL"), (8, b"FD OD OV SV UV"))
    for vr in names.split()
}

Value = list[Any]
"""The VR, the bytes in little-endian order, the offset, and whether the length was undefined."""


class Coding(NamedTuple):
    explicit: bool = True
    """Each element states its VR."""
    order: str = "<"
    deflated: bool = False


class Item(dict[int, Any]):
    """A data set: for each tag a Sequence, or a tuple of one Value."""

    __slots__ = ("offset", "undefined")
    offset: int
    undefined: bool


def new_item() -> Item:
    item = Item()
    item.offset, item.undefined = 0, False
    return item


class Sequence(list[Item]):
    __slots__ = ("undefined", "vr")
    undefined: bool
    vr: bytes


def new_sequence() -> Sequence:
    items = Sequence()
    items.vr, items.undefined = b"SQ", False
    return items


def tag_name(tag: int) -> str:
    return f"({tag >> 16:04X},{tag & 0xFFFF:04X})"


def _swapped(vr: bytes, raw: bytes) -> bytes:
    size = _WORD_SIZES.get(vr)
    if size == len(raw):
        return raw[::-1]
    return np.frombuffer(raw, f"u{size}").byteswap().tobytes() if size and not len(raw) % size else raw


class Dictionary:
    """The elements that a spec names."""

    def __init__(self, vrs: Mapping[int, bytes]) -> None:
        self.vrs = vrs
        self.sequences = {
            struct.pack("<HH2s", tag >> 16, tag & 0xFFFF, vr): tag for tag, vr in vrs.items() if vr == b"SQ"
        }
        """The tags of sequences, by how they start in the explicit little-endian coding."""
        self._heads: dict[tuple[bool, str], dict[bytes, tuple[int, bytes]]] = {}

    def heads(self, explicit: bool, order: str) -> dict[bytes, tuple[int, bytes]]:
        """The elements with a short length and no bytes to swap, by what precedes the length."""
        if (explicit, order) not in self._heads:
            self._heads[explicit, order] = {
                struct.pack(f"{order}HH", tag >> 16, tag & 0xFFFF) + vr * explicit: (tag, vr)
                for tag, vr in self.vrs.items()
                if vr not in _LONG and (order == "<" or vr not in _WORD_SIZES)
            }
        return self._heads[explicit, order]


class Decoder:
    def __init__(self, data: bytes | memoryview, coding: Coding, dictionary: Dictionary, log: Log) -> None:
        self.data, self.coding, self.dictionary, self.log = data, coding, dictionary, log
        self._short = struct.Struct(f"{coding.order}HH2sH").unpack_from
        self._plain = struct.Struct(f"{coding.order}HHI").unpack_from
        self._length = struct.Struct(f"{coding.order}I").unpack_from
        self._head = struct.Struct(coding.order + ("6sH" if coding.explicit else "4sI")).unpack_from
        self._marked = struct.Struct(f"{coding.order}4sI").unpack_from
        self._markers = [_marker(tag, 0, coding.order)[:4] for tag in (_ITEM, _ITEM_END, _SEQUENCE_END)]
        self._item_end = self._markers[1] + b"\0\0" * coding.explicit
        self._as_stored = type(data) is bytes and coding.order == "<"
        self._known = dictionary.heads(coding.explicit, coding.order) if type(data) is bytes else {}
        self._sequences = dictionary.sequences if coding.explicit and self._as_stored else {}

    def fill(self, item: Item, at: int, end: int, depth: int = 0, until: int = _ITEM_END) -> int:
        """Read elements up to `end`, an item's delimiter, or a tag from `until` on. Returns where."""
        data, head_at, known, last = self.data, self._head, self._known, end - 8
        while at <= last:
            head, size = head_at(data, at)
            if head in known:  # most elements are plain and sound
                tag, vr = known[head]
                stop = at + 8 + size
                if stop <= end and tag < until and tag not in item:
                    item[tag] = ([vr, data[at + 8 : stop], at, False],)
                    at = stop
                    continue
            elif head == self._item_end:
                return at
            elif (tag := self._sequences.get(head, until)) < until and tag not in item and at + 12 <= end:
                (size,) = self._length(data, at + 8)
                if size == _UNDEFINED or size <= end - at - 12:
                    item[tag], at = self._nested(tag, b"SQ", at, at + 12, size, end, depth)
                    continue
            if self.coding.explicit:
                group, number, vr, size = self._short(data, at)
            else:
                group, number, size = self._plain(data, at)
            tag, start = group << 16 | number, at + 8
            if tag >= until:
                return at
            if not self.coding.explicit:
                vr = self.dictionary.vrs.get(tag & 0xFF00FFFF if group >> 8 == 0x50 else tag, b"UN")
            elif vr in _LONG and end - start >= 4:
                (size,) = self._length(data, start)
                start += 4
            elif not (vr.isalpha() and vr.isupper()) or vr in _LONG:
                raise self.log.error(
                    tag_name(tag), f"expected a value representation and a length, found {vr!r}", at
                )
            if size != _UNDEFINED and size > end - start:
                raise self.log.error(tag_name(tag), f"needs {size} bytes, {end - start} remain", at)
            if tag in item:
                self.log.warn(tag_name(tag), "comes twice; the last counts", at)
            if vr == b"SQ" or size == _UNDEFINED:
                item[tag], at = self._nested(tag, vr, at, start, size, end, depth)
                continue
            raw = data[start : start + size]
            if not self._as_stored:
                raw = _swapped(vr, bytes(raw)) if self.coding.order == ">" else bytes(raw)
            item[tag] = ([vr, raw, at, False],)
            at = start + size
        if at < end:
            raise self.log.error("", f"an element needs 8 bytes, {end - at} remain", at)
        return at

    def _nested(
        self, tag: int, vr: bytes, offset: int, at: int, size: int, end: int, depth: int
    ) -> tuple[Any, int]:
        if depth >= limits.nesting:
            raise exceeded("nesting", f"sequences nest {depth + 1} deep", offset=offset)
        # What a writer did not know the VR of is kept as it came: implicit and little-endian.
        is_unknown = vr == b"UN"
        inner = (
            Decoder(self.data, Coding(False), self.dictionary, self.log)
            if is_unknown and self.coding.explicit
            else self
        )
        items, start, is_opaque, data = Sequence(), at, not is_unknown and vr != b"SQ", self.data
        item_start, item_end, sequence_end = inner._markers
        items.vr, items.undefined = vr, (undefined := size == _UNDEFINED)
        end = end if undefined else at + size
        while undefined or at < end:
            if end - at < 8:
                reason = f"the sequence is cut short: an item or delimiter needs 8 bytes, {end - at} remain"
                raise self.log.error(tag_name(tag), reason, at)
            marker, length = inner._marked(data, at)
            at += 8
            if undefined and marker == sequence_end:
                break
            if marker != item_start or (is_opaque if length == _UNDEFINED else length > end - at):
                reason = f"expected an item within {end - at} bytes, found {marker.hex()} of {length}"
                raise self.log.error(tag_name(tag), reason, at - 8)
            if is_opaque:
                at += length
                continue
            items.append(item := Item())
            item.offset, item.undefined = at - 8, length == _UNDEFINED
            if item.undefined:
                at = inner.fill(item, at, end, depth + 1, _ITEM) + 8
                if at > end or data[at - 8 : at - 4] != item_end:
                    raise self.log.error(tag_name(tag), "an item has no delimiter", at - 8)
            elif (at := inner.fill(item, at, at + length, depth + 1, _ITEM)) != item.offset + 8 + length:
                raise self.log.error(tag_name(tag), "an item has a delimiter within its length", at)
        return ([vr, bytes(data[start:at]), offset, True],) if is_opaque else items, at


def encoded(item: Mapping[int, Any], coding: Coding, *, normalize: bool) -> bytes:
    """With `normalize`, put the tags in order and make the group lengths true."""
    elements = {
        tag: _element(tag, item[tag], coding, normalize) for tag in (sorted(item) if normalize else item)
    }
    for tag in [tag for tag in elements if normalize and not tag & 0xFFFF]:
        length = sum(len(raw) for other, raw in elements.items() if other >> 16 == tag >> 16 and other != tag)
        elements[tag] = _element(tag, ([b"UL", struct.pack("<I", length), 0, False],), coding, normalize)
    return b"".join(elements.values())


def _marker(tag: int, length: int, order: str) -> bytes:
    return struct.pack(f"{order}HHI", tag >> 16, tag & 0xFFFF, length)


def _element(tag: int, content: Any, coding: Coding, normalize: bool) -> bytes:
    order = coding.order
    if isinstance(content, Sequence):
        vr, undefined, inner = content.vr, content.undefined, Coding(False) if content.vr == b"UN" else coding
        parts = []
        for item in content:
            body = encoded(item, inner, normalize=normalize)
            parts += [_marker(_ITEM, _UNDEFINED if item.undefined else len(body), inner.order), body]
            parts += [_marker(_ITEM_END, 0, inner.order)] * item.undefined
        raw = b"".join(parts + [_marker(_SEQUENCE_END, 0, inner.order)] * undefined)
    else:
        vr, raw, _, undefined = content[0]
        raw = _swapped(vr, raw) if order == ">" and not undefined else raw
    if len(raw) >= (_UNDEFINED if vr in _LONG or not coding.explicit else 0x10000):
        raise ValueError(f"{tag_name(tag)} cannot hold {len(raw)} bytes")
    length = _UNDEFINED if undefined else len(raw)
    if not coding.explicit:
        return _marker(tag, length, order) + raw
    return (
        struct.pack(f"{order}HH2s{'xxI' if vr in _LONG else 'H'}", tag >> 16, tag & 0xFFFF, vr, length) + raw
    )
