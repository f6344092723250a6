"""These tests check `ecgc analyze`."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import ecgc
from ecgc.model.measurements import stated
from support import counts_record
from synthetic_beats import strip


def test_a_summary_stands_beside_the_devices_values_and_names_nobody(run):
    text, found = run("analyze a.scp").stdout, json.loads(run("analyze a.scp --json").stdout)
    assert (found["device_measurements"]["qt_ms"], found["beats"]["sinus"], found["version"]) == (394, 4, 1)
    assert next(line for line in text.splitlines() if "QT, ms" in line).split()[2:] == [
        str(found["measurements"]["qt_ms"]),
        "394",
    ]
    assert list(found["qtc_ms"]) == ["bazett", "fridericia", "hodges", "framingham"]
    assert "DEMO-1" not in text + json.dumps(found)


def test_a_holter_has_counts_rates_episodes_and_hrv(run):
    steps_s = [1.0] * 50 + [0.45] * 5 + [1.2] + [0.7] * 100
    signal, beats = strip(np.cumsum(steps_s), 124, 250, ectopic=range(50, 55))
    signal[5100:7100] = np.nan
    ecgc.write(ecgc.Record.from_array(signal, 250, ["II"], gain_uv=2), "long.hea")
    found = json.loads(run("analyze long.hea --json --beats beats.csv").stdout)
    assert (found["beats"]["ventricular"], sum(found["beats"].values())) == (5, len(beats) - 8)
    assert [episode["rhythm"] for episode in found["episodes"]] == [
        "sinus",
        None,
        "sinus",
        "ventricular",
        "sinus",
    ]
    assert found["heart_rate"]["least_bpm"] == 60
    assert found["hrv"]["rmssd_ms"] < 5
    rows = list(csv.DictReader(Path("beats.csv").read_text().splitlines()))
    assert [n for n, row in enumerate(rows) if not row["rr_ms"]] == [0, 20]
    assert (rows[43]["class"], rows[43]["rhythm"], rows[43]["pr_ms"]) == ("ventricular", "ventricular", "")
    text = run("analyze long.hea").stdout
    assert all(part in text for part in ("ventricular (experimental)", "least 60 at", "rmssd_ms"))
    assert "exists" in run("analyze long.hea --beats beats.csv", 1).stderr


@pytest.mark.parametrize("length", [1, 5000])
def test_a_recording_without_beats_is_reported_with_the_reason(run, length):
    ecgc.write(counts_record(np.zeros((2, length), int)), "flat.dcm")
    found = json.loads(run("analyze flat.dcm --json --beats beats.csv").stdout)
    assert set(found["measurements"].values()) == {None}
    assert found["reason"] in run("analyze flat.dcm").stdout
    assert "nothing can be measured" in run("convert flat.dcm b.dcm --measure", 1).stderr


@pytest.mark.parametrize("target", ["b.scp", "b.dcm", "b.xml --to aecg"])
def test_convert_stores_measurements_marked_as_ours(run, target):
    run("convert a.scp bare.edf")
    run(f"convert bare.edf {target} --measure")
    found, wanted = ecgc.read(target.split()[0]), ecgc.measure(ecgc.read("bare.edf"))
    for name in ("rr_ms", "pr_ms", "qrs_ms", "qt_ms", "qrs_axis_deg"):
        assert stated(found.measurements)[name] == getattr(wanted, name), name
    assert "Measurements by ecgc" in found.statements[-1].text
    assert found.median.leads == found.rhythm.leads


def test_the_carts_measurements_are_replaced_only_when_asked(run):
    assert "--remeasure" in run("convert a.scp b.scp --measure").stderr
    assert ecgc.read("b.scp").measurements == ecgc.read("a.scp").measurements
    run("convert a.scp c.scp --remeasure")
    assert ecgc.read("c.scp").measurements.lead("V5").r_amplitude_uv > 1000
