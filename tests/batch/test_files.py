"""These tests check batches that write one file for each ECG."""

import json
import os
import stat
from pathlib import Path

import numpy as np
import pytest

import ecgc
from archives import TRAP, contents, entries, make_archive, patient_record
from ecgc.batch import output
from support import ROOT, corpus_file

KEY = "0123456789abcdef0123456789abcdef"


@pytest.fixture
def archive(tmp_path):
    return make_archive(tmp_path / "in", 10)


def test_a_tree_is_mirrored_and_a_rerun_does_only_what_is_left(archive, tmp_path):
    out, before, seen = tmp_path / "out", contents(archive), []
    summary = ecgc.run_batch(archive, out, "edf", progress=lambda *counts: seen.append(counts))
    assert (summary.converted, summary.failed, summary.skipped, seen[-1]) == (10, {}, 0, (10, 10))
    assert contents(archive) == before
    for source, entry in entries(out).items():
        if entry["outcome"] == "part":
            assert entry["of"] == source.replace(".dat", ".hea")
            continue
        assert list(entry["outputs"]) == [source.rpartition(".")[0] + ".edf"]
        original, copy = ecgc.read(archive / source), ecgc.read(out / next(iter(entry["outputs"])))
        np.testing.assert_allclose(copy.rhythm.microvolts(), original.rhythm.microvolts(), atol=1e-6)
        assert entry["losses"] == ecgc.write(original, tmp_path / "single.edf")
    made = contents(out)
    assert len(made) == 10

    gone, cut = sorted(made)[2:4]
    (out / gone).unlink()
    (out / cut).write_bytes(b"half")
    ecgc.write(patient_record(77), archive / "Okonkwo/Okonkwo/Lindqvist_0.scp")
    ecgc.write(patient_record(78), archive / "Okonkwo/Okonkwo/Lindqvist_0.dcm")
    with summary.manifest.open("a") as manifest:
        manifest.write('{"source":"cut sho')
    summary = ecgc.run_batch(archive, out, "edf", workers=1)
    assert (summary.converted, summary.already_converted) == (4, 7)
    assert (contents(out)[gone], contents(out)[cut], len(contents(out))) == (made[gone], made[cut], 11)
    assert {ecgc.read(path).patient.id for path in out.rglob("Lindqvist_0*")} == {"77100077", "77100078"}
    assert ecgc.run_batch(archive, out, "edf").converted == 0


def test_outputs_never_collide(tmp_path):
    names = ["a.scp", "a.dcm", "A.edf", "a_scp.scp", "b c.scp", "b_c.scp", "1.2.3", "1.2.4", "\udcff.scp"]
    (source := tmp_path / "in").mkdir()
    for number, name in enumerate(names):
        ecgc.write(patient_record(number), source / name, "scp")
    (source / "b c.json").write_text("{}")
    summary = ecgc.run_batch(source, out := source / "out", "wfdb", workers=1)
    assert (summary.converted, summary.skipped, summary.failed) == (len(names), 1, {})
    assert len({name.casefold() for name in contents(out)}) == 2 * len(names)
    for number, name in enumerate(names):
        header = list(entries(out)[name]["outputs"])[-1]
        assert (ecgc.read(out / header).rhythm.digital == patient_record(number).rhythm.digital).all()
    assert "b c.hea" in contents(out)
    assert ecgc.run_batch(source, out, "wfdb", workers=1).converted == 0


def test_a_bad_a_hung_and_a_crashing_file_cost_only_themselves(run, install):
    install({"trap.py": TRAP}, formats={"trap": "trap"})
    archive = make_archive(Path("in"), 10)
    odd = {
        "a.hang": b"hang",
        "b.crash": b"crash",
        "c.scp": b"",
        "README.txt": b"Some words.",
        "notes.pdf": b"%PDF",
    }
    for name, data in (odd | {"d.once": b"once " + bytes(Path("mark").resolve())}).items():
        (archive / "Okonkwo" / name).write_bytes(data)
    os.mkfifo(archive / "pipe")
    (archive / "broken").symlink_to("nowhere")
    (archive / "loop").symlink_to(".")
    result = run("batch in out --to parquet --timeout 4s --json", 1)
    summary = json.loads(result.stdout)
    assert (summary["converted"], summary["skipped"]) == (10, 3)
    causes = {
        "a.hang": "no progress for 4 s",
        "b.crash": "died",
        "c.scp": "empty",
        "d.once": "not of a format that ecgc reads",
    }
    causes |= {"pipe": "is a pipe", "broken": "No such file"}
    failed = {os.path.basename(source): error for source, error in summary["failed"].items()}
    assert failed.keys() == causes.keys()
    assert all(cause in failed[name] and name in result.stderr for name, cause in causes.items())
    assert all(name.endswith(".parquet") for name in os.listdir("out"))


