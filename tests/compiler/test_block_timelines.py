"""Blocks with numbers, times and checksums of their own, against bytes that are put together by hand."""

import binascii
import copy
import datetime
import json
import random
import struct
import tracemalloc
import zlib

import numpy as np
import pytest

import ecgc
from ecgc.io import checking
from ecgc.model import samples as sample_sources
from ecgc.wire.blockwise import fixed, lists, sources
from support import ROOT, counts_record, load_compiled, noise, paths

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
NAN = float("nan")
_MODULES = {}


@pytest.fixture
def spec(tmp_path_factory, monkeypatch):
    """Register an example, perhaps with changes to its text, and return its module. Each is compiled once."""

    def registered(name, *changes):
        text = name if "\n" in name else (EXAMPLES / f"{name}.yaml").read_text()
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        if text not in _MODULES:
            (folder := tmp_path_factory.mktemp("spec")).joinpath("spec.yaml").write_text(text)
            _MODULES[text] = load_compiled(folder / "spec.yaml", folder)[0]
        ecgc.register(_MODULES[text])
        return _MODULES[text]

    return registered


@pytest.fixture(params=["short", "long"])
def any_length(request, monkeypatch):
    """Run a test as it is, and again with every file taken for a long one of many batches."""
    if request.param == "long":
        as_if_long(monkeypatch)


def as_if_long(monkeypatch):
    monkeypatch.setattr(lists, "CHECKED_AT_ONCE_BYTES", 0)
    monkeypatch.setattr(sources, "_ITEMS_PER_BATCH", 3)
    for module in (fixed, sources):
        monkeypatch.setattr(module, "BATCH_BYTES", 1600)


def assert_same(found, expected):
    np.testing.assert_allclose(found, np.asarray(expected, float), rtol=1e-12)


def written(module, record):
    return module.build(module.from_record(record))


# The tutorial's format


def counts_of(number):
    """The samples x leads of a block, which differ from those of any block near it."""
    return (np.arange(336).reshape(112, 3) * 13 + number % 1000 * 101) % 4096 - 2048


def sector(number, counts=None):
    values = (counts_of(number) if counts is None else counts).ravel().tolist()
    pairs = (a % 4096 + b % 4096 * 4096 for a, b in zip(values[::2], values[1::2], strict=True))
    body = b"\xa5\x5a" + struct.pack("<I", number % 2**32) + b"".join(p.to_bytes(3, "little") for p in pairs)
    return body + struct.pack("<H", binascii.crc_hqx(body, 0xFFFF))


def card(numbers, length=None):
    length = 112 * (numbers[-1] - numbers[0] + 1) if length is None else length
    return (b"PLVR" + struct.pack("<HI", 250, length) + b"P-7").ljust(512, b"\0") + b"".join(
        map(sector, numbers)
    )


def microvolts_of(numbers):
    """None stands for a block that is missing."""
    return np.concatenate([np.full((112, 3), NAN) if n is None else 5.0 * counts_of(n) for n in numbers]).T


def changed(data, at, new):
    return data[:at] + new + data[at + len(new) :]


@pytest.fixture
def plover(spec):
    return spec("blocks_with_sequence_numbers")


@pytest.mark.usefixtures("any_length")
def test_a_jump_in_the_numbers_is_a_gap_and_is_written_as_a_jump(plover, tmp_path):
    data = card([0, 1, 2, 5, 6, 9], length=112 * 10 - 12)
    record = ecgc.read(data, strict=True)
    assert_same(
        record.rhythm.microvolts(), microvolts_of([0, 1, 2, None, None, 5, 6, None, None, 9])[:, :-12]
    )
    assert (record.rhythm.gaps, record.patient.id) == ([(336, 560), (784, 1008)], "P-7")
    assert ecgc.write(record, tmp_path / "a.plv") == []
    filled = np.concatenate((counts_of(9)[:100], np.zeros((12, 3), int)))
    assert (tmp_path / "a.plv").read_bytes() == data[:-512] + sector(9, filled)
    assert plover.build(plover.parse(data)) == data


