"""These tests check a record's JSON, pandas and numpy forms."""

import json
import sys

import numpy as np
import pytest

import ecgc


@pytest.fixture
def mixed():
    channels = [ecgc.Channel("II", 0.005, unit="mV"), ecgc.Channel("ABP", 0.5, baseline=-10, unit="mmHg")]
    return ecgc.Waveform(np.array([[1, -9, 3], [190, 0, 2]]), 250, channels, missing=-9, start_s=2)


def test_a_data_frame_has_times_and_each_channel_in_its_unit(mixed):
    frame = mixed.to_pandas()
    assert (list(frame.columns), frame.index.name, frame.index.tolist()) == (
        ["II", "ABP"],
        "time_s",
        [2, 2.004, 2.008],
    )
    np.testing.assert_array_equal(frame.to_numpy().T, [[5, np.nan, 15], [100, 5, 6]])
    assert frame.attrs == {"rate_hz": 250, "units": ["uV", "mmHg"]}


def test_without_pandas_the_extra_is_named(mixed, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ecgc.EcgError, match="extra 'pandas'"):
        mixed.to_pandas()


def test_numpy_sees_microvolts(simulated):
    np.testing.assert_array_equal(np.asarray(simulated.rhythm), simulated.rhythm.microvolts())
    assert np.array(simulated.rhythm, np.float32).dtype == np.float32
    with pytest.raises(ValueError, match="without a copy"):
        np.asarray(simulated.rhythm, copy=False)


def test_metadata_is_plain_json_without_samples(simulated):
    record = simulated.replace(
        annotations=[ecgc.Annotation(np.int64(5), "N")], measurements=ecgc.Measurements(qt_ms=float("nan"))
    )
    facts = json.loads(record.to_json())
    assert facts == record.metadata()
    assert (facts["version"], facts["rhythm"]["leads"], "digital" in facts["rhythm"]) == (
        1,
        record.rhythm.leads,
        False,
    )
    assert facts["patient"]["birth_date"] == record.patient.birth_date.isoformat()
    assert (facts["annotations"][0]["sample"], facts["measurements"]["qt_ms"]) == (5, None)
