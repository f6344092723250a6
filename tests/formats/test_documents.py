"""What holds for every format that is a tree of named parts."""

import datetime
import io
import random
import re

import numpy as np
import pytest

import ecgc
from ecgc.datasets.simulator import simulate
from ecgc.model.compare import losses
from ecgc.wire.documents.reading import start_unrolling
from ecgc_formats import aecg, muse, sierra
from support import corpus_file, corpus_names, format_module, paths

XML_FORMATS = ("aecg", "cardiosoft", "muse", "schiller", "sierra")
FORMATS = ("dicom", "fhir", "mortara", *XML_FORMATS)
REAL = corpus_names("dicom", "*.dcm") + [name for f in XML_FORMATS for name in corpus_names(f, "*.xml")]
HOSTILE = [
    "]]></x><y '&amp;\"",
    "a\\b^c=d",
    "王 Иванов عمر 😀",
    "a\0b\x1bc",
    "a\r\nb",
    "a\ud800b",
    "x" * 300,
]


@pytest.fixture(scope="module")
def record():
    return simulate(duration_s=2, rate_hz=100)


def written(record, name):
    ecgc.write(record, file := io.BytesIO(), name)
    return file.getvalue()


def outcome(data, name):
    try:
        return ecgc.read(data, name)
    except ecgc.EcgError as error:
        failure = error
    assert failure.format == name
    assert failure.offset is not None or failure.line, failure
    return None


def parsed(format, data, **settings):
    try:
        tree = format.parse(data, **settings)
    except ecgc.EcgError as error:
        return str(error)
    return tree, tree.warnings


def mutated(data, name, chance):
    if name == "dicom":
        at = chance.randrange(128, min(len(data), 6000))
        return data[:at] + chance.choice([b"\0\0", b"\xff\xff", b"SQ", chance.randbytes(2)]) + data[at + 2 :]
    pattern = chance.choice([rb'(?<=>)[^<\s][^<]*|(?<==")[^"]*', rb"<([\w.]+)\b[^>]*>[^<]*</\1>|<[^>]*/>"])
    if name == "fhir":
        found = chance.choice(list(re.finditer(rb'(?<=":)(?:"[^"]*"|[-0-9.]+|\{[^{}]*\})', data)))
        values = [
            b"null",
            b"0",
            b"-1",
            b"1e308",
            b"1e-320",
            b"NaN",
            b"true",
            b'"x"',
            b"[]",
            b"[[1]]",
            b"{}",
            b"",
        ]
        return data[: found.start()] + chance.choice(values) + data[found.end() :]
    found = chance.choice(list(re.finditer(pattern, data)))
    values = [
        b"",
        b"0",
        b"-1",
        b"1e308",
        b"1e-320",
        b"nan",
        b"99999999999999999",
        b"x",
        b"<x/>",
        found[0] * 2,
    ]
    return data[: found.start()] + chance.choice(values) + data[found.end() :]


@pytest.mark.parametrize("name", FORMATS)
def test_damage_gives_a_record_or_an_error_with_its_place(record, name):
    data, chance, format = written(record, name), random.Random(0), format_module(name).FORMAT
    start_unrolling(format.parse(data).source_type)
    failures = 0
    for _ in range(200):
        damaged = mutated(data, name, chance)
        failures += outcome(damaged, name) is None
        assert parsed(format, damaged) == parsed(format, damaged, spans=[])
    assert 0 < failures < 200


@pytest.mark.parametrize("name", REAL)
def test_the_unrolled_reader_agrees_with_the_table_reader(name):
    format, data = format_module(name).FORMAT, corpus_file(name).read_bytes()
    by_table = format.parse(data, spans=[])
    start_unrolling(by_table.source_type)
    tree = format.parse(data)
    assert (tree, tree.warnings) == (by_table, by_table.warnings)
    assert tree.source.was_read_unrolled or any(not flaw.quirk for flaw in tree.warnings)
    assert not by_table.source.was_read_unrolled


@pytest.mark.parametrize("name", FORMATS)
def test_no_truncation_passes(record, name):
    data = written(record, name).rstrip()
    for length in {*range(0, len(data), 397), len(data) - 1}:
        assert outcome(data[:length], name) is None, length


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("text", HOSTILE, ids=range(len(HOSTILE)))
def test_text_reads_back_the_same_or_is_a_loss_and_stays_in_its_field(record, name, text):
    patient = ecgc.Patient(id="7", last_name=text, first_name="Ann")
    lost = paths(ecgc.write(record.replace(patient=patient, statements=[text]), file := io.BytesIO(), name))
    copy = ecgc.read(file.getvalue(), strict=True)
    assert (copy.patient.id, copy.patient.first_name, copy.patient.middle_name) == ("7", "Ann", None)
    assert (copy.patient.last_name != text) == ("patient.last_name" in lost)
    assert ([s.text for s in copy.statements] != [text]) == any(
        path.startswith("statements") for path in lost
    )
    if text in HOSTILE[:3:2]:
        assert copy.patient.last_name == copy.statements[0].text == text


@pytest.mark.parametrize("name", FORMATS)
def test_the_time_zone_is_kept_or_is_a_loss(record, name):
    when = ecgc.Acquisition(date=datetime.date(2020, 2, 1), time=datetime.time(3, 4, 5), utc_offset_min=-210)
    lost = paths(ecgc.write(record.replace(acquisition=when), file := io.BytesIO(), name))
    copy = ecgc.read(file.getvalue()).acquisition
    assert (copy.date, copy.time) == (when.date, when.time)
    assert (
        (copy.utc_offset_min == -210)
        == (name in ("dicom", "aecg", "fhir", "mortara"))
        == ("acquisition.utc_offset_min" not in lost)
    )


