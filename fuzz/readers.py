"""This module makes a fuzz target for each format: its detection, parser, codecs and bindings together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import seeds
from ecgc.conformance.run.file_sets import FileSet, read_fully

_BETWEEN_FILES = b"\0<next file>\0"


class ReaderTarget:
    """An input's first byte picks the seed whose file names and read options it has."""

    def __init__(self, name: str, known: Mapping[str, seeds.Seeds]) -> None:
        self.format, self.file_sets = seeds.format_named(name), known[name].file_sets[:256]

    def seeds(self) -> Iterator[bytes]:
        for number, file_set in enumerate(self.file_sets):
            yield bytes([number]) + _BETWEEN_FILES.join(file_set.files.values())

    def run(self, data: bytes) -> None:
        like = self.file_sets[int.from_bytes(data[:1]) % len(self.file_sets)]
        files = dict(zip(like.files, data[1:].split(_BETWEEN_FILES), strict=False))
        read_fully(self.format, FileSet(files, like.options))
