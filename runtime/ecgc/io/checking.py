"""This module finds every way in which a file departs from its format, for `ecgc check`."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from ecgc.io import companions
from ecgc.io.one_file import Places, parsed
from ecgc.io.reading import find, read_found
from ecgc.io.sources import Opened, Source
from ecgc.model import EcgError, Flaw
from ecgc.wire import ErrorContext, Format
from ecgc.wire.observer import ReadObserver

# Each error costs another reading.
MAX_ERRORS, MAX_SECONDS = 1000, 30


class Finding(NamedTuple):
    severity: Literal["error", "warning"]
    """An error keeps the file from being read."""
    cause: EcgError | Flaw


class Checked(NamedTuple):
    format: str | None
    findings: list[Finding]
    """The findings are in the order of the file."""


def check(source: Source, name: str | None, offset: int, options: Mapping[str, object]) -> Checked:
    """Return all errors and warnings of a file. Without a `name`, its format is detected."""
    try:
        opened, format = find(source, name, offset)
    except EcgError as error:
        return Checked(error.format, [Finding("error", error)])
    inspection = _Inspection(format, opened, None if offset else opened.path, options)
    findings = [Finding("error", error) for error in inspection.errors()]
    findings += [Finding("warning", flaw) for flaw in inspection.flaws]
    return Checked(format.name, sorted(findings, key=_place))


def _place(finding: Finding) -> float:
    cause = finding.cause
    return cause.line or (float("inf") if cause.offset is None else cause.offset)


class _Inspection:
    def __init__(
        self, format: Format[Any], opened: Opened, path: str | None, options: Mapping[str, object]
    ) -> None:
        self.format, self.opened, self.path = format, opened, path
        self.options = {**(companions.defaults_from_main(format, path) if path else {}), **options}
        self.observer = ReadObserver()
        self.flaws: list[Flaw] = []
        self.is_secondary = False
        """The latest error may well follow from a part that was left out."""

    def errors(self) -> Iterator[EcgError]:
        deadline = time.monotonic() + MAX_SECONDS
        for count in range(MAX_ERRORS):
            try:
                with self.observer.reading():
                    self.read_undamaged_parts(is_first=not count)
            except EcgError as error:
                if not self.is_secondary:
                    yield error
                if not self.observer.skip_next_time(error):
                    return
            except Exception:
                # Generated code trusts what its checks let through, and some of those were forgiven.
                if not count:
                    raise
                return
            else:
                return
            if time.monotonic() > deadline:
                break
        yield EcgError("there are so many errors that the rest was not checked", format=self.format.name)

    def read_undamaged_parts(self, *, is_first: bool) -> None:
        folder, places, has_holes = self.opened.folder(), None, False
        try:
            tree = parsed(self.format, self.opened.data, folder, self.options)
            places, has_holes = Places(self.format, tree, self.opened.data, folder), self.observer.left_out
            self.format.to_record(tree)
        except EcgError as error:
            is_placed = error.offset is not None or bool(error.line)
            has_cause = (has_holes or not error.path or not places) and self.observer.left_out
            self.is_secondary = has_cause and not is_placed
            if places:
                places.locate_error(error)
            raise
        finally:
            flaws = dict.fromkeys(itertools.chain(*self.observer.flaw_lists))
            self.flaws = list(dict.fromkeys(map(places.located, flaws)) if places else flaws)
        if is_first:
            self.read_all()

    def read_all(self) -> None:
        """Read the companion files too, and decode even a long recording to its end."""
        record = read_found(self.format, self.opened, self.path, self.options)
        self.flaws = list(record.warnings)
        with ErrorContext(self.format.name):
            for samples in (waveform._samples for waveform in record.waveforms):
                if samples.view is None:
                    for _ in samples.blocks("checking"):
                        pass
