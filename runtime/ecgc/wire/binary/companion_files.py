"""This module reads and writes a field that fills a file of its own, which has the main file's stem."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, TypeVar

from ecgc.model import ReadError
from ecgc.wire.binary.reader import Reader
from ecgc.wire.binary.writer import Writer
from ecgc.wire.blobs import made

T = TypeVar("T")
Tree = TypeVar("Tree")

UNREAD: Any = None
"""What such a field holds until its file has been read."""


def read_companion(
    main: Reader, extension: str, name: str, parse: Callable[[Reader, str, Tree], T], tree: Tree
) -> T:
    """Parse the file with this extension as the field of this name. It is mapped, not loaded."""
    try:
        data = main.folder.companion(extension, search=True).memory()
    except ReadError as error:
        error.path = name
        raise
    log = copy.copy(main.log)
    # A file's name may be a patient's, so what is said of its content names only the extension.
    log.counts_lines, log.prefix = False, f"in the {extension} file: "
    reader = Reader(data, log, main.encoding, None if main.spans is None else [], main.folder)
    try:
        value = parse(reader, "", tree)
        reader.leave(reader.end, name)
    finally:
        if main.spans is not None and reader.spans:
            main.spans += [span._replace(file=extension, raw=span.bytes_in(data)) for span in reader.spans]
    return value


def read_optional_companion(
    main: Reader, extension: str, name: str, parse: Callable[[Reader, str, Tree], T], tree: Tree
) -> T | None:
    """Do as `read_companion` does, but return None if there is no such file."""
    if main.folder.companion(extension).is_missing:
        return None
    return read_companion(main, extension, name, parse, tree)


def write_companion(
    main: Writer, extension: str, build: Callable[[Writer, Tree, str], None], tree: Tree
) -> None:
    """Add the file with this extension to those of the main one. Its samples wait uncopied."""
    writer = Writer(main.encoding)
    build(writer, tree, "")
    main.files[extension] = made(writer.chunks, extension, origin=None, is_long=True)
