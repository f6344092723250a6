"""Samples in the codings that a field states, against bytes and text that are put together by hand."""

import base64
import json
import struct
import zlib
from functools import cache

import numpy as np
import pytest

import ecgc
from ecgc.model import samples as sample_sources
from ecgc.model.samples import Samples
from ecgc.wire import ArrayType
from ecgc.wire.arrays import floats, in_layouts
from support import ROOT, counts_record, format_module, load_compiled, noise, paths

EXAMPLES = ROOT / "generator/ecgc_compiler/language/examples"
NAN = float("nan")


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Return the module of an example, or of a spec's text."""

    @cache
    def module_of(spec):
        folder = tmp_path_factory.mktemp("spec")
        (folder / "spec.yaml").write_text(spec if "\n" in spec else (EXAMPLES / f"{spec}.yaml").read_text())
        return load_compiled(folder / "spec.yaml", folder)[0]

    return module_of


def read(module, data):
    return module.to_record(module.parse(data if isinstance(data, bytes) else data.encode(), strict=True))


def written(module, record):
    return module.build(module.from_record(record))


def assert_microvolts(record, expected):
    np.testing.assert_allclose(record.rhythm.microvolts(), expected, rtol=1e-12)


def bit_string(values, bits, order):
    """Pack by way of a text of ones and zeros, which shares nothing with the code under test."""
    digits = [format(value % (1 << bits), f"0{bits}b") for value in values]
    stream = "".join(digits if order == "be" else (each[::-1] for each in digits))
    octets = [stream[at : at + 8].ljust(8, "0") for at in range(0, len(stream), 8)]
    return bytes(int(octet if order == "be" else octet[::-1], 2) for octet in octets)


@pytest.mark.parametrize("order", ["le", "be"])
@pytest.mark.parametrize("sign", ["", "s"])
def test_packed_samples_of_every_width(sign, order):
    for bits in range(1, 33):
        kind = ArrayType(f"{sign}b{bits}{order}")
        low, high = (-(1 << bits - 1), (1 << bits - 1) - 1) if sign else (0, (1 << bits) - 1)
        assert kind.bounds == (low, high)
        for count in (2, 3, 8, 21):
            values = [low, high, *np.random.default_rng(bits).integers(low, high + 1, count - 2).tolist()]
            raw = bit_string(values, bits, order)
            assert kind.decode(raw, (count,)).tolist() == values, bits
            assert kind.encode(np.array(values)) == raw, bits


@pytest.mark.parametrize(
    ("name", "bits", "raw", "values"),
    [
        ("s2le", [[(0, 11)]], "ff0f 0008", [-1, -2048]),
        ("s2be", [[(4, 15)]], "fff0 7ff0", [-1, 2047]),
        ("s4le", [[(8, 31)]], "00 feffff", [-2]),
        ("u3be", [], "800001", [0x800001]),
        ("s3le", [], "000080 ffff7f", [-(1 << 23), (1 << 23) - 1]),
        ("s4le", [[(0, 9)], [(10, 19)], [(20, 29)]], "01 f8 3f 00", [1, -2, 3]),
        ("u3le", [[(0, 11)], [(12, 15), (16, 23)]], "bc da ef", [0xABC, 0xDEF]),
        ("u3be", [[(16, 23), (4, 7)], [(8, 15), (0, 3)]], "ab de cf", [0xABC, 0xDEF]),
    ],
)
def test_samples_in_parts_of_words(name, bits, raw, values):
    kind = ArrayType(name, bits=bits)
    assert kind.decode(bytes.fromhex(raw), (None,)).tolist() == values
    assert kind.encode(np.array(values)) == bytes.fromhex(raw)


def test_packed_samples_in_a_file(compiled):
    module, values = compiled("packed_samples"), [1, -2048, 2047, -3, 100, 0, 7, 8, -9]
    data = b"PK12" + struct.pack("<HB", 250, 3) + b"\3\0\0" + bit_string(values, 12, "le")
    record = read(module, data)
    assert_microvolts(record, np.array([[1, -3, 7], [NAN, 100, 8], [2047, 0, -9]]) * 4.88)
    assert written(module, record) == data
    with_spare_bits = data[:-1] + bytes([data[-1] | 0xA0])
    assert module.build(module.parse(with_spare_bits)) == with_spare_bits
    with pytest.raises(ecgc.EcgError, match=r"samples at byte 10.*needs 14 bytes, 13 remain"):
        module.parse(data[:-1])
    with pytest.raises(ecgc.EcgError, match=r"the format ends at 9989\.36 uV"):
        written(module, counts_record([[5000]]))


