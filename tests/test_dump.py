"""`ecgc dump` says what each field became, which bytes nothing claims, and where reading fails."""

import json
import re
import shutil
import struct
from pathlib import Path

import pytest

import ecgc
import ecgc_formats
from ecgc.model.json_values import jsonable
from ecgc_compiler.backends import formatting
from ecgc_compiler.driver import compile_for_inspection
from support import ROOT

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
LAYOUT = """\
language: 2
meta: {id: draft, endian: le}
seq:
  - {id: magic, contents: DRFT}
  - {id: weight, type: u2, WEIGHT}
  - id: name
    type: strz
    size: 10
    pattern: "{last:text}, {first}"
    members: [{id: last, bind: patient.last_name}, {id: first}]
  - {id: notes, type: strz, size: 4, repeat: 3, absent: "", bind: statements.text}
  - {id: rate, type: u2, pos: 31, bind: rhythm.rate_hz}
  - {id: onset, type: u2, scale: 1000 / rhythm.rate_hz, bind: measurements.qrs_onset_ms}
"""
WEIGHT = "scale: 1/10, bind: patient.weight_kg"
SAMPLE = b"DRFT" + struct.pack("<H10s4s4s4s3sHH", 725, b"Doe, Jane", b"", b"one", b"two", b"gap", 250, 10)


def dumped(run, weight=WEIGHT, data=SAMPLE, status=0, flags="", more=""):
    Path("draft.yaml").write_text(LAYOUT.replace("WEIGHT", weight) + more)
    Path("sample").write_bytes(data)
    return run(f"dump sample --spec draft.yaml {flags}", status)


def words(result):
    return " ".join(result.stdout.split())


def rows_of(fields):
    for field in fields:
        yield field
        yield from rows_of(field.get("subfields", ()))


def test_a_partial_binding_shows_what_it_gives(run):
    result = dumped(run, data=SAMPLE + b"tail!")
    for expected in (
        "weight = 725 -> patient.weight_kg = 72.5",
        "name = 'Doe, Jane' last = 'Doe' -> patient.last_name = 'Doe' first = 'Jane' 16",
        "onset = 10 -> measurements.qrs_onset_ms = 40.0",
        "28 3 67 61 70 (unclaimed) 31",
        "35 5 74 61 69 6c 21 (unclaimed, at the end) unclaimed: 8 bytes in 2 places",
    ):
        assert expected in words(result)
    assert "unfinished: draft.yaml:2: " in result.stderr
    assert "no record" not in result.stderr


def test_json_has_the_same(run):
    found = json.loads(dumped(run, data=SAMPLE + b"tail!", flags="--json").stdout)
    fields = {field["path"]: field for field in rows_of(found["fields"])}
    assert fields["weight"] == {
        "path": "weight",
        "offset": 4,
        "size": 2,
        "bytes": "d502",
        "value": 725,
        "became": [{"path": "patient.weight_kg", "value": 72.5}],
    }
    assert fields["name.last"]["became"] == [{"path": "patient.last_name", "value": "Doe"}]
    assert [(gap["offset"], gap["bytes"], gap["trailing"]) for gap in found["unclaimed"]] == [
        (28, b"gap".hex(), False),
        (35, b"tail!".hex(), True),
    ]
    assert (found["unclaimed_bytes"], found["error"], found["spec"]["mistakes"]) == (8, None, [])
    assert found["spec"]["unfinished"]


@pytest.mark.parametrize(
    ("weight", "more", "complaint"),
    [
        ("scale: 1/10, bind: patient.wieght_kg", "", "did you mean 'weight_kg'?"),
        ("unit: stone, bind: patient.weight_kg", "", "unknown unit 'stone'"),
        ("scale: 1/10, bnid: patient.weight_kg", "", "'bnid'"),
        ("enum: codes, bind: patient.weight_kg", "enums: {codes: {values: 3}}", "expected a mapping"),
        ("doc: x", "binding:\n  - {value: weigth, bind: patient.weight_kg}", "'weigth'"),
        ("doc: x", "pipelines: [{from: weight, to: rhythm.rows, via: [zip]}]", "'zip'"),
    ],
)
def test_a_mistake_in_the_binding_leaves_the_rest(run, weight, more, complaint):
    result = dumped(run, weight, status=1, more=more)
    assert "weight = 725 6 10" in words(result), "half a binding would give a wrong value"
    assert "-> patient.last_name = 'Doe'" in words(result)
    assert complaint in result.stderr


@pytest.mark.parametrize("weight", ["repaet: 2, bind: patient.weight_kg", "size: 3, bind: patient.weight_kg"])
def test_a_mistake_in_the_layout_shows_no_fields(run, weight):
    result = dumped(run, weight, status=1)
    assert (result.stdout, "draft.yaml:5:" in result.stderr) == ("", True)


