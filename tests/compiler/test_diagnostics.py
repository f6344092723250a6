"""These tests check the compiler's error messages."""

import random
import re
from pathlib import Path

import pytest

import ecgc_compiler
from ecgc_compiler import CompileError
from mistakes import SOUND, with_fields

SPECS = Path(__file__).parent / "specs"


@pytest.fixture
def diagnose(tmp_path):
    def run(text):
        (tmp_path / "tiny.yaml").write_text(text, encoding="utf-8")
        with pytest.raises(CompileError) as caught:
            ecgc_compiler.compile_specs([tmp_path / "tiny.yaml"])
        return caught.value.diagnostics

    return run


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
            "id: b, type: u9",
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


@pytest.mark.parametrize(
    "spec",
    [
        ecgc_compiler.builtin_specs() / "ishne.yaml",
        *(SPECS / f"{name}.yaml" for name in ("blocks", "chunks", "pages")),
    ],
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
