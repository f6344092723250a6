"""Moments and the subfields of texts are read in the spellings that producers use, and written back."""

import dataclasses
import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgc.wire.binding.units import is_spelling_of
from ecgc.wire.subfields import ExtractedFromList, Moment, TimeCount, TimeDigits, TimeText
from ecgc.wire.subfields.times import ISO_8601


def shown(moment):
    return " ".join("-" if part is None else str(part) for part in vars(moment).values())


@pytest.mark.parametrize(
    ("pattern", "text", "meaning"),
    [
        (ISO_8601, "2016-06-01T18:15:25.777-04:00", "2016-06-01 18:15:25.777000 -240"),
        (ISO_8601, "2018-10-10T11:13:11-0700", "2018-10-10 11:13:11 -420"),
        (ISO_8601, "2018-10-10T11:13:11-7:00", "2018-10-10 11:13:11 -420"),
        (ISO_8601, "2018-10-10 11:13:11,5 +05", "2018-10-10 11:13:11.500000 300"),
        (ISO_8601, "2018-10-10t11:13z", "2018-10-10 11:13:00 0"),
        (ISO_8601, "2018-10-10T11:13:11.123456789 UTC", "2018-10-10 11:13:11.123456 0"),
        (ISO_8601, "2018-10-10T11:13:11+02:00[Europe/Paris]", "2018-10-10 11:13:11 120"),
        (ISO_8601, "20181010T111311+0530", "2018-10-10 11:13:11 330"),
        (ISO_8601, "2018-10-10", "2018-10-10 - -"),
        (ISO_8601, "2016-12-31T23:59:60Z", "2016-12-31 23:59:59 0"),
        (ISO_8601, "0000-00-00 00:00:00 +0000", "- - -"),
        ("YYYYMMDD[hhmmss.f[+hhmm]]", "2002112209", "2002-11-22 09:00:00 -"),
        ("MM-DD-YYYY", "3/7/1999", "1999-03-07 - -"),
        ("MM-DD-YYYY", "1999-03-07", "1999-03-07 - -"),
        ("DD.MM.YY", " 7. 3.69", "2069-03-07 - -"),
        ("D Mmm YYYY h:mm AM", "2 März 2020 12:05 a.m.", "2020-03-02 00:05:00 -"),
        ("hh:mm:ss DD/MM/YYYY", "9:05 01/02/2003", "2003-02-01 09:05:00 -"),
        ("hhmmssfff", "091011012", "- 09:10:11.012000 -"),
        ("hh.mm.ss", "09:10:11", "- 09:10:11 -"),
    ],
)
def test_a_time_is_read_however_it_is_spelled(pattern, text, meaning):
    assert shown(TimeText(pattern).read(text, pytest.fail)) == meaning


@pytest.mark.parametrize("text", ["1961-04", "1961-02-30", "1961-04-28T25:00", "1961-04-28T10:00+31:00", "x"])
def test_a_bad_time_draws_a_warning_that_does_not_quote_it(text):
    warnings = []
    TimeText(ISO_8601).read(text, warnings.append)
    assert len(warnings) == 1
    assert "1961" not in warnings[0]


def test_an_exact_match_of_a_later_pattern_comes_before_a_loose_one_of_the_first():
    assert shown(TimeText("hh:mm:ss", "mm:ss").read("10:30", pytest.fail)) == "- 00:10:30 -"


@pytest.mark.parametrize(
    "form",
    [
        TimeText(ISO_8601),
        TimeText("D Mmm YYYY h:mm:ss.ffffff AM Z"),
        TimeText("YYMMDDhhmmss.f+hhmm", first_year=1950),
    ],
)
@given(
    moment=st.datetimes(datetime.datetime(1950, 1, 1), datetime.datetime(2049, 12, 31)),
    offset=st.none() | st.integers(-720, 840),
)
def test_times_round_trip(form, moment, offset):
    whole = Moment(date=moment.date(), time=moment.time(), utc_offset_min=offset)
    assert shown(form.read(form.write(whole), pytest.fail)) == shown(whole)


@pytest.mark.parametrize(
    ("form", "stored", "meaning"),
    [
        (TimeCount("1970-01-01Z"), 1_000_000_000, "2001-09-09 01:46:40 0"),
        (TimeCount("1601-01-01", "1/10000000"), 116_444_736_005_000_000, "1970-01-01 00:00:00.500000 -"),
        (TimeCount("1899-12-30", "86400", whole=False), 36526.75, "2000-01-01 18:00:00 -"),
        (TimeCount("0001-01-01", "86400", add=-367, whole=False), 730486.5, "2000-01-01 12:00:00 -"),
        (TimeDigits("hhmmss"), 90501, "- 09:05:01 -"),
    ],
)
def test_a_time_is_counted_from_any_epoch(form, stored, meaning):
    moment = form.read(stored, pytest.fail)
    assert (shown(moment), form.write(moment)) == (meaning, stored)


@pytest.mark.parametrize(
    ("text", "time"), [("12:04.5", "00:12:04.500000"), ("12:04:05", "12:04:05"), ("12.04.05", "12:04:05")]
)
def test_a_pattern_that_fits_exactly_comes_before_one_that_fits_leniently(text, time):
    assert str(TimeText("hh:mm:ss.f", "mm:ss.f").read(text, pytest.fail).time) == time


def test_a_year_may_be_in_full_where_two_digits_are_expected():
    assert TimeText("DD.MM.YY").read("1.2.1951", pytest.fail).date == datetime.date(1951, 2, 1)


def test_a_year_that_two_digits_cannot_say_is_not_written():
    assert TimeText("DD.MM.YY", first_year=1985).write(Moment(date=datetime.date(1984, 6, 15))) is None


def test_a_value_is_changed_where_a_text_states_it_already():
    cls = dataclasses.make_dataclass("Notes", [("age", object, None), ("sex", object, None)])
    patterns = {"age": ["<age>: {:number}", "{:integer} {_:sex}"], "sex": ["<sex>: {}"]}
    form = ExtractedFromList(cls, {"age": float, "sex": str}, patterns, classes={"sex": r"[MF]\b"})
    assert form.read(["x", "69 M 1085"], pytest.fail) == cls(69)
    assert form.write(cls(69.0), ["69 M 1085"]) == ["69 M 1085"]
    assert form.write(cls(70.0, "F"), ["69 M 1085"]) == ["70 M 1085", "<sex>: F"]


def test_units_are_known_by_their_words_but_a_letter_has_no_plural():
    assert all(is_spelling_of(text, "uV") for text in ("µV", "\u03bcv", "MICROVOLTS"))
    assert not is_spelling_of("ms", "m")
