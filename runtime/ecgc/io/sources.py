"""Getting at the bytes of a path, a binary file or a buffer."""

from __future__ import annotations

import contextlib
import io
import mmap
import os
import stat
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ecgc.model import EcgError
from ecgc.wire.reader import view_of

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO

# A map holds a file descriptor for as long as its record lives, so small files are simply read.
_MAP_FROM_BYTES = 1 << 20


class Opened(NamedTuple):
    data: memoryview
    path: Path | None


def open_source(source: Source, offset: int = 0) -> Opened:
    """Return the bytes from `offset` on. An open file is read from where it stands, and is left standing there."""
    if not isinstance(offset, int) or offset < 0:
        raise EcgError(f"offset must be a whole number, zero or more, not {offset!r}")
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    try:
        if path is not None:
            with path.open("rb", buffering=0) as file:
                data = _contents(file)
        elif isinstance(source, bytes | bytearray | memoryview | mmap.mmap):
            data = view_of(source)
        elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
            data = _contents(source)  # type: ignore[arg-type]
        else:
            raise EcgError(
                f"a source is a path, bytes or a file opened in binary mode, not {type(source).__name__}"
            )
    except (OSError, ValueError, EOFError) as error:
        raise EcgError(
            f"cannot read {path or 'the source'}: {getattr(error, 'strerror', None) or error}"
        ) from error
    if offset > len(data):
        raise EcgError(f"offset {offset} lies past the end of the {len(data)} bytes")
    return Opened(data[offset:], path)


def _contents(file: BinaryIO) -> memoryview:
    start = file.tell() if getattr(file, "seekable", bool)() else None
    # A decompressing wrapper also has a descriptor, but it is that of the compressed file.
    if start is not None and isinstance(getattr(file, "raw", file), io.FileIO):
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size - start >= _MAP_FROM_BYTES:
            with contextlib.suppress(OSError):  # some file systems cannot map
                return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))[start:]
    data = view_of(file.read())
    if start is not None:
        file.seek(start)
    return data


def companion_path(path: Path, extension: str) -> Path:
    """The file beside this one: whichever case of the extension exists, else the case of this one's."""
    cases = (extension.upper(), extension) if path.suffix.isupper() else (extension, extension.upper())
    return next(
        (found for case in cases if os.path.exists(found := path.with_suffix(case))),
        path.with_suffix(cases[0]),
    )
