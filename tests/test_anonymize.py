"""These tests check de-identification and the search for leaks."""

import dataclasses
import datetime
import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ecgc
from ecgc.io import registry
from ecgc.model import Device, LeadMeasurements, Report, Site, Staff, VendorBlock
from ecgc.privacy import leaks
from ecgc.privacy.leaks import LeakError
from support import CORPUS, corpus_file, counts_record, noise, oracle, tool

KEY = "0123456789abcdef0123456789abcdef"
FORMATS = [name for name in registry.names() if name != "wfdb-annotations"]
SECRETS = ("Zoë", "Müller", "Lindqvist", "77120345", "Okonkwo", "Tanaka", "Bellevue", "SN99812", "ACC55120")


@pytest.fixture(scope="module")
def named(simulated):
    return simulated.replace(
        patient=ecgc.Patient(
            id="77120345",
            first_name="Zoë",
            last_name="Müller-Lindqvist",
            birth_date=datetime.date(1957, 6, 24),
            sex="female",
            weight_kg=61,
            history=["daughter of Okonkwo"],
        ),
        acquisition=ecgc.Acquisition(
            date=datetime.date(2021, 3, 9),
            time=datetime.time(14, 5, 7),
            device=Device(manufacturer="Acme", model="Cart SN99812", serial_number="SN99812"),
            site=Site(institution="Bellevue Hospital"),
            staff=Staff(referring_physician="Dr Okonkwo", technician="Tanaka^Ren"),
            sequence_number="ACC55120",
            comments=["Müller was restless"],
        ),
        statements=[
            "Sinus rhythm",
            "MUELLER, ZOE 24.06.1957",
            ecgc.Statement("Normal ECG", reason="says Tanaka"),
        ],
        report=Report(summary="fine, Okonkwo", date=datetime.date(2021, 3, 10)),
        annotations=[ecgc.Annotation(300, "N", kind="normal_beat"), ecgc.Annotation(700, text="Tanaka came")],
        vendor_blocks=[VendorBlock(origin="scp.section", tag=200, data=b"Lindqvist\0")],
    )


def held_in(folder, words):
    data = b"\n".join(path.read_bytes() for path in Path(folder).iterdir()).lower()
    codes = ("utf-8", "latin-1", "utf-16-le", "utf-16-be")
    return [w for w in words if any(w.encode(code, "replace").lower() in data for code in codes)]


def test_only_what_is_safe_stays(named):
    clean = ecgc.anonymize(named)
    assert not clean.patient
    assert dict(clean.acquisition._given()).keys() == {"device", "deidentification"}
    assert clean.acquisition.device == Device(manufacturer="Acme")
    assert [line.text for line in clean.statements] == ["Sinus rhythm", "[...], [...] [...]", "Normal ECG"]
    assert clean.annotations == [named.annotations[0], ecgc.Annotation(700, kind="note")]
    assert (clean.rhythm, clean.median, clean.measurements) == (
        named.rhythm,
        named.median,
        named.measurements,
    )
    assert not clean.vendor_blocks
    assert [word for word in (*SECRETS, "1957", "2021") if word in clean.to_json()] == []


def test_a_field_that_is_added_later_is_private(named):
    class Later(LeadMeasurements, kw_only=True):
        bed_number: int | None = None

    leads = [Later(lead="II", qt_ms=400, bed_number=12, vendor_data=b"x")]
    [kept] = ecgc.anonymize(named.replace(measurements=ecgc.Measurements(leads=leads))).measurements.leads
    assert (kept.qt_ms, kept.bed_number, kept.vendor_data) == (400, None, None)


def test_every_measurement_is_known_to_be_safe():
    numbers = {f.name: 1 for f in dataclasses.fields(LeadMeasurements) if f.type.startswith(("float", "int"))}
    measured = ecgc.Measurements(leads=[LeadMeasurements(lead="I", **numbers)], qtc_formula="hodges")
    assert ecgc.anonymize(counts_record(noise(1, 9), measurements=measured)).measurements == measured


