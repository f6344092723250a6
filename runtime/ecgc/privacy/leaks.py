"""This module searches a written file for the identifiers of its source.

A format writes words such as "Patient" by itself, and samples can spell any number. So a match counts only if
it is gone once the record's free text is blanked.
"""

from __future__ import annotations

import dataclasses
import datetime
import os
import tempfile
import typing
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from ecgc.io.encoding import Encoded, files_of
from ecgc.io.files import save
from ecgc.io.reading import read_found
from ecgc.io.sources import open_source
from ecgc.model import Annotations, EcgError, Lead, Record, WriteError
from ecgc.model.part import Part
from ecgc.privacy.anonymizing import Policy, apply_policy
from ecgc.privacy.identifiers import Identifiers
from ecgc.privacy.pseudonyms import as_letters
from ecgc.privacy.vocabulary import is_plain
from ecgc.wire import Format
from ecgc.wire.blobs import CHUNK_BYTES, Chunk

# Between these ends of a long file lie samples, and notes, which are searched as they are read back.
_END_BYTES = 1 << 24
_TEXTS_OF_MARKS = ("label", "kind", "text", "lead")


class LeakError(WriteError):
    """An output holds an identifier of its source."""


def _leak(where: str) -> LeakError:
    return LeakError(f"the output is not kept, since an identifier of the source was found in {where}")


@cache
def _free_fields(cls: type) -> list[str]:
    """Return the fields of a class that can hold anything but numbers and closed choices."""

    def is_free(hint: Any) -> bool:
        if typing.get_origin(hint) is typing.Literal:
            return False
        inner = typing.get_args(hint)
        return any(map(is_free, inner)) if inner else hint not in (int, float, bool, type(None), Ellipsis)

    hints = typing.get_type_hints(cls)
    own = [f.name for f in dataclasses.fields(cls) if f.compare and "provenance" not in f.metadata]
    return [name for name in own if name != "digital" and is_free(hints[name])]


def _is_free_text(value: object) -> bool:
    return isinstance(value, str) and Lead(value).code is None and not is_plain(value)


def _texts(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    kind: type = type(value)
    if isinstance(value, Part):
        for name in _free_fields(kind):
            if (member := getattr(value, name)) is not None:
                yield from _texts(member, f"{path}.{name}" if path else name)
    elif isinstance(value, Annotations):
        for name in _TEXTS_OF_MARKS:
            yield from _texts(tuple(set(value._column(name))), f"{path}.{name}")
    elif isinstance(value, tuple):
        yield from (found for item in value for found in _texts(item, path))
    elif isinstance(value, bytes):
        yield path, value.replace(b"\0", b"").decode("latin-1")
    elif isinstance(value, datetime.date) or _is_free_text(value):
        yield path, str(value)


def _blanked(value: Any) -> Any:
    kind: type = type(value)
    if isinstance(value, Part):
        return value.replace(**{name: _blanked(getattr(value, name)) for name in _free_fields(kind)})
    if isinstance(value, tuple | Annotations):
        return tuple(map(_blanked, value))
    if isinstance(value, bytes):
        return bytes(len(value))
    if isinstance(value, datetime.date):
        return None
    return "".join("~" if c.isalnum() else c for c in value) if _is_free_text(value) else value


class LeakSearch:
    """Searches what is made of a de-identified record for the identifiers of the original."""

    def __init__(self, source: Record, identifiers: Identifiers) -> None:
        self._date, self._identifiers = source.acquisition.date, identifiers

    def _with_own_date(self, record: Record, like: Record) -> Record:
        """A shifted date may fall on an infant's birthday."""
        date = like.acquisition.date
        return record.replace(
            acquisition=record.acquisition.replace(date=None if date == self._date else date)
        )

    def anonymous_path(self, path: Path) -> Path:
        """The path for a header to take its record's name from."""
        if not self._identifiers.are_in(path.stem):
            return path
        return path.with_stem(as_letters(os.urandom(16)))

    def _places(self, record: Record) -> list[str]:
        return [path for path, text in _texts(record) if self._identifiers.are_in(text)]

    def check_record(self, record: Record) -> None:
        is_shifted = record.acquisition.date != self._date
        if places := [path for path in self._places(record) if path != "acquisition.date" or not is_shifted]:
            raise _leak(places[0])

    def check_texts(self, texts: Mapping[str, Iterable[str]]) -> None:
        for place, some in texts.items():
            if any(_is_free_text(text) and self._identifiers.are_in(text) for text in some):
                raise _leak(place)

    @contextmanager
    def checked_for_leaks(
        self,
        format: Format[Any],
        record: Record,
        path: Path | None,
        encoded: Encoded,
        encode: Callable[[Record], Encoded],
    ) -> Iterator[Mapping[Path, Iterable[Chunk]]]:
        """Write the files to a temporary folder and search them. Yield their bytes if they are clean."""
        is_plain_file = path is not None and (path.is_file() or not path.exists())
        beside = path.parent if path and is_plain_file and os.access(path.parent, os.W_OK) else None
        path = path or Path("stream")
        with tempfile.TemporaryDirectory(prefix=".ecgc-", suffix=".part", dir=beside) as temporary:
            written, places, count = self._write_and_search(
                format, Path(temporary, "output", path.name), encoded
            )
            if places or count:
                control = encode(self._with_own_date(_blanked(record), record))
                _, control_places, control_count = self._write_and_search(
                    format, Path(temporary, "control", path.name), control
                )
                if places := [place for place in places if places.count(place) > control_places.count(place)]:
                    raise _leak(places[0])
                if count > control_count:
                    raise _leak("its bytes")
            yield {path.with_name(file.name): _chunks(file) for file in written}

    def _write_and_search(
        self, format: Format[Any], path: Path, encoded: Encoded
    ) -> tuple[list[Path], list[str], int]:
        path.parent.mkdir()
        save(files := files_of(path, encoded))
        try:
            copy = read_found(format, open_source(path), str(path), encoded.read_options, sparing=True)
        except EcgError as error:
            raise WriteError(f"the output is not kept, since it cannot be read back: {error}") from error
        count = sum(self._identifiers.count_in_bytes(_ends(file)) for file in files)
        return list(files), self._places(copy), count


def anonymize_with_search(record: Record, policy: Policy | None) -> tuple[Record, LeakSearch | None]:
    """Return the de-identified record, and the search to run on the files that are made of it."""
    if policy is None:
        return record, None
    identifiers = Identifiers(record, policy.also)
    clean, search = apply_policy(policy, record, identifiers), LeakSearch(record, identifiers)
    if policy.mask:
        return clean, None
    search.check_record(clean)
    return clean, search


def _ends(path: Path) -> bytes:
    with path.open("rb") as file:
        start = file.read(_END_BYTES)
        file.seek(max(path.stat().st_size - _END_BYTES, len(start)))
        return start + file.read()


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, CHUNK_BYTES), b"")
