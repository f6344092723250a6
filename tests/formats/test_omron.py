"""These tests check Omron's format."""

import datetime

import numpy as np
import pytest

import ecgc
from ecgc_formats import omron
from support import assert_signal, corpus_file, counts_record, expected, paths

NAME = "omron/made-omron.ecg"


def test_the_sample_matches_the_toolkit_and_is_written_back_exactly(tmp_path):
    record = ecgc.read(corpus_file(NAME), strict=True)
    assert_signal(record.rhythm, expected(NAME))
    assert (record.format, record.rhythm.rate_hz) == ("omron", 125)
    assert (
        record.acquisition.started_at.replace(tzinfo=datetime.UTC).timestamp()
        == expected(NAME)["metadata"]["timestamp"]
    )
    assert ecgc.write(record, tmp_path / "copy.ecg", "omron") == []
    assert (tmp_path / "copy.ecg").read_bytes() == corpus_file(NAME).read_bytes()


def test_two_samples_share_three_bytes_and_an_odd_one_is_left_out(tmp_path):
    losses = ecgc.write(counts_record([[-2, -2, 5], [1, 1, 1]], 125, gain=10), tmp_path / "r.ecg", "omron")
    assert paths(losses) == ["rhythm.leads", "rhythm.num_samples"]
    assert (tmp_path / "r.ecg").read_bytes()[60:] == bytes.fromhex("FEE33F")
    assert ecgc.read(tmp_path / "r.ecg").acquisition.date is None


@pytest.mark.parametrize(("more", "microvolts"), [(b"\x05\x04", [-20, -20, 50]), (b"\x05", [-20, -20])])
def test_an_odd_count_uses_the_extra_byte_if_it_is_there(more, microvolts):
    tree = omron.from_record(counts_record([-2, -2], 125, gain=10))
    tree.num_samples, tree.samples = 3, tree.samples + more
    record = ecgc.read(omron.build(tree))
    assert (record.rhythm.microvolts().tolist(), len(record.warnings)) == ([microvolts], 3 - len(microvolts))


def test_a_signal_beyond_the_fixed_range_is_refused_and_not_clipped(tmp_path):
    with pytest.raises(ecgc.EcgError, match="reaches 20000 uV"):
        ecgc.write(counts_record(np.array([-2000, 0]), 125, gain=10), tmp_path / "r.ecg", "omron")
