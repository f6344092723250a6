"""Real SCP-ECG files, against what independent readers make of them."""

import subprocess

import numpy as np
import pytest

import ecgc
from ecgc.model import UnsupportedError
from ecgc_formats import scp
from support import assert_signal, corpus_file, corpus_names, expected, oracle, paths, tool

REFUSED = {"scp/prince180d.scp": "Prince 180D", "scp/made-biosig-v3-draft.scp": "version 3"}
READABLE = [name for name in corpus_names("scp", "*.scp") if name not in REFUSED]
CALIBRATED = [name for name in READABLE if "swifteen" not in name]
NO_VALUE = (29999, 29998, 19999)
# What each file's warnings are about; the other files have none.
FLAWS = {
    "burdick-wfdb-test.scp": {"len_analysis_version"},
    "contec-ecg90a-converted.scp": {"len_analysis_version", "trailer", "leads"},
    "ecgsoft-demo.scp": {"samples_count_from_zero"},
    "pc80b-markers.scp": {"pc80b"},
    "pc80b-plain.scp": {"pc80b"},
    "welchallyn-bad-section-crc.scp": {"crc", "patient_id", "sex", "height"},
    "welchallyn-spikes-anon.scp": {"first_name", "birth_date", "date", "sex", "height", "weight"},
}


@pytest.mark.parametrize("name", CALIBRATED)
def test_signal(name):
    record, facts = ecgc.read(corpus_file(name)), expected(name)
    assert (record.format, record.rhythm.leads) == ("scp", facts["leads"])
    assert record.rhythm.rate_hz == pytest.approx(facts["sampling_rate"])
    assert_signal(record.rhythm, facts)
    assert (record.median is not None) == ("reference_beat" in facts)
    if record.median:
        assert_signal(record.median, facts["reference_beat"])
    assert {flaw.quirk or flaw.path.split(".")[-1] for flaw in record.warnings} == FLAWS.get(name[4:], set())


def test_a_file_without_an_amplitude_unit_gives_counts_and_no_microvolts():
    name = "scp/swifteen-writer-test.scp"
    record = ecgc.read(corpus_file(name))
    assert record.rhythm.digital.sum(axis=1).tolist() == list(expected(name)["sum_counts"].values())
    assert np.isnan(record.rhythm.microvolts()).all()
    assert {"no_amplitude_unit", "subtraction_without_beats"} <= {flaw.quirk for flaw in record.warnings}


def test_the_lossy_file_is_near_its_original_samples():
    original = np.fromfile(corpus_file("scp/PFE105.dat"), "<i2").reshape(-1, 8).T
    error = ecgc.read(corpus_file("scp/PFE105_high.scp")).rhythm.microvolts() - original
    assert np.sqrt(np.mean(error**2)) == pytest.approx(12.45, abs=0.01)


@pytest.mark.parametrize("name", READABLE)
def test_patient_and_acquisition(name):
    record, facts = ecgc.read(corpus_file(name)), expected(name)["metadata"]
    patient, acquisition = record.patient, record.acquisition
    found = {
        "last_name": patient.last_name,
        "patient_id": patient.id,
        "sex": patient.sex,
        "age_years": patient.age_years,
        "birth_date": patient.birth_date and patient.birth_date.isoformat(),
        "acquisition_date": acquisition.date and acquisition.date.isoformat(),
        "acquisition_time": acquisition.time.isoformat(),
        "device_model": acquisition.device.model,
    }
    garbled = ("last_name", "patient_id") if "swifteen" in name else ()
    for key in found.keys() - garbled:
        if key in facts or key in ("sex", "birth_date", "acquisition_date"):
            assert found[key] == (None if facts.get(key) in ("", "unknown") else facts.get(key)), key
    if "statements" in facts:
        assert [statement.text for statement in record.statements] == facts["statements"]


