"""Leads that were recorded in turn or start late lie on one timeline, and are written back as they were."""

import copy
import io

import numpy as np
import pytest
from lxml import etree

import ecgc
from ecgc import dsp
from ecgc.io import registry
from ecgc.model import LeadMeasurements, ReadError, WaveformMeasurements
from ecgc.model.compare import losses as losses_of
from ecgc.wire import on_one_timeline
from support import STANDARD, corpus_file, counts_record, in_turn, load_compiled, noise, oracle, paths

WHOLE = counts_record(noise(12, 5000)).rhythm


def group(leads, start, stop, late_s=0, **changes):
    part = dsp.select_leads(WHOLE, leads).window(start, stop)
    return part.replace(start_s=part.start_s + late_s, **changes)


def columns(count=4):
    each, length = 12 // count, 5000 // count
    return [group(STANDARD[each * n :][:each], length * n, length * (n + 1)) for n in range(count)]


def joined(groups, **parts):
    return on_one_timeline(ecgc.Record(groups[0], other_waveforms=groups[1:], **parts))


def assert_same(found, wanted):
    assert (found.leads, found.start_s) == (wanted.leads, wanted.start_s)
    np.testing.assert_array_equal(found.microvolts(), wanted.microvolts())


def through(record, format):
    losses = ecgc.write(record, file := io.BytesIO(), format)
    return file.getvalue(), ecgc.read(file.getvalue()), losses


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("order", [1, -1])
def test_columns_in_any_order_become_one_rhythm(count, order):
    record = joined(columns(count)[::order])
    assert_same(record.rhythm, in_turn(WHOLE, count))
    assert record.other_waveforms == ()


def test_a_strip_continues_its_column_unless_they_differ():
    strip = group(["II"], 0, 5000)
    assert_same(joined([strip, *columns()]).rhythm, in_turn(WHOLE, strips=["II"]))
    other = strip.replace(digital=strip.digital + 1)
    record = joined([other, *columns()], annotations=[ecgc.Annotation(5), ecgc.Annotation(5, waveform=2)])
    assert_same(record.rhythm, in_turn(WHOLE))
    assert record.other_waveforms == (other.replace(kind="rhythm"),)
    assert record.annotations == [ecgc.Annotation(5, waveform=1), ecgc.Annotation(1255)]


def test_gaps_and_overlaps_stay_and_a_part_of_a_sample_becomes_skew():
    parts = [group(["I"], 0, 1300), group(["II"], 1250, 2500), group(["III"], 3000, 4000, late_s=0.0005)]
    rhythm = joined(parts).rhythm
    assert rhythm.spans == [(0, 1300), (1250, 2500), (3000, 4000)]
    assert [channel.skew_s for channel in rhythm.channels] == [0, 0, 0.0005]
    _, again, losses = through(ecgc.Record(rhythm), "aecg")
    assert (again.rhythm, losses) == (rhythm, [])


@pytest.mark.parametrize(
    "second",
    [
        group(["V1"], 0, 1250),
        group(["I", "V1"], 1250, 2500),
        group(["V1"], 1250, 2500, late_s=300),
        group(["V1"], 1250, 2500, rate_hz=250),
        group(["V1"], 1250, 2500, kind="median"),
        group(["V1"], 1250, 2500, channels=[ecgc.Channel("ABP", 1, unit="mm[Hg]")]),
    ],
    ids=["simultaneous", "same lead", "much later", "other rate", "median", "no ECG"],
)
def test_other_groups_stay_apart(second):
    assert joined([columns()[0], second]).waveforms == (columns()[0], second)


def test_annotations_and_measurements_follow_the_columns():
    later, median = group(STANDARD, 0, 5000, late_s=300), group(STANDARD, 0, 600)
    record = joined(
        [*columns(), later],
        median=median,
        annotations=[ecgc.Annotation(10, stop=20, waveform=number) for number in range(6)],
        measurements=ecgc.Measurements(heart_rate_bpm=60),
        other_measurements=[
            WaveformMeasurements(waveform=3, leads=[LeadMeasurements(lead="V2", qt_ms=400)]),
            WaveformMeasurements(waveform=4, heart_rate_bpm=64),
            WaveformMeasurements(waveform=5, heart_rate_bpm=140),
        ],
    )
    assert record.waveforms[1:] == (median, later)
    places = [(0, 10), (1, 10), (0, 1260), (0, 2510), (0, 3760), (2, 10)]
    assert [(m.waveform, m.sample, m.stop - 10) for m in record.annotations] == [(*p, p[1]) for p in places]
    assert (record.measurements.heart_rate_bpm, record.measurements.lead("V2").qt_ms) == (60, 400)
    assert [(m.waveform, m.heart_rate_bpm) for m in record.other_measurements] == [(0, 64), (2, 140)]


