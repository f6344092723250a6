"""This module holds `read` and `detect`, which take a path, a binary file or bytes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from ecgc.io import companions, registry
from ecgc.io.kept_source import keep_source, own_copy
from ecgc.io.one_file import read_file
from ecgc.io.sources import Opened, Source, open_source, suffix_of
from ecgc.model import LimitError, ReadError, Record, Waveform
from ecgc.wire import Format, deferred
from ecgc.wire.formats import HEAD_BYTES
from ecgc.wire.log import ErrorContext, as_error
from ecgc.wire.stems import companion_path, existing_companion, in_any_case, is_small_folder


def detect(source: Source, *, offset: int = 0) -> str:
    """Return the name of a file's format, going by its content.

    Args:
        source: A path, a file that is open in binary mode, or bytes.
        offset: The number of bytes that come before the ECG.

    Raises:
        EcgError: The source cannot be opened, or is of no known format.

    Example:
        >>> import ecgc
        >>> losses = ecgc.write(ecgc.datasets.simulate(), "no_extension", "dicom")
        >>> ecgc.detect("no_extension")
        'dicom'
    """
    return find(source, None, offset)[1].name


def find(source: Source, name: str | None, offset: int) -> tuple[Opened, Format[Any]]:
    """Open the file that a source stands for, and tell its format."""
    named = None if name is None else registry.by_name(name)
    if isinstance(source, str | os.PathLike):
        # A record's bare name is no file either, and must not cost a listing of the folder.
        path = os.fsdecode(source)
        header = None if offset else _header_beside(path, named)
        source = respelled = path if header else in_any_case(path)
        if respelled != path and not offset:
            header = _header_beside(respelled, named)
        if header:
            return open_source(header[0]), header[1]
    opened = open_source(source, offset)
    head = bytes(opened.data[:HEAD_BYTES])
    if named is None:
        try:
            return opened, registry.by_content(head, suffix_of(opened.path or ""))
        except ReadError as error:
            error.reason += _lone_companion_hint(opened.path or "")
            raise
    if opened.path and not offset and suffix_of(opened.path) in named.companion_fields:
        name = os.path.basename(companion_path(opened.path, named.extensions[0]))
        raise ReadError(
            f"the file {name!r} is not beside the {suffix_of(opened.path)} file", format=named.name
        )
    for other in (
        registry.by_name(c.format) for c in named.companions if c.format and not named.detect(head)
    ):
        if other.resembles and other.resembles(head, ""):
            return opened, other
    return opened, named


def _header_beside(path: str, named: Format[Any] | None) -> tuple[str, Format[Any]] | None:
    """Return the header that a path stands for, if it is a record's bare name or a file of its samples."""
    is_there = os.path.isfile(path)
    suffix = suffix_of(path) if is_there else ""
    for format in registry.owners_of(suffix):
        header = _header_of(path, format) if is_there else in_any_case(path + format.extensions[0])
        if named not in (None, format) or not header or not os.path.isfile(header):
            continue
        if suffix in format.companion_fields:
            # Extensions like .bin and .json are everyone's, so the header must be of this format.
            if named or may_be_of(header, format):
                return header, format
        elif not is_there or not registry.by_signature(_head(path), suffix_of(header)):
            return header, format
    return None


def _header_of(path: str, format: Format[Any]) -> str | None:
    if suffix_of(path) not in format.companion_fields:
        return existing_companion(path, format.extensions[0], search=is_small_folder(os.path.dirname(path)))
    found = (
        existing_companion(path, e, search=search) for search in (False, True) for e in format.extensions
    )
    return next(filter(None, found), None)


def may_be_of(path: str, format: Format[Any]) -> bool:
    """Say whether a format's rules take the file at a path, be it only weakly."""
    head = _head(path)
    return format.detect(head) or bool(format.resembles and format.resembles(head, suffix_of(path)))


def _head(path: str) -> bytes:
    return bytes(open_source(path).data[:HEAD_BYTES])


