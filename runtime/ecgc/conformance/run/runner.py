"""This module runs all the conformance checks, one format after another."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hypothesis import configuration

from ecgc.conformance.run import samples
from ecgc.conformance.run.generated import check_generated
from ecgc.conformance.run.results import Report, Result
from ecgc.model import EcgError
from ecgc.wire import Format


class Settings(NamedTuple):
    """These are the options of `ecgc conformance`."""

    examples: int
    """Each property gets so many examples; 0 leaves out the generated files."""
    seed: int
    strict: bool
    failures_folder: Path
    read_options: Mapping[str, object]


def run(formats: Sequence[Format[Any]], sample_path: Path | None, settings: Settings) -> Iterator[Report]:
    """Yield a report for each format. `sample_path` is a sample, or a folder of them."""
    found = samples.candidates(sample_path) if sample_path else []
    if sample_path and not any(samples.samples_of(format, found) for format in formats):
        wanted = f"detected as {formats[0].name} or has its extension" if len(formats) == 1 else "an ECG"
        raise EcgError(f"no file in {sample_path} is {wanted}")
    with _temporary_hypothesis_folder():
        for format in formats:
            report = Report(format.name, settings.failures_folder, settings.strict)
            if settings.examples:
                check_generated(report, format, settings.examples, settings.seed)
            if files := samples.samples_of(format, found):
                offered = {option.name for option in format.read_options}
                options = {k: v for k, v in settings.read_options.items() if k in offered or not formats[1:]}
                samples.check_samples(
                    report, format, files, options, max(settings.examples // 10, 1), settings.seed
                )
            if sample_path and not formats[1:]:
                report.results += _unchecked_files(report, [file for file in found if file not in files])
            yield report


def _unchecked_files(report: Report, others: list[samples.Candidate]) -> Iterator[Result]:
    """List the files that were left out, since nothing may seem to have been checked that was not."""
    parses = [result.status for result in report.results if result.check == "parse"]
    for file in others:
        if not file.is_part:
            reason = f"it is {file.detected}" if file.detected else "it is of no known format"
            yield Result(file.name, "parse", "skipped", reason)
    if set(parses) == {"skipped"}:
        yield Result("samples", "parse", "failed", "none could be read")


@contextlib.contextmanager
def _temporary_hypothesis_folder() -> Iterator[None]:
    """Keep Hypothesis from leaving a folder of its own in the user's."""
    with tempfile.TemporaryDirectory(prefix="ecgc-") as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(None)
