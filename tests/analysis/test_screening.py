"""These tests check the screening models and rules."""

import dataclasses
import datetime
import json
import math

import numpy as np
import pytest

import ecgc
from ecgc import dsp
from ecgc.analysis.measurement import Measured
from ecgc.analysis.screener.curves import CONDITIONS, models_from, shipped
from ecgc.analysis.screener.features import described
from ecgc.analysis.screener.rules import rules_of
from ecgc.datasets import simulate
from ecgc.dsp.lead_sets import EIGHT
from ecgc.model import LeadMeasurements
from ptbxl import records
from support import STANDARD, corpus_file, data_file, oracle
from synthetic_beats import bell


@pytest.fixture(scope="module")
def normal():
    return simulate()


def changed(record, change):
    microvolts = record.rhythm.microvolts()
    change(dict(zip(record.rhythm.leads, microvolts, strict=True)))
    return record.replace(rhythm=ecgc.Waveform.from_array(microvolts, 500, record.rhythm.leads))


def with_wave(record, leads, microvolts, at_s, width_s):
    times_s = np.arange(record.rhythm.num_samples) / 500
    wave = sum(bell(times_s, peak / 500 + at_s, width_s) for peak in record.annotations.samples)

    def add(rows):
        for lead in leads:
            rows[lead] += microvolts * wave

    return changed(dsp.select_leads(record, EIGHT), add)


def probabilities(screening):
    return np.array([finding.probability for finding in screening.values()], float)


def test_a_normal_ecg_passes_no_threshold(normal):
    found = ecgc.screen(normal)
    assert tuple(found) == CONDITIONS
    assert [finding.positive for finding in found.values()] == [False] * 6
    assert (found.rate.finding, found.notes) == ("normal", ())
    assert [rule.number for rule in found.rules] == list(range(1, 15))
    assert all(rule.passed for rule in found.rules[:5])


@pytest.mark.parametrize(
    ("bpm", "condition", "rate"), [(42, "bradycardia", "slow"), (125, "tachycardia", "fast")]
)
def test_the_rate_is_the_reason_for_a_rate_condition(bpm, condition, rate):
    found = ecgc.screen(simulate(heart_rate_bpm=bpm))
    assert found[condition].positive
    assert "RR" in found[condition].contributions[0].title
    assert found[condition].contributions[0].log_odds > 0
    assert (found.rate.finding, found.rate.bpm) == (rate, pytest.approx(bpm, abs=2))


def test_inferior_q_waves_raise_infarction_and_are_named(normal):
    before, after = ecgc.screen(normal), ecgc.screen(with_wave(normal, ["II"], -900, -0.022, 0.012))
    assert after["infarction"].positive
    assert after["infarction"].probability > 3 * before["infarction"].probability
    assert any("II" in part.title or "aVF" in part.title for part in after["infarction"].contributions[:2])
    assert "aVF" in after.rules[6].leads
    assert after.rules[6].passed is False


def test_voltage_raises_hypertrophy(normal):
    low, high = (ecgc.screen(dsp.scale(normal, factor))["hypertrophy"].probability for factor in (1, 2.2))
    assert high > 5 * low


@pytest.mark.parametrize("rate_hz", [100, 250, 360, 1000])
def test_the_sampling_rate_hardly_counts(rate_hz):
    record = ecgc.read(corpus_file("muse/muse9_no_demographics_2.xml"))
    other = ecgc.screen(dsp.resample(record, rate_hz))
    np.testing.assert_allclose(probabilities(other), probabilities(ecgc.screen(record)), atol=0.05)


def test_neither_the_order_of_leads_nor_which_limb_leads_count(normal):
    other = dsp.select_leads(normal, [*STANDARD[:5:-1], "aVF", "III"])
    np.testing.assert_allclose(
        probabilities(ecgc.screen(other)), probabilities(ecgc.screen(normal)), atol=0.02
    )


def test_one_lead_gives_the_rate_and_the_intervals(normal):
    found = ecgc.screen(dsp.select_leads(simulate(heart_rate_bpm=45), "II").rhythm)
    assert all(
        f.probability is None and f.positive is None and "too few leads" in f.reason for f in found.values()
    )
    assert found.rate.finding == "slow"
    assert (found.rules[1].passed, found.rules[7].passed) == (False, None)
    assert "V1" in found.rules[7].note


def uncalibrated(record):
    channels = [channel.replace(gain=None) for channel in record.rhythm.channels]
    return record.replace(rhythm=record.rhythm.replace(channels=channels))


