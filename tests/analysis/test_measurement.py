"""These tests check the measurement of rates, intervals, axes and amplitudes."""

import numpy as np
import pytest

import ecgc
from ecgc import datasets, dsp
from ecgc.model.measurements import OVERALL, stated
from support import STANDARD, corpus_file
from synthetic_beats import bell, regular, strip


def lead_two(signal, rate_hz=500):
    return ecgc.Waveform.from_array(signal, rate_hz, ["II"])


@pytest.mark.parametrize("rate_hz", [100, 500, 1000])
def test_a_simulated_ecg_has_its_known_intervals(rate_hz):
    found = ecgc.measure(datasets.simulate(rate_hz=rate_hz))
    assert (found.heart_rate_bpm, found.atrial_rate_bpm, found.reasons, found.spikes) == (66, 66, {}, ())
    assert [found.p_duration_ms, found.pr_ms, found.qrs_ms, found.qt_ms] == pytest.approx(
        [100, 166, 92, 394], abs=12
    )
    assert found.qtc_ms == round(found.corrected_qt_ms("bazett"))
    assert [lead.lead for lead in found.leads] == STANDARD


@pytest.mark.parametrize("degrees", [-150, -90, -30, 0, 45, 90, 120, 175])
@pytest.mark.parametrize("leads", [["I", "II"], ["aVL", "aVF", "III"]])
def test_the_axis_is_the_direction_of_the_heart(degrees, leads):
    signal = regular(10, noise_uv=0)[0]
    one, two = (signal * np.cos(np.radians(degrees - view)) for view in (0, 60))
    found = ecgc.measure(dsp.select_leads(ecgc.Waveform.from_array([one, two], 500, ["I", "II"]), leads))
    assert [found.p_axis_deg, found.qrs_axis_deg, found.t_axis_deg] == pytest.approx([degrees] * 3, abs=1)


def test_the_waves_of_a_lead_are_sized():
    signal, beats = regular(10, noise_uv=2, s_uv=400, t_uv=-300)
    found = ecgc.measure(lead_two(signal + 3000)).lead("II")
    around = signal[beats[3] - 30 : beats[3] + 30]
    wanted = [around[:30].min(), around.max(), around[30:].min(), 0, 120, -300]
    sizes = ("q_amplitude", "r_amplitude", "s_amplitude", "r2_amplitude", "p_positive", "t_negative")
    assert [getattr(found, f"{name}_uv") for name in sizes] == pytest.approx(wanted, abs=22)
    assert (found.p_morphology, found.t_morphology, found.r2_duration_ms) == ("positive", "negative", 0)
    assert found.r_duration_ms == pytest.approx(36, abs=5)


def test_a_second_r_wave_and_st_elevation_are_measured():
    signal, beats = regular(10, noise_uv=0, s_uv=600)
    for at in beats:
        times_s = (np.arange(len(signal)) - at) / 500
        signal += 500 * bell(times_s, 0.05, 0.009) + np.interp(
            times_s, (0.04, 0.06, 0.2, 0.33), (0, 200, 200, 0)
        )
    found = ecgc.measure(lead_two(signal)).lead("II")
    assert found.r2_amplitude_uv == pytest.approx(590, abs=30)
    assert [found.st_j20_uv, found.st_j60_uv] == pytest.approx([200, 200], abs=20)
    assert abs(found.st_slope_uv_per_s) < 600


def test_av_block_shows_in_pr_and_in_the_atrial_rate():
    assert ecgc.measure(datasets.simulate(seed=77, av_block="first")).pr_ms == pytest.approx(276, abs=12)
    found = ecgc.measure(datasets.simulate(20, 500, 80, 77, av_block="third"))
    assert (found.heart_rate_bpm, found.pr_ms) == (38, None)
    assert found.atrial_rate_bpm == pytest.approx(80, abs=2)
    assert "no P wave keeps a steady time" in found.reasons["pr_ms"]