@pytest.mark.parametrize("to", ["wfdb", "dicom"])
def test_anonymous_outputs_have_nothing_of_names_or_folders(archive, tmp_path, to):
    summary = ecgc.run_batch(archive, out := tmp_path / "out", to, anonymize={"key": KEY}, workers=1)
    everything = b"".join(name.encode() + data for name, data in contents(out).items()).lower()
    assert summary.converted == 10
    assert [word for word in (b"lindqvist", b"okonkwo", b"7710000", KEY.encode()) if word in everything] == []
    assert KEY not in summary.manifest.read_text()
    assert stat.S_IMODE(summary.manifest.stat().st_mode) == 0o600
    if to == "dicom":
        [name] = entries(out)["Okonkwo/Okonkwo/Lindqvist_0.scp"]["outputs"]
        assert ecgc.read(out / name).patient.id == ecgc.anonymize(patient_record(0), key=KEY).patient.id
    with pytest.raises(ecgc.EcgError, match="another anonymize setting"):
        ecgc.run_batch(archive, out, to, anonymize={"key": "another"})


def test_starting_over_removes_the_earlier_output_and_nothing_else(archive, tmp_path):
    ecgc.run_batch(archive, out := tmp_path / "out", "scp", workers=1)
    (out / "mine.txt").write_text("mine")
    ecgc.run_batch(archive, out, "scp", anonymize=True, overwrite=True, workers=1)
    assert len(contents(out)) == 11
    assert [path.name for path in out.rglob("*") if path.is_dir() or "Lindqvist" in path.name] == []
    assert (out / "mine.txt").read_text() == "mine"


def test_refusals_touch_nothing(run):
    archive = make_archive(Path("in"), 1)
    os.mkdir("full")
    Path("full/x").write_text("x")
    before = contents(archive)
    for line, status, message in (
        ("in in --to scp", 1, "must not be the input's folder"),
        ("in . --to scp", 1, "nor hold it"),
        ("nowhere out --to scp", 1, "no such folder"),
        ("in full --to scp", 1, "is not empty"),
        ("in out --to scp --anonymize --manifest out/m", 1, "outside the output"),
        ("in out --to scp --manifest a.scp --force", 1, "is no manifest"),
        ("in out --to scp --analyze", 2, "Parquet"),
        ("in out --to scp -i colour=red", 2, "no format has"),
        ("in out --to jpeg", 2, "unknown format"),
    ):
        assert message in run(f"batch {line}", status).stderr
    with output.locked_with_staging(Path("out"), Path("out/.ecgc-1.part")):
        assert "another batch" in run("batch in out --to scp", 1).stderr
    assert (contents(archive), contents("out"), contents("full")) == (before, {}, {"x": b"x"})
    assert ecgc.detect("a.scp") == "scp"


def test_options_and_specs_reach_the_workers(run, simulated):
    os.mkdir("in")
    ecgc.register(ROOT / "tests/compiler/specs/blocks.yaml")
    ecgc.write(simulated, "in/own.blk", "blocks")
    Path("in/bare.csv").write_text("II\n" + "1\n2\n" * 500)
    line = "batch in out --to csv --leads II --resample 250 --duration 1 -j 1"
    assert "bare.csv" in run(line, 1).stderr
    assert "1 converted, 1 converted before" in run(f"{line} --rate 500 --unit mV").stdout
    for name in ("own", "bare"):
        rhythm = ecgc.read(f"out/{name}.csv").rhythm
        assert (rhythm.leads, rhythm.rate_hz, rhythm.num_samples) == (["II"], 250, 250)
    assert "another read options setting" in run(f"{line} --rate 500 --unit uV", 1).stderr


def test_segments_and_signal_files_are_not_converted_twice(tmp_path):
    summary = ecgc.run_batch(corpus_file("wfdb"), out := tmp_path / "out", "wfdb", duration_s=1)
    converted = [source for source, entry in entries(out).items() if entry["outcome"] == "converted"]
    assert summary.failed == {}
    assert all(source.endswith(".hea") for source in converted)
    assert sorted(s for s in converted if "/" in s) == ["041s/041s.hea", "s25047/s25047-2704-05-04-10-44.hea"]