def with_noise(leads, microvolts):
    def add(rows):
        for number, lead in enumerate(leads):
            rows[lead] += np.random.default_rng(number).normal(0, microvolts, 500).repeat(10)

    return lambda record: changed(record, add)


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (uncalibrated, "not calibrated"),
        (lambda record: dsp.scale(record, 1000), "calibration"),
        (lambda record: dsp.scale(record, 0.05), "calibration"),
        (lambda record: dsp.select_leads(record, STANDARD[:9]), "too few leads"),
        (with_noise(STANDARD, 2000), "nois"),
        (with_noise(["V1", "V2", "V3"], 400), "V1, V2, V3 are too noisy"),
        (lambda record: changed(record, lambda rows: [row.fill(0) for row in rows.values()]), "flat"),
        (lambda record: record.window(0, 0.3), ""),
    ],
)
def test_bad_input_gives_a_reason_and_no_probability(normal, damage, reason):
    found = ecgc.screen(damage(normal))
    assert all(finding.probability is None and finding.reason for finding in found.values())
    assert reason in found["wpw"].reason
    assert all(rule.note for rule in found.rules if rule.passed is None)
    json.dumps(found.as_dict(), allow_nan=False)


def test_a_lead_that_fell_off_is_estimated_and_not_taken_for_disease(normal):
    found = ecgc.screen(changed(normal, lambda rows: rows["V3"].fill(0)))
    assert found.notes == ("V3 is flat, and estimated from the other leads",)
    assert not found["infarction"].positive
    assert (found.rules[7].passed, found.rules[7].note) == (None, "not measured in V3")


def test_age_comes_from_the_dates_and_is_no_reason_when_unknown(normal):
    def of(**patient):
        taken = ecgc.Acquisition(date=datetime.date(2020, 6, 1))
        return ecgc.screen(normal.replace(patient=ecgc.Patient(**patient), acquisition=taken))

    assert of(birth_date=datetime.date(1939, 6, 2)) == of(age_years=80)
    young, unknown, old = (
        found["infarction"].probability for found in (of(age_years=25), of(), of(age_years=80))
    )
    assert young < unknown < old
    assert not any(part.title == "Age" for finding in of().values() for part in finding.contributions)
    assert "adults" in of(age_years=6).notes[0]


def test_a_long_recording_is_screened_window_by_window():
    parts = [
        simulate(seconds, heart_rate_bpm=bpm).rhythm.microvolts() for seconds, bpm in ((50, 70), (20, 130))
    ]
    signal = np.hstack([*parts, np.full((12, 5000), np.nan)])
    long = ecgc.Waveform.from_array(signal, 500, STANDARD)
    found = ecgc.screen(long)
    starts, chances = zip(*found["tachycardia"].windows, strict=True)
    assert starts == (0, 10, 20, 30, 40, 50, 60)
    assert [chance >= found["tachycardia"].threshold for chance in chances] == [False] * 5 + [True] * 2
    assert found["tachycardia"].probability == np.median(chances)
    assert (found.rate.slow_share, found.rate.fast_share) == (0, pytest.approx(2 / 7))
    assert [start for start, _ in ecgc.screen(long, max_windows=3)["wpw"].windows] == [0, 40]
    assert ecgc.screen(dsp.select_leads(long, "II")).rate.fast_share == pytest.approx(2 / 7)
    with pytest.raises(ecgc.EcgError, match="max_windows"):
        ecgc.screen(long, max_windows=0)


def measured(leads=None, **overall):
    heights = dict(zip(STANDARD[6:], (200, 500, 900, 1300, 1500, 1100), strict=True))
    usual = {
        "q_duration_ms": 0,
        "q_amplitude_uv": 0,
        "s_amplitude_uv": -100,
        "j_amplitude_uv": 0,
        "st_j60_uv": 0,
    }
    usual |= {"t_positive_uv": 300, "t_negative_uv": 0}
    each = [
        LeadMeasurements(lead=n, **usual | {"r_amplitude_uv": heights.get(n, 800)} | (leads or {}).get(n, {}))
        for n in STANDARD
    ]
    return Measured(
        reasons={}, leads=each, **{"rr_ms": 800, "pr_ms": 160, "qrs_ms": 90, "qtc_ms": 410} | overall
    )


DEPRESSED = {"st_j60_uv": -50}