@pytest.mark.parametrize("format", [*FORMATS, "svg"])
def test_no_format_holds_an_identifier(named, format, tmp_path):
    ecgc.write(named, tmp_path / "out", format, anonymize={"key": KEY, "keep_age": True})
    assert held_in(tmp_path, (*SECRETS, "mueller", "19570624", "1957-06-24", "20210309", KEY)) == []
    assert [path for path in tmp_path.iterdir() if path.name.startswith(".")] == []


@pytest.mark.parametrize(
    ("line", "left"),
    [
        ("When compared with ECG of 13-JAN-2020 10:15,", "When compared with ECG of [...] [...],"),
        ("since March 3rd, 2019 or 3/4/19 or 2019-03-04", "since [...] or [...] or [...]"),
        ("Vorbefund vom 5. März 2018", "Vorbefund vom [...]"),
        ("与2019年3月4日比较", "与[...]比较"),
        ("infarct in 1998", "infarct in [...]"),
        ("Confirmed by Rivera, Ana (412) on Monday", "Confirmed by [...]"),
        ("shown to Dr. Novak", "shown to Dr. [...]"),
        ("93 years old, age 93", "[...] old, [...]"),
        ("see A1234567, 555-123-4567 or a@b.org", "see [...], [...] or [...]"),
        ("XXMULLER and mu\u0308ller", "XX[...] and [...]"),
        ("left bellevue", "left [...]"),
    ],
)
def test_statements_are_scrubbed(named, line, left):
    assert ecgc.anonymize(named.replace(statements=[line])).statements[0].text == left


@pytest.mark.parametrize(
    "line",
    [
        "2:1 AV block, V-rate 50-99, QTc >475mS",
        "pause of 2000 ms; RR 1950ms",
        "Cannot rule out anterior infarct, age undetermined",
        "ST>0.10mV, II III aVF, STd V1-V3",
        "may be normal; 2nd degree; aus 7/8 Abl.",
        "ST段抬高",
    ],
)
def test_findings_are_left_alone(named, line):
    patient = ecgc.Patient(id="2", first_name="Ann", last_name="ECG", name_suffix="III", middle_name="A")
    assert ecgc.anonymize(named.replace(patient=patient, statements=[line])).statements[0].text == line


def test_names_without_spaces_and_on_the_next_line(named):
    record = named.replace(
        patient=ecgc.Patient(last_name="王", first_name="小明"),
        statements=["患者王小明窦性心律", "Confirmed by", "Ana Rivera", "Normal"],
    )
    lines = ["患者[...]窦性心律", "Confirmed by", "[...]", "Normal"]
    assert [line.text for line in ecgc.anonymize(record).statements] == lines
    dropped = ecgc.anonymize(record, drop_statements=True)
    assert (dropped.statements, dropped.report.summary) == ((), None)


def test_channels_keep_only_names_of_signals():
    record = counts_record(noise(5, 9), leads=["MLII", "ECG 2", "EEG Fp1-Ref", "Smith II", "7712034"])
    assert ecgc.anonymize(record).rhythm.leads == ["MLII", "ECG 2", "EEG Fp1-Ref", "signal 1", "signal 2"]


@pytest.mark.parametrize(("age", "kept"), [(None, 63), (89.9, 89), (90, 90), (104, 90), (0.3, 0.25)])
def test_age_and_sex_on_request(named, age, kept):
    record = named.replace(patient=named.patient.replace(age_years=age))
    clean = ecgc.anonymize(record, keep_age=True, keep_sex=True)
    assert clean.patient == ecgc.Patient(age_years=kept, sex="female")


