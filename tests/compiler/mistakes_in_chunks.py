"""Faulty specs about item numbers, checksums and tag lists, each with what the compiler must say of it."""

from mistakes import changed, field


def keyed(old, new):
    return changed("generator/ecgc_compiler/language/examples/chunks_keyed_by_lead", old, new)


def numbered(old, new):
    return changed("generator/ecgc_compiler/language/examples/tags_that_use_other_tags", old, new)


NAME = "{key: NAME, id: name, type: str, bind: patient.last_name}"
CHEST = "{id: chest, key: {enum: {ldv2: V2}, bind: rhythm.leads}, type: s2, shape: [rest], bind: rhythm.rows}"
MISTAKES = [
    (keyed('"fmt "', "fmt "), "'fmt' is not 4 letters.*a space at the end needs quotes"),
    (keyed("key: NAME", "key: 1234"), "is a number, but the keys are text"),
    (keyed("key: NAME", "key: ldv1"), "the key ldv1 is used twice"),
    (keyed("key: str", "key: u4"), "these keys are letters.*key: str"),
    (keyed("ldv5: V5", "ldv5: null"), "every key of 'leads' must mean something"),
    (keyed("ldv5: V5", "ldv5: AVR"), "records call the lead 'AVR' 'aVR'"),
    (keyed("    shape: [rest]", "    shape: [rest]\n    keep_empty: true"), "no one empty tag"),
    (keyed(NAME, CHEST), "two members would each hold every lead"),
    (keyed("id: magic", "id: tags"), "'tags' is taken by the tag list"),
    (keyed("  format:\n", "  chunks_keyed_by_lead_tags:\n"), "is taken by a tag list"),
    (numbered("key: u1", "key: str"), "nothing says how many letters"),
    (numbered("key: 1,", "key: 256,"), "256 does not fit its type"),
    (numbered("    repeat: any\n", ""), "the same 'statements.code' twice.*repeat: any"),
    (field("id: a, type: u1, derive: _index"), "no list around it"),
    (field("id: a, type: box", types="{box: {seq: [{id: n, type: u1, derive: _index}]}}"), "no list around"),
    (changed("strips", "members:\n", "members:\n  - {id: n, at: N, derive: _index}\n"), "no list around"),
    (field("id: a, type: u1, repeat: rest, while: _index < 3"), "give that number as 'repeat'"),
]
INEXPRESSIBLE = [
    ("kaitai", keyed("length: u4", "length: u3"), "a length of three bytes"),
    *((target, numbered("u3", "u4"), r"shape is not just \[rest\]") for target in ("kaitai", "construct")),
]
