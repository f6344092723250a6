"""This module recognises the header of a WFDB record, which has no magic number."""

from __future__ import annotations

from ecgc.wire.functions.free_text import at_start

_COMMENTS = r"(?:[ \t]*(?:#.*)?\n)*[ \t]*"
_RECORD_NAME = r"(?:[\w.-]+/(?!\d+\s))*[\w.-]+"
_COUNTS_OF_SEGMENTS = r"/\d+[ \t]+\d+\s"
_COUNT_OF_SIGNALS = r"[ \t]+\d+(?:[ \t].*)?\n"
# Without its extension, a file's name could be the first cell of a table.
_FILE_AND_FORMAT = r"(?:~|\S*\.[a-z]\w*)[ \t]+\d+(?:[x:+\s]|$)"
_START = (
    f"{_COMMENTS}{_RECORD_NAME}(?:{_COUNTS_OF_SEGMENTS}|{_COUNT_OF_SIGNALS}{_COMMENTS}{_FILE_AND_FORMAT})"
)


def is_plausible(head: bytes) -> bool:
    """Say whether a file starts with a record line that counts segments, or that a signal line follows."""
    return at_start(head, _START)
