"""What the quick parsers of generated modules call.

A quick parser keeps no paths and has no messages: at any flaw it gives up, and the careful one starts over.
It may run past the end of a region, as long as it finds that out before it goes back.
"""

from __future__ import annotations

import mmap
import struct
from collections.abc import Callable, Iterable
from typing import TypeVar

from ecgc.model import EcgError, LimitError
from ecgc.wire import text as text_fields
from ecgc.wire.pointers import Pointed, Pointer, PointerScheme
from ecgc.wire.reader import Reader
from ecgc.wire.text import Style

T = TypeVar("T")
Stored = bytes | mmap.mmap
"""A whole file, of which a slice is bytes."""

_COPIED_BELOW_BYTES = 1 << 18
_OPEN_ENDED = Style(terminated=True)


blank = object.__new__
"""Setting a node's fields one by one takes a third of the time of passing them as keywords."""


class NotSoundError(Exception):
    """The careful parser must take over."""


def skimmed(reader: Reader, skim: Callable[[Reader, Stored, int, int], tuple[T, int]]) -> T | None:
    """Return the tree of a file that has no flaw."""
    view, whole = reader.data, reader.data.obj
    if not (isinstance(whole, bytes | mmap.mmap) and len(whole) == len(view)):
        whole = bytes(view) if len(view) < _COPIED_BELOW_BYTES else b""
    if reader.spans is not None or len(whole) != len(view):
        return None
    try:
        tree, stop = skim(reader, whole, 0, len(view))
        if stop == len(view) and not reader.log.flaws:
            reader.pos = reader.end = stop
            return tree
    except LimitError:
        raise
    except (NotSoundError, EcgError, struct.error, OverflowError):
        pass
    reader.restart(reader.encoding)
    return None


def sound_text(raw: bytes, style: Style, encoding: str) -> str:
    if encoding == "latin-1" and style == _OPEN_ENDED and raw.find(0) == len(raw) - 1 >= 0:
        return raw[:-1].decode("latin-1")
    text, problem = text_fields.decode(raw, style, encoding)
    if problem:
        raise NotSoundError
    return text


def parts_of(
    scheme: PointerScheme,
    pointers: Iterable[Pointer],
    node: Pointed,
    data: Stored,
    start: int,
    at: int,
    end: int,
) -> dict[int, tuple[int, int]]:
    """Return where each part starts and stops. The table lies from `start` to `at`."""
    places, origin, is_absent = dict[int, tuple[int, int]](), scheme.origin, scheme.is_absent
    for key, size, offset in pointers:
        if not is_absent(size, offset):
            if key in places or (size == scheme.frame_size and key in scheme.names):
                raise NotSoundError
            places[key] = offset - origin, offset - origin + size
    if places.pop(scheme.table_key, (start, at)) != (start, at):
        raise NotSoundError
    for (first, stop), key in sorted(zip(places.values(), places, strict=True)):
        if first < at:
            raise NotSoundError
        node.order.append((key, data[at:first]))
        at = stop
    if at > end:
        raise NotSoundError
    node.slack, node.is_new = data[at:end], False
    return places