@pytest.mark.parametrize("name", FORMATS)
def test_a_large_signal_is_never_clipped(name):
    values = np.linspace(-900_000, 900_000, 1000).round() * np.ones((12, 1))
    values[0, 1] += 1
    record = ecgc.Record.from_array(values, rate_hz=500, leads=simulate(duration_s=2).rhythm.leads)
    np.testing.assert_allclose(ecgc.read(written(record, name)).rhythm.microvolts(), values, atol=16)


def test_entities_are_refused_and_no_other_file_is_read(record, tmp_path):
    (secret := tmp_path / "secret.txt").write_text("secret")
    (dtd := tmp_path / "own.dtd").write_text('<!ENTITY name "secret">')
    head, body = written(record, "muse").split(b"\n", 1)
    using = body.replace(b"Simulated", b"&name;")
    for declaration, message in (
        ('[<!ENTITY name "text">]', "declares entities"),
        (f'[<!ENTITY name SYSTEM "{secret.as_uri()}">]', "declares entities"),
        (f'SYSTEM "{dtd.as_uri()}"', "Entity 'name' not defined"),
    ):
        for encoding in ("utf-8", "utf-16"):
            text = f"{head.decode()}<!DOCTYPE RestingECG {declaration}>{using.decode()}"
            with pytest.raises(ecgc.EcgError, match=message):
                ecgc.read(text.encode(encoding))
    dtd.write_text("not a DTD")
    plain = head + f'<!DOCTYPE RestingECG SYSTEM "{dtd.as_uri()}">'.encode() + body
    assert ecgc.read(plain).patient.last_name == "Simulated"


def test_damaged_xml_is_reported_with_its_line(record):
    data = written(record, "muse")
    line = data[: data.index(b"</Gender>")].count(b"\n") + 1
    with pytest.raises(ecgc.EcgError, match=f"line {line}: damaged XML") as caught:
        ecgc.read(data.replace(b"</Gender>", b"</Sex>"))
    assert caught.value.line == line


def test_nesting_in_xml_is_limited(record):
    deep = written(record, "muse").replace(b"<Gender>", b"<x>" * 3000 + b"</x>" * 3000 + b"<Gender>")
    with pytest.raises(ecgc.EcgError, match="depth"):
        ecgc.read(deep)


def test_a_wrong_crc_of_a_muse_lead_is_a_warning_with_its_line(record):
    data = written(record, "muse")
    at = data.index(b"<LeadDataCRC32>") + len(b"<LeadDataCRC32>")
    (flaw,) = ecgc.read(data[:at] + b"1" + data[at:]).warnings
    assert (flaw.path, flaw.line) == ("median.leads[0].crc", data[:at].count(b"\n") + 1)


def test_an_edit_renews_what_is_derived_and_keeps_what_is_unknown(record):
    tree = muse.parse(written(record, "muse").replace(b"<LeadID>", b"<!--c--><Own a='1'/><LeadID>"))
    del tree.rhythm.leads[0]
    for lead in tree.rhythm.leads:
        lead.samples = lead.samples[:50]
    data = muse.build(tree)
    assert ecgc.read(data, strict=True).rhythm.digital.tolist() == record.rhythm.digital[1:, :50].tolist()
    assert data.count(b'<!--c--><Own a="1"/>') == 2 * len(record.rhythm.leads) - 1


def test_a_namespace_may_have_a_prefix_or_be_left_out(record):
    data = written(record, "aecg")
    bare = data.replace(b' xmlns="urn:hl7-org:v3"', b"")
    prefixed = re.sub(rb"<(/?)(?=\w)", rb"<\1v3:", data).replace(b"xmlns=", b"xmlns:v3=")
    for variant in (bare, prefixed):
        assert variant != data
        assert losses(ecgc.read(data), ecgc.read(variant)) == []
        assert aecg.build(aecg.parse(variant)) == variant


def test_aecg_applies_origin_and_scale_in_their_own_units(record):
    tree = aecg.parse(written(record, "aecg"))
    lead = tree.sets[0].leads[0]
    lead.origin, lead.scale = aecg.Microvolts(value=1, unit="mV"), aecg.Microvolts(value=500, unit="nV")
    np.testing.assert_allclose(ecgc.read(aecg.build(tree)).rhythm.microvolts()[0], 1000 + lead.digits / 2)


def test_the_extension_xml_does_not_say_which_format(record, tmp_path):
    with pytest.raises(ecgc.EcgError, match="aecg, cardiosoft, mortara, muse, schiller, sierra"):
        ecgc.write(record, tmp_path / "a.xml")


def test_bytes_that_are_not_utf_8_are_read_as_windows_1252_with_a_warning(record):
    copy = ecgc.read(written(record, "muse").replace(b"Simulated<", "Иванов ".encode() + b"\x8a\xfc<"))
    assert copy.patient.last_name == "Иванов Šü"
    assert ["not valid UTF-8" in flaw for flaw in copy.warnings] == [True]


def test_sierra_without_compression_has_one_lead_after_another(record):
    tree = sierra.parse(written(record, "sierra"))
    tree.signal.compression, tree.signal.data = None, record.rhythm.digital.astype("<i2").tobytes()
    assert ecgc.read(sierra.build(tree)).rhythm.digital.tolist() == record.rhythm.digital.tolist()


def test_comments_and_cdata_do_not_change_a_text(record):
    data = written(record, "aecg")
    spelled = data.replace(b"Simulated<", b"<!--a-->Sim<!--b--> <?c?><![CDATA[ulated]]><")
    assert ecgc.read(spelled).patient.last_name == "Sim ulated"
