"""Constructs that are sound alone stay so together, and a wrong scale is never written."""

import numpy as np
import pytest

import ecgc
from ecgc.io import registry
from mistakes import SOUND
from random_specs import checks
from support import counts_record, noise, paths

HEAD = "language: 2\nmeta: {id: tiny, extensions: [.tny], endian: le}\n"
RATE = "{id: rate, type: u2, bind: rhythm.rate_hz}"
SAMPLES = "{id: samples, type: s2, shape: [rest, 1], unit: uV, bind: rhythm.frames}"
COUNTS = SAMPLES.replace(" unit: uV,", "")


def layout(*fields, rest=""):
    return HEAD + "seq:\n" + "".join(f"  - {field}\n" for field in fields) + rest


def with_median(rate="", gain="", samples="type: s2"):
    return layout(
        f"{{id: beat_rate, type: u2, bind: median.rate_hz, {rate}}}",
        f"{{id: beat_gain, type: u2, unit: nV, bind: median.gain_uv, {gain}}}",
        "{id: num_beat_samples, type: u2}",
        f"{{id: beat, {samples}, shape: [num_beat_samples, 1], bind: median.frames}}",
        RATE,
        SAMPLES,
    )


XML_WITH_MEDIAN = f"""{HEAD}document: {{xml: {{root: Tiny}}}}
members:
  - {{id: rate, at: Rate, type: int, required: true, bind: rhythm.rate_hz}}
  - {{id: samples, at: Samples, type: s2, shape: [rest, 1], unit: uV, required: true, bind: rhythm.frames}}
  - {{id: beat, at: Beat, type: beat, bind: median}}
types:
  beat:
    members:
      - {{id: interval, at: Interval, type: int, unit: us, required: true, bind: rate_hz}}
      - {{id: samples, at: "@data", type: s2, shape: [rest, 1], unit: uV, required: true, bind: frames}}
"""
LINES = f"""{HEAD}document: {{lines: {{kinds: {{Top: "rate {{rate}}", Data: "data {{samples:text}}"}}}}}}
members:
  - {{id: rate, at: Top/@rate, type: decimal, required: true, bind: rhythm.rate_hz}}
  - {{id: samples, at: Data/@samples, type: decimals, shape: [rest, 1], unit: V, bind: rhythm.frames}}
"""
GROUPS = f"""{HEAD}document: {{json: {{}}}}
members: [{{id: waves, at: waves, type: wave, repeat: any, bind: groups}}]
types:
  wave:
    members:
      - {{id: rate, at: rate, type: decimal, required: true, bind: rate_hz}}
      - {{id: width, at: width, type: int, required: true}}
      - {{id: leads, at: leads, separator: ",", bind: leads}}
      - {{id: samples, at: data, type: s2, shape: [rest, width], unit: uV, required: true, bind: frames}}
"""
TAG_AROUND = """tags: {key: u1, length: u4}
members: [{key: 1, id: signal, type: signal, required: true}]
types:
  signal:
    seq:"""
