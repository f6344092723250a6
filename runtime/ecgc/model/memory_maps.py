"""This module maps large files into memory, and releases their pages once they have been read."""

from __future__ import annotations

import io
import mmap
import os
import stat
from typing import Any, BinaryIO

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.typing import NDArray

from ecgc.model.errors import LimitError
from ecgc.model.limits import check_document

# A map holds a file descriptor for as long as its record lives, so small files are simply read.
_MAP_FROM_BYTES = 1 << 20
_MAX_RESIDENT_BYTES = 1 << 24
# One page fault may bring in this much on either side.
_MARGIN = 1 << 21


class _Map(mmap.mmap):
    """A read-only map of our own. Dropping its pages is harmless, as it would not be for a caller's."""

    address = 0
    touched = (0, 0)

    def touch(self, start: int, stop: int) -> None:
        low, high = self.touched if self.touched[1] else (start, stop)
        if max(high, stop) - min(low, start) > _MAX_RESIDENT_BYTES and hasattr(mmap, "MADV_DONTNEED"):
            first = max(low // _MARGIN - 1, 0) * _MARGIN
            self.madvise(mmap.MADV_DONTNEED, first, high + 2 * _MARGIN - first)
            low, high = start, stop
        self.touched = min(low, start), max(high, stop)


def mapped(descriptor: int, start: int = 0) -> memoryview | None:
    """Map an open file from this offset on, if it is large and can be mapped."""
    status = os.fstat(descriptor)
    if not stat.S_ISREG(status.st_mode) or status.st_size - start < _MAP_FROM_BYTES:
        return None
    try:
        pages = _Map(descriptor, 0, access=mmap.ACCESS_READ)
    except OSError:  # some file systems cannot map
        return None
    pages.address = byte_bounds(np.frombuffer(pages, np.uint8))[0]
    return memoryview(pages)[start:]


def mapped_or_read(file: BinaryIO | io.FileIO) -> memoryview:
    """Return the rest of a file. What cannot be mapped must be held in memory, so its size is limited."""
    start = file.tell() if getattr(file, "seekable", bool)() else None
    # A decompressing wrapper also has a descriptor, but it is that of the compressed file.
    if start is not None and isinstance(getattr(file, "raw", file), io.FileIO):
        if pages := mapped(file.fileno(), start):
            return pages
        if (size := os.fstat(file.fileno()).st_size - start) >= _MAP_FROM_BYTES:
            check_document(size)
    try:
        data = file.read()
    except MemoryError:
        raise LimitError("there is not enough memory to read it") from None
    if start is not None:
        file.seek(start)
    return memoryview(data)


def release_earlier_pages(view: NDArray[Any]) -> None:
    """Make room for a view of a mapped file by dropping the pages that were read before it."""
    owner: Any = view
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if isinstance(owner, _Map) and view.size:
        start, stop = byte_bounds(view)
        owner.touch(start - owner.address, stop - owner.address)
