"""What a conformance run finds, and the files that it keeps of failures."""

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

_LONGEST_DETAIL = 600


class Verdict(NamedTuple):
    status: Status
    detail: str = ""
    evidence: Mapping[str, bytes] = {}
    """The files that show a failure, by name. The main one is first."""


class Result(NamedTuple):
    subject: str
    """A sample's name, or `generated`."""
    check: str
    status: Status
    detail: str
    seconds: float = 0
    saved: Path | None = None


def described(error: BaseException) -> str:
    is_ours = isinstance(error, EcgError | AssertionError)
    return str(error) if is_ours else f"{type(error).__name__}: {error}"


@dataclass
class Report:
    """The run for one format."""

    format: str
    failures_folder: Path
    strict: bool = False
    """Warnings count as failures."""
    results: list[Result] = field(default_factory=list)
    coverage: dict[str, Tally] | None = None
    """None without samples."""

    @property
    def ok(self) -> bool:
        return all(result.status != "failed" for result in self.results)

    def run(self, subject: str, check: str, judge: Callable[[], Verdict]) -> Result:
        """Add the verdict of a check. Whatever it raises is a failure."""
        start = time.perf_counter()
        try:
            status, detail, evidence = judge()
        except Exception as error:
            status, detail, evidence = Verdict("failed", described(error))
        if len(detail) > _LONGEST_DETAIL:
            detail = detail[:_LONGEST_DETAIL] + " ..."
        status = "failed" if self.strict and status == "warning" else status
        saved = self._keep(check, evidence) if evidence else None
        self.results.append(Result(subject, check, status, detail, time.perf_counter() - start, saved))
        return self.results[-1]

    def _keep(self, check: str, evidence: Mapping[str, bytes]) -> Path:
        """A folder is named for its content, so no run replaces what another found."""
        digest = hashlib.sha256(b"".join(evidence.values())).hexdigest()[:8]
        folder = self.failures_folder / f"{self.format}-{check.replace(' ', '-')}-{digest}"
        folder.mkdir(parents=True, exist_ok=True)
        files = {folder / Path(name).name: [data] for name, data in evidence.items()}
        save(files)
        return next(iter(files))
