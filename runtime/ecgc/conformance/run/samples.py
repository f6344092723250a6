"""This module has the conformance checks on samples, which are real files."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import ecgc
from ecgc.conformance.coverage import Coverage
from ecgc.conformance.run import damage, expected
from ecgc.conformance.run.accounting import silent_parts
from ecgc.conformance.run.file_sets import FileSet, fault_of
from ecgc.conformance.run.generated import properties_of
from ecgc.conformance.run.results import Report, Verdict
from ecgc.io import companions, registry
from ecgc.io.encoding import encode, files_of, settings_for
from ecgc.io.files import save
from ecgc.io.reading import find
from ecgc.io.sources import open_source
from ecgc.model import EcgError, OptionError, Record, UnsupportedError
from ecgc.model.compare import losses
from ecgc.wire import Folder, Format, Tree
from ecgc.wire.documents import Root
from ecgc.wire.observer import ReadObserver

# These lie beside samples: specs, notes, and the list of where the files came from.
_NO_SAMPLE = re.compile(r"(^|/)(\.|readme|sources\.|licen[cs]e)|\.(expected\.json|ya?ml|md|pyc?)$", re.I)
_MAX_CHANGED_BYTES = 1 << 24
_OF_THE_SIGNAL = re.compile(r"(rhythm|median)\b")
_OF_THE_SAMPLES = re.compile(r"(rhythm|median)(\.samples|\.digital)?")


class Candidate(NamedTuple):
    """A candidate is a file that may be a sample of some format."""

    path: Path
    name: str
    """This is its path from the folder of samples."""
    detected: str | None
    is_part: bool
    """A header beside it stands for it."""


def candidates(folder: Path) -> list[Candidate]:
    """Return each file at or under a path, with the format that it seems to be of."""
    found = []
    for path in sorted(folder.rglob("*")) if folder.is_dir() else [folder]:
        name = path.relative_to(folder).as_posix() if folder.is_dir() else path.name
        if not path.is_file() or _NO_SAMPLE.search(name):
            continue
        try:
            opened, format = find(path, None, 0)
            found.append(Candidate(path, name, format.name, Path(opened.path or "") != path))
        except EcgError:
            found.append(Candidate(path, name, None, False))
    return found


def samples_of(format: Format[Any], found: list[Candidate]) -> list[Candidate]:
    """Return the files detected as the format, and those with its extension that no other one claims."""
    can_be_told = bool(format.matches or format.resembles)

    def is_sample(file: Candidate) -> bool:
        other = registry.by_name(file.detected) if file.detected else None
        has_its_name = file.path.suffix.lower() in format.extensions or not (format.extensions or can_be_told)
        return other is format or (has_its_name and not (other and other.matches))

    return [file for file in found if not file.is_part and is_sample(file)]


class _SampleChecks:
    """The checks of one sample run in order, and the later ones only if it could be read."""

    def __init__(self, format: Format[Any], file: Candidate, options: Mapping[str, object]) -> None:
        self.format, self.file, self.path, self.options = format, file, file.path, dict(options)
        self.facts: dict[str, Any] | None = None
        self.record: Record | None = None
        self.tree = Tree()
        self.observer = ReadObserver()

    def parse(self) -> Verdict:
        self.facts = expected.facts_for(self.path)
        self.options |= (self.facts or {}).get("options", {})
        opened = open_source(self.path)
        try:
            with self.observer.reading():
                record = ecgc.read(self.path, self.format.name, **self.options)  # type: ignore[arg-type]
        except UnsupportedError as error:
            return Verdict("skipped", f"refused: {error.reason}")
        except OptionError as error:
            return Verdict("failed" if self.facts else "skipped", error.reason)
        except EcgError:
            raise
        except Exception:
            file_set = FileSet({self.path.name: bytes(opened.data)}, self.options)
            if fault := fault_of(self.format, file_set):
                return damage.failure(self.format, file_set, fault)
            raise
        options = companions.defaults_from_main(self.format, str(self.path)) | self.options
        self.tree = self.format.parse(opened.data, folder=opened.folder(), options=options)
        self.record = record
        if self.format.matches and self.file.detected != self.format.name:
            return Verdict("failed", f"it can be read, but is detected as {self.file.detected or 'nothing'}")
        if self.unexpected_warnings():
            return Verdict("warning", "; ".join(flaw for flaw in record.warnings if not flaw.quirk))
        quirks = [flaw.quirk for flaw in record.warnings if flaw.quirk]
        return Verdict("passed", f"quirks: {', '.join(quirks)}" if quirks else "")

    def unexpected_warnings(self) -> set[str]:
        """Return the fields that draw a warning which neither the spec nor the expected values foresee."""
        flaws = self.record.warnings if self.record and "warnings" not in (self.facts or {}) else ()
        return {re.sub(r"\[\d*\]", "[]", flaw.path or "") for flaw in flaws if not flaw.quirk}

    def rebuild(self) -> Verdict:
        format, tree = self.format, self.tree
        writer = format.build(tree)
        data = writer.getvalue()
        if data == open_source(self.path).data:
            return Verdict("passed", "the same bytes")
        if not tree.warnings and not isinstance(tree, Root):
            at = _first_difference(data, self.path.read_bytes())
            return Verdict("failed", f"the bytes differ from offset {at} on", {self.path.name: data})
        again = format.parse(data, folder=Folder.holding(writer.files), options=format.options_for(tree))
        before, after = format.to_record(tree), format.to_record(again)
        if lost := losses(before, after) + losses(after, before):
            return Verdict("failed", f"the rebuilt file differs: {'; '.join(lost)}", {self.path.name: data})
        if not tree.warnings and again != tree:
            return Verdict("failed", "the rebuilt file parses to another tree", {self.path.name: data})
        return Verdict("passed", "the same record" if tree.warnings else "the same tree")

    def round_trip(self) -> Verdict:
        format, record = self.format, self.record
        assert record is not None
        if not record.rhythm.num_samples and format.rhythm.min_samples:
            return Verdict("skipped", "it has no samples to write")
        with tempfile.TemporaryDirectory(prefix="ecgc-") as folder:
            path = Path(folder, f"copy{self.path.suffix}")
            encoded = encode(format, record, settings_for(format, path, {}), to_path=True, whole=True)
            save(files := files_of(path, encoded))
            copy = ecgc.read(path, format.name, **encoded.read_options)  # type: ignore[arg-type]
            verdict = _compare_copy(record, copy, {loss.path for loss in encoded.losses})
            del copy  # it may have the file mapped
            if verdict.status == "failed":
                return verdict._replace(
                    evidence={file.name: file.read_bytes() for file in reversed([*files])}
                )
        return verdict

    def accounting(self, count: int, seed: int) -> Verdict:
        opened = open_source(self.path)
        if len(opened.data) > _MAX_CHANGED_BYTES:
            return Verdict("skipped", "it is too large to change again and again")
        options = companions.defaults_from_main(self.format, str(self.path)) | self.options
        silent, tried = silent_parts(self.format, opened, options, count=count, seed=seed)
        if not silent:
            return Verdict("passed", f"{tried} changed")
        reason = (
            f"changing {', '.join(silent)} makes no difference; add 'structure: true' or 'structure: false'"
        )
        return Verdict("failed" if registry.is_shipped(self.format) else "warning", reason)

    def compare(self) -> Verdict:
        assert self.record is not None
        return expected.compare(self.record, self.facts or {})


def _first_difference(one: bytes, other: bytes) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(one), len(other)))


def _compare_copy(record: Record, copy: Record, reported: set[str]) -> Verdict:
    """Check that a writer kept the signal that its reader gave, and reported whatever else it lost."""
    lost = losses(_unpadded(record), _unpadded(copy))
    if silent := [loss for loss in lost if loss.path not in reported]:
        return Verdict("failed", f"lost without a word: {'; '.join(silent)}")
    harm = [loss for loss in lost if _OF_THE_SAMPLES.fullmatch(loss.path)]
    if not all(_is_rounding(loss.path, record, copy) for loss in harm):
        return Verdict("failed", "; ".join(harm))
    return Verdict("warning" if any(map(_OF_THE_SIGNAL.match, lost)) else "passed", "; ".join(lost))


def _unpadded(record: Record) -> Record:
    """Strip the last zeros of a vendor's bytes, which no reader can tell from those that align them."""
    blocks = [block.replace(data=block.data.rstrip(b"\0")) for block in record.vendor_blocks]
    return record.replace(vendor_blocks=blocks)


