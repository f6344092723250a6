"""aECG's trial, series, times, annotations and measurements, in real files and in ones made here."""

import datetime
import functools
import io
import warnings

import numpy as np
import pytest
from lxml import etree

import ecgc
from ecgc.model import Annotation, LeadMeasurements, Statement, Trial, WaveformMeasurements
from ecgc_formats import aecg
from support import STANDARD, corpus_file, corpus_names, counts_record, in_turn, noise, oracle, paths

HL7 = {"v": "urn:hl7-org:v3"}
NOON = "20240501120000"
DATED = ecgc.Acquisition(date=datetime.date(2024, 5, 1), time=datetime.time(12))

# These functions spell documents without the writer. Their leads have 2 s of samples at 100 Hz.


def samples(leads="I II", head=0, scale=1):
    time = ("ABSOLUTE", "TS", "") if isinstance(head, str) else ("RELATIVE", "PQ", 'unit="s"')
    sequences = [
        f'<code code="TIME_{time[0]}"/><value xsi:type="GLIST_{time[1]}"><head value="{head}" {time[2]}/>'
        '<increment value="10" unit="ms"/></value>',
        *(
            f'<code code="MDC_ECG_LEAD_{lead}"/><value xsi:type="SLIST_PQ"><scale value="{scale}" unit="uV"/>'
            f"<digits>{'1 2 ' * 100}</digits></value>"
            for lead in leads.split()
        ),
    ]
    inner = "".join(f"<component><sequence>{each}</sequence></component>" for each in sequences)
    return f"<component><sequenceSet>{inner}</sequenceSet></component>"


def series(*notes, sets=None, start=NOON, derived="", code="RHYTHM", outer="component/series"):
    one, other = outer.split("/")
    time = f'<low value="{start}"/>' if start else ""
    return (
        f'<{one}><{other}><code code="{code}"/><effectiveTime>{time}</effectiveTime>{sets or samples()}'
        f"<subjectOf><annotationSet>{''.join(notes)}</annotationSet></subjectOf>{derived}</{other}></{one}>"
    )


median = functools.partial(series, code="REPRESENTATIVE_BEAT", outer="derivation/derivedSeries")


def note(code, value="", *parts, leads="", **ends):
    """A time is a number of milliseconds or a timestamp, under the name `at`, `low` or `high`."""
    boundaries = [f'<code code="MDC_ECG_LEAD_{lead}"/>' for lead in leads.split()]
    if ends:
        clock, unit = (
            ("ABSOLUTE", "") if isinstance(next(iter(ends.values())), str) else ("RELATIVE", 'unit="ms"')
        )
        instant = f'value="{ends.pop("at")}" {unit}' if "at" in ends else ""
        inner = "".join(f'<{end} value="{time}" {unit}/>' for end, time in ends.items())
        boundaries.insert(0, f'<code code="TIME_{clock}"/><value {instant}>{inner}</value>')
    region = "".join(f"<component><boundary>{each}</boundary></component>" for each in boundaries)
    support = region and f'<support><supportingROI><code code="ROIPS"/>{region}</supportingROI></support>'
    inner = f'<code code="MDC_ECG_{code}"/>{value}{support}{"".join(parts)}'
    return f"<component><annotation>{inner}</annotation></component>"


def wave(name, *parts, **region):
    return note("WAVC", f'<value code="MDC_ECG_WAVC_{name}"/>', *parts, **region)


def beat(*parts, **region):
    return note("BEAT", '<value code="MDC_ECG_BEAT_NORMAL"/>', *parts, **region)


def measured(code, value, unit="ms", **region):
    return note(code, f'<value value="{value}" unit="{unit}"/>', **region)


def read(*parts):
    namespaces = 'xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    return ecgc.read(f"<AnnotatedECG {namespaces}>{''.join(parts)}</AnnotatedECG>".encode())


@functools.cache
def real(name):
    return ecgc.read(corpus_file(f"aecg/{name}.xml"))


@functools.cache
def schema():
    return etree.XMLSchema(etree.parse(corpus_file("aecg/schema/schema/PORT_MT020001.xsd")))


def written(record, lost=()):
    """Return the valid document of a record alone, which must have lost just these paths."""
    losses = ecgc.write(record.replace(uninterpreted=()), file := io.BytesIO(), "aecg")
    assert sorted(paths(losses)) == sorted(lost)
    schema().assertValid(root := etree.fromstring(file.getvalue()))
    return root


def again(record):
    return ecgc.read(etree.tostring(written(record)))


