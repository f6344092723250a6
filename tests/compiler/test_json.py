"""JSON as the syntax of a spec, and the steps of paths that came with it."""

import json

import numpy as np
import pytest

import ecgc
import ecgc_compiler
from ecgc.model import OptionError, ReadError, WriteError
from ecgc.wire.formats import HEAD_BYTES
from support import ROOT, counts_record, load_compiled

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
PULSE = {
    "app": "Pulse",
    "version": 2,
    "Sample Rate": 500,
    "uV/count": 2.5,
    "filters": {"baseline": True},
    "people": [{"role": "patient", "names": ["Zoë"]}],
    "leads": {"I": [1, -2, 3], "aVR": [4, 5, -6]},
}
TEXT = json.dumps(PULSE, indent=1, ensure_ascii=False)
RECORD = counts_record(
    [[1, -2, 3], [4, 5, -6]],
    leads=["I", "aVR"],
    patient=ecgc.Patient(first_name="Zoë"),
    acquisition=ecgc.Acquisition(filters=ecgc.model.Filters(baseline=True)),
)
ARRAY_AT_THE_TOP = """\
language: 2
meta: {id: top-array, extensions: [.json]}
document: {json: {absent: n/a}}
members:
  - {id: head, at: "[0]", type: head, required: true}
  - {id: leads, at: "*[samples]", type: lead, repeat: any}
types:
  head:
    members:
      - {at: "'@context'", fixed: null}
      - {id: rate, at: rate.hz, type: decimal, required: true, bind: rhythm.rate_hz}
      - {id: gain, at: gain, type: decimal, required: true, bind: rhythm.gain_uv}
      - {id: kg, at: "b[si=true][code='7']/kg", type: decimal, keep_empty: true, bind: patient.weight_kg}
      - {id: notes, at: notes, repeat: any, keep_empty: true, bind: acquisition.comments}
  lead:
    members:
      - {id: samples, at: samples, type: s2le, required: true, bind: rhythm.rows}
"""
WAYS = """\
language: 2
meta: {id: ways}
document: {SYNTAX}
members:
  - {id: rate, at: hz, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: samples, at: MEMBER, required: true, bind: rhythm.frames}
binding:
  - {fixed: 1, bind: rhythm.gain_uv}
"""


def example(name):
    @pytest.fixture(scope="module")
    def compiled(tmp_path_factory):
        return load_compiled(EXAMPLES / f"{name}.yaml", tmp_path_factory.mktemp(name))[0]

    return compiled


pulse = example("json_leads_by_name")
ndjson = example("json_recording_on_each_line")
columns = example("json_object_for_each_sample")
trace = example("xml_leads_by_element_name")


@pytest.fixture(scope="module")
def top_array(tmp_path_factory):
    folder = tmp_path_factory.mktemp("top_array")
    (folder / "top_array.yaml").write_text(ARRAY_AT_THE_TOP)
    return load_compiled(folder / "top_array.yaml", folder)[0]


def read(module, data, **options):
    data = data if isinstance(data, bytes | str) else json.dumps(data, indent=1)
    return module.to_record(module.parse(data.encode() if isinstance(data, str) else data, **options))


def written(module, record):
    return module.build(module.from_record(record))


def test_values_are_written_as_their_own_kinds_and_in_the_order_of_the_members(pulse):
    assert json.dumps(json.loads(written(pulse, RECORD))) == json.dumps(PULSE)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        json.dumps(PULSE, sort_keys=True, separators=(",", ":")).encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        f"\n\n{TEXT}\n\x1a".encode(),
        TEXT.replace("500", '" 500 "').replace("2.5", "25e-1").replace("true", '"True"').encode(),
        json.dumps(PULSE | {"people": {"role": "patient", "names": "Zoë"}}).encode(),
        json.dumps(PULSE | {"people": [None, {"role": "nurse", "names": ["B"]}, *PULSE["people"]]}).encode(),
        json.dumps(PULSE | {"leads": {"I": "1, -2, 3", "II": None, "aVR": [4, 5, -6]}}).encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(pulse, data):
    record = read(pulse, data, strict=True)
    assert (record.rhythm, record.patient, record.acquisition) == (
        RECORD.rhythm,
        RECORD.patient,
        RECORD.acquisition,
    )
    assert pulse.FORMAT.detect(data)


def test_text_in_a_windows_character_set_is_read_with_a_warning(pulse):
    record = read(pulse, TEXT.encode("cp1252"))
    assert record.patient.first_name == "Zoë"
    assert [flaw.reason for flaw in record.warnings] == ["the text is not Unicode, and was read as cp1252"]


def test_any_text_stays_text(pulse):
    for name in ('a"b\\c\n}', "12", "null", "山田 🙂"):
        record = RECORD.replace(patient=ecgc.Patient(first_name=name))
        assert json.loads(written(pulse, record))["people"][0]["names"] == [name]
    tree = pulse.parse(TEXT.replace("Zoë", "\\ud800x").encode())
    assert tree.name == "\ufffdx"
    assert b'"\\ud800x"' in pulse.build(tree)