def _lone_companion_hint(path: str) -> str:
    """Say which main file a file of no known format would need, if it may be a companion."""
    owners = [f for f in registry.owners_of(suffix_of(path)) if suffix_of(path) in f.companion_fields]
    names = [(os.path.basename(companion_path(path, f.extensions[0])), f.name) for f in owners]
    return "".join(f"; as {format} it needs its {name!r} beside it" for name, format in names)


def read(
    source: Source,
    format: str | None = None,
    *,
    offset: int = 0,
    start_s: float | None = None,
    duration_s: float | None = None,
    strict: bool = False,
    **options: object,
) -> Record:
    """Read an ECG from a path, a binary file or bytes, and return its record.

    Args:
        source: A path, a file that is open in binary mode, or bytes.
        format: The name of the format, such as "scp". By default it is detected from the content.
        offset: The number of bytes that come before the ECG.
        start_s: The start of a window to read, in seconds from the first sample; see `Record.window`.
        duration_s: The length of that window, in seconds. By default it reaches to the end.
        strict: Raise an error for a flaw that would otherwise be among the record's `warnings`.
        options: The format's read options, for what a file does not say: for example its `rate_hz`, in
            hertz, and the `unit` of its values, such as "mV". `ecgc formats` lists them.

    Raises:
        EcgError: The source cannot be opened, is damaged or is of no known format, or an option is wrong.

    Example:
        >>> import ecgc
        >>> losses = ecgc.write(ecgc.datasets.simulate(duration_s=10, rate_hz=500), "resting.scp")
        >>> record = ecgc.read("resting.scp", start_s=2, duration_s=1.5)
        >>> record.format, record.rhythm.microvolts().shape
        ('scp', (12, 750))
    """
    return read_opened(*find(source, format, offset), offset, start_s, duration_s, strict, options)


def read_opened(
    opened: Opened,
    found: Format[Any],
    offset: int,
    start_s: float | None,
    duration_s: float | None,
    strict: bool,
    options: Mapping[str, object],
) -> Record:
    """Do what `read` does, for a source that `find` has opened."""
    is_window = start_s is not None or duration_s is not None

    def loaded(*, sparing: bool) -> Record:
        with deferred.collecting() as late:
            record = read_found(found, opened, None if offset else opened.path, options, sparing=sparing)
            if strict and record.warnings:
                raise as_error(record.warnings[0])
            with ErrorContext(found.name):
                record = record.window(start_s, duration_s) if is_window else record
                for waveform in record.waveforms:
                    _load(waveform, is_checked=strict and late.are_expected)
        if strict and late:
            raise as_error(late[0])
        return record.replace(warnings=list(dict.fromkeys((*record.warnings, *late)))) if late else record

    try:
        return loaded(sparing=is_window)
    except deferred.ScanNeededError:
        return loaded(sparing=False)


def read_found(
    format: Format[Any],
    opened: Opened,
    path: str | None,
    options: Mapping[str, object],
    *,
    sparing: bool = False,
) -> Record:
    """Read a file, and its companions if it has a path."""
    if path:
        options = {**companions.defaults_from_main(format, path), **options}
    try:
        data, folder = own_copy(format, opened.data), opened.folder(sparing=sparing)
        record, tree = read_file(format, data, folder, options)
        for companion in format.companions:
            record = companions.joined(record, tree, format, companion, path)
        keep_source(record, format, data, tree, folder)
    except MemoryError:
        raise LimitError("there is not enough memory to read it", format=format.name) from None
    return record


def _load(waveform: Waveform, *, is_checked: bool) -> None:
    """Decode a short waveform now, so that damage shows at once and the record does not need the file.

    A long one that `is_checked` is read through without being kept.
    """
    if not waveform._samples.is_long:
        waveform.digital  # noqa: B018  # the first look loads them
    elif is_checked:
        for _ in waveform._samples.blocks("checking"):
            pass
