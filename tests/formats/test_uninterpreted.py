"""What a spec does not interpret is listed, carried where it is still true, and otherwise reported."""

import copy
import datetime
import gc
import io
import json
import pickle
import struct
import tracemalloc
import weakref

import numpy as np
import pytest
from click.testing import CliRunner
from lxml import etree

import ecgc
from ecgc.cli import cli
from ecgc.io import registry
from support import ROOT

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
STRIP = """\
<Strip version="3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b">
  <!-- checked by the night shift -->
  <Layout columns="4"/>
  <Patient><Name>Lindqvist</Name><Name>Berg</Name><Weight>80</Weight><Index>24.7</Index><Bed>12</Bed></Patient>
  <Badge>Q-4471</Badge>
  <Buttons>120</Buttons>
  <Quality>0.9</Quality>
  <Remark>Mrs LINDQVIST was calm</Remark>
  <Signal hertz="100" microvolts="5" lineColour="red">
    <Amplifier>B type</Amplifier>
    <Lead name="I" artefactAt="2">1 2 3 4 5 6 7 8</Lead>
    <Lead name="II">8 7 6 5 4 3 2 1</Lead>
  </Signal>
</Strip>
"""
IN_STRIP = {
    "comment()",
    *("Patient/Name[1]", "Patient/Index", "Patient/Bed", "Badge", "Buttons", "Quality", "Remark"),
    *("Signal/Amplifier", "Signal/Lead[0]/@artefactAt"),
}
CARD = """\
language: 2
meta: {id: card, endian: le}
signals: {rhythm: {leads: [I]}}
seq:
  - {id: magic, contents: CARD}
  - {id: battery, type: u1, default: 0, depends_on: nothing}
  - {id: firmware, type: u1, default: 1, structure: true}
  - {id: sex, type: u1, enum: sexes, bind: patient.sex}
  - id: who
    type: strz
    size: 24
    words: {absent: X}
    members: [{id: code, bind: patient.id}, {id: ward}]
  - id: settings
    type: strz
    size: 32
    separator: ","
    extract: [{pattern: "SN={}", bind: acquisition.device.serial_number}]
  - {id: len_extra, type: u2}
  - id: extra
    size: len_extra
    document: {json: {}}
    members: [{id: weight, at: kg, type: decimal, bind: patient.weight_kg}]
  - {id: len_notes, type: u2}
  - {id: notes, type: notes, size: len_notes}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  - {id: blocks, type: block, repeat: rest}
enums:
  sexes: {other: null, values: {0: null, 1: male, 2: female}}
types:
  notes:
    tags: {key: u1, length: u1}
    members:
      - {key: 1, id: name, type: strz, bind: patient.last_name}
  block:
    seq:
      - {id: flags, type: u1, default: 0}
      - {id: samples, type: s2, shape: [4, 1], bind: rhythm.frames}
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    (spec := tmp_path_factory.mktemp("specs") / "card.yaml").write_text(CARD)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(registry, "_added", {})
        for each in (
            spec,
            *(EXAMPLES / f"{name}.yaml" for name in ("structure_and_content", "json_leads_by_name")),
        ):
            ecgc.register(each)
        return registry._added


@pytest.fixture
def formats(compiled, monkeypatch):
    monkeypatch.setattr(registry, "_added", dict(compiled))


def card(blocks=3):
    extra, notes = b'{"kg": 70, "shoe": 41}', b"\x01\x05Berg\0\x09\x04tall\x01\x04Eck\0!"
    head = struct.pack("<4sBBB24s32sH", b"CARD", 87, 3, 9, b"P-17 Ward7", b"SN=88,BAT=low", len(extra))
    head += extra + struct.pack("<H", len(notes)) + notes + struct.pack("<HH", 100, 5000)
    return head + struct.pack("<B4h", 6, 1, 2, 3, 4) * blocks


def paths(record):
    return {value.path for value in record.uninterpreted}


def rewritten(record, format=None, **options):
    """Return the file, and the loss of uninterpreted content if there is one."""
    losses = ecgc.write(record, file := io.BytesIO(), format or record.format, **options)
    return file.getvalue(), next((loss for loss in losses if loss.path == "uninterpreted"), None)


def with_patient(record, **changes):
    return record.replace(patient=record.patient.replace(**changes))


def halved(record):
    return record.replace(rhythm=record.rhythm.replace(digital=record.rhythm.digital // 2))


def muse(inserted, before="<DataType>", **parts):
    data, _ = rewritten(ecgc.datasets.simulate(duration_s=2).replace(**parts), "muse")
    return data.replace(before.encode(), (inserted + before).encode(), 1)


def run(*arguments, status=0):
    result = CliRunner().invoke(cli, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result


# What is listed


def test_a_document_lists_what_is_neither_bound_nor_structure(formats):
    record = ecgc.read(STRIP.encode())
    assert paths(record) == IN_STRIP
    badge = next(value for value in record.uninterpreted if value.path == "Badge")
    assert (badge.value, badge.size, badge.line, badge.offset) == ("Q-4471", 6, 5, None)
    assert "4471" not in repr(badge) + repr(record.uninterpreted) + record.to_json()


def test_a_layout_lists_fields_subfields_codes_and_tags(formats):
    found = {value.path: (value.value, value.offset) for value in ecgc.read(card(2)).uninterpreted}
    assert {path: value for path, (value, _) in found.items()} == {
        "battery": 87,
        "sex": 9,
        "who/ward": "Ward7",
        "settings": "BAT=low",
        "extra/shoe": "41",
        "notes.tag_9": b"tall",
        "notes.tag_1": b"Eck\0",
        "blocks[0].flags": 6,
        "blocks[1].flags": 6,
        "notes.stray_bytes": b"!",
    }
    assert (found["battery"][1], found["notes.tag_9"][1]) == (4, card().index(b"tall"))


def test_json_keeps_unknown_members_but_not_stale_positions(formats):
    simulated = ecgc.datasets.simulate(duration_s=2)
    document = json.loads(rewritten(simulated, "json-leads-by-name")[0])
    document |= {"battery": {"percent": 80}, "taps": [10, 500, 900]}
    record = ecgc.read(json.dumps(document).encode(), "json-leads-by-name")
    assert [(v.path, v.value) for v in record.uninterpreted] == [
        ("battery/percent", "80"),
        ("taps", "[10,500,900]"),
    ]
    assert json.loads(rewritten(record)[0]) == document
    data, loss = rewritten(record.window(1))
    assert (json.loads(data).keys() & {"battery", "taps"}, loss.details) == ({"battery"}, ("taps: 1 value",))


def test_mfer_keeps_unknown_tags_in_the_file_and_reports_those_that_it_cannot():
    data, _ = rewritten(ecgc.datasets.simulate(duration_s=1), "mfer")
    record = ecgc.read(data[:34] + b"\x86\x04Berg" + data[34:])
    assert [(v.path, v.value, v.offset) for v in record.uninterpreted] == [("tag_0x86", b"Berg", 34)]
    assert b"\x86\x04Berg" in rewritten(halved(record))[0]
    data, loss = rewritten(with_patient(record, id="S-1"))
    assert b"Berg" not in data
    assert loss.details == ("tag_0x86: 1 value",)


def test_a_value_that_another_overrules_counts_only_if_it_differs():
    measured = ecgc.Measurements(qt_ms=400)
    for original, listed in ((400, set()), (380, {"OriginalRestingECGMeasurements/QTInterval"})):
        tag = "OriginalRestingECGMeasurements"
        part = f"<{tag}><QTInterval>{original}</QTInterval></{tag}>"
        assert paths(ecgc.read(muse(part, "<Diagnosis>", measurements=measured))) == listed


def test_an_unreadable_value_is_listed_and_is_not_written_again():
    record = ecgc.read(muse("<CartNumber>XX</CartNumber><Priority>STAT</Priority>"))
    data, loss = rewritten(record)
    assert (b"XX<" in data, b"STAT" in data, ecgc.read(data).warnings) == (False, True, ())
    assert loss.details == ("TestDemographics/CartNumber: 1 value",)


def test_vendor_blocks_are_not_listed_again():
    block = ecgc.model.VendorBlock(origin="scp.tag", tag=200, data=b"private")
    record = ecgc.read(
        rewritten(ecgc.datasets.simulate(duration_s=1).replace(vendor_blocks=[block]), "scp")[0]
    )
    assert (record.vendor_blocks, record.uninterpreted) == ((block,), ())


# What is carried


@pytest.mark.parametrize(
    ("edit", "dropped"),
    [
        (lambda r: r, set()),
        (lambda r: with_patient(r, weight_kg=70), {"Patient/Index"}),
        (halved, {"Quality", "Signal/Lead[0]/@artefactAt"}),
        (lambda r: r.window(0.02), {"Quality", "Buttons", "Signal/Lead[0]/@artefactAt"}),
        (lambda r: ecgc.dsp.select_leads(r, ["II"]), {"Quality", "Signal/Lead[0]/@artefactAt"}),
        (lambda r: with_patient(r, last_name="Doe"), {"Badge", "Remark", "Patient/Name[1]", "comment()"}),
        (lambda r: with_patient(r, last_name=None), {"Badge", "Remark", "Patient/Name[1]", "comment()"}),
    ],
    ids=["unedited", "weight", "filtered", "cut", "fewer leads", "renamed", "name cleared"],
)
def test_a_document_keeps_what_is_still_true(formats, edit, dropped):
    record = edit(source := ecgc.read(STRIP.encode()))
    data, loss = rewritten(record)
    again = ecgc.read(data)
    assert again == record
    assert {(v.path, v.value) for v in again.uninterpreted} == {
        (v.path, v.value) for v in source.uninterpreted if v.path not in dropped
    }
    assert len(loss.details if loss else ()) == len(dropped)
    assert etree.fromstring(data).find("Layout").get("columns") == "4"


def test_a_layout_keeps_what_is_still_true(formats):
    record = ecgc.read(card())
    data, loss = rewritten(record)
    assert sorted(loss.details) == ["notes.stray_bytes: 1 value", "notes.tag_1: 1 value"]
    assert paths(ecgc.read(data)) == paths(record) - {"notes.tag_1", "notes.stray_bytes"}
    data, _ = rewritten(with_patient(record, sex="male", weight_kg=71).window(0.04))
    assert paths(ecgc.read(data)) == {"battery", "who/ward", "settings", "notes.tag_9"}
    data, _ = rewritten(with_patient(record, id="S-1"))
    assert [word for word in (b"P-17", b"Ward7", b"tall", b"BAT") if word in data] == []
    assert {"battery", "blocks[2].flags"} <= paths(ecgc.read(data))


def test_what_describes_an_edited_value_goes_with_it():
    data, _ = rewritten(with_patient(ecgc.datasets.simulate(duration_s=1), sex="male"), "aecg")
    data = data.replace(b'code="M"', b'code="M" displayName="Male" source="asked"')
    data = data.replace(b"<effectiveTime>", b'<reasonCode code="X"/><effectiveTime>', 1)
    written, _ = rewritten(with_patient(ecgc.read(data), sex="female"))
    code = etree.fromstring(written).find(".//{*}administrativeGenderCode")
    assert (code.get("code"), code.get("displayName"), code.get("source")) == ("F", None, None)
    assert b"reasonCode" in written


def test_an_old_name_in_a_spelling_that_is_only_read_goes():
    data, _ = rewritten(
        ecgc.datasets.simulate(duration_s=1).replace(patient=ecgc.Patient(last_name="N")), "aecg"
    )
    root = etree.fromstring(data.replace(b"<effectiveTime>", b'<priority value="2"/><effectiveTime>', 1))
    name = root.find(".//{*}subjectDemographicPerson/{*}name")
    name[:], name.text = [], "Lindqvist"
    written, loss = rewritten(with_patient(ecgc.read(etree.tostring(root)), last_name="Doe"))
    assert (b"Lindqvist" in written, b"<priority" in written, loss) == (False, True, None)


def test_an_old_identifier_within_structure_stops_all_carrying(formats):
    record = ecgc.read(STRIP.replace('columns="4"', 'title="Lindqvist"').encode())
    data, loss = rewritten(with_patient(record, last_name="Doe"))
    assert b"lindqvist" not in data.lower()
    assert len(loss.details) == len(IN_STRIP)


def test_a_merge_that_does_not_give_the_record_is_not_used(formats, monkeypatch):
    from ecgc.wire.uninterpreted.merging import Merge

    monkeypatch.setattr(Merge, "tree", lambda self, old, new, renewed: old)
    record = halved(ecgc.read(STRIP.encode()))
    data, loss = rewritten(record)
    assert (ecgc.read(data), len(loss.details)) == (record, len(IN_STRIP))


def test_write_options_are_obeyed(tmp_path):
    ecgc.write(ecgc.datasets.simulate(duration_s=1), header := tmp_path / "a.hea")
    header.write_text(header.read_text().replace(" 500 ", " 500/250 ", 1))
    assert paths(record := ecgc.read(header)) == {"Record/@counter_rate"}
    assert "uninterpreted" not in [
        loss.path for loss in ecgc.write(record, tmp_path / "b.hea", signal_format="24")
    ]
    first, second, *_ = (tmp_path / "b.hea").read_text().splitlines()
    assert (first.split()[:3], second.split()[:2]) == (["b", "12", "500/250"], ["b.dat", "24"])


def test_edf_transducers_follow_their_signals(tmp_path):
    from ecgc_formats import edf

    channels = [ecgc.Channel("Resp", 1, unit="mm"), ecgc.Channel("II", 5)]
    tree = edf.from_record(ecgc.Record(ecgc.Waveform(np.zeros((2, 100), int), 100, channels)))
    tree.transducers = [{"Resp": "belt"}.get(label, "electrode") for label in tree.labels]
    again = edf.parse(rewritten(ecgc.read(edf.build(tree)))[0])
    assert again.labels != tree.labels
    assert dict(zip(again.labels, again.transducers, strict=True))["Resp"] == "belt"


# Losses


def test_another_format_has_one_loss_that_quotes_nothing(formats):
    record = ecgc.read(STRIP.encode())
    _, loss = rewritten(record, "dicom")
    assert loss.startswith("uninterpreted: 10 values dropped (Patient, ")
    assert len(loss) < 130
    assert "Patient/Name: 1 value" in loss.details
    assert not any(word in " ".join((loss, *loss.details)) for word in ("Berg", "4471", "calm"))
    assert pickle.loads(pickle.dumps(loss)).details == loss.details
    with pytest.raises(ecgc.EcgError, match=r"refuses these losses: .*uninterpreted"):
        rewritten(record, "dicom", strict=True)
    assert rewritten(record.replace(uninterpreted=()), "dicom", strict=True)[1] is None


def test_the_commands_show_it(tmp_path):
    (source := tmp_path / "in.xml").write_bytes(muse("<Priority>STAT</Priority>"))
    assert "1 value in 4 bytes" in run("info", source).stdout
    assert json.loads(run("info", source, "--json").stdout)["uninterpreted"] == {"count": 1, "size": 4}
    assert "TestDemographics/Priority = 'STAT'" in run("dump", source).stdout
    assert json.loads(run("dump", source, "--json").stdout)["uninterpreted"][0]["value"] == "STAT"
    convert = ("convert", source, tmp_path / "out.dcm", "--force")
    assert "see --details" in run(*convert).stderr
    assert "\n  TestDemographics/Priority: 1 value" in run(*convert, "--details").stderr
    assert json.loads(run(*convert, "--json").stdout)["losses"][-1]["details"] == [
        "TestDemographics/Priority: 1 value"
    ]
    assert "uninterpreted" not in run(*convert, "--drop-uninterpreted").stderr
    run("convert", source, source, "--to", "muse", "--force", "--strict")
    assert b"STAT" in source.read_bytes()


def test_a_table_of_recordings_reports_it_and_counts_it_only_if_strict(tmp_path):
    pytest.importorskip("pyarrow")
    (folder := tmp_path / "in").mkdir()
    (folder / "own.xml").write_bytes(muse(""))
    (folder / "more.xml").write_bytes(muse("<Priority>STAT</Priority>"))
    summary = ecgc.run_batch(folder, tmp_path / "strict", "parquet", workers=1, strict=True)
    assert (summary.converted, list(summary.failed)) == (1, ["more.xml"])
    assert "uninterpreted: 1 value" in summary.failed["more.xml"]
    summary = ecgc.run_batch(folder, tmp_path / "quick", "parquet", workers=1)
    assert (summary.converted, summary.with_losses) == (2, 2)


# Privacy


@pytest.fixture(scope="module")
def edited_by_somebody():
    lines = ["Sinus rhythm", "Seen with Okonkwo and Ibarra, card ZX81K", "Old infarct"]
    staff = "<EditorLastName>OKONKWO</EditorLastName><SecondaryID>ZX81K</SecondaryID>"
    staff += "<nurse><name>Ibarra</name></nurse>"
    copies = "<FirstReading>Sinus rhythm</FirstReading><Hint>Old infarct</Hint>"
    copies += "<EditorFirstName>Sinus</EditorFirstName>"
    return ecgc.read(muse(staff + copies, statements=lines))


def test_its_identifiers_are_scrubbed_and_its_findings_are_not(edited_by_somebody):
    assert list(map(str, ecgc.anonymize(edited_by_somebody).statements)) == [
        *("Sinus rhythm", "Seen with [...] and [...], card [...]", "Old infarct"),
    ]


@pytest.mark.parametrize("options", [{}, {"mask": True}, {"key": "k" * 32, "drop_statements": True}])
def test_anonymising_never_carries_it(edited_by_somebody, options):
    clean = ecgc.anonymize(edited_by_somebody, **options)
    data, loss = rewritten(edited_by_somebody, anonymize=options or True)
    assert (clean.uninterpreted, loss) == ((), None)
    assert b"FirstReading" not in data + pickle.dumps(clean) + clean.to_json().encode()


def test_its_identifiers_are_searched_for_in_the_output(edited_by_somebody, monkeypatch):
    from ecgc.privacy import anonymizing

    monkeypatch.setattr(anonymizing, "scrubbed_lines", lambda lines, _: lines)
    with pytest.raises(ecgc.EcgError, match="identifier of the source"):
        rewritten(edited_by_somebody, anonymize=True)


def test_a_pickle_has_no_patient_who_was_edited_away():
    record = ecgc.read(muse("<Alias>Lindy</Alias>", patient=ecgc.Patient(last_name="Lindqvist")))
    stored = pickle.dumps(with_patient(record, last_name=None))
    assert b"Lind" not in stored
    assert rewritten(pickle.loads(stored))[1].details == ("TestDemographics/Alias: 1 value",)


# What a record keeps


def test_a_record_is_the_value_that_it_was(tmp_path, monkeypatch):
    from ecgc.io.kept_source import KeptSource

    (path := tmp_path / "in.xml").write_bytes(muse("<Priority>STAT</Priority>"))
    with monkeypatch.context() as patch:
        patch.delattr(KeptSource, "survey")  # none of this may look at the content
        record, plain = ecgc.read(path), ecgc.read(muse(""))
        assert (record, hash(record), repr(record)) == (plain, hash(plain), repr(plain))
        copies = [record, copy.deepcopy(record), pickle.loads(pickle.dumps(record))]
        record.metadata()
    path.write_bytes(b"gone")
    for each in copies:
        assert b"<Priority>STAT</Priority>" in rewritten(each)[0]


def test_a_format_that_was_added_is_pickled_as_a_list(formats):
    again = pickle.loads(pickle.dumps(ecgc.read(STRIP.encode())))
    assert (paths(again), len(rewritten(again)[1].details)) == (IN_STRIP, len(IN_STRIP))


def long_file(format):
    counts = (np.arange(2_400_000) % 2000 - 1000).astype(np.int16).reshape(2, -1)
    record = ecgc.Record(ecgc.Waveform(counts, 250, [ecgc.Channel("I", 5), ecgc.Channel("II", 5)]))
    data, _ = rewritten(record, format)
    if format == "ishne":
        from ecgc_formats import ishne

        tree = ishne.parse(data)
        tree.header.reserved = b"secret".ljust(88, b"\0")
        return ishne.build(tree)
    if format == "dicom":
        return data + struct.pack("<HH2sH", 0x7001, 0x1001, b"LO", 6) + b"secret"
    if format == "mfer":
        return data[:34] + b"\x86\x06secret" + data[34:]
    return data.replace(b"</RestingECG>", b"<Last>secret</Last></RestingECG>").replace(b"\n", b"\r\n")


@pytest.mark.parametrize("format", ["ishne", "dicom", "mfer", "muse"])
def test_a_large_file_is_kept_without_its_samples(format, tmp_path):
    (path := tmp_path / "long").write_bytes(data := long_file(format))
    # Imports and unrolled readers stay in memory too, so they must come before the count starts.
    ecgc.read(rewritten(with_patient(ecgc.read(path, format), sex="male"))[0])
    tracemalloc.start()
    record = ecgc.read(path, format)
    content, samples = record.uninterpreted, weakref.ref(record.rhythm)
    written, loss = rewritten(with_patient(record, sex="male"))
    assert (b"secret" in written, loss, ecgc.read(written).rhythm == record.rhythm) == (True, None, True)
    del record, written
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert samples() is None
    assert held < len(data) / 10
    path.write_bytes(b"")
    (value,) = content
    at = data.index(b"secret")
    assert "secret" in str(value.value)
    assert value.line == data.count(b"\n", 0, at) + 1 if format == "muse" else 0 <= at - value.offset <= 8


def test_a_document_that_is_mostly_something_else_is_listed_and_let_go():
    data, _ = rewritten(ecgc.datasets.simulate(duration_s=1), "dicom")
    record = ecgc.read(data + struct.pack("<HH2sxxI", 0x7FE0, 0x10, b"OB", 17 << 20) + b"\1" * (17 << 20))
    (film,) = record.uninterpreted
    assert (film.path, film.value, film.size) == ("PixelData", None, (17 << 20) + 12)
    assert len(pickle.dumps(record)) < 1 << 20
    assert rewritten(record)[1].details == ("PixelData: 1 value",)


def test_the_blocks_of_a_large_file_are_listed_once(formats):
    record = ecgc.read(card(120_000))
    flags = [(v.path, v.value, v.size) for v in record.uninterpreted if v.path.startswith("blocks")]
    assert flags == [("blocks[].flags", None, 120_000)]


def test_a_copy_of_an_edited_date_goes():
    record = ecgc.read(muse("<OrderDate>01-01-2025</OrderDate><DueDate>02-01-2025</DueDate>"))
    data, _ = rewritten(
        record.replace(acquisition=record.acquisition.replace(date=datetime.date(2020, 5, 5)))
    )
    assert (b"OrderDate" in data, b"DueDate" in data) == (False, True)
