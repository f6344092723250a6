"""This module holds bytes that stay on disk until they are needed, and finds a record's companion files."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.model.errors import quoted
from ecgc.model.memory_maps import mapped_or_read, release_earlier_pages
from ecgc.wire.stems import companion_path, existing_companion, in_any_case, names_by_lower_case

Octets = NDArray[np.uint8]
Chunk = bytes | memoryview

CHUNK_BYTES = 1 << 22
# Each open map costs a file descriptor, and a record may have ten thousand segments.
_MAX_HELD_FILES = 16


class Blob:
    """The samples of a file, or a whole further file. `bytes(blob)` gives them."""

    is_there = True
    is_missing = False
    """No such file exists, as opposed to one that cannot be read."""
    origin: object = None
    """What a codec made a long blob from, so that decoding it need not make it."""

    def __init__(self, data: Chunk = b"", name: str = "", *, sparing: bool = False, line: int = 0) -> None:
        self._data = data
        self.name = name
        """The name of the file, if it is one."""
        self.sparing = sparing
        """Only a window is wanted, so nothing is to be decoded in advance."""
        self.line = line
        """If it is a part of a text file, it starts at this line."""

    @cached_property
    def _octets(self) -> Octets:
        return np.frombuffer(self._data, np.uint8)

    @property
    def size(self) -> int:
        return len(self._octets)

    @property
    def view(self) -> Octets | None:
        """All of it, if that costs nothing."""
        return self._octets

    def memory(self) -> memoryview:
        """All of it, without a copy if it is mapped."""
        return memoryview(self._data or bytes(self))

    def read(self, start: int, stop: int) -> Octets:
        release_earlier_pages(part := self._octets[start:stop])
        return part

    def chunks(self) -> Iterator[Chunk]:
        for start in range(0, self.size, CHUNK_BYTES):
            yield self.read(start, start + CHUNK_BYTES).data

    def __bytes__(self) -> bytes:
        return b"".join(self.chunks())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Blob):
            return NotImplemented
        if (self.name, self.is_there) != (other.name, other.is_there):
            return False
        return self is other or not self.is_there or bytes(self) == bytes(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return Blob, (bytes(self), self.name)

    def __repr__(self) -> str:
        return f"<file {self.name}>" if self.name else f"<{self.size} bytes>"


class _Pending(Blob):
    def __init__(self, make: Callable[[], Iterable[Chunk]], name: str, origin: object) -> None:
        super().__init__(name=name)
        self._make, self.origin = make, origin

    @cached_property
    def _octets(self) -> Octets:
        return np.frombuffer(bytes(self), np.uint8)

    def chunks(self) -> Iterator[Chunk]:
        return iter(self._make())


def made(make: Callable[[], Iterable[Chunk]], name: str = "", *, origin: object, is_long: bool) -> Blob:
    """Return what a codec encodes: at once, or if it is long while the file is written."""
    return _Pending(make, name, origin) if is_long else Blob(b"".join(make()), name)


class _Unavailable(Blob):
    """A header can be parsed without its files. Only looking into one fails."""

    is_there = False

    def __init__(self, name: str, reason: str, *, is_missing: bool = False) -> None:
        super().__init__(name=name)
        self._reason, self.is_missing = reason, is_missing

    @cached_property
    def _octets(self) -> Octets:
        raise ReadError(f"the file {quoted(self.name)} {self._reason}")

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(_Unavailable, is_missing=self.is_missing), (self.name, self._reason)


class _OnDisk(Blob):
    """A file that is opened for each read."""

    def __init__(self, path: str, status: os.stat_result, name: str, sparing: bool) -> None:
        super().__init__(name=name, sparing=sparing)
        self._path, self._status = path, status

    @property
    def size(self) -> int:
        return self._status.st_size

    @property
    def view(self) -> None:
        return None

    def read(self, start: int, stop: int) -> Octets:
        try:
            with open(self._path, "rb") as file:
                now, then = os.fstat(file.fileno()), self._status
                if not os.path.samestat(now, then) or now.st_mtime_ns != then.st_mtime_ns:
                    raise ReadError(f"the file {self.name!r} has changed since its record was read")
                file.seek(start)
                return np.frombuffer(file.read(max(min(stop, self.size) - start, 0)), np.uint8)
        except OSError as error:
            raise ReadError(f"the file {self.name!r} cannot be read: {error.strerror}") from error


class Folder:
    """Where the files that a header names are looked for. No name leads out of it."""

    def __init__(
        self, path: str | os.PathLike[str] | None = None, *, header: str = "", sparing: bool = False
    ) -> None:
        """`header` is the path of the file that does the naming."""
        self._path = None if path is None else os.path.abspath(path)
        self._header, self.sparing = header, sparing
        self._files: dict[str, Blob] = {}

    @classmethod
    def around(cls, header: str | os.PathLike[str] | None, *, sparing: bool = False) -> Folder:
        """The folder of the file at this path. Without a path it is one that holds nothing."""
        path = None if header is None else os.fspath(header)
        return cls(None if path is None else os.path.dirname(path), header=path or "", sparing=sparing)

    @classmethod
    def holding(cls, files: Mapping[str, Blob]) -> Folder:
        """A folder of files that are in memory."""
        return cls.of_blobs({name: Blob(bytes(blob), name) for name, blob in files.items()})

    @classmethod
    def of_blobs(cls, files: Mapping[str, Blob]) -> Folder:
        """A folder of these very blobs, of which a long one is made only if its bytes are asked for."""
        folder = cls()
        folder._files = dict(files)
        return folder

    @property
    def names(self) -> list[str]:
        """Of the files that were asked for."""
        return list(self._files)

    def file(self, name: str) -> Blob:
        if name not in self._files:
            try:
                self._files[name] = self._opened(name)
            except (OSError, ValueError) as error:
                gone = isinstance(error, FileNotFoundError)
                reason = f"cannot be read: {getattr(error, 'strerror', None) or error}"
                self._files[name] = _Unavailable(name, "is not in the header's folder" if gone else reason)
        return self._files[name]

    def companion(self, extension: str, *, search: bool = False) -> Blob:
        """Return the file that has the header's stem and this extension, in any letter case."""
        if self._path is None:
            held = (blob for name, blob in self._files.items() if name.lower().endswith(extension))
            return next(held, None) or self._opened(f"*{extension}")
        if found := existing_companion(self._header, extension, search=search):
            return self.file(os.path.basename(found))
        name = os.path.basename(companion_path(self._header, extension))
        return _Unavailable(
            name, f"is not beside the {os.path.splitext(self._header)[1]} file", is_missing=True
        )

    def _path_of(self, steps: list[str]) -> str:
        """Windows ignores letter case, so a header that was written there may spell a name otherwise.

        Some headers name their files from the folder above, or from one that is gone. Those lie beside them.
        """
        assert self._path
        if os.path.lexists(path := os.path.join(self._path, *steps)):
            return path
        others = self._names_by_lower_case.get(steps[0].lower(), [])
        path = os.path.join(self._path, others[0] if len(others) == 1 else steps[0])
        if steps[1:] and not os.path.isdir(path):
            return self._path_of(steps[-1:])
        for step in steps[1:]:
            path = in_any_case(os.path.join(path, step))
        return path

    @cached_property
    def _names_by_lower_case(self) -> dict[str, list[str]]:
        return names_by_lower_case(self._path or "")

    def _opened(self, name: str) -> Blob:
        if self._path is None:
            return _Unavailable(
                name, "lies beside the header, so read the record by its path", is_missing=True
            )
        steps = name.replace("\\", "/").split("/")
        if os.path.isabs(name) or ".." in steps or not steps[0] or ":" in name:
            return _Unavailable(name, "lies outside the header's folder, and is not read")
        path = self._path_of(steps)
        if (steps[1:] or os.path.islink(path)) and not self._contains(os.path.realpath(path)):
            return _Unavailable(name, "is a link that leads outside the header's folder, and is not read")
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            return _Unavailable(name, "is not a plain file")
        if len(self._files) >= _MAX_HELD_FILES:
            return _OnDisk(path, status, name, self.sparing)
        with io.FileIO(path) as file:
            return Blob(mapped_or_read(file), name, sparing=self.sparing)

    def _contains(self, real_path: str) -> bool:
        """A cache may keep a header and its files elsewhere together, and link to each."""
        homes = [os.path.realpath(self._path or "")]
        if os.path.islink(self._header):
            homes.append(os.path.dirname(os.path.realpath(self._header)))
        return real_path.startswith(tuple(os.path.join(home, "") for home in homes))