def test_a_failure_shows_the_fields_so_far_and_the_bytes_there(run):
    result = dumped(run, data=SAMPLE[:-1], status=1)
    assert "weight = 725 -> patient.weight_kg = 72.5" in words(result)
    *_, before, row, mark, total = result.stdout.splitlines()
    assert before.split()[-1] == "....one.two.gap."
    assert (row.split(), mark.split()) == (["32", "00", "0a", ".."], ["^^", "byte", "33"])
    assert (mark.index("^"), total) == (row.index("0a"), "unclaimed: 3 bytes in 1 place")
    stop = json.loads(dumped(run, data=SAMPLE[:-1], status=1, flags="--json").stdout)["stopped_at"]
    assert (stop["path"], stop["offset"], stop["context"][-1]) == ("onset", 33, mark)


def test_a_failure_in_a_text_shows_the_line(run):
    padding = '"app": "Pulse", ' + '"version": 2, ' * 20
    Path("a.json").write_text(f'{{"Sample Rate": 500,\n{padding}"x": \x1b[2J,\n"leads": {{}}}}')
    result = run(f"dump a.json --spec {EXAMPLES / 'json_leads_by_name.yaml'}", 1, color=True)
    assert "rate = 500.0 -> rhythm.rate_hz = 500.0" in words(result)
    assert re.search(r'\n +2 > \.\.\. .*"x": \\x1b\[2J,\n +3   "leads"', result.stdout)


def test_items_have_their_number_in_the_record_and_a_second_value_is_marked(run):
    more = """\
  - {id: samples, type: s2, shape: [rest, 1], unit: uV, bind: rhythm.frames}
binding:
  - {field: onset, bind: {to: patient.weight_kg, read_only: true}}
"""
    shown = words(dumped(run, data=SAMPLE + b"\1\0", more=more))
    assert "notes[1] = 'one' -> statements[0].text = 'one'" in shown
    assert "-> patient.weight_kg = 40.0 (but the record has another value)" in shown


def test_unknown_tags_and_companions(run, simulated):
    spec = f"--spec {EXAMPLES / 'chunks_keyed_by_lead.yaml'}"
    run(f"convert a.scp a.ckl {spec}")
    Path("a.ckl").write_bytes(Path("a.ckl").read_bytes() + b"xtra\2\0\0\0hi")
    shown = words(run(f"dump a.ckl {spec}"))
    assert "-> rhythm.leads[1] = 'II' -> rhythm.rows[1]" in shown
    assert shown.endswith("-> vendor_blocks[0].data = 68 69 unclaimed: none")
    spec = f"--spec {EXAMPLES / 'optional_file_beside_a_binary_one.yaml'}"
    run(f"convert a.scp a.hdr {spec}")
    Path("a.pat").write_bytes(Path("a.pat").read_bytes() + b"!")
    assert "24 1 21 (unclaimed, at the end) (in the .pat file)" in words(run(f"dump a.hdr {spec}"))
    Path("a.pat").write_bytes(b"PAT2")
    assert "0 50 41 54 32 PAT2 ^^ byte 0" in words(run(f"dump a.hdr {spec}", 1))


def test_the_fields_of_blocks(run):
    spec = f"--spec {EXAMPLES / 'blocks_with_sequence_numbers.yaml'}"
    run(f"convert a.scp a.out --to plover {spec}")
    shown = words(run(f"{spec} dump a.out"))
    assert "= 1 -> rhythm.block_numbers[1] = 1" in shown
    assert ("-> rhythm.frames" in shown, shown.endswith("unclaimed: none")) == (True, True)


@pytest.mark.parametrize("format", sorted(ecgc_formats.EXTENSIONS.keys() - {"raw", "wfdb-annotations"}))
def test_what_the_fields_of_a_shipped_format_became_is_in_the_record(run, simulated, format):
    name = "b.hea" if format == "wfdb" else "b"
    ecgc.write(simulated, name, format)
    record, found = ecgc.read(name), json.loads(run(f"dump {name} --json").stdout)
    assert (found["unclaimed_bytes"] or 0, found["record"]["error"]) == (0, None)
    compared = 0
    for meaning in (each for field in rows_of(found["fields"]) for each in field["became"]):
        is_in_record = meaning["path"].startswith(("patient", "acquisition", "measurements", "statements"))
        is_in_record &= "[]" not in meaning["path"]
        if is_in_record and meaning.get("value") is not None and "another" not in meaning.get("note", ""):
            assert jsonable(eval(f"record.{meaning['path']}", {"record": record})) == meaning["value"]
            compared += 1
    assert compared >= 2 or format in ("csv", "omron")


@pytest.mark.parametrize("spec", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_construct_can_be_traced_with_a_binding_missing(spec, tmp_path, monkeypatch):
    """The back end is otherwise given only finished specs."""
    monkeypatch.setattr(formatting, "_ruff", lambda source, *_: source)
    shutil.copytree(EXAMPLES / "shared", tmp_path / "shared")
    text = spec.read_text(encoding="utf-8")
    binding = re.findall(r"bind: [\w.]+", text)[-1]
    (tmp_path / spec.name).write_text(text.replace(binding, "bind: nowhere", 1), encoding="utf-8")
    inspection = compile_for_inspection(tmp_path / spec.name)
    assert "'nowhere'" in inspection.mistakes[0].message
    compile(*inspection.sources.values(), spec.name, "exec")
