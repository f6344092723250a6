"""Faulty specs about the coding of samples, each with what the compiler must say of it."""

from mistakes import SOUND, changed, field

SAMPLES = "type: s2, shape: [rest, num_leads], bind: rhythm.frames"
CHOSEN = "type: {from: kind, values: {0: u2, 1: s2}}"


def samples(keys, *fields):
    return field(*fields).replace(SAMPLES, f"{keys}, shape: [rest, num_leads], bind: rhythm.frames")


def example(name, old, new):
    return changed(f"generator/ecgc_compiler/language/examples/{name}", old, new)


MISTAKES = [
    (samples("type: s2, bits: low"), "'low' is not a range of bits"),
    (samples("type: s2, bits: 8-19"), "a bit twice, or one that the type lacks"),
    (samples("type: s2, bits: [0-7, 8-11]"), "must have one width"),
    (samples("type: sb12, bits: 10"), "picks the samples out of a whole word"),
    (samples("type: s2, encoding: utf-8"), "unknown encoding of samples 'utf-8'"),
    (samples("type: s2, encoding: hex"), "nothing says where 'samples' ends"),
    (samples("type: s2, via: deflate, size: num_leads"), "both the size and the shape"),
    (samples("type: s2, missing: E"), "are for numbers as text"),
    (samples("type: s2, missing: [0, 1]"), "one whole number for a missing sample"),
    (samples("type: integers, size: rest, separator: '.'"), "could not be split"),
    (samples("type: f4, via: differences"), "need whole numbers"),
    (samples("type: s2, via: {codec: differences, order: 3}"), "of the order 1 or 2"),
    (samples("type: s2, size: rest, via: [differences, deflate]"), "deflate cannot be applied here"),
    (samples("type: s2, absent: 0").replace("language: 1", "language: 2"), "under 'missing'"),
    (samples("type: s2, scale: 2"), "nothing says what 'scale' turns"),
    (samples("type: s2, unit: mV"), "gets its gain from both 'gain_uv' and the samples' own"),
    (samples("type: s2le, endian: be"), "'endian' has no effect on s2le"),
    (samples("type: s2, endian: big"), "unknown byte order 'big'"),
    (samples("type: sb12").replace(", endian: le", "").replace("u2", "u2le"), "byte order of 'sb12'"),
    (samples("type: u2, zero: 5") + "signals: {rhythm: {zero: 6}}", "'zero' is 5 for 'samples', but 6"),
    (samples("type: f4") + "signals: {rhythm: {missing: -16777216}}", "floats have no count for a missing"),
    (samples("type: b12"), "both signs.*zero: 2048"),
    (samples("type: {from: kind, values: {}}", "id: kind, type: u1"), "this table has no values"),
    (samples("type: {from: kind, values: {0: int}}", "id: kind, type: u1"), "unknown type of numbers 'int'"),
    (samples(CHOSEN, "id: kind, type: strz"), "0 is not a value of 'kind'"),
    (samples(CHOSEN, "id: kind, type: u1, default: 7"), "written as one of its table's codes"),
    (samples(CHOSEN.replace("kind", "kind + 1"), "id: kind, type: u1"), "could not set 'kind \\+ 1'"),
    (field("id: kind, type: u1", f"id: a, {CHOSEN}, bits: 3"), "'a' is a single number"),
    (field("id: kind, type: u1", f"id: a, {CHOSEN}, repeat: 2"), "must be one plain number"),
    (field("id: a, type: sb12"), "sb12 is for packed samples"),
    (field("id: a, type: u2, missing: 0"), "'missing' is for an array.*use 'absent'"),
    (field("id: a, type: s2, shape: [2], zero: 4"), "'a' is not bound to one"),
    (SOUND.replace(SAMPLES, "type: s2, shape: [rest, 2, 2], bind: rhythm.frames"), "in two dimensions"),
    (example("float_samples", "unit: mV", "unit: ms"), "unknown unit of voltage 'ms'"),
    (example("numbers_as_text", "[rest, dimensions]", "[rest, rest]"), "'rest' in more than one"),
    (example("numbers_as_text", "[rest, dimensions]", "[rest, len(data)]"), "is not known yet"),
    (example("numbers_as_text", "dimensions]", "dimensions + 1]"), "nothing gives 'dimensions' the value"),
    (example("numbers_as_text", "type: int,", "type: int, encoding: hex,"), "cannot be in the encoding hex"),
    (
        example(
            "numbers_as_text",
            "  - id: data",
            "  - {id: a, at: A, type: integers, read_only: true, bind: rhythm.frames}\n  - id: data",
        ),
        "differ in their 'unit' or 'scale'",
    ),
]