def found(root, path):
    return root.xpath(path, namespaces=HL7)


def by_ecgdatakit(record, folder):
    ecgc.write(record, folder / "out.xml", "aecg")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return oracle("ecgdatakit.parsing.parsers.hl7_aecg").HL7aECGParser().parse(folder / "out.xml")


def marks(record):
    return [(mark.kind, mark.sample, mark.stop, mark.lead, mark.waveform) for mark in record.annotations]


SMALL = counts_record(noise(2, 200), 100)

# Real files


@pytest.mark.parametrize("name", corpus_names("aecg", "*.xml"))
def test_a_real_file_is_rewritten_as_the_same_record(name):
    record = ecgc.read(corpus_file(name))
    root = written(record, ["median.missing"] if "philips" in name else [])
    assert ecgc.read(etree.tostring(root)).replace(median=record.median) == record


def test_the_example_keeps_each_of_its_annotations_where_it_was():
    def outline(root):
        return sorted(
            (len(list(node.iterancestors())), *found(node, "v:value/@code | v:value/@value"))
            for node in found(root, "//v:annotation")
            if found(node, "v:value/@code | ancestor::v:annotation")
        )

    assert outline(written(real("hl7_example"))) == outline(etree.parse(corpus_file("aecg/hl7_example.xml")))


def test_the_beats_of_the_example_lie_at_their_complexes_and_have_their_own_measurements():
    record = real("hl7_example")
    assert [(m.kind, m.sample, m.stop) for m in record.annotations if m.group == 0] == [
        ("normal_beat", 135, None),
        ("p_wave", 61, 112),
        ("qrs_complex", 135, 195),
        ("t_offset", 345, None),
    ]
    assert sum(mark.kind == "normal_beat" for mark in record.annotations) == 12
    assert [(each.qt_ms, each.qrs_axis_deg) for each in record.measurements.other_beats] == [(420, -61)] * 12
    assert ("qrs_complex", 217, 277, None, 1) in marks(record)


def test_what_another_format_cannot_hold_of_the_beats_takes_two_lines():
    losses = ecgc.write(real("hl7_example"), io.BytesIO(), "scp")
    assert [loss.path for loss in losses if loss.path.startswith(("measurements", "annotations"))] == [
        "measurements.other_beats",
        "annotations",
    ]


def test_the_low_ends_of_philips_are_onsets_and_offsets():
    measurements = real("philips_converted").measurements
    assert measurements.t_offset_ms - measurements.qrs_onset_ms == measurements.qt_ms
    assert (measurements.p_offset_ms, measurements.t_onset_ms) == (None, None)
    ends = {"p_onset_ms": 380, "p_offset_ms": 468, "t_onset_ms": 840, "t_offset_ms": 1072}
    assert measurements.lead("I") == LeadMeasurements(lead="I", qrs_onset_ms=524, qrs_offset_ms=616, **ends)
    assert measurements.lead("III").p_onset_ms is None  # both ends of its P wave are at 4 ms


def test_a_wave_that_is_edited_in_the_tree_reaches_the_record_and_the_file():
    tree = aecg.parse(corpus_file("aecg/hl7_example.xml").read_bytes())
    tree.derived.t_wave.extent.high.value = 870
    assert aecg.to_record(tree).measurements.t_offset_ms == 870
    assert ecgc.read(aecg.build(tree)).measurements.t_offset_ms == 870


# The trial


def test_the_trial_of_the_example_is_read_and_another_reader_finds_it_in_our_file(tmp_path):
    record = real("hl7_example")
    trial, theirs = record.trial, by_ecgdatakit(record, tmp_path).raw_metadata
    assert (trial.id, trial.protocol_id, trial.site_id) == ("PUK-123-TRL-1", "PUK-123-PROT-C1", "TS-035")
    assert (trial.treatment_group, trial.visit, trial.time_point) == ("GRP-004", "VISIT_3", "PD-30")
    assert (trial.reference_event, trial.time_point_offset_s, record.patient.id) == (
        "DOSAGE-2",
        1800,
        "SBJ-123",
    )
    names = {"trial_id": "id", "trial_title": "title", "trial_site_id": "site_id", "visit": "visit_name"}
    names |= {name: name for name in ("protocol_id", "sponsor", "investigator", "treatment_group")}
    for their_name, name in (names | {"timepoint": "time_point_name"}).items():
        assert theirs[their_name] == getattr(trial, name)


