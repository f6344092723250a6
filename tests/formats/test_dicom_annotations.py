"""These tests check whose statement, measurement or mark each of DICOM's annotations is, both ways."""

import io

import pytest

import ecgc
from dicom_files import item, saved, written
from ecgc.model import Annotation, LeadMeasurements, Measurements, Statement, WaveformMeasurements
from ecgc_formats import dicom
from support import corpus_file, counts_record, in_turn, noise, oracle

LEADS = ["I", "II", "V2"]
RHYTHM, BEAT = (counts_record(noise(3, length), leads=LEADS).rhythm for length in (5000, 600))
STRIP = counts_record(noise(2, 2000), 250, ["II", "V5"]).rhythm.replace(label="EXERCISE", start_s=60)
RECORD = ecgc.Record(RHYTHM, median=BEAT, other_waveforms=[STRIP])
QT, RATE, P_ONSET = "5.13.5-11", "8867-4", "5.10.3-1"


def code(value, meaning="Meaning", scheme="SCPECG"):
    return [item(CodeValue=value, CodingSchemeDesignator=scheme, CodeMeaning=meaning)]


def note(channels, concept=None, **elements):
    named = {"ConceptNameCodeSequence": code(concept)} if concept else {}
    return item(ReferencedWaveformChannels=channels, **named | elements)


def number(channels, concept, value, unit="ms", **elements):
    return note(channels, concept, NumericValue=value, MeasurementUnitsCodeSequence=code(unit), **elements)


def at(*positions, kind="POINT", by="ReferencedSamplePositions", **elements):
    return {"TemporalRangeType": kind, by: list(positions), **elements}


def read(*notes, record=RECORD, order=None):
    """Read a file whose groups are the rhythm, the median and a later strip, unless `order` moves them."""
    ecgc.write(record, file := io.BytesIO(), "dicom")
    dataset = oracle("pydicom").dcmread(io.BytesIO(file.getvalue()))
    if order:
        dataset.WaveformSequence = [dataset.WaveformSequence[place] for place in order]
    dataset.AcquisitionDateTime, dataset.WaveformAnnotationSequence = "20201231235958+0100", list(notes)
    return ecgc.read(saved(dataset))


def places(record):
    return [(mark.waveform, mark.lead, mark.sample, mark.stop) for mark in record.annotations]


# Measurements


def test_a_lead_has_its_own_measurements():
    record = read(
        number([1, 3], QT, 460),
        number([2, 1, 2, 2], "2:8192", 0.41, "s"),
        number([1, 3], "2:2048", 1.2, "mV"),
        number([1, 1, 1, 2, 1, 3], QT, 400),
    )
    assert (record.measurements.qt_ms, record.warnings) == (400, ())
    assert record.measurements.leads == (
        LeadMeasurements(lead="V2", qt_ms=460, r_amplitude_uv=1200),
        LeadMeasurements(lead="I", qt_ms=410),
        LeadMeasurements(lead="II", qt_ms=410),
    )
    in_lead = read(number([1, 3], "2:15880", 460)).measurements
    assert in_lead == Measurements(leads=[LeadMeasurements(lead="V2", qtc_ms=460)])


def test_a_further_waveform_has_its_own_measurements_even_if_it_comes_first():
    record = read(number([1, 0], RATE, 140, "/min"), number([3, 0], RATE, 60, "/min"), order=[2, 1, 0])
    assert record.measurements == Measurements(heart_rate_bpm=60)
    assert record.other_measurements == (WaveformMeasurements(waveform=2, heart_rate_bpm=140),)


def test_the_rate_in_one_lead_counts_only_where_the_rhythm_has_none():
    in_lead = number([1, 1], RATE, 69, "/min")
    assert read(in_lead).measurements.heart_rate_bpm == 69
    assert read(in_lead, number([1, 0], RATE, 70, "/min")).measurements.heart_rate_bpm == 70


def test_the_only_lead_stands_for_its_waveform():
    measured = read(number([1, 1], QT, 400), record=counts_record(noise(1, 500), leads=["I"])).measurements
    assert (measured.qt_ms, measured.lead("I").qt_ms) == (400, 400)


def test_what_was_measured_on_single_beats_is_marks():
    record = read(*(number([1, 0], QT, ms, **at(position)) for ms, position in ((380, 101), (390, 601))))
    assert [(mark.sample, mark.text) for mark in record.annotations] == [(100, "380 ms"), (600, "390 ms")]
    assert not record.measurements


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (number([1, 0], "99-1", 7), "no place for 1 of the measurements, with codes like '99-1'"),
        (number([1, 0], QT, 410), "no place for 1"),
        (number([9, 0], QT, 410), "no place for 1"),
        (number([1, 2], QT, 410, "furlong"), "has the unit 'furlong'"),
        (note([1, 9], **at(5, UnformattedTextValue="Cough")), "1 of the annotations refer to a channel"),
        (
            note([1, 0], **at("1e308", by="ReferencedTimeOffsets", UnformattedTextValue="x")),
            "channel or time",
        ),
    ],
)
def test_what_has_no_place_draws_a_warning(extra, words):
    record = read(number([1, 0], QT, 400), extra)
    assert (record.measurements, places(record)) == (Measurements(qt_ms=400), [])
    assert words in str(*record.warnings)


