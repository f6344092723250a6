"""These tests check average and median beats."""

import numpy as np
import pytest

import ecgc
from support import corpus_file
from synthetic_beats import cycle, regular, strip, ventricular

TIMES_S = np.arange(-100, 250) / 500
BEATS_S = np.arange(1, 12.5, 1.0)


def error(found, wanted=None):
    return np.abs(found.values[0] - (cycle(TIMES_S) if wanted is None else wanted)).max()


def test_the_average_is_the_beat_with_less_noise():
    signal, beats = strip(BEATS_S, 14, noise_uv=40)
    found = ecgc.average_beat(signal, 6, beats=beats, rate_hz=500)
    assert (found.values.shape, found.fiducial, len(found.samples)) == ((1, 350), 100, 11)
    assert np.std(found.values[0] - cycle(TIMES_S)) < 1.25 * 40 / np.sqrt(11)


def test_marks_that_are_off_are_aligned():
    signal, beats = strip(BEATS_S, 14, noise_uv=0)
    jitter = np.array([9, -14, 3, 20, -6, 0, 11, -18, 5, -2, 7, 0])
    found = ecgc.average_beat(signal, 5, beats=beats + jitter, rate_hz=500)
    assert np.array_equal(found.samples, beats[:11])
    assert error(found) < 4


def test_drift_goes_and_the_st_segment_stays():
    signal, beats = strip(BEATS_S, 14, noise_uv=0)
    times_s = np.arange(len(signal)) / 500
    assert error(ecgc.average_beat(signal + 5000 + 400 * times_s, 5, beats=beats, rate_hz=500)) < 4
    assert error(ecgc.average_beat(signal + 300 * np.sin(1.3 * times_s), 5, beats=beats, rate_hz=500)) < 25
    assert error(ecgc.average_beat(signal + 400 * times_s, 5, beats=beats, neighbours=0, rate_hz=500)) < 25


def test_false_and_ectopic_beats_barely_count():
    signal, beats = strip(BEATS_S, 14, ectopic=(3, 8), noise_uv=1)
    marks = np.sort([*beats, beats[4] + 130, beats[6] + 280])
    found = ecgc.average_beat(signal, 6, beats=marks, rate_hz=500)
    assert found.weights[[2, 4, 7, 9]].sum() < 0.01
    assert error(found) < 10
    assert error(ecgc.average_beat(signal, 3, beats=beats, rate_hz=500), ventricular(TIMES_S)) < 30


def test_the_ends_and_gaps_of_a_signal_are_no_obstacle():
    signal, beats = strip([0.1, 1.1, 2.1, 3.1, 4.1], 4.3, noise_uv=0)
    signal[beats[2] + 100] = np.nan
    for beat in (0, 2, -1):
        assert error(ecgc.average_beat(signal, beat, beats=beats, rate_hz=500)) < 6


def test_the_median_has_the_dominant_shape_even_in_bigeminy():
    signal, _ = strip(np.cumsum([1.1, 0.6] * 20), 35, ectopic=range(1, 40, 2))
    found = ecgc.median_beat(signal, before_s=0.2, rate_hz=500)
    assert len(found.samples) == 20
    assert np.abs(found.values[0] - cycle(TIMES_S))[:300].max() < 15


def test_the_median_is_the_carts_own():
    record = ecgc.read(corpus_file("scp/toolkit-example.scp"))
    ours, carts = ecgc.median_beat(record).to_waveform(), record.median.microvolts()
    assert ours.channels == record.rhythm.channels
    assert ours.fiducial == 150
    fits = [
        np.corrcoef(ours.microvolts()[:, 50:350].ravel(), carts[:, at : at + 300].ravel())[0, 1]
        for at in range(200)
    ]
    assert max(fits) > 0.98


def test_without_beats_there_is_a_reason():
    for found in (
        ecgc.median_beat(np.zeros(5000), rate_hz=500),
        ecgc.average_beat(np.zeros(5000), 0, rate_hz=500),
    ):
        assert found.reason == "the signal is flat"
        assert np.isnan(found.values).all()


@pytest.mark.parametrize(
    ("beat", "more", "message"),
    [
        (23, {}, "from -23 to 22"),
        (0, {"before_s": 200}, "are seconds"),
        (0, {"beats": [5, 2]}, "rising"),
        (0, {"beats": [10**6]}, "within"),
    ],
)
def test_what_is_impossible_is_named(beat, more, message):
    with pytest.raises(ecgc.EcgError, match=message):
        ecgc.average_beat(regular()[0], beat, rate_hz=500, **more)