@pytest.mark.parametrize("name", READABLE)
def test_measurements_and_zones(name):
    record, facts = ecgc.read(corpus_file(name)), expected(name)["metadata"]
    measured = record.measurements
    assert bool(measured) == ("first_block" in facts)
    for key, stored in facts.get("first_block", {}).items():
        if key.endswith("axis"):
            assert getattr(measured, f"{key}_deg") == (
                None if stored in (*NO_VALUE, 999) else (stored + 180) % 360 - 180
            )
        else:
            assert getattr(measured, f"{key}_ms") == (None if stored in NO_VALUE else stored)
    for key, attribute in (("rr_ms",) * 2, ("qtc_ms",) * 2, ("ventricular_rate", "heart_rate_bpm")):
        assert getattr(measured, attribute) == (None if facts.get(key, 0) in (*NO_VALUE, 0) else facts[key])
    assert len(measured.other_beats) == facts.get("n_measurement_blocks", 1) - 1
    assert [[spike.time_ms, spike.amplitude_uv] for spike in measured.spikes] == facts.get("spikes_ms_uv", [])
    assert list(measured.beat_types) == facts.get("qrs_types", [])
    zones = facts.get("qrs_zones_type_start_fiducial_end", [])
    assert [(zone.beat_type, zone.fiducial + 1) for zone in record.rhythm.qrs_zones] == [
        (z[0], z[2]) for z in zones
    ]
    if stored := facts.get("section10_first_lead", {}).get("first_20_values"):
        lead = measured.lead("I")
        found = [lead.qrs_ms, lead.q_amplitude_uv, lead.r_amplitude_uv, lead.st_slope_uv_per_s]
        assert found == [stored[2], stored[9], stored[10], stored[19]]


def test_intervals_follow_from_the_boundaries_as_the_cart_printed_them():
    measured = ecgc.read(corpus_file("scp/PFE105_high.scp")).measurements
    assert (measured.p_duration_ms, measured.pr_ms, measured.qrs_ms, measured.qt_ms) == (122, 172, 190, 450)


@pytest.mark.parametrize("name", READABLE)
def test_rebuilding(name):
    data = corpus_file(name).read_bytes()
    tree = scp.parse(data)
    assert scp.parse(scp.build(tree)) == tree
    if not tree.warnings:
        assert scp.build(tree) == data


@pytest.mark.parametrize("name", READABLE)
def test_rewriting_loses_nothing_but_damage(name, tmp_path):
    record = ecgc.read(corpus_file(name))
    lost = [loss for loss in ecgc.write(record, tmp_path / "copy.scp") if "cannot be read" not in loss.reason]
    assert paths(lost) == (["rhythm.leads"] if "pc80b" in name else [])
    copy = ecgc.read(tmp_path / "copy.scp")
    np.testing.assert_array_equal(copy.rhythm.digital, record.rhythm.digital)
    assert (copy.patient, copy.measurements, copy.median) == (
        record.patient,
        record.measurements,
        record.median,
    )


@pytest.mark.parametrize(("name", "words"), REFUSED.items())
def test_refusals_name_the_dialect(name, words):
    assert ecgc.detect(corpus_file(name)) == "scp"
    with pytest.raises(UnsupportedError, match=words):
        ecgc.read(corpus_file(name))


@pytest.fixture(params=[*CALIBRATED, "a bare array"])
def written(request, tmp_path, simulated):
    if request.param in CALIBRATED:
        record = ecgc.read(corpus_file(request.param))
    else:
        record = ecgc.Record.from_array(simulated.rhythm.microvolts()[:3], 500, ["I", "II", "III"])
    ecgc.write(record, tmp_path / "ours.scp")
    return record, tmp_path / "ours.scp"


def with_ecgdatakit(path):
    return np.array(
        [lead.samples for lead in oracle("ecgdatakit").FileParser().parse(path, units="uV").leads]
    )


def test_ecgdatakit_reads_what_we_write(written):
    record, path = written
    np.testing.assert_allclose(with_ecgdatakit(path), record.rhythm.microvolts(), atol=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"huffman": "custom"},
        {"huffman": "none", "differences": 0},
        {"differences": 1},
        {"subtract_median": True},
    ],
    ids=str,
)
def test_ecgdatakit_reads_each_lossless_coding(simulated, tmp_path, options):
    ecgc.write(simulated, tmp_path / "ours.scp", **options)
    np.testing.assert_allclose(
        with_ecgdatakit(tmp_path / "ours.scp"), simulated.rhythm.microvolts(), atol=1e-6
    )


def test_biosig_reads_what_we_write(written):
    record, path = written
    # BioSig 2.5 overruns its heap on any file with pacemaker spikes, a device's own included.
    ecgc.write(record.replace(measurements=record.measurements.replace(spikes=())), path)
    table = path.with_suffix(".csv")
    subprocess.run([tool("save2gdf", "biosig-tools"), "-CSV", path, table], check=True, capture_output=True)
    found = np.loadtxt(table, delimiter=",", skiprows=1, ndmin=2, encoding="latin-1").T
    np.testing.assert_allclose(found, record.rhythm.microvolts(), rtol=1e-5)
