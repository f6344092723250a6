"""This module reads and writes a batch's manifest, in JSON Lines: the settings, then a line for each file."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ecgc.io.files import save
from ecgc.model import EcgError

VERSION = 1
_KIND = "ecgc_manifest"

Entry = dict[str, Any]


def line_of(entry: Entry) -> bytes:
    return json.dumps(entry, separators=(",", ":")).encode() + b"\n"


def _is_entry(entry: Any) -> bool:
    """Say whether a line is valid. Its outputs may be deleted, so they must lie in the output folder."""
    if not isinstance(entry, dict) or not {"source", "outcome", "size", "modified_ns"} <= entry.keys():
        return False
    outputs = entry.get("outputs", {})
    return isinstance(outputs, dict) and not any(os.path.isabs(p) or ".." in Path(p).parts for p in outputs)


class Manifest:
    def __init__(self, path: Path) -> None:
        self.path = path

    def header(self) -> Entry | None:
        """Return the first line, which has the settings, or None if there is no manifest yet."""
        if not self.path.exists() or not self.path.stat().st_size:
            return None
        with self.path.open("rb") as file:
            try:
                header: Entry = json.loads(file.readline(1 << 20))
                version = int(header[_KIND])
            except (ValueError, KeyError, TypeError):
                raise EcgError(
                    f"{self.path} exists, and is no manifest; name another with --manifest"
                ) from None
        if version > VERSION:
            raise EcgError(f"{self.path} was written by a later ecgc; upgrade to carry on with it")
        return header

    def entries(self) -> Iterator[Entry]:
        with self.path.open("rb") as file:
            for number, line in enumerate(itertools.islice(file, 1, None), 2):
                try:
                    entry = json.loads(line)
                except ValueError:
                    entry = None
                if _is_entry(entry):
                    yield entry
                elif line.endswith(b"\n") and line.strip():  # a kill may cut the last line short
                    raise EcgError(
                        f"{self.path} is damaged at line {number}; remove it and the output, and run again"
                    )

    def rewrite(self, header: Entry, lines: Iterable[bytes]) -> None:
        """Replace the manifest. It names patients' files, so only its owner may read it."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch(0o600)
        save({self.path: itertools.chain([line_of({_KIND: VERSION} | header)], lines)})

    def append(self, entries: Iterable[Entry], *, durably: bool = False) -> None:
        with self.path.open("ab") as file:
            file.writelines(map(line_of, entries))
            if durably:
                file.flush()
                os.fsync(file.fileno())
