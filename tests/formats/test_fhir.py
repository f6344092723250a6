"""FHIR Observations: real files against what json makes of them, and written ones against fhir.resources."""

import copy
import datetime
import io
import json

import numpy as np
import pytest

import ecgc
from ecgc.model import OptionError, ReadError, UnsupportedError
from ecgc_formats import fhir
from support import assert_signal, corpus_file, counts_record, expected, oracle, paths

HEALTHKIT, EXAMPLE = "fhir/healthkit_watch.json", "fhir/hl7_observation_ekg.json"
MDC = "urn:oid:2.16.840.1.113883.6.24"


def component(code, data="1 2 3", **sampled):
    stated = {"origin": {"value": 0, "code": "uV"}, "period": 2, "dimensions": 1, "data": data} | sampled
    return {"code": {"coding": [{"system": MDC, "code": str(code)}]}, "valueSampledData": stated}


def observation(*components, **more):
    return {"resourceType": "Observation", "component": list(components or [component(131330)])} | more


def patient(id, family):
    names = [{"use": "maiden", "family": "Born"}, {"family": family, "given": ["Ada", "B"]}]
    return {"resourceType": "Patient", "id": id, "name": names, "identifier": [{"value": f"MRN-{id}"}]}


def bundle(*resources):
    entries = [{"fullUrl": f"urn:uuid:{n}", "resource": each} for n, each in enumerate(resources)]
    return {"resourceType": "Bundle", "type": "collection", "entry": entries}


def read(*values, **options):
    return ecgc.read("\n".join(map(json.dumps, values)).encode(), **options)


def written(record, **options):
    losses = ecgc.write(record, file := io.BytesIO(), "fhir", **options)
    return file.getvalue(), losses


def quirks(record):
    return [flaw.quirk for flaw in record.warnings]


def test_healthkit_s_three_pieces_are_one_lead_at_512_hz():
    record, facts = ecgc.read(corpus_file(HEALTHKIT)), expected(HEALTHKIT)
    assert (record.format, record.rhythm.leads, record.rhythm.rate_hz) == (
        "fhir",
        ["I"],
        facts["sampling_rate"],
    )
    assert_signal(record.rhythm, facts)
    assert quirks(record) == ["period_in_seconds", "start_after_end"]
    when = record.acquisition
    assert (str(when.date), str(when.time), when.utc_offset_min) == ("2023-03-13", "12:32:00.076866", -420)
    assert (record.measurements.heart_rate_bpm, record.statements[0].text) == (108, "sinusRhythm")


def test_healthkit_with_the_period_and_times_as_the_standard_has_them_draws_no_quirk():
    mended = json.loads(corpus_file(HEALTHKIT).read_text().replace("0.001953125", "1.953125"))
    period = mended["effectivePeriod"]
    period["start"], period["end"] = period["end"], period["start"]
    record, original = read(mended, strict=True), ecgc.read(corpus_file(HEALTHKIT))
    assert (record.rhythm, record.acquisition) == (original.rhythm, original.acquisition)
    mended["component"][-1]["valueSampledData"]["factor"] = 2
    with pytest.raises(ReadError, match="the pieces of lead I differ in their gains"):
        read(mended)


def test_hl7_s_example_is_uncalibrated_until_it_is_given_a_unit():
    path = corpus_file(EXAMPLE)
    stored = [each["valueSampledData"]["data"].split() for each in json.loads(path.read_text())["component"]]
    record, counts = ecgc.read(path), np.array(stored, int)
    assert (record.rhythm.leads, record.rhythm.rate_hz, quirks(record)) == (
        ["I", "II", "III"],
        100,
        ["no_unit"],
    )
    assert [channel.gain for channel in record.rhythm.channels] == [None] * 3
    np.testing.assert_array_equal(record.rhythm.digital, counts)
    np.testing.assert_allclose(
        ecgc.read(path, unit="uV", strict=True).rhythm.microvolts(), 2048 + 1.612 * counts
    )


@pytest.mark.parametrize("name", [HEALTHKIT, EXAMPLE])
def test_a_real_file_is_rebuilt_with_all_its_members_in_their_order(name):
    data = corpus_file(name).read_bytes()
    assert json.dumps(json.loads(fhir.build(fhir.parse(data)))) == json.dumps(json.loads(data))


