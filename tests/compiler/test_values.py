"""Times, patterns, units and shared fields are checked against files that are spelled out here."""

import datetime
import functools
import json
import struct

import numpy as np
import pytest

import ecgc
from ecgc import Acquisition, EcgError, Patient, Record, Statement
from support import ROOT, counts_record, format_module, load_compiled, paths

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
SAMPLES = struct.pack("<3h", 1, 2, 3)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Compile an example, perhaps with some of its text replaced."""

    @functools.cache
    def module(name, *changes):
        text, folder = (EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8"), tmp_path_factory.mktemp(name)
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (folder / "spec.yaml").write_text(text, encoding="utf-8")
        return load_compiled(folder / "spec.yaml", folder)[0]

    return module


def read(module, data):
    return module.to_record(module.parse(data))


def written(module, record, **options):
    return module.build(module.from_record(record, **options))


def lead_ii(**parts):
    return counts_record([1, 2, 3], leads=["II"], **parts)


def test_times_are_counted_spelled_and_stored_as_fields(compiled):
    utc = datetime.datetime(2023, 12, 31, 23, 30, 0, 250000, datetime.UTC)
    head = struct.pack("<QbI12s", round(utc.timestamp() * 1000), 22, 19610428, b"07.03.99")
    data = b"TIME" + head + bytes([24, 0x12, 0x31, 0x09, 0x45]) + struct.pack("<H", 500) + SAMPLES
    record = read(compiled("times"), data)
    assert record.acquisition.started_at.isoformat() == "2024-01-01T05:00:00.250000+05:30"
    assert record.patient.birth_date == datetime.date(1961, 4, 28)
    assert record.acquisition.file_date == datetime.date(1999, 3, 7)
    assert (record.report.date, record.report.time) == (datetime.date(2024, 12, 31), datetime.time(9, 45))
    assert not record.warnings
    assert written(compiled("times"), record) == data


def test_unknown_times_stay_unknown(compiled):
    data = written(compiled("times"), lead_ii())
    assert data[4:34] == bytes(8) + b"\x80" + bytes(21)
    assert read(compiled("times"), data) == lead_ii()


def text_file(name="", subject="X X X", settings="", interval="2 ms/sample"):
    fields = (name.encode(), subject.encode().ljust(48), settings.encode(), interval.encode())
    return b"TEXT" + struct.pack("40s48s64s32s", *fields) + SAMPLES


def test_patterns_words_and_labelled_values_go_both_ways(compiled):
    data = text_file("van der Berg^Anna Maria", "P_17 F 02-MAY-1951", "SN=A12;HP=0.05Hz")
    record = read(compiled("text_patterns"), data)
    born = datetime.date(1951, 5, 2)
    assert record.patient == Patient(
        id="P 17", last_name="van der Berg", first_name="Anna Maria", sex="female", birth_date=born
    )
    assert (record.acquisition.device.serial_number, record.acquisition.filters.highpass_hz) == ("A12", 0.05)
    assert (record.rhythm.rate_hz, record.warnings) == (500, ())
    assert written(compiled("text_patterns"), record) == data
    assert written(compiled("text_patterns"), lead_ii()) == text_file()


def test_later_patterns_are_read_and_other_settings_are_passed_over(compiled):
    record = read(compiled("text_patterns"), text_file("Anna Maria Berg", settings="x=1; highpass .5 ;ISN=9"))
    assert (record.patient.first_name, record.patient.last_name) == ("Anna Maria", "Berg")
    assert (record.acquisition.device.serial_number, record.acquisition.filters.highpass_hz) == (None, 0.5)


def test_a_text_of_another_form_draws_a_warning_that_does_not_quote_it(compiled):
    record = read(compiled("text_patterns"), text_file(subject="Berg"))
    assert paths(record.warnings) == ["subject"]
    assert "Berg" not in str(record.warnings[0])


def test_a_long_word_gives_way_to_those_after_it(compiled):
    patient = Patient(id="7" * 60, sex="male", birth_date=datetime.date(1951, 5, 2))
    copy = read(compiled("text_patterns"), written(compiled("text_patterns"), lead_ii(patient=patient)))
    assert copy.patient == patient.replace(id="7" * 34)


def recording(*leads, inner=""):
    elements = "".join(f"<Lead {lead}>CgAUAB4A</Lead>" for lead in leads)
    return f'<Recording start="2016-06-01T18:15:25.777-7:00">{inner}{elements}</Recording>'.encode()


def test_units_and_scales_come_from_the_file(compiled):
    inner = '<Weight value="100" unit="L"/><Marks hertz="1000"><Tick>4</Tick></Marks>'
    leads = [
        'rate="5" exponent="2" step="0.005" unit="Millivolts"',
        'name="I" rate="500" exponent="0" step="2"',
    ]
    record = read(compiled("units_from_fields"), recording(*leads, inner=inner))
    assert record.rhythm.microvolts().tolist() == [[50, 100, 150], [20, 40, 60]]
    assert (record.rhythm.rate_hz, record.rhythm.leads) == (500, ["Unknown", "I"])
    assert (record.patient.weight_kg, record.annotations[0].sample) == (45.359237, 2)
    assert record.acquisition.utc_offset_min == -420
    data = written(compiled("units_from_fields"), record)
    assert b'<Weight value="45.359237" unit="K"/>' in data
    assert data.count(b'rate="500" exponent="0"') == data.count(b'unit="uV"') == 2
    assert read(compiled("units_from_fields"), data) == record
    assert b"Weight" not in written(compiled("units_from_fields"), lead_ii())


def test_an_unknown_unit_never_gives_a_scale(compiled):
    record = read(compiled("units_from_fields"), recording('rate="500" exponent="0" step="2" unit="counts"'))
    assert np.isnan(record.rhythm.microvolts()).all()
    assert "has the unit 'counts'" in str(record.warnings[0])


def test_leads_that_disagree_on_the_rate_are_refused(compiled):
    with pytest.raises(EcgError, match=r"leads\[\].rate.*both 500 and 250"):
        read(
            compiled("units_from_fields"),
            recording(*(f'rate="{r}" exponent="0" step="2"' for r in (500, 250))),
        )


def test_a_document_in_a_field_goes_both_ways(compiled):
    header = {"subject": {"id": "Ж-1"}, "start": "2020-02-29T10:00:00+00:00", "hertz": 250, "microvolts": 0.5}
    text = json.dumps(header).encode()
    record = read(compiled("embedded_json"), b"EJSN" + struct.pack("<I", len(text)) + text + SAMPLES)
    assert (record.patient.id, record.rhythm.rate_hz) == ("Ж-1", 250)
    assert record.rhythm.microvolts().tolist() == [[0.5, 1, 1.5]]
    assert json.loads(written(compiled("embedded_json"), record)[8:-6]) == header
    with pytest.raises(EcgError, match="holds a document that cannot be read"):
        read(compiled("embedded_json"), b"EJSN" + struct.pack("<I", 9) + text[:9] + SAMPLES)


@pytest.mark.parametrize("count", [0, 2, 4, 6])
def test_fixed_slots_take_any_number_of_items(compiled, count):
    lines = [Statement(f"line {number}") for number in range(count)]
    copy = read(compiled("shared_fields"), written(compiled("shared_fields"), lead_ii(statements=lines)))
    assert copy.statements == tuple(lines[:4])


def test_a_stored_option_is_known_on_reading(compiled):
    data = written(compiled("shared_fields"), lead_ii(), differences=1)
    assert (data[4:17], data[-6:]) == (b"\x01differences\0", struct.pack("<3h", 1, 1, 1))
    assert read(compiled("shared_fields"), data) == lead_ii()


@pytest.mark.parametrize(("gain_uv", "rate_hz"), [(1, 500), (5, 1000), (0.5, 250)])
def test_a_median_is_brought_to_the_gain_and_rate_that_it_shares(compiled, tmp_path, gain_uv, rate_hz):
    wave = 400 * np.sin(np.linspace(0, np.pi, rate_hz // 10))[None]
    median = Record.from_array(wave, rate_hz, ["II"], gain_uv=gain_uv).rhythm
    ecgc.register(compiled("shared_fields"))
    losses = ecgc.write(lead_ii(median=median), tmp_path / "out", "shared-fields")
    copy = ecgc.read(tmp_path / "out")
    assert copy.rhythm == lead_ii().rhythm
    assert (copy.median.microvolts().max(), copy.median.duration_s) == pytest.approx((400, 0.1), rel=0.02)
    assert any(path.startswith("median") for path in paths(losses))


def test_a_median_too_tall_for_the_shared_gain_is_a_loss(compiled, tmp_path):
    median = Record.from_array([[1e6, 0]], 500, ["II"]).rhythm
    ecgc.register(compiled("shared_fields"))
    assert paths(ecgc.write(lead_ii(median=median), tmp_path / "out", "shared-fields")) == ["median"]


def test_a_file_with_too_few_samples_is_refused(compiled):
    data = written(compiled("shared_fields"), lead_ii())
    with pytest.raises(EcgError, match="1 samples.*at least 2"):  # noqa: RUF043
        read(compiled("shared_fields"), data[:-4])


def test_a_file_without_leads_is_refused(compiled):
    with pytest.raises(EcgError, match="no leads|no signal"):  # noqa: RUF043
        read(compiled("units_from_fields", "required: true, bind: rhythm}", "bind: rhythm}"), recording())


def test_the_fields_that_a_codec_takes_go_through_their_own_steps(compiled):
    weight = "{via: {codec: scp_quantity, sizes: [1, 0.45359237], largest: 999}, seq: [{id: value, type: u2}, {id: unit, type: u1, enum: {2: 1, 1: 2}}]}"  # noqa: E501
    field = "contents: TIME}\n  - {id: weight, type: weight, bind: patient.weight_kg}"
    module = compiled("times", "contents: TIME}", field, "types:\n", f"types:\n  weight: {weight}\n")
    data = written(module, lead_ii(patient=Patient(weight_kg=70), acquisition=Acquisition()))
    assert data[4:7] == struct.pack("<HB", 70, 2)
    assert read(module, data).patient.weight_kg == 70
    assert read(module, data[:6] + b"\x01" + data[7:]).patient.weight_kg == pytest.approx(31.75, abs=0.01)


@pytest.mark.parametrize(
    ("weight_kg", "stored"),
    [
        (70, (70, "K")),
        (155 * 0.45359237, (155, "L")),
        (72.3, (72, "K")),
        (3.2, (7, "L")),
        (None, (None, None)),
    ],
)
def test_a_whole_number_is_written_in_the_unit_that_holds_it_best(compiled, weight_kg, stored):
    module = compiled("units_from_fields", "Weight/@value\n    type: decimal", "Weight/@value\n    type: int")
    tree = module.from_record(lead_ii(patient=Patient(weight_kg=weight_kg)))
    assert (tree.weight, tree.weight_unit) == stored


@pytest.mark.parametrize(
    ("years", "stored"),
    [(61, (61, "YEARS")), (0.25, (3, "MONTHS")), (17.9, (17, "YEARS")), (0.3, (3, "MONTHS"))],
)
def test_an_age_is_a_whole_number_and_is_never_rounded_up(years, stored):
    age = format_module("muse").from_record(lead_ii(patient=Patient(age_years=years))).patient.age
    assert (age.value, age.unit) == stored


@pytest.mark.parametrize(("last", "first", "text"), [("Doe", "Jane", "Doe, Jane"), (None, "Jane", "Jane")])
def test_join_leaves_out_what_is_absent(compiled, last, first, text):
    member = """  - {id: who, at: Who, write: 'join(", ", [patient.last_name, patient.first_name])'}\n"""
    module = compiled("units_from_fields", "  - {id: weight_unit,", member + "  - {id: weight_unit,")
    assert module.from_record(lead_ii(patient=Patient(last_name=last, first_name=first))).who == text
    assert module.from_record(lead_ii()).who is None
