"""A key that has no effect is an error, and a key from another tool is answered with ours."""

import pytest
from click.testing import CliRunner

import ecgc_compiler
from ecgc.cli import cli
from mistakes import changed, field

BOX = "{box: {seq: [{id: n, type: u1, absent: 0, bind: age_years}]}}"
DAY = ", ".join(f"{{id: {name}, type: u2, default: 1}}" for name in ("year", "month", "day"))


def member(text):
    return changed("strips", "members:\n", f"members:\n  - {{id: extra, at: Extra, {text}}}\n")


HARMLESS = [
    (field("id: a, type: u1, default: 0, unit: ms"), "'unit' has no effect here: 'a' is not bound"),
    (
        field("id: a, type: u1, default: 0, scale: 2", binding="[{value: a, bind: patient.age_years}]"),
        "expressions and pipelines get 'a' as it is stored",
    ),
    (field("id: a, type: u1, default: 0, mismatch: error"), "nothing is checked"),
    (field(binding="[{field: rate, scale: 2}]"), "this entry binds nothing"),
    (field("id: a, type: strz, bind: {to: patient.id, write_only: true, if: rate > 1}"), "only for writing"),
    (
        field("id: a, type: strz, bind: {to: patient.id, read_only: true, secondary: true}"),
        "only for reading",
    ),
    (field(types=BOX), "the type 'box' has no effect here"),
    (field(values="{spare: {type: int, default: 0}}"), "the value 'spare' has no effect here"),
    (field(options="{spare: {choices: [1, 2]}}"), "the option 'spare' has no effect here"),
    (field(signals="{median: {type: s2}}"), "nothing is bound to the median"),
    (member("read_only: true, keep_empty: true"), "'extra' is only read"),
    (member("default: none"), "a member without a value is left out"),
    (member("valid: {min: 0}"), "only whole numbers have a range"),
    (member("type: int, max_size: 3"), "only text and decimals are cut"),
    (field("id: a, type: u1, default: 0, mismatch: warn"), "'mismatch' has no effect"),
    (field("id: a, type: strz, message: Too long."), "'message' has no effect"),
    (field("id: a, contents: A, padding: 0"), "this is no filler"),
    (field("id: a, contents: A, write_if: true"), "a constant is always written"),
    (field().replace("shape:", "contents: AB, shape:"), "numbers have no fixed bytes"),
    (
        field("id: a, type: strz, scale: 2, extract: {pattern: 'A={}', bind: patient.id}"),
        "'scale' has no effect",
    ),
    (field(binding="[{fixed: Ada, default: x, bind: patient.id}]"), "this entry stores nothing"),
    (field(binding="[{fixed: [I, II]}]"), "a value has no effect here: this entry binds nothing"),
    (field(signals="{rhythm: {length: {block: 50}}}"), "are not in blocks"),
    (
        field("id: a, type: day", types=f"{{day: {{via: calendar_date, seq: [{DAY}]}}}}"),
        "no field of the type 'day' is bound",
    ),
    (member("type: int, without: x, bind: patient.age_years"), "no text is written"),
    (member("repeat: any, default: x, bind: patient.history"), "no single value is ever missing"),
]
MISLEADING = [
    (field("id: a, type: box, scale: 2, bind: patient", types=BOX), "'a' has several fields"),
    (
        field("id: a, type: box, bind: {to: patient, write_only: true}", types=BOX),
        "several fields of its own",
    ),
    (field().replace("shape:", "absent: -32768, shape:"), "say 'missing' for the count"),
]


def saved(folder, text, language):
    (folder / "tiny.yaml").write_text(text.replace("language: 1", f"language: {language}"))
    return folder / "tiny.yaml"


def complaints(path):
    with pytest.raises(ecgc_compiler.CompileError) as caught:
        ecgc_compiler.analyse(path)
    return str(caught.value)


@pytest.mark.parametrize(("text", "complaint"), HARMLESS, ids=[complaint for _, complaint in HARMLESS])
def test_an_idle_key_is_an_error_and_in_language_1_a_warning(tmp_path, text, complaint):
    assert complaint in complaints(saved(tmp_path, text, 2))
    (warning,) = ecgc_compiler.analyse(saved(tmp_path, text, 1)).warnings
    assert complaint in str(warning)


@pytest.mark.parametrize(("text", "complaint"), MISLEADING, ids=[complaint for _, complaint in MISLEADING])
def test_an_idle_key_that_would_give_a_wrong_value_is_always_an_error(tmp_path, text, complaint):
    assert complaint in complaints(saved(tmp_path, text, 1))


def test_the_command_prints_the_warning_and_compiles(tmp_path):
    spec = saved(tmp_path, HARMLESS[0][0], 1)
    result = CliRunner().invoke(cli, ["compile", str(spec), "--out", str(tmp_path)])
    assert (result.exit_code, (tmp_path / "tiny.py").exists()) == (0, True)
    assert "tiny.yaml:7:5: warning: 'unit' has no effect here" in result.stderr
