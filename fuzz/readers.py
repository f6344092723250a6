"""This module makes a fuzz target for each format: its detection, parser, codecs and bindings together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import seeds
from ecgc.conformance.run.specimens import Specimen, exercise

_BETWEEN_FILES = b"\0<next file>\0"


class ReaderTarget:
    """An input's first byte picks the seed whose file names and read options it has."""

    def __init__(self, name: str, known: Mapping[str, seeds.Seeds]) -> None:
        self.format, self.specimens = seeds.format_named(name), known[name].specimens[:256]

    def seeds(self) -> Iterator[bytes]:
        for number, specimen in enumerate(self.specimens):
            yield bytes([number]) + _BETWEEN_FILES.join(specimen.files.values())

    def run(self, data: bytes) -> None:
        like = self.specimens[int.from_bytes(data[:1]) % len(self.specimens)]
        files = dict(zip(like.files, data[1:].split(_BETWEEN_FILES), strict=False))
        exercise(self.format, Specimen(files, like.options))