@pytest.mark.usefixtures("plover", "any_length")
def test_a_counter_wraps_around():
    first = 2**32 - 2
    record = ecgc.read(card([first, first + 1, first + 3]), strict=True)
    assert_same(record.rhythm.microvolts(), microvolts_of([first, first + 1, None, first + 3]))


@pytest.mark.usefixtures("plover", "any_length")
@pytest.mark.parametrize(
    ("numbers", "placed", "complaint"),
    [
        (
            [4, 5, 5, 6],
            [4, 5, 6],
            "blocks[2].number at byte 1536 (0x600): is the same as in the block before",
        ),
        ([7, 8, 0, 1], [7, 8, 0, 1], "blocks[2].number at byte 1536 (0x600): goes back"),
    ],
)
def test_a_doubled_block_and_a_backward_jump_are_warnings(numbers, placed, complaint):
    record = ecgc.read(data := card(numbers, 112 * len(placed)))
    assert_same(record.rhythm.microvolts(), microvolts_of(placed))
    assert [complaint in flaw for flaw in record.warnings] == [True]
    with pytest.raises(ecgc.EcgError, match=r"blocks\[2\]\.number"):
        ecgc.read(data, strict=True)


@pytest.mark.usefixtures("any_length")
@pytest.mark.parametrize("index", [0, 2, 3, 5])
@pytest.mark.parametrize(("at", "new"), [(100, b"??"), (4, b"\x40"), (0, b"no"), (0, b"\xff" * 512)])
def test_a_damaged_block_is_reported_and_not_used(plover, index, at, new):
    data = changed(card(range(6)), 512 * (index + 1) + at, new)
    record, is_erased_end = ecgc.read(data), index == 5 and len(new) == 512
    expected = [None if n == index else n for n in range(5 if is_erased_end else 6)]
    assert_same(record.rhythm.microvolts(), microvolts_of(expected))
    (flaw,) = record.warnings
    assert "112 are missing" in flaw if is_erased_end else flaw.path.startswith(f"blocks[{index}]")
    assert is_erased_end or flaw.endswith("the block's samples are left out")
    assert plover.build(plover.parse(data)) == data
    assert [finding.cause for finding in checking.check(data, None, 0, {}).findings] == [flaw]


def test_a_bad_checksum_can_be_an_error_and_so_is_a_file_without_a_sound_block(spec):
    data = changed(card(range(3)), 1100, b"??")
    spec("blocks_with_sequence_numbers")
    with pytest.raises(ecgc.EcgError, match=r"blocks\[0\]\.crc.*and no block at the start is sound"):
        ecgc.read(changed(card([0]), 600, b"??"))
    module = spec("blocks_with_sequence_numbers", "to: samples}", "to: samples}, mismatch: error")
    with pytest.raises(ecgc.EcgError, match=r"blocks\[1\]\.crc at byte 1534.*mismatch"):
        module.parse(data)
    assert len(module.parse(card(range(3)) + b"\xff" * 512).blocks) == 3


@pytest.mark.usefixtures("any_length")
@pytest.mark.parametrize("tail", [b"\xff" * 5120, bytes(1024), b"\xff" * 700, b"\xff" * 512 + bytes(512)])
def test_erased_blocks_at_the_end_are_no_flaw(plover, tail):
    data = card(range(3)) + tail
    assert_same(ecgc.read(data, strict=True).rhythm.microvolts(), microvolts_of(range(3)))
    assert ecgc.read(data, start_s=0.8, strict=True).rhythm.num_samples == 136
    assert (len((tree := plover.parse(data)).blocks), plover.build(tree)) == (3, data)


@pytest.mark.usefixtures("plover")
@pytest.mark.parametrize(("size", "blocks"), [(1536 + 300, 2), (512 + 3, 0)])
def test_a_last_block_that_is_cut_off(size, blocks):
    record = ecgc.read(card(range(3))[:size])
    assert record.rhythm.num_samples == 112 * blocks
    assert f"blocks[{blocks}] at byte {512 + 512 * blocks}" in record.warnings[0]
    assert f"is cut off after {size % 512} bytes" in record.warnings[0]


