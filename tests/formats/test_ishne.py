"""These tests check ISHNE Holter files and their annotations."""

import datetime
import io
import mmap
import struct
import tracemalloc
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import ecgc
from ecgc import Annotation, Patient, Record
from ecgc_formats import ishne
from support import assert_signal, corpus_file, corpus_names, expected, oracle, paths

RECORDINGS = corpus_names("ishne", "*.ecg")


@pytest.mark.parametrize("name", RECORDINGS)
def test_real_recordings(name):
    record, facts = ecgc.read(corpus_file(name)), expected(name)
    assert (record.rhythm.leads, record.rhythm.rate_hz) == (facts["leads"], facts["sampling_rate"])
    assert_signal(record.rhythm, facts)
    header, acquisition = facts["metadata"], record.acquisition
    assert (record.patient.id, record.patient.sex, record.patient.birth_date) == (
        header["patient_id"],
        None,
        None,
    )
    assert acquisition.started_at.isoformat() == f"{header['record_date']}T{header['start_time']}"
    assert acquisition.file_date.isoformat() == header["file_date"]
    assert paths(record.warnings) == (
        [] if header["header_sample_count"] == facts["n_samples"] else ["num_samples"]
    )


@pytest.mark.parametrize("name", corpus_names("ishne", "*.ann"))
def test_real_annotations_alone_and_beside_their_recording(name):
    marks, facts = ecgc.read(corpus_file(name)).annotations, expected(name)
    assert Counter(mark.label for mark in marks) == facts["label_counts"]
    assert [mark.sample for mark in marks[:10]] == facts["first_samples"]
    assert sum(mark.sample for mark in marks) == facts["sum_of_samples"]
    assert ecgc.read(corpus_file(name).with_suffix(".ecg")).annotations == marks


@pytest.mark.parametrize("name", [*RECORDINGS, *corpus_names("ishne", "*.ann")])
def test_rebuilding(name):
    data = corpus_file(name).read_bytes()
    tree = ishne.parse(data)
    # The one flaw among these files is a wrong sample count, which building corrects.
    assert ishne.build(tree)[18:] == data[18:]
    assert (ishne.build(tree) == data) == (not tree.warnings)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", [*RECORDINGS, "scp/toolkit-example.scp"])
def test_ishneholterlib_reads_what_we_write(name, tmp_path, monkeypatch):
    record = ecgc.read(corpus_file(name))
    ecgc.write(record, tmp_path / "ours.ecg")
    reader = oracle("ishneholterlib").Holter
    # Its own way of fetching the header for the checksum needs a method that numpy has removed.
    checksum = reader.compute_checksum
    monkeypatch.setattr(
        reader, "compute_checksum", lambda self: checksum(self, Path(self.filename).read_bytes()[10:522])
    )
    holter = reader(str(tmp_path / "ours.ecg"))
    holter.load_data()
    assert holter.is_valid()
    assert [lead.spec_str() for lead in holter.lead] == record.rhythm.leads
    np.testing.assert_allclose(
        [lead.data * 1000 for lead in holter.lead], record.rhythm.microvolts(), atol=1e-6
    )
    if record.annotations:
        holter.load_ann(str(tmp_path / "ours.ann"))
        assert [(beat["samp_num"], beat["ann"]) for beat in holter.beat_anns] == [
            (m.sample, m.label) for m in record.annotations
        ]


def as_bytes(record):
    file = io.BytesIO()
    ecgc.write(record, file, "ishne")
    return file.getvalue()


def test_the_header_is_where_the_format_has_it():
    patient = Patient(id="42", birth_date=datetime.date(1960, 2, 3), sex="female")
    data = as_bytes(
        Record.from_array([[5, np.nan], [10, 15]], 200, ["V1", "odd"], gain_uv=5, patient=patient)
    )
    assert struct.unpack_from("<iiiih", data, 10) == (0, 2, 522, 522, 1)
    assert data[108:111] == b"42\0"
    assert struct.unpack_from("<8h", data, 128) == (2, 0, 3, 2, 1960, -9, -9, -9)
    assert struct.unpack_from("<4h", data, 156) == (2, 11, 0, -9)
    assert struct.unpack_from("<3h", data, 206) == (5000, 5000, -9)
    assert struct.unpack_from("<4h", data, 522) == (1, 2, -32768, 3)


