"""Samples in blocks, framed tags and checksums, against bytes that are put together by hand."""

import gzip
import struct
import zlib

import numpy as np
import pytest

import ecgc
import ecgc_compiler
from ecgc.wire.binary.checksums import ALGORITHMS
from support import ROOT, counts_record, noise, oracle, paths

# What catalogues give for the nine digits 123456789.
CHECK_VALUES = {
    "crc8": 0xF4,
    "crc8_maxim": 0xA1,
    "crc16_arc": 0xBB3D,
    "crc16_modbus": 0x4B37,
    "crc16_kermit": 0x2189,
    "crc16_x25": 0x906E,
    "crc16_ccitt": 0x29B1,
    "crc16_xmodem": 0x31C3,
    "crc32": 0xCBF43926,
    "crc32c": 0xE3069283,
    "crc32_mpeg2": 0x0376E6E7,
    "adler32": 0x091E01DE,
    "fletcher16": 0x1EDE,
    "sum8": 0xDD,
    "sum8_negated": 0x23,
    "sum16": 0x1DD,
    "sum32": 0x1DD,
    "xor8": 0x31,
}


def registered(name, folder=None, old="", new=""):
    path = ROOT / f"tests/compiler/specs/{name}.yaml"
    if folder:
        (folder / path.name).write_text(path.read_text().replace(old, new))
    return ecgc.register(folder / path.name if folder else path)


def test_checksums_have_their_published_values():
    assert {name: each.compute(b"123456789") for name, each in ALGORITHMS.items()} == CHECK_VALUES


def test_the_construct_back_end_has_every_checksum(tmp_path):
    oracle("construct")
    sums = "".join(
        f"  - {{id: {n}, type: u4, checksum: {{algorithm: {n}, from: magic, to: magic}}}}\n"
        for n in ALGORITHMS
    )
    text = (
        (ROOT / "tests/compiler/specs/pages.yaml")
        .read_text()
        .replace("  - {id: started", sums + "  - {id: started")
    )
    (tmp_path / "pages.yaml").write_text(text)
    namespace = {}
    exec(*ecgc_compiler.compile_specs([tmp_path / "pages.yaml"], "construct").values(), namespace)
    assert {name: compute(b"123456789") for name, compute in namespace["ALGORITHMS"].items()} == CHECK_VALUES


def test_named_chunks(tmp_path):
    def chunk(name, value):
        return (
            struct.pack(">I4s", len(value), name)
            + value
            + zlib.crc32(name + value).to_bytes(4)
            + bytes(len(value) % 2)
        )

    head = struct.pack(">fBB8sI8sI", 250, 0x42, 2, b"I       ", 2500, b"aVR     ", 5000)
    blocks = [chunk(b"DATA", struct.pack(">H4h", n, 1, -1, 2 + n, -2)) for n in range(2)]
    data = b"\x89CHK" + b"".join([chunk(b"HEAD", head), chunk(b"xtra", b"?"), *blocks, chunk(b"STOP", b"")])
    module = registered("chunks", tmp_path, "crc32c", "crc32")
    record = ecgc.read(data, strict=True)
    assert record.rhythm.microvolts().tolist() == [[2.5, 5, 2.5, 7.5], [-5, -10, -5, -10]]
    assert (record.rhythm.leads, record.patient.age_years) == (["I", "aVR"], 42)
    assert module.build(module.parse(data)) == data
    assert module.build(module.from_record(record)).startswith(data[: 4 + 12 + len(head)] + b"\0\0\0\x12DATA")
    assert paths(ecgc.read(data.replace(b"\xff\xfe", b"\xff\xfd", 1)).warnings) == ["chunks.blocks"]


def test_a_filled_last_block_is_cut_to_the_stated_length(tmp_path):
    module, record = registered("pages"), counts_record(noise(3, 40), gain=4.88)
    assert ecgc.write(record, tmp_path / "a.pgs") == []
    tree = module.parse((tmp_path / "a.pgs").read_bytes())
    assert [page.samples.shape for page in tree.pages] == [(3, 16)] * 3
    assert (tree.pages[2].samples[:, 8:] == 2048).all()
    np.testing.assert_allclose(module.to_record(tree).rhythm.microvolts(), record.rhythm.microvolts())
    del tree.pages[1:]
    assert "16 of its 40 samples" in module.to_record(tree).warnings[0]


def test_filling_that_no_length_tells_of_is_a_loss(tmp_path):
    registered("pages", tmp_path, "bind: rhythm.length", "default: 0")
    (loss,) = ecgc.write(counts_record(noise(3, 40), gain=4.88), tmp_path / "a.pgs")
    assert loss == "rhythm.num_samples: 40 became 48: the end is filled up"


def test_a_compressed_stream_in_packets():
    stream = gzip.compress(b"".join(n.to_bytes(3, signed=True) for n in (1, -70000, 8000000, -2)))
    pieces = [stream[:9], stream[9:]]
    packets = [bytes([1, len(p) + 2]) + p + ALGORITHMS["fletcher16"].compute(p).to_bytes(2) for p in pieces]
    registered("packets")
    record = ecgc.read(struct.pack(">HdB", 100, 0.5, 2) + b"".join(packets), "packets", strict=True)
    assert record.rhythm.digital.tolist() == [[1, 8000000], [-70000, -2]]


@pytest.mark.parametrize(
    ("name", "given", "stored", "is_exact"),
    [
        ("sized", 5, 5, True),
        ("sized", 3, 1, True),
        ("sized", 4.88, 1000 / 3357, False),
        ("by_lead", 5, 2.5, True),
        ("by_lead", 10, 10, True),
        ("by_lead", 0.3, 1, False),
        ("counted", 2.5, 2.5, True),
    ],
)
def test_a_gain_is_fitted_to_the_way_that_it_is_stored(tmp_path, name, given, stored, is_exact):
    registered(name)
    lost = ecgc.write(counts_record([[2000, -7, 1]], gain=given), tmp_path / "a", name)
    assert ecgc.read(tmp_path / "a").rhythm.channels[0].gain_uv == pytest.approx(stored, rel=1e-12)
    assert ("rhythm.samples" not in paths(lost)) == is_exact


def test_a_rate_without_a_code_is_resampled_unless_writing_is_strict(tmp_path):
    registered("counted")
    lost = ecgc.write(counts_record(noise(1, 36), 360), tmp_path / "b.aaa")
    assert lost[0] == "rhythm.rate_hz: resampled from 360 to 250 Hz"
    assert ecgc.read(tmp_path / "b.aaa").rhythm.duration_s == 0.1
    with pytest.raises(ecgc.EcgError, match="cannot hold 360 Hz; the nearest rate is 250 Hz"):
        ecgc.write(counts_record(noise(1, 9), 360), tmp_path / "a.aaa", strict=True)


def test_chunks_of_other_kinds_are_passed_over_and_kept():
    module = registered("mixed")
    tree = module.from_record(counts_record(noise(3, 1500), leads=["I", "II", "V1"], gain=5))
    tree.chunks.insert(1, module.Chunk(kind="NOTE", other=b"between"))
    copy = module.parse(data := module.build(tree))
    assert (ecgc.read(data, strict=True).rhythm.digital == noise(3, 1500)).all()
    assert (copy.chunks[1].len_body, module.build(copy)) == (7, data)


def test_a_size_that_is_no_whole_number_of_samples_draws_a_warning():
    module = registered("sized")
    data = module.build(module.from_record(counts_record(noise(2, 3), gain=5)))
    assert paths(ecgc.read(data[:9] + b"\x0d" + data[10:]).warnings) == ["blocks[0].len_data"]
