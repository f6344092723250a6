"""What we write as DICOM and XML, in the eyes of independent tools and schemas."""

import functools
import io

import numpy as np
import pytest
from lxml import etree

import ecgc
from dicom_files import dciodvfy_errors
from support import corpus_file, corpus_names, oracle, paths

UNREADABLE = ("prince180d", "v3-draft")
UNCALIBRATED = ("swifteen", "xa_curve")
FOLDERS = {"scp": "*.scp", "ishne": "*.ecg", "dicom": "*.dcm"} | dict.fromkeys(
    ("aecg", "cardiosoft", "muse", "schiller", "sierra"), "*.xml"
)
FOLDERS |= {"wfdb": "1*.hea", "edf": "*.edf", "mfer": "*.mwf", "omron": "*.ecg", "consumer-csv": "*.csv"}
SOURCES = [
    name
    for folder, pattern in FOLDERS.items()
    for name in corpus_names(folder, pattern)
    if not any(part in name for part in UNREADABLE + UNCALIBRATED)
]
TWELVE_LEADS = [
    "scp/PFE105_high.scp",
    "dicom/mortara_eli250_12lead.dcm",
    "aecg/hl7_example.xml",
    "muse/muse9_utf8_chinese.xml",
    "sierra/v10401_tc.xml",
    "cardiosoft/cardiosoft_671.xml",
    "schiller/sema_at110.xml",
]
TARGETS = ("dicom", "aecg", "muse", "sierra", "cardiosoft", "schiller")


@functools.cache
def source(name):
    """Without its uninterpreted content, a record gives a new file, and not the source's faults."""
    return ecgc.read(corpus_file(name)).replace(uninterpreted=())


def written(record, format, **options):
    file = io.BytesIO()
    lost = ecgc.write(record, file, format, **options)
    return file.getvalue(), lost


@functools.cache
def schema(name):
    return etree.XMLSchema(etree.parse(corpus_file(name)))


def pydicom_microvolts(path):
    dataset = oracle("pydicom").dcmread(path)
    channels = dataset.WaveformSequence[0].ChannelDefinitionSequence
    assert {channel.ChannelSensitivityUnitsSequence[0].CodeValue for channel in channels} == {"uV"}
    return dataset.waveform_array(0).T


@pytest.mark.parametrize("name", SOURCES)
def test_dicom_is_valid_and_pydicom_gives_the_same_microvolts(name, tmp_path):
    record, path = source(name), tmp_path / "out.dcm"
    ecgc.write(record, path)
    ours, theirs = record.rhythm.microvolts(), pydicom_microvolts(path)
    known = ~np.isnan(ours)
    np.testing.assert_allclose(theirs[known], ours[known], rtol=1e-6, atol=1e-6)
    # dciodvfy does not know the class for 32 bits.
    if "32bit" not in name and "apple" not in name:
        assert dciodvfy_errors(path) == []


def test_a_bare_array_becomes_a_valid_dicom_ecg_with_fresh_uids(tmp_path):
    microvolts = np.random.default_rng(0).integers(-3000, 3000, (2, 1000)) * 2.5
    record = ecgc.Record(ecgc.Waveform.from_array(microvolts, 500, ["I", "II"]))
    files = [tmp_path / "one.dcm", tmp_path / "two.dcm"]
    for path in files:
        assert ecgc.write(record, path) == []
    assert dciodvfy_errors(files[0]) == []
    np.testing.assert_allclose(pydicom_microvolts(files[0]), record.rhythm.microvolts(), atol=1e-6)
    keywords = ("SOPInstanceUID", "SeriesInstanceUID", "StudyInstanceUID")
    assert len({oracle("pydicom").dcmread(path)[key].value for path in files for key in keywords}) == 6


@pytest.mark.parametrize("name", SOURCES)
def test_aecg_validates_against_its_schema(name):
    data, _ = written(source(name), "aecg")
    schema("aecg/schema/schema/PORT_MT020001.xsd").assertValid(etree.fromstring(data))


@pytest.mark.parametrize("name", TWELVE_LEADS)
@pytest.mark.parametrize(
    ("target", "xsd"), [("muse", "restecg.xsd"), ("sierra", "SierraECGSchema_1_04_01.xsd")]
)
def test_muse_and_sierra_validate_against_their_schemas(name, target, xsd):
    schema(f"{target}/schema/{xsd}").assertValid(etree.fromstring(written(source(name), target)[0]))


@pytest.mark.parametrize("name", TWELVE_LEADS)
def test_ecgdatakit_reads_our_muse(name, tmp_path):
    record, path = source(name), tmp_path / "out.xml"
    ecgc.write(record, path, "muse")
    theirs = {lead.label: lead for lead in oracle("ecgdatakit").FileParser().parse(path).leads}
    for lead, ours in zip(record.rhythm.leads, record.rhythm.microvolts(), strict=True):
        np.testing.assert_allclose(theirs[lead].samples * 1000, ours, atol=1e-3)


@pytest.mark.parametrize("name", TWELVE_LEADS)
def test_sierraecg_reads_our_sierra(name, tmp_path):
    record, path = source(name), tmp_path / "out.xml"
    ecgc.write(record, path, "sierra")
    gain = ecgc.read(path).rhythm.channels[0].gain
    theirs = {lead.label: lead for lead in oracle("sierraecg").read_file(str(path)).leads}
    for lead, ours in zip(record.rhythm.leads, record.rhythm.microvolts(), strict=True):
        np.testing.assert_allclose(theirs[lead].samples * gain, ours, atol=1e-3)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("name", TWELVE_LEADS)
def test_conversion_carries_signals_patient_measurements_and_statements(name, target):
    record = source(name)
    data, lost = written(record, target)
    copy = ecgc.read(data)
    assert (copy.format, copy.warnings) == (target, ())
    for old, new in ((record.rhythm, copy.rhythm), (record.median, copy.median)):
        rows = [new.leads.index(lead) for lead in old.leads]
        np.testing.assert_allclose(new.microvolts()[rows], old.microvolts(), atol=1e-3)
    assert (copy.patient.id, copy.patient.last_name) == (record.patient.id, record.patient.last_name)
    assert copy.measurements.qt_ms == record.measurements.qt_ms
    assert " ".join(map(str, copy.statements)).split() == " ".join(map(str, record.statements)).split()
    assert "rhythm" not in paths(lost)


@pytest.mark.parametrize("target", ["dicom", "aecg", "sierra"])
def test_the_mark_on_a_calibration_tail_survives(target):
    record = source("sierra/v10401_tc.xml")
    marks = ecgc.read(written(record, target)[0]).annotations
    assert [(mark.kind, mark.sample, mark.stop) for mark in marks] == [("calibration", 5300, 5500)]


def test_counts_without_a_unit_become_a_valid_dicom_ecg(tmp_path):
    record, path = source("scp/swifteen-writer-test.scp"), tmp_path / "out.dcm"
    ecgc.write(record, path)
    assert dciodvfy_errors(path) == []
    np.testing.assert_array_equal(oracle("pydicom").dcmread(path).waveform_array(0).T, record.rhythm.digital)
