"""Faulty specs about item numbers, checksums and tag lists, each with what the compiler must say of it."""

from mistakes import changed, field


def keyed(old, new):
    return changed("generator/ecgc_compiler/language/examples/chunks_keyed_by_lead", old, new)


def numbered(old, new):
    return changed("generator/ecgc_compiler/language/examples/tags_that_use_other_tags", old, new)


def summed(keys, holder="u2"):
    return field(f"id: a, type: {holder}, checksum: {{from: rate, to: gain, {keys}}}")


def derived(call):
    return changed(
        "strips",
        '      - {at: "@coding"',
        f'      - {{id: n, at: N, derive: {call!r}}}\n      - {{at: "@coding"',
    )


NAME = "{key: NAME, id: name, type: str, bind: patient.last_name}"
CHEST = "{id: chest, key: {enum: {ldv2: V2}, bind: rhythm.leads}, type: s2, shape: [rest], bind: rhythm.rows}"
MISTAKES = [
    (summed("algorithm: crc"), "needs 'polynomial'"),
    (summed("algorithm: crc, polynomial: 0x8408"), "reversed; write it as 0x1021, with 'reflected: true'"),
    (summed("algorithm: crc8, initial: 0xffff"), "'initial' to be a whole number from 0 to 0xff;"),
    (summed("algorithm: crc8, reflected: yes"), "unknown value 'yes'"),
    (summed("algorithm: sum, polynomial: 7"), "'polynomial' has no effect on sum"),
    (summed("algorithm: adler32, initial: 0", "u4"), "no effect on adler32"),
    (summed("algorithm: sum, scale: 2"), "can only be negated"),
    (summed("algorithm: sum, items: f4"), "not an integer type"),
    (summed("algorithm: sum, bits: 24"), "cannot hold a 24-bit sum.*u4"),
    (summed("algorithm: sum, quirks: {q: {message: m, items: u1}}"), "accepted already"),
    (summed("algorithm: sum, quirks: {q: {message: m, to: a}}"), "covers itself"),
    (
        summed("algorithm: sum, quirks: {q: {message: m, to: rate}}") + "quirks: {q: {if: true, message: m}}",
        "another quirk",
    ),
    (derived("checksum(samples)"), "takes an array, bytes or text, the name of an algorithm"),
    (derived('checksum(samples, "sum")'), "needs 'bits'"),
    (
        field("""id: a, type: u4, write: 'checksum(rhythm.frames, "crc32")'"""),
        "how the numbers of this array",
    ),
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
    ("construct", summed("algorithm: sum, items: s1"), "a checksum by parameters"),
    ("kaitai", keyed("length: u4", "length: u3"), "a length of three bytes"),
    *((target, numbered("u3", "u4"), r"shape is not just \[rest\]") for target in ("kaitai", "construct")),
]
