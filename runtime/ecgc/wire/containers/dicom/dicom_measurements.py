"""This codec sorts the numbers and wave boundaries among DICOM's annotations by their waveform and lead.

The spec says which measurement each code is. What an item refers to says whose measurement it is: only one
that refers to all the channels of a group is that group's own (PS3.3 C.10.10.1.1).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ecgc.model import Lead, LeadMeasurements, Measurements, WaveformMeasurements
from ecgc.model.errors import quoted
from ecgc.wire.binding.signals import Signal
from ecgc.wire.binding.units import Factor, Units
from ecgc.wire.codecs import signed_angle
from ecgc.wire.containers.dicom.dicom_annotations import Concept, Item, coded, median_boundaries
from ecgc.wire.containers.dicom.references import is_median, pair, targets
from ecgc.wire.log import Warn

# A measurement's name ends in its unit. These are UCUM's codes for them.
_WRITTEN_UNITS = {"ms": "ms", "uv": "uV", "bpm": "{H.B.}/min", "deg": "deg"}
_READ_UNITS = {
    "ms": Units({"ms": Factor(), "s": Factor(1000), "us": Factor(1, 1000), "min": Factor(60_000)}),
    "uv": Units({"uV": Factor(), "mV": Factor(1000), "nV": Factor(1, 1000), "V": Factor(1_000_000)}),
}
_OF_A_LEAD, _OF_A_WAVEFORM = LeadMeasurements.__dataclass_fields__, Measurements.__dataclass_fields__
_MAX_CODES_SHOWN = 3

_Key = tuple[int, str | None, str]
"""The rank of a waveform, a lead or None, and the name of a measurement."""
_Priority = tuple[bool, int]
"""Whether a lead's value stands in for the waveform's, and the place of its code. The lower counts."""


class Decoded(NamedTuple):
    """What was measured on each waveform, where the median's counts as the rhythm's; and on their leads."""

    by_waveform: list[WaveformMeasurements]
    leads: list[LeadMeasurements]


def is_overall(channels: list[int], groups: list[Signal]) -> bool:
    """Say whether an item with these Referenced Waveform Channels is about the whole rhythm or median."""
    return any(lead is None and group.role != "other" for group, lead in targets(channels, groups))


def decode(
    items: list[Item],
    *,
    marks: list[Item],
    groups: list[Signal],
    overall: list[Concept],
    per_lead: list[Concept],
    median_groups: list[int],
    warn: Warn,
) -> Decoded:
    """Return the measurements that these items state.

    Args:
        marks: The items that have a place in time, among which are the wave boundaries.
        groups: The multiplex groups, with their roles.
        overall, per_lead: The codes of measurements. Of two codes for one measurement, the earlier counts.
        median_groups: The annotation groups whose wave boundaries are the median beat's.
    """
    if not (items or marks):
        return Decoded([], [])
    concepts = {concept.code: (order, concept.name) for order, concept in enumerate((*overall, *per_lead))}
    found: dict[_Key, tuple[_Priority, float]] = {}
    unplaced: list[str] = []
    for item, is_also_a_mark in _stated(items, marks, groups, median_groups):
        order, name = concepts.get(item.code or "", (0, ""))
        is_kept = name and _note(found, item, name, order, groups, warn)
        if not (is_kept or is_also_a_mark) and (name or item.number is not None):
            unplaced.append(quoted(item.code or ""))
    if unplaced:
        codes = ", ".join(list(dict.fromkeys(unplaced))[:_MAX_CODES_SHOWN])
        warn(f"the record has no place for {len(unplaced)} of the measurements, with codes like {codes}")
    return _gathered({key: value for key, (_, value) in found.items()})


def _stated(
    items: list[Item], marks: list[Item], groups: list[Signal], median_groups: list[int]
) -> Iterator[tuple[Item, bool]]:
    """Yield each item that may be a measurement, and whether it is a mark as well."""
    medians = {group.index + 1 for group in groups if is_median(group)}
    on_beats = []
    for item in items:
        if item.range and item.number is not None and medians.isdisjoint(item.channels[::2]):
            on_beats.append(item)
        else:
            yield item, False
    # What was measured on one beat stands for all only if nothing else does.
    counts = Counter((item.code, *item.channels) for item in items) if on_beats else {}
    yield from ((item, True) for item in on_beats if counts[item.code, *item.channels] == 1)
    yield from ((item, False) for item in median_boundaries(marks, median_groups))
    for item in marks if medians else ():
        if item.channels and item.channels[0] in medians and item.number is None:
            yield item, True


def _note(
    found: dict[_Key, tuple[_Priority, float]],
    item: Item,
    name: str,
    order: int,
    groups: list[Signal],
    warn: Warn,
) -> bool:
    """Enter an item's value for all that it refers to. Return False if that contradicts or has no place."""
    referred = targets(item.channels, groups)
    is_kept = bool(referred)
    for group, lead in referred:
        value = _value(item, name, group, groups, warn)
        owners = [lead] if name in (_OF_A_WAVEFORM if lead is None else _OF_A_LEAD) else []
        # A lead stands in for its waveform if it is the only one, or has no such value, as with a rate.
        if lead is not None and name in _OF_A_WAVEFORM and (group.num_leads == 1 or not owners):
            owners.append(None)
        is_kept &= bool(owners)
        for owner in owners:
            if value is None or (item.number == 0 and owner is None and not name.endswith("_deg")):
                continue  # it was not measured
            key, priority = (group.rank if group.role == "other" else 0, owner, name), (owner != lead, order)
            if key not in found or priority < found[key][0]:
                found[key] = priority, value
            elif priority == found[key][0]:
                is_kept &= value == found[key][1]
    return is_kept


