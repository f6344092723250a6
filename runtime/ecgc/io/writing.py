"""This module writes a record to a path or an open file, and lists what did not fit."""

from __future__ import annotations

import contextlib
import functools
import io
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, BinaryIO, Protocol

from ecgc.io import registry
from ecgc.io.encoding import Encoded, encode, files_of, settings_for
from ecgc.io.files import exists_error, save
from ecgc.io.sources import open_source, suffix_of
from ecgc.model import EcgError, Loss, Record, WriteError
from ecgc.wire import Format
from ecgc.wire.blobs import Chunk
from ecgc.wire.formats import HEAD_BYTES
from ecgc.wire.log import ErrorContext
from ecgc.wire.options import Setting
from ecgc.wire.stems import companion_path

Target = str | os.PathLike[str] | BinaryIO


class OutputCheck(Protocol):
    """An object that inspects the files before they are kept, as the search for a patient's details does."""

    def anonymous_path(self, path: Path) -> Path:
        """Return the path from which a header may take its record's name."""

    def checked_for_leaks(
        self,
        format: Format[Any],
        record: Record,
        path: Path | None,
        encoded: Encoded,
        encode: Callable[[Record], Encoded],
    ) -> contextlib.AbstractContextManager[Mapping[Path, Iterable[Chunk]]]:
        """Give the content of each file, or raise an error if the files must not be kept."""


def path_of(target: Target) -> Path | None:
    """Return the path of a target, or None if it is an open file."""
    if isinstance(target, str | os.PathLike):
        return Path(target)
    if not hasattr(target, "write") or isinstance(target, io.TextIOBase):
        raise EcgError(f"a target is a path or a file opened in binary mode, not {type(target).__name__}")
    return None


def write_format(
    record: Record,
    target: Target,
    format: str | None,
    strict: bool,
    overwrite: bool,
    options: Mapping[str, Setting],
    check: OutputCheck | None = None,
) -> list[Loss]:
    """Write a record and return the losses. With a `check`, the files are kept only if they pass it."""
    path = path_of(target)
    if path is not None and os.path.isdir(path):
        raise EcgError(f"cannot write {path}: it is a folder")
    found = _format_for(target, path, format)
    if path is not None and path.suffix.lower() in found.reached_from:
        path = path.with_suffix(found.extensions[0])
    if path is not None and not overwrite and path.is_file():  # before a long recording is measured in vain
        raise exists_error(path)
    named = check.anonymous_path(path) if check and path else path
    settings = settings_for(found, named, options)
    encoder = functools.partial(encode, found, settings=settings, to_path=path is not None, whole=strict)
    encoded = encoder(record)
    stale = _stale_companions(found, path, encoded, overwrite) if path else {}
    lost = encoded.losses + [
        Loss(part, f"the {suffix_of(str(old))} file of the recording being replaced is removed")
        for old, part in stale.items()
    ]
    if strict and lost:
        raise WriteError(f"strict writing refuses these losses: {'; '.join(lost)}", format=found.name)
    if path is None and encoded.main.files:
        raise EcgError("a record is several files, so write it to a path", format=found.name)
    with (
        check.checked_for_leaks(found, record, path, encoded, encoder)
        if check
        else contextlib.nullcontext(files_of(path or Path("stream"), encoded))
    ) as files:
        if path is None:
            with ErrorContext(found.name):
                write_chunks(target, *files.values())
        else:
            save(files, overwrite=overwrite)
    for old in stale:
        with contextlib.suppress(OSError):
            old.unlink()
    return lost


def _format_for(target: Target, path: Path | None, name: str | None) -> Format[Any]:
    if name is not None:
        return registry.by_name(name)
    file_name = path or getattr(target, "name", None)
    if not isinstance(file_name, str | Path):
        raise EcgError(f"say which format to write: {', '.join(registry.names())}")
    return registry.by_extension(str(file_name))


def _stale_companions(format: Format[Any], path: Path, encoded: Encoded, overwrite: bool) -> dict[Path, str]:
    """Return the companions of the file being replaced, which would be read as part of the new one.

    Each comes with the part of the record that it holds.
    """
    unwritten = [
        (c.extension, c.holds, not c.format) for c in format.companions if c not in encoded.companions
    ]
    unwritten += [(e, "record", False) for e in format.companion_fields if e not in encoded.main.files]
    stale = {}
    for extension, holds, has_signature in unwritten:
        old = Path(companion_path(str(path), extension))
        if old == path or not os.path.isfile(old):
            continue
        if not has_signature or format.detect(bytes(open_source(old).data[:HEAD_BYTES])):
            if not overwrite:
                raise exists_error(old)
            if path.is_file():
                stale[old] = holds
    return stale


def write_chunks(file: Any, chunks: Iterable[Chunk]) -> None:
    """Write all the chunks to a file that is open in binary mode."""
    try:
        for chunk in chunks:
            # An unbuffered file may take only part of what it is given.
            while chunk:
                taken = file.write(chunk)
                chunk = chunk[taken:] if isinstance(file, io.RawIOBase) else b""
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise EcgError(f"cannot write to the file: {getattr(error, 'strerror', None) or error}") from error
