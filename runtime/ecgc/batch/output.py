"""This module locks a batch's output folder and moves finished files into it, for the coordinator."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ecgc.batch.job import TaskResult
from ecgc.batch.manifest import Entry, Manifest
from ecgc.model import EcgError

_STAGING_PATTERN, _SHARD_PATTERN = ".ecgc-*.part", "part-" + "[0-9a-f]" * 20 + ".parquet"


def staging_in(target: Path) -> Path:
    return target / _STAGING_PATTERN.replace("*", os.urandom(6).hex())


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise EcgError(f"another batch is writing to {folder}") from None
        except OSError:
            pass  # a network file system may have no locks on folders
        yield
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def locked_with_staging(target: Path, staging: Path) -> Iterator[None]:
    """Lock the output folder and make the staging folder in it. Those of killed runs are removed."""

    def remove_staging() -> None:
        for leftover in target.glob(_STAGING_PATTERN):
            shutil.rmtree(leftover, ignore_errors=True)

    target.mkdir(parents=True, exist_ok=True)
    with _locked(target):
        remove_staging()
        staging.mkdir()
        try:
            yield
        finally:
            remove_staging()


def prepare_target(target: Path, is_new: bool, overwrite: bool) -> None:
    """Remove old Parquet shards when overwriting, or else refuse a folder with unknown files in it.

    Without a manifest nothing is known of what is there, and it could be doubled or name patients.
    """
    if overwrite:
        for shard in target.glob(_SHARD_PATTERN):
            shard.unlink()
    elif is_new and any(not path.name.startswith(".") for path in target.iterdir()):
        raise EcgError(f"{target} is not empty, and has no manifest; choose another output, or use --force")


def _conflict(target: Path, entry: Entry, overwrite: bool) -> str | None:
    for name in entry.get("outputs", ()):
        path = target / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            return f"cannot make the folder {path.parent}: {error.strerror}"
        if path.is_dir() or (os.path.lexists(path) and not overwrite):
            return f"{path} exists, and is not of this batch; to replace it, use --force"
    return None


def commit(done: TaskResult, target: Path, manifest: Manifest, overwrite: bool) -> list[Entry]:
    """Record a task's results in the manifest, then move its outputs into place."""
    entries, checked = [], dict[tuple[str, ...], str | None]()
    for entry in done.entries:
        if (names := tuple(entry.get("outputs", ()))) not in checked:
            checked[names] = _conflict(target, entry, overwrite)
        if error := checked[names]:
            entry = {key: entry[key] for key in entry if key != "outputs"} | {
                "outcome": "failed",
                "error": error,
            }
        entries.append(entry)
    # Were a shard to outlast its lines in a power cut, its rows would be doubled.
    manifest.append(entries, durably=len(checked) < len(entries))
    for name in (name for names, error in checked.items() if not error for name in names):
        os.replace(os.path.join(done.folder, name), target / name)
    if done.folder:
        shutil.rmtree(done.folder, ignore_errors=True)
    return entries