def _value(item: Item, name: str, group: Signal, groups: Sequence[Signal], warn: Warn) -> float | None:
    if item.number is None:
        return _boundary_ms(item, group, groups) if _is_boundary(name) else None
    unit = name.rpartition("_")[2]
    if unit in _READ_UNITS and item.unit not in (None, _WRITTEN_UNITS[unit]):
        prefix = f"the measurement {name} "
        return _READ_UNITS[unit].convert(item.number, item.unit, lambda reason: warn(prefix + reason))
    return signed_angle.decode(item.number) if unit == "deg" else item.number


def _is_boundary(name: str) -> bool:
    return name.endswith(("_onset_ms", "_offset_ms"))


def _boundary_ms(item: Item, group: Signal, groups: Sequence[Signal]) -> float | None:
    """Carts refer to the rhythm, but count the samples of the median."""
    if item.seconds:
        return float(f"{1000 * item.seconds[0]:.15g}")
    if group.role == "rhythm":
        group = next((other for other in groups if other.role == "median"), group)
    return (item.positions[0] - 1) * 1000 / group.rate_hz if item.positions and group.rate_hz > 0 else None


def _gathered(values: Mapping[_Key, float]) -> Decoded:
    nested: dict[int, dict[str | None, dict[str, Any]]] = {}
    for (rank, lead, name), value in values.items():
        nested.setdefault(rank, {}).setdefault(lead, {})[name] = value
    decoded = Decoded([], [])
    for rank, by_lead in sorted(nested.items()):
        leads = tuple(LeadMeasurements(lead=Lead(lead), **own) for lead, own in by_lead.items() if lead)
        if not rank:
            decoded.leads.extend(leads)
        measured = WaveformMeasurements(waveform=rank, leads=leads if rank else (), **by_lead.get(None, {}))
        decoded.by_waveform.append(measured)
    return decoded


def encode(
    others: list[WaveformMeasurements],
    *,
    leads: list[LeadMeasurements],
    groups: list[Signal],
    overall: list[Concept],
    per_lead: list[Concept],
) -> list[Item]:
    """Return the items for the record's single leads, and for all that was measured on other waveforms.

    Args:
        leads: The measurements of the leads of the rhythm or median.
    """
    by_rank = {group.rank: group for group in groups}
    of_waveform = {concept.name: concept for concept in reversed(overall)}
    of_lead = of_waveform | {concept.name: concept for concept in reversed(per_lead)}
    # The later columns of a 4x3 ECG are groups that bear the rhythm's label.
    own = [group for group in groups if group.role != "other" or group.label == "RHYTHM"]
    items = list(_of_leads(leads, sorted(own, key=lambda group: group.role != "median"), of_lead))
    for measured in others:
        if group := by_rank.get(measured.waveform):
            items += _items(measured, pair(group, None), of_waveform)
            items += _of_leads(measured.leads, [group], of_lead)
    return items


def _of_leads(
    leads: Sequence[LeadMeasurements], groups: Sequence[Signal], concepts: Mapping[str, Concept]
) -> Iterator[Item]:
    for measured in leads:
        if group := next((group for group in groups if measured.lead in group.leads), None):
            yield from _items(measured, pair(group, measured.lead), concepts)


def _items(measured: object, channels: list[int], concepts: Mapping[str, Concept]) -> Iterator[Item]:
    for name, concept in reversed(list(concepts.items())):
        if (value := getattr(measured, name, None)) is None or not abs(value) < 1e12:
            continue
        if _is_boundary(name):
            yield coded(Item(channels=channels, range="POINT", seconds=[value / 1000]), concept, None)
        else:
            unit = _WRITTEN_UNITS[name.rpartition("_")[2]]
            yield coded(Item(channels=channels, number=value, unit=unit), concept, None)
