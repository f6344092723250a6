"""Tag lists with text keys, keys that name leads, and members that use members, against hand-made bytes."""

import io
import itertools
import struct
import wave

import numpy as np
import pytest

import ecgc
from ecgc.model import ReadError, WriteError
from ecgc.wire import Entry
from support import ROOT, counts_record, load_compiled, noise, paths

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
RIFF = """\
language: 2
meta: {id: riff, endian: le}
seq:
  - {id: magic, contents: RIFF}
  - {id: size, type: u4, length_of: {from: form, to: tags}}
  - {id: form, contents: WAVE}
tags: {key: str, length: u4, align: 2}
members:
  - {key: "fmt ", id: format, type: format, required: true}
  - {key: LIST, id: info, type: info}
  - {key: data, id: samples, type: s2, shape: [rest, format.channels], required: true, bind: rhythm.frames}
binding: [{value: 1, bind: rhythm.gain_uv}]
types:
  format:
    seq:
      - {id: coding, type: u2, default: 1}
      - {id: channels, type: u2, write: rhythm.num_leads}
      - {id: rate, type: u4, bind: rhythm.rate_hz}
      - {id: byte_rate, type: u4, derive: rate * channels * 2}
      - {id: frame_size, type: u2, derive: channels * 2}
      - {id: bits, type: u2, default: 16}
  info:
    seq: [{id: form, contents: INFO}]
    tags: {key: str, length: u4, align: 2}
    members: [{key: IART, id: artist, type: strz, bind: patient.last_name}]
"""


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    return load_compiled(EXAMPLES / "chunks_keyed_by_lead.yaml", tmp_path_factory.mktemp("keyed"))[0]


def compiled(text, folder):
    (folder / "spec.yaml").write_text(text)
    return load_compiled(folder / "spec.yaml", folder)[0]


def chunk(key, value):
    return key + struct.pack("<I", len(value)) + value + bytes(len(value) % 2)


FORMAT = chunk(b"fmt ", struct.pack("<HH", 250, 2000))
V1, II = chunk(b"ldv1", struct.pack("<2h", 1, -2)), chunk(b"ld 2", struct.pack("<2h", 3, 4))


def test_chunks_come_in_any_order_and_are_rebuilt_in_it(keyed):
    for chunks in itertools.permutations([FORMAT, V1, II, chunk(b"x\0\xffz", b"odd")]):
        data = b"CKLD" + b"".join(chunks)
        record = keyed.to_record(tree := keyed.parse(data, strict=True))
        assert list(record.rhythm.leads) == (["V1", "II"] if data.find(V1) < data.find(II) else ["II", "V1"])
        assert record.rhythm.microvolts()[record.rhythm.leads.index("V1")].tolist() == [2, -4]
        assert tree.tags.unknown == [Entry("x\0\xffz", b"odd")]
        assert keyed.build(tree) == data
    assert chunk(b"x\0\xffz", b"odd") in keyed.build(keyed.from_record(record))


def test_leads_without_a_key_are_left_out_and_reported(tmp_path):
    ecgc.register(EXAMPLES / "chunks_keyed_by_lead.yaml")
    counts = noise(4, 9)
    (loss,) = ecgc.write(counts_record(counts, leads=["V5", "aVR", "I", "I"]), tmp_path / "a.ckl")
    assert str(loss) == "rhythm.leads: aVR dropped, I dropped"
    copy = ecgc.read(tmp_path / "a.ckl").rhythm
    assert list(copy.leads) == ["V5", "I"]
    np.testing.assert_array_equal(copy.digital, counts[[0, 2]])
    with pytest.raises(WriteError, match="has the leads X, but the format can store only I, II, III, V1, V5"):
        ecgc.write(counts_record(counts[:1], leads=["X"]), tmp_path / "b.ckl")


@pytest.mark.parametrize(
    ("again", "path", "reason"),
    [
        (V1, "tags.leads['ldv1']", "the same value"),
        (chunk(b"ldv1", bytes(4)), "tags.leads['ldv1']", "another value"),
        (chunk(b"fmt ", b"abcd"), "tags.format", "another value"),
    ],
)
def test_a_doubled_key_is_reported_and_kept(keyed, again, path, reason):
    tree = keyed.parse(data := b"CKLD" + FORMAT + V1 + again + II)
    assert paths(tree.warnings) == [path]
    assert reason in tree.warnings[0].reason
    assert keyed.to_record(tree).rhythm.digital.tolist() == [[1, -2], [3, 4]]
    assert keyed.build(tree) == data