POINTERS = """types:
  sections:
    pointers: {table: table.entries, key: key, size: size, offset: offset, frame: frame}
    members: [{key: 0, id: table, type: table}, {key: 1, id: signal, type: signal, required: true}]
  frame:
    params: {key: int}
    seq:
      - {id: tag, type: u1, derive: key}
      - {id: length, type: u4, length_of: {from: tag, to: filler}}
      - {id: body, type: payload}
      - {id: filler, size: rest, align: 2}
  table: {seq: [{id: count, type: u2}, {id: entries, type: entry, repeat: count}]}
  entry: {seq: [{id: key, type: u4}, {id: size, type: u4}, {id: offset, type: u4}]}
  signal: {seq: [%s, {id: length, type: u4}, %s]}
"""
SOUND_SPECS = {
    "no median for an interval": with_median(rate="unit: us"),
    "no median for a coded rate": with_median(rate="enum: {1: 500, 2: 1000}"),
    "no median for packed samples": with_median(samples="type: sb12"),
    "no median for an optional part": XML_WITH_MEDIAN,
    "no median for a scale": with_median().replace(
        "seq:\n",
        "seq:\n  - {id: q, type: u2, absent: 0, scale: 1000 / median.rate_hz, bind: measurements.qt_ms}\n",
    ),
    "a median that shares the count of leads": layout(
        "{id: rate, type: u2, bind: [rhythm.rate_hz, median.rate_hz]}",
        "{id: num_leads, type: u1}",
        "{id: leads, type: strz, repeat: num_leads, bind: [rhythm.leads, median.leads]}",
        "{id: length, type: u2}",
        "{id: beat, type: s3, shape: [length, num_leads], unit: uV, bind: median.frames}",
        SAMPLES.replace("1]", "num_leads]"),
    ),
    "a gain and a rate with offsets": layout(
        "{id: rate, type: u2, add: 100, bind: rhythm.rate_hz}",
        "{id: gain, type: u2, add: 500, unit: nV, bind: rhythm.gain_uv}",
        COUNTS,
    ),
    "a companion that uses the count of a list": layout(
        RATE,
        "{id: num_leads, type: u1}",
        "{id: leads, type: strz, repeat: num_leads, bind: rhythm.leads}",
        rest=f"companions: [{SAMPLES.replace('1]', 'num_leads], extension: .dat')}]",
    ),
    "fewer slots than statements": layout(
        "{id: lines, type: strz, repeat: 1, absent: '', bind: statements.text}", RATE, SAMPLES
    ),
    "a unit's field without a value for none": layout(
        "{id: system, type: u1}",
        "{id: w, type: u1, absent: 0, unit: {from: system, values: {1: lb, 2: kg}}, bind: patient.weight_kg}",
        RATE,
        SAMPLES,
    ),
    "a list in one text in each group": GROUPS,
    "a median in a required tag": with_median(rate="unit: us")
    .replace("seq:", TAG_AROUND)
    .replace("  - {id", "      - {id"),
    "a text for the first item": layout("{id: line, type: strz, bind: 'patient.history[0]'}", RATE, SAMPLES),
    "a gain that inverts": layout(
        RATE, "{id: gain, type: u2, scale: -1, unit: nV, bind: rhythm.gain_uv}", COUNTS
    ),
    "a gain that is a constant expression": layout(
        RATE, COUNTS, rest="binding: [{value: 5000 / 4096, bind: rhythm.gain_uv}]"
    ),
    "a rate with a few valid values": layout(RATE.replace("u2", "u2, valid: {any_of: [250, 1000]}"), SAMPLES),
    "a rate in decimal digits": layout(RATE.replace("u2", "u2, via: bcd"), SAMPLES),
    "one text in two fields": layout(
        "{id: short, type: strz, size: 2, bind: patient.id}",
        "{id: long, type: strz, bind: patient.id}",
        RATE,
        SAMPLES,
    ),
    "a median whose rate has fewer digits": with_median()
    .replace("beat_rate, type: u2", "beat_rate, type: f4")
    .replace("id: rate, type: u2", "id: rate, type: u2, unit: us"),
    "names for the rhythm's leads only": with_median() + "signals: {rhythm: {leads: [II]}}",
    "samples on a long line": LINES,
    "a count that includes another": layout(
        RATE,
        "{id: total, type: u2}",
        "{id: num_leads, type: u1}",
        "{id: leads, type: strz, repeat: num_leads, bind: rhythm.leads}",
        "{id: lines, type: strz, repeat: total - num_leads, bind: acquisition.comments}",
        SAMPLES.replace("1]", "num_leads]"),
    ),
    "a length that includes a count": layout(
        RATE,
        "{id: total, type: u4}",
        "{id: num_leads, type: u1}",
        "{id: leads, type: strz, repeat: num_leads, bind: rhythm.leads}",
        SAMPLES.replace("rest, 1]", "total - num_leads, num_leads]"),
    ),
    "the first comment in a field of fixed size": layout(
        "{id: note, type: str, size: 8, bind: 'acquisition.comments[0]'}", RATE, SAMPLES
    ),
    "a float with a unit": layout(
        "{id: w, type: f4, absent: 0, unit: lb, bind: patient.weight_kg}", RATE, SAMPLES
    ),
    "a frame of odd length with short keys": layout(
        "{id: sections, type: sections}", rest=POINTERS % (RATE, SAMPLES.replace("rest", "length"))
    ),
}


