"""These tests check the codecs that XML and DICOM formats use."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgc.model import ReadError
from ecgc.wire.arrays.number_text import _PARSE
from ecgc.wire.codecs import (
    date_text,
    dicom_age,
    dicom_samples,
    measure,
    muse_statement_fragments,
    sierra_limb_residuals,
    sierra_xli,
    time_text,
    utc_offset,
)
from ecgc.wire.functions import calibration_tail, lead_blocks

rows_of_16_bits = st.integers(3, 40).flatmap(
    lambda length: st.lists(
        st.lists(st.integers(-32768, 32767), min_size=length, max_size=length), min_size=1, max_size=7
    )
)


@given(rows_of_16_bits)
def test_xli_gives_back_any_16_bit_samples(rows):
    data = sierra_xli.encode(sierra_limb_residuals.encode([np.array(row, np.int16) for row in rows]))
    residuals = sierra_xli.decode(data, leads=len(rows), samples=len(rows[0]), at_least=3, warn=pytest.fail)
    assert [row.tolist() for row in sierra_limb_residuals.decode(residuals)] == rows


def test_xli_that_is_short_or_damaged_says_so():
    data, warnings = sierra_xli.encode([np.arange(100, dtype=np.int16)]), []
    assert len(sierra_xli.decode(data, leads=1, samples=200, at_least=199, warn=warnings.append)[0]) == 100
    assert warnings == ["1 leads hold fewer than the 200 samples of the duration, down to 100"]
    for damaged, message in ((data[:10], "remain"), (data[:8] + b"\xf0" + data[9:], "not defined")):
        with pytest.raises(ReadError, match=message):
            sierra_xli.decode(damaged, leads=1, samples=100, at_least=99, warn=pytest.fail)


@pytest.mark.parametrize(
    ("code", "data", "values"),
    [("MB", b"\xff\x80\x00", [0, 8031, -8031]), ("AB", b"\xd5\xaa\x2a", [1, 4032, -4032])],
)
def test_companded_samples_expand_as_g_711_says(code, data, values):
    assert dicom_samples.decode(data, code, 8, 1, 3, warn=pytest.fail).ravel().tolist() == values


@pytest.mark.parametrize("run", [_PARSE.interpreted, _PARSE.compiled])
@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("1 -2\r\n\t+3", [1, -2, 3]),
        ("1, 2,\n-2147483648,", [1, 2, -(2**31)]),
        ("1,,2", -2),
        ("1 2.5", -2),
        ("1 2-3", -2),
        ("1 2 -", -3),
        ("2147483648", -1),
    ],
)
def test_spelled_integers_are_read_or_the_bad_one_is_counted(run, text, result):
    out = np.zeros(5, np.int32)
    count = run(np.frombuffer(f"{text} ".encode(), np.uint8), out)
    assert (out[:count].tolist() if count > 0 else count) == result


@pytest.mark.parametrize(
    ("text", "pattern", "date"),
    [
        ("02-01-2020", "MM-DD-YYYY", datetime.date(2020, 2, 1)),
        ("2020-02-01", "MM-DD-YYYY", datetime.date(2020, 2, 1)),
        ("20200201093000.5+0100", "YYYYMMDD", datetime.date(2020, 2, 1)),
        ("13-01-2020", "MM-DD-YYYY", None),
        ("XX-XX-XXXX", "MM-DD-YYYY", None),
    ],
)
def test_dates(text, pattern, date):
    warnings = []
    assert date_text.decode(text, pattern=pattern, warn=warnings.append) == date
    assert len(warnings) == (date is None)
    assert not any(text in warning for warning in warnings)


def test_timestamps():
    stamp = "20201231235959.25-0330"
    time = time_text.decode(stamp, pattern="YYYYMMDDhhmmss.f", warn=pytest.fail)
    assert (time, utc_offset.decode(stamp)) == (datetime.time(23, 59, 59, 250000), -210)
    assert date_text.seconds_between(stamp, "20210101000001.000") == 1.75
    assert date_text.seconds_between(stamp, "202101010001") == 60.75


def test_units_and_ages():
    assert measure.converted(1.5, "MILLIVOLTS", "uV") == 1500
    assert measure.converted(1.5, "kg", "uV") is None
    assert [dicom_age.encode(years) for years in (42, 0.5, 1234)] == ["042Y", "006M", None]
    assert dicom_age.decode("018M", warn=pytest.fail) == 1.5


def test_the_last_block_of_each_lead_may_be_shorter():
    assert lead_blocks.matrix(np.array([1, 2, 7, 8, 3, 9]), leads=2, block=2).tolist() == [
        [1, 2, 3],
        [7, 8, 9],
    ]


def test_fragments_join_up_to_a_mark():
    assert muse_statement_fragments.decode(["a", None, "b", "c"], marks=[None, None, "END", None]) == [
        "a b",
        "c",
    ]


def test_only_zeros_and_a_square_pulse_are_a_calibration_tail():
    signal, tail = np.arange(1, 400), np.repeat([0, 200, 0], 20)
    assert calibration_tail.start([np.concatenate((signal, tail))]) == len(signal)
    assert calibration_tail.start([np.concatenate((signal, 0 * tail))]) is None
    assert calibration_tail.start([np.concatenate((signal, tail)), np.arange(459)]) is None
