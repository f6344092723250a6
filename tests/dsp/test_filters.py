"""These tests check the filters."""

import numpy as np
import pytest
from scipy import signal

import ecgc
from ecgc import dsp
from ecgc.dsp import Filter, counts
from support import counts_record, noise
from synthetic_beats import pieces, regular

X = np.random.default_rng(0).normal(100, 500, (11, 3000))
TAPS = signal.firwin(31, 0.2)
FILTERS = {
    "band": Filter.bandpass(0.5, 40, 500),
    "fir": Filter.fir(TAPS),
    "both": Filter.fir(TAPS).then(Filter.notch(50, 500)),
}


def close(found, wanted, tolerance=1e-7):
    np.testing.assert_allclose(found, wanted, rtol=0, atol=tolerance)


@pytest.mark.parametrize("sections", [1, 2, 3, 8])
@pytest.mark.parametrize(("kind", "edges"), [("lowpass", [40]), ("highpass", [0.5]), ("bandpass", [0.5, 40])])
def test_butterworth_filters_are_scipys(kind, edges, sections):
    sos = signal.butter(2 * sections, edges if edges[1:] else edges[0], kind, fs=500, output="sos")
    function = getattr(dsp, kind)
    close(function(X, *edges, rate_hz=500, sections=sections, zero_phase=False), signal.sosfilt(sos, X), 1e-6)
    close(function(X, *edges, rate_hz=500, sections=sections), signal.sosfiltfilt(sos, X), 1e-5)


def test_the_low_pass_gives_the_toolkits_step_response():
    """That tool feeds the first sample twice before it starts."""
    found = Filter.lowpass(40, 500).apply(np.full(10, 1000))[2:]
    assert np.rint(found).tolist() == [64, 161, 308, 489, 679, 850, 985, 1071]


@pytest.mark.parametrize(
    ("b", "a"),
    [
        (TAPS, [1]),
        ([2], [4]),
        ([1, -1], [2, -1.9]),
        ([0, 0, 1], [1, -0.5, 0.2]),
        signal.cheby1(5, 1, 0.3),
        ([0, 0, 0, 0, 1], [1, -0.5]),
        ([1], [1, 0.1, 0.1, 0.1, 0.1]),
    ],
)
def test_general_filters_are_lfilter(b, a):
    close(Filter.iir(b, a).apply(X), signal.lfilter(b, a, X))


def test_a_filter_with_poles_on_the_circle_runs_only_forwards():
    moving_sum = Filter.iir([1, 0, 0, 0, -1], [1, -1])
    close(moving_sum.apply(X), signal.lfilter(np.ones(4), 1, X))
    with pytest.raises(ecgc.EcgError, match="never settles"):
        moving_sum.apply(X, zero_phase=True)


def test_zero_phase_fir_is_filtfilt():
    close(Filter.fir(TAPS).apply(X, zero_phase=True), signal.filtfilt(TAPS, 1, X))


def test_threads_and_layouts_change_nothing():
    wide = np.random.default_rng(1).normal(size=(19, 30_000))
    sos = FILTERS["band"].sos.copy()
    for given in (wide, np.asfortranarray(wide)):
        close(FILTERS["band"].apply(given), signal.sosfilt(sos, wide))
        close(FILTERS["band"].apply(given, zero_phase=True), signal.sosfiltfilt(sos, wide))


@pytest.mark.parametrize("settled", [False, True])
@pytest.mark.parametrize("name", FILTERS)
def test_a_stream_equals_the_whole(name, settled):
    x = X.copy()
    x[0, :40] = x[1, 1000:1900] = x[2, 5] = np.nan
    stream = FILTERS[name].stream(settled=settled)
    chunked = np.hstack([stream.push(piece) for piece in pieces(x)])
    np.testing.assert_array_equal(chunked, FILTERS[name].apply(x, settled=settled))


def test_a_settled_filter_has_no_start_up():
    close(Filter.highpass(0.5, 500).apply(np.full(100, 3000), settled=True), 0)
    close(Filter.lowpass(40, 500).apply(np.full(100, 3000), settled=True), 3000)


@pytest.mark.parametrize("absent", [np.nan, np.inf])
@pytest.mark.parametrize("zero_phase", [False, True])
@pytest.mark.parametrize("name", FILTERS)
def test_a_missing_sample_spoils_only_its_neighbourhood(name, zero_phase, absent):
    clean = np.array([regular()[0]] * 2)
    damaged = clean.copy()
    damaged[0, 5080] = absent
    found, wanted = (FILTERS[name].apply(x, zero_phase=zero_phase) for x in (damaged, clean))
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 5080]]
    close(found[1], wanted[1])
    close(np.delete(found[0] - wanted[0], np.s_[4900:5300]), 0, 0.2)


