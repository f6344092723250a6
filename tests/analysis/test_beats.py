"""These tests check QRS detection, whole and in a stream."""

import numpy as np
import pytest

import ecgc
from ecgc.analysis import beats as beats_module
from ecgc.analysis.detector.network import Network
from reference_beats import cases, f1, tally, with_noise
from support import counts_record, data_file
from synthetic_beats import bell, pieces, regular, strip


def assert_beats(signal, wanted, rate_hz=500, within_s=0.006):
    found = ecgc.detect_beats(signal, rate_hz=rate_hz).samples
    assert len(found) == len(wanted)
    assert np.abs(found - wanted).max(initial=0) <= max(within_s * rate_hz, 1)


def hard_leads(duration_s=150, rate_hz=257):
    """Noise so heavy that many decisions are close, with gaps."""
    leads = np.array([regular(duration_s, rate_hz, noise_uv=420, seed=seed)[0] for seed in range(3)])
    leads[0, 9000:20000] = leads[1, 15000] = leads[:, 30000:31500] = np.nan
    return leads


@pytest.mark.parametrize("rate_hz", [100, 128, 250, 360, 512.4, 1000, 2000])
def test_peaks_are_found_at_any_rate(rate_hz):
    assert_beats(*regular(rate_hz=rate_hz), rate_hz)


@pytest.mark.parametrize("factor", [-1, 1e-6, -1e4])
def test_sign_and_unit_change_nothing(factor):
    signal = regular(noise_uv=60)[0]
    found, wanted = (ecgc.detect_beats(x, rate_hz=500) for x in (signal * factor, signal))
    assert len(wanted) == 23
    assert np.array_equal(found.samples, wanted.samples)


@pytest.mark.parametrize(
    "shape",
    [
        {"t_uv": 1600, "t_width_s": 0.03},
        {"t_uv": 2500},
        {"t_uv": -1200},
        {"p_uv": 400},
        {"width_s": 0.005},
        {"width_s": 0.03, "t_uv": -400, "t_at_s": 0.34},
        {"bpm": 20},
        {"bpm": 140, "t_at_s": 0.19, "t_width_s": 0.03},
        {"bpm": 240, "t_at_s": 0.11, "t_width_s": 0.02, "p_uv": 0},
    ],
    ids=str,
)
def test_only_complexes_count(shape):
    assert_beats(*regular(**shape), within_s=0.01)


def test_a_biphasic_t_wave_is_no_beat():
    signal, beats = regular(t_uv=700)
    signal -= 700 * sum(bell(np.arange(len(signal)) / 500, at / 500 + 0.35, 0.04) for at in beats)
    assert_beats(signal, beats)


