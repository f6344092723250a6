"""Faulty specs about JSON and the paths of documents, each with what the compiler must say of it."""

from mistakes import field


def member(text, syntax="json: {}", more=""):
    return f"""\
language: 2
meta: {{id: tiny}}
document: {{{syntax}}}
members:
  - {{id: rate, at: rate, type: decimal, required: true, bind: rhythm.rate_hz}}
  - {{id: gain, at: gain, type: decimal, required: true, bind: rhythm.gain_uv}}
  - {{id: rows, at: rows, type: integers, repeat: any, bind: rhythm.rows}}
  - {{{text}}}
{more}
"""


XML = "xml: {root: Tiny}"
BOX = "types: {box: {members: [{id: a, at: a}]}}"

MISTAKES = [
    (member("id: a, at: b/c, type: box, repeat: rest", XML, BOX), "children that other members leave"),
    (member("id: a, at: patient/@id"), "JSON has no attributes; write id"),
    (member("id: a, at: $/id"), "is no step"),
    (member("""id: a, at: 'b[c="d"]'"""), "single quotes"),
    (member("id: a, at: 'b[c=d'"), "ends too early"),
    (member("id: a, at: [A/@b, A/@c]", XML), "same attribute"),
    (member("id: a, at: Sample Rate", XML), "not a name in XML"),
    (member("id: a, at: b/name(), bind: patient.id"), r"only be written for a node that \* leads to"),
    (member("id: a, at: B/*, bind: patient.id", XML), "what a new element at . is named"),
    (member("id: a, at: a*, type: integers"), "the star leads to each of its items"),
    (member("at: version, fixed: 0x10"), "no value in JSON"),
    (member("id: a, at: a, type: box, pick: which", more=BOX), "unknown read option 'which'"),
    (member("id: a, at: a, type: box, pick: n", more=BOX + "\nread_options: {n: {type: str}}"), "no number"),
    (member("id: a, at: a, pick: n", more="read_options: {n: {type: int}}"), "nodes that have members"),
    (member("id: a, at: a", more="detect: [{if: 'has(text(0, 4))'}]"), "takes a fixed path"),
    (member("id: a, at: a", more="""detect: [{if: 'has("a//b")'}]"""), "bad path"),
    (field("id: a, type: u1") + """\ndetect: [{if: 'has("a")'}]""", "looks into XML or JSON"),
]