@pytest.mark.parametrize("length", [0, 1, 2, 5])
def test_short_signals_have_a_result(length):
    close(dsp.lowpass(np.full(length, 7), 40, rate_hz=500), np.full(length, 7))
    close(dsp.remove_baseline(np.full((2, length), 7), rate_hz=500), np.zeros((2, length)))
    assert dsp.notch(counts_record(noise(2, length)), 50).rhythm.num_samples == length


def test_the_notch_takes_hum_and_its_harmonics():
    ecg, phases = regular()[0], 2 * np.pi * 60 * np.arange(10_000) / 500
    found = dsp.notch(ecg + 300 * np.sin(phases) + 100 * np.sin(2 * phases), 60, rate_hz=500, harmonics=9)
    assert np.abs(found - ecg)[600:-600].max() < 10


def test_baseline_removal_holds_to_the_ends_of_a_strip_cut_in_a_complex():
    ecg, beats = regular(40)
    wander = 4000 + 400 * np.sin(2 * np.pi * 0.1 * np.arange(len(ecg)) / 500)
    cut = np.s_[beats[10] : beats[30]]
    close(
        dsp.remove_baseline((ecg + wander)[cut], rate_hz=500), dsp.remove_baseline(ecg, rate_hz=500)[cut], 70
    )


def test_a_record_keeps_its_gain_and_notes_its_filters(simulated):
    record = dsp.bandpass(dsp.lowpass(simulated, 35), 1, 100)
    for name in ("rhythm", "median"):
        source = getattr(simulated, name).microvolts()
        wanted = dsp.bandpass(dsp.lowpass(source, 35, rate_hz=500), 1, 100, rate_hz=500)
        close(getattr(record, name).microvolts(), wanted, 4)
    assert record.rhythm.channels == simulated.rhythm.channels
    assert (record.acquisition.filters.highpass_hz, record.acquisition.filters.lowpass_hz) == (1, 35)


def test_overshoot_at_full_scale_neither_wraps_nor_becomes_missing():
    steps = np.repeat(np.array([32767, -32767, -32768, 32767], np.int16), 200)
    found = dsp.lowpass(counts_record(steps, gain=1, baseline=100, missing=-32768).rhythm, 40).microvolts()[0]
    assert np.nanmax(found) > 33_000
    assert np.nanmin(found) < -33_000
    assert np.array_equal(np.isnan(found), steps == -32768)


def test_a_pressure_beside_the_leads_is_left_alone():
    channels = [ecgc.Channel("II", 5), ecgc.Channel("ABP", 0.5, baseline=-100, unit="mm[Hg]")]
    waveform = ecgc.Waveform(noise(2, 2000), 500, channels)
    found = dsp.remove_baseline(waveform).physical()
    assert np.array_equal(found[1], waveform.physical()[1])
    assert not np.array_equal(found[0], waveform.physical()[0])


def test_a_long_waveform_is_filtered_as_it_is_read(monkeypatch):
    waveform = counts_record(noise(2, 40_000)).rhythm
    whole = dsp.bandpass(waveform, 2, 40)
    monkeypatch.setattr(counts, "LONG_SAMPLES", 0)
    monkeypatch.setattr(counts, "_BLOCK_SAMPLES", 1000)
    lazy = dsp.bandpass(waveform, 2, 40)
    assert "digital" not in vars(lazy)
    window = lazy.window(12_345, 23_456).digital
    assert np.array_equal(window, lazy.digital[:, 12_345:23_456])
    assert np.abs(lazy.digital - whole.digital).max() <= 1
    assert (lazy.digital != whole.digital).mean() < 1e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dsp.lowpass(X, 250, rate_hz=500), "below half the sampling rate, 250 Hz"),
        (lambda: dsp.highpass(X, 0, rate_hz=500), "cutoff_hz must be above zero"),
        (lambda: dsp.highpass(X, np.nan, rate_hz=500), "finite number"),
        (lambda: dsp.bandpass(X, 40, 1, rate_hz=500), "low_hz must be below high_hz"),
        (lambda: dsp.notch(X, 50, rate_hz=100), "mains_hz must be below half"),
        (lambda: dsp.lowpass(X, 40), "give rate_hz"),
        (lambda: dsp.lowpass(X, 40, rate_hz=-1), "rate_hz must be above zero"),
        (lambda: dsp.lowpass(X, 40, rate_hz=500, sections=0), "sections must be a whole number"),
        (lambda: dsp.lowpass(X.T, 40, rate_hz=500), "transpose it"),
        (lambda: dsp.lowpass(["a"], 40, rate_hz=500), "numbers as one lead"),
        (lambda: dsp.lowpass(counts_record(noise(1, 9)), 40, rate_hz=360), "has its own, 500 Hz"),
        (lambda: Filter.lowpass(40, 360).apply(counts_record(noise(1, 9)).rhythm), "is for 360 Hz"),
        (lambda: Filter.iir([1], [1, -1.1]), "unstable"),
        (lambda: Filter.fir([]), "finite numbers"),
    ],
)
def test_what_is_impossible_is_named(call, message):
    with pytest.raises(ecgc.EcgError, match=message):
        call()
