"""These tests check the Huffman codec."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgc.model import ReadError, WriteError
from ecgc.wire.codecs import differences, huffman
from ecgc.wire.codecs.huffman import Code, Table
from ecgc.wire.kernels import Kernel
from ecgc_formats.scp import _DEFAULT_TABLE as STANDARD

rows = st.lists(
    st.lists(st.integers(-9, 9) | st.integers(-32768, 32767), min_size=1).map(np.array),
    min_size=1,
    max_size=3,
)


@pytest.fixture(autouse=True, scope="module", params=[False, True], ids=["interpreted", "compiled"])
def both_forms(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "awake", staticmethod(lambda: request.param))
        yield


def code(prefix, base, escape=0, yields=1):
    return Code(len(prefix), len(prefix) + escape, yields, base, int(prefix[::-1] or "0", 2))


def stream(bits):
    bits = bits.replace(" ", "")
    return int(bits.ljust(-len(bits) // 8 * -8, "0"), 2).to_bytes(-(-len(bits) // 8))


def decode(streams, counts, *tables, warn=pytest.fail):
    found = huffman.decode(streams, tables=list(tables), standard=STANDARD, counts=counts, warn=warn)
    return [row.tolist() for row in found]


def test_a_known_stream_in_both_directions():
    coded = bytes.fromhex("FF 83 7F E0 E6 F1 53 65 59 B6 5B 96 4B 96 00")
    samples = [
        13,
        14,
        15,
        14,
        16,
        18,
        19,
        20,
        22,
        22,
        23,
        23,
        23,
        22,
        22,
        20,
        17,
        15,
        12,
        8,
        6,
        3,
        1,
        0,
        -2,
        -2,
        -3,
        -3,
    ]
    values = [np.array(decode([coded], [28])[0])]
    assert differences.decode(values, order=2)[0].tolist() == samples
    assert huffman.encode(values, tables=None, standard=STANDARD).streams[0].rstrip(b"\0") == coded.rstrip(
        b"\0"
    )


@given(rows, st.booleans())
def test_round_trip(values, fit):
    streams, tables = huffman.encode(values, tables=None, standard=STANDARD, fit=fit, align=2)
    assert all(len(coded) % 2 == 0 for coded in streams)
    assert decode(streams, list(map(len, values)), *tables or ()) == [row.tolist() for row in values]


@given(rows, st.sampled_from([0, 1, 2]))
def test_differences_are_exact_at_full_scale(values, order):
    stored, used = differences.encode(values, order=order)
    assert used <= order
    assert all(-32768 <= row.min() <= row.max() <= 32767 for row in stored)
    assert [row.tolist() for row in differences.decode(stored, order=used)] == [
        row.tolist() for row in values
    ]


def test_differences_wrap_as_in_other_readers():
    assert differences.decode([np.array([32767, 1])], order=1)[0].tolist() == [32767, -32768]


def test_tables_switch_and_each_lead_starts_in_the_first():
    first = Table((code("0", 5), code("10", 2, yields=0), code("11", 100, escape=4)))
    second = Table((code("0", -7), code("1", 1, yields=0)))
    assert decode([stream("0 11 1110 10 0 0"), stream("0 10 1 0")], [4, 2], first, second) == [
        [5, 98, -7, -7],
        [5, 5],
    ]


def test_codes_longer_than_the_lookup():
    table = Table((code("0", 0), code("1" * 19 + "0", 1), code("1" * 32, 2, escape=32)))
    assert decode([stream("1" * 19 + "0 0" + "1" * 32 + "1" * 32)], [3], table) == [[1, 0, 1]]


def test_a_stream_that_ends_early_gives_what_it_has():
    warnings = []
    assert decode([stream("100 100 11")], [10**9], warn=warnings.append) == [[1, 1]]
    assert "2 of its 1000000000" in warnings[0]


@pytest.mark.parametrize(
    ("codes", "complaint"),
    [
        ((code("0", 1),), "match no Huffman code"),
        ((code("1", 9, yields=0),), "missing table"),
        ((code("1", 1), code("11", 2)), "ambiguous"),
        ((code("", 1),), "prefix of 0 bits"),
        ((Code(4, 2, 1, 0, 0),), "prefix of 4 bits in a code of 2"),
    ],
)
def test_bad_tables_are_refused(codes, complaint):
    with pytest.raises(ReadError, match=complaint):
        decode([b"\xff\xff"], [4], Table(codes))


def test_a_value_without_a_code_is_refused():
    with pytest.raises(WriteError, match="stands for 40000"):
        huffman.encode([np.array([40_000])], tables=None, standard=STANDARD)


@given(st.binary(max_size=40), st.integers(0, 400))
def test_any_bytes_decode_within_bounds(coded, count):
    (values,) = decode([coded], [count], warn=lambda _: None)
    assert len(values) <= min(count, 8 * len(coded))