def test_rebuilding_keeps_unknown_members_their_order_and_their_spelling(pulse):
    text = (
        '{"z":{"k":[1.50,1e400,null],"k":{}},"leads":{"aVR":[4],"I":[1]},"Sample Rate":"500",'
        '"people":[{"role":"nurse"},{"age":7,"role":"patient"}],"uV/count":2.50}\n'
    )
    tree = pulse.parse(text.encode())
    assert pulse.build(tree).decode() == text
    tree.name, tree.gain, tree.leads = "Ada", 5, tree.leads[::-1]
    tree.leads[0].name = "II"
    expected = text.replace('"patient"', '"patient","names":["Ada"]').replace("2.50", "5")
    assert pulse.build(tree).decode() == expected.replace('"aVR":[4],"I":[1]', '"II":[1],"aVR":[4]')


def test_two_leads_of_one_name_cannot_be_keys(pulse):
    with pytest.raises(WriteError, match="two members of one JSON object would be named 'I'"):
        written(pulse, counts_record([[1], [2]], leads=["I", "I"]))


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("2.5,", "2.5,,", "expecting property name enclosed in double quotes, in column 18"),
        ("true", "true,}", "a comma follows the last item"),
        ("500,", "500, // hertz", "JSON has no comments"),
        ("500", '"fast"', "is not a number"),
        ("500", "Infinity", "is not a number"),
        ("2.5", "[" * 5000, "nests more than 32 objects and arrays"),
        ('"I": [', '"I": [{}, ', "number"),
        ('"I": [', '"I": [true, ', "number"),
    ],
)
def test_an_error_names_its_cause_and_line(pulse, old, new, reason):
    with pytest.raises(ecgc.EcgError, match=reason) as caught:
        read(pulse, TEXT.replace(old, new))
    assert caught.value.line == TEXT[: TEXT.index(old)].count("\n") + 1


def test_a_file_that_is_cut_anywhere_is_an_error_and_shows_what_came_before(pulse):
    for end in range(1, len(TEXT)):
        spans = []
        with pytest.raises(ReadError, match="cut off"):
            pulse.FORMAT.parse(TEXT[:end].encode(), spans=spans)
        if end > TEXT.index("uV/count"):
            assert (spans[0].path, spans[0].offset, spans[0].value) == ("rate", 4, 500)


@pytest.mark.parametrize("data", [b"", b"12", b'"text"', b"<a/>", b"{} trailing", b"[" + b"9" * 5000 + b"]"])
def test_what_is_no_object_or_array_is_refused(pulse, data):
    with pytest.raises(ReadError, match="JSON"):
        pulse.parse(data)


def test_brackets_in_text_are_not_nesting(pulse):
    name = '\\"' + "[" * 99 + "\\"
    assert read(pulse, PULSE | {"people": {"role": "patient", "names": name}}).patient.first_name == name


def test_a_doubled_key_is_reported_at_its_line(pulse):
    record = read(pulse, TEXT.replace('"baseline": true', '"baseline": true,\n"baseline": false'))
    assert record.acquisition.filters.baseline is False
    assert [(flaw.line, "'baseline' comes again" in flaw.reason) for flaw in record.warnings] == [(8, True)]


def test_detection_looks_into_a_file_that_goes_on(pulse, trace):
    long = json.dumps(PULSE | {"leads": {"I": [-1] * HEAD_BYTES}}).encode()
    assert all(pulse.FORMAT.detect(long[:end]) for end in range(16, 200))
    assert pulse.FORMAT.detect(long[:HEAD_BYTES])
    for other in (b'{"app": "Other"}', b'{"in": {"app": "Pulse"}}', b"[" * HEAD_BYTES, b"app=Pulse", b""):
        assert not pulse.FORMAT.detect(other)
    assert trace.FORMAT.detect(b"<Trace><Leads><Rate>500</Rate><I>1 2")
    assert not trace.FORMAT.detect(b"<Trace><Leads><I>1 2</I></Leads></Trace>")


def test_an_array_at_the_top_with_nulls_and_empty_lists(top_array):
    data = written(top_array, counts_record([[1, 2]], leads=["Unknown"]))
    body = [{"si": True, "code": "7", "kg": None}]
    head = {"@context": None, "rate.hz": 500, "gain": 2.5, "b": body, "notes": []}
    assert json.loads(data) == [head, {"samples": "AQACAA=="}]
    record = read(top_array, data.replace(b'"kg": null', b'"kg": "n/a"'), strict=True)
    assert (record.rhythm.digital.tolist(), record.patient.weight_kg) == ([[1, 2]], None)


def test_without_rules_the_needed_members_are_the_signature(top_array):
    whole, start = b'[{"gain": 1}, {"samples": "AQ', b'[{"gain": 1}'
    assert (top_array.FORMAT.detect(whole), top_array.FORMAT.detect(start)) == (True, False)
    assert top_array.FORMAT.resembles(start, ".json")
    assert not top_array.FORMAT.resembles(start, ".txt")


