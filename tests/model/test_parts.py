"""Studies, trials, coded findings and what belongs to further waveforms follow a record wherever it goes."""

import inspect
import io
import json

import pytest

import ecgc
from ecgc.model import LeadMeasurements, PacemakerSpike, Study, Trial, WaveformMeasurements
from ecgc.model.compare import losses
from ecgc.model.part import Part
from support import counts_record, load_compiled, noise, oracle, paths


@pytest.fixture(scope="module")
def filed():
    bare = counts_record(noise(2, 2000))
    first, second = bare.rhythm.channels
    return bare.replace(
        rhythm=bare.rhythm.replace(channels=[first, second.replace(skew_s=0.00025)]),
        other_waveforms=[
            bare.rhythm.replace(kind="rhythm"),
            bare.rhythm.window(0, 400).replace(kind="median"),
        ],
        patient=ecgc.Patient(last_name="Hong", ideographic_name="洪^吉洞", phonetic_name="홍^길동"),
        study=Study(id="S77", uid="2.25.1234567", series_uid="2.25.7654321", accession_number="A1001"),
        trial=Trial(id="TRL-9", subject_id="S-0042", visit="V3", time_point_offset_s=1800),
        other_measurements=[
            WaveformMeasurements(
                waveform=1, heart_rate_bpm=140, spikes=[PacemakerSpike(time_ms=at) for at in (500, 2500)]
            )
        ],
        statements=[ecgc.Statement("Atrial fibrillation", code="49436004", scheme="SCT")],
        annotations=[ecgc.Annotation(at, text="spike", group=7) for at in (100, 1100)],
    )


def test_json_has_them(filed):
    facts = json.loads(filed.to_json())
    assert (facts["version"], facts["study"]["uid"], facts["trial"]["visit"]) == (1, "2.25.1234567", "V3")
    assert [other["kind"] for other in facts["other_waveforms"]] == ["rhythm", "median"]
    assert facts["other_measurements"][0]["heart_rate_bpm"] == 140
    assert facts["rhythm"]["channels"][1]["skew_s"] == 0.00025
    assert (facts["statements"][0]["scheme"], facts["annotations"][1]["group"]) == ("SCT", 7)


def test_each_that_a_format_lacks_is_a_loss(filed):
    assert paths(ecgc.write(filed, io.BytesIO(), "scp")) == [
        *("rhythm.skew_s", "other_waveforms", "patient.ideographic_name", "patient.phonetic_name"),
        *("study", "trial", "other_measurements", "statements.code", "statements.scheme", "annotations"),
    ]
    plain = [other.replace(kind=None) for other in filed.other_waveforms]
    marks = [mark.replace(group=None) for mark in filed.annotations]
    copy = filed.replace(other_waveforms=plain, annotations=marks)
    assert paths(losses(filed, copy)) == ["other_waveforms.kind", "annotations.group"]


def test_the_fields_of_a_part_that_have_no_place_are_one_loss(filed):
    copy = filed.replace(study=Study(id="S7"))
    assert losses(filed, copy, ["study.id"]) == [
        "study: partly dropped: the format has no place for uid, series_uid, accession_number",
        "study.id: cut to 2 characters",
    ]
    measured = ecgc.Measurements(leads=[LeadMeasurements(lead=n, qt_ms=9, rr_ms=8, pp_ms=7) for n in "XY"])
    fewer = measured.replace(leads=[LeadMeasurements(lead=name, qt_ms=9) for name in "XY"])
    assert losses(filed.replace(measurements=measured), filed.replace(measurements=fewer)) == [
        "measurements.leads: partly dropped: the format has no place for rr_ms, pp_ms"
    ]


def test_a_fresh_uid_and_an_id_in_its_one_place_are_no_loss(filed):
    assert losses(filed.replace(study=Study()), filed) == []
    record = filed.replace(study=Study(accession_number="A1001"), trial=Trial(subject_id="S-0042"))
    copy = filed.replace(
        study=Study(),
        trial=Trial(),
        patient=filed.patient.replace(id="S-0042"),
        acquisition=ecgc.Acquisition(sequence_number="A1001"),
    )
    assert losses(record, copy) == []
    other = copy.replace(patient=filed.patient.replace(id="S-1"), acquisition=ecgc.Acquisition())
    assert paths(losses(record, other)) == ["study", "trial"]


def test_a_wrong_type_is_named(filed):
    with pytest.raises(ecgc.EcgError, match=r"record\.trial\.visit must be of type str, not int"):
        ecgc.write(filed.replace(trial=Trial(visit=3)), io.BytesIO(), "scp")
    with pytest.raises(ecgc.EcgError, match=r"other_measurements\[\] must be of type WaveformMeasurements"):
        ecgc.write(filed.replace(other_measurements=[ecgc.Measurements()] * 2), io.BytesIO(), "scp")


def test_measurements_that_are_stored_one_by_one_are_joined(filed):
    pieces = [("I", {"qt_ms": 400}), ("II", {"qt_ms": 410}), ("I", {"pr_ms": 160}), ("II", {"qt_ms": 999})]
    leads = [LeadMeasurements(lead=lead, **values) for lead, values in pieces]
    joined = (LeadMeasurements(lead="I", qt_ms=400, pr_ms=160), leads[1], leads[3])
    assert ecgc.Measurements(leads=leads).leads == joined
    others = [WaveformMeasurements(waveform=2, leads=[lead]) for lead in leads]
    record = filed.replace(other_measurements=[*others, WaveformMeasurements(waveform=2, rr_ms=500)])
    assert record.other_measurements == (WaveformMeasurements(waveform=2, rr_ms=500, leads=joined),)