def test_a_count_over_all_leads_is_accepted_and_kept(simulated):
    data = bytearray(as_bytes(simulated))
    struct.pack_into("<Hii", data, 8, 0, 0, 12 * 2000)
    assert ishne.build(ishne.parse(data, strict=True)) == data


def test_a_cut_file_gives_the_rest_and_says_so(simulated):
    record = ecgc.read(as_bytes(simulated)[: 522 + 24 * 100 + 5])
    np.testing.assert_array_equal(record.rhythm.digital, simulated.rhythm.digital[:, :100])
    assert "expected 100 or 1200, found 2000" in record.warnings[0]
    assert "5 bytes" in record.warnings[1]


def test_a_window_of_a_day_long_recording_costs_only_the_window(simulated, tmp_path):
    path, samples = tmp_path / "day.ecg", 12 * 3600 * 500
    with path.open("wb") as file:
        data = as_bytes(simulated)
        file.write(data[:522])
        file.seek(522 + 24 * samples)  # a sparse file
        file.write(data[522:])
    tracemalloc.start()
    window = ecgc.read(path, start_s=12 * 3600 + 1, duration_s=2)
    microvolts = window.rhythm.microvolts()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(microvolts, simulated.rhythm.microvolts()[:, 500:1500])
    assert peak < 2_000_000
    base = window.rhythm.digital
    while isinstance(base, np.ndarray):
        base = base.base
    assert isinstance(base.obj, mmap.mmap)


def test_more_than_twelve_leads_and_other_channels_are_reported(tmp_path):
    channels = [
        ecgc.Channel("ABP", 1, unit="mm[Hg]"),
        *(ecgc.Channel(ecgc.Lead.from_code(code), 1) for code in range(1, 14)),
    ]
    record = Record(ecgc.Waveform(np.arange(14)[:, None], 500, channels))
    (loss,) = ecgc.write(record, tmp_path / "many.ecg")
    assert loss.startswith("rhythm.leads: ABP dropped, V5R dropped, V7 became Unknown")
    assert ecgc.read(tmp_path / "many.ecg").rhythm.digital[:, 0].tolist() == list(range(1, 13))


def test_annotations_bridge_long_pauses_and_invent_no_beats(simulated, tmp_path):
    kept = [Annotation(5, "N", kind="normal_beat"), Annotation(100_000, "V", kind="ventricular_beat")]
    record = simulated.replace(
        annotations=[*kept, Annotation(100_001, "(AFIB"), Annotation(100_002, text="note")]
    )
    assert "annotations: 2 of 4 kept" in ecgc.write(record, tmp_path / "holter.ecg")
    assert list(ecgc.read(tmp_path / "holter.ecg").annotations) == kept


def test_a_companion_is_found_in_capitals_and_a_bad_one_is_only_a_warning(simulated, tmp_path):
    ecgc.write(simulated, tmp_path / "A.ECG")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["A.ANN", "A.ECG"]
    assert ecgc.read(tmp_path / "A.ECG").annotations == simulated.annotations
    (tmp_path / "A.ANN").write_bytes(b"something else")
    record = ecgc.read(tmp_path / "A.ECG")
    assert record.annotations == ()
    assert "left unread" in record.warnings[0]


def test_replacing_a_recording_does_not_leave_it_the_old_annotations(simulated, tmp_path):
    ecgc.write(simulated, tmp_path / "a.ecg")
    losses = ecgc.write(Record(simulated.rhythm.replace(qrs_zones=())), tmp_path / "a.ecg")
    assert losses == ["annotations: the .ann file of the recording being replaced is removed"]
    assert ecgc.read(tmp_path / "a.ecg").annotations == ()


def test_annotations_can_be_written_alone_but_not_to_a_stream(simulated, tmp_path):
    ecgc.write(simulated, tmp_path / "beats.ann")
    assert [path.name for path in tmp_path.iterdir()] == ["beats.ann"]
    assert ecgc.read(tmp_path / "beats.ann").annotations == simulated.annotations
    assert "annotations: dropped: it goes in a .ann file, so write to a path" in ecgc.write(
        simulated, io.BytesIO(), "ishne"
    )
