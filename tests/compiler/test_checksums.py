"""Checksums by parameters, against published check values and fastcrc, and the quirks that are accepted."""

import random
import struct
import zlib

import numpy as np
import pytest

from ecgc.model import ReadError
from ecgc.wire import Crc, WordSum
from ecgc.wire.binary import crc as crc_module
from ecgc.wire.binary.checksums import ALGORITHMS, PARAMETERS
from ecgc.wire.kernels import Kernel
from support import ROOT, counts_record, load_compiled, noise, oracle, paths

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
ALL_32, ALL_64 = (1 << 32) - 1, (1 << 64) - 1
# The catalogue's name of each CRC, its parameters, and its value for the nine digits 123456789.
CATALOGUE = {
    "3_gsm": (Crc(3, 0x3, 0, False, False, 0x7), 0x4),
    "5_usb": (Crc(5, 0x05, 0x1F, True, True, 0x1F), 0x19),
    "7_mmc": (Crc(7, 0x09), 0x75),
    "8_autosar": (Crc(8, 0x2F, 0xFF, False, False, 0xFF), 0xDF),
    "12_umts": (Crc(12, 0x80F, 0, False, True), 0xDAF),
    "16_dnp": (Crc(16, 0x3D65, 0, True, True, 0xFFFF), 0xEA82),
    "16_genibus": (Crc(16, 0x1021, 0xFFFF, False, False, 0xFFFF), 0xD64E),
    "16_riello": (Crc(16, 0x1021, 0xB2AA, True, True), 0x63D0),
    "16_dds_110": (Crc(16, 0x8005, 0x800D), 0x9ECF),
    "24_ble": (Crc(24, 0x00065B, 0x555555, True, True), 0xC25A56),
    "24_openpgp": (Crc(24, 0x864CFB, 0xB704CE), 0x21CF02),
    "32_bzip2": (Crc(32, 0x04C11DB7, ALL_32, False, False, ALL_32), 0xFC891918),
    "32_jamcrc": (Crc(32, 0x04C11DB7, ALL_32, True, True), 0x340BC6D9),
    "32_aixm": (Crc(32, 0x814141AB), 0x3010BF7F),
    "64_we": (Crc(64, 0x42F0E1EBA9EA3693, ALL_64, False, False, ALL_64), 0x62EC59E3F1A4F00A),
    "64_xz": (Crc(64, 0x42F0E1EBA9EA3693, ALL_64, True, True, ALL_64), 0x995DC9BBDF1939FA),
}


@pytest.mark.parametrize("is_compiled", [False, True])
def test_crcs_have_their_published_values_and_agree_with_fastcrc(monkeypatch, is_compiled):
    fastcrc, data = oracle("fastcrc"), memoryview(random.Random(0).randbytes(1001))[1:]
    monkeypatch.setattr(Kernel, "awake", lambda: is_compiled)
    monkeypatch.setattr(crc_module, "_PIECE_BYTES", 300)
    for name, (crc, check_value) in CATALOGUE.items():
        assert crc.compute(b"123456789") == check_value, name
        if crc.bits in (8, 16, 32, 64):
            theirs = getattr(getattr(fastcrc, f"crc{crc.bits}"), name.partition("_")[2])
            assert (crc.compute(data), crc.compute(b"")) == (theirs(bytes(data)), theirs(b"")), name
    for name, parameters in PARAMETERS.items():
        assert parameters.compute(data) == ALGORITHMS[name].compute(data), name


@pytest.mark.parametrize(
    ("total", "expected"),
    [
        (WordSum(16), 0x01 + 0xFF + 0x80 + 0x02 + 0x07),
        (WordSum(16, "i1"), (1 - 1 - 128 + 2 + 7) % 0x10000),
        (WordSum(32, "<u2"), 0xFF01 + 0x0280 + 0x0007),
        (WordSum(16, ">u2", negated=True), 0x10000 - (0x01FF + 0x8002 + 0x0700)),
        (WordSum(8, initial=3, final_xor=0xFF), 0xFF - (3 + 0x189) % 256),
        (WordSum(16, "<u2", by_xor=True, initial=0x1000), 0x1000 ^ 0xFF01 ^ 0x0280 ^ 0x0007),
        (WordSum(64, ">u8"), 0x01FF800207000000),
    ],
)
def test_sums_follow_their_parameters(total, expected):
    assert total.compute(memoryview(b"\x01\xff\x80\x02\x07")) == expected


