"""Fields that fill a file with the main one's stem, from the library to batches and the viewer."""

import json
import os
import struct
import tracemalloc

import numpy as np
import pytest

import ecgc
import ecgc_compiler
from ecgc.io import registry
from ecgc.io.checking import check
from ecgc.model import ReadError
from ecgc.viewer.file_lists import FileList
from support import ROOT, counts_record, load_compiled

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
HEADER = {"rate": 250, "gain": 2.5, "channels": 2, "leads": ["I", "II"]}
SAMPLES = struct.pack("<6h", 1, 4, -2, 5, 3, -6)
RECORD = counts_record([[1, -2, 3], [4, 5, -6]], 250)
NAMED = RECORD.replace(patient=ecgc.Patient(last_name="Okafor"))
PAIR, CARD = "samples-beside-a-json-header", "optional-file-beside-a-binary-one"
BLOCKS = """\
language: 2
meta: {id: logger, extensions: [.txt], endian: be}
document:
  lines: {kinds: {Top: "LOGGER {rate:number} Hz, {blocks:integer} blocks"}}
members:
  - {id: rate, at: Top/@rate, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: num_blocks, at: Top/@blocks, type: int, required: true}
binding:
  - {value: 2.5, bind: rhythm.gain_uv}
companions:
  - {id: blocks, extension: .blk, type: block, repeat: num_blocks}
types:
  block:
    seq:
      - {id: samples, type: s2, shape: [2, 1], bind: rhythm.frames}
      - {id: sum, type: u1, checksum: {algorithm: sum8, from: samples, to: samples}}
"""


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("companions")
    (folder / "logger.yaml").write_text(BLOCKS)
    specs = [
        *(EXAMPLES / f"{name.replace('-', '_')}.yaml" for name in (PAIR, CARD, "json-sidecar")),
        folder / "logger.yaml",
    ]
    return [load_compiled(spec, folder)[0] for spec in specs]


@pytest.fixture(autouse=True)
def _added(modules):
    for module in modules:
        registry.add(module)


def pair(folder, header="x.json", samples="x.bin", data=SAMPLES):
    (folder / header).write_text(json.dumps(HEADER))
    (folder / samples).write_bytes(data)
    return folder / header, folder / samples


def names(folder):
    return sorted(os.listdir(folder))


@pytest.mark.parametrize(
    "both", [("x.json", "x.bin"), ("x.json", "x.BIN"), ("Rec1.JSON", "rec1.bin"), ("rec.json", "ReC.bIn")]
)
def test_either_path_opens_the_recording_in_any_letter_case(tmp_path, both):
    for path in pair(tmp_path, *both):
        record = ecgc.read(path, strict=True)
        assert (record.format, record.rhythm) == (PAIR, RECORD.rhythm)


def test_the_file_of_another_recording_is_not_taken(tmp_path):
    pair(tmp_path, "X.json", "X.bin")
    if (tmp_path / "x.json").exists():
        pytest.skip("this file system ignores letter case")
    (tmp_path / "x.json").write_text(json.dumps(HEADER))
    with pytest.raises(ReadError, match=r"'x\.bin' is not beside"):
        ecgc.read(tmp_path / "x.json")


@pytest.mark.parametrize("target", ["y.json", "y.bin"])
def test_both_files_are_written_and_the_header_counts_the_samples(tmp_path, target):
    assert ecgc.write(RECORD, tmp_path / target, PAIR) == []
    assert names(tmp_path) == ["y.bin", "y.json"]
    assert json.loads((tmp_path / "y.json").read_text()) == HEADER
    assert (tmp_path / "y.bin").read_bytes() == SAMPLES


def test_a_module_parses_and_builds_both(tmp_path, modules):
    path, _ = pair(tmp_path)
    tree = modules[0].parse(path.read_bytes(), path=path)
    tree.samples, tree.leads = tree.samples[:, :1], ["I"]
    assert json.loads(modules[0].build(tree)) == HEADER | {"channels": 1, "leads": ["I"]}
    assert modules[0].files(tree) == {".bin": struct.pack("<3h", 1, -2, 3)}


def test_neither_file_is_written_unless_both_can_be(tmp_path):
    (tmp_path / "y.json").write_text("old")
    (tmp_path / "y.bin").mkdir()
    with pytest.raises(ecgc.EcgError, match=r"y\.bin: it is a folder"):
        ecgc.write(RECORD, tmp_path / "y.json", PAIR)
    assert (names(tmp_path), (tmp_path / "y.json").read_text()) == (["y.bin", "y.json"], "old")
    (tmp_path / "z.bin").write_bytes(b"old")
    with pytest.raises(ecgc.EcgError, match=r"z\.bin exists"):
        ecgc.write(RECORD, tmp_path / "z.json", PAIR, overwrite=False)
    assert "z.json" not in names(tmp_path)


def test_a_missing_file_is_named(tmp_path):
    header, samples = pair(tmp_path)
    with pytest.raises(ReadError, match="read the record by its path"):
        ecgc.read(header.read_bytes())
    samples.rename(tmp_path / "y.bin")
    with pytest.raises(ReadError, match=r"samples: the file 'x\.bin' is not beside the \.json file"):
        ecgc.read(header)
    for format in (None, PAIR):
        with pytest.raises(ReadError, match=r"'y\.json'"):
            ecgc.read(tmp_path / "y.bin", format)


