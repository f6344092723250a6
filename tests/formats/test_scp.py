"""SCP-ECG behaviour that no file of the corpus shows."""

import binascii
import io
import struct

import numpy as np
import pytest

import ecgc
from ecgc import EcgError, Measurements, Patient, Record, Statement
from ecgc.model import LeadMeasurements, OptionError, PacemakerSpike, VendorBlock
from ecgc.wire import Entry
from ecgc_formats import scp
from support import paths


def through(record, **options):
    file = io.BytesIO()
    losses = ecgc.write(record, file, "scp", **options)
    return ecgc.read(file.getvalue(), strict=True), losses, file.getvalue()


def reread(tree):
    return ecgc.read(scp.build(tree))


@pytest.fixture
def record(simulated):
    return simulated.replace(annotations=())


@pytest.fixture
def tree(record):
    return scp.from_record(record)


def test_the_frame_is_as_the_standard_has_it(record):
    data = through(record)[2]
    assert struct.unpack_from("<HI", data) == (binascii.crc_hqx(data[2:], 0xFFFF), len(data))
    assert data[14:22] == b"\x14\x14SCPECG"
    pointers = [struct.unpack_from("<HII", data, 22 + 10 * index) for index in range(12)]
    assert [key for key, _, _ in pointers] == list(range(12))
    for key, size, position in filter(lambda pointer: pointer[1], pointers):
        section = data[position - 1 : position - 1 + size]
        assert struct.unpack_from("<HHI", section) == (binascii.crc_hqx(section[2:], 0xFFFF), key, size)
        assert size % 2 == 0


def test_a_changed_tree_is_rebuilt_consistently(record):
    tree = scp.parse(through(record)[2])
    tree.sections.header.body.first_name = "A new and rather long first name"
    tree.sections.statements = None
    tree.sections.unknown.append(Entry(200, scp.Section(body=b"mine")))
    copy = ecgc.read(scp.build(tree), strict=True)
    assert (copy.patient.first_name, copy.statements) == ("A new and rather long first name", ())
    assert copy.vendor_blocks == (VendorBlock(origin="scp.section", tag=200, data=b"mine"),)
    assert copy.rhythm == record.rhythm


def test_subtraction_is_lossless_and_flagged(record):
    copy, losses, data = through(record, subtract_median=True)
    assert (losses, copy.rhythm) == ([], record.rhythm)
    assert scp.parse(data).sections.leads.body.median_subtracted


def test_bimodal_compression_is_reported_and_spares_the_complexes(record):
    copy, losses, data = through(record, bimodal=4, subtract_median=True)
    assert "rhythm.samples" in paths(losses)
    assert len(data) < 0.6 * len(through(record)[2])
    error = copy.rhythm.microvolts() - record.rhythm.microvolts()
    assert copy.rhythm.rate_hz == 500
    assert 0 < np.abs(error).max() < 20
    assert not any(
        error[:, zone.protected_start : zone.protected_stop].any() for zone in record.rhythm.qrs_zones
    )


@pytest.mark.parametrize("options", [{"bimodal": 2}, {"subtract_median": True}])
def test_compression_says_what_it_needs(record, options):
    with pytest.raises(OptionError, match="needs a median beat"):
        through(record.replace(median=None), **options)


def test_full_scale_samples_are_exact():
    record = Record(ecgc.Waveform(np.array([[-32768, 32767] * 50]), 500, [ecgc.Channel("I", 1)]))
    copy, losses, _ = through(record)
    assert (losses, copy.rhythm) == ([], record.rhythm)


def test_a_lead_too_long_for_huffman_is_written_plain_and_a_longer_one_cut():
    noise = np.random.default_rng(0).integers(-8000, 8000, (1, 32768))
    assert through(Record.from_array(noise[:, 1:], 500, ["I"]))[1] == []
    with pytest.raises(EcgError, match=r"len_leads\[0\].*too long for SCP-ECG"):
        ecgc.write(Record.from_array(noise, 500, ["I"]), io.BytesIO(), "scp", strict=True)
    copy, losses, _ = through(Record.from_array(noise, 500, ["I"]))
    assert losses[0] == "rhythm.num_samples: 32768 became 32500: 65 of 65.536 s kept"
    np.testing.assert_array_equal(copy.rhythm.microvolts(), noise[:, :32500])


def test_leads_that_start_and_end_at_different_times():
    nan = np.nan
    values = [[nan, 1, 2, nan, nan], [nan, nan, nan, 3, 4]]
    copy, losses, data = through(Record.from_array(values, 500, ["I", "V1"]))
    assert [(lead.first_sample, lead.last_sample) for lead in scp.parse(data).sections.leads.body.leads] == [
        (2, 3),
        (4, 5),
    ]
    assert (losses, copy.rhythm.start_s, copy.rhythm.spans) == ([], 0.002, [(0, 2), (2, 4)])


