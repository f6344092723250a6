"""This module writes files atomically, so that each is either whole or as it was before."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from ecgc.model import EcgError
from ecgc.wire.blobs import Chunk


def exists_error(path: Path) -> EcgError:
    return EcgError(f"{path} exists; to replace it, use --force or overwrite=True")


def save(files: Mapping[Path, Iterable[Chunk]], *, overwrite: bool = True) -> None:
    """Write all the files under other names, and only then move them into place."""
    staged: dict[Path, Path] = {}
    path = None
    try:
        for path in files:
            if path.is_dir():
                raise EcgError(f"cannot write {path}: it is a folder")
            if not overwrite and path.is_file():
                raise exists_error(path)
        for path, chunks in files.items():
            if path.exists() and not path.is_file():  # a device or pipe, which must not be replaced
                _write(path, "wb", chunks)
                continue
            real = path.resolve()
            staged[real] = real.with_name(f".ecgc-{os.urandom(6).hex()}.part")
            _write(staged[real], "xb", chunks, like=real)
        for path, temporary in staged.items():
            os.replace(temporary, path)
    except (OSError, ValueError) as error:
        raise EcgError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from error
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def _write(path: Path, mode: str, chunks: Iterable[Chunk], like: Path | None = None) -> None:
    with path.open(mode) as file:
        if like and like.exists():  # before any data is in it, so that a private file stays private
            shutil.copymode(like, path)
        file.writelines(chunks)
        if like and like.exists():  # a crash must not leave an empty file where a good one was
            file.flush()
            os.fsync(file.fileno())
