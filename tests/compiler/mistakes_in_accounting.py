"""Faulty specs about structure and uninterpreted content, each with what the compiler must say of it."""

from mistakes import EXAMPLES, SOUND, changed, field

EXAMPLE = f"{EXAMPLES}/structure_and_content"
MISTAKES = [
    (
        field("id: a, type: strz, bind: patient.id, structure: true"),
        "all of 'a' is bound.*remove 'structure'",
    ),
    (SOUND.replace("type: u1}", "type: u1, depends_on: timing}"), "'num_leads' is bound or worked out"),
    (field("id: a, size: 2, depends_on: sample"), "unknown dependency.*did you mean 'samples'"),
    (field("id: a, size: 2, depends_on: patient.weight"), "unknown part of a record.*weight_kg"),
    (field("id: spare, size: 2", structure="[spar]"), "unknown field.*did you mean 'spare'"),
    (changed(EXAMPLE, "timing: [Buttons]", "timeing: [Buttons]"), "did you mean 'timing'"),
    (changed(EXAMPLE, "[Buttons]", '["Buttons[Kind=A]"]'), "no pattern of paths.*without tests"),
    (changed(EXAMPLE, "[Buttons]", '["Two Buttons"]'), "bad path.*as `ecgc dump` does"),
]
