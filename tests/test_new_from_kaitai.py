"""`ecgc new --from FILE.ksy` gives a layout that reads what Kaitai's does, and says what it leaves out."""

import json
import struct
from pathlib import Path

import pytest

import ecgc
from support import ROOT

HERON = ROOT / "tests/compiler/specs/heron.ksy"


def values_in(run, file):
    fields = json.loads(run(f"dump {file} --spec draft.yaml --json").stdout)["fields"]
    return {field["path"]: field["value"] for field in fields}


def test_each_construct(run):
    said = run(f"new draft --from {HERON}").stderr
    text = " ".join(Path("draft.yaml").read_text().replace("#", "").split())
    for what in (
        "process: xor(0x55)",
        "the imports: vlq",
        "instances that read bytes: last_byte",
        "vlq is not in",
    ):
        assert (what in said, what in text) == (True, True)
    header = b"HRN\x1a\2" + bytes([0b0_101_0010]) + b"\1\2\3" + b"A\0" + b"\7\10"
    chunks = b"\0" + b"\1\12xy" + struct.pack("<4h", 1, -2, 3, -4) + b"\2\2hi" + b"\3\1\x7f" + b"\11\0"
    Path("a.hrn").write_bytes(header + b"\0\2" + "é".encode() + struct.pack("<i", -5) + b"abc" + chunks)
    assert values_in(run, "a.hrn") == {
        "magic": "48524e1a",
        "version": 2,
        "header.is_paced": 0,
        "header.gain_code": 5,
        "header.num_leads": 2,
        "header.serial": 0x010203,
        "header.class_field": "A",
        "header.spare": [7, 8],
        "len_note": 2,
        "note": "é",
        "extra": -5,
        "packed": "616263",
        "chunks[0].kind": 0,
        "chunks[0].no_body": "",
        "chunks[1].kind": 1,
        "chunks[1].len_body": 10,
        "chunks[1].body_frames.first": "7879",
        "chunks[1].body_frames.rows": {"dtype": "int16", "shape": [2, 2]},
        "chunks[2].kind": 2,
        "chunks[2].len_body": 2,
        "chunks[2].body_label.text": "hi",
        "chunks[3].kind": 3,
        "chunks[3].len_body": 1,
        "chunks[3].body_count": "7f",
        "chunks[4].kind": 9,
        "chunks[4].len_body": 0,
        "chunks[4].body_other": "",
    }
    Path("a.hrn").write_bytes(b"HRN\x1a\4" + bytes(40))
    assert "version at byte 4" in run("dump a.hrn --spec draft.yaml", 1).stderr


@pytest.mark.parametrize(
    ("field", "reason"),
    [
        ("{id: b, type: u1, repeat: until, repeat-until: _ == 0}", "repeat-until looks at"),
        ("{id: b, type: tree}", "contains itself"),
        ("{id: b, size: a ^ 1}", "nothing like a ^ 1"),
        ("{id: b, size: 'a +'}", "is not understood"),
        ("{id: b, size: far}", "'far', which is an instance"),
        ("{id: b, size: loop}", "'loop'"),
        ("{id: b, type: str, terminator: 10}", "only a zero"),
        ("{id: b, type: u2}", "byte order"),
        ("{id: b, type: b4, repeat: eos}", "bit fields cannot be repeated"),
        ("{id: b, size: 1 << a}", "the compiler refuses it"),
    ],
)
def test_nothing_is_placed_after_a_field_of_unknown_length(run, field, reason):
    Path("a.ksy").write_text(
        f"meta: {{id: a}}\nseq: [{{id: a, type: u1}}, {field}, {{id: c, type: u1}}]\n"
        "types: {tree: {seq: [{id: branch, type: tree}]}}\n"
        "instances: {far: {pos: 9, type: u1}, loop: {value: loop + 1}}"
    )
    said = run("new draft --from a.ksy").stderr
    assert (reason in said, "needs mending" in said) == (True, False)
    Path("sample").write_bytes(b"\1\2\3")
    found = values_in(run, "sample")
    assert (found["a"], "c" in found, "0203" in found.values()) == (1, False, True)


@pytest.mark.parametrize("format", ["ishne", "atc", "edf"])
def test_our_own_kaitai_files_come_back(run, simulated, format):
    run(f"compile {format} --target kaitai")
    run(f"new draft --from {format}.ksy")
    ecgc.write(simulated, "sample", format)

    def stretches(flags):
        found = json.loads(run(f"dump sample --json {flags}").stdout)
        assert (found["unclaimed_bytes"], found["warnings"]) == (0, [])
        return {(field["offset"], field["offset"] + field["size"]) for field in found["fields"]}

    ours, translated = stretches(f"--from {format}"), stretches("--from draft --spec draft.yaml")
    assert {start for start, _ in ours} <= {edge for stretch in translated for edge in stretch}
