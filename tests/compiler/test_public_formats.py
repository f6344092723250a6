"""Specs of two public formats, with no Python of their own, agree with BioSig in both directions."""

import datetime
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import ecgc
from ecgc.conformance import properties
from support import counts_record, load_compiled, noise, tool

SPECS = Path(__file__).with_name("specs")
STARTED = ecgc.Acquisition(date=datetime.date(2017, 5, 4), time=datetime.time(16, 35, 7))
PATIENT = ecgc.Patient(
    id="P17", sex="male", height_cm=175, weight_kg=80, birth_date=datetime.date(1951, 5, 2)
)
BEATS = [ecgc.Annotation(sample, label="Stimulus", text="S  1", kind="normal_beat") for sample in (100, 400)]
RECORD = counts_record(noise(3, 500), patient=PATIENT, acquisition=STARTED, annotations=BEATS)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("public")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(properties, "HEALTH_CHECKED", settings(properties.HEALTH_CHECKED, max_examples=25))
        return {name: load_compiled(SPECS / f"{name}.yaml", folder) for name in ("gdf", "brainvision")}


@pytest.fixture(autouse=True)
def registered(compiled):
    for module, _ in compiled.values():
        ecgc.register(module)


def biosig(folder, *arguments):
    command = [tool("save2gdf", "biosig-tools"), *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=30).stdout


def assert_same_signal(found, meant):
    assert (found.rhythm.leads, found.rhythm.rate_hz) == (meant.rhythm.leads, meant.rhythm.rate_hz)
    np.testing.assert_allclose(found.rhythm.microvolts(), meant.rhythm.microvolts(), atol=1e-6)


@pytest.mark.parametrize("name", ["ours.gdf", "ours.vhdr"])
def test_biosig_reads_what_is_written(tmp_path, name):
    ecgc.write(RECORD, tmp_path / name)
    header = json.loads(biosig(tmp_path, "-JSON", name))
    assert [channel["Label"] for channel in header["CHANNEL"]] == ["I", "II", "III"]
    assert header["Samplingrate"] == 500
    started = datetime.datetime.fromisoformat(header["StartOfRecording"])
    assert abs(started - datetime.datetime(2017, 5, 4, 16, 35, 7)) < datetime.timedelta(milliseconds=1)
    assert [event["POS"] for event in header["EVENT"]][-2:] == [0.2, 0.8]
    biosig(tmp_path, "-CSV", name, "values.csv")
    values = np.loadtxt(tmp_path / "values.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(values.T, RECORD.rhythm.microvolts(), atol=1e-6)


def test_gdf_that_biosig_wrote(tmp_path):
    ecgc.write(counts_record(noise(3, 500), acquisition=STARTED), tmp_path / "in.edf")
    biosig(tmp_path, "-f=GDF", "in.edf", "theirs.gdf")
    found = ecgc.read(tmp_path / "theirs.gdf", strict=True)
    assert_same_signal(found, RECORD)
    assert (found.acquisition.date, found.acquisition.time) == (STARTED.date, STARTED.time)


def test_the_patient_and_the_events_of_gdf_pass_through_biosig(tmp_path):
    ecgc.write(RECORD, tmp_path / "ours.gdf")
    patient = json.loads(biosig(tmp_path, "-JSON", "ours.gdf"))["Patient"]
    assert [patient[key] for key in ("Id", "Gender", "Height", "Weight")] == [
        "P17",
        "Male",
        "175 cm",
        "80 kg",
    ]
    biosig(tmp_path, "-f=GDF", "ours.gdf", "theirs.gdf")
    found = ecgc.read(tmp_path / "theirs.gdf")
    assert found.patient == PATIENT
    assert [(mark.sample, mark.kind) for mark in found.annotations] == [
        (n, "normal_beat") for n in (100, 400)
    ]


def test_brainvision_that_biosig_wrote(tmp_path):
    # BioSig states a resolution of 1 whatever the gain of 16-bit counts is.
    meant = counts_record(noise(3, 500), gain=1, acquisition=STARTED)
    ecgc.write(meant, tmp_path / "in.edf")
    biosig(tmp_path, "-f=BVA", "in.edf", "theirs.eeg")
    found = ecgc.read(tmp_path / "theirs.vhdr", strict=True)
    assert_same_signal(found, meant)
    # It also cuts 16:35:06.99998 down to whole seconds.
    assert (found.acquisition.date, found.acquisition.time) == (STARTED.date, datetime.time(16, 35, 6))


def test_brainvision_in_floats(tmp_path):
    meant = counts_record(noise(3, 500, peak=100_000, dtype=np.int32), gain=1)
    ecgc.write(meant, tmp_path / "ours.vhdr")
    assert "IEEE_FLOAT_32" in (tmp_path / "ours.vhdr").read_text()
    biosig(tmp_path, "-CSV", "ours.vhdr", "values.csv")
    values = np.loadtxt(tmp_path / "values.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(values.T, meant.rhythm.microvolts())
    assert_same_signal(ecgc.read(tmp_path / "ours.vhdr"), meant)


def test_brainvision_with_one_lead_after_another_is_refused(tmp_path):
    ecgc.write(RECORD, path := tmp_path / "ours.vhdr")
    path.write_text(path.read_text().replace("MULTIPLEXED", "VECTORIZED"))
    with pytest.raises(ecgc.EcgError, match="not binary and multiplexed"):
        ecgc.read(path)


@pytest.mark.parametrize("name", ["gdf", "brainvision"])
def test_both_have_their_round_trip_properties(compiled, name):
    tests = [test for key, test in vars(compiled[name][1]).items() if key.startswith("test_")]
    assert tests
    for test in tests:
        test()