@pytest.mark.parametrize("name", sorted(set(Trial.__dataclass_fields__) - {"subject_id", "code_system"}))
def test_any_one_fact_of_a_trial_makes_a_valid_file(name):
    trial = Trial(**{name: -900 if name == "time_point_offset_s" else "1.2.3"})
    assert again(SMALL.replace(trial=trial)).trial == trial


def test_the_subject_is_written_under_the_identifier_of_the_trial():
    record = SMALL.replace(patient=ecgc.Patient(id="MRN-1"), trial=Trial(subject_id="S-7"))
    assert found(written(record, ["patient.id"]), "//v:trialSubject/v:id/@extension") == ["S-7"]


def test_an_anonymous_file_names_no_one_of_the_trial():
    ecgc.write(ecgc.anonymize(real("hl7_example")), file := io.BytesIO(), "aecg")
    assert not [word for word in (b"SBJ-123", b"Smith", b"River City", b"Clark") if word in file.getvalue()]


@pytest.mark.parametrize("first_name", ["Ada", None])
def test_a_second_given_name_is_the_middle_name(first_name):
    patient = ecgc.Patient(first_name=first_name, middle_name="King", last_name="Byron")
    assert again(SMALL.replace(patient=patient)).patient == patient


# Times


@pytest.mark.parametrize(
    ("start", "head", "time"),
    [
        (NOON, 0, 500),
        (NOON, NOON, f"{NOON}.5"),
        (NOON, 2, 2500),
        (NOON, 2, "20240501120002.5"),
        ("20240501115959", NOON, 1500),
        (f"{NOON}+0200", f"{NOON}+0200", "20240501100000.500+0000"),
        ("20240501", NOON, 500),
        (None, 0, 500),
    ],
)
def test_a_mark_half_a_second_after_the_first_sample_is_found_on_either_clock(start, head, time):
    record = read(series(wave("RWAVE", at=time), start=start, sets=samples(head=head)))
    assert (marks(record), record.warnings) == ([("r_wave", 50, None, None, 0)], ())
    assert again(record) == record


def test_the_time_of_the_document_counts_where_the_series_has_none():
    record = read(
        f'<effectiveTime><center value="{NOON}"/></effectiveTime>', series(beat(at=f"{NOON}.3"), start=None)
    )
    assert (record.acquisition, marks(record)) == (DATED, [("normal_beat", 30, None, None, 0)])


def test_a_date_gets_no_time_and_a_time_no_date():
    dated = SMALL.replace(acquisition=DATED.replace(time=None))
    assert (found(written(dated), "v:effectiveTime/v:low/@value"), again(dated)) == (["20240501"], dated)
    assert not found(
        written(SMALL.replace(acquisition=DATED.replace(date=None)), ["acquisition.time"]), "//v:low"
    )


@pytest.mark.parametrize("head", [2, "20240501120002"])
def test_the_start_of_a_set_is_read_where_the_name_of_its_type_has_a_prefix(head):
    later = samples("V1 V2", head=head).replace('xsi:type="', 'xmlns:v3="urn:hl7-org:v3" xsi:type="v3:')
    record = read(series(sets=samples() + later))
    assert (record.rhythm.spans, record.warnings) == ([(0, 200), (0, 200), (200, 400), (200, 400)], ())


def test_marks_of_leads_in_turn_lie_on_the_one_timeline():
    sets = samples("V1 V2", head=2) + samples("I II", head=0)
    record = read(series(wave("QRSWAVE", low=2500, high=2600, leads="V1"), beat(at=100), sets=sets))
    assert (record.rhythm.leads, record.rhythm.num_samples) == (["I", "II", "V1", "V2"], 400)
    assert marks(record) == [("qrs_complex", 250, 260, "V1", 0), ("normal_beat", 10, None, None, 0)]
    assert again(record) == record


# Series


def test_each_series_has_its_own_time_marks_measurements_and_beat():
    second = series(
        measured("HEART_RATE", 140, "/min"),
        beat(at="20240501120501"),
        sets=samples(scale=2),
        start="20240501120500",
        derived=median(wave("TWAVE", high=900), measured("TIME_PD_QT", 300), sets=samples(scale=3)),
    )
    record = read(series(measured("HEART_RATE", 60, "/min"), beat(at=200)), second)
    assert (record.median, record.measurements) == (None, ecgc.Measurements(heart_rate_bpm=60))
    others = [(each.kind, each.start_s, each.channels[0].gain_uv) for each in record.other_waveforms]
    assert others == [("rhythm", 300, 2), ("median", 0, 3)]
    assert [(m.sample, m.waveform) for m in record.annotations] == [(20, 0), (100, 1), (90, 2)]
    assert record.other_measurements == (
        WaveformMeasurements(waveform=1, heart_rate_bpm=140),
        WaveformMeasurements(waveform=2, qt_ms=300, t_offset_ms=900),
    )
    root = written(record)
    assert found(root, "//v:series/v:effectiveTime/v:low/@value") == [NOON, "20240501120500"]
    assert [len(found(each, "v:derivation")) for each in found(root, "//v:series")] == [0, 1]
    assert again(record) == record