def test_a_file_that_matches_a_quirk_is_read_with_its_warning_and_mended(tmp_path):
    fastcrc = oracle("fastcrc")
    module, _ = load_compiled(EXAMPLES / "checksums_by_parameters.yaml", tmp_path)
    head, samples = b"CBP1" + struct.pack("<HHI", 500, 2500, 2), struct.pack("<2h", -5, 2)

    def file(crc, total):
        return head + struct.pack("<H", crc) + samples + struct.pack("<I", total % (1 << 24))

    sound = file(fastcrc.crc16.dnp(head), 3)
    assert module.build(module.from_record(counts_record([-5, 2], leads=["II"]))) == sound
    assert module.parse(sound).warnings == ()
    tree = module.parse(file(fastcrc.crc16.dnp(head[4:]), -(0xFFFB + 2)))
    assert [warning.quirk for warning in tree.warnings] == ["crc_without_magic", "unsigned_sum"]
    assert module.build(tree) == sound
    wrong = module.parse(file(1, 4)).warnings
    assert [(w.path, w.quirk, w.reason[:3]) for w in wrong] == [
        ("header_crc", None, "CRC"),
        ("total", None, "che"),
    ]


def test_the_checksums_of_tags_have_quirks_and_can_be_errors(tmp_path):
    text = (EXAMPLES / "chunks_keyed_by_lead.yaml").read_text()
    quirks = "{bare: {from: value, message: only values are summed}}"
    checksum = (
        f"checksum: {{algorithm: xor, initial: 1, type: u1, from: key, mismatch: error, quirks: {quirks}}}"
    )
    (tmp_path / "spec.yaml").write_text(text.replace("align: 2", checksum))
    module, _ = load_compiled(tmp_path / "spec.yaml", tmp_path)

    def file(start):
        entries = [b"fmt \4\0\0\0\xfa\0\xe8\3", b"ld 1\2\0\0\0\x11\x22"]
        return b"CKLD" + b"".join(e + bytes([np.bitwise_xor.reduce([1, *e[start:]])]) for e in entries)

    assert module.parse(file(0)).warnings == ()
    tree = module.parse(file(8))
    assert [warning.quirk for warning in tree.warnings] == ["bare"]
    assert module.build(tree) == file(0)
    with pytest.raises(ReadError, match="checksum mismatch"):
        module.parse(file(4))


def test_a_document_derives_checksums_with_the_function(tmp_path):
    text = (ROOT / "tests/compiler/specs/strips.yaml").read_text() + (
        """      - {id: crc, at: "@crc", derive: 'checksum(samples, "crc32")'}\n"""
        """      - {id: total, at: "@sum", derive: 'checksum(samples, "sum16", items="s2le", scale=-1)'}\n"""
        """      - {id: letters, at: "@xor", derive: 'checksum(name, "xor8")'}\n"""
    )
    (tmp_path / "strips.yaml").write_text(text)
    module, _ = load_compiled(tmp_path / "strips.yaml", tmp_path)
    counts = noise(1, 9, dtype=np.int32)
    data = module.build(module.from_record(counts_record(counts, leads=["V1"])))
    stated = f'crc="{zlib.crc32(counts.astype(">i2"))}" sum="{-counts.sum() % 65536}" xor="{0x56 ^ 0x31}"'
    assert stated.encode() in data
    assert module.parse(data).warnings == ()
    assert paths(module.parse(data.replace(b'sum="', b'sum="1')).warnings) == ["leads[0].total"]
