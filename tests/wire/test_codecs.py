"""These tests check the general codecs."""

import datetime
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgc.model import OptionError, QrsZone, WriteError
from ecgc.wire.binary.checksums import ALGORITHMS
from ecgc.wire.codecs import (
    calendar_date,
    character,
    clock_time,
    int16_rows,
    ishne_beat_steps,
    joined_text,
    offset_binary,
    printable,
    scp_beat_subtraction,
    scp_decimation,
    scp_quantity,
    signed_angle,
)

samples = st.lists(st.integers(-2048, 2047), min_size=30, max_size=60).map(np.array)
areas = st.lists(st.tuples(st.integers(0, 70), st.integers(1, 9)), min_size=1, max_size=4)
KILOGRAMS = {"sizes": [1, 0.001, 0.45359237]}


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("crc16_ccitt", 0x29B1),
        ("crc16_xmodem", 0x31C3),
        ("crc32", 0xCBF43926),
        ("sum8", 0xDD),
        ("sum16", 0x1DD),
        ("xor8", 0x31),
    ],
)
def test_checksums_give_their_check_values(name, check):
    assert ALGORITHMS[name].compute(b"123456789") == check


@given(samples)
def test_words_and_offset_binary_round_trip(row):
    stored = int16_rows.encode(offset_binary.encode([row], bits=12))
    assert stored[0][:2] == int(row[0] + 2048).to_bytes(2, "little")
    assert (
        offset_binary.decode(int16_rows.decode(stored, counts=[len(row)], warn=pytest.fail), bits=12)[
            0
        ].tolist()
        == row.tolist()
    )


def test_values_that_do_not_fit_are_never_wrapped():
    with pytest.raises(WriteError, match="16 bits"):
        int16_rows.encode([np.array([32768])])
    with pytest.raises(WriteError, match="12 bits"):
        offset_binary.encode([np.array([-2049])], bits=12)


def test_the_reference_beat_lines_up_by_its_fiducial_at_its_own_gain():
    zones = [QrsZone(start=0, stop=99, fiducial=13), QrsZone(start=0, stop=99, fiducial=11, beat_type=1)]
    rows, gain = scp_beat_subtraction.decode(
        [np.ones(6, int)],
        gain_uv=20,
        starts=[10],
        zones=zones,
        reference=[np.array([1, 2, 3])],
        reference_gain_uv=5,
        fiducial=1,
    )
    assert (rows[0].tolist(), gain) == ([4, 4, 5, 6, 7, 4], 5)


@given(samples, samples, areas, st.integers(0, 40))
def test_subtraction_loses_nothing(row, beat, spans, fiducial):
    zones = [QrsZone(start=start, stop=start + length, fiducial=start + 2) for start, length in spans]
    shared = {
        "starts": [3],
        "zones": zones,
        "reference": [beat],
        "reference_gain_uv": 2.5,
        "fiducial": fiducial,
    }
    residual, gain = scp_beat_subtraction.encode([row], gain_uv=5, **shared)
    restored, gain = scp_beat_subtraction.decode(residual, gain_uv=gain, **shared)
    assert (restored[0] * gain).tolist() == (row * 5).tolist()


@given(samples, areas, st.integers(2, 4), st.integers(0, 5))
def test_decimation_keeps_protected_areas_and_the_length(row, spans, factor, start):
    zones = [QrsZone(protected_start=first, protected_stop=first + length) for first, length in spans]
    extent = {"starts": [start], "stops": [start + len(row)]}
    stored, rate, widened = scp_decimation.encode([row], rate_hz=500, factor=factor, zones=zones, **extent)
    assert scp_decimation.stored_counts(*extent.values(), widened, rate, 500) == [len(stored[0])]
    (restored,), rate = scp_decimation.decode(stored, rate_hz=rate, full_rate_hz=500, zones=widened, **extent)
    assert (len(restored), rate) == (len(row), 500)
    for zone in zones:
        inside = slice(max(zone.protected_start - start, 0), max(zone.protected_stop - start, 0))
        assert restored[inside].tolist() == row[inside].tolist()


def test_a_stretch_keeps_its_remainder_at_full_rate():
    zones = [QrsZone(protected_start=6, protected_stop=7)]
    rows, _ = scp_decimation.decode(
        [np.arange(5)], rate_hz=125, full_rate_hz=500, starts=[0], stops=[11], zones=zones
    )
    assert rows[0].tolist() == [0, 0, 0, 0, 1, 2, 3, 4, 4, 4, 4]


def test_decimation_refuses_to_blunt_every_complex():
    with pytest.raises(OptionError, match="protected areas"):
        scp_decimation.encode(
            [np.arange(8)], rate_hz=500, factor=2, starts=[0], stops=[8], zones=[QrsZone(fiducial=3)]
        )


@given(st.none() | st.dates(), st.none() | st.times().map(lambda time: time.replace(microsecond=0)))
def test_dates_and_times_round_trip(date, time):
    assert calendar_date.decode(*calendar_date.encode(date, unknown=-9), unknown=-9, warn=pytest.fail) == date
    assert clock_time.decode(*clock_time.encode(time, unknown=-9), unknown=-9, warn=pytest.fail) == time


def test_impossible_dates_warn_without_being_quoted():
    warnings = []
    assert calendar_date.decode(1953, 2, 30, warn=warnings.append) is None
    assert clock_time.decode(25, 0, 0, warn=warnings.append) is None
    assert clock_time.decode(0, 0, 0, warn=warnings.append) == datetime.time(0)
    assert warnings == ["is not a valid date", "is not a valid time: 25:0:0"]


@given(st.integers(1, 65535), st.integers(1, 3))
def test_quantities_round_trip(value, unit):
    amount = scp_quantity.decode(value, unit, **KILOGRAMS, warn=pytest.fail)
    again = scp_quantity.decode(
        *scp_quantity.encode(amount, **KILOGRAMS, largest=65535), **KILOGRAMS, warn=pytest.fail
    )
    assert math.isclose(again, amount)


@pytest.mark.parametrize(
    ("kilograms", "stored"), [(80, (80, 1)), (3.25, (3250, 2)), (72.4, (72, 1)), (-1, (0, 0))]
)
def test_quantities_take_a_unit_that_suits_them(kilograms, stored):
    assert scp_quantity.encode(kilograms, **KILOGRAMS, largest=65535) == stored


@given(
    st.lists(st.tuples(st.integers(0, 10**6), st.sampled_from("NV"))).map(
        lambda events: sorted(events, key=lambda e: e[0])
    )
)
def test_event_steps_round_trip(events):
    positions, labels = [at for at, _ in events], [label for _, label in events]
    steps, stored = ishne_beat_steps.encode(positions, labels=labels, filler="!", longest=32767)
    assert all(0 <= step <= 32767 for step in steps)
    assert ishne_beat_steps.decode(steps, labels=stored, origin=0, filler="!") == (positions, labels)


@given(st.text(), st.integers(0, 255), st.integers(-180, 180))
def test_the_small_codecs_round_trip(text, number, degrees):
    assert joined_text.decode(joined_text.encode(text)) == text
    assert printable.decode(printable.encode(text)) == "".join(c for c in text if c >= " ")
    assert character.encode(character.decode(number)) == number
    assert signed_angle.decode(signed_angle.encode(degrees)) == degrees
    assert signed_angle.decode(degrees % 360) % 360 == degrees % 360
