"""This module remembers a record as it was read, and tells what has been edited since."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from functools import reduce
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ecgc.model import Annotations, Record, Waveform
from ecgc.model.part import Part
from ecgc.wire.accounts import LEADS, SAMPLES, TIMING, overlap

_WAVEFORMS = ("rhythm", "median", "other_waveforms")
_PATIENT_IDENTIFIERS = (
    *("patient.id", "patient.last_name", "patient.first_name", "patient.middle_name"),
    *("patient.second_last_name", "patient.ideographic_name", "patient.phonetic_name"),
    *("patient.birth_date", "trial.subject_id", "acquisition.deidentification"),
)
_STAND_IN_SAMPLES = 64


class Edits(NamedTuple):
    """These are the differences between a record and what it was."""

    replaced: Mapping[str, object]
    """This has the former value of each part that differs. That of an aspect of the signals is None."""

    @property
    def parts(self) -> set[str]:
        """These are the parts that differ. Other timing or other leads also make for other samples."""
        aspects = (part.partition(".") for part in self.replaced)
        return {
            *self.replaced,
            *(f"{SAMPLES}.{which}" for kind, _, which in aspects if kind in (TIMING, LEADS)),
        }

    @property
    def change_identity(self) -> bool:
        return overlap(self.replaced, _PATIENT_IDENTIFIERS)

    @property
    def former_identifiers(self) -> list[object]:
        return [self.replaced[part] for part in _PATIENT_IDENTIFIERS[:-1] if self.replaced.get(part)]


class _WaveformAsRead(NamedTuple):
    attributes: dict[str, Any]
    num_samples: int
    itself: Callable[[], Waveform | None]

    @classmethod
    def of(cls, waveform: Waveform, *, keep_samples: bool) -> _WaveformAsRead:
        attributes = vars(waveform).copy()
        attributes.pop("digital", None)
        attributes.pop("_lazy", None)
        return cls(
            attributes, waveform.num_samples, _Held(waveform) if keep_samples else weakref.ref(waveform)
        )

    def changes(self, new: Waveform) -> Iterator[str]:
        def differs(*names: str) -> bool:
            return any(self.attributes[name] != getattr(new, name) for name in names)

        if self.num_samples != new.num_samples or differs("rate_hz", "start_s", "fiducial", "qrs_zones"):
            yield TIMING
        leads = ([(c.lead, c.quality) for c in each] for each in (self.attributes["channels"], new.channels))
        if differs("label", "kind") or next(leads) != next(leads):
            yield LEADS
        if (
            differs("missing")
            or self._calibration(self.attributes["channels"]) != self._calibration(new.channels)
            or (old := self.itself()) is None
            or not _have_same_counts(old, new)
        ):
            yield SAMPLES

    @staticmethod
    def _calibration(channels: Any) -> list[object]:
        return [(c.gain, c.baseline, c.unit, c.skew_s) for c in channels]

    def stand_in(self) -> Waveform:
        shape = (len(self.attributes["channels"]), min(self.num_samples, _STAND_IN_SAMPLES))
        attributes: dict[str, Any] = {**self.attributes, "missing": None}
        return Waveform(np.zeros(shape, np.int16), **attributes)


class _Held:
    """This is a reference that keeps its waveform alive."""

    def __init__(self, waveform: Waveform | None) -> None:
        self._waveform = waveform

    def __call__(self) -> Waveform | None:
        return self._waveform


def _have_same_counts(old: Waveform, new: Waveform) -> bool:
    if old is new or old._samples.is_same(new._samples):
        return True
    is_alike = old.num_samples == new.num_samples
    return is_alike and all(map(np.array_equal, old._samples.blocks(), new._samples.blocks()))


class Snapshot:
    """This is a record as it was read. Unless it is to `keep_samples`, it does not keep them alive."""

    def __init__(self, record: Record, *, keep_samples: bool = True) -> None:
        self._parts = vars(record).copy()
        self._parts.pop("uninterpreted", None)
        self._waveforms: dict[str, list[_WaveformAsRead]] = {}
        if not keep_samples:
            self._waveforms = self._by_role(self._parts, keep_samples=False)
            self._parts |= dict.fromkeys(_WAVEFORMS)

    @staticmethod
    def _by_role(parts: Mapping[str, Any], *, keep_samples: bool) -> dict[str, list[_WaveformAsRead]]:
        return {
            role: [_WaveformAsRead.of(waveform, keep_samples=keep_samples) for waveform in waveforms]
            for role, waveforms in _roles(parts).items()
        }

    @property
    def _as_read(self) -> dict[str, list[_WaveformAsRead]]:
        return self._waveforms or self._by_role(self._parts, keep_samples=True)

    @property
    def warnings(self) -> tuple[Any, ...]:
        return tuple(self._parts["warnings"])

    def has_values(self, paths: Iterable[str]) -> bool:
        """Say whether the record had a single value at each of these paths."""
        for first, *inner in (path.split(".") for path in paths):
            value = reduce(getattr, inner, self._parts[first]) if first in self._parts else None
            if value is None or isinstance(value, tuple | Annotations):
                return False
        return True

    def __getstate__(self) -> dict[str, Any]:
        """A weak reference cannot be stored, so those samples count as edited afterwards."""
        waveforms = {
            role: [each._replace(itself=_Held(None)) for each in found]
            for role, found in self._waveforms.items()
        }
        return {"_parts": self._parts, "_waveforms": waveforms}

    def edits(self, record: Record) -> Edits:
        replaced: dict[str, object] = {}
        for field in (field for field in fields(record) if field.compare and field.name not in _WAVEFORMS):
            replaced |= _differences(field.name, self._parts[field.name], getattr(record, field.name))
        as_read = self._as_read
        for role, waveforms in _roles(vars(record)).items():
            for old, new in zip_longest(as_read[role], waveforms):
                aspects = (TIMING, LEADS, SAMPLES) if old is None or new is None else old.changes(new)
                replaced |= dict.fromkeys(f"{aspect}.{role}" for aspect in aspects)
        return Edits(replaced)

    def with_stand_in_samples(self) -> Record:
        """Return the record with a few zeros for samples, which is quick to write."""
        rhythm, median, others = ([each.stand_in() for each in found] for found in self._as_read.values())
        parts: dict[str, Any] = {**self._parts, "rhythm": rhythm[0], "other_waveforms": others}
        parts["median"] = median[0] if median else None
        return Record(**parts)


def _roles(parts: Mapping[str, Any]) -> dict[str, tuple[Waveform, ...]]:
    median = () if parts["median"] is None else (parts["median"],)
    return {"rhythm": (parts["rhythm"],), "median": median, "other": parts["other_waveforms"]}


def _differences(path: str, old: Any, new: Any) -> Iterator[tuple[str, object]]:
    if old is new:
        return
    if isinstance(old, Part) and type(old) is type(new):
        for field in fields(old):
            yield from _differences(
                f"{path}.{field.name}", getattr(old, field.name), getattr(new, field.name)
            )
    elif old != new:
        yield path, old


def differences(one: Record, other: Record) -> set[str]:
    """Return the parts, and the aspects of the signals, in which two records differ."""
    return set(Snapshot(one).edits(other).replaced)
