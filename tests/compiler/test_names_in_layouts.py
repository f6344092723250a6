"""`_index` in repeated types, and that every back end can render each name that the analysis lets through."""

import contextlib
import struct

import pytest
from hypothesis import given, settings

import ecgc
import ecgc_compiler
from ecgc.conformance import properties
from ecgc_compiler import CompileError
from ecgc_compiler.backends import formatting
from support import ROOT, counts_record, load_compiled, noise, paths

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
SPEC = """\
language: 2
meta: {{id: names, endian: le}}
seq:
  - {{id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}}
  - {{id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}}
  - {{id: num_items, type: u1}}
  - {{id: items, type: item(3), repeat: num_items}}
  - {{id: samples, type: s2, shape: [rest, 1], bind: rhythm.frames}}
types:
  item:
    params: {{given: int}}
    seq:
      - {{id: plain, type: u1, default: 1}}
      - {{id: len_text, type: u1}}
      - {{id: text, type: str, size: len_text}}
      - {{id: num_codes, type: u1}}
      - {{id: codes, type: u1, repeat: num_codes}}
      - {{id: twice, type: u2, derive: plain * 2}}
      - {{id: filler, size: 2, padding: 0}}
      - {{id: tried, {use}}}
      - {{id: last, type: u1, default: 0}}
      - {{id: len_tags, type: u2}}
      - {{id: tags, type: tagged(1), size: len_tags}}
  box:
    params: {{n: int}}
    seq: [{{id: echo, type: u4, derive: n}}]
  tagged:
    params: {{n: int}}
    tags: {{key: u1, length: u1, end: 0}}
    members: [{{key: 1, id: boxes, type: box(_index + n), repeat: any}}]
"""
NAMES = ["_index", "_pos", "_remaining", "given", "plain", "len_text", "num_codes", "twice", "len(filler)"]
USES = [
    "type: u1, default: 0, if: {} > 1",
    "type: str, size: {}",
    "type: u4, derive: {}",
    "type: box({})",
    "type: tagged({})",
    "type: u1, repeat: rest, while: u1(_pos) > {}",
]


@pytest.mark.parametrize("use", USES)
def test_a_name_is_refused_or_every_back_end_renders_it(use, tmp_path, monkeypatch):
    monkeypatch.setattr(formatting, "_ruff", lambda source, *arguments: source)
    compiled = 0
    for name in NAMES:
        (tmp_path / "names.yaml").write_text(SPEC.format(use=use.format(name)))
        for target in ("python", "docs", "construct", "kaitai"):
            with contextlib.suppress(CompileError):
                compiled += len(ecgc_compiler.compile_specs([tmp_path / "names.yaml"], target)) > 0
    assert compiled


@pytest.mark.parametrize("use", ["type: box(_index)", "type: tagged(_index)", "type: str, size: _index"])
def test_drawn_trees_follow_the_numbers_of_their_items(use, tmp_path):
    (tmp_path / "names.yaml").write_text(SPEC.format(use=use))
    module, strategies = load_compiled(tmp_path / "names.yaml", tmp_path)
    counts = set()

    @settings(properties.SETTINGS, max_examples=20)
    @given(strategies.trees())
    def check(tree):
        properties.check_tree(module.FORMAT, tree)
        counts.add(len(tree.items))

    check()
    assert max(counts) > 1


def test_blocks_are_numbered_on_writing_and_checked_on_reading(tmp_path):
    ecgc.register(EXAMPLES / "numbered_blocks.yaml")
    record, path = counts_record(noise(1, 12), leads=["II"]), tmp_path / "a.nbl"
    assert ecgc.write(record, path) == []
    data = bytearray(path.read_bytes())
    assert [struct.unpack_from("<H", data, at)[0] for at in (8, 18, 28)] == [1, 2, 3]
    data[18] = 7
    path.write_bytes(data)
    (warning,) = ecgc.read(path).warnings
    assert (warning.path, warning.reason, warning.offset) == ("blocks[1].number", "expected 2, found 7", 18)


def test_elements_are_numbered_on_writing_and_checked_on_reading(tmp_path):
    spec = (ROOT / "tests/compiler/specs/strips.yaml").read_text()
    spec += "      - {id: place, at: Place, type: place, write_if: true}\n"
    spec += '  place: {members: [{id: number, at: "@n", derive: _index + 1}]}\n'
    (tmp_path / "strips.yaml").write_text(spec)
    module, _ = load_compiled(tmp_path / "strips.yaml", tmp_path)
    data = module.build(module.from_record(counts_record(noise(3, 5))))
    assert [part[:1] for part in data.split(b'<Place n="')[1:]] == [b"1", b"2", b"3"]
    assert module.parse(data).warnings == ()
    changed = module.parse(data.replace(b'n="2"', b'n="3"'))
    assert paths(changed.warnings) == ["leads[1].place.number"]
    assert module.build(changed) == data
