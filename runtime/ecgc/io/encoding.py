"""This module encodes a record as the files of a format, and finds what reading them back would lack."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ecgc._extras import importing_for
from ecgc.io import registry
from ecgc.io.carrying import carried
from ecgc.io.wrong_scales import refuse_wrong_scales
from ecgc.model import EcgError, Loss, OptionError, Record, WriteError
from ecgc.model.compare import invented_times, losses
from ecgc.model.errors import RateError, TooLongError
from ecgc.wire import Companion, Format, Writer
from ecgc.wire.binary.digits import format_number
from ecgc.wire.blobs import Chunk
from ecgc.wire.formats import File
from ecgc.wire.options import Setting, how_to_give
from ecgc.wire.stems import companion_path


class Encoded(NamedTuple):
    """These are the files of one record before they are saved, with what they lack."""

    main: Writer
    companions: dict[Companion, Writer]
    losses: list[Loss]
    read_options: Mapping[str, object]


class _Draft(NamedTuple):
    record: Record
    """This is the record that was written."""
    main: File
    companions: dict[Companion, Writer]
    beside: dict[Companion, Record]
    """These are the records that the companions give."""


def files_of(path: Path, encoded: Encoded) -> Mapping[Path, Iterable[Chunk]]:
    """Return the content of each file. The main one is last, so it never exists without those it names."""
    named = {_path_of(name, path): blob.chunks() for name, blob in encoded.main.files.items()}
    if path in named:
        raise EcgError(f"cannot write {path}: the samples need that name")
    beside = {Path(companion_path(str(path), c.extension)): w.chunks() for c, w in encoded.companions.items()}
    return {**named, **beside, path: encoded.main.chunks()}


def _path_of(name: str, main: Path) -> Path:
    """A name that is only an extension stands for the main file's stem with it."""
    return Path(companion_path(str(main), name)) if name.rfind(".") == 0 else main.with_name(name)


def settings_for(format: Format[Any], path: Path | None, given: Mapping[str, Setting]) -> dict[str, Setting]:
    """Return the caller's options, and those that follow from the target's name."""
    offered = {option.name: option for option in format.options}
    if stray := sorted(given.keys() - offered.keys()):
        known = f"its options are {', '.join(offered)}" if offered else "it has none"
        raise OptionError(f"writing has no option {stray[0]!r}; {known}", format=format.name)
    settings: dict[str, Setting] = {}
    if path is not None:
        suffix = path.suffix.lower()
        for option in format.options:
            implied = dict(option.by_extension).get(suffix) if option.choices else path.stem
            settings |= {} if implied is None else {option.name: implied}
        for companion in format.companions:
            settings |= companion.options if suffix == companion.extension else {}
    # Among choices that are text, 212 will do for "212".
    return settings | {name: str(v) if str(v) in offered[name].choices else v for name, v in given.items()}


def encode(
    format: Format[Any], record: Record, settings: Mapping[str, Setting], *, to_path: bool, whole: bool
) -> Encoded:
    """Encode a record. Unless it must stay `whole`, it is cut and resampled as the format requires.

    Companion files are made only if the record is going `to_path`.
    """
    changes: list[Loss] = []
    for _ in () if whole else record.waveforms:
        try:
            encoded = _encode(format, record, settings, to_path, whole)
            return encoded._replace(losses=changes + encoded.losses)
        except RateError as error:
            record = _resampled(record, error)
            changes.append(
                Loss(error.path or "", f"resampled from {error.rate_hz:g} to {error.nearest_hz:g} Hz")
            )
    encoded = _encode(format, record, settings, to_path, whole)
    return encoded._replace(losses=changes + encoded.losses)


def _resampled(record: Record, error: RateError) -> Record:
    """Give the waveform that the error names its nearest rate. Further ones are known by their rates."""
    try:
        with importing_for("resampling"):
            from ecgc.dsp.resampling import resample_waveforms  # it imports numba, which is slow
    except EcgError as missing:
        error.reason += f"; {missing}"
        raise error from None

    first_other = len(record.waveforms) - len(record.other_waveforms)
    named = {"rhythm.rate_hz": [0], "median.rate_hz": [1]}.get(
        error.path or "", range(first_other, len(record.waveforms))
    )
    try:
        return resample_waveforms(
            record, {n: error.nearest_hz for n in named if record.waveforms[n].rate_hz == error.rate_hz}
        )
    except EcgError:
        raise error from None


