"""This module de-identifies a record by an allowlist: it copies only the parts that are known to be safe."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import Any, TypeVar

from ecgc.model import (
    Acquisition,
    Annotations,
    Channel,
    Lead,
    Measurements,
    OptionError,
    Patient,
    Record,
    Statement,
    Waveform,
)
from ecgc.model.acquisition import Device
from ecgc.model.annotations import annotations_from
from ecgc.model.checks import check_types
from ecgc.model.part import Part
from ecgc.model.record import age_of
from ecgc.privacy.identifiers import Identifiers
from ecgc.privacy.pseudonyms import Pseudonym, checked_key, pseudonym_of
from ecgc.privacy.scrubbing import scrubbed, scrubbed_lines
from ecgc.privacy.vocabulary import is_plain

P = TypeVar("P", bound=Part)
M = TypeVar("M", bound=Measurements)

_MAX_AGE_YEARS, _INFANT_YEARS = 90, 2
_ABBREVIATION = 3
_MEASURED_IN = ("_ms", "_us", "_uv", "_uv_per_s", "_deg", "_bpm")
_MEASURED = frozenset(
    ("qtc_formula", "beat_types", "p_morphology", "t_morphology", "quality_code", "p_notch", "r_notch")
) | {"triggers", "source", "qrs_index", "st_shape", "waveform"}
# SNOMED, LOINC, ISO 11073, DICOM's own and SCP-ECG, by DICOM's designators and by HL7's OIDs.
_PUBLIC_SCHEMES = frozenset(("SCT", "SRT", "LN", "MDC", "DCM", "SCPECG")) | {
    f"2.16.840.1.113883.6.{number}" for number in (1, 24, 96)
}
_CODE = re.compile(r"[\w.:-]+", re.ASCII)
_MASKED = (
    *("id", "last_name", "first_name", "middle_name", "second_last_name", "name_prefix", "name_suffix"),
    *("ideographic_name", "phonetic_name"),
)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Policy:
    """The options of `anonymize`."""

    keep_age: bool = False
    keep_sex: bool = False
    drop_statements: bool = False
    key: bytes | None = dataclasses.field(default=None, repr=False)
    mask: bool = False
    also: tuple[str, ...] = dataclasses.field(default=(), repr=False)

    def with_names(self, *names: str) -> Policy:
        return dataclasses.replace(self, also=(*self.also, *names))


def policy_of(options: bool | Mapping[str, Any] | Policy | None) -> Policy | None:
    if options is None or isinstance(options, bool | Policy):
        return Policy() if options is True else options or None
    known = [field.name for field in dataclasses.fields(Policy)]
    if not isinstance(options, Mapping) or options.keys() - known:
        raise OptionError(f"anonymize is True, or a dictionary with some of {', '.join(known)}")
    key, also = options.get("key"), options.get("also", ())
    also = (also,) if isinstance(also, str) else tuple(map(str, also))
    policy = Policy(**{**options, "key": None if key is None else checked_key(key), "also": also})
    if policy.mask and (policy.key or policy.drop_statements):
        raise OptionError("masking only covers the patient's name and id; it takes no key, and drops nothing")
    return policy


def anonymize(
    record: Record,
    *,
    keep_age: bool = False,
    keep_sex: bool = False,
    drop_statements: bool = False,
    key: str | bytes | None = None,
    mask: bool = False,
    also: Iterable[str] = (),
) -> Record:
    """Return a record with the signals, measurements and scrubbed statements, but not whose they are.

    `write(record, target, anonymize=True)` does this too, and searches the file before it is kept.

    Args:
        record: The ECG to de-identify.
        keep_age: Keep the age in whole years (in whole months under two years), with 90 for anyone over 89.
        keep_sex: Keep the sex.
        drop_statements: Drop the interpretation, instead of scrubbing it.
        key: A secret. With it the patient has a pseudonym, and the date is shifted instead of removed.
        mask: Only put stars for the name and id, as the ECG Toolkit does. That is not de-identification.
        also: Further names to scrub from statements.

    Example:
        >>> ecgc.anonymize(ecgc.datasets.simulate(), keep_age=True).patient
        Patient(age_years=55)
    """
    check_types(record)
    chosen = {"keep_age": keep_age, "keep_sex": keep_sex, "drop_statements": drop_statements}
    policy = policy_of({**chosen, "key": key, "mask": mask, "also": also}) or Policy()
    return apply_policy(policy, record, Identifiers(record, policy.also))


def apply_policy(policy: Policy, record: Record, identifiers: Identifiers) -> Record:
    if policy.mask:
        return _masked(record)
    alias = pseudonym_of(record, policy.key) if policy.key else None
    names = _Names(identifiers)
    scrub = partial(_scrubbed, identifiers)
    statements = () if policy.drop_statements else record.statements
    lines = scrubbed_lines((line.text for line in statements), identifiers)
    return Record(
        _waveform(record.rhythm, names),
        median=None if record.median is None else _waveform(record.median, names),
        other_waveforms=tuple(_waveform(waveform, names) for waveform in record.other_waveforms),
        patient=Patient(
            id=alias.id if alias else None,
            age_years=_age(age_of(record)) if policy.keep_age else None,
            sex=record.patient.sex if policy.keep_sex else None,
        ),
        acquisition=_acquisition(record.acquisition, alias, identifiers),
        measurements=_measurements(record.measurements, names),
        other_measurements=tuple(_measurements(measured, names) for measured in record.other_measurements),
        statements=tuple(
            _statement(line, text, identifiers) for text, line in zip(lines, statements, strict=True)
        ),
        report=type(record.report)(
            status=record.report.status,
            summary=None if policy.drop_statements else scrub(record.report.summary),
        ),
        annotations=_annotations(record.annotations, names),
        format=record.format,
    )


def _masked(record: Record) -> Record:
    patient, taken, study, trial = record.patient, record.acquisition, record.study, record.trial
    stars = {name: "*" * len(value) for name in _MASKED if (value := getattr(patient, name))}
    born = patient.birth_date and patient.birth_date.replace(month=1, day=1)
    return record.replace(
        patient=patient.replace(**stars, birth_date=born),
        acquisition=taken.replace(sequence_number=taken.sequence_number and "1"),
        study=study.replace(accession_number=study.accession_number and "1"),
        trial=trial.replace(subject_id=trial.subject_id and "*" * len(trial.subject_id)),
        uninterpreted=(),
    )


def _scrubbed(identifiers: Identifiers, text: str | None) -> str | None:
    return text and scrubbed(text, identifiers)


def _statement(line: Statement, text: str, identifiers: Identifiers) -> Statement:
    """A code of a public scheme may be a long number, which would otherwise be taken for an id."""
    scheme = line.scheme if line.scheme in _PUBLIC_SCHEMES else _scrubbed(identifiers, line.scheme)
    is_public = scheme in _PUBLIC_SCHEMES and _CODE.fullmatch(line.code or "")
    code = (
        line.code
        if is_public and not identifiers.are_in(line.code or "")
        else _scrubbed(identifiers, line.code)
    )
    return Statement(
        text, kind=line.kind, code=code, scheme=scheme, reason=_scrubbed(identifiers, line.reason)
    )


def _only(part: P, names: Iterable[str], **more: Any) -> P:
    return type(part)(**{name: getattr(part, name) for name in names}, **more)


def _age(years: float | None) -> float | None:
    """Round an age down, since one in days would give the birth date away."""
    if years is None or not years >= 0:
        return None
    return math.floor(years * 12 + 1e-6) / 12 if years < _INFANT_YEARS else int(min(years, _MAX_AGE_YEARS))


def _acquisition(taken: Acquisition, alias: Pseudonym | None, identifiers: Identifiers) -> Acquisition:
    def device(old: Device) -> Device:
        makes = {
            name: getattr(old, name)
            for name in ("manufacturer", "model", "software_version", "analysis_version")
        }
        clean = {name: text for name, text in makes.items() if _scrubbed(identifiers, text) == text}
        return _only(old, ("kind", "mains_hz"), **clean)

    return _only(
        taken,
        ("electrode_placement", "xyz_placement"),
        date=alias.shifted(taken.date) if alias else None,
        time=taken.time if alias else None,
        device=device(taken.device),
        analysing_device=device(taken.analysing_device),
        filters=_only(taken.filters, ("highpass_hz", "lowpass_hz", "notch_hz", "artefact", "baseline")),
        deidentification=f"ecgc allowlist 1, {'pseudonym, shifted dates' if alias else 'no dates'}",
    )


class _Names:
    """Keeps the name of a channel or annotation only if it is made of known words."""

    def __init__(self, identifiers: Identifiers) -> None:
        self._identifiers = identifiers
        self._numbered: dict[str, Lead] = {}
        self.note = cache(self._note)

    def is_safe(self, name: str) -> bool:
        return is_plain(name) or (is_plain(name, _ABBREVIATION) and not self._identifiers.are_in(name))

    def lead(self, name: str) -> Lead:
        if Lead(name).code is not None or self.is_safe(name):
            return Lead(name)
        return self._numbered.setdefault(name, Lead(f"signal {len(self._numbered) + 1}"))

    def _note(self, text: str | None) -> str | None:
        return text if text and is_plain(text) and not self._identifiers.are_in(text) else None


def _waveform(old: Waveform, names: _Names) -> Waveform:
    def channel(old: Channel) -> Channel:
        unit = old.unit if names.is_safe(old.unit) else "1"
        return _only(old, ("gain", "baseline", "quality", "skew_s"), lead=names.lead(old.lead), unit=unit)

    return _only(
        old,
        ("rate_hz", "missing", "start_s", "fiducial", "qrs_zones", "kind"),
        digital=old._samples,
        channels=tuple(map(channel, old.channels)),
        label=names.note(old.label),
    )


def _measurements(old: M, names: _Names) -> M:
    def measured(part: P, **more: Any) -> P:
        return _only(
            part, (n for n, _ in part._given() if n.endswith(_MEASURED_IN) or n in _MEASURED), **more
        )

    return measured(
        old,
        other_beats=tuple(map(measured, old.other_beats)),
        spikes=tuple(map(measured, old.spikes)),
        leads=tuple(measured(lead, lead=names.lead(lead.lead)) for lead in old.leads),
    )


def _annotations(marks: Annotations, names: _Names) -> Annotations:
    """De-identify annotations. One that loses its label and text stays in its place, as a note."""
    if not marks:
        return marks
    kept = {
        name: marks._column(name)
        for name in ("sample", "stop", "group", "waveform", "channel", "subtype", "number")
    }
    labels, texts = (list(map(names.note, marks._column(name))) for name in ("label", "text"))
    plain = cache(lambda kind: kind if kind and is_plain(kind) else None)
    kinds = [
        plain(kind) or (None if label or text else "note")
        for kind, label, text in zip(marks._column("kind"), labels, texts, strict=True)
    ]
    leads = [lead and names.lead(lead) for lead in marks._column("lead")]
    return annotations_from(**kept, label=labels, kind=kinds, text=texts, lead=leads)
