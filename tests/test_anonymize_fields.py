"""Every text field of the model is private, also one added later, and a name is found in any spelling."""

import dataclasses
import io
import itertools
import typing
import unicodedata

import pytest

import ecgc
from ecgc.model import Annotations, Lead, Waveform
from ecgc.model.part import Part
from ecgc.privacy import leaks
from ecgc.privacy.identifiers import Identifiers
from ecgc.privacy.leaks import LeakError
from support import counts_record, noise

DEVICES = [f"acquisition.{device}." for device in ("device", "analysing_device")]
MAKES = ("manufacturer", "model", "software_version", "analysis_version")
KEPT = {
    *(device + name for device in DEVICES for name in MAKES),
    *("statements.text", "statements.code", "statements.scheme", "statements.reason", "report.summary"),
}
"""The texts that anonymising keeps, once it has scrubbed them."""
DESCRIPTIVE = (
    *("rhythm.", "median.", "other_waveforms.", "annotations.", "vendor_blocks.origin"),
    *("measurements.leads.lead", "other_measurements.leads.lead"),
    *(f"patient.{name}" for name in ("name_prefix", "name_suffix", "race", "drugs.", "referral_reasons")),
    *(
        "patient.history",
        "patient.coded_history.",
        "study.description",
        "trial.visit_name",
        "trial.time_point_name",
    ),
    *(f"acquisition.{name}" for name in ("time_zone", "comments", "copyright", "deidentification")),
)
"""The texts that it drops, but does not search for: their words may as well be those of a finding."""


def planted(hint, path, secrets):
    """A value of this type with a word of its own in each text. `secrets` gets the words by their paths."""
    arguments = typing.get_args(hint)
    if hint is Annotations:
        return [planted(ecgc.Annotation, path, secrets)]
    if typing.get_origin(hint) is tuple:
        return () if (item := planted(arguments[0], path, secrets)) is None else (item,)
    if arguments:
        return None if typing.get_origin(hint) is typing.Literal else planted(arguments[0], path, secrets)
    if hint in (str, Lead):
        secrets[path] = f"Zq{next(WORDS)}7x"
        return secrets[path]
    if not issubclass(hint, Part):
        return {int: 0, float: 1.0, bytes: b"?"}.get(hint)
    hints, fields = (
        typing.get_type_hints(hint),
        [field for field in dataclasses.fields(hint) if field.compare],
    )
    values = {"digital": noise(1, 500), "rate_hz": 500, "start_s": 0} if hint is Waveform else {}
    for field in (field for field in fields if field.name not in values):
        is_number = {int, float} & {hints[field.name], *typing.get_args(hints[field.name])}
        if field.default is dataclasses.MISSING or not is_number:
            value = planted(hints[field.name], f"{path}.{field.name}".lstrip("."), secrets)
            values |= {} if value is None else {field.name: value}
    return hint(**values)


WORDS = map("".join, itertools.product("bcdfghkmnp", repeat=3))
SECRETS = {}
RECORD = planted(ecgc.Record, "", SECRETS)


def found_in(text):
    return {path for path, word in SECRETS.items() if word.lower() in text.lower()}


def test_every_text_of_the_model_has_a_secret():
    assert found_in(RECORD.to_json()) == SECRETS.keys() >= {"trial.visit", "patient.drugs.name", *KEPT}


@pytest.mark.parametrize("options", [{}, {"key": "a secret", "keep_age": True, "keep_sex": True}])
def test_only_the_listed_texts_are_kept(options):
    assert found_in(ecgc.anonymize(RECORD, **options).to_json()) == KEPT


def test_every_other_text_is_scrubbed_unless_it_only_describes():
    line = " ".join(SECRETS.values())
    left = found_in(ecgc.anonymize(RECORD.replace(statements=[line])).statements[0].text)
    assert left == KEPT | {path for path in SECRETS if path.startswith(DESCRIPTIVE)}


def test_no_kept_text_lets_the_patients_name_through():
    for path in KEPT:
        record = RECORD.replace(patient=ecgc.Patient(last_name=SECRETS[path]))
        assert path not in found_in(ecgc.anonymize(record).to_json())