@pytest.mark.parametrize("name", SOUND_SPECS)
def test_a_sound_spec_writes_every_record_and_has_its_properties(name):
    assert checks.check(SOUND_SPECS[name], is_sound=True, examples=12) == checks.Outcome(written=4)


@pytest.fixture
def write(tmp_path, monkeypatch):
    def run(spec, record):
        (tmp_path / "tiny.yaml").write_text(spec)
        ecgc.register(tmp_path / "tiny.yaml")
        return ecgc.write(record, tmp_path / "out.tny", "tiny")

    monkeypatch.setattr(registry, "_added", {})
    yield run
    registry.by_name.cache_clear()


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("rhythm.gain_uv", "{to: rhythm.gain_uv, read: gain * 2}", r"uV in I would come back as -?\d+ uV"),
        ("rhythm.gain_uv", "{to: rhythm.gain_uv, read: 0 - gain}", "uV in I would come back as"),
        ("unit: nV", "unit: nV, absent: 2500", "would come back without its gain"),
        ("rhythm.rate_hz", "{to: rhythm.rate_hz, read: rate / 2}", "500 Hz would come back as 250 Hz"),
    ],
)
def test_a_file_that_would_be_read_at_another_scale_is_not_written(write, tmp_path, old, new, complaint):
    with pytest.raises(ecgc.EcgError, match=complaint):
        write(SOUND.replace(old, new), counts_record(noise(2, 20_000)))
    assert not (tmp_path / "out.tny").exists()


def test_coarse_counts_are_a_loss_and_no_wrong_scale(write):
    spec = layout(RATE, SAMPLES.replace("uV", "mV"))
    record = counts_record(np.arange(-300, 300), leads=["Unknown"])
    assert paths(write(spec, record)) == ["rhythm.samples"]


def test_an_inverted_signal_that_is_too_tall_is_refused(write):
    with pytest.raises(ecgc.EcgError, match="the format ends at"):
        write(layout(RATE, SAMPLES.replace("uV", "nV, scale: -1")), counts_record(noise(1, 20)))


def test_a_line_that_would_be_cut_on_reading_is_not_written(write):
    with pytest.raises(ecgc.EcgError, match="can have 4096 characters"):
        write(LINES.replace('text}"', 'text};"'), counts_record(noise(1, 2000)))


def test_a_required_attribute_is_not_written_empty(write):
    spec = XML_WITH_MEDIAN.replace("type: beat,", "type: beat, required: true,")
    with pytest.raises(ecgc.EcgError, match="cannot be left out"):
        write(spec, counts_record(noise(1, 20)))


def test_a_fields_message_is_added_when_its_value_is_wrong(write):
    spec = SOUND.replace(
        "num_leads, type: u1", "num_leads, type: u1, valid: {max: 3}, message: a card has three"
    )
    write(spec, counts_record(noise(1, 20)))
    with pytest.raises(ecgc.EcgError, match=r"at most 3 \(a card has three\), found 9"):
        ecgc.read(bytes([1, 1, 1, 1, 9]), "tiny")


def test_zeros_after_a_type_of_blocks_are_the_next_fields(write, tmp_path):
    block = SAMPLES.replace("rest", "4")
    body = "{id: n, type: u1}, {id: blocks, type: block, repeat: n}"
    types = f"types: {{block: {{seq: [{block}]}}, body: {{seq: [{body}]}}}}"
    age = "{id: age, type: u1, absent: 255, bind: patient.age_years}"
    write(
        layout(RATE, "{id: body, type: body}", age, rest=types),
        counts_record(noise(1, 8), patient=ecgc.Patient(age_years=0)),
    )
    assert ecgc.read(tmp_path / "out.tny", "tiny").patient.age_years == 0


def test_a_negative_exponent_gives_the_shortest_decimal(write):
    age = "{id: age, type: u1, absent: 0, scale: 10 ** exponent, bind: patient.age_years}"
    write(layout(age, "{id: exponent, type: s1, fixed: -1}", RATE, SAMPLES), counts_record(noise(1, 8)))
    assert ecgc.read(bytes([3, 0xFF, 1, 1, 0, 0]), "tiny").patient.age_years == 0.3