def test_a_long_packed_recording_is_decoded_and_written_in_parts(compiled, monkeypatch):
    module, record = compiled("packed_samples"), counts_record(noise(3, 1001), gain=4.88)
    data = written(module, record)
    for holder in (in_layouts, sample_sources):
        monkeypatch.setattr(holder, "LONG_SAMPLES", 100)
        monkeypatch.setattr(holder, "BLOCK_SAMPLES", 64)
    tree = module.parse(data)
    rhythm = module.to_record(tree).rhythm
    assert not isinstance(tree.samples, np.ndarray)
    assert rhythm.window(333, 338).digital.tolist() == noise(3, 1001)[:, 333:338].tolist()
    assert module.build(tree) == written(module, record) == data


def test_flags_beside_the_samples_are_kept_in_a_tree(compiled):
    module, data = compiled("samples_in_part_of_a_word"), b"WD12" + bytes.fromhex("00fa 03e8 8005 7ff1")
    assert_microvolts(read(module, data), [[0], [-1]])
    assert module.build(module.parse(data)) == data
    assert written(module, read(module, data)) == data[:8] + bytes.fromhex("8000 7ff0")


def test_the_omron_spec_needs_no_pipeline(compiled):
    text = (
        (ROOT / "specs/omron.yaml").read_text().partition("pipelines:")[0].replace("id: omron", "id: stated")
    )
    module = compiled(text.replace("size: rest}", "type: b12, shape: [num_samples], bind: rhythm.frames}"))
    data = written(omron := format_module("omron"), counts_record(noise(1, 50, 1000), gain=10))
    assert read(module, data).rhythm == read(omron, data).rhythm
    assert written(module, read(module, data)) == data


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("step", [0.005, 0.00488, 1 / 3276.8, 2.42 / 32767 / 6, 2.0**-10, 1])
@pytest.mark.parametrize("level", [0, 9000])
def test_floats_that_are_multiples_of_a_step_give_back_their_counts(dtype, step, level):
    counts = noise(2, 3000, 700, np.int32) + level
    for values in ((counts * step).astype(dtype), counts.astype(dtype) * np.dtype(dtype).type(step)):
        found = floats.counted(Samples.of(values))
        np.testing.assert_array_equal(found.counts.whole(), counts)
        assert found.steps == pytest.approx([step] * 2, rel=2e-7)


def test_floats_without_a_common_step():
    own = floats.counted(Samples.of(noise(2, 999) * np.array([[1 / 3276.8], [np.pi]])))
    np.testing.assert_array_equal(own.counts.whole(), noise(2, 999))
    values = np.random.default_rng(1).normal(size=(1, 200_000))
    values[0, :2] = NAN, np.inf
    counts, (step,), missing = floats.counted(Samples.of(values))
    assert counts.whole()[0, :2].tolist() == [missing] * 2
    assert np.abs(counts.whole() * step - values)[0, 2:].max() <= 5e-9


def test_float_samples_in_a_file(compiled, tmp_path):
    module = compiled("float_samples")
    data = b"FLT4" + struct.pack("<fB6f", 500, 2, 0.005, -1.235, NAN, 0.01, 0, 2.5)
    record = read(module, data)
    assert_microvolts(record, [[5, NAN, 0], [-1235, 10, 2500]])
    assert [channel.gain_uv for channel in record.rhythm.channels] == [5, 5]
    assert written(module, record) == module.build(module.parse(data)) == data
    assert read(module, data[:8] + b"\0").rhythm.leads == []
    ecgc.register(module)
    too_fine = counts_record([[100_000_001, 1, 7]], gain=0.001)
    assert "rhythm.samples" in paths(ecgc.write(too_fine, tmp_path / "a.flt"))


def chosen(order, rate, kind, samples):
    return b"CHTY" + order + rate[:1] + bytes([kind]) + rate[1:] + struct.pack("<dB", 2, 1) + samples


def test_a_field_chooses_the_type_and_the_byte_order(compiled):
    module = compiled("type_chosen_by_a_field")
    for data, rate_hz, microvolts in [
        (chosen(b"MM", b"\2\xf4\1", 1, struct.pack(">2h", 300, -2)), 500, [600, -4]),
        (chosen(b"II", b"\1\xfa", 2, bytes.fromhex("ffffff 000001")), 250, [-2, 131072]),
        (
            chosen(b"MM", b"\x08" + struct.pack("<d", 62.5), 3, struct.pack(">2f", 0.25, NAN)),
            62.5,
            [0.5, NAN],
        ),
    ]:
        assert_microvolts(record := read(module, data), [microvolts])
        assert (record.rhythm.rate_hz, module.build(module.parse(data))) == (rate_hz, data)
    with pytest.raises(
        ecgc.EcgError, match=r"samples at byte 18.*its type has the code 9, which is none of 0, 1"
    ):
        module.parse(chosen(b"II", b"\1\xfa", 9, b""))
    with pytest.raises(ecgc.EcgError, match="its byte order has the code 'XY'"):
        module.parse(chosen(b"XY", b"\1\xfa", 1, b""))