def _encode(
    format: Format[Any], record: Record, settings: Mapping[str, Setting], to_path: bool, whole: bool
) -> Encoded:
    def attempt(part: Record) -> _Draft:
        return _with_fallbacks(format, settings, lambda chosen: _draft(format, part, chosen, to_path))

    try:
        draft = attempt(record)
    except TooLongError:
        if whole or not (shortened := _longest_start(record, attempt)):
            raise
        draft = shortened
    holds = [
        *format.holds,
        *(p for c in format.companions if c.format for p in registry.by_name(c.format).holds),
    ]
    main, uncarried = carried(format, draft.record, draft.main, has_options=bool(settings))
    copy, read_options = main.record, format.options_for(draft.main.tree)
    for companion, own in draft.beside.items():
        copy = companion.joined(copy, own)
    lost = losses(record, copy, holds)
    lost += invented_times(record, copy, format.placeholder_dates)
    refuse_wrong_scales(record, copy, lost, format.name)
    if not to_path:
        beside = {
            c.holds: f"dropped: it goes in a {c.extension} file, so write to a path"
            for c in format.companions
        }
        lost = [Loss(loss.path, beside.get(loss.path, loss.reason)) for loss in lost]
    lost = _losses_of_unstored_options(format, read_options) + lost + uncarried
    return Encoded(main.writer, draft.companions, lost, read_options)


def _draft(format: Format[Any], record: Record, settings: Mapping[str, Setting], to_path: bool) -> _Draft:
    trees: Mapping[Companion | None, Any] = (
        format.trees(record, settings) if to_path else {None: format.from_record(record, **settings)}
    )
    writers = {part: format.build(tree) for part, tree in trees.items()}
    beside = {part: format.to_record(tree) for part, tree in trees.items() if part}
    for companion in format.companions:
        if to_path and companion.format and getattr(record, companion.holds):
            own = registry.by_name(companion.format)
            tree = own.from_record(record)
            writers[companion], beside[companion] = own.build(tree), own.to_record(tree)
    main = File(trees[None], writers.pop(None), format.to_record(trees[None]))
    return _Draft(record, main, {part: writer for part, writer in writers.items() if part}, beside)


def _with_fallbacks(
    format: Format[Any], settings: Mapping[str, Setting], attempt: Callable[[Mapping[str, Setting]], _Draft]
) -> _Draft:
    try:
        return attempt(settings)
    except WriteError as error:
        fallbacks = {
            o.name: o.fallback for o in format.options if o.fallback is not None and o.name not in settings
        }
        if fallbacks:
            with contextlib.suppress(WriteError):
                return attempt({**settings, **fallbacks})
        raise error


def _longest_start(record: Record, attempt: Callable[[Record], _Draft]) -> _Draft | None:
    """Encode as many whole seconds as fit. That may depend on the samples, so it is found by trying."""
    best, fits, too_long = None, 0, math.ceil(record.rhythm.duration_s)
    while too_long - fits > 1:
        seconds = min(2 * fits + 1, (fits + too_long) // 2)
        try:
            best, fits = attempt(record.window(0, seconds)), seconds
        except EcgError:
            too_long = seconds
    return best


def _losses_of_unstored_options(format: Format[Any], given: Mapping[str, object]) -> list[Loss]:
    """Return a loss for each fact that the file does not store, and that its reader must be told."""
    lost = []
    for option in format.read_options:
        if option.instead_of and (value := given.get(option.name)):
            text = (
                ",".join(value)
                if isinstance(value, list)
                else format_number(value)
                if isinstance(value, int | float)
                else value
            )
            lost.append(
                Loss(
                    option.instead_of, f"not stored; to read the file, give {how_to_give(option.name, text)}"
                )
            )
    return lost
