"""Faults that users report against other tools, tried on every format that could have them.

Those of one format alone are among its own tests: gain fields, gaps, windows, codings and annotation files.
"""

import datetime
import os

import numpy as np
import pytest

import ecgc
from ecgc.io import registry
from support import counts_record, noise, paths

FORMATS = [name for name in registry.names() if name not in ("raw", "wfdb-annotations")]
# Omron's gain is fixed, so what does not fit is refused.
FREE_GAIN = [name for name in FORMATS if name != "omron"]
# ATC holds each of the twelve standard leads once, and no other.
MANY_LEADS = [name for name in FREE_GAIN if name not in ("apple-watch", "atc")]


def through(record, name, tmp_path):
    losses = ecgc.write(record, tmp_path / "r.out", name)
    return losses, ecgc.read(tmp_path / "r.out")


@pytest.mark.parametrize("name", FREE_GAIN)
def test_a_baseline_is_never_forgotten(name, tmp_path):
    record = counts_record(noise(1, 500, 900) + 1024, gain=5, baseline=1024)
    np.testing.assert_allclose(
        through(record, name, tmp_path)[1].rhythm.microvolts(), record.rhythm.microvolts(), atol=1e-6
    )


@pytest.mark.parametrize("name", FORMATS)
def test_360_hz_is_exact_or_reported(name, tmp_path):
    losses, copy = through(counts_record(noise(1, 720, 500), 360, gain=10), name, tmp_path)
    assert ("rhythm.rate_hz" in paths(losses)) == (name == "scp")
    assert copy.rhythm.rate_hz == pytest.approx(360, rel=1e-4 if name == "scp" else 1e-12)


@pytest.mark.parametrize("name", FREE_GAIN)
def test_full_scale_samples_do_not_overflow(name, tmp_path):
    record = counts_record(np.tile(np.array([32767, -32767], np.int16), 250), gain=1)
    np.testing.assert_allclose(
        through(record, name, tmp_path)[1].rhythm.microvolts(), record.rhythm.microvolts(), atol=1e-6
    )


@pytest.mark.parametrize("name", FREE_GAIN)
def test_floats_of_any_range_are_never_clipped(name, tmp_path):
    values = np.sin(np.arange(500) / 9) * np.array([[400_000.123], [3.456]])
    losses, copy = through(ecgc.Record.from_array(values, 500, ["I", "II"]), name, tmp_path)
    error = np.abs(copy.rhythm.microvolts() - values[: len(copy.rhythm.leads)]).max()
    assert error < (400_000 / 32_000 if "rhythm.samples" in paths(losses) else 0.00051)


@pytest.mark.parametrize("name", MANY_LEADS)
def test_no_lead_is_dropped_and_names_travel(name, tmp_path):
    names = ["Lead I", "MDC_ECG_LEAD_II", "avr\0\0", "V1 ", "V1", "mine"]
    losses, copy = through(counts_record(noise(6, 500), leads=names), name, tmp_path)
    assert copy.rhythm.leads[:5] == ["I", "II", "aVR", "V1", "V1"]
    assert (copy.rhythm.leads[5] != "mine") == ("rhythm.leads" in paths(losses))


@pytest.mark.parametrize("name", FORMATS)
def test_rewriting_does_not_drift(name, tmp_path):
    _, first = through(counts_record(noise(2, 500, 500), gain=1000 / 1716, baseline=6), name, tmp_path)
    losses, second = through(first, name, tmp_path)
    assert (losses, second.rhythm) == ([], first.rhythm)


@pytest.mark.parametrize("name", FORMATS)
def test_metadata_is_carried_or_listed(name, simulated, tmp_path):
    record = simulated.replace(
        acquisition=simulated.acquisition.replace(utc_offset_min=60, time=datetime.time(1, 2, 3))
    )
    losses, copy = through(record, name, tmp_path)
    for path, value_of in {
        "acquisition.utc_offset_min": lambda r: r.acquisition.utc_offset_min,
        "acquisition.device.model": lambda r: r.acquisition.device.model,
        "measurements.heart_rate_bpm": lambda r: r.measurements.heart_rate_bpm,
        "statements.text": lambda r: [statement.text for statement in r.statements],
    }.items():
        is_listed = any(f"{path}.".startswith(f"{lost}.") for lost in paths(losses))
        assert (value_of(copy) != value_of(record)) == is_listed, path


@pytest.mark.parametrize("name", ["ecgdt", "edf", "ishne", "mfer", "omron", "wfdb"])
def test_a_cut_file_says_what_is_missing_and_gives_the_rest(name, tmp_path):
    record = counts_record(noise(1, 2000, 500), gain=10)
    ecgc.write(record, tmp_path / "r.out", name)
    cut = tmp_path / ("r.dat" if name == "wfdb" else "r.out")
    data = cut.read_bytes()
    os.truncate(cut, data.index(b"\n", len(data) // 2) + 1 if name == "ecgdt" else len(data) * 2 // 3)
    copy = ecgc.read(tmp_path / "r.out")
    there = copy.rhythm.num_samples
    assert 500 < there < 2000
    assert any("are missing" in warning or str(there) in warning for warning in copy.warnings)
    np.testing.assert_allclose(copy.rhythm.microvolts(), record.rhythm.microvolts()[:, :there])
