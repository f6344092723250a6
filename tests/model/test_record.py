import dataclasses
import datetime
import inspect
import pickle

import numpy as np
import pytest

import ecgc
from ecgc import Acquisition, Annotation, EcgError, Measurements, Patient, Record
from ecgc.model import LeadMeasurements, PacemakerSpike, ReadError
from ecgc.model.annotations import annotations_from
from ecgc.model.compare import losses
from support import paths


def test_records_are_immutable_values(simulated):
    with pytest.raises(dataclasses.FrozenInstanceError):
        simulated.patient.id = "other"
    copy = pickle.loads(pickle.dumps(simulated))
    assert copy == simulated
    assert hash(copy) == hash(simulated)
    assert dataclasses.replace(simulated, patient=Patient(id="2")) == simulated.replace(
        patient=Patient(id="2")
    )
    assert simulated.replace(patient=Patient(id="2")) != simulated


def test_parts_have_their_own_signatures():
    assert (
        str(inspect.signature(ecgc.Statement))
        == "(text, *, kind='text', code=None, reason=None, scheme=None)"
    )
    with pytest.raises(TypeError, match="surname"):
        Patient(surname="x")


def test_the_repr_says_what_there_is_but_not_who(simulated):
    assert repr(simulated) == (
        "<Record: I II III aVR aVL aVF V1 V2 V3 V4 V5 V6, 2000 samples at 500 Hz (4 s); "
        "median; patient; measurements; 1 statement; 4 annotations>"
    )
    assert repr(Patient(sex="male")) == "Patient(sex='male')"


def test_errors_and_findings_survive_pickling():
    error = pickle.loads(pickle.dumps(ReadError("bad", format="scp", path="a.b", offset=16)))
    assert str(error) == "scp: a.b at byte 16 (0x10): bad"
    assert pickle.loads(pickle.dumps(ecgc.model.Flaw("odd", "scp", "a", 1, "q"))).quirk == "q"


@pytest.mark.parametrize(
    ("qt", "rr", "truncated"),
    [
        (400, 1000, [400] * 4),
        (400, 800, [447, 426, 430, 430]),
        (360, 600, [464, 430, 426, 421]),
        (440, 1300, [385, 415, 403, 393]),
    ],
)
def test_qt_correction(qt, rr, truncated):
    measured = Measurements(qt_ms=qt, rr_ms=rr)
    assert [
        int(measured.corrected_qt_ms(f)) for f in ("bazett", "hodges", "fridericia", "framingham")
    ] == truncated


def test_qt_correction_needs_qt_and_a_rate():
    assert Measurements(qt_ms=400, heart_rate_bpm=60).corrected_qt_ms() == 400
    assert Measurements(qt_ms=400).corrected_qt_ms() is None
    with pytest.raises(EcgError, match="fridericia"):
        Measurements().corrected_qt_ms("other")


def test_there_are_70_measurements_per_lead():
    assert len({field.name for field in dataclasses.fields(LeadMeasurements)} - {"lead", "vendor_data"}) == 70


def test_a_window_is_a_recording_of_its_own():
    record = Record.from_array(
        [np.arange(1000)],
        100,
        ["I"],
        acquisition=Acquisition(date=datetime.date(2020, 12, 31), time=datetime.time(23, 59, 59)),
        annotations=[
            Annotation(50, "N"),
            Annotation(150, stop=250),
            Annotation(210, "V"),
            Annotation(300, "N"),
        ],
        measurements=Measurements(spikes=[PacemakerSpike(time_ms=500), PacemakerSpike(time_ms=2500)]),
    )
    window = record.window(2, 1)
    assert window.rhythm.digital.tolist() == [list(range(200, 300))]
    assert window.annotations == (Annotation(0, stop=50), Annotation(10, "V"))
    assert window.acquisition.started_at == datetime.datetime(2021, 1, 1, 0, 0, 1)
    assert [spike.time_ms for spike in window.measurements.spikes] == [500]
    assert record.window(9, 60).rhythm.num_samples == 100
    with pytest.raises(EcgError, match="lasts 10 s"):
        record.window(10)


def test_comparison_finds_each_kind_of_change(simulated):
    rhythm = simulated.rhythm
    digital = rhythm.digital[1:].copy()
    digital[3, 1999] += 1
    copy = simulated.replace(
        rhythm=rhythm.replace(digital=digital, channels=rhythm.channels[1:], rate_hz=499),
        patient=simulated.patient.replace(last_name="Simul", birth_date=None, first_name="Added"),
        annotations=[mark.replace(label="V") for mark in simulated.annotations],
    )
    assert losses(simulated, simulated) == []
    found = losses(simulated, copy)
    assert paths(found) == [
        *("rhythm.leads", "rhythm.rate_hz", "rhythm.samples"),
        *("patient.last_name", "patient.birth_date", "annotations.label"),
    ]
    assert "rhythm.samples: changed by up to 2.5 uV" in found
    assert not any("Simul" in loss or "1970" in loss for loss in found)


def test_annotations_in_columns_behave_as_their_tuple():
    marks = (ecgc.Annotation(1, "N"), ecgc.Annotation(4, "V", stop=9), ecgc.Annotation(20, "N"))
    columns = {"sample": [1, 4, 20], "label": ["N", "V", "N"], "stop": [None, 9, None]}
    record = ecgc.Record.from_array([range(30)], 1, ["I"], annotations=annotations_from(**columns))
    assert record.window(5, 10).annotations == (ecgc.Annotation(0, "V", stop=4),)
    for given in (record.annotations, record.replace(annotations=list(marks)).annotations):
        assert (given.samples.tolist(), given.labels) == (columns["sample"], columns["label"])
        assert (given, hash(given), given[1:], given + marks, given[-1]) == (
            marks,
            hash(marks),
            marks[1:],
            marks * 2,
            marks[-1],
        )
