"""Faulty specs about text, times, units and steps, each with what the compiler must say of it."""

from mistakes import changed, field

MISTAKES = [
    (field("id: a, type: strz, write: hello"), "unknown name 'hello'; if it is text, write 'fixed: hello'"),
    (field("id: a, type: u1, write: 1 if patient.id == ECG else 2"), 'put it in double quotes.*== "ECG"'),
    (field("id: a, type: strz, write: patint.id"), "did you mean 'patient'"),
    (field("id: a, type: u1, default: 0, message: x, note: y"), "'message' is given twice, once in an older"),
    (field("id: a, type: strz, write: {from: patient.sex, values: {man: M}}"), "unknown value 'man'"),
    (changed("specs/csv", "gives: [started]", "started: started"), "gives 'started' on reading.*gives: "),
    (changed("specs/csv", "gives: [started]", "gives: [started, unit]"), "takes 'unit' and does not give it"),
]
