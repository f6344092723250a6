"""AliveCor's ATC, against AliveCor's test files and against blocks that are put together by hand."""

import datetime
import io
import struct

import numpy as np
import pytest

import ecgc
from ecgc.model import Annotation, ReadError
from ecgc_formats import atc
from support import assert_signal, corpus_file, corpus_names, counts_record, expected, noise, paths

REAL = corpus_names("atc", "*.atc")
WARNINGS = {
    "atc/broken_checksum.atc": [("tags.leads['ecg ']", None)],
    "atc/test_NSR_ef.atc": [("tags.format", "signed_checksums")],
}
INFO_SIZES = (32, 40, 44, 32, 32, 32, 52)


def block(key, data):
    head = key + struct.pack("<I", len(data)) + data
    return head + struct.pack("<I", sum(head))


def samples(key, *counts):
    return block(key, struct.pack(f"<{len(counts)}h", *counts))


def info(*texts):
    padded = zip([*texts, *[""] * 7], INFO_SIZES, strict=False)
    return block(b"info", b"".join(text.encode().ljust(size, b"\0") for text, size in padded))


def made(*blocks, sample_type=1):
    settings = block(b"fmt ", struct.pack("<BHHBH", sample_type, 300, 500, 0, 0))
    return b"ALIVE\0\0\0\3\0\0\0" + b"".join(blocks) + samples(b"ecg2", *range(400)) + settings


def blocks_of(data):
    """Split a file without ecgc, and check each block's sum."""
    found, at = {}, 12
    while at < len(data):
        key, size = struct.unpack_from("<4sI", data, at)
        found[key.decode()] = data[at + 8 : at + 8 + size]
        assert data[at : at + size + 12] == block(key, found[key.decode()])
        at += size + 12
    return found


def written(record, **options):
    losses = ecgc.write(record, file := io.BytesIO(), "atc", **options)
    return file.getvalue(), losses


@pytest.mark.parametrize("name", REAL)
def test_real_files_read_as_other_readers_have_them(name):
    record, facts = ecgc.read(corpus_file(name)), expected(name)
    stated, taken = facts["metadata"], record.acquisition
    assert (record.format, list(record.rhythm.leads)) == ("atc", facts["leads"])
    assert record.rhythm.rate_hz == facts["sampling_rate"]
    assert_signal(record.rhythm, facts)
    assert [(warning.path, warning.quirk) for warning in record.warnings] == WARNINGS.get(name, [])
    started = stated["date_recorded"].strip()
    assert taken.started_at == (datetime.datetime.fromisoformat(started) if started else None)
    texts = {
        "recording_uuid": taken.sequence_number,
        "phone_id": taken.analysing_device.serial_number,
        "phone_model": taken.analysing_device.model,
        "recorder_software": taken.device.software_version,
        "recorder_hardware": taken.device.model,
    }
    assert texts == {key: stated[key].strip() or None for key in texts}
    assert taken.device.mains_hz == (60 if stated["flags"] & 2 else 50)
    assert taken.filters.baseline == bool(stated["flags"] & 16)
    assert taken.filters.notch_hz == (taken.device.mains_hz if stated["flags"] & 36 else None)
    assert len(record.annotations) == stated["n_annotations"]
    beats = [[beat.sample, "QN".index(beat.label)] for beat in record.annotations[:5]]
    assert beats == stated["first_annotations_tick_type"]


@pytest.mark.parametrize("name", REAL)
def test_real_files_are_rebuilt_exactly_but_for_wrong_checksums(name):
    data = corpus_file(name).read_bytes()
    rebuilt = atc.build(tree := atc.parse(data))
    assert list(blocks_of(rebuilt)) == expected(name)["metadata"]["blocks"]
    assert (rebuilt == data) == (name not in WARNINGS)
    assert atc.parse(rebuilt, strict=True) == tree


@pytest.mark.parametrize("name", REAL)
def test_real_files_go_through_a_record_without_loss(name):
    original = blocks_of(atc.build(atc.parse(corpus_file(name).read_bytes())))
    data, losses = written(record := ecgc.read(corpus_file(name)))
    copy = blocks_of(data)
    assert losses == []
    assert all(copy[key] == value for key, value in original.items() if key.startswith("ecg"))
    assert copy.get("ann ", original["ann "][:4]) == original["ann "]
    assert ecgc.read(data).acquisition == record.acquisition


@pytest.mark.parametrize(
    ("zone", "minutes"), [("-7:00", -420), ("+0530", 330), (".5+01:00", 60), ("Z", 0), ("", None)]
)
def test_the_zone_may_be_spelled_in_any_way(zone, minutes):
    taken = ecgc.read(made(info(f"2016-06-01T18:15:25{zone}")), strict=True).acquisition
    assert (str(taken.date), str(taken.time)[:8], taken.utc_offset_min) == ("2016-06-01", "18:15:25", minutes)


