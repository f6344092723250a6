"""These tests check MFER (ISO 22077)."""

import datetime
import struct

import numpy as np
import pytest

import ecgc
from ecgc.model import Device, Filters
from ecgc_formats import mfer
from support import assert_signal, corpus_file, corpus_names, counts_record, expected, noise, oracle

FILES = corpus_names("mfer", "*.mwf")
PREAMBLE = b"\x40\x20" + b"MFR ".ljust(32)
MICROVOLT = b"\x00\xfa\x01"


def item(tag, *parts):
    value = b"".join(part if isinstance(part, bytes) else bytes([part]) for part in parts)
    return bytes([tag, len(value)]) + value


def channel(number, *items):
    return bytes([0x3F]) + item(number, *items)


def words(*values):
    return item(0x1E, struct.pack(f">{len(values)}h", *values))


def read(*items):
    return ecgc.read(PREAMBLE + item(0x0C, MICROVOLT) + b"".join(items))


@pytest.mark.parametrize("name", FILES)
def test_a_real_file_matches_and_is_rebuilt_exactly(name):
    record, facts, data = (
        ecgc.read(corpus_file(name), strict=True),
        expected(name),
        corpus_file(name).read_bytes(),
    )
    assert (record.rhythm.leads, record.rhythm.rate_hz) == (facts["leads"], facts["sampling_rate"])
    assert_signal(record.rhythm, facts)
    assert facts["metadata"]["manufacturer_field"].startswith(record.acquisition.device.manufacturer)
    assert ecgc.detect(data) == "mfer"
    assert mfer.build(mfer.parse(data)) == data


def test_a_monitor_keeps_its_other_channels():
    record, facts = (
        ecgc.read(corpus_file("mfer/nihonkohden-cns6000.mwf")),
        expected("mfer/nihonkohden-cns6000.mwf"),
    )
    rows = [(w, row) for w in record.other_waveforms for row in range(len(w.leads))]
    for (waveform, row), other in zip(rows, facts["other_channels"], strict=True):
        present = waveform.digital[row][waveform.digital[row] != waveform.missing]
        assert (waveform.rate_hz, waveform.channels[row].gain) == (other["sampling_rate"], other["per_count"])
        assert (waveform.num_samples - len(present), present.sum()) == (
            other["n_words_0x8000"],
            other["sum_counts_without_those"],
        )
    assert (record.patient.last_name, record.acquisition.started_at.isoformat()) == (
        "TRWRU",
        "2019-06-19T13:20:00",
    )


@pytest.mark.parametrize("name", FILES)
def test_rewriting_loses_nothing_and_ecgdatakit_reads_it(name, tmp_path):
    record = ecgc.read(corpus_file(name))
    assert ecgc.write(record, tmp_path / "copy.mwf") == []
    theirs = {
        lead.label: lead.samples
        for lead in oracle("ecgdatakit").FileParser().parse(tmp_path / "copy.mwf", units="uV").leads
    }
    for lead, values in zip(record.rhythm.leads, record.rhythm.microvolts(), strict=True):
        np.testing.assert_allclose(theirs[lead], values, rtol=1e-9)


def test_a_whole_record_comes_back(tmp_path):
    record = counts_record(
        noise(2, 300, 100_000, np.int32),
        360,
        ["aVR", "my lead"],
        4.88,
        median=counts_record(noise(2, 50), leads=["I", "II"]).rhythm,
        patient=ecgc.Patient(
            id="7",
            last_name="山田",
            first_name="Ann",
            sex="other",
            age_years=3,
            birth_date=datetime.date(2020, 1, 2),
        ),
        acquisition=ecgc.Acquisition(
            date=datetime.date(2024, 1, 2),
            time=datetime.time(3, 4, 5, 6007),
            device=Device(manufacturer="M", serial_number="9"),
            filters=Filters(highpass_hz=0.05, notch_hz=50),
        ),
        annotations=[ecgc.Annotation(3, text="é", stop=9)],
    )
    assert ecgc.write(record, tmp_path / "r.mwf") == []
    assert ecgc.read(tmp_path / "r.mwf", strict=True) == record


def test_a_changed_field_is_written_and_the_rest_stays():
    data = corpus_file("mfer/nihonkohden-cns6000.mwf").read_bytes()
    before, tree = ecgc.read(data), mfer.parse(data)
    tree.patient_id, tree.frames[0].channels[1].lead = "ü", 8
    after = ecgc.read(mfer.build(tree), strict=True)
    assert (after.patient, after.rhythm.leads) == (before.patient.replace(id="ü"), ["II", "V6"])
    assert after.other_waveforms == before.other_waveforms


def test_frames_join_in_time_and_a_position_leaves_a_gap():
    rhythm = read(
        words(1, 2), words(3), item(0x07, 5), words(4), item(0x0C, b"\x00\xfa\x02"), words(5)
    ).rhythm
    np.testing.assert_array_equal(rhythm.microvolts(), [[1, 2, 3, np.nan, np.nan, 4, 10]])
    assert rhythm.rate_hz == 1000


