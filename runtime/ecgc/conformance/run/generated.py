"""The checks that need no samples: a format's own properties, and damage to the files that they make."""

from __future__ import annotations

import contextlib
import itertools
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from random import Random
from types import ModuleType
from typing import Any

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import UnsatisfiedAssumption

from ecgc.conformance import draws, properties
from ecgc.conformance.run import damage
from ecgc.conformance.run.results import Report, Verdict, described
from ecgc.conformance.run.specimens import Hung, Specimen, unless_hung
from ecgc.io import registry
from ecgc.model import EcgError
from ecgc.wire import Format

SUBJECT = "generated"

_DAMAGED_PER_EXAMPLE = 3


class _EnoughShrinking(BaseException):
    """Hypothesis lets it through, as it would take five minutes to give up by itself."""


def _within_time(check: Callable[[Any], None], example: Any) -> None:
    try:
        with unless_hung():
            check(example)
    except Hung:
        raise AssertionError("a round trip did not end") from None


def properties_of(format: Format[Any]) -> ModuleType:
    name = f"{registry.module_of(format.name).__name__}_properties"
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise EcgError(
            f"its module {name} is missing; `ecgc compile` writes it beside the other", format=format.name
        ) from None


class Generator:
    """Runs the properties, and keeps the files that pass them."""

    def __init__(self, format: Format[Any], examples: int, seed: int) -> None:
        self.format, self.examples, self.seed = format, examples, seed
        self.module = properties_of(format)
        self.specimens: list[Specimen] = []

    def check_trees(self) -> Verdict:
        return self._search(
            self.module.trees(), lambda tree: properties.check_tree(self.format, tree), lambda tree: tree
        )

    def check_records(self) -> Verdict:
        return self._search(
            st.tuples(self.module.records(), draws.options(self.format)),
            lambda drawn: properties.check_record(self.format, *drawn),
            lambda drawn: self.format.from_record(drawn[0], **drawn[1]),
        )

    def check_damage(self, harm: Callable[[Specimen, Random], Specimen]) -> Verdict:
        if not self.specimens:
            return Verdict("skipped", "no sound file was generated")
        chance = Random(self.seed)
        # The larger files have more parts.
        sizes = list(itertools.accumulate(s.size + 1 for s in self.specimens))
        chosen = chance.choices(self.specimens, cum_weights=sizes, k=_DAMAGED_PER_EXAMPLE * self.examples)
        return damage.survives(self.format, (harm(specimen, chance) for specimen in chosen))

    def _search(
        self, strategy: st.SearchStrategy[Any], check: Callable[[Any], None], tree_of: Callable[[Any], Any]
    ) -> Verdict:
        failures: list[tuple[Any, Exception]] = []
        passed, deadline = 0, 0.0

        @hypothesis.seed(self.seed)
        @hypothesis.settings(
            properties.SETTINGS,
            max_examples=self.examples,
            derandomize=False,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
            report_multiple_bugs=False,
            verbosity=hypothesis.Verbosity.quiet,
        )
        @hypothesis.given(strategy)
        def holds(example: Any) -> None:
            nonlocal passed, deadline
            if failures and time.monotonic() > deadline:
                raise _EnoughShrinking
            try:
                _within_time(check, example)
            except UnsatisfiedAssumption:
                raise
            except Exception as error:
                deadline = deadline or time.monotonic() + damage.SHRINK_SECONDS
                failures.append((example, error))
                raise
            passed += 1
            with contextlib.suppress(EcgError):
                self.specimens += [] if failures else [Specimen.built(self.format, tree_of(example))]

        try:
            holds()
        except (Exception, _EnoughShrinking):
            if not failures:
                raise
            return self._failure(*failures[-1], tree_of)
        return Verdict("passed", f"{passed} examples")

    def _failure(self, example: Any, error: Exception, tree_of: Callable[[Any], Any]) -> Verdict:
        specimen = Specimen({}, {})
        with contextlib.suppress(Exception):  # writing it may be the very thing that fails
            specimen = Specimen.built(self.format, tree_of(example))
        shown = [example] if not isinstance(example, tuple) else [example[0].metadata(), example[1]]
        counts = [w.digital.tolist() for w in example[0].waveforms] if isinstance(example, tuple) else []
        lines = ["".join(traceback.format_exception(error)), "The example:", *map(repr, shown + counts)]
        return Verdict("failed", described(error), specimen.evidence("\n".join(lines)))


def check_generated(report: Report, format: Format[Any], examples: int, seed: int) -> None:
    generator = Generator(format, examples, seed)
    report.run(SUBJECT, "tree round trip", generator.check_trees)
    report.run(SUBJECT, "record round trip", generator.check_records)
    report.run(SUBJECT, "truncation", lambda: generator.check_damage(damage.truncated))
    report.run(SUBJECT, "mutation", lambda: generator.check_damage(damage.mutated))