def test_a_value_is_the_origin_plus_the_factor_times_the_number():
    one = component(131329, "2 E -4.5 L U", origin={"value": -1, "code": "mV"}, factor=0.5)
    other = component(131072 + 62, "1 2 3 4 5", origin={"value": 0, "unit": "µV"})
    record = read(observation(one, other), strict=True)
    assert record.rhythm.leads == ["I", "aVR"]
    np.testing.assert_allclose(
        record.rhythm.microvolts(), [[0, np.nan, -3250, np.nan, np.nan], [1, 2, 3, 4, 5]]
    )


def test_dimensions_are_interlaced_leads():
    record = read(observation(component(131328, "1 10 2 20 3 30", dimensions=2), component(131330)))
    assert record.rhythm.leads == ["Unknown", "Unknown", "II"]
    assert record.rhythm.microvolts().tolist() == [[1, 2, 3], [10, 20, 30], [1, 2, 3]]


@pytest.mark.parametrize(("interval", "unit"), [(4, "ms"), (0.004, "s"), ("4000", "us")])
def test_r5_states_an_interval_and_its_unit(interval, unit):
    lead = component(131330, period=None, interval=interval, intervalUnit=unit)
    assert read(observation(lead), strict=True).rhythm.rate_hz == 250


def test_an_observation_may_be_its_own_one_lead():
    record = read({"resourceType": "Observation"} | component(131389), strict=True)
    assert (record.rhythm.leads, record.rhythm.microvolts().tolist()) == (["III"], [[1, 2, 3]])


@pytest.mark.parametrize("reference", ["Patient/1", "https://example.org/Patient/1/_history/3", "urn:uuid:2"])
def test_a_bundle_gives_the_patient_and_device_that_the_observation_refers_to(reference):
    device = {"resourceType": "Device", "id": "1", "deviceName": [{"name": "Cart"}], "serialNumber": "S1"}
    ecg = observation(
        subject={"reference": reference, "display": "A. Right"}, device={"reference": "Device/1"}
    )
    pulse = {"resourceType": "Observation", "valueQuantity": {"value": 60}}
    resources = [patient("11", "Wrong"), pulse, patient("1", "Right"), device, ecg]
    forms = [[bundle(*resources)]] + [resources, [resources]] * (not reference.startswith("urn"))
    for form in forms:
        record = read(*form, strict=True)
        assert record.patient == ecgc.Patient(
            id="MRN-1", last_name="Right", first_name="Ada", middle_name="B"
        )
        assert (record.acquisition.device.model, record.acquisition.device.serial_number) == ("Cart", "S1")


def test_a_patient_whom_the_observation_does_not_refer_to_is_not_taken():
    ecg = observation(subject={"reference": "Patient/7"}, contained=[patient("mother", "Wrong")])
    assert read(bundle(patient("17", "Wrong"), ecg)).patient == ecgc.Patient(id="7")
    assert read(bundle(patient("17", "Wrong"), observation())).patient == ecgc.Patient()


def test_further_observations_are_reported_and_can_be_picked():
    ecgs = [observation(component(131330, str(n)), subject={"reference": f"Patient/{n}"}) for n in (1, 2)]
    resources = [*ecgs, patient("1", "One"), patient("2", "Two")]
    for form in ([bundle(*resources)], resources):
        first, second = read(*form), read(*form, recording=2, strict=True)
        assert ["only the first of 2 was read" in flaw for flaw in first.warnings] == [True]
        assert [(r.patient.last_name, r.rhythm.microvolts()[0, 0]) for r in (first, second)] == [
            ("One", 1),
            ("Two", 2),
        ]
        with pytest.raises(OptionError, match="only 2"):
            read(*form, recording=3)


def test_a_duration_is_taken_in_its_own_unit():
    qt = {"code": {"coding": [{"system": "http://loinc.org", "code": "8634-8"}]}}
    record = read(observation(component(131330), qt | {"valueQuantity": {"value": 0.4, "code": "s"}}))
    assert record.measurements.qt_ms == 400


@pytest.mark.parametrize(
    ("value", "error", "reason"),
    [
        (observation(component(131329), component(131330, period=4)), ReadError, "both 500.0 and 250.0"),
        (observation(component(131329, "1 2 x")), ReadError, "value 3 is 'x'"),
        (observation(component(131329, dimensions=2)), ReadError, "has 3 values"),
        (observation(component(131329, period=None)), ReadError, "sampling rate"),
        (observation(component(131329, period=None, offsets="0 1 5")), UnsupportedError, "not evenly spaced"),
        (patient("1", "Alone"), ReadError, "resourceType=Observation"),
    ],
)
def test_what_cannot_be_read_says_why(value, error, reason):
    with pytest.raises(error, match=reason):
        read(value)


