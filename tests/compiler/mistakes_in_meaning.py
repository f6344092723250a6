"""Specs that would write one thing and read another, each with what the compiler must say of it."""

from mistakes import EXAMPLES, changed, field


def current(*fields, **sections):
    return field(*fields, **sections).replace("language: 1", "language: 2")


BEAT = "id: beat, type: s2, shape: [4, 1], bind: median.frames"
SAME_RATE = "{value: rate, bind: median.rate_hz}"
UNITS = f"{EXAMPLES}/units_from_fields"
MISTAKES = [
    (current("id: a, type: strz, time: [], bind: report"), "this time has no pattern"),
    (changed(f"{EXAMPLES}/numbers_as_text", "[rest, dimensions]", "[rest, -1]"), "-1 is no length"),
    (
        changed(
            f"{EXAMPLES}/further_waveforms_and_a_table",
            "  - {id: names",
            "  - {id: last, at: Strip}\n  - {id: names",
        ),
        "'last' must come before it",
    ),
    (current(BEAT, binding=f"[{SAME_RATE}, {{fixed: 0, bind: median.gain_uv}}]"), "a gain of 0"),
    (
        current(binding="[{fixed: 1, bind: [median.gain_uv, median.rate_hz]}]").replace(
            "rhythm.frames", "[rhythm.frames, median.frames]"
        ),
        "cannot hold both 'rhythm.frames' and 'median.frames'",
    ),
    (
        current("id: a, type: strz, size: 4, repeat: 12, absent: '', bind: rhythm.leads"),
        r"would need 12 leads.*size: \(12 - num_leads\) \* 4",
    ),
    (current().replace("unit: Hz", "scale: -1"), "a rate is never negative"),
    (changed(f"{EXAMPLES}/blocks_with_times", "scale: 1/1024", "scale: -1"), "count upwards"),
    (
        changed(f"{EXAMPLES}/text_header_and_columns", ", holds: [rhythm, leads, gains, units, missing]", ""),
        "the groups hold",
    ),
    (
        changed(f"{EXAMPLES}/key_value_header_beside_samples", "key=Channels", "key=Subject"),
        "both written at",
    ),
    (changed(UNITS, "root: Recording", "root: 1"), "'1' is not a name in XML"),
    (changed(UNITS, "id: started,", "id: leads, at: A}\n  - {id: started,"), "used twice"),
    (current("id: a, type: u1, default: 0, repeat: -1"), "-1 is no size or count"),
    (current("id: a, type: u1, absent: true"), "True is not a value of 'a'"),
    (current(detect="[{if: '_extension == \".a\"', weak: true, refuse: old}]"), "unknown name '_extension'"),
    (
        current(
            "id: a, type: u1, repeat: num_leads, bind: {to: annotations.sample, where: {waveform: 0}}",
            "id: b, type: strz, repeat: num_leads, bind: annotations.label",
        ),
        "needs its 'sample'.*the same 'where'",
    ),
    (current("id: a, type: strz, repeat: 4, bind: statements.text"), 'would be read as one more.*absent: ""'),
    (
        current(BEAT, binding=f"[{SAME_RATE}, {{value: gain / 500, bind: median.gain_uv}}]"),
        "the gain of the median is read, but nothing writes it",
    ),
    (
        current().replace("bind: rhythm.gain_uv", "fixed: 1000, bind: {to: rhythm.gain_uv, read_only: true}"),
        "the gain of the rhythm is read, but nothing writes it",
    ),
    (current().replace("unit: nV,", "unit: nV, fixed: 1000,"), "its constant is never used"),
    (
        current().replace("bind: rhythm.rate_hz", "bind: [acquisition.filters.lowpass_hz, rhythm.rate_hz]"),
        "cannot hold both 'acquisition.filters.lowpass_hz' and 'rhythm.rate_hz'",
    ),
    (current(binding="[{fixed: 2.5, bind: rhythm.gain_uv}]"), "never read, since line 5 always gives"),
    (changed(UNITS, "Marks/@hertz", "Weight/@unit"), "are both written at Weight/@unit"),
    (
        changed(UNITS, "    at: Weight/@value\n", "    at: Weight/@value\n    assume: 70\n"),
        "lack its unit too",
    ),
    (
        changed(UNITS, "repeat: any, required: true, bind: rhythm", "repeat: any, derive: 3"),
        "no value to bind",
    ),
    (
        changed(
            f"{EXAMPLES}/optional_file_beside_a_binary_one",
            "u4}",
            "u4}\n  - {id: a, type: str, size: num_samples}",
        ).replace("num_samples, num_leads]", "rest, num_samples + num_leads * num_leads]"),
        "is worked out while the file is written",
    ),
    (current("id: a, type: strz, bind: patient.weight_kg"), "give it 'type: int' or 'type: decimal'"),
    (current("id: a, size: 4, bind: patient.id"), "without a 'type' a field is bytes"),
    (current("id: a, type: u1, enum: sexes, bind: patient.sex"), "add it under the top-level key 'enums'"),
]
