"""This module defines the messages that the coordinator of a batch and its workers exchange."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ecgc.api.processing import Processing
from ecgc.privacy.anonymizing import Policy

PARQUET = "parquet"

Outcome = Literal["converted", "failed", "skipped", "part"]


@dataclass(frozen=True, kw_only=True)
class Job:
    """How every file of a run is treated. Paths are absolute."""

    source: str
    staging: str
    to: str
    extension: str
    write_options: Mapping[str, Any]
    format: str | None
    offset: int
    read_options: Mapping[str, Any]
    start_s: float | None
    duration_s: float | None
    process: Processing
    policy: Policy | None
    analyze: bool
    strict: bool
    timeout_s: float
    threads: int
    version: str
    limits: Mapping[str, int]
    modules: tuple[str, ...] = field(repr=False)
    """The source of each format that was registered."""


class Item(NamedTuple):
    """One input file that is to be converted."""

    source: str
    size: int
    modified_ns: int
    name: str
    """Of its output, without the extension."""

    def entry(self, outcome: Outcome, **facts: Any) -> dict[str, Any]:
        """Return the file's line of the manifest."""
        stamp = {
            "source": self.source,
            "outcome": outcome,
            "size": self.size,
            "modified_ns": self.modified_ns,
        }
        return stamp | {"warnings": [], "losses": []} | facts


class TaskResult(NamedTuple):
    """The manifest entries of a finished task, and the folder that holds its outputs."""

    entries: list[dict[str, Any]]
    folder: str = ""
    """Where the outputs wait."""


def failed(items: list[Item], error: str) -> TaskResult:
    return TaskResult([item.entry("failed", error=error) for item in items])