def test_a_withdrawn_observation_says_so():
    assert quirks(read(observation(status="entered-in-error"))) == ["entered_in_error"]


FULL = counts_record(
    [[1, -32768, 3], [4, 5, 6]],
    360,
    ["aVR", 'my "lead"'],
    baseline=2,
    missing=-32768,
    patient=ecgc.Patient(id="12", last_name="Müller", first_name="Ada", sex="other"),
    acquisition=ecgc.Acquisition(
        date=datetime.date(2024, 2, 29),
        time=datetime.time(8, 5, 0, 250000),
        utc_offset_min=-210,
        device=ecgc.model.Device(manufacturer="Acme", model="A1", serial_number="7", software_version="1.10"),
        comments=("after exercise",),
    ),
    measurements=ecgc.model.Measurements(heart_rate_bpm=61, qt_ms=402.5, t_axis_deg=-20),
    statements=[ecgc.model.Statement("Sinus rhythm")],
)
WITHOUT_ZONE = FULL.replace(acquisition=FULL.acquisition.replace(utc_offset_min=None))


@pytest.mark.parametrize(("release", "package"), [("R4", "fhir.resources.R4B"), ("R5", "fhir.resources")])
def test_what_is_written_is_valid_and_means_the_same_to_fhir_resources(release, package):
    model = oracle(f"{package}.observation").Observation
    uncalibrated = counts_record([[1, 2]], gain=None)
    for record in (FULL, WITHOUT_ZONE, uncalibrated):
        data, losses = written(record, release=release)
        again = ecgc.read(data)
        assert (losses, data.count(b"\n")) == ([], 1)
        assert again.replace(rhythm=record.rhythm) == record
        np.testing.assert_allclose(again.rhythm.microvolts(), record.rhythm.microvolts())
        # The model would quietly turn text into a number, and so the two are compared.
        valid = model.model_validate_json(data)
        assert json.loads(valid.model_dump_json().replace(".250000", ".250")) == json.loads(data)
    valid = model.model_validate_json(written(FULL, release=release)[0])
    lead = valid.component[0].valueSampledData
    assert (valid.component[0].code.coding[0].code, lead.data, lead.origin.code) == ("131390", "1 E 3", "uV")
    assert (lead.origin.value, lead.factor) == (-5, 2.5)
    assert float(lead.period if release == "R4" else lead.interval) == pytest.approx(1000 / 360, rel=1e-13)
    assert valid.effectiveDateTime == datetime.datetime(2024, 2, 29, 11, 35, 0, 250000, datetime.UTC)
    assert (valid.subject.reference, valid.contained[0].name[0].family) == (
        f"#{valid.contained[0].id}",
        "Müller",
    )


def test_the_validator_refuses_what_the_writer_avoids():
    model, sound = oracle("fhir.resources.R4B.observation").Observation, json.loads(written(WITHOUT_ZONE)[0])
    assert sound["effectiveDateTime"] == "2024-02-29"
    wrong = copy.deepcopy(sound)
    wrong["component"][0]["code"]["coding"] = wrong["component"][0]["code"]["coding"][0]
    for each in (wrong, sound | {"effectiveDateTime": "2024-02-29T08:05:00"}):
        with pytest.raises(ValueError, match="validation error"):
            model.model_validate(each)


def test_a_median_is_a_loss(simulated, tmp_path):
    assert "median" in paths(ecgc.write(simulated, tmp_path / "a.json"))
    assert (
        ecgc.read(tmp_path / "a.json", strict=True).rhythm.digital.tolist()
        == simulated.rhythm.digital.tolist()
    )


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (json.dumps(observation())[:-1] + ",}", "^fhir: .*line 1: .*a comma follows the last item"),
        ("{\n// exported\n" + json.dumps(observation())[1:], "at line 2: .*JSON has no comments"),
        ("```json\n" + json.dumps(observation()), "expected a JSON object or array, found '```json'"),
        ('{"steps": 812}', "JSON that no spec describes"),
    ],
)
def test_json_that_was_edited_by_hand_is_refused_with_its_cause(text, reason):
    with pytest.raises(ReadError, match=reason):
        ecgc.read(text.encode())