def test_the_measurements_of_a_4x3_ecg_may_refer_to_any_of_its_columns(tmp_path):
    whole = ecgc.Record(in_turn(ecgc.datasets.simulate().rhythm))
    record = read(number([1, 0, 2, 0, 3, 0, 4, 0], QT, 400), number([3, 2], QT, 460), record=whole)
    assert record.measurements == Measurements(qt_ms=400, leads=[LeadMeasurements(lead="V2", qt_ms=460)])
    assert record.other_measurements == ()
    assert written(record, tmp_path)[0] == []


@pytest.mark.parametrize(
    "boundary",
    [
        note([1, 0], P_ONSET, **at(51, AnnotationGroupNumber=2)),
        note([2, 0], P_ONSET, **at(51)),
        note([2, 0], P_ONSET, **at(0.1, by="ReferencedTimeOffsets", AnnotationGroupNumber=1)),
    ],
    ids=["as carts do", "on the median", "in seconds"],
)
def test_a_boundary_of_the_median_is_read(boundary):
    in_lead = note([2, 2], P_ONSET, **at(61, AnnotationGroupNumber=2))
    measured = read(in_lead, boundary).measurements
    assert (measured.p_onset_ms, measured.lead("II").p_onset_ms) == (100, 120)


def test_beats_that_are_numbered_from_one_are_not_taken_for_the_median():
    record = read(*(note([1, 0], P_ONSET, **at(400 * n, AnnotationGroupNumber=n)) for n in (1, 2, 3)))
    assert (record.measurements.p_onset_ms, record.annotations.samples.tolist()) == (None, [399, 799, 1199])


@pytest.mark.parametrize(("median", "group"), [(BEAT, 2), (None, 1)])
def test_measurements_are_written_for_what_they_are_about(median, group, tmp_path):
    lead = LeadMeasurements(lead="V2", qt_ms=460, q_amplitude_uv=-50, p_onset_ms=104)
    later = WaveformMeasurements(waveform=group, heart_rate_bpm=140, qt_ms=300)
    record = RECORD.replace(
        median=median, measurements=Measurements(p_onset_ms=100, leads=[lead]), other_measurements=[later]
    )
    losses, theirs, ours = written(record, tmp_path)
    assert sorted(
        (each.ConceptNameCodeSequence[0].CodeValue, *each.ReferencedWaveformChannels)
        for each in theirs.WaveformAnnotationSequence
    ) == [
        *[("2:16016", group + 1, 0), ("2:16160", group + 1, 0), ("2:1792", group, 3), ("2:8192", group, 3)],
        *[(P_ONSET, group, 0), (P_ONSET, group, 3)],
    ]
    assert (losses, ours.measurements, places(ours)) == ([], record.measurements, [])


def test_every_measurement_that_has_a_code_comes_back_as_itself(tmp_path):
    def numbered(concepts):
        return {name: 10 + n for n, name in enumerate(dict.fromkeys(each.name for each in concepts))}

    overall, lead = numbered(dicom._OVERALL_CODES), numbered(dicom._PER_LEAD_CODES)
    measured = overall | {"leads": [LeadMeasurements(lead="II", **lead)]}
    record = RECORD.replace(
        measurements=Measurements(qtc_formula="fridericia", **measured),
        other_measurements=[WaveformMeasurements(waveform=2, **measured)],
    )
    losses, theirs, ours = written(record, tmp_path)
    assert (losses, ours.measurements, ours.other_measurements) == (
        *([], record.measurements, record.other_measurements),
    )
    assert len(theirs.WaveformAnnotationSequence) == 2 * (len(overall) + len(lead)) + 1


def test_an_edit_of_the_tree_reaches_the_record_and_the_file():
    tree = dicom.parse(corpus_file("dicom/mortara_eli250_12lead.dcm").read_bytes())
    tree.measured.qt.value = 444
    for record in (dicom.to_record(tree), ecgc.read(dicom.build(tree))):
        assert (record.measurements.qt_ms, record.other_measurements) == (444, ())


# Statements


def test_coded_findings_are_statements_in_their_order():
    record = read(
        note([1, 0], "121071", ConceptCodeSequence=code("49436004", "Atrial fibrillation", "SCT")),
        note([1, 0], UnformattedTextValue="Abnormal ECG"),
        note([1, 0], ConceptNameCodeSequence=code("10:9232", "Sinus rhythm", "MDC")),
        note(
            [1, 0], ConceptNameCodeSequence=code("1", "Quality"), ConceptCodeSequence=code("2", "Poor", "99X")
        ),
    )
    assert record.statements == (
        Statement("Atrial fibrillation", code="49436004", scheme="SCT"),
        Statement("Abnormal ECG"),
        Statement("Sinus rhythm", code="10:9232", scheme="MDC"),
        Statement("Poor", code="2", scheme="99X", reason="Quality"),
    )