def test_further_derived_series_and_a_beat_that_stands_alone_are_read():
    window = median(code="ANALYSIS_WINDOW", start="20240501120001", sets=samples(scale=4))
    record = read(series(derived=window + median(sets=samples(scale=2)) + median(sets=samples(scale=3))))
    gains = [(each.channels[0].gain_uv, each.kind, each.start_s) for each in record.waveforms[1:]]
    assert gains == [(2, None, 0), (3, "median", 0), (4, None, 1)]
    assert [each.channels[0].gain_uv for each in again(record).waveforms] == [1, 2, 3, 4]
    alone = read(median(outer="component/series", sets=samples(scale=2)), series())
    assert [each.channels[0].gain_uv for each in (alone.rhythm, alone.median)] == [1, 2]


@pytest.mark.parametrize("acquisition", [DATED, ecgc.Acquisition()], ids=["dated", "undated"])
def test_a_later_recording_in_columns_is_one_series(acquisition):
    whole = counts_record(noise(12, 400), 100).rhythm
    later = in_turn(whole).replace(start_s=600.0005, kind="rhythm")
    mark = Annotation(350, kind="r_wave", lead="V5", waveform=1)
    record = ecgc.Record(whole, other_waveforms=[later], annotations=[mark], acquisition=acquisition)
    assert [len(found(each, "v:component")) for each in found(written(record), "//v:series")] == [1, 4]
    assert again(record).annotations == [mark]


# Annotations and measurements


def test_a_measurement_with_a_lead_is_that_of_the_lead():
    matrix = note("MATRIX", "", measured("AMPL_R", 1.2, "mV"), leads="AVR")
    of_leads = (measured("TIME_PD_QT", 0.46, "s", leads="V1 V2"), matrix)
    record = read(
        series(*of_leads, measured("TIME_PD_QT", 999, low=0, high=999), measured("TIME_PD_QT", 420))
    )
    assert record.measurements.qt_ms == 420
    assert record.measurements.leads == (
        LeadMeasurements(lead="V1", qt_ms=460),
        LeadMeasurements(lead="V2", qt_ms=460),
        LeadMeasurements(lead="aVR", r_amplitude_uv=1200),
    )
    assert again(record).measurements == record.measurements
    assert read(series(of_leads[0])).measurements.qt_ms is None
    assert read(series(measured("TIME_PD_QT", 400, leads="I II"))).measurements == ecgc.Measurements(
        qt_ms=400
    )


def test_a_value_without_a_place_or_in_a_wrong_unit_draws_a_warning():
    record = read(
        series(beat(measured("TIME_PD_QT", 400, leads="II"), at=9), measured("AMPL_R", 1, leads="I"))
    )
    assert not record.measurements
    assert [warning.reason[:36] for warning in record.warnings] == [
        "r_amplitude_uv has the unit 'ms', so",
        "1 of the measurements were left out,",
    ]


def test_what_the_beat_of_a_median_contains_is_about_the_median():
    waves = (wave("QRSWAVE", low=-45, high=40), wave("QRSWAVE", low=-30, high=35, leads="II"))
    record = read(series(derived=median(beat(*waves, measured("TIME_PD_QRS", 85)), sets=samples(head=-0.5))))
    own = LeadMeasurements(lead="II", qrs_onset_ms=470, qrs_offset_ms=535)
    assert record.measurements == ecgc.Measurements(
        qrs_ms=85, qrs_onset_ms=455, qrs_offset_ms=540, leads=[own]
    )
    assert again(record) == record


def test_boundaries_and_annotations_of_the_median_stay_what_they_were(tmp_path):
    own = [
        LeadMeasurements(lead=lead, qt_ms=410, t_onset_ms=700, s_offset_ms=520) for lead in ("II", "Odd one")
    ]
    measurements = ecgc.Measurements(qt_ms=400, p_onset_ms=301, t_offset_ms=855, leads=own)
    mark = Annotation(45, kind="r_wave", lead="I", waveform=1)
    record = SMALL.replace(median=SMALL.rhythm, measurements=measurements, annotations=[mark])
    assert again(record) == record
    theirs = by_ecgdatakit(record, tmp_path)
    assert theirs.raw_metadata["fiducials_ms"] == {"p_onset": 301, "t_offset": 855}
    assert theirs.measurements.qt_interval == 400
    assert theirs.raw_metadata["lead_measurements"]["II"]["MDC_ECG_TIME_PD_QT"] == "410 ms"