def _is_rounding(path: str, record: Record, copy: Record) -> bool:
    """Say whether the samples differ only by a coarser step, as a writer may offer fewer bits."""
    name, _, part = path.partition(".")
    old, new = getattr(record, name), getattr(copy, name)
    if part != "samples" or old.leads != new.leads or old.channels == new.channels:
        return False
    steps = [[abs(channel.gain_uv or 0) / 2 * (1 + 1e-6)] for channel in new.channels]
    return not any(
        (abs(one.microvolts() - other.microvolts()) > steps).any()
        for one, other in zip(_pieces(old), _pieces(new), strict=True)
    )


def _pieces(waveform: ecgc.Waveform, length: int = 1 << 18) -> Iterator[ecgc.Waveform]:
    return (waveform.window(at, at + length) for at in range(0, waveform.num_samples, length))


def check_samples(
    report: Report,
    format: Format[Any],
    files: list[Candidate],
    options: Mapping[str, object],
    changes: int,
    seed: int,
) -> None:
    """Add the checks of each sample to a report, and how much of the spec the samples cover."""
    coverage, unexpected_warnings = Coverage(properties_of(format).INVENTORY), []
    for file in files:
        sample = _SampleChecks(format, file, options)
        report.run(file.name, "parse", sample.parse)
        if sample.record is None:
            continue
        coverage.add(sample.tree, sample.observer.branches, sample.record.warnings)
        unexpected_warnings.append(sample.unexpected_warnings())
        report.run(file.name, "rebuild", sample.rebuild)
        report.run(file.name, "record round trip", sample.round_trip)
        if format.account:
            report.run(file.name, "changed parts", partial(sample.accounting, changes, seed))
        if sample.facts is not None:
            report.run(file.name, "expected values", sample.compare)
    report.coverage = coverage.tallies()
    if unexpected_warnings and not registry.is_shipped(format):
        report.run("samples", "agreement", lambda: _agreement(set.intersection(*unexpected_warnings)))


def _agreement(always_flawed: set[str]) -> Verdict:
    if not always_flawed:
        return Verdict("passed")
    fields = ", ".join(sorted(path or "the file as a whole" for path in always_flawed))
    return Verdict(
        "failed",
        f"every sample draws a warning about {fields}, so the spec is likelier to be wrong than the files; "
        f"mend it, name a quirk, or list 'warnings' in FILE{expected.SUFFIX}",
    )
