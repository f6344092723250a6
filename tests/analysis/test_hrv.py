"""These tests check heart rate variability."""

import numpy as np
import pytest

import ecgc


def breathing(duration_s, lf_ms=40, hf_ms=20):
    times_s = [0.0]
    while times_s[-1] < duration_s:
        phase = 2 * np.pi * times_s[-1]
        times_s.append(
            times_s[-1] + (800 + lf_ms * np.sin(0.1 * phase) + hf_ms * np.sin(0.25 * phase)) / 1000
        )
    return 1000 * np.diff(times_s)


def test_the_measures_of_five_intervals():
    found = ecgc.hrv([800, 850, 790, 802, 900])
    assert (found.num_normal, found.num_pairs, found.pnn50_percent, found.triangular_index) == (5, 4, 50, 2.5)
    measures = [found.mean_nn_ms, found.sdnn_ms, found.rmssd_ms, found.sd1_ms, found.sd2_ms]
    assert measures == pytest.approx([828.4, 46.291, 62.944, 47.166, 31.896], abs=1e-3)
    assert found.lf_ms2 is found.hf_ms2 is None
    assert "HF needs 1 minute" in found.reason


def test_differences_are_taken_between_neighbouring_normal_intervals_only():
    found = ecgc.hrv(
        ecgc.Intervals.from_ms([800, 810, 400, 1200, 1000, 990, np.nan, 600, 610], [0, 0, 1, 1] + [0] * 5)
    )
    assert (found.num_normal, found.num_pairs, found.rmssd_ms, found.pnn50_percent) == (6, 3, 10, 0)


def test_a_step_of_exactly_50_ms_does_not_count():
    assert ecgc.hrv(np.arange(280, 500, 18) * 1000 / 360).pnn50_percent == 0


@pytest.mark.parametrize("duration_s", [125, 300, 3600])
def test_each_band_has_the_power_of_its_sine(duration_s):
    found = ecgc.hrv(breathing(duration_s))
    assert [found.lf_ms2, found.hf_ms2, found.lf_hf] == pytest.approx([800, 200, 4], rel=0.05)
    assert found.reason is None


def test_ectopic_beats_and_a_long_outage_leave_the_spectrum():
    ms = breathing(3600)
    codes = np.zeros(len(ms), int)
    for at in range(50, len(ms) - 1, 97):
        ms[at : at + 2] += (-300, 300)
        codes[at : at + 2] = 1
    codes[2000:2600] = 3
    found = ecgc.hrv(ecgc.Intervals.from_ms(ms, codes))
    assert [found.lf_ms2, found.hf_ms2] == pytest.approx([800, 200], rel=0.08)


@pytest.mark.parametrize(
    ("ms", "reason"),
    [
        ([], "no intervals"),
        ([800], "too few"),
        ([800] * 400, "no HF power"),
        ([0.8, 0.9, 0.8], "not in milliseconds"),
    ],
)
def test_what_cannot_be_measured_has_a_reason(ms, reason):
    found = ecgc.hrv(ms)
    assert found.lf_hf is None
    assert reason in found.reason


@pytest.mark.parametrize("ms", [[800, -1], [[800]], ["a"], [np.inf]])
def test_impossible_intervals_are_refused(ms):
    with pytest.raises(ecgc.EcgError, match="intervals"):
        ecgc.hrv(ms)
