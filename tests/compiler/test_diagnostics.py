import random
import re
from pathlib import Path

import pytest

import ecgc_compiler
from ecgc_compiler import CompileError

SOUND = """\
language: 1
meta: {id: tiny, endian: le}
seq:
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  - {id: num_leads, type: u1}
  # fields
  - {id: samples, type: s2, shape: [rest, num_leads], bind: rhythm.frames}
"""


@pytest.fixture
def diagnose(tmp_path):
    def run(text):
        (tmp_path / "tiny.yaml").write_text(text, encoding="utf-8")
        with pytest.raises(CompileError) as caught:
            ecgc_compiler.compile_specs([tmp_path / "tiny.yaml"])
        return caught.value.diagnostics

    return run


def with_fields(*fields, rest=""):
    return SOUND.replace("  # fields\n", "".join(f"  - {{{field}}}\n" for field in fields)) + rest


def test_a_diagnostic_shows_the_place_and_a_way_out(diagnose, tmp_path):
    (found,) = diagnose(SOUND.replace("[rest, num_leads]", "[rest, 1 * num_lead]"))
    assert str(found).split("\n") == [
        f"{tmp_path / 'tiny.yaml'}:8:47: error: unknown name 'num_lead'",
        "      - {id: samples, type: s2, shape: [rest, 1 * num_lead], bind: rhythm.frames}",
        " " * 50 + "^",
        "    help: did you mean 'num_leads'?",
    ]


def test_one_run_reports_mistakes_of_every_stage_and_no_echoes(diagnose):
    found = diagnose(
        with_fields(
            "id: a, type: u1, defualt: 0",
            "id: b, type: u3",
            "id: c, size: b",
            "id: d, type: strz, bind: patient.nam",
            "id: e, size: d",
        )
    )
    assert [diagnostic.at.line for diagnostic in found] == [7, 8, 10, 11]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spec_reads_however_an_editor_saved_it(tmp_path, encoding):
    path = tmp_path / "tiny.yaml"
    path.write_text(SOUND)
    clean = ecgc_compiler.compile_specs([path])
    path.write_text(SOUND, encoding=encoding, newline="\r\n")
    assert ecgc_compiler.compile_specs([path]) == clean