@pytest.mark.usefixtures("plover", "any_length")
def test_an_absurd_jump_meets_the_limit():
    for window in ({}, {"duration_s": 1}):
        with pytest.raises(ecgc.EcgError, match=r"blocks\[2\] at byte 1536.*past the limit span_samples"):
            ecgc.read(card([0, 1, 2**30], 0), **window)
    assert ecgc.read(card([0, 1, 2**24])).rhythm.num_samples == 112 * (2**24 + 1)


def test_the_list_of_a_tree_can_be_changed_like_any(plover):
    tree = plover.parse(card(range(4)))
    tree.blocks[3].number, tree.blocks[3].samples, tree.num_samples = 8, counts_of(8), 112 * 9
    assert plover.build(tree) == card([0, 1, 2, 8])
    assert plover.to_record(tree).rhythm.gaps == [(336, 896)]
    del tree.blocks[1]
    tree.blocks.insert(2, plover.Block(number=4, samples=counts_of(4)))
    assert plover.build(tree) == plover.build(copy.deepcopy(tree)) == card([0, 2, 4, 8])
    assert tree == plover.parse(card([0, 2, 4, 8])) != plover.parse(card([0, 2, 5, 8]))


def test_a_window_touches_only_its_own_blocks_and_a_few_to_find_them(plover, monkeypatch, tmp_path):
    numbers = [*range(1000), *range(1500, 18_000)]
    blocks = np.tile(np.frombuffer(sector(0), np.uint8), (len(numbers), 1))
    for row, number in zip(blocks, numbers, strict=True):
        row[2:6] = list(struct.pack("<I", number))
        row[510:] = list(struct.pack("<H", binascii.crc_hqx(row[:510].tobytes(), 0xFFFF)))
    blocks[[7000, 12_000], 100] ^= 1
    (path := tmp_path / "day.plv").write_bytes(card([], 112 * 18_000) + blocks.tobytes() + b"\xff" * 512_000)
    touched, rows = set(), fixed.FixedBlocks.rows
    monkeypatch.setattr(
        fixed.FixedBlocks, "rows", lambda self, a, b: (touched.update(range(a, b)), rows(self, a, b))[1]
    )
    record = ecgc.read(path, start_s=112 * 7499 / 250, duration_s=112 * 3 / 250)
    assert_same(record.rhythm.microvolts(), microvolts_of([0, None, 0]))
    assert paths(record.warnings) == ["blocks[7000].crc"]
    assert len(touched) < 120
    whole = ecgc.read(path)
    assert (len(touched), whole.warnings) == (18_500, ())
    with pytest.warns(UserWarning, match=r"blocks\[12000\]\.crc.*samples are left out"):
        assert whole.rhythm.window(112 * 12_500, 112 * 12_501).gaps == [(0, 112)]
    with pytest.raises(ecgc.EcgError, match=r"blocks\[7000\]\.crc"):
        ecgc.read(path, strict=True)


@pytest.mark.usefixtures("plover")
@pytest.mark.parametrize("seed", range(12))
def test_a_window_of_a_long_file_is_that_part_of_the_whole(seed, monkeypatch):
    """The file has gaps and damage anywhere, also in its numbers, which may mislead a search."""
    chance = random.Random(seed)
    numbers = sorted({0, 79, *chance.sample(range(80), 60)})
    data, damaged = card(numbers), chance.sample(range(1, len(numbers) - 1), 3)
    for index in damaged:
        data = changed(data, 512 * (index + 1) + chance.choice([2, 3, 5, 200]), b"\xee\xee")
    expected = microvolts_of(
        [n if n in numbers and numbers.index(n) not in damaged else None for n in range(80)]
    )
    assert_same(ecgc.read(data).rhythm.microvolts(), expected)
    as_if_long(monkeypatch)
    for start, length in [(0, 8960), *((chance.randrange(8900), chance.randrange(1, 900)) for _ in range(8))]:
        window = ecgc.read(data, start_s=start / 250, duration_s=length / 250)
        assert_same(window.rhythm.microvolts(), expected[:, start : start + length])