def test_a_patient_has_one_pseudonym_and_shift_in_every_format(named, tmp_path):
    named = named.replace(patient=named.patient.replace(id="AB 77"))
    first = ecgc.anonymize(named, key=KEY)
    # Data sets that users have made depend on these staying as they are.
    assert (first.patient.id, first.acquisition.date) == ("GPJNRTDHSHCXDBSJ", datetime.date(2020, 5, 23))
    assert first.acquisition.time == named.acquisition.time
    for format in ("scp", "dicom", "edf", "ishne", "aecg", "muse", "sierra", "mfer"):
        ecgc.write(named, tmp_path / format, format)
        other = ecgc.anonymize(ecgc.read(tmp_path / format), key=f"{KEY}\n".encode())
        assert (other.patient.id, other.acquisition.date) == (first.patient.id, first.acquisition.date)
        ecgc.write(other, tmp_path / format, format)
        assert ecgc.read(tmp_path / format).patient.id == first.patient.id
    later = named.replace(acquisition=ecgc.Acquisition(date=datetime.date(2021, 3, 19)))
    assert (ecgc.anonymize(later, key=KEY).acquisition.date - first.acquisition.date).days == 10
    assert ecgc.anonymize(named, key=f"{KEY}\r\n".encode("utf-16")) == first
    assert ecgc.anonymize(named, key="another").patient.id != first.patient.id


@pytest.mark.parametrize("id", [None, "0000", "unknown"])
def test_patients_without_an_id_do_not_become_one(id):
    records = [counts_record(noise(2, length), patient=ecgc.Patient(id=id)) for length in (50, 51)]
    assert len({ecgc.anonymize(record, key=KEY).patient.id for record in records}) == 2


def test_masking_is_the_toolkits(named):
    masked = ecgc.anonymize(named, mask=True)
    changed = {
        "id": "*" * 8,
        "first_name": "***",
        "last_name": "*" * 16,
        "birth_date": datetime.date(1957, 1, 1),
    }
    assert masked == named.replace(
        patient=named.patient.replace(**changed), acquisition=named.acquisition.replace(sequence_number="1")
    )
    with pytest.raises(ecgc.EcgError, match="takes no key"):
        ecgc.anonymize(named, mask=True, key=KEY)


def test_dicom_is_marked_valid_and_has_new_uids(named, tmp_path):
    pydicom, before, after = oracle("pydicom"), tmp_path / "a.dcm", tmp_path / "b.dcm"
    ecgc.write(named, before)
    ecgc.write(ecgc.read(before), after, anonymize=True)
    old, new = pydicom.dcmread(before), pydicom.dcmread(after)
    assert "PatientIdentityRemoved" not in old
    assert (new.PatientIdentityRemoved, new.DeidentificationMethod) == ("YES", "ecgc allowlist 1, no dates")
    assert all(old[f"{part}InstanceUID"] != new[f"{part}InstanceUID"] for part in ("SOP", "Study", "Series"))
    said = subprocess.run([tool("dciodvfy", "dicom3tools"), after], capture_output=True, text=True).stderr
    assert "Error" not in said


@pytest.mark.parametrize("format", ["scp", "dicom", "muse", "pdf"])
def test_a_leaking_anonymizer_is_caught(named, format, monkeypatch, tmp_path):
    apply_policy = leaks.apply_policy
    monkeypatch.setattr(
        leaks, "apply_policy", lambda *given: apply_policy(*given).replace(statements=["by Tanaka"])
    )
    with pytest.raises(LeakError, match=r"found in statements\.text$"):
        ecgc.write(named, tmp_path / "out", format, anonymize=True)
    monkeypatch.setattr(leaks.LeakSearch, "check_record", lambda *_: None)
    if format != "pdf":
        with pytest.raises(LeakError, match=r"found in statements\.text$"):
            ecgc.write(named, tmp_path / "out", format, anonymize=True)
        monkeypatch.setattr(leaks.LeakSearch, "_places", lambda *_: [])
        with pytest.raises(LeakError, match="found in its bytes"):
            ecgc.write(named, tmp_path / "out", format, anonymize=True)
    assert list(tmp_path.iterdir()) == []


def test_a_formats_own_words_and_digits_are_no_leak():
    patient = ecgc.Patient(id="12345", last_name="Patient", first_name="Waveform")
    record = counts_record(np.full((2, 500), 12345), gain=1, patient=patient)
    for format in ("muse", "csv"):
        ecgc.write(record, file := io.BytesIO(), format, anonymize=True)
        assert ecgc.read(file.getvalue()).rhythm.microvolts()[0, 0] == 12345