@pytest.mark.parametrize("format", ["dicom", "aecg"])
@pytest.mark.parametrize("has_median", [False, True])
@pytest.mark.parametrize(("count", "strips"), [(4, ()), (2, ()), (4, ["II"]), (4, ["II", "V1", "V5"])])
def test_columns_come_back_from_a_file(format, count, strips, has_median):
    marks = [ecgc.Annotation(at, stop=at + 40, kind="p_wave", label="P") for at in (100, 1240, 2600, 4900)]
    median = group(STANDARD, 0, 600) if has_median else None
    record = ecgc.Record(in_turn(WHOLE, count, strips), median=median, annotations=marks)
    _, again, losses = through(record, format)
    assert_same(again.rhythm, record.rhythm)
    assert (again.other_waveforms, again.annotations, losses) == ((), marks, [])
    assert (again.median is not None) == has_median


def test_a_strip_and_its_column_may_be_given_different_gains():
    microvolts = in_turn(WHOLE, strips=["II"]).microvolts() * np.linspace(0.1234, 1, 5000)
    _, again, losses = through(ecgc.Record.from_array(microvolts, 500, STANDARD), "dicom")
    assert (again.rhythm.leads, again.other_waveforms, paths(losses)) == (STANDARD, (), ["rhythm.samples"])
    np.testing.assert_allclose(again.rhythm.microvolts(), microvolts, atol=0.1)


def test_pydicom_sees_four_columns_and_a_strip():
    marks = [ecgc.Annotation(2600, text="here")]
    data, _, _ = through(ecgc.Record(in_turn(WHOLE, strips=["V1"]), annotations=marks), "dicom")
    dataset = oracle("pydicom").dcmread(io.BytesIO(data))
    assert dataset.SOPClassUID.name == "12-lead ECG Waveform Storage"
    wanted = [columns()[0], group(["V1"], 0, 5000), *columns()[1:]]
    for number, (stored, part) in enumerate(zip(dataset.WaveformSequence, wanted, strict=True)):
        assert (stored.MultiplexGroupTimeOffset, stored.MultiplexGroupLabel) == (
            1000 * part.start_s,
            "RHYTHM",
        )
        np.testing.assert_array_equal(dataset.waveform_array(number).T, part.microvolts())
    (mark,) = dataset.WaveformAnnotationSequence
    assert (mark.ReferencedWaveformChannels, mark.ReferencedSamplePositions) == ([4, 0], 101)


def test_aecg_has_a_sequence_set_for_each_column():
    data, _, _ = through(ecgc.Record(in_turn(WHOLE)), "aecg")
    for stored, part in zip(etree.fromstring(data).iterfind(".//{*}sequenceSet"), columns(), strict=True):
        assert float(stored.find(".//{*}head").get("value")) == part.start_s
        digits = [list(map(int, row.text.split())) for row in stored.iterfind(".//{*}digits")]
        assert digits == part.digital.tolist()


@pytest.mark.parametrize("has_offsets", [True, False])
def test_a_carts_file_cut_into_columns_has_no_median(has_offsets):
    source = corpus_file("dicom/ge_mv360_muse.dcm")
    dataset = oracle("pydicom").dcmread(source)
    first, dataset.WaveformSequence = dataset.WaveformSequence[0], []
    counts = np.frombuffer(first.WaveformData, "<i2").reshape(4, 1250, 4, 3)
    for number in range(4):
        dataset.WaveformSequence.append(column := copy.deepcopy(first))
        column.ChannelDefinitionSequence = list(column.ChannelDefinitionSequence)[3 * number :][:3]
        column.NumberOfWaveformChannels, column.NumberOfWaveformSamples = 3, 1250
        column.WaveformData = counts[number, :, number].tobytes()
        column.MultiplexGroupTimeOffset = 2500 * number * has_offsets
    dataset.save_as(file := io.BytesIO())
    record = ecgc.read(file.getvalue())
    assert (record.median, len(record.other_waveforms)) == (None, 0 if has_offsets else 3)
    if has_offsets:
        assert_same(record.rhythm, in_turn(ecgc.read(source).rhythm))


