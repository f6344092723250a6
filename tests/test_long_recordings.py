"""Recordings that stay in their files: windows, chunks and streamed conversion."""

import os
import pickle
import pty
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import ecgc
from support import counts_record, noise, paths

TARGETS = {
    "r.ecg": {},
    "r.edf": {},
    "r.bdf": {},
    "r.hea": {},
    "p.hea": {"signal_format": "212"},
    "f.hea": {"signal_format": "flac"},
    "r.raw": {},
    "l.raw": {"layout": "leads"},
    "r.csv": {},
}
LENGTH = 8_000_000


def read(path, **options):
    if path.suffix == ".raw":
        options |= {"rate_hz": 1000, "unit": "2.5uV", "leads": "I,II,III", **TARGETS[path.name]}
    return ecgc.read(path, **options)


def peak_bytes(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.fixture(scope="module")
def holter(tmp_path_factory):
    """48 MB of counts, in each format that can be read by windows."""
    folder, record = (
        tmp_path_factory.mktemp("holter"),
        counts_record(np.tile(noise(3, 100_000), LENGTH // 100_000), 1000),
    )
    for name, options in TARGETS.items():
        if name != "r.csv":
            ecgc.write(record, folder / name, **options)
    return folder, record.rhythm


@pytest.mark.parametrize("name", list(TARGETS)[:-1])
def test_a_window_costs_only_the_window(name, holter):
    folder, rhythm = holter
    read(folder / name, duration_s=1)
    window, peak = peak_bytes(
        lambda: read(folder / name, start_s=5400.001, duration_s=10).rhythm.microvolts()
    )
    np.testing.assert_array_equal(window, rhythm.window(5_400_001, 5_410_001).microvolts())
    assert peak < 1_500_000


@pytest.mark.parametrize(
    ("name", "target"),
    [("r.ecg", "c.edf"), ("r.edf", "c.hea"), ("p.hea", "c.ecg"), ("r.raw", "c.bdf"), ("r.hea", "c.raw")],
)
def test_a_conversion_never_holds_the_recording(name, target, holter, tmp_path):
    folder, rhythm = holter
    losses, peak = peak_bytes(lambda: ecgc.write(read(folder / name), tmp_path / target))
    assert peak < 30_000_000
    assert all("not stored" in loss for loss in losses)
    options = {"rate_hz": 1000, "unit": "2.5uV", "num_leads": 3} if target == "c.raw" else {}
    np.testing.assert_array_equal(ecgc.read(tmp_path / target, **options).rhythm.digital, rhythm.digital)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_mapped_pages_are_given_back(holter):
    def resident_kb():
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("RssFile"))

    rhythm, before = read(holter[0] / "r.ecg").rhythm, resident_kb()
    assert max(resident_kb() for _ in rhythm.chunks(300)) - before < 30_000


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("name", list(TARGETS)[:-1])
def test_streaming_gives_the_files_and_losses_of_a_short_recording(name, target, tmp_path, request):
    counts = noise(3, 7001)
    counts[1, 4000] = counts[:, 2000:3000] = -32768
    ecgc.write(counts_record(counts, 1000, missing=-32768), tmp_path / name, **TARGETS[name])
    results = []
    for folder in (tmp_path / "short", tmp_path / "long"):
        folder.mkdir()
        losses = ecgc.write(read(tmp_path / name), folder / target, **TARGETS[target])
        results.append((losses, {path.name: path.read_bytes() for path in folder.iterdir()}))
        request.getfixturevalue("all_is_long")
    assert results[0] == results[1]


def test_a_streamed_loss_is_still_measured(all_is_long, tmp_path):
    counts = noise(2, 5000, 100, np.int32)
    counts[1, 4321] = 100_001
    assert paths(ecgc.write(counts_record(counts), tmp_path / "r.edf")) == ["rhythm.samples"]


def test_chunks_cover_the_recording_and_may_overlap(holter):
    rhythm = read(holter[0] / "r.edf").rhythm
    chunks, peak = peak_bytes(
        lambda: [(c.start_s, c.num_samples, c.digital[0, 0]) for c in rhythm.chunks(600, overlap_s=2)]
    )
    assert chunks == [
        (s, min(602_000, LENGTH - 1000 * s), holter[1].digital[0, 1000 * s]) for s in range(0, 8000, 600)
    ]
    assert peak < 20_000_000
    with pytest.raises(ecgc.EcgError, match="above zero"):
        rhythm.chunks(0)


def test_a_long_record_is_a_value_like_any_other(all_is_long, tmp_path):
    record = counts_record(noise(2, 3000))
    ecgc.write(record, tmp_path / "r.edf")
    lazy = ecgc.read(tmp_path / "r.edf")
    ecgc.write(counts_record([1, 2]), tmp_path / "r.edf")
    assert (lazy, hash(lazy), pickle.loads(pickle.dumps(lazy))) == (record, hash(record), record)
    assert not lazy.rhythm.digital.flags.writeable


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(on_terminal, holter, tmp_path):
    reading, writing = pty.openpty() if on_terminal else os.pipe()
    command = [sys.executable, "-m", "ecgc", "convert", holter[0] / "r.ecg", tmp_path / "c.edf"]
    with subprocess.Popen(command, stderr=writing, env={**os.environ, "TERM": "xterm"}) as process:
        os.close(writing)
        shown = b""
        try:
            while piece := os.read(reading, 1 << 16):
                shown += piece
        except OSError:  # a terminal that nobody has open
            pass
    os.close(reading)
    assert (process.returncode, b"writing" in shown and b"100%" in shown, bool(shown)) == (
        0,
        on_terminal,
        on_terminal,
    )
