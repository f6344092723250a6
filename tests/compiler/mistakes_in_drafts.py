"""This module has drafts whose gaps are not filled yet, each with what the compiler must say of it."""

from mistakes import changed

MISTAKES = [
    (
        changed("generator/ecgc_compiler/language/examples/times", "fixed: 2.5", "fixed: TODO"),
        "still a gap: the spec must say what 'rhythm.gain_uv' is.*in place of TODO",
    ),
]
