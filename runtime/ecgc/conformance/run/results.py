"""This module collects what a conformance run finds, and saves the files that show its failures."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from ecgc.conformance.coverage import Tally
from ecgc.io.files import save
from ecgc.model import EcgError

Status = Literal["passed", "warning", "skipped", "failed"]

_MAX_DETAIL_CHARACTERS = 600


class Verdict(NamedTuple):
    """A verdict is what a check returns."""

    status: Status
    detail: str = ""
    evidence: Mapping[str, bytes] = {}
    """These files, by their names, show a failure. The main one is first."""


class Result(NamedTuple):
    """A result is one line of a report."""

    subject: str
    """This is a sample's name, or `generated`."""
    check: str
    status: Status
    detail: str
    seconds: float = 0
    saved: Path | None = None


def described(error: BaseException) -> str:
    """Return an error's message, with its type if it is not one that we raise on purpose."""
    is_ours = isinstance(error, EcgError | AssertionError)
    return str(error) if is_ours else f"{type(error).__name__}: {error}"


@dataclass
class Report:
    """A report holds the results for one format."""

    format: str
    failures_folder: Path
    strict: bool = False
    """Warnings count as failures."""
    results: list[Result] = field(default_factory=list)
    coverage: dict[str, Tally] | None = None
    """It is None if there were no samples."""

    @property
    def ok(self) -> bool:
        """Say whether no check has failed."""
        return all(result.status != "failed" for result in self.results)

    def run(self, subject: str, check: str, perform: Callable[[], Verdict]) -> Result:
        """Add the verdict of a check. Whatever it raises is a failure."""
        start = time.perf_counter()
        try:
            status, detail, evidence = perform()
        except Exception as error:
            status, detail, evidence = Verdict("failed", described(error))
        if len(detail) > _MAX_DETAIL_CHARACTERS:
            detail = detail[:_MAX_DETAIL_CHARACTERS] + " ..."
        status = "failed" if self.strict and status == "warning" else status
        saved = self._keep(check, evidence) if evidence else None
        self.results.append(Result(subject, check, status, detail, time.perf_counter() - start, saved))
        return self.results[-1]

    def _keep(self, check: str, evidence: Mapping[str, bytes]) -> Path:
        """Save files in a folder named for its content, so that no run replaces what another found."""
        digest = hashlib.sha256(b"".join(evidence.values())).hexdigest()[:8]
        folder = self.failures_folder / f"{self.format}-{check.replace(' ', '-')}-{digest}"
        folder.mkdir(parents=True, exist_ok=True)
        files = {folder / Path(name).name: [data] for name, data in evidence.items()}
        save(files)
        return next(iter(files))