@pytest.mark.parametrize(
    ("text", "serial"), [("SN=K17,BAT=80", "K17"), ("BAT=80,SN=K17", "K17"), ("37.7,-122.4", None)]
)
def test_the_device_data_gives_the_serial_number(text, serial):
    record = ecgc.read(made(info(*[""] * 6, text)), strict=True)
    assert record.acquisition.device.serial_number == serial


def test_beats_count_ticks_of_their_own_rate():
    beats = struct.pack("<I", 1000) + struct.pack("<IHIHIH", 500, 1, 1001, 2, 1200, 9)
    record = ecgc.read(made(block(b"ann ", beats)))
    found = [(beat.sample, beat.label, beat.kind) for beat in record.annotations]
    assert found == [(150, "N", "normal_beat"), (300, "V", "ventricular_beat"), (360, None, None)]
    assert [warning.reason for warning in record.warnings] == ["has the unknown code 9"]


def test_every_beat_is_written_and_other_marks_are_reported():
    marks = [
        Annotation(1, "J", kind="supraventricular_beat"),
        Annotation(2, kind="ventricular_beat"),
        Annotation(3, "L", kind="bundle_branch_block_beat"),
        Annotation(4, "+", kind="rhythm"),
    ]
    data, losses = written(counts_record(noise(1, 9), annotations=marks))
    assert blocks_of(data)["ann "] == struct.pack("<IIHIHIH", 500, 1, 5, 2, 2, 3, 0)
    assert any(path.startswith("annotations") for path in paths(losses))


def test_the_median_is_the_median_beats_or_else_the_average_ones():
    averages = samples(b"avg2", 2, 4, 6) + samples(b"avg ", 8, 8, 8)
    medians = samples(b"medc", 10, 20)
    for blocks, leads, microvolts, quirks in [
        (averages, ["II", "I"], [[1, 2, 3], [4, 4, 4]], []),
        (medians, ["V6"], [[5, 10]], []),
        (averages + medians, ["V6"], [[5, 10]], ["average_and_median_beats"]),
    ]:
        record = ecgc.read(made(blocks))
        assert (list(record.median.leads), record.median.microvolts().tolist()) == (leads, microvolts)
        assert [warning.quirk for warning in record.warnings] == quirks
        assert ecgc.read(written(record)[0]).median == record.median


@pytest.mark.parametrize(
    ("leads", "has_median", "version", "keys"),
    [
        (["I", "aVF"], False, 3, ["ecg ", "ecg6"]),
        (["V4", "X"], False, 5, ["ecga"]),
        (["II"], True, 5, ["ecg2", "med2"]),
    ],
)
def test_a_new_file_has_the_version_that_its_blocks_need(leads, has_median, version, keys):
    record = counts_record(noise(len(leads), 9), leads=leads)
    data, losses = written(record.replace(median=record.rhythm if has_median else None))
    assert (data[8], list(blocks_of(data))) == (version, ["info", "fmt ", *keys])
    assert blocks_of(data)["fmt "] == struct.pack("<BHHBH", 1, 500, 2500, 0, 0)
    assert np.frombuffer(blocks_of(data)[keys[0]], "<i2").tolist() == record.rhythm.digital[0].tolist()
    assert paths(losses) == ["rhythm.leads"] * ("X" in leads)


def test_other_blocks_return_to_an_atc_file():
    record = ecgc.read(made(block(b"acc ", bytes(range(24)))), strict=True)
    assert blocks_of(written(record)[0])["acc "] == bytes(range(24))


def test_anonymizing_removes_the_identifiers_of_phone_recorder_and_recording():
    secrets = ("2016-06-01T18:15:25Z", "cb7e7daa-0bee-4103", "PHONE-0f3a91", "SN=K170042", "pre-amble")
    record = ecgc.read(made(info(*secrets[:3], "", "", "", secrets[3]), block(b"pre ", secrets[4].encode())))
    assert all(secret[:16].encode() in written(record)[0] for secret in secrets)
    data, _ = written(record, anonymize=True)
    assert blocks_of(data).keys() == {"info", "fmt ", "ecg2"}
    assert not any(blocks_of(data)["info"])


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (made()[:-20], "expected the tag 'fmt '"),
        (made()[:12] + made()[-20:], "one of the tags 'ecg ' to 'ecgc'"),
        (made()[:100], r"leads\['ecg2'\] at byte 12.*needs 804 bytes, 80 remain"),
        (made(sample_type=2), "sample_type.*expected 1, found 2"),
    ],
    ids=["no format", "no lead", "cut off", "sample type"],
)
def test_a_file_without_a_sound_signal_is_refused_with_the_cause(data, reason):
    with pytest.raises(ReadError, match=reason):
        ecgc.read(data)
