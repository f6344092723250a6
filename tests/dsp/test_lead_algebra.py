"""These tests check selecting, deriving and combining leads."""

import itertools

import numpy as np
import pytest

import ecgc
from ecgc import dsp
from ecgc.dsp import counts
from support import STANDARD, corpus_file, counts_record, noise

EIGHT = ["I", "II", *STANDARD[6:]]


def limbs(one, two):
    return np.array([one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2])


def waveform(leads, length=50, **more):
    return counts_record(noise(len(leads), length), leads=leads, **more).rhythm


def test_derived_leads_are_exact_at_full_scale():
    extremes = np.array(list(itertools.product([-32768, -101, 0, 101, 200, 32767], repeat=2)), np.int16).T
    source = counts_record(extremes, baseline=7).rhythm
    found = dsp.derive_limb_leads(source)
    assert found.leads == STANDARD[:6]
    assert np.array_equal(found.microvolts(), limbs(*source.microvolts()))


@pytest.mark.parametrize("pair", list(itertools.combinations(range(6), 2)))
def test_any_two_limb_leads_give_the_rest(pair):
    six, names = limbs(*noise(2, 40).astype(float)), [STANDARD[n] for n in pair]
    found = dsp.derive_limb_leads(ecgc.Waveform.from_array(six[list(pair)], 500, names))
    np.testing.assert_allclose(found.microvolts(), six, atol=1e-9)
    arrays = dsp.limb_leads({name.lower(): six[n] for name, n in zip(names, pair, strict=True)})
    np.testing.assert_allclose([arrays[name] for name in STANDARD[:6]], six, atol=1e-9)


def test_a_recorded_third_lead_is_kept_and_used():
    source = waveform(["III", "I", "II"])
    three, one, two = source.microvolts()
    wanted = [one, two, three, -(one + two) / 2, (one - three) / 2, (two + three) / 2]
    assert np.array_equal(dsp.derive_limb_leads(source).microvolts(), wanted)


@pytest.mark.parametrize(("gains", "error_uv"), [((2.5, 4), 1e-9), ((-5, 5), 0), ((1.0007, 3.14159), 0.01)])
def test_leads_of_different_gains_combine(gains, error_uv):
    source = ecgc.Waveform(noise(2, 99), 500, [ecgc.Channel("I", gains[0]), ecgc.Channel("II", gains[1])])
    np.testing.assert_allclose(
        dsp.derive_limb_leads(source).microvolts(), limbs(*source.microvolts()), atol=error_uv
    )


def test_a_derived_lead_is_missing_only_where_its_sources_are():
    source = counts_record([[1, -9, 3, 0], [4, 5, -9, -9], [1, 1, 1, 1]], leads=["I", "II", "V1"], missing=-9)
    found = dsp.select_leads(source, ["iii", "V1"]).rhythm.microvolts()
    np.testing.assert_array_equal(found, [[7.5, np.nan, np.nan, np.nan], [2.5] * 4])


def test_derived_leads_match_those_that_a_cart_stored():
    record = ecgc.read(corpus_file("scp/toolkit-example.scp"))
    completed = dsp.twelve_leads(dsp.select_leads(record, EIGHT))
    for found, stored in zip(completed.waveforms, dsp.sort_leads(record).waveforms, strict=True):
        assert found.leads == stored.leads == STANDARD
        assert np.abs(found.microvolts() - stored.microvolts()).max() <= 2.5


@pytest.mark.parametrize(
    ("leads", "name", "completed"),
    [
        (EIGHT, "eight", None),
        ([*EIGHT, "III"], "eight", None),
        (STANDARD, "twelve", None),
        ([*EIGHT, "V7", "V8", "V9"], "eight", ["V7", "V8", "V9"]),
        ([*STANDARD, "V7", "V8", "V9"], "fifteen_posterior", ["V7", "V8", "V9"]),
        ([*STANDARD, "V7", "V8", "V9", "V4R", "V3R"], "fifteen_right", ["V3R", "V4R", "V7"]),
    ],
)
def test_sets_are_recognised_and_completed_in_any_order(leads, name, completed):
    source = waveform(leads[::-1])
    assert dsp.lead_set(source) == name
    assert dsp.twelve_leads(source).leads == STANDARD
    if completed:
        assert dsp.fifteen_leads(source).leads == STANDARD + completed
    else:
        with pytest.raises(ecgc.EcgError, match="lacks V3R, V4R, V7"):
            dsp.fifteen_leads(source)


def test_a_set_that_cannot_be_completed_says_what_it_lacks():
    assert dsp.lead_set(waveform(EIGHT[1:])) is None
    with pytest.raises(ecgc.EcgError, match="it lacks I, III, aVR, aVL, aVF; limb leads can be derived"):
        dsp.twelve_leads(waveform(EIGHT[1:]))
    with pytest.raises(ecgc.EcgError, match="there is no lead V9; the leads are I, II"):
        dsp.select_leads(waveform(["I", "II"]), "V9")
    with pytest.raises(ecgc.EcgError, match="lead I is not calibrated"):
        dsp.derive_limb_leads(waveform(["I", "II"], gain=None))