def test_a_long_recording_is_written_without_being_held(plover, monkeypatch, tmp_path):
    record = counts_record(noise(3, 112 * 1500), 250, ["I", "II", "V5"], 5)
    data = written(plover, record)
    for name, value in (("LONG_SAMPLES", 1000), ("BLOCK_SAMPLES", 1 << 12)):
        monkeypatch.setattr(sample_sources, name, value)
    monkeypatch.setattr("ecgc.wire.blockwise.cutting._HELD_SAMPLES", 1 << 12)
    tracemalloc.start()
    checksum = 0
    for chunk in plover.FORMAT.build(plover.from_record(record)).chunks():
        checksum = zlib.crc32(chunk, checksum)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (checksum, peak < 0.7 * len(data)) == (zlib.crc32(data), True)
    as_if_long(monkeypatch)
    assert ecgc.write(record.window(0, 20), tmp_path / "a.plv") == []


# Times and counts of valid samples


def timed_block(ticks, values, valid=24, gain=1000):
    body = struct.pack(">HBH24h", ticks % 65536, valid, gain, *values, *[0] * (24 - len(values)))
    return body + bytes([-sum(body) % 256])


def timed_file(*blocks):
    """At 96 Hz a block lasts 256 ticks."""
    return b"TBLK" + struct.pack(">HB", 96, 1) + b"".join(blocks)


def ramp(first, length=24):
    return list(range(first, first + length))


@pytest.mark.usefixtures("any_length")
def test_times_with_jitter_that_wrap_around(spec):
    spec("blocks_with_times")
    ticks = [65000, 65000 + 256 + 7, 65000 + 512 - 1, 65000 + 5 * 256 + 6]
    record = ecgc.read(timed_file(*(timed_block(t, ramp(100 * n)) for n, t in enumerate(ticks))), strict=True)
    assert_same(record.rhythm.microvolts(), [ramp(0) + ramp(100) + ramp(200) + [NAN] * 48 + ramp(300)])


@pytest.mark.usefixtures("any_length")
def test_short_blocks_and_a_pause_of_any_length_are_kept_exactly(spec, tmp_path):
    spec("blocks_with_times")
    data = timed_file(
        timed_block(0, ramp(0)), timed_block(256, ramp(24, 6), 6), timed_block(416, ramp(50, 9), 9)
    )
    record = ecgc.read(data, strict=True)
    assert_same(record.rhythm.microvolts(), [ramp(0, 30) + [NAN] * 9 + ramp(50, 9)])
    assert (ecgc.write(record, tmp_path / "a.tbl"), (tmp_path / "a.tbl").read_bytes()) == ([], data)


def test_a_gap_that_the_counter_cannot_span_is_bridged_and_reported(spec, tmp_path):
    spec("blocks_with_times")
    record = counts_record([1, *[99] * 96 * 70, 2], 96, ["Unknown"], 1, missing=99)
    assert ecgc.write(record, tmp_path / "a.tbl") == ["rhythm.missing: 2 missing samples became 0 uV"]
    assert ecgc.read(tmp_path / "a.tbl", strict=True).rhythm.num_samples == 96 * 70 + 2


@pytest.mark.usefixtures("any_length")
def test_headers_that_contradict_each_other(spec):
    spec("blocks_with_times")
    first = timed_block(1000, ramp(0))
    for second, path, length in [
        (timed_block(1000, ramp(0)), "blocks[1].ticks", 24),
        (timed_block(1100, ramp(0)), "blocks[1].ticks", 48),
        (timed_block(1256, ramp(0), 25), "blocks[1].num_valid", 48),
        (changed(timed_block(1256, ramp(0)), 2, b"\5\7"), "blocks[1].sum", 48),
    ]:
        record = ecgc.read(timed_file(first, second))
        assert (paths(record.warnings), record.rhythm.num_samples) == ([path], length)
    with pytest.raises(ecgc.EcgError, match=r"blocks\[1?\]\.gain.*must be the same in every"):
        ecgc.read(timed_file(first, timed_block(1256, ramp(0), gain=2000)))


