"""These tests check fitting a waveform to a format's limits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgc import Channel, Waveform
from ecgc.model import WriteError
from ecgc.wire import SignalLimits, fit

NANOVOLTS = SignalLimits("matrix", -32768, 32767, missing=-32768, gain_step_uv=0.001, max_gain_steps=32767)
SHARED = NANOVOLTS._replace(shared_gain=True)


def waveform(rows, *gains, **settings):
    return Waveform(
        np.array(rows), 500, [Channel(f"V{n}", gain, **settings) for n, gain in enumerate(gains, 1)]
    )


def microvolts(signal):
    return signal.matrix * np.array(signal.gains_uv)[:, None]


@pytest.mark.parametrize(
    ("source", "limits", "gains", "counts"),
    [
        (waveform([[4, 8]], 4.878), NANOVOLTS, [4.878], [[4, 8]]),
        (waveform([[1], [1]], 2.5, 3.75), NANOVOLTS, [2.5, 3.75], [[1], [1]]),
        (waveform([[1], [1]], 2.5, 3.75), SHARED, [1.25, 1.25], [[2], [3]]),
        (waveform([[1, -2]], 40), NANOVOLTS, [20], [[2, -4]]),
        (waveform([[100_000, 7000]], 0.001), NANOVOLTS, [1], [[100, 7]]),
        (waveform([[1030, 1024]], 5, baseline=1024), NANOVOLTS, [5], [[6, 0]]),
        (waveform([[3]], -5), NANOVOLTS, [5], [[-3]]),
        (waveform([[3]], 0.005, unit="mV"), NANOVOLTS, [5], [[3]]),
    ],
    ids=[
        "as it is",
        "per lead",
        "common divisor",
        "gain too large",
        "common factor",
        "baseline",
        "inverted",
        "millivolts",
    ],
)
def test_an_exact_form_is_found_where_there_is_one(source, limits, gains, counts):
    signal = fit(source, limits, "rhythm")
    assert (signal.gains_uv, signal.matrix.tolist()) == (gains, counts)


@given(
    st.lists(st.lists(st.integers(-(2**20), 2**20), min_size=3, max_size=3), min_size=2, max_size=2),
    st.tuples(*[st.floats(1e-4, 0.9)] * 2),
    st.sampled_from([NANOVOLTS, SHARED]),
)
def test_nothing_is_clipped_and_the_error_is_within_half_a_count(rows, gains, limits):
    source = waveform(rows, *gains)
    signal = fit(source, limits, "rhythm")
    assert signal.matrix.min() > -32768
    assert (
        np.abs(microvolts(signal) - source.microvolts()).max(axis=1) <= np.array(signal.gains_uv) * 0.500001
    ).all()


def test_a_large_lead_does_not_coarsen_the_others():
    signal = fit(waveform([[900_001, 1], [13, 1]], 1, 1), NANOVOLTS, "rhythm")
    assert signal.gains_uv == [27.467, 1]


def test_a_real_sample_never_becomes_the_missing_one():
    signal = fit(waveform(np.array([[-32768, 1]], np.int16), 1), NANOVOLTS, "rhythm")
    assert signal.matrix.min() > -32768
    assert microvolts(signal)[0, 0] == pytest.approx(-32768, abs=0.51)


def test_what_no_gain_can_hold_is_refused():
    with pytest.raises(WriteError, match=r"reaches 2e\+06 uV"):
        fit(waveform([[2_000_000, 1]], 1), NANOVOLTS, "rhythm")


def test_a_rate_is_rounded_only_a_little():
    limits = NANOVOLTS._replace(rate_step_hz=1, max_rate_steps=32767)
    assert fit(waveform([[1]], 1).replace(rate_hz=599.88), limits, "rhythm").rate_hz == 600
    with pytest.raises(WriteError, match=r"cannot hold 2\.4 Hz"):
        fit(waveform([[1]], 1).replace(rate_hz=2.4), limits, "rhythm")
