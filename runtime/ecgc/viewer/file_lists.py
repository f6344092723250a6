"""This module lists the files that a user can open: those of the served folder, and their uploads."""

from __future__ import annotations

import itertools
import os
import secrets
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

from fastapi import HTTPException

from ecgc.io.parts import is_auxiliary, is_recording, parts_among, split
from ecgc.model import EcgError

_MAX_LISTED, _MAX_UPLOADED_FILES = 500, 10_000


def not_found() -> HTTPException:
    """Return the 404 error, which is the same for what does not exist and for what may not be seen."""
    return HTTPException(404, "That is not there, or no longer. Open the file again.")


class FileList:
    """The files under one folder that a user may list and open."""

    def __init__(self, root: Path, only: str | None = None) -> None:
        """With `only`, the folder shows just that file."""
        self.root, self.only = root.resolve(), only

    def _holds(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.root)

    def _inside(self, name: str) -> Path:
        path = self.root / name
        if "\0" in name or os.path.isabs(name) or any(part.startswith(".") for part in Path(name).parts):
            raise not_found()
        if not self._holds(path) or not os.path.exists(path):
            raise not_found()
        return path

    def file(self, name: str) -> Path:
        if self.only:
            if name != self.only:
                raise not_found()
            return self.root / name
        if not (path := self._inside(name)).is_file():
            raise not_found()
        # A reader also opens the files of the same stem, such as its annotations.
        stem = os.path.splitext(path.name)[0]
        if not all(
            self._holds(path.with_name(n)) for n in os.listdir(path.parent) if os.path.splitext(n)[0] == stem
        ):
            raise EcgError(
                "a file of this recording is a link that leads outside the folder, and is not read"
            )
        return path

    def listing(
        self, folder: str = "", containing: str = "", *, bystanders: bool = False
    ) -> dict[str, object]:
        if self.only:
            return {"folders": [], "files": [self.only], "more": 0}
        if not (home := self._inside(folder)).is_dir():
            raise not_found()
        folders, files, auxiliary = list[str](), list[str](), list[str]()
        with os.scandir(home) as entries:
            for entry in entries:
                is_named = entry.name.isprintable() and not entry.name.startswith(".")
                is_inside = not entry.is_symlink() or self._holds(Path(entry.path))
                if is_named and is_inside and containing.casefold() in entry.name.casefold():
                    shown = files if bystanders or not is_auxiliary(entry.name) else auxiliary
                    (folders if entry.is_dir() else shown if entry.is_file() else []).append(entry.name)
        files += [name for name in sorted(auxiliary)[:_MAX_LISTED] if is_recording(str(home / name))]
        files.sort(key=split)
        first = files[: 3 * _MAX_LISTED]
        groups = (list(names) for _, names in itertools.groupby(first, lambda name: split(name)[0]))
        parts = {part for names in groups for part, _ in parts_among(str(home), names)}
        mains = [name for name in first if name not in parts]
        more = len(files) - len(first) + sum(len(names[_MAX_LISTED:]) for names in (mains, folders))
        return {"folders": sorted(folders)[:_MAX_LISTED], "files": mains[:_MAX_LISTED], "more": more}


class Uploads:
    """The uploads of one user. Files that are dropped on the page together share a folder."""

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self._folder, self._limit = folder, limit_bytes
        self._sizes: dict[Path, int] = {}
        self.file_lists: dict[str, FileList] = {}

    @property
    def free_bytes(self) -> int:
        return self._limit - sum(self._sizes.values())

    def begin(self) -> str:
        (self._folder / (id := secrets.token_hex(8))).mkdir(parents=True)
        self.file_lists[id] = FileList(self._folder / id)
        return id

    def file_list(self, id: str) -> FileList:
        if id not in self.file_lists:
            raise not_found()
        return self.file_lists[id]

    async def receive(self, id: str, name: str, chunks: AsyncIterator[bytes]) -> None:
        if not name or name.startswith(".") or not name.isprintable() or set(name) & set("/\\"):
            raise HTTPException(400, "That is no name for a file.")
        if (path := self.file_list(id).root / name) in self._sizes or len(self._sizes) >= _MAX_UPLOADED_FILES:
            raise HTTPException(400, "That file is there already, or there are too many.")
        self._sizes[path], free = 0, self.free_bytes
        try:
            with path.open("xb") as file:
                async for chunk in chunks:
                    self._sizes[path] += len(chunk)
                    if self.free_bytes < 0:
                        raise HTTPException(
                            413, f"Uploads may take {self._limit / 1e6:g} MB; {free / 1e6:g} are free."
                        )
                    file.write(chunk)
        except BaseException:
            self._sizes.pop(path, None)
            if os.path.exists(path):
                path.unlink()
            raise

    def remove(self, id: str) -> None:
        shutil.rmtree(root := self.file_list(id).root, ignore_errors=True)
        del self.file_lists[id]
        self._sizes = {path: size for path, size in self._sizes.items() if path.parent != root}