def test_they_follow_a_window_and_resampling(filed):
    window = filed.window(2, 1)
    assert (window.study, window.trial) == (filed.study, filed.trial)
    assert window.annotations == [ecgc.Annotation(100, text="spike", group=7)]
    assert window.other_measurements[0].spikes == (PacemakerSpike(time_ms=500),)
    assert [other.kind for other in window.other_waveforms] == ["rhythm", "median"]
    slower = ecgc.dsp.resample(filed, 250)
    assert [(mark.sample, mark.group) for mark in slower.annotations] == [(50, 7), (550, 7)]
    assert [channel.skew_s for channel in slower.rhythm.channels] == [0, 0.00025]


def test_measurements_stay_with_their_waveform_when_a_median_comes_or_goes(simulated):
    later = WaveformMeasurements(waveform=1, heart_rate_bpm=140)
    record = ecgc.Record(simulated.rhythm, other_waveforms=[simulated.rhythm], other_measurements=[later])
    measured = ecgc.with_measurements(record)
    assert measured.other_measurements == (later.replace(waveform=2),)
    only_v1 = measured.replace(median=ecgc.dsp.select_leads(measured.median, "V1"))
    assert ecgc.dsp.select_leads(only_v1, "V2").other_measurements == (later,)


def test_anonymizing_keeps_what_describes_the_signal_and_drops_the_filing(filed):
    clean = ecgc.anonymize(filed)
    assert (clean.study, clean.trial, clean.patient) == (Study(), Trial(), ecgc.Patient())
    assert (clean.waveforms, clean.other_measurements) == (filed.waveforms, filed.other_measurements)
    assert (clean.statements, clean.annotations) == (filed.statements, filed.annotations)


def test_a_parquet_row_has_them_in_its_details(filed):
    oracle("pyarrow")
    from ecgc.batch.rows import row_of

    details = json.loads(row_of(filed, [], lost := [])["details"])
    assert (details["study"]["uid"], details["trial"]["visit"]) == ("2.25.1234567", "V3")
    assert (details["rhythm_skew_s"], details["annotation_groups"]) == ({"II": 0.00025}, [7, 7])
    assert paths(lost) == ["other_waveforms", "other_measurements"]


def test_info_shows_them(filed, run, monkeypatch):
    monkeypatch.setattr("ecgc.cli.options.Input.read", lambda *_: filed)
    shown = " ".join(run("info a.scp").stdout.split())
    for fact in (
        "accession_number A1001",
        "visit V3",
        "further median",
        "heart_rate_bpm 140",
        "SCT 49436004",
    ):
        assert fact in shown
    assert "skewed by up to 0.25 ms" in shown


def test_a_class_has_its_signature_before_it_is_first_used():
    class Bed(Part):
        ward: str
        number: int = 1

    assert str(inspect.signature(Bed)) == "(ward, number=1)"
    assert Bed("A") == Bed(ward="A", number=1)


SPEC = """
language: 2
meta: {id: filed, title: Filed, extensions: [.xml]}
document: {xml: {root: Filed}}
signals: {groups: {length: {min: 1}}}
members:
  - {id: accession, at: "@accession", bind: [study.accession_number, acquisition.sequence_number]}
  - {id: visit, at: "@visit", bind: trial.visit}
  - {id: strips, at: Strip, type: strip, repeat: any, bind: groups}
  - {id: rates, at: Rate, type: rate, repeat: any, bind: other_measurements}
types:
  strip:
    members:
      - {id: what, at: "@kind", enum: {R: rhythm, M: median}, bind: kind}
      - {id: rate, at: "@hz", type: decimal, required: true, bind: rate_hz}
      - {id: gain, at: "@uv", type: decimal, required: true, bind: gain_uv}
      - {id: leads, at: Lead, type: lead, repeat: any}
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: leads}
      - {id: samples, at: ., type: s2le, required: true, bind: rows}
  rate:
    members:
      - {id: strip, at: "@strip", type: int, required: true, bind: waveform}
      - {id: bpm, at: "@bpm", type: int, bind: heart_rate_bpm}
"""


def test_a_spec_can_bind_them(filed, tmp_path):
    (tmp_path / "filed.yaml").write_text(SPEC)
    module, _ = load_compiled(tmp_path / "filed.yaml", tmp_path)
    rates = [WaveformMeasurements(waveform=rank, heart_rate_bpm=bpm) for rank, bpm in ((1, 70), (2, 140))]
    record = filed.replace(median=filed.rhythm.window(0, 300), other_measurements=rates)
    copy = module.to_record(module.parse(module.build(module.from_record(record))))
    assert (copy.study, copy.acquisition.sequence_number) == (Study(accession_number="A1001"), "A1001")
    assert copy.trial == Trial(visit="V3")
    assert [(w.kind, w.num_samples) for w in copy.waveforms[1:]] == [
        (None, 300),
        ("rhythm", 2000),
        ("median", 400),
    ]
    # What is measured in the median is the record's own.
    assert (copy.measurements.heart_rate_bpm, copy.other_measurements) == (70, (rates[1],))


def test_a_part_with_many_fields_checks_its_arguments():
    measured = ecgc.model.LeadMeasurements(qt_ms=400, lead="avr")
    assert (measured.lead, measured.qt_ms, measured.pr_ms) == ("aVR", 400, None)
    assert list(vars(measured)) == list(inspect.signature(type(measured)).parameters)
    with pytest.raises(TypeError, match="unexpected keyword argument 'qt'"):
        measured.replace(qt=400)
    with pytest.raises(TypeError, match="required keyword-only argument: 'lead'"):
        ecgc.model.LeadMeasurements(qt_ms=400)
    with pytest.raises(TypeError, match="positional argument"):
        ecgc.model.Measurements(60)
