"""Invented formats, checked against bytes that are written out by hand."""

import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

from ecgc import EcgError, Patient, Record
from support import ROOT, load_compiled

SPECS = Path(__file__).parent / "specs"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("compiled")


@pytest.fixture(scope="module")
def compiled(folder):
    return {spec.stem: load_compiled(spec, folder) for spec in sorted(SPECS.glob("*.yaml"))}


@pytest.fixture
def blocks(compiled):
    return compiled["blocks"][0]


def blocks_file():
    header = struct.pack(">HIfd12sB", 0x1800, 2, 250, 2.5, b"Ng".ljust(12), 3) + b"\x007"
    notes = b"\x01\x00\x04" + bytes([ord("o") ^ ord("k")]) + b"ok\0"
    body = header + struct.pack("<I", 56) + b"\x01" + struct.pack(">I", 3250) + b"\x02" + notes + b"\xee\xee"
    body += struct.pack(">2H", 32770, 0)
    return b"BLK\n" + body + struct.pack(">I", zlib.crc32(body))


def test_a_record_gives_the_bytes_that_the_spec_describes(blocks):
    patient = Patient(id="7", last_name="Ng", sex="female", weight_kg=3.25)
    record = Record.from_array([[5, np.nan]], 250, ["II"], gain_uv=2.5, patient=patient, statements=["ok"])
    assert blocks.build(blocks.from_record(record)) == blocks_file()
    copy = blocks.to_record(blocks.parse(blocks_file()))
    assert (copy.patient, copy.statements, copy.warnings) == (patient, record.statements, ())
    np.testing.assert_array_equal(copy.rhythm.microvolts(), [[5, np.nan]])


def test_lengths_counts_offsets_and_checksums_follow_a_change(blocks):
    tree = blocks.parse(blocks_file())
    tree.header.id = "a longer id"
    tree.leads.append(3)
    tree.notes.append(blocks.Note(text="är"))
    tree.samples = np.arange(1, 7).reshape(2, 3)
    again = blocks.parse(blocks.build(tree), strict=True)
    assert again == tree
    assert (again.header.num_leads, again.header.num_samples, again.len_notes, again.ofs_samples) == (
        2,
        3,
        [4, 5],
        84,
    )


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda tree: setattr(tree.header, "name", "x" * 13), r"header\.name: the text takes 13 bytes"),
        (
            lambda tree: setattr(tree.header, "spare", 2048),
            r"header\.spare: expected a whole number from 0 to 2047",
        ),
        (
            lambda tree: setattr(tree.header, "id", "x" * 200),
            r"header\.len: expected a whole number from 0 to 255",
        ),
        (
            lambda tree: setattr(tree, "kind", 2),
            r"weight: is given although it is not true that \(kind\) == 1",
        ),
        (
            lambda tree: setattr(tree, "samples", np.array([[70_000]])),
            "samples: holds values that uint16 cannot",
        ),
        (lambda tree: tree.leads.append(1), r"samples: expected the shape \[2, 2\]"),
        (lambda tree: tree.leads.clear(), r"header\.num_leads: expected at least 1"),
        (lambda tree: setattr(tree.notes[0], "text", "a\0b"), r"notes\[0\]\.text: the text holds a NUL"),
    ],
)
def test_a_tree_that_does_not_fit_is_refused(blocks, change, complaint):
    tree = blocks.parse(blocks_file())
    change(tree)
    with pytest.raises(EcgError, match=f"^blocks: {complaint}"):
        blocks.build(tree)


@pytest.mark.parametrize(
    ("at", "byte", "message"),
    [
        (0, 0, r"blocks: magic at byte 0 \(0x0\): expected b'BLK\\n'"),
        (6, 0x7F, r"blocks: samples at byte 56 \(0x38\): needs 4261412868 bytes, 8 remain"),
        (57, 0xFF, r"blocks: crc at byte 60 \(0x3c\): CRC checksum mismatch: expected 0x"),
    ],
)
def test_errors_name_format_field_and_offset(blocks, at, byte, message):
    data = bytearray(blocks_file())
    data[at] = byte
    with pytest.raises(EcgError, match=message):
        blocks.parse(data)


def test_unknown_parts_and_the_bytes_between_parts_are_kept(compiled):
    parts = compiled["parts"][0]
    table = b"\x03" + b"".join(struct.pack("<IIB", *entry) for entry in [(39, 2, 1), (30, 7, 2), (37, 1, 99)])
    data = table + b"??" + b"\x05\x00\x00" + b"\x08\x00\x01x" + b"U" + b"-" + b"\x01\xff" + b"end"
    tree = parts.parse(data, strict=True)
    assert (tree.parts.unknown[0].key, tree.parts.facts.unknown[0].key, tree.parts.facts.blobs) == (
        99,
        5,
        [b"x"],
    )
    assert parts.build(tree) == data
    rhythm = parts.to_record(tree).rhythm
    assert (rhythm.leads, rhythm.rate_hz, rhythm.microvolts().tolist()) == (["I", "II"], 250, [[10], [-10]])


def test_fixed_leads_are_chosen_by_name(compiled):
    parts = compiled["parts"][0]
    tree = parts.from_record(Record.from_array([[30], [20], [10]], 250, ["V1", "II", "I"]))
    assert tree.parts.signal.samples.tolist() == [[1, 2]]
    with pytest.raises(EcgError, match="needs I, II"):
        parts.from_record(Record.from_array([[30]], 250, ["I"]))


def test_spec_text_stays_text(blocks):
    assert blocks.FORMAT.title == 'Blocks """ \\N{x} {{ 7 * 7 }}'
    assert blocks.__doc__.startswith(blocks.FORMAT.title)


@pytest.mark.parametrize(
    "command", [["ruff", "check", "--no-cache"], ["mypy", "--strict"]], ids=["ruff", "mypy"]
)
def test_generated_modules_are_clean(compiled, folder, command):
    done = subprocess.run([sys.executable, "-m", *command, folder], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
