"""This module sorts measured values into those of a waveform, of its leads and of its beats, and back."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import fields
from typing import Any

from ecgc.model import BeatMeasurements, Lead, LeadMeasurements, Measurements
from ecgc.model.part import Part
from ecgc.wire.binding.units import Factor, Units
from ecgc.wire.codecs import signed_angle
from ecgc.wire.log import Warn
from ecgc.wire.serieswise.parts import Mark, Quantity, leads_of, with_parts

# For the word that ends a name: the unit that is written, and the units that are read.
_UNITS = {
    "ms": ("ms", Units({"ms": Factor(), "s": Factor(1000), "us": Factor(1, 1000)})),
    "uv": ("uV", Units({"uV": Factor(), "mV": Factor(1000), "V": Factor(10**6), "nV": Factor(1, 1000)})),
    "deg": ("deg", Units({"deg": Factor()})),
    "bpm": ("/min", Units({"bpm": Factor(), "Hz": Factor(60)})),
}


def _names_in(cls: type[Part]) -> frozenset[str]:
    names = (field.name for field in fields(cls))
    return frozenset(name for name in names if name.rpartition("_")[2] in _UNITS and "_area_" not in name)


OF_ALL_LEADS, OF_ONE_LEAD, OF_ONE_BEAT = map(_names_in, (Measurements, LeadMeasurements, BeatMeasurements))


class Collector:
    """This gathers the measurements of one waveform. Of two values for one place, the first counts."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._overall: dict[str, Any] = {}
        self._leads: list[dict[str, Any]] = []
        self._beats: list[dict[str, float]] = []
        self.num_placeless = 0
        """So many values had no place in the measurements."""

    def add_measurements(self, measured: Measurements) -> None:
        given = dict(measured._given())
        if self._overall.get("qtc_ms", measured.qtc_ms) != measured.qtc_ms:
            given.pop("qtc_formula", None)
        self._leads += [dict(each._given()) for each in given.pop("leads", ())]
        self._overall = given | self._overall

    def add_boundary(self, lead: Lead | None, name: str, value: float) -> None:
        if lead is not None:
            self._add_to_lead(lead, name, value)
        elif name in OF_ALL_LEADS:
            self._overall.setdefault(name, value)

    def add_quantities(self, quantities: Iterable[Quantity], beat: dict[str, float] | None = None) -> None:
        """Add values that are about the whole waveform, or else about this one beat."""
        for quantity in quantities:
            if quantity.name is None or (value := self._value(quantity.name, quantity)) is None:
                continue
            name, leads = quantity.name, leads_of(quantity)
            if leads and beat is None and name in OF_ONE_LEAD:
                for lead in leads:
                    self._add_to_lead(Lead(lead), name, value)
                continue
            place, names = (self._overall, OF_ALL_LEADS) if beat is None else (beat, OF_ONE_BEAT)
            self.num_placeless += bool(leads) or name not in names or place.setdefault(name, value) != value

    def add_marks(self, marks: Iterable[Mark], *, is_median: bool) -> None:
        """Add the values within marks. Only on a median is one beat or wave the whole waveform's."""
        for mark in marks:
            if is_median or not (mark.is_beat or any(each.has_time for each in with_parts([mark]))):
                self.add_quantities(mark.quantities)
                self.add_marks(mark.parts, is_median=is_median)
            elif mark.is_beat:
                self._beats.append({})
                for each in with_parts([mark]):
                    self.add_quantities(each.quantities, self._beats[-1])
            else:
                self.num_placeless += sum(quantity.name is not None for quantity in mark.quantities)
                self.add_marks(mark.parts, is_median=False)

    def _value(self, name: str, quantity: Quantity) -> float | None:
        value, (written, units) = quantity.value, _UNITS[name.rpartition("_")[2]]
        if value is not None and quantity.unit not in (None, written):
            value = units.convert(value, quantity.unit, lambda reason: self._warn(f"{name} {reason}"))
        return signed_angle.decode(value) if value and name.endswith("_axis_deg") else value

    def _add_to_lead(self, lead: Lead, name: str, value: float) -> None:
        """A second value for one lead, such as another reader's, starts a further item for that lead."""
        own = [values for values in self._leads if values["lead"] == lead]
        free = next((values for values in own if values.get(name, value) == value), None)
        if free is None:
            self._leads.append(free := {"lead": lead})
        free[name] = value

    def fields(self) -> dict[str, Any]:
        """Return the keywords of the measurements."""
        found = dict(self._overall)
        if self._leads:
            found["leads"] = [LeadMeasurements(**values) for values in self._leads]
        if any(self._beats):
            found.setdefault("other_beats", [BeatMeasurements(**values) for values in self._beats])
        return found


def quantities_of(measured: BeatMeasurements | LeadMeasurements, names: Collection[str]) -> list[Quantity]:
    """Return those values of a lead or a beat that have one of these names."""
    lead = measured.lead if isinstance(measured, LeadMeasurements) else None
    return [
        Quantity(name=name, value=value, unit=_UNITS[name.rpartition("_")[2]][0], lead=lead)
        for name, value in measured._given()
        if name in names
    ]