def with_leak(monkeypatch, line):
    applied = leaks.apply_policy
    monkeypatch.setattr(leaks, "apply_policy", lambda *given: applied(*given).replace(statements=[line]))


def test_the_search_knows_every_identifier(monkeypatch):
    record = RECORD.replace(rhythm=counts_record(noise(2, 500)).rhythm, median=None, other_waveforms=())
    ecgc.write(record, io.BytesIO(), "dicom", anonymize=True)
    for path in (path for path in SECRETS.keys() - KEPT if not path.startswith(DESCRIPTIVE)):
        with_leak(monkeypatch, f"see {SECRETS[path]}")
        with pytest.raises(LeakError, match=r"statements\.text"):
            ecgc.write(record, io.BytesIO(), "dicom", anonymize=True)


SPELLINGS = [
    ("Müller", "MUELLER MULLER MÜLLER"),
    ("Sjöström", "SJOESTROEM SJOSTROM"),
    ("Wałęsa", "WALESA WAŁĘSA"),
    ("Sørensen", "SORENSEN SOERENSEN"),
    ("Đorđević", "DORDEVIC DJORDJEVIC"),
    ("Y\u0131lmaz", "YILMAZ Yilmaz"),
    ("İnönü", "INONU inönü i\u0307nönü"),
    ("Strauß", "STRAUSS STRAUẞ"),
    ("Kjær", "KJAER KJÆR"),
    ("Þórðarson", "THORDARSON"),
    ("Håkon", "HAAKON HAKON"),
    ("Νίκος", "ΝΙΚΟΣ νικοσ"),
    ("Nguyễn", "NGUYEN"),
    ("Øy", "OY OEY"),
    ("Фёдор", "ФЕДОР"),
    ("ヤマダ", "ﾔﾏﾀﾞ"),
]


@pytest.mark.parametrize(("name", "others"), SPELLINGS)
def test_a_name_is_scrubbed_in_any_spelling_and_the_other_way_round(name, others):
    spellings = [*others.split(), unicodedata.normalize("NFD", name)]
    for stored, said in [pair for other in spellings for pair in ((name, other), (other, name))]:
        record = counts_record(
            noise(1, 9), patient=ecgc.Patient(last_name=stored), statements=[f"é {said}, é"]
        )
        assert ecgc.anonymize(record).statements[0].text == "é [...], é", (stored, said)


@pytest.mark.parametrize("said", ["MUELLER", "Muller", "MÜLLER", "Mu\u0308ller", "WALESA"])
def test_the_search_finds_other_spellings_in_fields_and_in_bytes(said, monkeypatch):
    record = counts_record(noise(1, 9), patient=ecgc.Patient(last_name="Müller", first_name="Wałęsa"))
    for encoding in ("utf-8", "utf-16-le"):
        assert Identifiers(record).count_in_bytes(f"by {said}.".encode(encoding))
    with_leak(monkeypatch, said)
    with pytest.raises(LeakError):
        ecgc.write(record, io.BytesIO(), "muse", anonymize=True)


@pytest.mark.parametrize("name", ["Noe", "Loew", "Bloeck", "Sue", "Aas"])
def test_a_shorter_spelling_takes_no_word_of_a_finding(name):
    line = "No change; low voltage; AV block; as before; su"
    trial = ecgc.model.Trial(visit="Before", time_point_name="Low voltage")
    record = counts_record(noise(1, 9), patient=ecgc.Patient(last_name=name), trial=trial, statements=[line])
    assert ecgc.anonymize(record).statements[0].text == line


def test_masking_covers_every_form_of_the_name_and_id():
    record = counts_record(
        noise(1, 9),
        patient=ecgc.Patient(ideographic_name="洪^吉洞", phonetic_name="홍^길동"),
        study=ecgc.model.Study(accession_number="A1001", id="S77"),
        trial=ecgc.model.Trial(subject_id="S-42"),
    )
    masked = ecgc.anonymize(record, mask=True)
    assert masked.patient == ecgc.Patient(ideographic_name="****", phonetic_name="****")
    assert (masked.study.accession_number, masked.study.id, masked.trial.subject_id) == ("1", "S77", "****")
