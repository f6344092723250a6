"""This module says what an item of the Waveform Annotation Sequence refers to (PS3.3 C.10.10.1).

An item names pairs of a multiplex group and a channel. Both count from 1, and channel 0 stands for all.
"""

from __future__ import annotations

from collections.abc import Sequence

from ecgc.wire.binding.signals import Signal

Target = tuple[Signal, str | None]
"""A group and one of its leads, or None for all of them."""


def targets(channels: Sequence[int], groups: Sequence[Signal]) -> list[Target]:
    """Return what these pairs refer to, leaving out what the file lacks. No pair at all means the rhythm."""
    if len(channels) == 2 and not channels[1] and 0 < channels[0] <= len(groups):
        return [(groups[channels[0] - 1], None)]
    if not channels:
        return [(group, None) for group in groups if group.role == "rhythm"]
    by_group: dict[int, dict[int, None]] = {}
    for number, channel in zip(channels[::2], [*channels[1::2], 0], strict=False):
        if 0 < number <= len(groups) and 0 <= channel <= groups[number - 1].num_leads:
            by_group.setdefault(number, {})[channel] = None
    found: list[Target] = []
    for number, listed in by_group.items():
        group = groups[number - 1]
        is_whole = 0 in listed or 1 < len(listed) == group.num_leads
        found += [(group, None)] if is_whole else [(group, group.leads[channel - 1]) for channel in listed]
    return found


def is_median(group: Signal) -> bool:
    """Say whether a group is a median beat, be it the record's own or a further one."""
    return group.role == "median" or (group.role == "other" and group.kind == "median")


def pair(group: Signal, lead: str | None) -> list[int]:
    """Return the pair for a lead of a group, or for the whole group if it has no such lead."""
    return [group.index + 1, group.leads.index(lead) + 1 if lead is not None and lead in group.leads else 0]
