"""This module implements `ecgc.write`, which writes a record in a format or draws it on ECG paper."""

from __future__ import annotations

import os
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecgc._extras import importing_for
from ecgc.io.files import save
from ecgc.io.writing import Target, path_of, write_chunks, write_format
from ecgc.model import Loss, Record, WriteError
from ecgc.model.checks import check_types
from ecgc.render.style import PICTURES, style_of

if TYPE_CHECKING:
    from ecgc.privacy.leaks import LeakSearch

# The random digits of a new UID spell a short id now and then.
_TRIES = 3


def write(
    record: Record,
    target: Target,
    format: str | None = None,
    *,
    strict: bool = False,
    overwrite: bool = True,
    anonymize: bool | Mapping[str, Any] = False,
    **options: str | float | Sequence[str],
) -> list[Loss]:
    """Write an ECG in a format or on ECG paper. A failure leaves no file behind.

    Args:
        record: The ECG to write.
        target: A path, or a file that is open in binary mode.
        format: The name of the format, such as "dicom" or "pdf". By default it follows from the extension.
        strict: Refuse to write if anything would be lost.
        overwrite: Replace a file that exists.
        anonymize: True, or the options of `ecgc.anonymize`. The file is searched before it is kept.
        options: The format's write options; `ecgc formats` lists them.

    Returns:
        The losses: a message for each part of the record that the file lacks or holds changed.

    Example:
        >>> losses = ecgc.write(ecgc.datasets.simulate(), "resting.csv")
        >>> any(loss.path.startswith("patient") for loss in losses)
        True
    """
    check_types(record)
    if anonymize is False:
        return write_record(record, target, format, strict, overwrite, options)
    from ecgc.privacy.anonymizing import policy_of
    from ecgc.privacy.leaks import anonymize_with_search

    record, search = anonymize_with_search(record, policy_of(anonymize))
    return write_record(record, target, format, strict, overwrite, options, search)


def write_record(
    record: Record,
    target: Target,
    format: str | None,
    strict: bool,
    overwrite: bool,
    settings: Mapping[str, Any],
    search: LeakSearch | None = None,
) -> list[Loss]:
    path = path_of(target)
    if kind := picture_kind(format, path or getattr(target, "name", "")):
        return _write_picture(record, target, kind, strict, overwrite, settings)
    if search:
        from ecgc.privacy.leaks import LeakError

        for _ in range(_TRIES - 1):
            with suppress(LeakError):
                return write_format(record, target, format, strict, overwrite, settings, search)
    return write_format(record, target, format, strict, overwrite, settings, search)


def _write_picture(
    record: Record, target: Target, kind: str, strict: bool, overwrite: bool, settings: Mapping[str, Any]
) -> list[Loss]:
    with importing_for("ECG paper"):
        from ecgc.render.pictures import picture

    style, lost = style_of(settings), list[Loss]()

    def chunks() -> Generator[bytes]:
        yield from picture(record, kind, style, lost)
        if strict and lost:
            raise WriteError(f"strict writing refuses these losses: {'; '.join(lost)}", format=kind)

    with closing(chunks()) as drawn:
        if (path := path_of(target)) is None:
            write_chunks(target, list(drawn))
        else:
            save({path: drawn}, overwrite=overwrite)
    return lost


def picture_kind(format: str | None, name: str | Path) -> str | None:
    """`pdf`, `svg` or `png`, if that is what the format, or else the file's name, asks for."""
    kind = (os.path.splitext(str(name))[1][1:] if format is None else str(format)).lower()
    return kind if kind in PICTURES else None