def test_erased_blocks_whose_checksum_is_right(spec):
    module, data = spec("blocks_with_times"), timed_file(timed_block(1000, ramp(0)), bytes(54 * 3))
    assert ecgc.read(data, strict=True).rhythm.digital.tolist() == [ramp(0)]
    assert module.build(module.parse(data)) == data


def test_the_samples_of_a_block_depend_on_the_leads(spec):
    module = spec("blocks_with_times")
    data = written(module, counts_record([ramp(0, 9), ramp(20, 9), ramp(40, 9)], 128, gain=1))
    second = timed_block(64, [8, *[0] * 7, 28, *[0] * 7, 48], 1)
    assert data == b"TBLK\0\x80\3" + timed_block(0, ramp(0, 8) + ramp(20, 8) + ramp(40, 8), 8) + second


# Several rates


def two_rates_block(number):
    frames = (
        b"".join((1000 * number - 8 * n - k).to_bytes(3, "little", signed=True) for k in range(8))
        + struct.pack("3b", number, n, -n)
        for n in range(4)
    )
    return struct.pack("<Hh", number << 4 | 15, 3650 + number) + b"".join(frames)


@pytest.mark.usefixtures("any_length")
def test_channels_at_different_rates_share_frames_and_gaps(spec, tmp_path):
    spec("channels_at_different_rates")
    data = b"TWOR" + struct.pack("<Hf", 256, 0.015625) + b"".join(map(two_rates_block, [0, 1, 3]))
    record = ecgc.read(data, strict=True)
    motion, skin = record.other_waveforms
    expected = [*range(0, -32, -1), *range(1000, 968, -1), *[NAN] * 32, *range(3000, 2968, -1)]
    assert_same(record.rhythm.microvolts(), np.array([expected]) / 8)
    assert (motion.label, motion.rate_hz, motion.leads) == ("acceleration", 32, ["acc_x", "acc_y", "acc_z"])
    assert_same(
        motion.physical()[:2] * 64,
        [[0] * 4 + [1] * 4 + [NAN] * 4 + [3] * 4, [0, 1, 2, 3] * 2 + [NAN] * 4 + [0, 1, 2, 3]],
    )
    assert (skin.rate_hz, skin.channels[0].unit, motion.channels[0].unit) == (8, "Cel", "g")
    assert_same(skin.physical(), [[36.5, 36.51, NAN, 36.53]])
    assert_same(ecgc.read(data, start_s=0.375).other_waveforms[1].physical(), [[36.53]])
    assert ecgc.write(record.replace(other_waveforms=(skin, motion)), tmp_path / "a.two") == []
    assert (tmp_path / "a.two").read_bytes() == data


def test_further_waveforms_that_a_record_lacks_or_has_otherwise(spec, tmp_path):
    spec("channels_at_different_rates")
    record = counts_record(noise(1, 64), 256, ["II"], 0.125)
    assert ecgc.write(record, tmp_path / "a.two") == []
    (motion,) = ecgc.read(tmp_path / "a.two").other_waveforms
    assert (motion.label, motion.digital.any()) == ("acceleration", False)
    in_other_unit = motion.replace(
        digital=noise(3, 8, 99), channels=[c.replace(unit="m/s2") for c in motion.channels]
    )
    lost = ecgc.write(record.replace(other_waveforms=[in_other_unit]), tmp_path / "b.two")
    assert {"other_waveforms.units", "other_waveforms.samples"} <= set(paths(lost))
    with pytest.raises(ecgc.EcgError, match="cannot hold 50 Hz; the nearest rate is 32 Hz"):
        ecgc.write(
            record.replace(other_waveforms=[motion.replace(rate_hz=50)]), tmp_path / "c.two", strict=True
        )


# Blocks of varying size, chunks and packets

