"""These tests check the compiler's error messages for the specs of documents."""

import pytest

import ecgc_compiler
from ecgc_compiler import CompileError

SOUND = """\
language: 1
meta: {id: tiny}
document:
  xml: {root: Tiny}
members:
  - {id: rate, at: Rate, type: decimal, essential: true, bind: rhythm.rate_hz}
  - {id: gain, at: Gain, type: decimal, essential: true, bind: rhythm.gain_uv}
  - {id: rows, at: Row, type: integers, repeat: any, bind: rhythm.rows}
  # member
types:
  amount:
    params: [unit]
    members:
      - {at: "@unit", fixed: $unit}
      - {id: value, at: ., type: decimal, bind: .}
"""
LINE = SOUND.split("\n").index("  # member") + 1


def compiled(member, folder):
    (folder / "tiny.yaml").write_text(SOUND.replace("# member", f"- {{{member}}}"), encoding="utf-8")
    return ecgc_compiler.compile_specs([folder / "tiny.yaml"])


def test_a_path_reaches_python_only_as_text(tmp_path):
    member = (
        """id: kg, at: 'Body[Kind=");import os;("]/Weight', type: amount("kg"), bind: patient.weight_kg"""
    )
    namespace = {"__name__": __name__}
    exec(compiled(member, tmp_path)["tiny.py"], namespace)
    assert "os" not in namespace
    body = b'<Body><Kind>");import os;("</Kind><Weight>7</Weight></Body>'
    assert namespace["parse"](b"<Tiny><Rate>1</Rate><Gain>1</Gain>" + body + b"</Tiny>").kg.value == 7


@pytest.mark.parametrize(
    ("member", "message"),
    [
        ("id: a, at: 'A//B'", "bad path"),
        ("id: a, at: '@b/C'", "bad path"),
        ("id: a, at: 'x:A'", "the prefix 'x' is not declared"),
        ("id: a, at: A, type: decimel", "unknown type 'decimel'"),
        ("id: a, at: A, type: amount, bind: patient.weight_kg", "takes 1 texts"),
        ("id: a, at: '@a', type: amount('kg'), bind: patient.weight_kg", "lies at an element"),
        ("at: A, fixed: $unit", "unknown parameter 'unit'"),
        ("id: a, at: A, derive: len(rows), bind: patient.weight_kg", "has no value to bind"),
        ("id: a, at: A, derive: len(row)", "unknown name 'row'"),
        ("id: a, at: A, essential: true", "writ"),
        ("id: source, at: A", "source"),
    ],
)
def test_a_mistake_in_a_member_is_named_at_its_line(member, message, tmp_path):
    with pytest.raises(CompileError) as caught:
        compiled(member, tmp_path)
    assert [found.at.line for found in caught.value.diagnostics if message in found.message] == [LINE], (
        caught.value
    )
