"""The codecs for tracks and for free text, each against itself."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgc.model import ReadError
from ecgc.model.samples import Samples, joined, stacked
from ecgc.wire.codecs import edf_subfields, fine_time, mfer_sampling, named_date, scientific, segments
from ecgc.wire.containers.edf import edf_annotations
from ecgc.wire.containers.edf.edf_annotations import Note
from ecgc.wire.containers.wfdb import wfdb_annotations
from ecgc.wire.containers.wfdb.wfdb_annotations import Symbol
from ecgc.wire.functions import epoch
from ecgc.wire.tracks import Track
from ecgc.wire.tracks.codings import CODINGS

WRITTEN = [name for name, c in CODINGS.items() if c.dtype[0] != "f" and "flac" not in name]


@pytest.mark.parametrize("name", WRITTEN)
@given(data=st.data())
def test_a_coding_round_trips_at_full_scale(name, data):
    coding = CODINGS[name]
    low = 0 if name[0] == "u" or "unsigned" in name else coding.lowest
    counts = np.array(
        data.draw(st.lists(st.integers(low, low + (1 << coding.bits) - 1), min_size=1, max_size=9))
    )
    big_endian = coding.values == 1 and data.draw(st.booleans())
    raw = coding.encoded(counts, big_endian)
    assert coding.count(len(raw) - 1, big_endian) < len(counts) <= coding.count(len(raw), big_endian)
    assert coding.decoded(raw, big_endian)[: len(counts)].tolist() == counts.tolist()


@given(
    st.lists(st.integers(0, 6), min_size=1, max_size=4),
    st.integers(0, 24),
    st.integers(0, 24),
    st.permutations(range(3)),
)
def test_any_window_of_joined_and_stacked_samples_is_that_slice(lengths, start, stop, rows):
    whole = np.arange(3 * sum(lengths)).reshape(3, -1)
    parts = [Samples.of(part) for part in np.split(whole, np.cumsum(lengths)[:-1], axis=1)]
    samples = stacked([joined(parts).rows([0, 1]), Samples.of(whole[2:])]).rows(rows).window(start, stop)
    assert samples.whole().tolist() == whole[rows, start:stop].tolist()


@given(
    st.lists(
        st.tuples(
            st.integers(-5, 1 << 34),
            st.sampled_from(["N", "Z"]),
            st.none() | st.text("aé(", min_size=1),
            st.integers(0, 255),
            st.integers(-128, 127),
        )
    )
)
def test_marks_round_trip(marks):
    marks.sort(key=lambda mark: mark[0])
    positions, labels, texts, channels, numbers = ([mark[n] for mark in marks] for n in range(5))
    kinds, symbols = ["beat" if label == "N" else None for label in labels], [Symbol(1, "N", "beat")]
    columns = {
        "labels": labels,
        "kinds": kinds,
        "texts": texts,
        "channels": channels,
        "subtypes": numbers,
        "numbers": numbers,
    }
    data = wfdb_annotations.encode(positions, **columns, rate_hz=62.5, symbols=symbols)
    assert wfdb_annotations.decode(data, symbols=symbols, warn=pytest.fail) == (
        positions,
        *columns.values(),
        62.5,
    )


@given(
    st.lists(st.tuples(st.integers(-50, 500), st.none() | st.integers(0, 99), st.text("a+é ", min_size=1))),
    st.integers(1, 300),
)
def test_timed_notes_round_trip(listed, length):
    notes = [
        Note(at / 100, span and span / 100, text) for at, span, text in sorted(listed, key=lambda n: n[0])
    ]
    track = Track(name="a", rate_hz=100, samples=Samples.of(np.zeros((1, length), np.int16)))
    tracks, record_s, gaps = edf_annotations.encode(
        [track], notes=notes, lead_in_s=0.25, text_labels=["t"], bits=16, characters=8
    )
    back = edf_annotations.decode(
        tracks, text_labels=["t"], record_s=record_s, interrupted=gaps, warn=pytest.fail
    )
    assert (back.lead_in_s, back.tracks[0].length) == (0.25, length)
    assert [vars(note) for note in back.notes] == [pytest.approx(vars(note)) for note in notes]


@given(st.integers(1, 10**9 - 1), st.integers(-20, 9))
def test_scientific_numbers_and_rates_round_trip(mantissa, exponent):
    value = float(f"{mantissa}e{exponent}")
    assert scientific.decode(*scientific.encode(value)) == value
    assert mfer_sampling.decode(*mfer_sampling.encode(value)) == pytest.approx(value, rel=1e-13)


@given(st.dates(datetime.date(1000, 1, 1)), st.sampled_from(["DD-MMM-YYYY", "D Mmm YYYY"]))
def test_named_dates_round_trip(date, pattern):
    assert (
        named_date.decode(named_date.encode(date, pattern=pattern), pattern=pattern, warn=pytest.fail) == date
    )


@pytest.mark.parametrize(
    "text", ["14 juil. 1990", "14. Juli 1990", "14 de julio de 1990", "7/14/1990", "14/07/1990"]
)
def test_a_date_reads_in_any_order_that_is_certain(text):
    assert named_date.decode(text, pattern="", warn=pytest.fail) == datetime.date(1990, 7, 14)


@given(st.datetimes(datetime.datetime(1970, 1, 1)))
def test_times_round_trip(moment):
    assert fine_time.decode(*fine_time.encode(moment.time()), warn=pytest.fail) == moment.time()
    seconds = epoch.seconds(moment.date(), moment.time())
    assert datetime.datetime.combine(epoch.date_of(seconds), epoch.time_of(seconds)) == moment.replace(
        microsecond=0
    )


@given(
    st.lists(st.none() | st.from_regex("[a-z]{1,5}( [a-z]{1,5})?", fullmatch=True), min_size=3, max_size=3)
)
def test_subfields_round_trip(given_words):
    words = edf_subfields.Words(one=given_words[0], two=given_words[1], free=given_words[2])
    assert vars(
        edf_subfields.decode(edf_subfields.encode(words, count=2, size=80), count=2, form="")
    ) == vars(words)


@pytest.mark.parametrize("rate_hz", [float("nan"), float("inf")])
def test_segments_refuse_a_rate_that_is_no_number(rate_hz):
    with pytest.raises(ReadError, match="no number of frames"):
        segments.decode([], frame_rate_hz=rate_hz, warn=print)
