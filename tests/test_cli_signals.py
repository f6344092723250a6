"""These tests check the commands that process signals, beats and RR intervals."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ecgc
from ecgc import dsp
from support import STANDARD, corpus_file, data_file, oracle

A = "1250 N\n2480 N\n3720 V\n4950 N\n6180 N\n"


def rows(path):
    heading, *lines = Path(path).read_bytes().decode().split("\n")
    assert (heading, lines.pop()) == ("RR\tannot", "")
    return " ".join(lines).replace("\t", "/")


def test_convert_filters_resamples_and_chooses_leads(run):
    run("convert a.scp b.dcm --leads V2,ii --notch 50 --bandpass 0.5-40 --resample 250")
    source = dsp.select_leads(ecgc.read("a.scp"), ["V2", "II"])
    wanted = dsp.resample(dsp.bandpass(dsp.notch(source, 50), 0.5, 40, edges="mirror"), 250)
    found = ecgc.read("b.dcm")
    assert (found.rhythm.leads, found.median.leads, found.median.rate_hz) == (["V2", "II"], ["V2", "II"], 250)
    assert np.array_equal(found.rhythm.microvolts(), wanted.rhythm.microvolts())
    assert (found.acquisition.filters.lowpass_hz, found.acquisition.filters.notch_hz) == (40, 50)


@pytest.mark.parametrize("suffix", ["scp", "dcm", "edf", "hea"])
def test_convert_completes_twelve_leads(run, suffix):
    run("convert a.scp eight.dcm --leads I,II,V1,V2,V3,V4,V5,V6")
    run(f"convert eight.dcm twelve.{suffix} --twelve-leads")
    found = ecgc.read(f"twelve.{suffix}").rhythm
    one, two, _, _, left = found.microvolts()[:5]
    assert found.leads == STANDARD
    np.testing.assert_allclose(left, one - two / 2, atol=1e-6)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--bandpass 40-1", 1, "low_hz must be below high_hz"),
        ("--bandpass 1-300", 1, "below half the sampling rate"),
        ("--bandpass 40", 2, "write it like 0.5-40"),
        ("--resample 0", 2, "--resample"),
        ("--leads V9", 1, "there is no lead V9"),
    ],
)
def test_impossible_processing_writes_nothing(run, flags, status, message):
    assert message in run(f"convert a.scp b.dcm {flags}", status).stderr
    assert not Path("b.dcm").exists()


def test_beats_as_text_feed_rr(run):
    run("beats a.scp beats.txt")
    lines = [line.split("\t") for line in Path("beats.txt").read_text().splitlines()[1:]]
    assert [int(line[0]) for line in lines] == json.loads(run("beats a.scp --json").stdout)["samples"]
    assert len(lines) == 4
    assert run("rr beats.txt --positions --rate 500").stdout == run("rr a.scp --detect").stdout
    assert "exists" in run("beats a.scp beats.txt", 1).stderr


@pytest.mark.parametrize("suffix", ["qrs", "ann"])
def test_beats_are_written_as_annotations_for_each_lead(run, suffix):
    assert run(f"beats a.scp b.{suffix} --per-lead --leads II,V2").stderr == ""
    for lead in ("II", "V2"):
        found, wanted = ecgc.read(f"b.{lead}.{suffix}"), ecgc.detect_beats(ecgc.read("a.scp"), lead)
        assert np.array_equal(found.annotations.samples, wanted.samples)
        assert found.rhythm.rate_hz == 500
        assert b"Simulated" not in Path(f"b.{lead}.{suffix}").read_bytes()


def test_wfdb_reads_our_beats(run):
    run("beats a.scp b.qrs")
    found = oracle("wfdb").rdann("b", "qrs")
    assert found.sample.tolist() == ecgc.detect_beats(ecgc.read("a.scp")).samples.tolist()
    assert found.fs == 500


def test_rr_of_an_annotation_file_is_that_of_wfdb(run):
    marks = oracle("wfdb").rdann(str(data_file("mitdb/100.atr").with_suffix("")), "atr")
    found = json.loads(run(f"rr {data_file('mitdb/100.atr')} --json").stdout)
    np.testing.assert_allclose(found["rr_ms"], np.diff(marks.sample[1:]) / 0.36)
    assert np.bincount(found["codes"]).tolist() == [2204, 2, 66]


def test_annotations_give_rr_without_waking_numba():
    script = "import ecgc, sys; ecgc.hrv(ecgc.read(sys.argv[1])); print('numba' in sys.modules)"
    command = [sys.executable, "-c", script, corpus_file("ishne/ECG_P28.01.ann")]
    assert subprocess.check_output(command, text=True) == "False\n"


def test_a_dry_run_lists_labels_and_writes_nothing(run):
    Path("a.txt").write_text(A + "7000 L\n")
    found = json.loads(run("rr a.txt b.txt --positions --dry-run --json").stdout)
    assert [tuple(row.values()) for row in found] == [("N", 4, 0), ("V", 1, 1), ("L", 1, 3)]
    assert not Path("b.txt").exists()


def test_rr_reports_corrections_and_gives_hrv(run):
    text = "0 N\n800 N\n1650 N\n9000 V\n9700 N\n10500 N\n"
    result = run("rr - --positions --correct --hrv --json", input=text)
    assert "corrected: interval 3: 7350 became 816.6666667" in result.stderr
    assert json.loads(result.stdout)["rmssd_ms"] == 50


def test_rr_guards_its_input_and_says_how_to_read_text(run):
    Path("a.txt").write_text(A)
    assert "give --positions or --intervals" in run("rr a.txt", 1).stderr
    assert "same file" in run("rr a.txt ./a.txt --positions --force", 2).stderr


@pytest.mark.parametrize(
    ("text", "arguments", "wanted"),
    [
        (A, "1 true 0 false false", "1230/0 1240/1 1230/1 1230/0"),
        (A, "1000 true 0 false false 1024", "1201.171875/0 1210.9375/1 1201.171875/1 1201.171875/0"),
        (A, "1000 true 0 false false 0", "1230000/0 1240000/1 1230000/1 1230000/0"),
        (A, "1 true 1 false false", "1240/1 1230/1 1230/0"),
        (A, "1 true -1 false false", "1230/0 1240/1 1230/1 1230/0"),
        (A, "1 false 1 false false", "2480/0 3720/1 4950/0 6180/0"),
        (
            "".join(f"{n} {label}\n" for n, label in enumerate("NVSNnVNN")),
            "1 true 0 false false",
            "1/1 1/1 1/2 1/3 1/3 1/1 1/0",
        ),
        ("RR annot\n800 0\n", "1 false 0 false false", "800/3"),
        ("0.812 N\n0.8 N\n1.001 V\n0.7 N", "1000 false 0 false false", "812/0 800/0 1001/1 700/0"),
        ("86000000 N\n86000801 N\n86001603 N\n86002406 N", "1 true 0 false false", "801/0 802/0 803/0"),
        ("86400.001 N\n86400.802 N", "1000 true 0 false false", "801/0"),
        ("pos type\n1250 N\n2480 N", "1 true 0 false false", "1230/0"),
        ("\n1250 N\n2480 N\n6180,5 N", "1 true 0 false false", "1230/0 3700.5/0"),
        ("0 N\n800\n1700 N", "1 true 0 false false", "800/3 900/3"),
        ("0\n800\n1700", "1 true 0 false false", "800/0 900/0"),
        ("900 N\n800 N", "1 true 0 false false", "-100/0"),
        ("", "1 true 0 false false", ""),
    ],
    ids=range(17),
)
def test_rr_tools_gives_the_reference_rows_without_its_faults(run, text, arguments, wanted):
    Path("a.b.rea").write_text(text)
    Path("a.b.rr").write_text("stale")
    run(f"rr-tools rea rr {arguments}")
    assert rows("a.b.rr") == wanted


def test_rr_tools_corrects_by_the_documented_rule_under_another_name(run):
    Path("a.rea").write_text(A)
    run("rr-tools rea rr 1 true 0 false true")
    assert rows("corrected_a.rr") == "1230/0 1240/1 1230/1 1230/0"
    assert not Path("a.rr").exists()


def test_rr_tools_scouts_and_spares_inputs_and_goes_on_after_a_bad_file(run):
    Path("a.rea").write_text(A + "x\n")
    Path("b.rea").write_text(A + "7000 A\n")
    Path("c.REA").write_text(A)
    assert "A      1      3" in run("rr-tools rea rr 1 true 0 true false", 1).stdout
    assert not list(Path().glob("*.rr"))
    assert "would replace an input" in run("rr-tools rea rea 1 true 0 false false", 1).stderr
    assert Path("b.rea").read_text().startswith(A)
    assert "a.rea: at line 6" in run("rr-tools rea rr 1 true 0 false false", 1).stderr
    assert [path.name for path in Path().glob("*.rr")] == ["b.rr"]