@pytest.mark.parametrize("format", [name for name in registry.names() if name != "wfdb-annotations"])
def test_a_format_keeps_the_missing_samples_or_says_that_it_does_not(format, tmp_path):
    rhythm = in_turn(WHOLE)
    losses = ecgc.write(ecgc.Record(rhythm), tmp_path / "out", format)
    if "rhythm.missing" not in paths(losses):
        np.testing.assert_array_equal(ecgc.read(tmp_path / "out").rhythm.spans, rhythm.spans)


SPEC = """
language: 2
meta: {id: late, title: Late leads, extensions: [.xml]}
document: {xml: {root: Late}}
signals: {rhythm: {length: {min: 1}}}
members:
  - {id: rate, at: "@hz", type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: gain, at: "@uv", type: decimal, required: true, bind: rhythm.gain_uv}
  - {id: leads, at: Lead, type: lead, repeat: any}
  - {id: marks, at: Mark, type: mark, repeat: any, bind: annotations}
types:
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: rhythm.leads}
      - {id: start, at: "@start", type: int, bind: {to: rhythm.starts, read: "first(start, 0)"}}
      - {id: skew, at: "@skew", type: decimal, read_only: true, bind: rhythm.skews}
      - {id: delay, at: "@delay", type: decimal, bind: rhythm.skews_s}
      - {id: samples, at: ., type: integers, required: true, bind: rhythm.rows}
  mark:
    members:
      - {id: sample, at: "@at", type: int, required: true, bind: sample}
      - {id: lead, at: "@lead", bind: lead}
"""


@pytest.fixture(scope="module")
def late_format(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("late")).joinpath("late.yaml").write_text(SPEC)
    return load_compiled(folder / "late.yaml", folder)[0]


def read_late(module, attributes):
    leads = (
        f'<Lead name="I">1 2 3</Lead><Lead name="II" {attributes}>4 5 6</Lead><Lead name="V1">7 8 9</Lead>'
    )
    text = f'<Late hz="100" uv="1">{leads}<Mark at="1"/><Mark at="1" lead="II"/></Late>'
    return module.to_record(module.parse(text.encode()))


@pytest.mark.parametrize(
    ("attributes", "starts", "skew_s", "start_s"),
    [
        ('skew="0.25"', (0, 0), 0.0025, 0),
        ('delay="-0.004"', (0, 0), -0.004, 0),
        ('delay="0.29"', (0, 29), 0, 0),
        ('skew="1" delay="0.015"', (0, 2), 0.005, 0),
        ('delay="-0.02"', (2, 0), 0, -0.02),
    ],
)
def test_whole_samples_of_a_delay_shift_a_lead_and_the_rest_is_its_skew(
    late_format, attributes, starts, skew_s, start_s
):
    record = read_late(late_format, attributes)
    rhythm = record.rhythm
    assert (rhythm.spans[:2], rhythm.start_s) == ([(start, start + 3) for start in starts], start_s)
    assert [channel.skew_s for channel in rhythm.channels] == [0, skew_s, 0]
    assert [rhythm.digital[row, mark.sample] for row, mark in enumerate(record.annotations)] == [2, 5]


def test_an_absurd_delay_is_refused(late_format):
    with pytest.raises(ReadError, match="too far apart"):
        read_late(late_format, 'delay="1e9"')


def test_leads_with_their_own_starts_and_skews_are_written_so(late_format):
    first, *others = (rhythm := in_turn(WHOLE)).channels
    record = ecgc.Record(rhythm.replace(channels=[first.replace(skew_s=0.0015), *others]))
    tree = late_format.from_record(record)
    assert [(lead.start, len(lead.samples)) for lead in tree.leads[::3]] == [
        (1250 * n, 1250) for n in range(4)
    ]
    again = late_format.to_record(late_format.parse(late_format.build(tree)))
    assert_same(again.rhythm, rhythm)
    assert again.rhythm.channels == record.rhythm.channels


def test_a_skew_that_resampling_made_longer_than_a_sample_is_no_loss(late_format):
    first, *others = WHOLE.channels
    record = dsp.resample(ecgc.Record(WHOLE.replace(channels=[first.replace(skew_s=0.0015), *others])), 1000)
    again = late_format.to_record(late_format.from_record(record))
    assert again.rhythm.spans[0] == (1, 10_001)
    assert losses_of(record, again, late_format.FORMAT.holds) == []
