"""These tests check the Waveform."""

import numpy as np
import pytest

from ecgc import Channel, EcgError, Waveform


def test_floats_are_kept_to_the_nanovolt():
    values = np.random.default_rng(0).normal(0, 800, (2, 500))
    assert np.abs(Waveform.from_array(values, 500, ["I", "II"]).microvolts() - values).max() <= 0.0005


@pytest.mark.parametrize(
    ("values", "gain", "counts"),
    [
        ([2.5, -7.5, 0], 2.5, [1, -3, 0]),
        ([10, 20, 30], 1, [10, 20, 30]),
        ([0, 0], 1, [0, 0]),
        ([50_000, 5], 5, [10_000, 1]),
    ],
)
def test_values_on_a_grid_give_its_step_as_the_gain(values, gain, counts):
    waveform = Waveform.from_array(values, 500, ["I"])
    assert (waveform.channels[0].gain, waveform.digital.tolist(), waveform.digital.dtype) == (
        gain,
        [counts],
        np.int16,
    )


@pytest.mark.parametrize(
    ("values", "rate", "complaint"),
    [
        (np.zeros((5, 2)), 500, "transpose"),
        ([[1, 2], [3]], 500, "rectangular"),
        ([[1, np.inf], [1, 2]], 500, "infinite"),
        (np.zeros((2, 5)), 0, "rate_hz"),
    ],
)
def test_bad_arrays_are_refused(values, rate, complaint):
    with pytest.raises(EcgError, match=complaint):
        Waveform.from_array(values, rate, ["I", "II"])


def test_missing_samples_make_spans_and_gaps():
    nan = np.nan
    waveform = Waveform.from_array(
        [[1, 2, nan, 4, nan], [nan, 2, nan, 4, 5], [nan] * 5], 100, ["I", "II", "III"]
    )
    assert waveform.spans == [(0, 4), (1, 5), (0, 0)]
    assert waveform.gaps == [(2, 3)]
    np.testing.assert_array_equal(waveform.microvolts()[1], [nan, 2, nan, 4, 5])


def test_each_channel_has_its_own_calibration():
    channels = [
        Channel("I", 0.005, unit="mV", baseline=10),
        Channel("ABP", 0.5, unit="mm[Hg]"),
        Channel("II", None),
    ]
    waveform = Waveform(np.full((3, 1), 12), 100, channels)
    np.testing.assert_array_equal(waveform.microvolts()[:, 0], [10, np.nan, np.nan])
    np.testing.assert_array_equal(waveform.physical()[:, 0], [0.01, 6, np.nan])


@pytest.mark.parametrize("gain", [5, 2.5])
@pytest.mark.parametrize("peak", [6553, 6554, 32767])
@pytest.mark.parametrize("length", [7, 600_001])
def test_scaling_is_exact_at_any_size_and_amplitude(gain, peak, length):
    frames = np.random.default_rng(1).integers(-peak, peak, (length, 2), np.int16)
    frames[-1] = peak, -32768 if peak == 32767 else -peak
    wanted = np.where(frames == -32768, np.nan, frames.astype(float) * gain).T
    waveform = Waveform(frames.T, 100, [Channel("I", gain), Channel("II", gain)], missing=-32768)
    np.testing.assert_array_equal(waveform.microvolts(), wanted)


def test_a_waveform_cannot_be_changed_through_its_array():
    counts = np.ones((1, 3), np.int16)
    waveform = Waveform(counts, 100, [Channel("I", 1)])
    counts[:] = 9
    assert waveform.digital.tolist() == [[1, 1, 1]]
    with pytest.raises(ValueError, match="read-only"):
        waveform.digital[0, 0] = 2