def test_the_median_is_chosen_by_its_kind_and_not_its_place():
    record = read(item(0x08, 9), words(1, 2, 3), item(0x08, 1), words(4, 5))
    assert (record.median.digital.tolist(), record.rhythm.digital.tolist()) == ([[1, 2, 3]], [[4, 5]])


def test_channels_override_and_drop_out():
    items = (
        item(0x05, 2),
        item(0x06, 3),
        item(0x09, 2),
        channel(1, item(0x06, 1), item(0x09, 0, 0, b"mine"), item(0x0D, 0, 5)),
    )
    rhythm = read(*items, words(1, 10, 2, 3)).rhythm
    assert rhythm.leads == ["II", "mine"]
    np.testing.assert_array_equal(rhythm.microvolts(), [[1, 2, 3], [15, np.nan, np.nan]])


def test_nested_items_may_end_in_zeros_and_an_empty_item_resets():
    nested = b"\x3f\x00\x80" + item(0x09, 61) + b"\0\0"
    rhythm = read(item(0x0B, 0, 0, 100), item(0x0B), b"\0", nested, item(0x77, 1), words(1), b"\x80").rhythm
    assert (rhythm.leads, rhythm.rate_hz) == (["III"], 1000)


@pytest.mark.parametrize(
    ("code", "layout"), [(1, "H"), (2, "i"), (3, "B"), (5, "b"), (6, "I"), (7, "f"), (8, "d")]
)
@pytest.mark.parametrize("order", "<>")
def test_each_sample_type_reads(code, layout, order):
    data = item(0x1E, struct.pack(f"{order}3{layout}", 1, 7, 100))
    rhythm = read(
        item(0x01, order == "<"), item(0x0A, code), item(0x12, struct.pack(order + layout, 7)), data
    ).rhythm
    np.testing.assert_allclose(rhythm.microvolts(), [[1, np.nan, 100]])


@pytest.mark.parametrize(
    ("setting", "reason"),
    [(item(0x0A, 9), "type 9"), (item(0x0E, 0, 2), "compressed"), (item(0x0E, 2), "compressed")],
)
def test_what_is_not_described_anywhere_is_refused(setting, reason):
    with pytest.raises(ecgc.EcgError, match=reason):
        read(setting, words(1))


def test_a_cut_file_keeps_the_leads_that_are_there():
    record = ecgc.read(corpus_file("mfer/ECG01.mwf").read_bytes()[:-15000])
    assert record.rhythm.spans[5:] == [(0, 5000), (0, 2500), (0, 0)]
    assert "15000 are missing" in record.warnings[0]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("code", "layout", "offset", "added"),
    [
        (7, "f", ("f", 100.1), 100.1),
        (8, "d", ("d", -2.5), -2.5),
        (7, "f", ("b", -3), -3),
        (0, "h", ("h", -300), -300),
        (2, "i", ("i", 1 << 30), 1 << 30),
        (3, "B", ("B", 200), 200),
        (1, "H", ("H", 40000), 40000),
        (1, "H", ("H", 32768), -32768),
    ],
)
def test_the_offset_has_the_type_of_the_samples(code, layout, offset, added, order):
    items = [
        item(0x01, order == "<"),
        item(0x0D, struct.pack(order + offset[0], offset[1])),
        item(0x0A, code),
    ]
    record = read(*items, item(0x1E, struct.pack(f"{order}2{layout}", 0, 10)))
    np.testing.assert_allclose(record.rhythm.microvolts(), [[added, added + 10]], atol=1e-6)
    assert not record.warnings


def test_a_float_that_is_no_number_is_missing():
    rhythm = read(item(0x0A, 8), item(0x1E, struct.pack(">2d", 1, np.nan))).rhythm
    np.testing.assert_allclose(rhythm.microvolts(), [[1, np.nan]])


def test_compressed_data_is_refused_even_if_its_type_is_stated():
    with pytest.raises(ecgc.EcgError, match="compressed"):
        read(item(0x0A, 0), item(0x0E, 0, 2), words(1))


def test_an_event_counts_from_the_origin_of_the_frames():
    event = item(0x41, struct.pack(">Hii", 1, 102, 1), b"tap")
    record = read(event, item(0x07, 100), words(1, 2, 3, 4))
    assert (record.rhythm.start_s, record.annotations[0]) == (0.1, ecgc.Annotation(2, text="tap", stop=3))


def test_a_skew_is_read_and_written(tmp_path):
    record = read(item(0x05, 2), channel(1, item(0x43, struct.pack(">I", 125_000))), words(1, 2, 3, 4))
    assert [each.skew_s for each in record.rhythm.channels] == [0, 125e-6]
    assert ecgc.write(record, tmp_path / "r.mwf") == []
    assert [each.skew_s for each in ecgc.read(tmp_path / "r.mwf").rhythm.channels] == [0, 125e-6]


def test_further_medians_stay_medians(tmp_path):
    record = read(words(1, 2, 3), item(0x08, 9), words(4, 5), words(6, 7), words(8, 9))
    assert [(w.kind, w.digital.tolist()) for w in record.other_waveforms] == [
        ("median", [[6, 7]]),
        ("median", [[8, 9]]),
    ]
    assert ecgc.write(record, tmp_path / "r.mwf") == []
    assert ecgc.read(tmp_path / "r.mwf").waveforms == record.waveforms
