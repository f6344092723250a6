"""A spec that binds `series` gets their times, marks and measurements, whatever its own names are."""

import datetime

import pytest
from lxml import etree

from ecgc.model import Annotation, BeatMeasurements, LeadMeasurements
from ecgc.wire.documents.reading import start_unrolling
from support import ROOT, load_compiled

BLOCK = '<Block hz="100"><Lead name="II" uv="5">1 2 3 4 5 6 7 8 9</Lead></Block>'
SESSION = f"""<Session><Notes><Note topic="room">7</Note></Notes>
<Strip start="2024-05-01T09:30:00">{BLOCK}
  <Event type="N"><Event type="QRS" from="0.02" to="0.05"/><Value name="QT" unit="s">0.4</Value></Event>
</Strip>
<Strip start="2024-05-01T09:32:00">{BLOCK}<Value name="R" lead="II" unit="mV">1.5</Value>
  <Average>{BLOCK}<Event type="T" to="0.07"/></Average></Strip></Session>""".encode()


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    spec = ROOT / "generator/ecgc_compiler/language/examples/series_with_their_own_marks.yaml"
    return load_compiled(spec, tmp_path_factory.mktemp("series"))[0]


def test_each_series_keeps_its_own_start_marks_and_measurements(session):
    record = session.to_record(session.parse(SESSION))
    assert (record.acquisition.time, record.median) == (datetime.time(9, 30), None)
    assert [(w.kind, w.start_s) for w in record.other_waveforms] == [("rhythm", 120), ("median", 0)]
    assert record.annotations == [
        Annotation(2, kind="normal_beat", group=0),
        Annotation(2, kind="qrs_complex", stop=5, group=0),
        Annotation(7, kind="t_offset", waveform=2),
    ]
    assert record.measurements.other_beats == (BeatMeasurements(qt_ms=400),)
    strip, average = record.other_measurements
    assert (strip.waveform, strip.leads) == (1, (LeadMeasurements(lead="II", r_amplitude_uv=1500),))
    assert (average.waveform, average.t_offset_ms) == (2, 70)
    assert session.to_record(session.parse(session.build(session.from_record(record)))) == record


def test_a_given_text_is_written_but_not_asked_for(session):
    record = session.to_record(session.parse(SESSION))
    assert record.acquisition.site.room == "7"
    note = etree.fromstring(session.build(session.from_record(record))).find("Notes/Note")
    assert dict(note.attrib) == {"topic": "room", "by": "device"}


POSITIONS = """\
language: 2
meta: {id: positions}
document: {xml: {root: R}}
members:
  - {id: rate, at: "@hz", type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: gain, at: "@uv", type: decimal, required: true, bind: rhythm.gain_uv}
  - {id: rows, at: Row, type: integers, repeat: any, bind: rhythm.rows}
  - {id: second, at: "G/N[@k=a][1]", read_only: true, bind: patient.id}
  - {id: later, at: "G/N[@k=a][1:]", repeat: any, read_only: true, bind: acquisition.comments}
  - {id: nested, at: "G[N[@k=c]|M]/@name", repeat: any, read_only: true, bind: patient.history}
"""


def test_both_readers_count_positions_within_each_parent_and_follow_nested_tests(tmp_path):
    (tmp_path / "positions.yaml").write_text(POSITIONS)
    module = load_compiled(tmp_path / "positions.yaml", tmp_path)[0]
    data = b"""<R hz="1" uv="1"><Row>1</Row>
    <G name="x"><N k="a">1</N><N k="b">2</N><N k="a">3</N><N k="a">4</N></G>
    <G name="y"><N k="a">5</N><N k="c">6</N><N k="a">7</N></G><G name="z"><M>8</M></G></R>"""
    by_table = module.parse(data)
    start_unrolling(by_table.source_type)
    unrolled = module.parse(data)
    assert (by_table.source.was_read_unrolled, unrolled.source.was_read_unrolled) == (False, True)
    for tree in (by_table, unrolled):
        assert (tree.second, tree.later, tree.nested) == ("3", ["3", "4", "7"], ["y", "z"])