TYPE = "types: {t: {seq: [{id: n, type: u1}, {id: x, size: n}]}}\n"
PIPE = "values: {v: {type: 'list[int]'}}\npipelines: [{field: a, to: v, steps: [%s]}]\n"
MISTAKES = [
    # Loading
    ("", "the spec is empty"),
    ("a: [", "invalid YAML"),
    ("- 1", "expected a mapping"),
    (SOUND.replace("language: 1", "language: 2"), "up to version 1.*upgrade"),
    (SOUND.replace("language: 1\n", ""), "no 'language'"),
    (SOUND + "meta: {}\n", "given twice"),
    (SOUND + "imports: [common/lead]\n", "unknown import.*common/leads"),
    (SOUND.replace("id: tiny", "id: Tiny!"), "not a valid format name"),
    (SOUND.replace("le}", "le, encoding: utf-16}"), "unknown character set.*utf-16-"),
    (SOUND.replace("le}", "le, extensions: [ECG]}"), "not an extension"),
    (with_fields("type: u1"), "has no 'id'"),
    (with_fields("id: MyField, type: u1"), "not a valid name.*myfield"),
    (with_fields("id: class, type: u1"), "Python keyword"),
    (with_fields("id: a, type: u1, optional: maybe"), "expected true or false"),
    (with_fields("id: a, type: u1, enum: {1: x, two: y}"), "mixes text and numbers"),
    (SOUND + "types: {t: {doc: nothing}}\n", "exactly one way"),
    (SOUND + "options: {o: {choices: [1, a]}}\n", "choices must be all"),
    (SOUND + "binding: [{bind: patient.id}]\n", "either a field or a value"),
    # Names and types
    (with_fields("id: rate, type: u1"), "used twice"),
    (with_fields("id: int, type: u1"), "reserved"),
    (with_fields("id: a, type: stirz"), "unknown type.*strz"),
    (SOUND.replace(", endian: le", ""), "byte order.*endian"),
    (with_fields("id: a, type: t", rest="types: {t: {seq: [{id: b, type: t}]}}\n"), "contains itself"),
    (with_fields("id: a, type: t(1)", rest=TYPE), "takes 0 arguments"),
    # Layout
    (with_fields("id: a, type: str"), "nothing says where"),
    (with_fields("id: a, type: u1, size: 2"), "size of its own"),
    (with_fields("id: a, type: b3, default: 0"), "take 3 bits"),
    (with_fields("id: a, size: rest"), "would never be read"),
    (with_fields("id: a, type: strz, optional: true"), "follows the optional"),
    (with_fields("id: a, type: u1, default: 256"), "does not fit.*0 to 255"),
    (with_fields("id: a, type: u2, checksum: {algorithm: crc16, from: rate, to: gain}"), "unknown checksum"),
    (
        with_fields("id: a, type: u1, checksum: {algorithm: crc32, from: rate, to: gain}"),
        "cannot hold a crc32",
    ),
    (with_fields("id: a, type: u1, checksum: {algorithm: sum8, from: rate, to: samples}"), "covers itself"),
    (with_fields("id: a, type: u1, length_of: {from: gain, to: rate}"), "comes before"),
    # Expressions
    (with_fields("id: a, size: 1 +"), "cannot parse"),
    (with_fields("id: a, size: len(samples)"), "cannot be used here.*not been read yet"),
    (with_fields("id: a, size: rate / 2"), "expected int.*use //"),
    (with_fields("id: a, size: 1, if: rate"), "expected bool.*compare it"),
    (with_fields("id: a, size: 1, if: rate == 'x'"), "cannot compare int with str"),
    (with_fields("id: a, size: rate.low"), "has no fields"),
    (with_fields("id: a, size: rate // 0"), "division by zero"),
    (with_fields("id: a, size: \"__import__('os')\""), "unknown function '__import__'"),
    (with_fields("id: a, size: '(lambda: 1)()'"), "not part of the expression language"),
    (with_fields("id: a, type: t", "id: b, size: a.n", rest=TYPE), r"worked out while.*len\(x\)"),
    # Binding
    (with_fields("id: a, type: strz, bind: patient.lastname"), "unknown part of a record.*last_name"),
    (with_fields("id: a, type: u1, bind: patient.id"), "takes str, but is given int"),
    (with_fields("id: a, type: u1, enum: {0: null, 1: mail}, bind: patient.sex"), "unknown value.*male"),
    (with_fields("id: a, type: u1, repeat: 2, bind: patient.height_cm"), "in 1 lists.*in 0"),
    (with_fields("id: a, type: u1, unit: ms, bind: patient.height_cm"), "is a length.*cm, mm"),
    (with_fields("id: a, type: u1, unit: ms, bind: acquisition.urgency"), "no unit"),
    (with_fields("id: a, type: u1, enum: sexes, default: 0"), "unknown enum"),
    (with_fields("id: a, type: u1, via: [printable], bind: patient.id"), "printable takes str"),
    (with_fields("id: a, type: u1, bind: rhythm.num_leads"), "follows from other parts.*write"),
    (with_fields("id: a, type: t, bind: patient.id", rest=TYPE), "several fields"),
    (with_fields("id: a, size: 4", rest=PIPE % "hufman"), "unknown codec.*huffman"),
    (with_fields("id: a, size: 4", rest=PIPE % "differences"), "needs order"),
    (
        with_fields("id: a, size: 4", rest=PIPE % "{codec: differences, order: 1}"),
        "takes list of array, but is given bytes",
    ),
    # What can be read but not written
    (with_fields("id: a, type: u1"), "'a' can be read but not written: nothing gives it a value"),
    (with_fields("id: a, type: u1", "id: b, size: a * a"), "'a' can be read but not written"),
    (with_fields("id: a, type: u1, bind: patient.height_cm"), "not written: a record may have no.*absent"),
    (with_fields("id: a, type: u1, enum: {1: male}, bind: patient.sex"), "not written: a record may have no"),
    (with_fields("id: a, type: u1, repeat: rate"), "not written: nothing gives it items"),
    (
        with_fields("id: a, type: u1, write: v") + "values: {v: {type: int, read: rate}}\n",
        "'v' can be read but not written",
    ),
    (SOUND.replace("bind: rhythm.gain_uv", "default: 1"), "must give the rhythm its gain"),
    (SOUND.replace("type: s2", "type: u2"), "both signs.*zero: 32768"),
    (SOUND + "signals: {rhythm: {missing: 0}}\n", "would also be a voltage"),
]


@pytest.mark.parametrize(("text", "complaint"), MISTAKES, ids=[complaint for _, complaint in MISTAKES])
def test_each_mistake_is_named(diagnose, text, complaint):
    found = [f"{diagnostic.message}; {diagnostic.suggestion}" for diagnostic in diagnose(text)]
    assert any(re.search(complaint, line) for line in found), found


@pytest.mark.parametrize(
    "spec",
    [ecgc_compiler.builtin_specs() / "ishne.yaml", Path(__file__).parent / "specs/blocks.yaml"],
    ids=lambda p: p.stem,
)
def test_a_garbled_spec_never_crashes_the_compiler(tmp_path, spec):
    text, chance = spec.read_text(encoding="utf-8"), random.Random(0)
    words = list(re.finditer(r"[\w.]+", text))
    refused = 0
    for _ in range(80):
        word, other = chance.sample(words, 2)
        (tmp_path / "garbled.yaml").write_text(
            text[: word.start()] + other[0] + text[word.end() :], encoding="utf-8"
        )
        try:
            ecgc_compiler.analyse(tmp_path / "garbled.yaml")
        except CompileError:
            refused += 1
    assert refused > 20
