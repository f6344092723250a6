"""These tests check wave delineation."""

from importlib import resources

import numpy as np
import pytest

import ecgc
from ecgc import datasets
from ecgc.analysis.delineator import learned
from reference_waves import points_of, score, windows
from splits import is_test_ludb
from support import data_file
from synthetic_beats import regular

METHODS = ["learned", "learned_int8", "wavelet"]
POINTS = [f"{wave}_{point}" for wave in ("p", "qrs", "t") for point in ("on", "peak", "off")]


def assert_near(found, wanted, names=POINTS, within_ms=32):
    for name in names:
        ours, true = getattr(found, name), getattr(wanted, name)
        assert len(ours) == len(true), name
        assert np.abs(ours - true).max() <= (12 if "peak" in name else within_ms) * found.rate_hz / 1000, name


def assert_possible(waves):
    rows = np.concatenate(
        [np.column_stack([getattr(waves, name) for name in POINTS[n : n + 3]]) for n in (0, 3, 6)]
    )
    rows = rows[rows[:, 0].argsort()]
    assert (np.diff(rows) >= 0).all()
    assert (rows[1:, 0] > rows[:-1, 2]).all()
    assert 0 <= rows.min() < rows.max() < waves.num_samples


@pytest.mark.parametrize("rate_hz", [100, 360, 1000])
@pytest.mark.parametrize("method", METHODS)
def test_waves_are_found_at_any_rate(method, rate_hz):
    entry = datasets.simulate_labelled(rate_hz=rate_hz)
    assert_near(ecgc.delineate(entry.record, "II", method=method), entry.waves["II"])


@pytest.mark.parametrize("method", METHODS)
def test_leads_can_be_taken_together(method):
    entry = datasets.simulate_labelled(23.3)
    assert_near(ecgc.delineate(entry.record, method=method), entry.waves["II"], POINTS[::3] + POINTS[2::3])


@pytest.mark.parametrize("method", METHODS)
def test_sign_and_unit_move_no_peak(method):
    entry = datasets.simulate_labelled()
    assert_near(
        ecgc.delineate(entry.record.rhythm.microvolts()[1] / -1000 + 7, rate_hz=500, method=method),
        entry.waves["II"],
    )


@pytest.mark.parametrize("block", ["mobitz1", "mobitz2"])
def test_p_waves_without_a_complex_are_found(block):
    entry = datasets.simulate_labelled(20, seed=901, av_block=block)
    found = ecgc.delineate(entry.record, "II")
    assert_near(found, entry.waves["II"])
    assert np.array_equal(found.p_of_qrs, entry.waves["II"].p_of_qrs)
    assert len(found.p_on) > len(found.qrs_on)


@pytest.mark.parametrize("method", METHODS)
def test_absent_p_waves_are_absent(method):
    found = ecgc.delineate(regular(p_uv=0)[0], rate_hz=500, method=method)
    assert (len(found.p_on), len(found.qrs_on), len(found.t_on)) == (0, 23, 23)
    assert set(found.p_of_qrs) == {-1}
    assert found.t_of_qrs.tolist() == list(range(23))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "shape",
    [
        {"bpm": 140, "t_at_s": 0.19},
        {"bpm": 200, "t_at_s": 0.14},
        {"width_s": 0.035, "t_uv": -400},
        {"noise_uv": 200},
    ],
    ids=str,
)
def test_points_are_in_order_and_inside(shape, method):
    for rate_hz in (100, 500):
        signal, beats = regular(rate_hz=rate_hz, **shape)
        found = ecgc.delineate(signal[beats[0] : beats[-1] + 2], rate_hz=rate_hz, method=method)
        assert_possible(found)
        assert len(beats) - 3 <= len(found.qrs_on) <= len(beats) + 1


@pytest.mark.parametrize("method", METHODS)
def test_one_beat_can_be_delineated(method, simulated):
    found = ecgc.delineate(simulated.median, "II", method=method)
    assert (
        np.abs(
            2 * np.hstack((found.p_on, found.qrs_on, found.qrs_off, found.t_off)) - [90, 256, 348, 650]
        ).max()
        <= 24
    )
    assert ecgc.delineate(
        ecgc.average_beat(simulated, 1, lead="II"), "II", method=method
    ).r_peak.tolist() == [100]


def test_q_r_and_s_are_named():
    signal, beats = regular(noise_uv=0)
    found = ecgc.delineate(signal, rate_hz=500)
    assert np.array_equal(found.r_peak, beats)
    assert np.abs(np.array([found.q_peak, found.s_peak]) - beats - [[-14], [14]]).max() <= 2


def test_no_wave_reaches_into_a_gap():
    signal, beats = regular(30)
    signal[beats[10] : beats[20] + 130] = signal[beats[3] + 60] = np.nan
    found = ecgc.delineate(signal, rate_hz=500)
    assert np.abs(found.qrs_peak - np.delete(beats, np.s_[10:21])).max() <= 1
    assert len(found.t_on) == len(found.qrs_on)


@pytest.mark.parametrize(
    "signal", [[], [1, 2], np.zeros(5000), np.random.default_rng(0).normal(size=5000)], ids=range(4)
)
def test_no_heart_gives_no_waves_and_a_reason(signal):
    found = ecgc.delineate(signal, rate_hz=500)
    assert found.reason
    assert not any(len(getattr(found, name)) for name in POINTS)


@pytest.mark.parametrize("length", [1, 2500, 2501, 4000, 5000, 15_000])
def test_windows_speak_for_every_sample_once_and_not_for_their_edges(length):
    found = learned.windows_of(length)
    assert [n for _, start, stop in found for n in range(start, stop)] == list(range(length))
    for at, start, stop in found:
        assert start == 0 or start >= at + 500
        assert stop == length or stop <= at + 2000


def test_the_size_of_a_job_changes_nothing(monkeypatch):
    signal = regular(61, 360, noise_uv=40)[0]
    whole = ecgc.delineate(signal, rate_hz=360)
    monkeypatch.setattr(learned, "_WINDOWS_PER_JOB", 2)
    monkeypatch.setattr("ecgc.analysis.delineation._BLOCK_SAMPLES", 1)
    chunked = ecgc.delineate(signal, rate_hz=360)
    assert all(np.array_equal(getattr(whole, name), getattr(chunked, name)) for name in POINTS)


def test_the_networks_are_small():
    sizes = {
        path.name: len(path.read_bytes()) for path in (resources.files("ecgc.analysis") / "models").iterdir()
    }
    assert sum(sizes.values()) < 3e6
    assert sizes["waves.int8.onnx"] < 1.5e6


def test_patients_kept_out_of_training_are_delineated_well():
    ludb = datasets.ludb(data_file("ludb"))
    chosen = list(windows((ludb[name] for name in ludb if is_test_ludb(name)), np.s_[1:2]))
    for method, least in (("learned", 0.96), ("learned_int8", 0.96), ("wavelet", 0.86)):
        found = score(
            chosen, lambda x, method=method: points_of(ecgc.delineate(x, rate_hz=250, method=method))
        )
        assert np.mean(found.f1) > least