def test_a_file_of_the_same_stem_that_is_no_header_claims_nothing(tmp_path):
    ecgc.write(RECORD, tmp_path / "x.bin", "edf")
    (tmp_path / "x.json").write_text('{"note": "from the ward"}')
    assert ecgc.detect(tmp_path / "x.bin") == "edf"


def test_an_optional_file_comes_and_goes_with_what_it_holds(tmp_path):
    path = tmp_path / "x.hdr"
    ecgc.write(NAMED, path)
    assert (tmp_path / "x.pat").read_bytes() == b"PAT1" + b"Okafor".ljust(20, b"\0")
    assert path.read_bytes() == b"CARD" + struct.pack("<HHBI", 250, 2500, 2, 3)
    assert ecgc.read(tmp_path / "x.pat").patient == NAMED.patient
    lost = ecgc.write(RECORD, path)
    assert "the .pat file of the recording being replaced is removed" in [loss.reason for loss in lost]
    assert (names(tmp_path), ecgc.read(path).patient) == (["x.ecd", "x.hdr"], RECORD.patient)


def test_damage_in_a_companion_says_which_file_and_where(tmp_path):
    (tmp_path / "x.txt").write_text("LOGGER 250 Hz, 2 blocks\n")
    (tmp_path / "x.blk").write_bytes(bytes([0, 1, 0, 2, 3, 0, 3, 0, 4, 99]))
    record = ecgc.read(tmp_path / "x.blk")
    assert record.rhythm.digital[0, :2].tolist() == [1, 2]
    assert record.rhythm.gaps == [(2, 4)]
    (finding,) = check(tmp_path / "x.txt", None, 0, {}).findings
    assert record.warnings == (finding.cause,)
    assert (finding.cause.path, finding.cause.offset, finding.cause.line) == ("blocks[1].sum", 9, None)
    assert finding.cause.reason.startswith("in the .blk file: checksum mismatch")
    (tmp_path / "x.blk").write_bytes(bytes([0, 1, 0, 2, 3, 0, 3, 0, 4, 7]))
    ecgc.write(ecgc.read(tmp_path / "x.blk"), tmp_path / "y.txt")
    assert (tmp_path / "y.txt").read_text() == "LOGGER 250 Hz, 2 blocks\n"
    assert (tmp_path / "y.blk").read_bytes() == bytes([0, 1, 0, 2, 3, 0, 3, 0, 4, 7])
    (tmp_path / "y.blk").write_bytes(bytes(7))
    cut = ecgc.read(tmp_path / "y.txt")
    assert cut.rhythm.num_samples == 2
    assert "in the .blk file: " in cut.warnings[0], cut.warnings


def test_the_samples_are_mapped_and_streamed(tmp_path, all_is_long):
    header, samples = pair(tmp_path, data=SAMPLES * 100_000)
    ecgc.write(ecgc.read(header), tmp_path / "copy.json", PAIR)
    assert (tmp_path / "copy.bin").read_bytes() == samples.read_bytes()
    os.truncate(samples, 1 << 28)
    tracemalloc.start()
    window = ecgc.read(header, start_s=1.2, duration_s=1.2).rhythm.digital
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(window, np.tile(RECORD.rhythm.digital, 100))
    assert peak < 1 << 22


def test_a_pair_is_one_recording_in_a_batch_and_in_the_viewer(tmp_path):
    (source := tmp_path / "in").mkdir()
    pair(source, "a.json", "a.bin")
    pair(source, "b.json", "B.BIN")
    pair(source, "c.json", "c.bin")[1].unlink()
    (source / "notes.json").write_text('{"ward": 3}')
    assert FileList(source).listing()["files"] == ["a.json", "b.json", "c.json"]
    summary = ecgc.run_batch(source, tmp_path / "out", CARD, workers=1)
    assert (summary.converted, list(summary.failed)) == (2, ["c.json"])
    assert ecgc.read(tmp_path / "out/b.ecd").rhythm.digital.tolist() == RECORD.rhythm.digital.tolist()


def test_the_reference_page_says_which_file_a_field_fills():
    (page,) = ecgc_compiler.compile_specs(
        [EXAMPLES / "optional_file_beside_a_binary_one.yaml"], "docs"
    ).values()
    assert "It fills the `.pat` file, which may be missing." in page


def test_a_sidecar_is_a_document_that_is_written_only_if_it_holds_something(tmp_path):
    path, bare = tmp_path / "x.wav1", counts_record([[1, 2]], leads=["Unknown"], gain=1)
    ecgc.write(bare, path)
    assert names(tmp_path) == ["x.wav1"]
    ecgc.write(bare.replace(acquisition=ecgc.Acquisition(comments=["at rest"])), path)
    assert json.loads((tmp_path / "x.json").read_text()) == {"notes": ["at rest"]}
    (tmp_path / "x.json").write_text('{"patient": {"id": "Ü-1"}}', encoding="utf-16")
    assert ecgc.read(tmp_path / "x.json", strict=True) == bare.replace(patient=ecgc.Patient(id="Ü-1"))
    (tmp_path / "x.json").write_text('{"patient":\n{"id": 1,}}')
    (flaw,) = ecgc.read(path).warnings
    assert flaw.reason.endswith("a comma follows the last item, in column 10 (in its line 2)")
