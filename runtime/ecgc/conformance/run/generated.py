"""This module has the checks that need no samples: a format's properties, and damage to their files."""

from __future__ import annotations

import contextlib
import itertools
import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from random import Random
from types import ModuleType
from typing import Any, NamedTuple

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import FailedHealthCheck, UnsatisfiedAssumption

from ecgc.conformance import draws, properties
from ecgc.conformance.run import damage
from ecgc.conformance.run.file_sets import FileSet, Hang, interrupting_hangs
from ecgc.conformance.run.results import Report, Result, Verdict, described
from ecgc.io import registry
from ecgc.model import EcgError
from ecgc.wire import Format

SUBJECT = "generated"

_DAMAGED_PER_EXAMPLE = 3


class _EnoughShrinking(BaseException):
    """This ends the shrinking of a failure. Hypothesis would take five minutes to give up by itself."""


class _Passed(NamedTuple):
    example: Any
    result: Any
    """This is what the property's check returned."""


def _within_time(check: Callable[[Any], object], example: Any) -> object:
    try:
        with interrupting_hangs():
            return check(example)
    except Hang:
        raise AssertionError("a round trip did not end") from None


def properties_of(format: Format[Any]) -> ModuleType:
    """Import the `_properties` module that was compiled beside a format's own."""
    name = f"{registry.module_of(format.name).__name__}_properties"
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise EcgError(
            f"its module {name} is missing; `ecgc compile` writes it beside the other", format=format.name
        ) from None


def _with_remark(verdict: Verdict, remark: str) -> Verdict:
    return verdict._replace(detail=f"{verdict.detail}; {remark}")


def _option_counts(format: Format[Any], passed: Sequence[_Passed]) -> Iterator[tuple[str, int, int]]:
    """Yield each choice that is tried, with how often it was drawn and how often it really ran."""
    drawn = Counter(pair for (_, options), _ in passed for pair in options.items())
    ran = Counter(pair for _, used in passed for pair in used.items())
    for option in format.options:
        for choice in draws.choices_to_try(format, option):
            yield f"{option.name}={choice}", drawn[option.name, choice], ran[option.name, choice]


