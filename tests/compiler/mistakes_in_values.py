"""Faulty specs about text, times, units and steps, each with what the compiler must say of it."""

from mistakes import changed, field

MISTAKES = [
    (field("id: a, type: strz, write: hello"), "unknown name 'hello'; if it is text, write 'fixed: hello'"),
    (field("id: a, type: u1, write: 1 if patient.id == ECG else 2"), 'put it in double quotes.*== "ECG"'),
    (field("id: a, type: strz, write: patint.id"), "did you mean 'patient'"),
    (field("id: a, type: u1, default: 0, message: x, note: y"), "'message' is given twice, once in an older"),
    (field("id: a, type: strz, write: {from: patient.sex, values: {man: M}}"), "unknown value 'man'"),
    (changed("specs/csv", "  - from: table", "  - if: true\n    from: table"), "that is read_only can have"),
    (changed("specs/csv", "gives: [started]", "started: started"), "gives 'started' on reading.*gives: "),
    (changed("specs/csv", "gives: [started]", "gives: [started, unit]"), "takes 'unit' and does not give it"),
]

TEXT = "id: a, type: strz, "
UNIT = "id: a, type: u2, absent: 0, bind: patient.weight_kg, unit: "
CLOCK = "{clock: {seq: [{id: hour, type: u1}, {id: minute, type: u1, %s}]}}"
MEDIAN = "id: beat, type: s2, shape: [4, 1], bind: median.frames"
MISTAKES += [
    # Constants
    (field(TEXT + "fixed: x, write: Y"), "'fixed' says what is written already"),
    (field("id: a, type: u1, default: 0, assume: 1, bind: patient.age_years"), "never absent, so nothing is"),
    (field("id: a, type: u1, bind: options.bits"), "unknown option 'options.bits'"),
    # Times
    (field(TEXT + "time: yyyy-mm-dd, bind: acquisition"), "'y' stands for nothing"),
    (field(TEXT + "time: 'YYYYMMDD hh:MM', bind: acquisition"), "MM is the month, and mm the minute"),
    (field(TEXT + "time: {pattern: YYYYMMDD, unit: s}"), "'unit' is for a time that is counted"),
    (field(TEXT + "time: {pattern: YYYYMMDD, from: 1950}"), "'from' is for a year of two digits"),
    (field(TEXT + "time: {from: unix, unit: s}"), "'unix' is not an epoch"),
    (field(TEXT + "time: {from: 1970-01-01, unit: s}"), "a time from an epoch is a number"),
    (field("id: a, type: u4, time: {from: 1970-01-01, unit: Hz}"), "unknown unit of time 'Hz'"),
    (field("id: a, type: u4, time: {from: 1970-01-01, unit: s, offset: 60}"), "needs an epoch in UTC"),
    (field("id: a, type: u4, time: {from: 1970-01-01, unit: s}, bind: acquisition"), "may have no date"),
    (field("id: a, type: u4, unit: s, time: {from: 1970-01-01, unit: s}"), "do not apply to a time"),
    (field("id: a, type: u4, time: iso8601"), "cannot be spelled in int"),
    (field("id: a, type: u4, time: fields"), "finds no date or time of day"),
    (field(TEXT + "time: hhmm, bind: patient.birth_date"), "has no place for the time"),
    (field(TEXT + "time: hhmm, bind: {to: acquisition, read: a}"), "is read from the field itself"),
    (field(binding="[{value: rate, time: hhmm, bind: acquisition}]"), "only a stored field can have"),
    (field("id: a, type: clock, time: fields, bind: report", types=CLOCK % "unit: min"), "only have plain"),
    (field("id: a, type: clock, time: fields, bind: report", types=CLOCK % "write: 1"), "written by itself"),
    # Patterns
    (field(TEXT + "pattern: '{', bind: patient.id"), "bad pattern"),
    (field("id: a, type: u1, pattern: '{}', bind: patient.id"), "'pattern' is for text"),
    (field(TEXT + "pattern: '{x} {y}', bind: patient.id"), "'x' is not among the members"),
    (field(TEXT + "pattern: '{x}', members: [{id: x}, {id: y}]"), "no pattern has a place for 'y'"),
    (field(TEXT + "pattern: '{x}', members: [{id: x}, {id: x}]"), "two members called 'x'"),
    (field(TEXT + "pattern: '{_} {}', bind: patient.id"), "the first pattern is written, but"),
    (field(TEXT + "pattern: '{x}', unit: s, members: [{id: x}]"), "has no value of its own"),
    (field(TEXT + "pattern: '{}', words: {separator: ;}"), "the pattern says what separates"),
    (field(TEXT + "pattern: '{}', extract: []"), "cannot be split by both"),
    (field(TEXT + "members: []"), "nothing here uses the 'members'"),
    (field(TEXT + "extract: {pattern: 'SN={x}', bind: patient.id}"), "has exactly one value"),
    (field(TEXT + "via: ascii_text, extract: {pattern: 'SN={}', bind: patient.id}"), "as it is stored"),
    # Units and scales
    (field(UNIT + "{from: num}", "id: num, type: u1"), "nothing says which unit each value of 'num' is"),
    (field(UNIT + "{from: u}", "id: u, type: strz, bind: patient.id"), "could not say which unit it wrote"),
    (field(UNIT + "{from: u}", "id: u, type: strz, fixed: stone"), "'stone' is written, but is none of"),
    (field(TEXT + "scale: rate, bind: patient.weight_kg"), "only a plain number can take"),
    (field("id: a, type: u1, absent: 0, scale: gain, bind: patient.weight_kg"), "what a writer puts there"),
    (
        field("id: k, type: u1, write: rhythm.num_leads", "id: a, type: u1, scale: k, bind: rhythm.start_s"),
        "must be a constant on writing",
    ),
    (field("id: a, type: f4, shape: [4, 1], unit: {from: rate}, bind: median.frames"), "are constants"),
    # Shared fields and slots
    (field("id: a, type: u1, bind: [rhythm.gain_uv, median.rate_hz]", MEDIAN), "cannot hold both"),
    (field("id: a, type: u2, repeat: 4, bind: annotations.sample"), "fewer items than the file has slots"),
    (field(TEXT + "repeat: 2, bind: patient.id"), "nothing says how many there are"),
]
MISTAKES += [
    # Keys in the wrong place
    (field("id: a, type: u1, repeat-expr: 2"), "here that is written like 'repeat: num_leads'"),
    (field("id: a, type: u1, at: A"), "'at' is a key of a member of a document"),
    (field("id: a, type: u1, default: 0, doc: one, two"), "that holds a comma needs quotes"),
    (
        field("id: a, type: u1, default: 0, unit: s").replace("language: 1", "language: 2"),
        "has no effect here",
    ),
]

MISTAKES += [
    (
        changed(
            "generator/ecgc_compiler/language/examples/beats_and_findings", "bind: sample}", "bind: stop}"
        ),
        "each item of 'annotations' needs its 'sample'.*bind a field",
    ),
]