VARYING = """\
language: 2
meta: {id: varying, extensions: [.var], endian: le}
signals:
  rhythm: {length: {block: 3}}
  breath: {leads: [resp]}
seq:
  - {id: magic, contents: VARY}
  - {id: blocks, type: block, repeat: rest}
binding:
  - {value: 100, bind: rhythm.rate_hz}
  - {value: 50, bind: breath.rate_hz}
types:
  block:
    seq:
      - {id: mark, contents: B}
      - {id: first, type: u2, bind: rhythm.block_starts}
      - {id: count, type: u1}
      - {id: num_breath, type: u1}
      - {id: samples, type: s1, shape: [count], unit: uV, bind: rhythm.frames}
      - {id: breath, type: s1, shape: [num_breath], unit: Ohm, bind: breath.frames}
      - {id: sum, type: u1, checksum: {algorithm: sum8, from: mark, to: breath}}
"""


def varying_block(first, values, breath):
    body = b"B" + struct.pack("<HBB", first, len(values), len(breath)) + bytes(values + breath)
    return body + bytes([sum(body) % 256])


def test_blocks_of_varying_size(spec, tmp_path):
    module = spec(VARYING)
    blocks = [varying_block(0, [1, 2, 3], [7, 8]), varying_block(3, [4], []), varying_block(8, [5, 6], [9])]
    record = ecgc.read(data := b"VARY" + b"".join(blocks), strict=True)
    assert_same(record.rhythm.microvolts(), [[1, 2, 3, 4, NAN, NAN, NAN, NAN, 5, 6]])
    assert_same(record.other_waveforms[0].physical(), [[7, 8, NAN, NAN, 9]])
    assert (ecgc.write(record, tmp_path / "a.var"), (tmp_path / "a.var").read_bytes()) == ([], data)
    assert ecgc.read(data + b"\xff" * 40, strict=True) == record
    assert module.build(module.parse(data + bytes(9))) == data + bytes(9)
    assert "blocks[2] at byte 22 (0x16): is cut off after 8 bytes" in ecgc.read(data[:-1]).warnings[0]
    damaged = ecgc.read(changed(data, 20, b"\x63"))
    assert (damaged.rhythm.gaps, paths(damaged.warnings)) == ([(3, 8)], ["blocks[1].sum"])
    with pytest.raises(ecgc.EcgError, match=r"blocks\[1\]\.mark"):
        ecgc.read(changed(data, 15, b"X"))


def test_blocks_that_are_chunks_of_a_tag_list(spec, tmp_path):
    spec("""\
language: 2
meta: {id: chunked, extensions: [.chk], endian: le}
signals:
  rhythm: {length: {block: 2}}
  motion: {leads: [acc]}
seq:
  - {id: magic, contents: CHKD}
tags: {key: u1, length: u1, checksum: {algorithm: xor8, type: u1, from: value}}
members:
  - {key: 1, id: ecg, type: numbered, repeat: any}
  - {key: 2, id: motion, type: f4, shape: [rest], unit: g, repeat: any, bind: motion.frames}
binding:
  - {value: 100, bind: rhythm.rate_hz}
  - {value: 10, bind: motion.rate_hz}
types:
  numbered:
    seq:
      - {id: number, type: u1, add: -1, valid: {min: 1}, bind: rhythm.block_numbers}
      - {id: samples, type: s1, shape: [2], unit: uV, bind: rhythm.frames}
""")

    def chunk(key, value, flip=0):
        return bytes([key, len(value), *value, np.bitwise_xor.reduce(list(value)) ^ flip])

    motion = [
        chunk(2, struct.pack("<f", 0.5)),
        chunk(2, struct.pack("<f", 7), 1),
        chunk(2, struct.pack("<f", 1)),
    ]
    ecg = [chunk(1, [254, 1, 2]), chunk(1, [255, 3, 4], 1), chunk(1, [1, 5, 6]), chunk(1, [3, 7, 8])]
    record = ecgc.read(b"CHKD" + ecg[0] + b"".join(motion + ecg[1:]))
    assert_same(record.rhythm.microvolts(), [[1, 2, NAN, NAN, 5, 6, NAN, NAN, 7, 8]])
    assert_same(record.other_waveforms[0].physical(), [[0.5, NAN, 1]])
    assert paths(record.warnings) == ["tags.motion", "tags.ecg"]
    assert ecgc.write(record, tmp_path / "a.chk") == []
    assert (tmp_path / "a.chk").read_bytes()[4:22] == chunk(1, [1, 1, 2]) + chunk(1, [3, 5, 6]) + chunk(
        1, [5, 7, 8]
    )