def test_one_of_several_lines_is_picked_and_the_others_are_kept(ndjson):
    first = {"kind": "ecg", "subject": "S-1", "scale": [250, 5], "names": ["I"], "rows": [[1, 2]]}
    second = {"kind": "ecg", "user": {"id": 2}, "scale": [100, 1], "rows": [[3], [4]]}
    lines = [first, {"kind": "steps"}, second]
    data = "\r\n".join(map(json.dumps, lines)).encode()
    record = read(ndjson, data)
    assert [(flaw.line, flaw.reason) for flaw in record.warnings] == [
        (3, "only the first of 2 was read; for another, give -i recording=2 (in Python, recording=2)")
    ]
    assert written(ndjson, record).decode() == json.dumps(first, separators=(",", ":")) + "\n"
    assert read(ndjson, json.dumps(lines), recording=1, strict=True).rhythm == record.rhythm
    tree = ndjson.parse(data, recording=2, strict=True)
    assert (tree.ecg.subject, np.array(tree.ecg.rows).tolist()) == ("2", [[3], [4]])
    tree.ecg.subject, tree.ecg.gain = "S-2", 2
    edited = second | {"user": {"id": "S-2"}, "scale": [100, 2]}
    assert list(map(json.loads, ndjson.build(tree).splitlines())) == [*lines[:2], edited]
    with pytest.raises(OptionError, match="is 3, but the file has only 2"):
        ndjson.parse(data, recording=3)


def test_the_names_of_xml_elements_can_be_data(trace):
    data = b"<Trace><Leads><I>1 2</I><!-- x --><Rate>500</Rate><Gain>2.5</Gain><aVR>3 4</aVR></Leads></Trace>"
    record = read(trace, data, strict=True)
    assert record.rhythm == counts_record([[1, 2], [3, 4]], leads=["I", "aVR"]).rhythm
    assert b"".join(written(trace, record).split()).endswith(b"</Gain><I>12</I><aVR>34</aVR></Leads></Trace>")
    assert read(trace, written(trace, counts_record([[1]], leads=["my lead"]))).rhythm.leads == ["my_lead"]
    with pytest.raises(WriteError, match="cannot be named '1st'"):
        written(trace, counts_record([[1]], leads=["1st"]))


def test_the_reference_page_names_the_syntax_and_the_option():
    (page,) = ecgc_compiler.compile_specs([EXAMPLES / "json_recording_on_each_line.yaml"], "docs").values()
    assert "JSON, a value on each line" in page
    assert "the read option `recording` picks one" in page


def test_samples_in_an_object_each_are_gathered_and_edited_in_place(columns):
    items = [{"t": 0, "i": 0.5, "ii": "0.25"}, {"t": 8, "i": -1}, {"t": 16, "i": 2, "ii": None}]
    tree = columns.parse(json.dumps({"hz": 130, "samples": items}).encode(), strict=True)
    record = columns.to_record(tree)
    np.testing.assert_array_equal(record.rhythm.microvolts(), [[500, -1000, 2000], [250, np.nan, np.nan]])
    bare = [{"i": 0.5, "ii": 0.25}, {"i": -1, "ii": None}, {"i": 2, "ii": None}]
    assert json.loads(written(columns, record)) == {"hz": 130, "samples": bare}
    assert json.loads(columns.build(tree))["samples"] == items
    tree.one, tree.two = tree.one[:2] * 2, tree.two[:2]
    assert json.loads(columns.build(tree))["samples"] == [items[0] | {"i": 1}, {"t": 8, "i": -2}]
    with pytest.raises(ReadError, match="value 2 is 'fast', not a number"):
        read(columns, {"hz": 130, "samples": [{"i": 1, "ii": 1}, {"i": "fast", "ii": 1}]})


@pytest.mark.parametrize(
    ("syntax", "member", "text"),
    [
        ("xml: {root: R}", "S/@v, type: int, repeat: any", '<R><hz>9</hz><S v="1"/><S v="-2"/></R>'),
        ("json: {}", '"s*/[0]", type: int, repeat: any', '{"hz":9,"s":[[1],[-2]]}'),
        ("json: {}", "s, type: int, repeat: any", '{"hz":9,"s":[1,-2]}'),
        ("json: {}", "s, type: integers, shape: [rest, 1]", '{"hz":9,"s":[[1],[-2]]}'),
        ("json: {}", "s, type: decimals", '{"hz":9,"s":[1,-2]}'),
    ],
)
def test_each_way_to_list_samples_is_read_and_written(tmp_path, syntax, member, text):
    (tmp_path / "ways.yaml").write_text(WAYS.replace("SYNTAX", syntax).replace("MEMBER", member))
    module = load_compiled(tmp_path / "ways.yaml", tmp_path)[0]
    record = read(module, text, strict=True)
    assert record.rhythm.microvolts().tolist() == [[1, -2]]
    assert "".join(written(module, record).decode().split()).endswith(text.replace(" ", ""))
    if member == "s, type: decimals":
        (flaw,) = read(module, [{"hz": 9, "s": [1]}, {"s": [2]}]).warnings
        assert flaw.reason == "only the first of 2 was read"
