"""Faulty specs about lists side by side, each with what the compiler must say of it."""

from mistakes import changed, field

LISTS = "generator/ecgc_compiler/language/examples/lists_side_by_side"
MISTAKES = [
    (field("id: a, type: u1, repeat: rate, fixed: 1"), "nothing says how many a writer makes.*same 'repeat'"),
    (changed(LISTS, "ranges[_index] /", "ranges /"), r"'ranges' is a list.*like ranges\[_index\]"),
    (field("id: a, type: strz, write: patient.id + patient.id"), "is text, and . adds numbers.*join"),
    (
        changed(
            "tests/compiler/specs/brainvision", "fixed: BINARY", "fixed: BINARY, valid: {choices: [BINARY]}"
        ),
        "'choices' is for a field of a binary layout.*add a quirk",
    ),
]