@pytest.mark.parametrize(
    ("counts", "rate_hz", "rate", "kind", "samples"),
    [
        ([127, -128], 250, b"\1\xfa", 0, b"\x7f\x80"),
        ([128, 0], 256, b"\2\0\1", 1, b"\x80\0\0\0"),
        ([-40000], 62.5, b"\x08" + struct.pack("<d", 62.5), 2, bytes.fromhex("c063ff")),
        ([1, 99], 250, b"\1\xfa", 3, struct.pack("<2f", 1, NAN)),
    ],
)
def test_a_writer_takes_the_first_type_that_holds_the_value(compiled, counts, rate_hz, rate, kind, samples):
    record = counts_record(counts, rate_hz, gain=2, missing=99)
    assert written(compiled("type_chosen_by_a_field"), record) == chosen(b"II", rate, kind, samples)


def test_deflated_differences_in_an_attribute(compiled):
    module = compiled("base64_in_an_attribute")
    text = base64.b64encode(zlib.compress(struct.pack("<3h", 10, 10, -50))).decode()
    document = '<Packed hertz="500" microvolts="1">\n<Lead name="II" data="{}"/></Packed>'.format
    assert_microvolts(record := read(module, document(f"{text[:8]}\n  {text[8:]}")), [[10, 20, -30]])
    assert f'data="{text}"'.encode() in written(module, record)
    for wrong, complaint in [
        ("Cg!A", "not valid base64"),
        ("CgAUAB4A", "deflated data is damaged"),
        ("", "found none"),
    ]:
        with pytest.raises(ecgc.EcgError, match=rf"leads\[0\].samples at line 2: .*{complaint}"):
            read(module, document(wrong))


def sampled(data, dimensions=2):
    return f"<Sampled><Period>2</Period><Data>{data}</Data><Dimensions>{dimensions}</Dimensions></Sampled>"


def test_interleaved_decimals_with_words(compiled):
    module = compiled("numbers_as_text")
    record = read(module, sampled("0.015 -1\n\t E 2.5e-2  L +.5"))
    assert_microvolts(record, [[15, NAN, NAN], [-1000, 25, 500]])
    assert record.rhythm.channels[0].gain_uv == 5
    assert b"<Dimensions>2</Dimensions>\n  <Data>0.015 -1 E 0.025 E 0.5</Data>" in written(module, record)
    tree = module.parse(sampled("1 U").encode())
    assert b"<Data>1 U</Data>" in module.build(tree)
    tree.data = np.array([[1.0, 2, 3]])
    assert b"<Data>1 2 3</Data><Dimensions>3</Dimensions>" in module.build(tree)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (sampled("1 2 3"), "has 3 values, which is no multiple of 2"),
        (sampled("1 x"), "value 2 is 'x', not a number or one of 'E', 'L', 'U'"),
        (sampled("1 1_0"), "value 2 is '1_0'"),
        (sampled("1 inf"), "value 2 is 'inf'"),
        (sampled("1 2", -1), r"its shape comes out as \[None, -1\]"),
        (sampled("1 2", 0), "has 2 values"),
    ],
)
def test_bad_numbers_are_named(compiled, text, complaint):
    with pytest.raises(ecgc.EcgError, match=f"data at line 1: {complaint}"):
        read(compiled("numbers_as_text"), text)


@pytest.mark.parametrize(
    ("keys", "text", "values", "rewritten"),
    [
        ({"separators": [";"]}, "1,5; 2;\r\n3;4;", [[1.5, 2], [3, 4]], "1.5;2;3;4"),
        ({"separators": [",", "\n"]}, "1,2\r\n3, 4\r\n", [[1, 2], [3, 4]], "1,2\n3,4"),
        ({"separators": ["^"], "missing": [-999]}, "1^-999", [[1, NAN]], "1^-999"),
        ({"separators": [","], "missing": [""]}, "1,,3,,", [[1, NAN], [3, NAN]], "1,,3,,"),
    ],
)
def test_separators(keys, text, values, rewritten):
    kind = ArrayType("decimals", **keys)
    np.testing.assert_array_equal(kind.parse(text, (None, 2)), values)
    assert kind.spell(np.array(values)) == rewritten