def test_packets_of_several_kinds_in_one_list(spec):
    spec("""\
language: 2
meta: {id: kinds, endian: le}
signals:
  motion: {leads: [acc]}
seq:
  - {id: magic, contents: KIND}
  - {id: packets, type: packet, repeat: rest}
binding:
  - {value: 100, bind: rhythm.rate_hz}
  - {value: 50, bind: motion.rate_hz}
types:
  packet:
    seq:
      - {id: kind, type: u1, default: 1}
      - id: time
        type: u1
        unit: ms
        bind: [rhythm.block_times_s, {to: motion.block_times_s, read_only: true}]
      - switch: kind
        cases:
          1: {id: ecg, type: s1, shape: [2], unit: uV, bind: rhythm.frames}
          2: {id: acc, type: s1, shape: [1], unit: g, bind: {to: motion.frames, read_only: true}}
""")
    record = ecgc.read(b"KIND" + bytes([1, 0, 1, 2, 2, 0, 9, 2, 20, 8, 1, 40, 3, 4, 2, 60, 7]), strict=True)
    assert_same(record.rhythm.microvolts(), [[1, 2, NAN, NAN, 3, 4]])
    assert_same(record.other_waveforms[0].physical(), [[9, 8, NAN, 7]])


def test_json_packets_with_a_date_and_time_each(spec, tmp_path):
    spec("json_packets_with_times")
    packets = [
        {"at": "2024-03-01T23:59:59.5+01:00", "mv": [0.005, None, 0.015]},
        {"at": "2024-03-01T22:59:59.81Z", "mv": [1, 2]},
        {"at": "2024-03-02T00:00:01+01:00", "mv": [-1]},
    ]
    data = json.dumps({"kind": "timed-packets", "hertz": 10, "packets": packets}).encode()
    record = ecgc.read(data, "timed-packets", strict=True)
    assert_same(record.rhythm.microvolts(), [[5, NAN, 15, 1000, 2000, *[NAN] * 10, -1000]])
    start = record.acquisition
    assert (start.date.day, start.time, start.utc_offset_min) == (1, datetime.time(23, 59, 59, 500_000), 60)
    assert ecgc.write(record, tmp_path / "a.json", "timed-packets") == []
    assert json.loads((tmp_path / "a.json").read_text())["packets"] == [
        {"at": "2024-03-01T23:59:59.500+01:00", "mv": [0.005, None, 0.015, 1, 2]},
        packets[2],
    ]


@pytest.mark.usefixtures("any_length")
def test_a_time_from_an_epoch_settles_how_often_a_short_counter_has_wrapped(spec):
    spec("""\
language: 2
meta: {id: epochs, endian: be}
seq:
  - {id: magic, contents: EPOC}
  - {id: blocks, type: block, repeat: rest}
binding:
  - {value: 100, bind: rhythm.rate_hz}
types:
  block:
    seq:
      - {id: at, type: u8, absent: 0, time: {from: 1970-01-01Z, unit: ms}, bind: rhythm.block_times_s}
      - {id: number, type: u1, bind: rhythm.block_numbers}
      - {id: samples, type: f4, shape: [10], unit: mV, bind: rhythm.frames}
""")
    times = {0: 1, 1: 102, 2: None, 3: 299, 259: 25_903, 462: 46_199}
    blocks = (
        struct.pack(">QB10f", 0 if ms is None else 1_700_000_000_000 + ms, n % 256, *[0.005 * n] * 10)
        for n, ms in times.items()
    )
    record = ecgc.read(data := b"EPOC" + b"".join(blocks), strict=True)
    assert record.rhythm.gaps == [(40, 2590), (2600, 4620)]
    assert (record.acquisition.time, record.rhythm.channels[0].gain_uv) == (
        datetime.time(22, 13, 20, 1000),
        5,
    )
    window = ecgc.read(data, start_s=25.89, duration_s=0.02).rhythm
    np.testing.assert_allclose(window.microvolts(), [[NAN, 1295]], rtol=1e-7)
