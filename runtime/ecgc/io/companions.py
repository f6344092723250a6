"""This module reads companions: files beside a recording that hold a part of it, such as annotations."""

from __future__ import annotations

import contextlib
import os
import re
from typing import Any

from ecgc.io import registry
from ecgc.io.one_file import read_file
from ecgc.io.sources import open_source, suffix_of
from ecgc.model import EcgError, Flaw, OptionError, ReadError, Record
from ecgc.wire import Companion, Folder, Format
from ecgc.wire.nodes import Tree
from ecgc.wire.stems import existing_companion


def _defaults(companion: Companion, main: Tree) -> dict[str, object]:
    return {name: getattr(main, field) or None for name, field in companion.defaults.items()}


def defaults_from_main(format: Format[Any], path: str) -> dict[str, object]:
    """Return what the main file beside it says, for a companion that is read on its own."""
    main = registry.main_format_of(format)
    if main and (header := existing_companion(path, main.extensions[0])):
        with contextlib.suppress(EcgError):
            opened = open_source(header)
            tree = main.parse(opened.data, folder=opened.folder(sparing=True))
            return _defaults(next(c for c in main.companions if c.format == format.name), tree)
    return {}


def joined(
    record: Record, tree: Tree, format: Format[Any], companion: Companion, main_path: str | None
) -> Record:
    """Return the record with the part that a companion holds, if that file is there."""
    asked = getattr(tree, companion.extension_option) if companion.extension_option else None
    extension = f".{asked.removeprefix('.')}" if asked else companion.extension
    is_plain = re.fullmatch(r"\.[\w-]+", extension)
    path = main_path and is_plain and existing_companion(main_path, extension, search=bool(asked))
    if not path or not os.path.isfile(path):
        if asked:
            raise OptionError(f"there is no {extension} file beside the recording", format=format.name)
        return record
    if suffix_of(main_path or "") == extension or getattr(record, companion.holds):
        return record
    # A file's name may be a patient's, so the warnings name only its extension.
    prefix = f"in the {extension} file beside it"
    own_format = registry.by_name(companion.format) if companion.format else format
    try:
        own, _ = read_file(own_format, open_source(path).data, Folder(), _defaults(companion, tree))
        if own.rhythm.rate_hz != record.rhythm.rate_hz:
            own = _at_rate(own, record.rhythm.rate_hz, companion)
    except EcgError as error:
        if asked:
            raise
        reason = error.reason if isinstance(error, ReadError) else "it cannot be opened"
        flaw = Flaw(f"{prefix}, which is left unread: {reason}", format.name, error.path, error.offset)
        return record.replace(warnings=(*record.warnings, flaw))
    if own.warnings:
        flaws = [Flaw(f"{prefix}: {f.reason}", f.format, f.path, f.offset, f.quirk) for f in own.warnings]
        own = own.replace(warnings=flaws)
    return companion.joined(record, own)


def _at_rate(own: Record, rate_hz: float, companion: Companion) -> Record:
    """Convert a companion's annotations to the main file's rate.

    A companion in a format of its own may count at any rate. One in the main file's format must agree.
    """
    if not companion.format:
        raise ReadError(f"its rate is {own.rhythm.rate_hz:g} Hz, not {rate_hz:g} Hz")
    factor = rate_hz / own.rhythm.rate_hz
    marks = [
        mark.replace(sample=round(mark.sample * factor), stop=mark.stop and round(mark.stop * factor))
        for mark in own.annotations
    ]
    return own.replace(annotations=marks)