def test_pacemaker_spikes_are_listed():
    signal, beats = regular(10, 1000)
    signal[beats - 50] -= 3000
    signal[beats - 240] += 800
    spikes = ecgc.measure(lead_two(signal, 1000)).spikes
    assert [(spike.time_ms, spike.triggers) for spike in spikes[:2]] == [(260, "p_wave"), (450, "qrs")]
    assert len(spikes) == 2 * len(beats)
    assert spikes[1].amplitude_uv == pytest.approx(-3000, abs=40)


@pytest.mark.parametrize(
    "signal", [[], np.zeros(5000), np.random.default_rng(0).normal(0, 99, 5000)], ids=range(3)
)
def test_nothing_is_invented(signal):
    found = ecgc.measure(lead_two(signal))
    assert not found.leads
    assert all(getattr(found, name) is None and found.reasons[name] for name in OVERALL)


def test_all_that_is_none_has_a_reason():
    found = ecgc.measure(lead_two(strip([0.6], 1.4, p_uv=0)[0]))
    assert found.qrs_ms
    assert {name for name in OVERALL if getattr(found, name) is None} == set(found.reasons)


def test_an_uncalibrated_signal_gives_times_but_no_amplitudes(simulated):
    rhythm = simulated.rhythm.replace(
        channels=[channel.replace(gain=None) for channel in simulated.rhythm.channels]
    )
    found = ecgc.measure(rhythm)
    assert found.qt_ms == ecgc.measure(simulated).qt_ms
    assert not [name for lead in found.leads for name, _ in lead._given() if "_uv" in name]
    assert set(found.reasons) == {"amplitudes", "p_axis_deg", "qrs_axis_deg", "t_axis_deg"}


def test_leads_recorded_in_turn_are_measured():
    whole = datasets.simulate().rhythm
    leads = whole.microvolts()
    for row in range(12):
        leads[row, np.arange(5000) // 1250 != row // 3] = np.nan
    found, wanted = ecgc.measure(ecgc.Waveform.from_array(leads, 500, STANDARD)), ecgc.measure(whole)
    assert [found.qrs_ms, found.qt_ms, found.qrs_axis_deg] == pytest.approx(
        [wanted.qrs_ms, wanted.qt_ms, wanted.qrs_axis_deg], abs=8
    )
    assert [lead.r_amplitude_uv for lead in found.leads] == pytest.approx(
        [lead.r_amplitude_uv for lead in wanted.leads], abs=40
    )


def test_of_a_long_recording_a_clean_strip_is_measured():
    signal = regular(100)[0]
    signal[:20_000] += np.random.default_rng(3).normal(0, 900, 20_000)
    found = ecgc.measure(lead_two(signal))
    assert (found.duration_s, found.heart_rate_bpm) == (10, 72)
    assert 39 <= found.start_s < 46


@pytest.mark.parametrize(
    "name", ["scp/toolkit-example.scp", "muse/muse9_mac55.xml", "dicom/mortara_eli250_12lead.dcm"]
)
def test_carts_measure_about_the_same(name):
    record = ecgc.read(corpus_file(name))
    ours, theirs = stated(ecgc.measure(record)), stated(record.measurements)
    for measure, within in (("qrs_ms", 14), ("qt_ms", 25), ("qrs_axis_deg", 15)):
        assert ours[measure] == pytest.approx(theirs[measure], abs=within), measure


def test_stored_boundaries_count_from_the_records_own_median(simulated):
    with pytest.raises(ecgc.EcgError, match="measurements of its own"):
        ecgc.with_measurements(simulated)
    record = ecgc.with_measurements(ecgc.with_measurements(simulated, replace=True), replace=True)
    assert record.median == simulated.median
    assert [record.measurements.qrs_onset_ms, record.measurements.t_offset_ms] == pytest.approx(
        [256, 650], abs=10
    )
    assert [line.text[:20] for line in record.statements] == ["Simulated sinus rhyt", "Measurements by ecgc"]


def test_what_measure_returns_can_be_written_as_it_is(simulated, tmp_path):
    record = simulated.replace(measurements=ecgc.measure(simulated))
    ecgc.write(record, tmp_path / "a.scp")
    assert ecgc.read(tmp_path / "a.scp").measurements.qrs_axis_deg == record.measurements.qrs_axis_deg
    assert record.metadata()["measurements"]["qt_ms"] == record.measurements.qt_ms
