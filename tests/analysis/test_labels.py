"""These tests check the frame, beat and rhythm labels."""

import numpy as np
import pytest

import ecgc
from ecgc import datasets
from support import data_file
from synthetic_beats import regular, strip


@pytest.fixture(scope="module")
def labels():
    return ecgc.label(datasets.simulate())


def runs_of(layer):
    starts = np.flatnonzero(np.diff(layer.astype(int), prepend=-1))
    return list(zip(starts.tolist(), [*starts[1:].tolist(), len(layer)], layer[starts].tolist(), strict=True))


def test_layers_have_a_byte_for_each_sample(labels):
    assert (np.asarray(labels).shape, np.asarray(labels).dtype) == ((3, 5000), np.uint8)
    assert "".join("-pQt"[number] for *_, number in labels.events("frame", without=0)) == "pQt" * 10
    assert np.array_equal(labels.beat, labels.frame == 2)
    assert not labels.rhythm.any()
    assert np.array_equal(labels.unified(), np.array([0, 1, 3, 2])[labels.frame])
    assert labels.beat_classes == ("sinus",) * 10


@pytest.mark.parametrize(
    ("layer", "characters"), [("frame", "-pQtP"), ("beat", "-svpf?"), ("rhythm", "SAPFBV")]
)
def test_events_and_text_are_those_of_the_array(labels, layer, characters):
    assert labels.events(layer) == runs_of(getattr(labels, layer))
    assert labels.text(layer) == "".join(characters[number] for number in getattr(labels, layer)[::5])


def test_a_window_keeps_its_edge_guard(labels):
    assert (labels.margin, labels.trusted) == (1000, slice(1000, 4000))
    inner = labels.inner()
    assert inner.margin == 0
    assert np.array_equal(inner, np.asarray(labels)[:, 1000:4000])
    assert labels.events("frame", trusted=True) == [
        (a + 1000, b + 1000, n) for a, b, n in inner.events("frame")
    ]
    short = ecgc.label(datasets.simulate(4))
    assert (short.events("beat", trusted=True), len(short.inner())) == ([], 0)


@pytest.mark.parametrize("duration_s", [10.1, 16, 20, 60])
def test_every_label_of_a_long_signal_is_at_its_own_sample(duration_s):
    steps_s = np.random.default_rng(0).uniform(0.75, 1.1, 80)
    signal, beats = strip([at for at in np.cumsum(steps_s) if at < duration_s - 0.5], duration_s, 360)
    found = ecgc.label(signal, rate_hz=360)
    assert (len(found.frame), found.margin) == (len(signal), 0)
    assert len(found.events("beat", without=0)) == len(beats)
    assert [set(found.frame[beats + round(360 * s)]) for s in (-0.16, 0, 0.26)] == [{1}, {2}, {3}]


def test_ectopic_beats_are_named():
    steps_s = [0.8] * 10 + [0.5, 1.1] + [0.8] * 8 + [0.5, 0.9] + [0.8] * 8
    signal, beats = strip(np.cumsum(steps_s), 25, ectopic=[10])
    found = ecgc.label(signal, rate_hz=500)
    assert {n: name for n, name in enumerate(found.beat_classes) if name != "sinus"} == {
        10: "ventricular",
        20: "supraventricular",
    }
    assert found.beat[beats[[9, 10, 20]]].tolist() == [1, 2, 1]


def test_the_rhythm_can_change_within_a_window():
    signal, beats = strip(np.cumsum([0.8] * 6 + [0.42] * 5 + [1.0, 0.8, 0.8]), 10, ectopic=range(6, 11))
    assert ecgc.label(signal, rate_hz=500).rhythm[beats].tolist() == [0] * 6 + [5] * 5 + [0] * 3


@pytest.mark.parametrize("block", ["first", "mobitz1", "mobitz2", "third"])
def test_av_block_is_named(block):
    assert set(ecgc.label(datasets.simulate(20, seed=9001, av_block=block)).rhythm) == {1}


def test_an_episode_of_fibrillation_is_found_where_experts_marked_it():
    record = ecgc.read(data_file("cpsc2021/data_101_6.hea"))
    marks = [mark for mark in record.annotations if (mark.text or "").startswith("(")]
    is_marked = np.zeros(record.rhythm.num_samples, bool)
    for mark in marks:
        is_marked[mark.sample :] = mark.text.startswith("(AF")
    assert 0.1 < is_marked.mean() < 0.9
    assert ((ecgc.label(record).rhythm == 3) == is_marked).mean() > 0.8


def test_no_rhythm_is_asserted_where_there_is_no_heart():
    signal = regular(40)[0]
    signal[8000:13_000] = np.nan
    found = ecgc.label(signal, rate_hz=500)
    assert (set(found.rhythm[8000:13_000]), set(found.frame[8000:13_000]), found.rhythm[2000]) == (
        {255},
        {0},
        0,
    )
    flat = ecgc.label(np.zeros(100), rate_hz=100)
    assert (flat.text("rhythm"), flat.reason) == ("?" * 20, "the signal is flat")
    assert np.asarray(ecgc.label([], rate_hz=100)).shape == (3, 0)