def test_sorting_drops_nothing():
    source = waveform(["odd", "V1", "aVR", "odd", "III", "I"])
    assert dsp.sort_leads(source).leads == ["I", "III", "aVR", "V1", "odd", "odd"]
    assert np.array_equal(dsp.sort_leads(source, "code").digital, source.digital[[5, 1, 4, 2, 0, 3]])


def test_a_median_without_the_chosen_leads_goes_with_its_marks():
    marks = [ecgc.Annotation(1), ecgc.Annotation(2, waveform=1), ecgc.Annotation(3, waveform=2)]
    record = ecgc.Record(
        waveform(["I", "V1"]), median=waveform(["I"]), other_waveforms=[waveform(["X"])], annotations=marks
    )
    found = dsp.select_leads(record, "V1")
    assert found.median is None
    assert [(mark.sample, mark.waveform) for mark in found.annotations] == [(1, 0), (3, 1)]


def test_adding_and_subtracting_go_by_name():
    one, other = waveform(["I", "V1"]), waveform(["V1", "X", "I"], gain=1)
    assert np.array_equal(dsp.add(one, other).microvolts(), one.microvolts() + other.microvolts()[[2, 0]])
    reference = dsp.select_leads(other, "X")
    assert np.array_equal(
        dsp.subtract(one, reference).microvolts(), one.microvolts() - reference.microvolts()
    )
    added = dsp.add_lead(one, "MCL1", {"V1": 1, "I": -1 / 3})
    np.testing.assert_allclose(added.microvolts()[2], np.array([-1 / 3, 1]) @ one.microvolts(), atol=1e-9)
    with pytest.raises(ecgc.EcgError, match="one rate and length"):
        dsp.add(one, waveform(["I"], 51))


def test_shifting_moves_chosen_leads_in_time_and_level(simulated):
    source = counts_record([[1, 2, 3, 4], [5, 6, 7, 8]], gain=1).rhythm
    found = dsp.shift(source, time_s=0.004, microvolts=10, leads="II")
    np.testing.assert_array_equal(found.microvolts(), [[1, 2, 3, 4], [np.nan, np.nan, 15, 16]])
    earlier = dsp.shift(simulated.rhythm, time_s=-0.1)
    assert [z.fiducial + 50 for z in earlier.qrs_zones] == [z.fiducial for z in simulated.rhythm.qrs_zones]


def test_a_new_gain_rounds_and_a_scale_does_not():
    record = counts_record([[-32767, -3, 3, 32767]], gain=2.5)
    assert dsp.change_gain(record, 0.5).rhythm.digital.tolist() == [[-163835, -15, 15, 163835]]
    assert dsp.change_gain(record, 4).rhythm.microvolts().tolist() == [[-81916, -8, 8, 81916]]
    assert np.array_equal(dsp.scale(record, -0.1).rhythm.microvolts(), record.rhythm.microvolts() * -0.1)


def test_trimming_cuts_only_what_every_lead_pads():
    record = counts_record(
        [[0, 0, 0, 1, 0, -9, 0], [-9, 0, 2, 0, 3, 0, -9]], missing=-9, annotations=[ecgc.Annotation(3)]
    )
    trimmed = dsp.trim(record)
    assert trimmed.rhythm.digital.tolist() == [[0, 1, 0], [2, 0, 3]]
    assert trimmed.annotations[0].sample == 1
    assert dsp.trim(record, None) == record
    with pytest.raises(ecgc.EcgError, match="nothing but padding"):
        dsp.trim(counts_record([[0, 0]]))


def test_spans_of_leads_recorded_in_turn():
    digital = np.full((3, 100), -9)
    digital[0, :50] = digital[1, 55:] = digital[2, 5:47] = 1
    source = counts_record(digital, missing=-9)
    assert dsp.simultaneous_leads(source) == [["I", "III"], ["II"]]
    assert dsp.simultaneous_leads(source, tolerance=4) == [["I"], ["II"], ["III"]]
    assert dsp.common_span(source) == (0, 0)
    assert dsp.common_span(dsp.select_leads(source, [0, 2])) == (5, 47)


def test_long_leads_are_derived_as_they_are_read(monkeypatch):
    source = waveform(EIGHT, 3000)
    whole = dsp.twelve_leads(source)
    monkeypatch.setattr(counts, "LONG_SAMPLES", 0)
    monkeypatch.setattr(counts, "_BLOCK_SAMPLES", 5000)
    lazy = dsp.twelve_leads(source)
    assert "digital" not in vars(lazy)
    assert lazy == whole
