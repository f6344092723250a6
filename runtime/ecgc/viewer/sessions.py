"""This module keeps each user's session: open recordings, uploads and exported files."""

from __future__ import annotations

import re
import secrets
import shutil
import threading
from pathlib import Path
from typing import Any

import ecgc
from ecgc.io import registry
from ecgc.model import EcgError, OptionError
from ecgc.viewer.exports import ExportRequest, export
from ecgc.viewer.file_lists import Uploads, not_found
from ecgc.viewer.recordings import Recording

_MAX_OPEN_RECORDINGS, _MAX_EXPORTS = 6, 3


def open_file(path: Path, format: str | None, options: dict[str, str]) -> Recording:
    found = registry.by_name(format or ecgc.detect(path))
    offered: dict[str, Any] = {o.name: options[o.name] for o in found.read_options if options.get(o.name)}
    return Recording(ecgc.read(path, format, **offered), path.name)


def options_to_ask_for(error: EcgError) -> dict[str, Any]:
    """Return the format and the read options that the page should ask the user for, after this error."""
    if not isinstance(error, OptionError) or not error.format:
        return {}
    names = [option.name for option in registry.by_name(error.format).read_options]
    return {
        "format": error.format,
        "ask": [n for n in names if re.search(rf"\b{n}=|option {n}\b", str(error))],
    }


class Session:
    """The recordings, uploads and exports of one user. The oldest are dropped when there are too many."""

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._recordings: dict[str, Recording] = {}
        self._exports: dict[str, Path] = {}
        self.uploads = Uploads(folder / "uploads", limit_bytes)

    def add(self, recording: Recording) -> dict[str, Any]:
        with self._lock:
            self._recordings[id := secrets.token_hex(8)] = recording
            for old in list(self._recordings)[:-_MAX_OPEN_RECORDINGS]:
                self._recordings.pop(old).close()
        return {"id": id} | recording.described()

    def recording(self, id: str) -> Recording:
        if (found := self._recordings.get(id)) is None:
            raise not_found()
        return found

    def close(self, id: str) -> None:
        with self._lock:
            if recording := self._recordings.pop(id, None):
                recording.close()

    def export(self, recording: Recording, export_request: ExportRequest) -> dict[str, Any]:
        folder = self._folder / (id := secrets.token_hex(8))
        try:
            path, losses = export(recording, export_request, folder)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        made = {"id": id, "name": path.name, "size": path.stat().st_size, "losses": losses}
        with self._lock:
            self._exports[id] = path
            for old in list(self._exports)[:-_MAX_EXPORTS]:
                del self._exports[old]
                shutil.rmtree(self._folder / old, ignore_errors=True)
        return made

    def exported(self, id: str) -> Path:
        if (found := self._exports.get(id)) is None:
            raise not_found()
        return found
