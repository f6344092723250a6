"""This module checks the round-trip properties that every format must have, one example at a time."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from hypothesis import HealthCheck, assume, currently_in_test_context, event, reject, settings

from ecgc.model import OptionError, Record, UnsupportedError, Waveform
from ecgc.model.compare import losses
from ecgc.wire import Folder, Format, Tagged, Tree
from ecgc.wire.binary.tags import RequiredTagError
from ecgc.wire.binary.writer import UnevenError
from ecgc.wire.documents import Root
from ecgc.wire.documents.reading import start_unrolling
from ecgc.wire.nodes import nodes_of

T = TypeVar("T", bound=Tree)
Options = Mapping[str, bool | int | str]

SETTINGS = settings(
    max_examples=100, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
"""Modules that ecgc 0.1 compiled use these settings. Their strategies were never held to health checks."""

HEALTH_CHECKED = settings(SETTINGS, suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large])
"""These settings have Hypothesis's health checks, apart from two that a sound strategy can fail.

One depends on timing. The other counts examples that exceed the small size which Hypothesis allows at first.
"""


def _require(holds: bool, failure: str) -> None:
    """Assert in a way that `python -O` does not remove."""
    if not holds:
        raise AssertionError(failure)


def _note(text: str) -> None:
    """Count something for `pytest --hypothesis-show-statistics`."""
    if currently_in_test_context():
        event(text)


def _reread(format: Format[T], tree: T, *, with_spans: bool = False) -> T:
    """Build and parse a tree. With spans, a parser notes each field's place and takes no short cuts."""
    written = format.build(tree)
    return format.parse(
        written.getvalue(),
        spans=[] if with_spans else None,
        folder=Folder.holding(written.files),
        options=format.options_for(tree),
    )


def check_tree(format: Format[T], tree: T) -> bool:
    """Check that `parse(build(tree)) == tree` without a warning, and that it builds to the same bytes again.

    The file is parsed both with and without spans. Returns whether the latter was done by an unrolled reader,
    which only documents have.
    """
    try:
        data = format.build(tree).getvalue()
        traced = _reread(format, tree, with_spans=True)
        if isinstance(traced, Root) and traced.source_type:
            start_unrolling(traced.source_type)
        parsed = _reread(format, tree)
    except (UnevenError, RequiredTagError, UnsupportedError):
        reject()
    if parsed != tree:
        # A drawn tree may happen to look like a vendor's deviation, which is then rightly read otherwise.
        assume(not any(flaw.quirk for flaw in parsed.warnings))
        # A tag whose drawn value takes no bytes has none.
        lists = (node for node in nodes_of(parsed) if isinstance(node, Tagged))
        assume(all(entry.value for node in lists for entry in node.skipped))
    _require(parsed == tree, f"the tree came back as {parsed}")
    _require(traced == parsed, "the file parses to another tree when the places of its fields are noted")
    _require(all(flaw.quirk for flaw in parsed.warnings), f"our own file draws warnings: {parsed.warnings}")
    _require(format.build(parsed).getvalue() == data, "the parsed tree builds to other bytes")
    return isinstance(parsed, Root) and bool(parsed.source.was_read_unrolled)


def _through_files(format: Format[Any], record: Record, options: Options) -> Record:
    trees = format.trees(record, options)
    return format.record({part: _reread(format, tree) for part, tree in trees.items()})


def _usable_options(format: Format[Any], record: Record, options: Options) -> Options:
    """Leave out only those options that need something which the record lacks."""
    usable: Options = {}
    for name, choice in options.items():
        with contextlib.suppress(OptionError):
            _through_files(format, record, wider := {**usable, name: choice})
            usable = wider
    return usable


def check_record(format: Format[Any], record: Record, options: Options) -> Options:
    """Check that a record comes back from a file whole, and that a second trip changes nothing.

    Returns the options that the file was really written with. The format may refuse some for this record.
    """
    used = options
    try:
        copy = _through_files(format, record, used)
    except OptionError:
        copy = _through_files(format, record, used := _usable_options(format, record, options))
    for name, choice in options.items():
        _note(f"{name}={choice} {'ran' if name in used else 'was refused'}")
    _require(not copy.warnings, f"our own file draws warnings: {copy.warnings}")
    _require(not (lost := losses(record, copy, format.holds)), f"the file lost {lost}")
    if not used:
        kept = not format.stores_counts or all(map(_same_counts, record.waveforms, copy.waveforms))
        _require(kept, "the counts or gains changed")
        _require(_through_files(format, copy, used) == copy, "a second trip changed the record")
    return used


def _same_counts(old: Waveform, new: Waveform) -> bool:
    present = old.digital != old.missing
    old_gains, new_gains = (
        [channel.gain_uv or 0 for channel in waveform.channels] for waveform in (old, new)
    )
    return np.array_equal(old.digital[present], new.digital[present]) and np.allclose(
        old_gains, new_gains, 1e-12, 0
    )