def test_findings_are_written_with_their_codes_unless_their_text_would_be_cut(tmp_path):
    coded = [
        Statement("心房細動", code="49436004", scheme="SCT"),
        Statement("SR", code="M" * 20, scheme="MDC"),
    ]
    long = Statement("é" * 40, code="1", scheme="SCT")
    losses, theirs, ours = written(RECORD.replace(statements=[*coded, long]), tmp_path)
    first, second, third = theirs.WaveformAnnotationSequence
    assert (first.ConceptCodeSequence[0].CodeValue, second.ConceptCodeSequence[0].LongCodeValue) == (
        *("49436004", "M" * 20),
    )
    assert (third.UnformattedTextValue, ours.statements[:2]) == (long.text, tuple(coded))
    assert sorted(losses) == ["statements.code", "statements.scheme"]


# Marks


@pytest.mark.parametrize(
    ("channels", "where", "expected"),
    [
        ([1, 0], at(1, 11, kind="MULTIPOINT"), [(0, None, 0, None), (0, None, 10, None)]),
        ([1, 2], at(1, 5, 11, 20, kind="MULTISEGMENT"), [(0, "II", 0, 5), (0, "II", 10, 20)]),
        ([1, 1, 1, 3], at(7), [(0, "I", 6, None), (0, "V2", 6, None)]),
        ([1, 0, 3, 1], at(4, by="ReferencedTimeOffsets"), [(0, None, 2000, None), (2, "II", 1000, None)]),
        ([1, 0], at(4001, kind="BEGIN"), [(0, None, 4000, 5000)]),
        ([1, 0], at(30, kind="END"), [(0, None, 0, 30)]),
        ([1, 0], at("20210101000001.5", by="ReferencedDateTime"), [(0, None, 1750, None)]),
        ([1, 0], at("20201231230001+0000", by="ReferencedDateTime"), [(0, None, 1500, None)]),
        ([1, 0, 3, 0], at("20210101000100", by="ReferencedDateTime"), [(2, None, 500, None)]),
    ],
)
def test_an_item_gives_a_mark_for_each_place(channels, where, expected):
    record = read(note(channels, UnformattedTextValue="Cough", **where))
    assert (places(record), record.statements, record.warnings) == (expected, (), ())
    assert {(mark.text, mark.group) for mark in record.annotations} == {
        ("Cough", 100 if expected[1:] else None)
    }


def test_an_item_cannot_multiply_into_millions_of_marks():
    ecgc.limits.decoded_bytes = 10**6
    with pytest.raises(ecgc.model.LimitError, match="would expand"):
        read(note([1, 1, 1, 2], UnformattedTextValue="x", **at(*range(1, 4000), kind="MULTIPOINT")))


def test_marks_are_written_with_codes_and_texts(tmp_path):
    marks = [
        Annotation(10, "N", kind="normal_beat"),
        Annotation(20, "A", kind="supraventricular_beat", lead="V2"),
        Annotation(30, "+", kind="rhythm", text="(AFIB"),
        Annotation(40, "[", kind="fibrillation_onset", stop=90, waveform=2, group=7),
        Annotation(50, "V"),
        Annotation(50, text="Apart from the one before"),
        Annotation(60),
    ]
    losses, theirs, ours = written(RECORD.replace(annotations=marks), tmp_path)
    assert (losses, list(ours.annotations)) == ([], marks)
    normal, atrial, _, text, *_ = theirs.WaveformAnnotationSequence
    assert [each.ConceptNameCodeSequence[0].CodeValue for each in (normal, atrial)] == ["10:8208", "10:8272"]
    assert (atrial.ReferencedWaveformChannels, atrial.ReferencedSamplePositions) == ([1, 3], 21)
    assert (text.UnformattedTextValue, text.ReferencedSamplePositions) == ("(AFIB", 31)


def test_a_boundary_on_the_rhythm_stays_a_mark_whatever_its_group(tmp_path):
    losses, _, ours = written(RECORD.replace(annotations=[Annotation(9, kind="p_onset", group=1)]), tmp_path)
    assert (losses, places(ours), bool(ours.measurements)) == (
        ["annotations.group"],
        [(0, None, 9, None)],
        False,
    )


def test_no_mark_refers_to_a_waveform_that_was_left_out(tmp_path):
    marks = [Annotation(1, "a"), Annotation(2, "b", waveform=2)]
    record = RECORD.replace(other_waveforms=[STRIP.replace(rate_hz=10)], annotations=marks)
    losses, theirs, _ = written(record, tmp_path)
    assert (sorted(losses), len(theirs.WaveformAnnotationSequence)) == (["annotations", "other_waveforms"], 1)


def test_a_carts_beats_keep_their_groups():
    record = ecgc.read(corpus_file("dicom/mortara_eli250_12lead.dcm"))
    assert [mark.group for mark in record.annotations] == [100 + n // 6 for n in range(60)]
    assert (record.measurements.qrs_onset_ms, record.median.fiducial) == (459, 500)