def test_what_cannot_be_held_is_reported():
    record = Record.from_array(
        [[1, np.nan, 3]],
        360,
        ["MLII"],
        patient=Patient(middle_name="M", weight_kg=72.4),
        measurements=Measurements(
            rr_ms=70_000, spikes=[PacemakerSpike(time_ms=70_000), PacemakerSpike(time_ms=4, width_us=500)]
        ),
        statements=["x"] * 300,
    )
    copy, losses, _ = through(record)
    assert paths(losses) == [
        *("rhythm.leads", "rhythm.rate_hz", "rhythm.missing", "patient.middle_name", "patient.weight_kg"),
        *("measurements.rr_ms", "measurements.spikes", "statements"),
    ]
    assert copy.measurements.spikes == record.measurements.spikes[1:]
    assert (copy.acquisition.date, copy.acquisition.time) == (None, None)


@pytest.mark.parametrize(
    ("name", "code"), [("Åström", 0x01), ("Dvořák", 0x03), ("Иванов", 0x13), ("山田", 0x37)]
)
def test_text_takes_the_first_character_set_that_holds_it(record, name, code):
    copy, losses, data = through(record.replace(patient=Patient(last_name=name), statements=[name]))
    assert (losses, copy.patient.last_name, copy.statements[0].text) == ([], name, name)
    assert scp.parse(data).sections.header.body.acquiring_device.character_set == code


def test_utf_16_text_is_found_although_its_tag_comes_later(tree):
    tree.sections.header.body.last_name = "Ābc"
    tree.sections.header.body.acquiring_device.character_set = 0x07
    data = scp.build(tree)
    assert "Ābc\0".encode("utf-16-le") in data
    assert ecgc.read(data, strict=True).patient.last_name == "Ābc"


def test_bytes_behind_a_terminator_stay_in_the_tree_and_out_of_new_files(tree):
    tree.sections.header.body.last_name = None
    tree.sections.header.body.skipped.append(Entry(0, b"Anon\0Secret\0"))
    data = scp.build(tree)
    assert scp.build(scp.parse(data)) == data
    assert b"Secret" not in through(ecgc.read(data))[2]


def test_coded_statements_go_to_section_11(record):
    statements = (Statement("Plain"), Statement("SR\nLVH", kind="code"))
    copy, _, data = through(record.replace(statements=statements))
    assert b"\x01SR\0LVH\0" in data
    assert copy.statements == statements


def test_a_damaged_tag_or_section_does_not_block_the_signal(tree, record):
    tree.sections.header.body.birth_date = tree.sections.statements = None
    tree.sections.header.body.skipped.append(Entry(5, b"\x07"))
    tree.sections.skipped.append(Entry(8, struct.pack("<HHI", 0, 8, 20) + bytes(12)))
    data = scp.build(tree)
    copy = ecgc.read(data)
    assert copy.rhythm == record.rhythm
    assert paths(copy.warnings) == [
        "sections.header.body.birth_date.year",
        "sections.statements.body.report.date.day",
    ]
    assert scp.build(scp.parse(data)) == data


def test_a_cut_file_says_how_much_is_missing(record):
    data = through(record)[2]
    copy = ecgc.read(data[:-10])
    assert (copy.rhythm, copy.statements) == (record.rhythm, ())
    assert "10 are missing" in copy.warnings[0]
    with pytest.raises(EcgError, match=r"scp: sections\.rhythm\.len_section at byte \d+.*are missing"):
        ecgc.read(data[:-2000])


def test_lengths_that_count_their_own_header(record):
    measured = Measurements(leads=[LeadMeasurements(lead=name, qt_ms=400) for name in ("I", "II")])
    data = through(record.replace(measurements=measured))[2]
    for code in (1, 2):
        data = data.replace(struct.pack("<HHh", code, 100, 29999), struct.pack("<HHh", code, 104, 29999))
    copy = ecgc.read(data)
    assert copy.measurements == measured
    assert "lengths_count_header" in [flaw.quirk for flaw in copy.warnings]


def test_a_median_without_section_4_is_taken_to_last_a_second(record):
    tree = scp.from_record(record.replace(median=record.rhythm.window(0, 500)))
    tree.sections.zones = None
    copy = reread(tree)
    assert (copy.median.num_samples, [flaw.quirk for flaw in copy.warnings]) == (
        500,
        ["median_without_length"],
    )


def test_a_file_with_only_a_median(tree, record):
    tree.sections.rhythm = None
    copy = reread(tree)
    assert (copy.median, copy.rhythm.num_samples, copy.warnings[0].quirk) == (record.median, 0, "no_rhythm")


@pytest.mark.parametrize(
    ("options", "section", "complaint"),
    [
        ({"subtract_median": True}, "zones", "section 4"),
        ({"subtract_median": True}, "median", "needs a reference beat"),
        ({"bimodal": 2}, "median", "full rate"),
    ],
)
def test_a_residual_is_never_passed_off_as_the_rhythm(record, options, section, complaint):
    tree = scp.from_record(record, **options)
    setattr(tree.sections, section, None)
    with pytest.raises(EcgError, match=rf"^scp: sections\.\S+ at byte \d+.*{complaint}"):
        reread(tree)


def test_absurd_sample_ranges_allocate_nothing(tree):
    lead = tree.sections.leads.body.leads[1]
    lead.first_sample, lead.last_sample = 4_000_000_000, 4_200_000_000
    with pytest.raises(EcgError, match="too far apart"):
        reread(tree)