def test_a_list_without_a_required_member_is_neither_read_nor_written(keyed):
    with pytest.raises(ReadError, match="expected the tag 'fmt ', found none"):
        keyed.parse(b"CKLD" + V1)
    with pytest.raises(ReadError, match="expected one of the tags 'ld 1' to 'ldv5', found none"):
        keyed.parse(b"CKLD" + FORMAT + chunk(b"ld 1", b""))
    tree = keyed.parse(b"CKLD" + FORMAT + V1)
    tree.tags.format = None
    with pytest.raises(WriteError, match=r"tags\.format.*cannot be left out"):
        keyed.build(tree)


@pytest.mark.parametrize(
    ("member", "key", "reason"),
    [
        ("leads", "ldv1", "can come only once"),
        ("leads", "NAME", "expected one of the tags"),
        ("unknown", "ld 3", "is a known one"),
        ("unknown", "abc", "a key of 4 Latin-1 letters"),
    ],
)
def test_the_builder_refuses_a_key_that_would_be_read_otherwise(keyed, member, key, reason):
    tree = keyed.parse(b"CKLD" + FORMAT + V1)
    getattr(tree.tags, member).append(Entry(key, np.ones(2, np.int16) if member == "leads" else b"ab"))
    with pytest.raises(WriteError, match=reason):
        keyed.build(tree)


def test_an_added_item_stays_last_among_chunks_that_were_out_of_order(keyed):
    tree = keyed.parse(b"CKLD" + V1 + FORMAT + chunk(b"note", b"ab") + II)
    tree.tags.leads.append(Entry("ld 1", np.ones(2, np.int16)))
    assert keyed.parse(keyed.build(tree)) == tree


@pytest.mark.parametrize(
    ("end", "reason"), [(b"", "is not padded to a multiple of 2"), (bytes(41), "40 bytes that belong to no")]
)
def test_padding_that_is_missing_or_too_long_costs_no_chunk(keyed, end, reason):
    tree = keyed.parse(b"CKLD" + FORMAT + V1 + chunk(b"NAME", b"Ada")[:-1] + end)
    assert (tree.tags.name, tree.tags.unknown) == ("Ada", [])
    assert [reason in warning.reason for warning in tree.warnings] == [True]


def test_a_member_uses_another_that_comes_later_in_the_file(tmp_path):
    module, _ = load_compiled(EXAMPLES / "tags_that_use_other_tags.yaml", tmp_path)
    samples, montage = b"\2\x08\0\0" + struct.pack("<4h", 1, 2, 3, 4), b"\1\x09\0\0\2I\0\0\0aVF\0"
    data = b"TLV3\xf4\1\xe8\3" + b"\x11\2\0\0go" + samples + b"\x10\2\0\0ok" + montage + bytes(4)
    record = module.to_record(tree := module.parse(data, strict=True))
    assert (list(record.rhythm.leads), record.rhythm.digital.tolist()) == (["I", "aVF"], [[1, 3], [2, 4]])
    assert [(each.code, each.text) for each in record.statements] == [("advice", "go"), ("finding", "ok")]
    assert module.build(tree) == data
    tree.tags.samples = np.zeros((1 << 22, 2), np.int16)
    with pytest.raises(WriteError, match="more than its length can state"):
        module.build(tree)


def test_a_member_uses_a_number_of_the_seq_before_it(tmp_path):
    text = (EXAMPLES / "tags_that_use_other_tags.yaml").read_text().replace("len(montage.leads)", "width")
    module = compiled(
        text.replace("tags: {", "  - {id: width, type: u1, write: rhythm.num_leads}\ntags: {"), tmp_path
    )
    record = counts_record(noise(3, 4))
    assert module.to_record(module.parse(module.build(module.from_record(record)))).rhythm == record.rhythm


def test_riff_agrees_with_the_wave_module(tmp_path):
    module, counts = compiled(RIFF, tmp_path), noise(2, 7)
    record = counts_record(counts, gain=1, patient=ecgc.Patient(last_name="Oh"))
    data = module.build(module.from_record(record))
    assert chunk(b"LIST", b"INFO" + chunk(b"IART", b"Oh\0")) in data
    with wave.open(io.BytesIO(data)) as theirs:
        settings, frames = theirs.getparams(), theirs.readframes(99)
    assert (settings.nchannels, settings.framerate, frames) == (2, 500, counts.T.tobytes())
    with wave.open(written := io.BytesIO(), "wb") as theirs:
        theirs.setparams(settings)
        theirs.writeframes(frames)
    tree = module.parse(written.getvalue(), strict=True)
    np.testing.assert_array_equal(module.to_record(tree).rhythm.digital, counts)
    assert module.build(tree) == written.getvalue()