def test_narrow_differences_add_up_beyond_their_type():
    kind = ArrayType("s1", differences=1, time_axis=1)
    assert kind.decode(bytes([100, 100, 100, 0, 255, 255]), (2, 3)).tolist() == [[100, 200, 300], [0, -1, -2]]
    assert kind.encode(np.array([[100, 200, 300]])) == bytes([100] * 3)
    assert not kind.holds(np.array([[0, 128]]))
    second = ArrayType("s2le", differences=2)
    assert second.decode(struct.pack("<4h", 5, 7, 1, -3), (None,)).tolist() == [5, 7, 10, 10]


COMPONENTS = """\
language: 2
meta: {id: components, endian: le}
document: {json: {}}
members:
  - {id: rate, at: rate, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: components, at: components, type: component, repeat: any}
  - {id: width, at: width, type: int}
  - {id: beat, at: beat, type: decimals, shape: [rest, width], unit: mV, bind: median.frames}
  - {id: beat_rate, at: beat_rate, type: decimal, bind: median.rate_hz}
  - {id: id, at: id, type: bytes, encoding: hex}
types:
  component:
    members:
      - {id: name, at: name, required: true, bind: rhythm.leads}
      - {id: factor, at: factor, type: decimal, required: true, bind: rhythm.gains_uv}
      - {id: dimensions, at: dimensions, type: int, required: true}
      - id: data
        at: data
        type: decimals
        separator: " "
        missing: E
        shape: [rest, dimensions]
        required: true
        bind: rhythm.rows
"""


def test_samples_in_json(compiled):
    module = compiled(COMPONENTS)
    components = [
        {"name": "I", "factor": 2, "dimensions": 1, "data": "1 2 E 4"},
        {"name": "II", "factor": 10, "dimensions": 2, "data": "0.5 1 1.5 2"},
    ]
    file = {
        "rate": 500,
        "components": components,
        "width": 2,
        "beat": [[1, None], [0.5, 2]],
        "beat_rate": 500,
    }
    record = read(module, json.dumps(file | {"id": "C0 ff"}))
    assert_microvolts(record, [[2, 4, NAN, 8], [5, 15, NAN, NAN], [10, 20, NAN, NAN]])
    assert record.rhythm.leads == ["I", "Unknown", "Unknown"]
    assert module.parse(json.dumps(file | {"id": "C0 ff"}).encode()).id == b"\xc0\xff"
    assert read(module, json.dumps(file | {"beat": [1, None, 0.5, 2]})).median == record.median
    one_lead = read(module, json.dumps(file | {"components": components[:1]}))
    assert json.loads(written(module, one_lead)) == file | {"components": components[:1]}
    with pytest.raises(ecgc.EcgError, match="expected 2 values in each inner array, found 1 or 2"):
        read(module, json.dumps(file | {"beat": [[1, 2], [3]]}))
    with pytest.raises(ecgc.EcgError, match="its shape needs width, which is absent"):
        read(module, json.dumps(file | {"width": None}))


def test_samples_as_the_value_of_a_line_whose_type_another_line_names(compiled):
    module = compiled("""\
language: 2
meta: {id: hex-lines, endian: be}
document:
  lines: {kinds: {Top: "ECG {rate:number} {format}", Lead: "{name}={data}"}}
members:
  - {id: rate, at: Top/@rate, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: format, at: Top/@format, required: true}
  - {id: leads, at: Lead, type: lead, repeat: any}
types:
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: rhythm.leads}
      - id: data
        at: "@data"
        type: {from: _root.format, values: {int8: s1, int12: sb12}}
        encoding: hex
        unit: uV
        required: true
        bind: rhythm.rows
""")
    for text, microvolts in [
        ("ECG 250 int8\nI=01FF\n", [[1, -1]]),
        ("ECG 250 int12\nI=7FFFFE\n", [[2047, -2]]),
    ]:
        assert_microvolts(record := read(module, text), microvolts)
        assert written(module, record) == text.encode()


def test_text_samples_in_a_binary_layout(compiled):
    module = compiled("""\
language: 2
meta: {id: text-inside, endian: le}
seq:
  - {id: rate, type: s3be, unit: Hz, bind: rhythm.rate_hz}
  - {id: len_beat, type: u2}
  - {id: beat, type: s2, encoding: base64, size: len_beat, shape: [rest], unit: uV, bind: median.frames}
  - id: samples
    type: integers
    separator: [",", ";"]
    size: rest
    shape: [rest, 2]
    unit: uV
    bind: rhythm.frames
binding:
  - {value: 500, bind: median.rate_hz}
""")
    data = b"\0\1\xf4\x08\0CgAUAB4A1,2;-3,4"
    assert_microvolts(record := read(module, data), [[1, -3], [2, 4]])
    assert (record.median.digital.tolist(), written(module, record)) == ([[10, 20, 30]], data)
    assert module.build(module.parse(data + b";\r\n")) == data + b";\r\n"