class PropertyRunner:
    """This class runs a format's properties, and keeps the files that pass them in order to damage them."""

    def __init__(self, format: Format[Any], examples: int, seed: int) -> None:
        self.format, self.examples, self.seed = format, examples, seed
        # What ecgc 0.1 compiled lacks some names, so those are looked up with a default.
        self.module = properties_of(format)
        self.file_sets: list[FileSet] = []
        self.refused_choices: list[str] = []
        """No drawn record had what these choices of write options need."""

    def check_trees(self) -> Verdict:
        """Check that built trees parse to themselves."""
        if getattr(self.module, "LAYOUT_IS_OPAQUE", False):
            return Verdict("skipped", "not applicable: the layout is one field of opaque bytes")
        verdict, passed = self._search(
            self.module.trees(), lambda tree: properties.check_tree(self.format, tree), lambda tree: tree
        )
        unrolled = sum(was_unrolled for _, was_unrolled in passed)
        return _with_remark(verdict, f"{unrolled} through the unrolled reader") if unrolled else verdict

    def check_records(self) -> Verdict:
        """Check that written records read back whole, and say how often each write option took part."""
        examples = getattr(self.module, "records_with_options", None)
        verdict, passed = self._search(
            examples() if examples else draws.with_options(self.format, self.module.records()),
            lambda drawn: properties.check_record(self.format, *drawn),
            lambda drawn: self.format.from_record(drawn[0], **drawn[1]),
        )
        for choice, drawn, ran in _option_counts(self.format, passed) if passed else ():
            remark = f"{choice} in {ran}" + f", refused in {drawn - ran}" * (drawn > ran)
            verdict = _with_remark(verdict, remark)
            self.refused_choices += [choice] if drawn and not ran else []
        return verdict

    def check_damage(self, damaged: Callable[[FileSet, Random], FileSet]) -> Verdict:
        """Check that the reader copes with what `damaged` makes of the files that have passed."""
        if not self.file_sets:
            return Verdict("skipped", "no sound file was generated")
        random = Random(self.seed)
        # The larger files have more parts.
        sizes = list(itertools.accumulate(files.size + 1 for files in self.file_sets))
        chosen = random.choices(self.file_sets, cum_weights=sizes, k=_DAMAGED_PER_EXAMPLE * self.examples)
        return damage.check_reading(self.format, (damaged(files, random) for files in chosen))

    def _search(
        self, strategy: st.SearchStrategy[Any], check: Callable[[Any], object], tree_of: Callable[[Any], Any]
    ) -> tuple[Verdict, list[_Passed]]:
        """Look for a failing example. An unhealthy strategy is a warning, and is used all the same."""
        try:
            return self._search_with(properties.HEALTH_CHECKED, strategy, check, tree_of)
        except FailedHealthCheck:
            verdict, passed = self._search_with(properties.SETTINGS, strategy, check, tree_of)
        remark = "most of what was drawn could not be used, so the examples may be too alike"
        return _with_remark(verdict, remark)._replace(status="warning") if passed else verdict, passed

    def _search_with(
        self,
        settings: hypothesis.settings,
        strategy: st.SearchStrategy[Any],
        check: Callable[[Any], object],
        tree_of: Callable[[Any], Any],
    ) -> tuple[Verdict, list[_Passed]]:
        failures: list[tuple[Any, Exception]] = []
        passed: list[_Passed] = []
        rejected, deadline = 0, 0.0

        @hypothesis.seed(self.seed)
        @hypothesis.settings(
            settings,
            max_examples=self.examples,
            derandomize=False,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
            report_multiple_bugs=False,
            verbosity=hypothesis.Verbosity.quiet,
        )
        @hypothesis.given(strategy)
        def holds(example: Any) -> None:
            nonlocal rejected, deadline
            if failures and time.monotonic() > deadline:
                raise _EnoughShrinking
            try:
                passed.append(_Passed(example, _within_time(check, example)))
            except UnsatisfiedAssumption:
                rejected += 1
                raise
            except Exception as error:
                deadline = deadline or time.monotonic() + damage.SHRINK_SECONDS
                failures.append((example, error))
                raise
            with contextlib.suppress(EcgError):
                self.file_sets += [] if failures else [FileSet.built(self.format, tree_of(example))]

        try:
            holds()
        except (Exception, _EnoughShrinking):
            if not failures:
                raise
            return self._failure(*failures[-1], tree_of), []
        verdict = Verdict("passed", f"{len(passed)} examples")
        return _with_remark(verdict, f"{rejected} more were rejected") if rejected else verdict, passed

    def _failure(self, example: Any, error: Exception, tree_of: Callable[[Any], Any]) -> Verdict:
        files = FileSet({}, {})
        with contextlib.suppress(Exception):  # writing it may be the very thing that fails
            files = FileSet.built(self.format, tree_of(example))
        shown = [example] if not isinstance(example, tuple) else [example[0].metadata(), example[1]]
        counts = [w.digital.tolist() for w in example[0].waveforms] if isinstance(example, tuple) else []
        lines = ["".join(traceback.format_exception(error)), "The example:", *map(repr, shown + counts)]
        return Verdict("failed", described(error), files.evidence("\n".join(lines)))


def check_generated(report: Report, format: Format[Any], examples: int, seed: int) -> None:
    """Add the checks on generated files to a report."""
    runner = PropertyRunner(format, examples, seed)
    report.run(SUBJECT, "tree round trip", runner.check_trees)
    report.run(SUBJECT, "record round trip", runner.check_records)
    for choice in runner.refused_choices:
        report.results.append(Result(SUBJECT, choice, "skipped", "no generated record has what it needs"))
    report.run(SUBJECT, "truncation", lambda: runner.check_damage(damage.truncated))
    report.run(SUBJECT, "mutation", lambda: runner.check_damage(damage.mutated))
