"""This module gives the bytes of a path, a binary file or a buffer, and maps large files into memory."""

from __future__ import annotations

import io
import mmap
import os
from typing import BinaryIO, NamedTuple

from ecgc.model import EcgError
from ecgc.model.errors import cannot_read
from ecgc.model.memory_maps import mapped_or_read
from ecgc.wire import Folder
from ecgc.wire.binary.reader import view_of

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO


class Opened(NamedTuple):
    data: memoryview
    path: str | None

    def folder(self, *, sparing: bool = False) -> Folder:
        """Return the folder in which the files that this one names are looked for."""
        return Folder.around(self.path, sparing=sparing)


def open_source(source: Source, offset: int = 0) -> Opened:
    """Return the bytes from `offset` on. An open file is read from where it stands, and stays there."""
    if not isinstance(offset, int) or offset < 0:
        raise EcgError(f"offset must be a whole number, zero or more, not {offset!r}")
    path = os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
    try:
        if path is not None:
            with io.FileIO(path) as file:
                data = mapped_or_read(file)
        elif isinstance(source, bytes | bytearray | memoryview | mmap.mmap):
            data = view_of(source)
        elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
            data = view_of(mapped_or_read(source))  # type: ignore[arg-type]
        else:
            raise EcgError(
                f"a source is a path, bytes or a file opened in binary mode, not {type(source).__name__}"
            )
    except (OSError, ValueError, EOFError) as error:
        raise cannot_read(path or "the source", error) from None
    if offset > len(data):
        raise EcgError(f"offset {offset} lies past the end of the {len(data)} bytes")
    return Opened(data[offset:], path)


def suffix_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()
