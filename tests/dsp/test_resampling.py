"""These tests check resampling."""

import numpy as np
import pytest
from scipy import signal

import ecgc
from ecgc import dsp
from ecgc.dsp import counts
from support import counts_record, noise
from synthetic_beats import pieces

X = np.random.default_rng(0).normal(0, 500, (3, 2001))
RATES = [(500, 250), (360, 500), (500, 360), (100, 2000), (2000, 100), (257, 256), (1000, 128)]


@pytest.mark.parametrize("length", [1, 7, 2001])
@pytest.mark.parametrize(("old", "new"), RATES)
def test_polyphase_is_scipys(old, new, length):
    x = X[:, :length]
    for ends, padding in (("zero", "constant"), ("hold", "edge")):
        wanted = signal.resample_poly(x, new, old, axis=1, padtype=padding)
        np.testing.assert_allclose(dsp.resample(x, new, rate_hz=old, ends=ends), wanted, atol=1e-8)


def test_threads_change_nothing():
    x = np.random.default_rng(1).normal(size=300_001)
    np.testing.assert_allclose(
        dsp.resample(x, 500, rate_hz=360, ends="zero"), signal.resample_poly(x, 25, 18), atol=1e-12
    )


@pytest.mark.parametrize(
    ("old", "new", "truncated"),
    [
        (250, 500, "0 50 100 225 400 706 900 662 300 3 -200 -160 -50 40 20 55"),
        (200, 500, "0 40 80 144 256 400 648 846 829 595 300 57 -134 -198 -141 -50 28 47 34 62"),
        (500, 250, "0 400 300 -50"),
        (500, 200, "0 720 -200 55"),
    ],
)
def test_neville_is_the_toolkits_without_its_truncation_and_last_zero(old, new, truncated):
    found = dsp.resample([0, 100, 400, 900, 300, -200, -50, 20], new, rate_hz=old, method="neville")
    assert np.trunc(found.round(6)).tolist() == list(map(int, truncated.split()))


def test_neville_reproduces_a_cubic():
    found = dsp.resample((np.arange(200) / 10) ** 3, 360, rate_hz=250, method="neville")
    np.testing.assert_allclose(found[3:-3], ((np.arange(288) * 25 / 360) ** 3)[3:-3], atol=1e-9)


def test_what_the_new_rate_cannot_hold_is_removed():
    tone = 1000 * np.sin(2 * np.pi * 200 * np.arange(5000) / 500)
    assert np.abs(dsp.resample(tone, 250, rate_hz=500)[20:-20]).max() < 2


@pytest.mark.parametrize(("old", "new"), [(499.9731, 500), (1000 / 3, 250), (512.414, 128.0007)])
def test_awkward_rates_keep_time(old, new):
    found = dsp.resample(1000 * np.sin(60 * np.arange(60_000) / old), new, rate_hz=old)
    assert np.abs(found - 1000 * np.sin(60 * np.arange(len(found)) / new))[50:-50].max() < 2


@pytest.mark.parametrize("method", ["polyphase", "neville"])
@pytest.mark.parametrize(("old", "new"), [*RATES[:5], (500, 500)])
def test_a_stream_equals_the_whole(old, new, method):
    x = X.copy()
    x[0, :30] = x[1, 500:1100] = x[2, 700:703] = np.nan
    stream = dsp.ResampleStream(old, new, method=method)
    chunked = np.hstack([*map(stream.push, pieces(x, most=200)), stream.finish()])
    np.testing.assert_allclose(chunked, dsp.resample(x, new, rate_hz=old, method=method), atol=1e-9)


@pytest.mark.parametrize(
    ("new", "absent"), [(250, [50, 51, *range(100, 151)]), (1000, [201, 202, 203, *range(399, 602)])]
)
def test_gaps_stay_and_spread_no_further(new, absent):
    x = np.full(500, 100.0)
    x[101] = x[200:301] = np.nan
    found = dsp.resample(x, new, rate_hz=500)
    assert np.flatnonzero(np.isnan(found)).tolist() == absent
    assert np.nanmax(np.abs(found - 100)) < 0.1


def test_an_electrodes_offset_does_not_ripple():
    found = dsp.resample(counts_record(np.full(900, 30_000), 360).rhythm, 500)
    assert set(found.digital[0].tolist()) == {30_000}


def test_median_annotations_and_zones_follow(simulated):
    marks = [
        ecgc.Annotation(1999, stop=2000),
        ecgc.Annotation(100, stop=101),
        ecgc.Annotation(150, waveform=1),
    ]
    record = dsp.resample(simulated.replace(annotations=marks), 100)
    assert [(w.rate_hz, w.duration_s) for w in record.waveforms] == [(100, 4), (100, 0.8)]
    assert [(m.sample, m.stop) for m in record.annotations] == [(399, 400), (20, 21), (30, None)]
    assert record.median.fiducial == 30 == record.median.microvolts()[1].argmax()
    for zone, old in zip(record.rhythm.qrs_zones, simulated.rhythm.qrs_zones, strict=True):
        assert (zone.fiducial, zone.protected_stop) == (
            round(old.fiducial / 5),
            round(old.protected_stop / 5),
        )
    assert record.measurements == simulated.measurements
    assert dsp.resample(simulated, 500) == simulated


def test_a_long_waveform_is_resampled_as_it_is_read(monkeypatch):
    waveform = counts_record(noise(2, 9000), 360).rhythm
    whole = dsp.resample(waveform, 500)
    monkeypatch.setattr(counts, "LONG_SAMPLES", 0)
    monkeypatch.setattr(counts, "_BLOCK_SAMPLES", 1000)
    lazy = dsp.resample(waveform, 500)
    assert "digital" not in vars(lazy)
    assert lazy == whole


def test_nothing_resamples_to_nothing():
    assert dsp.resample(np.zeros((2, 0)), 250, rate_hz=500).shape == (2, 0)
    assert dsp.resample(counts_record(noise(2, 0)), 250).rhythm.num_samples == 0


@pytest.mark.parametrize(
    ("new", "more", "message"),
    [
        (0, {}, "above zero"),
        (np.inf, {}, "finite"),
        (1e9, {}, "the most is 1000 to 1"),
        (250, {"method": "fft"}, "'fft'"),
    ],
)
def test_what_is_impossible_is_named(new, more, message):
    with pytest.raises(ecgc.EcgError, match=message):
        dsp.resample(X, new, rate_hz=500, **more)
