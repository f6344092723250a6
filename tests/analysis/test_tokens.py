"""These tests check token streams."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecgc
from ecgc import Tokens, Waves, datasets

BEAT = Tokens(
    zip(
        ["iso", "P", "iso", "Q", "R", "S", "iso", "T", "iso"],
        (200, 80, 80, 20, 40, 40, 120, 200, 220),
        strict=True,
    )
)


def words(tokens):
    return " ".join(f"{word:04X}" for word in tokens.pack())


def waves(length, rate_hz=250, **points):
    return Waves(rate_hz=rate_hz, num_samples=length, **{name: np.array(at) for name, at in points.items()})


@pytest.mark.parametrize(
    ("events", "packed", "unpacked"),
    [
        ([(2, 2500)], "02FF 02FF 0273", 2500),
        ([(6, 1)], "0601", 4),
        ([(6, 6)], "0602", 8),
        ([(6, 10)], "0602", 8),
        ([(6, 14)], "0604", 16),
        ([(6, 1021)], "06FF", 1020),
        ([(6, 1024)], "06FF 0601", 1024),
        ([(6, 20), (6, 20)], "0605 0605", 40),
        ([(200, 4)], "C801", 4),
    ],
)
def test_packing(events, packed, unpacked):
    assert words(Tokens(events)) == packed
    assert list(Tokens.unpack(Tokens(events).pack())) == [(events[0][0], unpacked)]


@given(
    st.lists(
        st.tuples(st.integers(1, 12), st.integers(1, 900).map(lambda n: 4 * n)), unique_by=lambda e: e[0]
    )
)
def test_whole_quanta_survive_packing(events):
    assert Tokens.unpack(Tokens(events).pack()) == Tokens(events)


def test_renderings():
    assert words(BEAT) == "0232 0414 0214 0505 060A 070A 021E 0832 0237"
    assert BEAT.compact() == "_p_qrs_t_"
    assert BEAT.timed() == "__________pppp____qrrss______tttttttttt___________"
    assert json.loads(BEAT.to_json())[1] == {"sym": "P", "ms": 80}
    assert Tokens([(2, 10), (4, 26), (3, 4), (6, 12), (7, 8)]).frames().tolist() == [2, 3, 6]


def test_waves_are_painted_in_order_on_a_running_clock():
    marked = waves(
        100, p_on=[5], p_off=[14], t_on=[38], t_off=[69], qrs_on=[20], qrs_peak=[30], qrs_off=[39],
        q_peak=[23], r_peak=[30], s_peak=[35], spikes=[18],
    )  # fmt: skip
    found = Tokens.from_waves(marked)
    assert (found.compact(), [ms // 4 for _, ms in found]) == (
        "_p_*_qrst_",
        [5, 10, 3, 1, 1, 6, 6, 8, 30, 30],
    )


def test_a_wide_complex_and_no_complex():
    wide = waves(100, qrs_on=[20], qrs_peak=[30], qrs_off=[55], q_peak=[-1], r_peak=[30], s_peak=[-1])
    assert Tokens.from_waves(wide).compact() == "_w_"
    assert list(Tokens.from_waves(waves(2500))) == [(1, 10_000)]


def test_the_durations_add_up_to_the_recording():
    found = Tokens.from_waves(ecgc.delineate(datasets.simulate(60, 257), "V5"))
    assert sum(ms for _, ms in found) == 60_000
    assert found.compact().replace("q", "") == "_p_rs_t" * 65 + "_"


@pytest.mark.parametrize("events", [[(6, 0)], [(6, -4)], [(256, 4)], [("X", 4)], [(6, np.nan)]])
def test_impossible_events_are_refused(events):
    with pytest.raises(ecgc.EcgError, match="must be"):
        Tokens(events)


@pytest.mark.parametrize("packed", [[0x0600], [1 << 16], [1.5], [[1]]])
def test_impossible_words_are_refused(packed):
    with pytest.raises(ecgc.EcgError, match="word"):
        Tokens.unpack(packed)
