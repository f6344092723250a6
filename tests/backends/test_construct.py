"""Our construct declarations against our own parser and builder."""

import subprocess
import sys

import pytest
from hypothesis import given

import ecgc
import ecgc_compiler
import kaitai
from ecgc_formats import edf, ishne, scp
from second_opinions import CORPUS, SPECS, Comparison, readable
from support import corpus_file, format_module, load_compiled, oracle


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    oracle("construct")
    folder = tmp_path_factory.mktemp("construct")
    for name, source in ecgc_compiler.compile_specs(SPECS.values(), "construct").items():
        (folder / name).write_text(source, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def declared(folder):
    return {name: kaitai.imported(folder / f"{name}_construct.py") for name in SPECS}


class WithConstruct(Comparison):
    def member(self, struct, theirs, field):
        return theirs[field.id]

    def unknown(self, struct, theirs):
        return [(entry.key, entry.value) for entry in theirs.unknown]


def shortened(data, name):
    """construct takes seconds for a million samples."""
    return data[:60_000] if name.endswith(".ecg") and name.startswith("ishne") else data


@pytest.mark.parametrize("name", CORPUS)
def test_real_files_have_the_same_fields_and_rebuild(declared, name):
    data, format = shortened(corpus_file(name).read_bytes(), name), name.split("/")[0]
    ours, theirs = format_module(name).parse(data), declared[format].parse(data)
    assert WithConstruct(format).check(ours, theirs) >= 8
    module, rebuilt = format_module(name), declared[format].build(theirs)
    assert module.to_record(module.parse(rebuilt)) == module.to_record(ours)
    assert rebuilt == data or ours.warnings


@pytest.mark.parametrize("name", SPECS)
def test_generated_files_have_the_same_fields_and_rebuild(declared, name, tmp_path):
    module, properties = load_compiled(SPECS[name], tmp_path)
    comparison = WithConstruct(name)

    @given(properties.trees())
    def check(tree):
        data = readable(module, tree)
        ours, theirs = module.parse(data), declared[name].parse(data, strict=True)
        comparison.check(ours, theirs)
        assert declared[name].build(theirs) == module.build(ours)

    check()


def test_lengths_offsets_and_checksums_follow_an_edit(declared, simulated):
    tree = declared["scp"].parse(scp.build(scp.from_record(simulated)))
    tree.sections.header.body.last_name = "A much longer name"
    tree.sections.header.body.room = "7"
    tree.sections.statements.body.statements.append({"number": 9, "text": "New"})
    record = ecgc.read(declared["scp"].build(tree), strict=True)
    assert (record.patient.last_name, record.acquisition.site.room) == ("A much longer name", "7")
    assert (record.statements[-1].text, record.rhythm) == ("New", simulated.rhythm)

    tree = declared["ishne"].parse(ishne.build(ishne.from_record(simulated.window(0, 0.1))))
    tree.variable_block, tree.samples = b"hello", tree.samples[:10]
    assert ecgc.read(declared["ishne"].build(tree), strict=True).rhythm.num_samples == 10

    tree = declared["edf"].parse(edf.build(edf.from_record(simulated)))
    tree.record_duration *= 2
    assert ecgc.read(declared["edf"].build(tree)).rhythm.rate_hz == 250


def test_damage_is_refused(declared, simulated):
    import construct

    data = scp.build(scp.from_record(simulated))
    assert declared["scp"].parse(b"\0\0" + data[2:]).crc == 0
    with pytest.raises(construct.ChecksumError, match="crc"):
        declared["scp"].parse(b"\0\0" + data[2:], strict=True)
    with pytest.raises(construct.StreamError, match="rhythm"):
        declared["scp"].parse(data[:9000])


def test_the_modules_are_sound_and_stand_alone(folder):
    subprocess.run(
        [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F,B", folder], check=True
    )
    assert not any("import ecgc" in (t := p.read_text()) or "from ecgc" in t for p in folder.glob("*.py"))
