"""Specs that would write one thing and read another, each with what the compiler must say of it."""

from mistakes import EXAMPLES, changed, field


def current(*fields, **sections):
    return field(*fields, **sections).replace("language: 1", "language: 2")


BEAT = "id: beat, type: s2, shape: [4, 1], bind: median.frames"
SAME_RATE = "{value: rate, bind: median.rate_hz}"
UNITS = f"{EXAMPLES}/units_from_fields"
MISTAKES = [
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