@pytest.mark.parametrize("rate_hz", [250, 1000])
@pytest.mark.parametrize("lead_time_s", [0.06, 0.2, 0.42])
def test_pacemaker_spikes_are_not_counted(rate_hz, lead_time_s):
    signal, beats = regular(rate_hz=rate_hz)
    for at in beats - round(lead_time_s * rate_hz):
        signal[at : at + max(rate_hz // 500, 1)] += 5000
    assert_beats(signal, beats, rate_hz)


def test_a_run_of_ventricular_beats_is_found():
    beats_s = np.cumsum([0.8] * 8 + [0.36] * 12 + [1.1] + [0.8] * 6)
    assert_beats(*strip(beats_s, 18, ectopic=range(8, 20)), within_s=0.02)


def test_r_and_s_of_one_size_do_not_take_turns():
    signal, beats = regular(60, s_uv=1000, noise_uv=25)
    assert np.ptp(ecgc.detect_beats(signal, rate_hz=500).samples - beats) <= 4


def test_a_flat_start_an_asystole_and_a_change_of_gain_cost_no_beat():
    signal, beats = strip([*np.arange(10.5, 30, 0.8), *np.arange(50, 79, 0.8)], 80)
    signal[:5000] = 0
    signal[32_390:] *= 0.15
    assert_beats(signal, beats)
    unusable = ecgc.detect_beats(signal, rate_hz=500).unusable
    reasons = [
        next((why for start, stop, why in unusable if start <= 500 * s < stop), None) for s in (3, 20, 40, 70)
    ]
    assert reasons == ["flat", None, "no_beats", None]


def test_missing_samples_spoil_only_themselves():
    signal, beats = regular(40)
    signal[beats[3] + 1] = signal[6000:8900] = np.nan
    signal[8900:] += 20_000
    assert_beats(signal, beats[(beats < 6000) | (beats > 8900)])
    unusable = ecgc.detect_beats(signal, rate_hz=500).unusable
    assert [s[:2] for s in unusable if s.reason == "missing"] == [(beats[3] + 1, beats[3] + 2), (6000, 8900)]


@pytest.mark.parametrize(
    ("signal", "reason"),
    [
        ([], "the signal is empty"),
        (np.zeros((0, 900)), "the signal is empty"),
        ([1, 2, 3], "the signal is too short: 0.006 s"),
        (np.full((2, 5000), 123.4), "the signal is flat"),
        (np.full(5000, np.nan), "the signal is missing"),
        (np.random.default_rng(0).normal(size=(3, 10_000)), "asystole or only noise"),
        (np.random.default_rng(0).integers(0, 2, 10_000), "asystole or only noise"),
        (np.sin(np.arange(5000) * 2 * np.pi / 10), "asystole or only noise"),
    ],
    ids=range(8),
)
def test_no_beats_is_a_result_with_a_reason(signal, reason):
    found = ecgc.detect_beats(signal, rate_hz=500)
    assert len(found) == 0
    assert reason in found.reason


def test_one_second_is_enough():
    assert_beats(*strip([0.5], 1))


def test_a_burst_of_noise_is_marked():
    signal, _ = regular(60)
    signal[15_000:18_000] += np.random.default_rng(1).normal(0, 3000, 3000)
    found = ecgc.detect_beats(signal, rate_hz=500)
    assert found.quality[30:36].max() < 0.7 < 0.95 < np.delete(found.quality, np.s_[27:40]).min()
    assert 13_500 <= found.unusable[0].start <= 15_000 < 18_000 <= found.unusable[-1].stop <= 20_000
    assert found.reason is None


def test_good_leads_outvote_bad_ones_and_stand_in_for_absent_ones():
    signal, beats = regular(40)
    leads = np.array([signal, -signal, np.random.default_rng(2).normal(0, 900, len(signal)), 0 * signal])
    leads[0, :10_000] = leads[1, 10_000:] = np.nan
    assert_beats(leads, beats)
    found = ecgc.detect_beats(leads, rate_hz=500)
    assert found.unusable == ()
    assert [len(lead) for lead in found.per_lead] == [23, 24, 0, 0]


def test_an_artefact_in_one_lead_is_no_beat(simulated):
    leads = simulated.rhythm.microvolts()
    leads[6, 940:980] += leads[6, 700:740]
    found = ecgc.detect_beats(leads, rate_hz=500)
    assert len(found.per_lead[6]) == 5
    assert np.abs(found.samples - simulated.annotations.samples).max() <= 6


def test_leads_are_chosen_by_name_or_number(simulated):
    found = ecgc.detect_beats(simulated, lead="lead ii")
    assert found.leads == ("II",)
    assert np.abs(found.samples - simulated.annotations.samples).max() <= 1
    assert np.array_equal(ecgc.detect_beats(simulated.rhythm, [1]).samples, found.samples)
    with pytest.raises(ecgc.EcgError, match="there is no lead V9"):
        ecgc.detect_beats(simulated, "V9")
    with pytest.raises(ecgc.EcgError, match="at 80 to 50000 Hz, not at 25 Hz"):
        ecgc.detect_beats(counts_record([1, 2], 25))


def test_chunks_change_nothing(monkeypatch):
    whole = ecgc.detect_beats(hard_leads(), rate_hz=257)
    monkeypatch.setattr(beats_module, "_CHUNK_S", (7, 7))
    chunked = ecgc.detect_beats(hard_leads(), rate_hz=257)
    assert (whole.per_lead[2].confidence < 0.9).sum() > 5
    for one, other in zip((whole, *whole.per_lead), (chunked, *chunked.per_lead), strict=True):
        assert np.array_equal(one.samples, other.samples)
        assert one.unusable == other.unusable
        assert np.array_equal(one.confidence, other.confidence)
        assert np.array_equal(one.quality, other.quality)


@pytest.mark.parametrize("rows", [0, np.s_[:]])
def test_a_stream_gives_the_beats_of_the_whole_and_in_time(rows):
    signal, stream, found, count = hard_leads()[rows], ecgc.BeatStream(257), [], 0
    wanted = ecgc.detect_beats(signal, rate_hz=257).samples
    for piece in pieces(signal, most=400):
        found += stream.push(piece).tolist()
        count += piece.shape[-1]
        assert len(found) >= (wanted < count - stream.latency_s * 257).sum()
    assert [*found, *stream.pending()] == [*found, *stream.finish()] == wanted.tolist()
    with pytest.raises(ecgc.EcgError, match="finished"):
        stream.push([0])


def test_a_stream_takes_a_waveforms_chunks():
    waveform, stream = (
        ecgc.Waveform.from_array(hard_leads(), 257, ["I", "II", "V1"], gain_uv=5),
        ecgc.BeatStream(257),
    )
    found = np.concatenate([*map(stream.push, waveform.chunks(13)), stream.finish()])
    assert np.array_equal(found, ecgc.detect_beats(waveform).samples)


@pytest.mark.parametrize("rows", [0, 1, 7])
def test_a_network_computes_what_numpy_does(rows):
    random = np.random.default_rng(0)
    layers = {"a.0": random.normal(size=(49, 96)), "a.1": random.normal(size=(97, 2))}
    x = random.normal(size=(rows, 48)).astype(np.float32)
    hidden = np.maximum(x @ layers["a.0"][:-1] + layers["a.0"][-1], 0)
    np.testing.assert_allclose(
        Network(layers, "a")(x)[:, :2], hidden @ layers["a.1"][:-1] + layers["a.1"][-1], atol=1e-3
    )


def test_mitdb_is_detected_as_well_as_promised():
    em = ecgc.read(data_file("nstdb/em.hea")).rhythm.digital.astype(float)
    counts = np.zeros((2, 2, 3), int)
    for number, case in enumerate(cases(data_file("mitdb"))):
        for row, each in enumerate((case, with_noise(case, em[:, em.shape[1] // 2 :], number))):
            found = ecgc.detect_beats(each.leads, rate_hz=360)
            counts[row] += [tally(each, found.per_lead[0].samples), tally(each, found.samples)]
    (clean, clean_both), (noisy, noisy_both) = ([f1(each) for each in row] for row in counts)
    assert 0.997 < clean < clean_both
    assert 0.96 < noisy < noisy_both
