"""From a record to a file, with an account of what did not fit."""

from __future__ import annotations

import contextlib
import functools
import io
import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

from ecgc.io import registry
from ecgc.io.files import exists_error, save
from ecgc.io.sources import companion_path, open_source
from ecgc.model import EcgError, Loss, OptionError, Record, WriteError
from ecgc.model.checks import check_types
from ecgc.model.compare import losses
from ecgc.model.errors import TooLongError
from ecgc.wire import Companion, Format, Writer
from ecgc.wire.formats import HEAD_BYTES, Setting

Target = str | os.PathLike[str] | BinaryIO
Encoded = tuple[dict[Companion | None, Writer], Record]


def write(
    record: Record,
    target: Target,
    format: str | None = None,
    *,
    strict: bool = False,
    overwrite: bool = True,
    **options: Setting,
) -> list[Loss]:
    """Write an ECG to a path or a binary file, and return what did not fit. A failure leaves no file behind.

    Args:
        format: Its name; by default it follows from the path's extension.
        strict: Refuse to write if anything would be lost.
        overwrite: Replace a file that exists.
        options: The format's own; `ecgc formats` lists them.
    """
    check_types(record)
    path = Path(target) if isinstance(target, str | os.PathLike) else None
    if path is not None and os.path.isdir(path):
        raise EcgError(f"cannot write {path}: it is a folder")
    found = _format_for(target, path, format)
    for companion in found.companions:
        if path and path.suffix.lower() == companion.extension:
            options = {**companion.options, **options}
    encode = functools.partial(_encode, found, options=options, with_companions=path is not None)
    try:
        writers, copy = encode(record)
    except TooLongError:
        if strict or not (shortened := _longest_start(record, encode)):
            raise
        writers, copy = shortened
    lost = losses(record, copy, found.holds)
    if path is None:
        beside = {
            c.holds: f"dropped: it goes in a {c.extension} file, so write to a path" for c in found.companions
        }
        lost = [Loss(loss.path, beside.get(loss.path, loss.reason)) for loss in lost]
    stale = _stale_companions(found, path, writers, overwrite) if path else {}
    lost += [
        Loss(c.holds, f"the {c.extension} file of the recording being replaced is removed") for c in stale
    ]
    if strict and lost:
        raise WriteError(f"strict writing refuses these losses: {'; '.join(lost)}", format=found.name)
    if path is None:
        _write_to_file(target, writers[None])
        return lost
    files = {
        Path(companion_path(str(path), part.extension)) if part else path: writer.chunks()
        for part, writer in writers.items()
    }
    save(files, overwrite=overwrite)
    for old in stale.values():
        with contextlib.suppress(OSError):
            old.unlink()
    return lost


def _format_for(target: Target, path: Path | None, name: str | None) -> Format[Any]:
    if path is None and (not hasattr(target, "write") or isinstance(target, io.TextIOBase)):
        raise EcgError(f"a target is a path or a file opened in binary mode, not {type(target).__name__}")
    if name is not None:
        return registry.by_name(name)
    file_name = path or getattr(target, "name", None)
    if not isinstance(file_name, str | Path):
        raise EcgError(f"say which format to write: {', '.join(registry.names())}")
    return registry.by_extension(str(file_name))


def _encode(
    format: Format[Any], record: Record, options: Mapping[str, Setting], *, with_companions: bool
) -> Encoded:
    """Return the files, and the record that they hold."""
    offered = {option.name: option for option in format.options}
    if stray := sorted(options.keys() - offered.keys()):
        known = f"its options are {', '.join(offered)}" if offered else "it has none"
        raise OptionError(f"writing has no option {stray[0]!r}; {known}", format=format.name)

    def attempt(settings: Mapping[str, Setting]) -> Encoded:
        trees: dict[Companion | None, Any] = (
            format.trees(record, settings)
            if with_companions
            else {None: format.from_record(record, **settings)}
        )
        return {part: format.build(tree) for part, tree in trees.items()}, format.record(trees)

    try:
        return attempt(options)
    except WriteError as error:
        fallbacks = {
            name: o.fallback for name, o in offered.items() if o.fallback is not None and name not in options
        }
        if fallbacks:
            with contextlib.suppress(WriteError):
                return attempt({**options, **fallbacks})
        raise error


def _longest_start(record: Record, encode: Callable[[Record], Encoded]) -> Encoded | None:
    """Encode as many whole seconds as fit. That may depend on the samples, so it is found by trying."""
    best, fits, too_long = None, 0, math.ceil(record.rhythm.duration_s)
    while too_long - fits > 1:
        seconds = min(2 * fits + 1, (fits + too_long) // 2)
        try:
            best, fits = encode(record.window(0, seconds)), seconds
        except EcgError:
            too_long = seconds
    return best


def _stale_companions(
    format: Format[Any], path: Path, written: Mapping[Companion | None, Writer], overwrite: bool
) -> dict[Companion, Path]:
    """Return the companions of the file being replaced, which would be read as part of the new one."""
    stale = {}
    for companion in format.companions:
        old = Path(companion_path(str(path), companion.extension))
        if companion in written or old == path or not os.path.isfile(old):
            continue
        if format.detect(bytes(open_source(old).data[:HEAD_BYTES])):
            if not overwrite:
                raise exists_error(path if path.is_file() else old)
            if path.is_file():
                stale[companion] = old
    return stale


def _write_to_file(file: Any, writer: Writer) -> None:
    try:
        for chunk in writer.chunks():
            # An unbuffered file may take only part of what it is given.
            while chunk:
                taken = file.write(chunk)
                chunk = chunk[taken:] if isinstance(file, io.RawIOBase) else b""
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise EcgError(f"cannot write to the file: {getattr(error, 'strerror', None) or error}") from error
