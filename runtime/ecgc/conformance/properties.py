"""The round-trip properties that every format must have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from hypothesis import HealthCheck, assume, reject, settings

from ecgc.model import OptionError, Record, UnsupportedError, Waveform
from ecgc.model.compare import losses
from ecgc.wire import Folder, Format, Tagged, Tree
from ecgc.wire.binary.tags import RequiredTagError
from ecgc.wire.binary.writer import UnevenError
from ecgc.wire.nodes import nodes_of

T = TypeVar("T", bound=Tree)
Options = Mapping[str, bool | int | str]

SETTINGS = settings(
    max_examples=100, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def _require(holds: bool, failure: str) -> None:
    """An assertion that `python -O` does not remove."""
    if not holds:
        raise AssertionError(failure)


def _reread(format: Format[T], tree: T, *, carefully: bool = False) -> T:
    written = format.build(tree)
    return format.parse(
        written.getvalue(),
        spans=[] if carefully else None,
        folder=Folder.holding(written.files),
        options=format.options_for(tree),
    )


def check_tree(format: Format[T], tree: T) -> None:
    """parse(build(tree)) == tree, without a warning, and building that again gives the same bytes."""
    try:
        data = format.build(tree).getvalue()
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
    _require(_reread(format, tree, carefully=True) == parsed, "the quick and the careful parser differ")
    _require(all(flaw.quirk for flaw in parsed.warnings), f"our own file draws warnings: {parsed.warnings}")
    _require(format.build(parsed).getvalue() == data, "the parsed tree builds to other bytes")


def _through_files(format: Format[Any], record: Record, options: Options) -> Record:
    trees = format.trees(record, options)
    return format.record({part: _reread(format, tree) for part, tree in trees.items()})


def check_record(format: Format[Any], record: Record, options: Options) -> None:
    """A record that the format can hold comes back from a file whole, and a second trip changes nothing."""
    try:
        copy = _through_files(format, record, options)
    except OptionError:  # the record lacks what an option needs
        copy = _through_files(format, record, options := {})
    _require(not copy.warnings, f"our own file draws warnings: {copy.warnings}")
    _require(not (lost := losses(record, copy, format.holds)), f"the file lost {lost}")
    if not options:
        kept = not format.stores_counts or all(map(_same_counts, record.waveforms, copy.waveforms))
        _require(kept, "the counts or gains changed")
        _require(_through_files(format, copy, options) == copy, "a second trip changed the record")


def _same_counts(old: Waveform, new: Waveform) -> bool:
    present = old.digital != old.missing
    old_gains, new_gains = (
        [channel.gain_uv or 0 for channel in waveform.channels] for waveform in (old, new)
    )
    return np.array_equal(old.digital[present], new.digital[present]) and np.allclose(
        old_gains, new_gains, 1e-12, 0
    )