@pytest.mark.parametrize(
    ("given", "broken"),
    [
        (measured(rr_ms=600, pr_ms=120, qrs_ms=120, qtc_ms=470), {}),
        (measured(rr_ms=1200, pr_ms=220), {}),
        (measured(rr_ms=599, pr_ms=119), {1: (599, ()), 3: (119, ())}),
        (measured(rr_ms=1201, pr_ms=221), {2: (1201, ()), 4: (221, ())}),
        (measured(qrs_ms=121, qtc_ms=471), {5: (121, ()), 10: (471, ())}),
        (measured({"aVF": {"q_duration_ms": 30}, "III": {"q_duration_ms": 50}}), {6: (30, ("aVF",))}),
        (measured({"I": {"q_amplitude_uv": -280}, "II": {"q_amplitude_uv": -240}}), {7: (35, ("I",))}),
        (measured({"V3": {"r_amplitude_uv": 400}}), {8: (100, ("V3",))}),
        (measured({"V6": {"r_amplitude_uv": 1510}}), {8: (10, ("V6",))}),
        (measured({"V1": {"r_amplitude_uv": 501}, "V2": {"r_amplitude_uv": 600}}), {9: (501, ("V1",))}),
        (
            measured({"V1": {"r_amplitude_uv": 550, "s_amplitude_uv": -600}, "V2": {"r_amplitude_uv": 600}}),
            {},
        ),
        (measured({"V4": DEPRESSED, "V5": DEPRESSED, "aVR": DEPRESSED}), {11: (50, ("V4", "V5"))}),
        (measured(dict.fromkeys(STANDARD[9:], DEPRESSED)), dict.fromkeys((11, 12), (50, ("V4", "V5", "V6")))),
        (measured({"II": {"j_amplitude_uv": 100}, "V2": {"j_amplitude_uv": 190}}), {13: (100, ("II",))}),
        (measured({"V5": {"t_positive_uv": 0, "t_negative_uv": -200}}), {14: (1, ("V5",))}),
    ],
)
def test_each_rule_at_its_limit(given, broken):
    assert {r.number: (r.value, r.leads) for r in rules_of(given, (), None, None) if not r.passed} == broken


@pytest.mark.parametrize(("age", "sex", "limit"), [(30, "female", 150), (30, "male", 250), (50, "male", 200)])
def test_st_elevation_in_v2_goes_by_age_and_sex(age, sex, limit):
    rule = rules_of(measured({"V2": {"j_amplitude_uv": 220}}), (), age, sex)[12]
    assert (rule.value, rule.limit, rule.passed) == (220, limit, limit > 220)


def test_a_rule_says_why_its_input_is_missing():
    rule = rules_of(measured(pr_ms=None).replace(reasons={"pr_ms": "no P wave"}), (), None, None)[2]
    assert dataclasses.astuple(rule)[4:] == (None, None, (), "no P wave")


def test_every_term_has_a_title_and_a_curve():
    for model in shipped().of.values():
        for name, curve in model.curves.items():
            assert described(name)[0]
            assert (np.diff(curve.knots) > 0).all()
            assert math.isfinite(curve.at(math.nan) + curve.at(1e9))
    with pytest.raises(ecgc.EcgError, match="version 2"):
        models_from({"version": 2})


def test_fitting_finds_a_bent_curve_among_noise():
    oracle("sklearn")
    from additive import Settings, design_of, fitted

    random = np.random.default_rng(0)
    table, weights = random.normal(size=(4000, 20)), np.ones(4000)
    logits = 1.5 * np.abs(table[:, 3]) - table[:, 7] - 2
    truth = random.random(4000) < 1 / (1 + np.exp(-logits))
    design = design_of([str(n) for n in range(20)], table, weights, ())
    fit = fitted(design.columns, truth, weights, range(20), Settings(4, 2, 2))
    assert fit.terms.tolist() == [3, 7]
    assert np.abs(fit.logits(design.columns) - logits).mean() < 0.2


def test_the_shipped_models_tell_patients_that_they_have_not_seen():
    score = oracle("sklearn.metrics").roc_auc_score
    found = list(records(data_file("ptbxl"), [9]))[::10]
    results = [ecgc.screen(ecgc.Waveform.from_array(leads, 100, EIGHT)) for leads, _ in found]
    for name in CONDITIONS[:5]:
        truth = [row[name] == "1" for _, row in found]
        assert score(truth, [each[name].probability or 0 for each in results]) > 0.87, name


def test_analyze_prints_the_probabilities_with_reasons_and_says_once_what_it_is(run):
    ecgc.write(simulate(heart_rate_bpm=42), "slow.scp")
    text = run("analyze slow.scp").stdout
    assert "a minute, under 60" in text
    assert any("Bradycardia" in line and "ABOVE" in line and "RR" in line for line in text.splitlines())
    assert any("RR at most 1.2 s" in line and "BROKEN" in line for line in text.splitlines())
    assert text.count("medical device") == 1
    screening = json.loads(run("analyze slow.scp --json").stdout)["screening"]
    expected = ecgc.screen(ecgc.read("slow.scp"))["bradycardia"].probability
    assert screening["conditions"]["bradycardia"]["probability"] == expected
    assert "No probabilities: too few leads" in run("analyze slow.scp --lead II").stdout
