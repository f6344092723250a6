"""Real files keep their uninterpreted content when rewritten, as other tools see it, and lose none unseen."""

import functools
import io
import subprocess
from collections import Counter

import pytest
from lxml import etree

import ecgc
from ecgc.conformance.run.accounting import silent_parts
from ecgc.io import registry
from ecgc.io.encoding import encode, files_of, settings_for
from ecgc.io.files import save
from ecgc.io.reading import find
from support import corpus_file, corpus_names, oracle, tool

XML = [
    name
    for folder in ("aecg", "muse", "sierra", "cardiosoft", "schiller")
    for name in corpus_names(folder, "*.xml")
]
DICOM = [name for name in corpus_names("dicom", "*.dcm") if "curve" not in name]
ONE_OF_EACH = [
    *("aecg/amps_3lead_relative.xml", "atc/1_lead.atc", "cardiosoft/cardiosoft_671.xml"),
    *("consumer-csv/apple_watch_nl.csv", "dicom/ge_maclab_hemodynamic.dcm", "ecgdt/ecgdt-export-mv.txt"),
    *("edf/test_utf8_annotations.edf", "fhir/hl7_observation_ekg.json", "ishne/1-300m.ecg", "mfer/ECG02.mwf"),
    *("muse/muse9_mac55.xml", "omron/made-omron.ecg", "schiller/sema_at110.xml", "scp/PFE105_high.scp"),
    *("sierra/v103_mrx.xml", "wfdb/100s.hea"),
]
SCHEMAS = {
    "aecg/hl7_example.xml": "aecg/schema/schema/PORT_MT020001.xsd",
    "muse/muse9_mac55.xml": "muse/schema/restecg.xsd",
    "sierra/v10401_tc.xml": "sierra/schema/SierraECGSchema_1_04_01.xsd",
}
EDITS = {
    "weight": lambda r: r.replace(patient=r.patient.replace(weight_kg=81)),
    "identity": lambda r: r.replace(patient=r.patient.replace(id="S-0042", last_name="Doe")),
    "samples": lambda r: r.replace(rhythm=r.rhythm.replace(digital=r.rhythm.digital // 2)),
    "window": lambda r: r.window(2, 5),
}


@functools.cache
def source(name):
    return ecgc.read(corpus_file(name))


def rewritten(record):
    losses = ecgc.write(record, file := io.BytesIO(), record.format)
    return file.getvalue(), [loss for loss in losses if loss.path == "uninterpreted"]


def xml_values(root):
    found = Counter(("comment", comment.text) for comment in root.xpath("//comment()"))
    for element in root.iter("*"):
        path = tuple(each.tag for each in element.iterancestors())
        found.update(
            (path, element.tag, *pair) for pair in [*element.items(), ("", (element.text or "").strip())]
        )
    return found


def dicom_values(file):
    elements = oracle("pydicom").dcmread(file).iterall()
    return Counter((each.tag, str(each.value)) for each in elements if each.VR != "SQ" and each.tag.element)


@pytest.mark.parametrize("name", XML)
def test_lxml_finds_all_of_a_file_in_its_copy(name):
    record = source(name)
    data, lost = rewritten(record)
    gone = xml_values(etree.parse(corpus_file(name)).getroot()) - xml_values(etree.fromstring(data))
    if lost:
        assert "cannot be read" in lost[0]
        assert record.warnings
    elif record.uninterpreted:
        # The file's own name is new.
        assert {key[1].rpartition("}")[2] for key in gone} <= {"id", "documentname"}
        assert gone.total() <= 2


@pytest.mark.parametrize("name", DICOM)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_pydicom_finds_all_of_a_file_in_its_copy(name):
    record = source(name)
    data, lost = rewritten(record)
    gone = {tag for tag, _ in dicom_values(corpus_file(name)) - dicom_values(io.BytesIO(data))}
    assert lost == []
    if record.uninterpreted:
        # The instance has a new UID, and no longer says when and by what it was created.
        # Words are little-endian.
        assert 0x00080018 in gone
        gone -= {0x00080012, 0x00080013, 0x00080014, 0x00080018, *[0x54001010, 0x14551000] * ("big" in name)}
        # Malformed UIDs of the study and the series are replaced, which is a loss of its own.
        assert gone == ({0x0020000D, 0x0020000E} if ecgc.read(data).study != record.study else set())


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("name", SCHEMAS)
def test_an_edited_file_is_as_valid_as_its_source(name, edit):
    schema = etree.XMLSchema(etree.parse(corpus_file(SCHEMAS[name])))
    schema.assertValid(etree.parse(corpus_file(name)))
    data, _ = rewritten(EDITS[edit](source(name)))
    # All that the aECG file has left over could name its patient.
    assert bool(ecgc.read(data).uninterpreted) != (edit == "identity" and "aecg" in name)
    schema.assertValid(etree.fromstring(data))


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("name", ["dicom/mortara_eli250_12lead.dcm", "dicom/ge_maclab_hemodynamic.dcm"])
def test_an_edited_dicom_file_has_no_new_errors(name, edit, tmp_path):
    def errors(path):
        report = subprocess.run([tool("dciodvfy", "dicom3tools"), path], capture_output=True, check=False)
        return {line for line in report.stderr.splitlines() if line.startswith(b"Error")}

    ecgc.write(EDITS[edit](source(name)), path := tmp_path / "out.dcm")
    assert errors(path) <= errors(corpus_file(name))


@pytest.mark.parametrize(("edit", "is_kept"), [("weight", True), ("window", True), ("identity", False)])
def test_private_tags_stay_unless_the_patient_changes(edit, is_kept):
    data, lost = rewritten(EDITS[edit](source("dicom/mortara_eli250_12lead.dcm")))
    assert (0x14551001 in oracle("pydicom").dcmread(io.BytesIO(data))) == is_kept
    assert is_kept or "(1455,1001): 1 value" in lost[0].details


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_no_part_can_change_unseen(name):
    opened, format = find(corpus_file(name), None, 0)
    silent, tried = silent_parts(format, opened, {}, count=8, seed=1)
    assert (silent, tried > 0) == ([], True)


def test_a_part_that_is_passed_over_is_found(monkeypatch):
    from ecgc.wire.uninterpreted.in_documents import DocumentSurvey

    monkeypatch.setattr(DocumentSurvey, "_add", lambda *_, **__: None)
    opened, format = find(corpus_file("muse/muse9_mac55.xml"), None, 0)
    assert silent_parts(format, opened, {}, count=20, seed=1)[0]


@pytest.mark.parametrize("format", registry.formats(), ids=lambda format: format.name)
def test_our_own_files_have_none(format, tmp_path):
    path = tmp_path / f"own{format.extension}"
    for name in ("aecg/hl7_example.xml", "scp/welchallyn-test.scp", "muse/muse9_mac55.xml", "wfdb/100s.hea"):
        record = source(name).replace(uninterpreted=()).window(0, 2)
        encoded = encode(format, record, settings_for(format, path, {}), to_path=True, whole=False)
        save(files_of(path, encoded))
        assert list(ecgc.read(path, format.name, **encoded.read_options).uninterpreted) == []
