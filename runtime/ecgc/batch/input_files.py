"""This module walks the input folder of a batch, and finds its files."""

from __future__ import annotations

import os
import stat
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ecgc.batch.job import Outcome


class InputFile(NamedTuple):
    source: str
    """From the archive's root, with forward slashes."""
    size: int = 0
    modified_ns: int = 0
    verdict: tuple[Outcome, str] | None = None
    """For what is not to be opened."""


def input_file_at(path: str, source: str) -> InputFile:
    try:
        status = os.stat(path)
    except OSError as error:
        return InputFile(source, verdict=("failed", f"it cannot be read: {error.strerror}"))
    if stat.S_ISDIR(status.st_mode):
        return InputFile(source, verdict=("skipped", "it is a link to a folder, which is not followed"))
    if not stat.S_ISREG(status.st_mode):
        return InputFile(source, verdict=("failed", "it is a pipe, socket or device, not a file"))
    return InputFile(source, status.st_size, status.st_mtime_ns)


def walk(root: str, leave_out: Collection[str]) -> Iterator[InputFile]:
    folders = [""]
    while folders:
        folder = folders.pop()
        try:
            with os.scandir(os.path.join(root, folder)) as entries:
                for entry in entries:
                    if entry.path in leave_out or entry.name.startswith(".ecgc-"):
                        continue
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(f"{folder}{entry.name}/")
                    else:
                        yield input_file_at(entry.path, folder + entry.name)
        except OSError as error:
            yield InputFile(
                folder or ".", verdict=("failed", f"the folder cannot be listed: {error.strerror}")
            )
