"""The codecs for blocks and streams, and parameters that a damaged file may give any codec."""

import gzip
import math
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecgc
from ecgc.model import ReadError
from ecgc.wire.codecs import (
    bcd,
    deflate,
    int16_rows,
    interleaved,
    ishne_beat_steps,
    joined_bytes,
    offset_binary,
    sample_blocks,
    scientific,
    short_float,
)
from ecgc.wire.functions import epoch
from support import noise


def no_warning(message):
    raise AssertionError(message)


@given(st.integers(0, 10**8))
def test_bcd(value):
    assert f"{bcd.encode(value):x}" == str(value)
    assert bcd.decode(bcd.encode(value), warn=no_warning) == value


def test_a_nibble_above_nine_is_no_digit():
    warnings = []
    assert (bcd.decode(0x1A, warn=warnings.append), len(warnings), bcd.encode(-1)) == (None, 1, None)


@given(st.binary(), st.integers(1, 9))
def test_streams(data, size):
    pieces = joined_bytes.encode(data, size=size)
    assert (joined_bytes.decode(pieces), {len(piece) for piece in pieces[:-1]} - {size}) == (data, set())
    assert (
        gzip.decompress(deflate.encode(data, wrapper="gzip")) == deflate.decode(zlib.compress(data)) == data
    )
    with pytest.raises(ReadError, match="cut short"):
        deflate.decode(zlib.compress(data)[:-1])


@given(st.sampled_from(["s1", "s2", "s3", "s4"]), st.booleans(), st.integers(1, 4), st.integers(0, 5))
def test_interleaved(coding, big_endian, leads, length):
    size, order = int(coding[1]), "big" if big_endian else "little"
    frames = noise(length, leads, (1 << 8 * size - 1) - 1, np.int32)
    data = b"".join(value.to_bytes(size, order, signed=True) for value in frames.ravel().tolist())
    assert interleaved.encode(frames, coding=coding, big_endian=big_endian) == data
    found = interleaved.decode(data, coding=coding, leads=leads, big_endian=big_endian, warn=no_warning)
    np.testing.assert_array_equal(found, frames)


@given(st.integers(0, 1), st.integers(1, 30), st.integers(1, 9), st.sampled_from([None, 0]))
def test_blocks(time_axis, length, size, filler):
    counts = noise(3, length) if time_axis else noise(length, 3)
    blocks = sample_blocks.encode(counts, time_axis=time_axis, block_samples=size, filler=filler)
    assert len(blocks) == math.ceil(length / size)
    found = sample_blocks.decode(blocks, time_axis=time_axis, length=length, warn=no_warning)
    np.testing.assert_array_equal(found, counts)


@given(st.floats(width=32, allow_nan=False))
def test_a_short_float_is_stored_as_it_was(value):
    assert struct.pack("f", short_float.decode(value)) == struct.pack("f", value)
    assert short_float.decode(float(np.float32(0.0025))) == 0.0025


def test_impossible_parameters():
    with pytest.raises(ReadError, match="expected bits from 1 to 32, found -1"):
        offset_binary.decode([np.zeros(1, int)], bits=-1)
    with pytest.raises(ReadError, match="found 2 steps, 1 labels"):
        ishne_beat_steps.decode([1, 2], labels=["N"], origin=0, filler="!")
    assert len(int16_rows.decode([b"abc"], counts=[-1], warn=no_warning)[0]) == 0
    assert (epoch.date_of(1 << 62), scientific.decode(1, 999), scientific.decode(1, -999)) == (None,) * 3


def test_a_table_with_one_overlong_row_is_turned_once_at_most():
    rows = [";".join(["1"] * 13)] * 30
    with pytest.raises(ecgc.EcgError):
        ecgc.read("\n".join(["t;I", *rows, ";".join(["x"] * 3 + ["1"] * 90), *rows]).encode(), "csv")


def test_damaged_text_is_not_taken_for_annotations():
    with pytest.raises(ReadError, match="not of a format that ecgc reads"):
        ecgc.detect(b"\1" + b"<a>12,13,14,15</a>\n" * 4000)
