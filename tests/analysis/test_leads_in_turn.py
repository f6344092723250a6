"""An ECG whose leads were recorded in turn gives about the same results as when it is recorded whole."""

from functools import cache

import numpy as np
import pytest

import ecgc
from ecgc import dsp
from ecgc.analysis.summary import analysed, disagreements
from support import STANDARD, corpus_file, in_turn

SOURCES = ["simulated", "dicom/ge_mv360_muse.dcm", "muse/muse9_mac55.xml"]
CUTS = {"4x3": (4, ()), "4x3 and a strip": (4, ("II",)), "6x2": (2, ())}


@cache
def whole(source):
    record = ecgc.datasets.simulate() if source == "simulated" else ecgc.read(corpus_file(source))
    return analysed(ecgc.Record(dsp.twelve_leads(record.rhythm)))


@cache
def cut(source, name):
    return analysed(ecgc.Record(in_turn(whole(source).record.rhythm, *CUTS[name])))


def share_near(wanted, found, samples):
    return (np.abs(wanted[:, None] - found).min(1, initial=10**6) <= samples).mean()


@pytest.mark.parametrize("name", CUTS)
@pytest.mark.parametrize("source", SOURCES)
def test_beats_measurements_labels_and_screening(source, name):
    wanted, found = whole(source), cut(source, name)
    assert found.beats.samples == pytest.approx(wanted.beats.samples, abs=30)
    assert found.beats.unusable == ()
    limits = {
        "heart_rate_bpm": 1,
        "pr_ms": 12,
        "qrs_ms": 8,
        "qt_ms": 15,
        "qrs_axis_deg": 10,
        "t_axis_deg": 15,
    }
    for field, most in limits.items():
        assert getattr(found.measured, field) == pytest.approx(getattr(wanted.measured, field), abs=most)
    assert [lead.lead for lead in found.measured.leads] == STANDARD
    assert set(found.labels.beat_classes) == set(wanted.labels.beat_classes)
    assert (found.labels.rhythm == wanted.labels.rhythm).mean() > 0.9
    for condition, finding in wanted.screening.items():
        assert found.screening[condition].probability == pytest.approx(finding.probability, abs=0.15)
    assert any("in turn" in note for note in found.screening.notes) == (not CUTS[name][1])


@pytest.mark.parametrize("method", ["learned", "wavelet"])
@pytest.mark.parametrize("source", SOURCES[:2])
def test_waves_are_found_in_every_column(source, method):
    rhythm = whole(source).record.rhythm
    wanted, found = (ecgc.delineate(each, method=method) for each in (rhythm, in_turn(rhythm)))
    for point, samples in (("p_on", 20), ("qrs_on", 12), ("t_off", 25)):
        assert share_near(getattr(wanted, point), getattr(found, point), samples) >= 0.75, point


@pytest.mark.parametrize("source", SOURCES)
def test_the_columns_of_a_median_beat_are_lined_up(source):
    rhythm = whole(source).record.rhythm
    wanted, found = (ecgc.median_beat(each).values[:, 100:200] for each in (rhythm, in_turn(rhythm)))
    slopes = (np.diff(values).reshape(4, 3, -1) for values in (found, wanted))
    lags = [
        sum(np.correlate(ours, theirs, "full") for ours, theirs in zip(*column, strict=True)).argmax()
        for column in zip(*slopes, strict=True)
    ]
    assert np.ptp(lags) <= 5


def test_long_columns_with_pauses_are_measured_and_screened_together():
    wanted = whole("simulated")
    microvolts = np.full((12, 35_000), np.nan)
    for row, lead in enumerate(wanted.record.rhythm.microvolts()):
        microvolts[row, 10_000 * (row // 3) :][:5000] = lead
    found = analysed(ecgc.Record.from_array(microvolts, 500, STANDARD))
    assert (len(found.beats), len(found.measured.leads)) == (4 * len(wanted.beats), 12)
    assert found.measured.heart_rate_bpm == wanted.measured.heart_rate_bpm
    assert found.screening["infarction"].probability == pytest.approx(
        wanted.screening["infarction"].probability, abs=0.1
    )


def test_a_lead_misses_no_beat_outside_its_turn():
    beats = cut("simulated", "4x3").beats
    assert [len(disagreements(own, beats)[0]) for own in beats.per_lead] == [0] * 12


def test_limb_leads_are_derived_from_leads_of_one_turn():
    rhythm = whole("simulated").record.rhythm
    some = dsp.select_leads(in_turn(rhythm), ["I", "aVR", "aVF", *STANDARD[6:]])
    twelve = dsp.twelve_leads(some)
    assert twelve.spans[:3] == [(0, 1250), (1250, 2500), (1250, 2500)]
    np.testing.assert_allclose(twelve.microvolts()[1, 1250:2500], rhythm.microvolts()[1, 1250:2500], atol=5)
    eight = dsp.select_leads(in_turn(rhythm), ["I", "II", *STANDARD[6:]])
    assert dsp.twelve_leads(eight).spans[:7] == [(0, 1250)] * 6 + [(2500, 3750)]


@pytest.mark.parametrize(
    ("change", "most_uv"),
    [(lambda w: dsp.lowpass(w, 40), 15), (dsp.remove_baseline, 60), (lambda w: dsp.resample(w, 360), 15)],
)
def test_filters_and_resampling_keep_the_columns(change, most_uv):
    rhythm = whole(SOURCES[1]).record.rhythm
    wanted, found = change(rhythm), change(in_turn(rhythm))
    assert np.array(found.spans) == pytest.approx(np.array(in_turn(wanted).spans), abs=1)
    assert np.nanmax(np.abs(found.microvolts() - wanted.microvolts())) < most_uv