def test_one_end_of_a_wave_is_written_as_that_end():
    record = read(series(wave("TWAVE", low=100), wave("TWAVE", at=200), wave("TWAVE", high=300)))
    assert [mark.kind for mark in record.annotations] == ["t_onset", "t_wave", "t_offset"]
    values = found(written(record), "//v:boundary/v:value")
    assert [[etree.QName(end).localname for end in value] for value in values] == [["low"], [], ["high"]]


def test_a_mark_in_several_leads_is_one_annotation_for_each_and_parts_take_the_lead_around_them():
    both = wave("PWAVE", low=100, high=200, leads="I V1")
    record = read(
        series(both, beat(wave("RWAVE", wave("PEAK", at=300)), leads="II"), sets=samples("I II V1"))
    )
    assert [(m.kind, m.sample, m.lead, m.group) for m in record.annotations] == [
        ("p_wave", 10, "I", 0),
        ("p_wave", 10, "V1", 0),
        *((kind, 30, "II", 1) for kind in ("normal_beat", "r_wave", "peak")),
    ]
    assert len(found(written(record), "//v:annotation")) == 4
    assert again(record) == record


def test_groups_keep_their_members_whatever_their_numbers_and_order():
    notes = [Annotation(at, text="Cough", group=7) for at in (10, 90)]
    record = SMALL.replace(annotations=[notes[0], Annotation(50, kind="paced_beat"), notes[1]])
    assert [(mark.sample, mark.group) for mark in again(record).annotations] == [(10, 0), (90, 0), (50, None)]


def test_coded_findings_are_statements(tmp_path):
    snomed = '<value code="164889003" codeSystem="2.16.840.1.113883.6.96" displayName="Atrial fibrillation"/>'
    own = '<value code="X1" codeSystem="1.2.3"><originalText>Low voltage</originalText></value>'
    lines = (note("INTERPRETATION_STATEMENT", value) for value in (snomed, "<value>Check leads</value>", own))
    rhythm = note("RHY", '<value code="MDC_ECG_RHY_ATR_FIB" codeSystem="2.16.840.1.113883.6.24"/>')
    record = read(series(note("INTERPRETATION", "", *lines), rhythm))
    assert record.statements == (
        Statement("Atrial fibrillation", code="164889003", scheme="SCT"),
        Statement("Check leads"),
        Statement("Low voltage", code="X1", scheme="1.2.3"),
        Statement("MDC_ECG_RHY_ATR_FIB", code="MDC_ECG_RHY_ATR_FIB", scheme="MDC"),
    )
    record = record.replace(statements=[*record.statements, Statement("Normal", code="N", scheme="99OWN")])
    assert again(record) == record
    theirs = by_ecgdatakit(record, tmp_path).interpretation.statements
    assert [text for text, _ in theirs] == [line.text for line in record.statements]


# Other readers


@pytest.mark.parametrize(
    "leads",
    [
        ["V5"],
        ["I", "II", *STANDARD[6:]],
        STANDARD[5:] + STANDARD[4::-1],
        [*STANDARD, "V7", "V3R", "X"],
        ["II", "Odd one"],
    ],
    ids=["one", "eight", "shuffled", "fifteen", "unknown"],
)
def test_ecgdatakit_reads_any_set_of_leads(leads, tmp_path):
    record = counts_record(noise(len(leads), 100), 360, leads, baseline=12)
    record = record.replace(median=record.rhythm.window(0, 40), acquisition=DATED)
    written(record)
    theirs = by_ecgdatakit(record, tmp_path)
    assert theirs.recording.date == datetime.datetime(2024, 5, 1, 12)
    for waveform, their_leads in ((record.rhythm, theirs.leads), (record.median, theirs.median_beats)):
        assert [lead.label for lead in their_leads] == [name.replace("Odd one", "CONFIG") for name in leads]
        assert {(lead.sampling_rate, lead.resolution_unit) for lead in their_leads} == {(360, "uV")}
        values = [lead.samples * lead.resolution + lead.offset for lead in their_leads]
        np.testing.assert_allclose(values, waveform.microvolts())