def test_the_commands(run, named, monkeypatch):
    os.mkdir("Rivera")
    ecgc.write(named.replace(statements=["Rivera and Novak"]), "Rivera/Novak.xml", "muse")
    run("anonymize Rivera/Novak.xml b.xml --keep-sex")
    clean = ecgc.read("b.xml")
    assert (clean.format, clean.patient) == ("muse", ecgc.Patient(sex="female"))
    assert clean.statements[0].text == "[...] and [...]"
    Path("key").write_bytes(b"\xef\xbb\xbf" + KEY.encode() + b"\r\n")
    run("convert Rivera/Novak.xml c.scp --anonymize --key-file key")
    monkeypatch.setenv("ECGC_KEY", KEY)
    run("anonymize Rivera/Novak.xml d.dcm")
    assert (
        ecgc.read("c.scp").patient.id
        == ecgc.read("d.dcm").patient.id
        == ecgc.anonymize(named, key=KEY).patient.id
    )
    assert "no de-identification" in run("anonymize a.scp e.scp --mask").stderr
    assert "needs --anonymize" in run("convert a.scp f.scp --key-file key", 2).stderr
    assert "batch" in run("anonymize Rivera out", 2).stderr
    monkeypatch.setenv("ECGC_KEY", "")
    assert "the key is empty" in run("anonymize a.scp g.scp", 1).stderr


def test_a_header_does_not_repeat_a_telling_name(run, named):
    ecgc.write(named, "b.scp")
    os.mkdir("out")
    assert "holds an identifier" in run("anonymize b.scp out/Lindqvist.hea").stderr
    assert held_in("out", SECRETS) == []
    np.testing.assert_allclose(ecgc.read("out/Lindqvist.hea").rhythm.microvolts(), named.rhythm.microvolts())


def identifying(record):
    patient = record.patient
    words = [patient.id, patient.last_name, patient.first_name, patient.middle_name]
    if born := patient.birth_date:
        words += [
            born.strftime(pattern) for pattern in ("%Y%m%d", "%Y-%m-%d", "%d.%m.%Y", "%m-%d-%Y", "%d-%b-%Y")
        ]
    return [word for word in words if word and len(word) > 3]


# The corpus also has folders of formats that ecgc does not read.
UNREAD = {"acq", "atc", "cardiolab", "mat", "opensignals", "pdf"} - set(registry.names())
FOLDERS = sorted({path.name for path in CORPUS.glob("*/")} - UNREAD)


@pytest.mark.parametrize("folder", FOLDERS or ["scp"])
def test_no_real_file_leaks_into_any_format(folder, tmp_path):
    """What a format also writes for the bare signal, such as the tag PatientDemographics, is no leak."""
    tried = 0
    for path in sorted(corpus_file(folder).glob("*.*")):
        try:
            record = ecgc.read(path, duration_s=1)
        except ecgc.EcgError:
            continue
        for format in FORMATS if (words := identifying(record)) else ["scp"]:
            (out := tmp_path / f"{path.name}-{format}").mkdir()
            try:
                ecgc.write(record, out / "out", format, anonymize={"keep_age": True, "keep_sex": True})
            except ecgc.model.WriteError as error:
                with pytest.raises(type(error)):
                    ecgc.write(record, out / "out", format)
                continue
            if found := held_in(out, words):
                bare = ecgc.Record(record.rhythm, patient=ecgc.Patient(sex="male"), statements=["x"])
                ecgc.write(bare, out / "out", format)
                assert set(found) <= set(held_in(out, words)), (path.name, format)
            tried += 1
    assert tried


def test_the_names_that_hide_in_statements_and_section_9(tmp_path):
    source = corpus_file("scp/PFE105_redred.scp")
    ecgc.write(record := ecgc.read(source), tmp_path / "out.scp", anonymize=True)
    assert held_in(tmp_path, ("PFE105", "030321", "03.03.1921", "11.08.1983", "3.07.01", "62 Jahre")) == []
    clean = ecgc.read(tmp_path / "out.scp")
    assert clean.rhythm == record.rhythm
    assert "B0kompletter Rechtsschenkelblock wahrscheinlich" in [
        line.text.strip() for line in clean.statements
    ]
