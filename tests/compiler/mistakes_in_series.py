"""Faulty specs about series and named paths, each with what the compiler must say of it."""

from mistakes import EXAMPLES, changed


def example(old, new):
    return changed(f"{EXAMPLES}/series_with_their_own_marks", old, new)


ROOM = "bind: acquisition.site.room"
MISTAKES = [
    (example("$remark(room)", "$remarks(room)"), "unknown named path 'remarks'.*did you mean 'remark'"),
    (example("$remark(room)", "$remark"), r"takes 1 texts.*\$remark\(topic\)"),
    (example("Notes/Note[", "$remark(a)/Note["), "the path 'remark' is part of itself"),
    (example("[@by?=device]", "[!@by?=device]"), r"\?= gives a new node one value"),
    (example(ROOM, "bind: median.label"), "has its waveforms in them, and not in 'median'"),
    (example(ROOM, "write: rhythm.label"), r"'rhythm' cannot be used here.*series\[0\]"),
    (example("QT: qt_ms", "QT: qt_s"), "unknown measurement 'qt_s'.*qt_ms"),
    (example("enum: {QT: qt_ms, R: r_amplitude_uv}, ", ""), "a quantity could have any name"),
    (example("{length: {min: 1}}", "{bits: [16]}"), "no effect on the groups of series"),
]
