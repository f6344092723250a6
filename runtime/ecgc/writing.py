"""`ecgc.write`: to a format, or to paper."""

from __future__ import annotations

import os
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from ecgc.io.files import save
from ecgc.io.writing import Target, path_of, pour, write_format
from ecgc.model import Loss, Record, WriteError
from ecgc.model.checks import check_types
from ecgc.render.style import PICTURES, style_of


def write(
    record: Record,
    target: Target,
    format: str | None = None,
    *,
    strict: bool = False,
    overwrite: bool = True,
    **options: str | float | Sequence[str],
) -> list[Loss]:
    """Write an ECG to a path or a binary file, and return what did not fit. A failure leaves no file behind.

    Args:
        format: Its name; by default it follows from the path's extension.
        strict: Refuse to write if anything would be lost.
        overwrite: Replace a file that exists.
        options: The format's own; `ecgc formats` lists them.
    """
    check_types(record)
    path, settings = path_of(target), dict[str, Any](options)
    if not (kind := picture_kind(format, path or getattr(target, "name", ""))):
        return write_format(record, target, format, strict, overwrite, settings)
    from ecgc.render.pictures import picture

    style, lost = style_of(settings), list[Loss]()

    def chunks() -> Generator[bytes]:
        yield from picture(record, kind, style, lost)
        if strict and lost:
            raise WriteError(f"strict writing refuses these losses: {'; '.join(lost)}", format=kind)

    with closing(chunks()) as drawn:
        if path is None:
            pour(target, list(drawn))
        else:
            save({path: drawn}, overwrite=overwrite)
    return lost


def picture_kind(format: str | None, name: str | Path) -> str | None:
    """`pdf`, `svg` or `png`, if that is what the format, or else the file's name, asks for."""
    kind = (os.path.splitext(str(name))[1][1:] if format is None else str(format)).lower()
    return kind if kind in PICTURES else None
