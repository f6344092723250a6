"""These tests check `ecgc.preview`."""

import base64

import numpy as np
import pytest

import ecgc
from support import corpus_file, oracle


def packed(values, dtype="<u2"):
    return np.array(values, dtype).tobytes()


def test_every_second_sample_is_kept_and_scaled():
    data = packed([10, 99, 20, 99, 50])
    assert ecgc.preview(data).tolist() == [[0, 25, 100]]
    assert ecgc.preview(base64.encodebytes(data).decode()).tolist() == [[0, 25, 100]]
    assert ecgc.preview(data, 4).tolist() == [[0, 100]]


def test_channels_take_turns_and_have_their_own_scale():
    data = packed([-5, 3000, 0, 2000, 5, 1000], ">i2")
    assert ecgc.preview(data, 1, dtype=">i2", channels=2).tolist() == [[0, 50, 100], [100, 50, 0]]


@pytest.mark.parametrize("keep_peaks", [False, True])
def test_empty_flat_and_extreme_data(keep_peaks):
    assert ecgc.preview(b"", keep_peaks=keep_peaks).shape == ecgc.preview("").shape == (1, 0)
    assert ecgc.preview(packed([7] * 5), keep_peaks=keep_peaks).tolist() == [[50] * 3]
    extremes = packed([-1.7e308, 0, 1.7e308, np.inf], "<f8")
    found = ecgc.preview(extremes, 1, dtype="<f8", keep_peaks=keep_peaks)
    np.testing.assert_array_equal(found, [[0, 50, 100, np.nan]])


def test_peaks_between_the_kept_samples_survive_on_request():
    data = packed([0, 0, 0, 0, 90, 0, 0, 0, -10, 0], "<i2")
    assert ecgc.preview(data, 3, dtype="<i2").tolist() == [[50] * 4]
    assert ecgc.preview(data, 3, dtype="<i2", keep_peaks=True).tolist() == [[10, 100, 0, 10]]


def test_a_waveform_keeps_its_gaps_and_its_sign():
    channels = (ecgc.Channel("I", 5.0), ecgc.Channel("II", -5.0))
    waveform = ecgc.Waveform(np.array([[0, -32768, 4, 1]] * 2, np.int16), 500, channels, missing=-32768)
    np.testing.assert_array_equal(ecgc.preview(waveform, 1), [[0, np.nan, 100, 25], [100, np.nan, 0, 75]])


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        (b"abc", {}, "3 bytes are no whole number"),
        ("not base64!", {}, "not base64"),
        (b"", {"step": 0}, "step is a whole number"),
        (b"", {"dtype": "words"}, "dtype names a type of number"),
        ([1, 2], {}, "not of list"),
    ],
)
def test_bad_input_is_named(source, settings, message):
    with pytest.raises(ecgc.EcgError, match=message):
        ecgc.preview(source, **settings)


def test_the_bare_data_of_a_real_curve_gives_the_preview_of_its_waveform():
    path = corpus_file("dicom/xa_curve_ecg.dcm")
    bare = oracle("pydicom").dcmread(path)[0x5000, 0x3000].value
    np.testing.assert_array_equal(ecgc.preview(bare), ecgc.preview(ecgc.read(path).rhythm))
