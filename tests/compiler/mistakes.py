"""Faulty specs, each with what the compiler must say of it."""

from support import ROOT

EXAMPLES = "generator/ecgc_compiler/language/examples"
SOUND = """\
language: 1
meta: {id: tiny, endian: le}
seq:
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  - {id: num_leads, type: u1}
  # fields
  - {id: samples, type: s2, shape: [rest, num_leads], bind: rhythm.frames}
"""


def with_fields(*fields, rest=""):
    return SOUND.replace("  # fields\n", "".join(f"  - {{{field}}}\n" for field in fields)) + rest


def field(*fields, **sections):
    return with_fields(*fields, rest="".join(f"{name}: {text}\n" for name, text in sections.items()))


def changed(name, old, new):
    text = (ROOT / f"{name}.yaml" if "/" in name else ROOT / f"tests/compiler/specs/{name}.yaml").read_text()
    assert old in text, old
    return text.replace(old, new, 1)


TYPE = "types: {box: {seq: [{id: n, type: u1}, {id: x, size: n}]}}\n"
PIPE = "values: {v: {type: 'list[int]'}}\npipelines: [{field: a, to: v, steps: [%s]}]\n"
MISTAKES = [
    # Loading
    ("", "the spec is empty"),
    ("a: [", "invalid YAML"),
    ("- 1", "expected a mapping"),
    (SOUND.replace("language: 1", "language: 3"), "up to version 2.*upgrade"),
    (SOUND.replace("language: 1\n", ""), "no 'language'"),
    (SOUND + "meta: {}\n", "given twice"),
    (SOUND + "imports: [common/lead]\n", "unknown import.*common/leads"),
    (SOUND.replace("id: tiny", "id: Tiny!"), "not a valid format name"),
    (SOUND.replace("le}", "le, encoding: utf-16}"), "unknown character set.*utf-16-"),
    (SOUND.replace("le}", "le, extensions: [ECG]}"), "not an extension"),
    (with_fields("type: u1"), "has no 'id'"),
    (with_fields("id: MyField, type: u1"), "not a valid name.*myfield"),
    (with_fields("id: class, type: u1"), "Python keyword"),
    (with_fields("id: a, type: u1, optional: maybe"), "expected true or false"),
    (with_fields("id: a, type: u1, enum: {1: x, two: y}"), "mixes text and numbers"),
    (SOUND + "types: {box: {doc: nothing}}\n", "exactly one way"),
    (SOUND + "options: {o: {choices: [1, a]}}\n", "choices must be all"),
    (SOUND + "binding: [{bind: patient.id}]\n", "either a field or a value"),
    # Names and types
    (with_fields("id: rate, type: u1"), "used twice"),
    (with_fields("id: int, type: u1"), "reserved"),
    (with_fields("id: a, type: stirz"), "unknown type.*strz"),
    (SOUND.replace(", endian: le", ""), "byte order.*endian"),
    (with_fields("id: a, type: box", rest="types: {box: {seq: [{id: b, type: box}]}}\n"), "contains itself"),
    (with_fields("id: a, type: box(1)", rest=TYPE), "takes 0 arguments"),
    # Layout
    (with_fields("id: a, type: str"), "nothing says where"),
    (with_fields("id: a, type: u1, size: 2"), "size of its own"),
    (with_fields("id: a, type: b3, default: 0"), "take 3 bits"),
    (with_fields("id: a, size: rest"), "would never be read"),
    (with_fields("id: a, type: strz, optional: true"), "follows the optional"),
    (with_fields("id: a, type: u1, default: 256"), "does not fit.*0 to 255"),
    (with_fields("id: a, type: u2, checksum: {algorithm: crc16, from: rate, to: gain}"), "unknown checksum"),
    (
        with_fields("id: a, type: u1, checksum: {algorithm: crc32, from: rate, to: gain}"),
        "cannot hold a crc32",
    ),
    (with_fields("id: a, type: u1, checksum: {algorithm: sum8, from: rate, to: samples}"), "covers itself"),
    (with_fields("id: a, type: u1, length_of: {from: gain, to: rate}"), "comes before"),
    # Expressions
    (with_fields("id: a, size: 1 +"), "cannot parse"),
    (with_fields("id: a, size: len(samples)"), "cannot be used here.*not been read yet"),
    (with_fields("id: a, size: rate / 2"), "expected int.*use //"),
    (with_fields("id: a, size: 1, if: rate"), "expected bool.*compare it"),
    (with_fields("id: a, size: 1, if: rate == 'x'"), "cannot compare int with str"),
    (with_fields("id: a, size: rate.low"), "has no fields"),
    (with_fields("id: a, size: rate // 0"), "division by zero"),
    (with_fields("id: a, size: \"__import__('os')\""), "unknown function '__import__'"),
    (with_fields("id: a, size: '(lambda: 1)()'"), "not part of the expression language"),
    (with_fields("id: a, type: box", "id: b, size: a.n", rest=TYPE), r"worked out while.*len\(x\)"),
    # Binding
    (with_fields("id: a, type: strz, bind: patient.lastname"), "unknown part of a record.*last_name"),
    (with_fields("id: a, type: u1, bind: patient.id"), "takes str, but is given int"),
    (with_fields("id: a, type: u1, enum: {0: null, 1: mail}, bind: patient.sex"), "unknown value.*male"),
    (with_fields("id: a, type: u1, bind: annotations.sample"), "is a single value, but .* is in a list"),
    (with_fields("id: a, type: u1, unit: ms, bind: patient.height_cm"), "is a length.*cm, mm"),
    (with_fields("id: a, type: u1, unit: ms, bind: acquisition.urgency"), "no unit"),
    (with_fields("id: a, type: u1, enum: sexes, default: 0"), "unknown enum"),
    (with_fields("id: a, type: u1, via: [printable], bind: patient.id"), "printable takes str"),
    (with_fields("id: a, type: u1, bind: rhythm.num_leads"), "follows from other parts.*write"),
    (with_fields("id: a, type: box, bind: patient.id", rest=TYPE), "several fields"),
    (with_fields("id: a, size: 4", rest=PIPE % "hufman"), "unknown codec.*huffman"),
    (with_fields("id: a, size: 4", rest=PIPE % "differences"), "needs order"),
    (
        with_fields("id: a, size: 4", rest=PIPE % "{codec: differences, order: 1}"),
        "takes list of array, but is given bytes",
    ),
    # What can be read but not written
    (with_fields("id: a, type: u1"), "'a' can be read but not written: nothing gives it a value"),
    (with_fields("id: a, type: u1", "id: b, size: a * a"), "'a' can be read but not written"),
    (with_fields("id: a, type: u1, bind: patient.height_cm"), "not written: a record may lack.*absent"),
    (with_fields("id: a, type: u1, enum: {1: male}, bind: patient.sex"), "not written: a record may lack"),
    (with_fields("id: a, type: u1, repeat: rate"), "not written: nothing gives it items"),
    (
        with_fields("id: a, type: u1, write: v") + "values: {v: {type: int, read: rate}}\n",
        "'v' can be read but not written",
    ),
    (SOUND.replace("bind: rhythm.gain_uv", "default: 1"), "nothing gives the rhythm its gain"),
    (SOUND.replace("type: s2", "type: u2"), "both signs.*zero: 32768"),
    (SOUND + "signals: {rhythm: {missing: 0}}\n", "would also be a voltage"),
]

PIPE_TO = "[{field: a, to: %s, steps: [%s]}]"
COMPANION = "[{extension: .ann, holds: %s}]"
OPTION = "{o: {choices: [1, 2]}}"
COUNTED = "{box: {seq: [{id: n, type: u1}, {id: x, size: n}]}}"
XML = changed("strips", "", "")
MISTAKES += [
    # Loading
    ("caf\xe9".encode("latin-1"), "not UTF-8"),
    ("a: \x01", "invalid YAML.*plain YAML"),
    ("language: 1\nmeta: {id: a}\n", "has no 'seq'"),
    ("language: 1\nmeta: {id: a}\nseq: 1\n", "expected a list"),
    (field("id: [a]"), "expected text"),
    (field("id: a, type: u1, default: [1]"), "expected a single value"),
    (field("id: a, type: strz, max_size: x"), "expected a whole number"),
    (field("id: a, type: str, size: 1, pad: 256"), "out of range.*0 to 255"),
    (field("id: a, type: u1, scale: 0"), "other than zero"),
    (field("id: a, contents: []"), "at least one byte"),
    (field("id: a, contents: \u0416"), "Latin-1 text"),
    (field("id: a, size: [1]"), "expected int, but .* is list of int"),
    (field("id: a, type: u1, mismatch: fail"), "unknown value 'fail'"),
    (field("id: a, typ: u1"), "unknown field key.*'type'"),
    (field("switch: rate, cases: {1: {id: a, size: 1, if: true}}"), "cannot have an 'if'"),
    (field(constants="{c: {type: int, value: &c [*c]}}"), "nested too deeply"),
    (field(enums="{e: {values: {1: a}, other: code}}"), "needs one {}"),
    (field(imports="[common/leads]", enums="{lead_codes: {values: {}}}"), "already among the imported"),
    (field(pipelines=PIPE_TO % ("v", "{either: []}")), "'either' is empty"),
    (field(options="{o: {choices: [1, 2], fallback: 3}}"), "unknown choice"),
    (field(signals="{rythm: {}}"), "unknown signal.*rhythm"),
    (XML.replace("  xml: {", "  lines: {}\n  xml: {"), "one syntax"),
    (changed("logger", "{who:text}]", "{who:text}"), r"a \[ is not closed"),
    # Names and types
    (field(values="{patient: {type: int}}"), "'patient' is reserved"),
    (field(values="{rate: {type: int}}"), "used by a field"),
    (field(options="{record: {choices: [1]}}"), "'record' is reserved"),
    (field(types="{tiny: {seq: [{id: a, size: 1}]}}"), "used by the format"),
    (field(types="{data: {seq: [{id: a, size: 1}]}}"), "'data' is reserved"),
    (changed("logger", "site: {type: str}", "offset: {type: str}"), "'offset' is reserved"),
    (changed("parts", "key: 8,", "key: 7,"), "key 7 is used twice"),
    (changed("chunks", "key: NOTE", "key: NAME"), "key NAME is used twice"),
    (changed("chunks", "key: NOTE", "key: NOTES"), "is not 4 letters"),
    (changed("chunks", "length: u4,", "length: u4le,"), "differ in byte order"),
    (changed("chunks", "length: u4,", "length: f4,"), "unknown integer type"),
    (changed("chunks", "crc32c, type: u4", "crc32c, type: u2"), "'u2' cannot hold a crc32c"),
    (field("id: a, type: int, size: rate"), "fixed number of characters"),
    (field("id: a, type: u1, contents: x"), "have no type"),
    (field("id: a, type: f", types="{f: {seq: [{id: b, type: payload}]}}"), "so it is a frame"),
    (changed("parts", "offset: offset}", "offset: offset, frame: pointer}"), "cannot be a frame"),
    (changed("parts", "table: table.entries", "table: signal.entries"), "not the first member"),
    (changed("parts", "table.entries", "table.entry"), "unknown list of entries"),
    (changed("parts", "size: size,", "size: length,"), "unknown field of a pointer"),
    (
        changed("parts", "      - {id: size,", "      - {id: x, size: 1}\n      - {id: size,"),
        "holds only a key",
    ),
    (field(values="{v: {type: integer}}"), "unknown value type"),
    (field(values="{v: {type: huffman.Tabel}}"), "unknown class of huffman"),
    (field(constants="{c: {type: int, value: x}}"), "expected int, found 'x'"),
    (field(companions=COMPANION % "marks"), "unknown part of a record"),
    (field(companions=COMPANION % "annotations"), "nothing tells the companion"),
    (field(companions=COMPANION % "annotations, extension_option: x"), "unknown read option"),
    (field(companions=COMPANION % "annotations, defaults: {a: b}"), "unknown field 'b'"),
    (field(companions=COMPANION % "annotations, options: {x: 1}"), "unknown option"),
    (field(companions=COMPANION % "annotations, options: {o: 1}", options=OPTION), "besides the default"),
    # Documents
    (XML.replace("Patient/Name", "Patient//Name"), "bad path"),
    (XML.replace("fixed: base64", "fixed: $unit"), "unknown parameter 'unit'"),
    (XML.replace("fixed: base64", "fixed: base64, bind: patient.id"), "has no value to bind"),
    (XML.replace("type: lead,", "type: lead('x'),"), "takes 0 texts"),
    (XML.replace("at: Leads/Lead,", "at: Leads/@lead,"), "lies at an element"),
    (changed("specs/dicom", "members:\n", "members:\n  - {id: a, at: WaveformSequence}\n"), "holds items"),
    # Layout
    (field("id: a, type: box", types="{box: {seq: []}}"), "has no fields"),
    (field("id: a, size: 2, shape: [2]"), "'shape' makes an array"),
    (field("id: a, type: u1, shape: [rest, rest]"), "more than one dimension"),
    (field("id: a, type: u1, repeat: 2, while: true"), "'while' is for"),
    (field("id: a, size: rest, repeat: 2"), "first item of 'a'"),
    (field("id: a, size: 2, align: 2"), "'align' is for"),
    (field("id: a, type: b8, repeat: 2"), "so it has no 'repeat'"),
    (field("id: a, padding: 0, size: rest"), "padding needs a size"),
    (field("id: a, type: u1, pad: 1"), "are for text"),
    (changed("parts", "id: facts, type: facts", "id: facts, type: u1"), "behind a pointer is a single"),
    (field("id: a, type: f4, valid: {min: 1}"), "'valid' is for"),
    (field("id: a, type: strz, valid: {min: 1}"), "text has no minimum"),
    (field("id: a, type: f4, derive: 1"), "if it is a plain integer"),
    (field("id: a, type: u1, optional: true, pos: 9"), "both optional and placed"),
    (field("id: a, contents: x, write: 1"), "holds no information"),
    (field("id: a, type: u1, default: x"), "'x' is not a value of 'a'"),
    (field("id: a, type: u1, length_of: {from: rate, to: gain}"), "not where it could confine"),
    (field("id: a, type: u1, length_of: {from: rat, to: gain}"), "unknown field 'rat'"),
    (SOUND.replace(", endian: le", "").replace("num_leads, type: u1", "num_leads, type: b8"), "order of bit"),
    (field("id: a, size: 1, if: _remaining > 1"), "cannot know '_remaining'"),
    (field("id: a, type: box, size: 4", types="{box: {seq: [{id: b, size: rest}]}}"), "exactly this long"),
    (changed("parts", "shape: [rest, 2]", "pos: 9, shape: [rest, 2]"), "lies in a tag or behind a pointer"),
    (
        field("id: a, type: box, repeat: rest, while: true", types="{box: {seq: [{id: b, size: 0}]}}"),
        "might never end",
    ),
    (field(quirks="{q: {when: true, message: m, before: rate}}"), "'before' needs"),
    (field(quirks="{q: {when: true, message: m, in: tin}}"), "unknown type 'tin'"),
    (field(quirks="{q: {when: true, message: m, in: tiny, before: rat}}"), "unknown field 'rat'"),
    # Expressions
    (field("id: a, size: num_lead"), "unknown name.*num_leads"),
    (field(f"id: a, size: {'1+' * 600}1"), "nested too deeply.*simplify"),
    (field("id: a, size: round(1e999)"), "too large"),
    (field("id: a, size: 1 if true else 'x'"), "cannot mix"),
    (field("id: a, size: 'rate[0]'"), "not a list.*remove the index"),
    (field("id: a, size: (1).real"), "is not a field"),
    (field("id: a, type: box", "id: b, size: a.m", types=COUNTED), "unknown field 'm'"),
    (field("id: a, size: 1 << rate"), "a shift must be"),
    (field("id: a, size: 1, if: rate == null"), "nothing equals an absent"),
    (field("id: a, type: b8, write: 1 if patient.sex == 'm' else 0"), "unknown value 'm'"),
    (field("id: a, size: 'abs(1, 2)'"), "cannot take 2 arguments.*give it 1"),
    (field("id: a, size: len(rate)"), "has no length"),
    (field("id: a, type: u1, derive: size(1)"), "takes a field of this type"),
    (field("id: a, type: u4, write: epoch.second(1)"), "unknown function of epoch"),
    (field("id: a, type: u4, write: epoch.seconds(1)"), "cannot take 1 arguments.*date, time"),
    # Binding
    (field("id: a, type: strz, bind: patient.id.x"), r"has no fields.*remove '\.x'"),
    (field("id: a, type: strz, bind: 'patient.id[0]'"), r"not a list.*remove '\[0\]'"),
    (field("id: a, type: strz, bind: {to: patient.id, items: first}"), "remove 'items'"),
    (field("id: a, type: strz, bind: {to: patient.id, where: {a: 1}}"), "in no list to choose from"),
    (field("id: a, type: strz, bind: {to: 'statements[0].text', where: {knd: text}}"), "unknown field 'knd'"),
    (field("id: a, type: u1, write_if: true"), "is always written"),
    (field("id: a, type: u1, length_of: {from: a, to: samples}, write: 1"), "which a writer works out"),
    (field(binding="[{value: num_leads, bind: acquisition.urgency}]"), "worked out while"),
    (field(binding="[{field: num_leads, bind: acquisition.urgency}]"), "worked out while.*len"),
    (field("id: a, type: u1, bind: encoding"), "takes str"),
    (field("id: a, type: strz, bind: encoding"), "straight from an enum"),
    (field("id: a, type: u1, bind: {to: patient.height_cm, default: x}"), "correct 'default' or 'absent'"),
    (field("id: a, type: strz, enum: {1: male}, bind: patient.sex"), "has the code 1"),
    (field("id: a, type: strz, scale: 2, bind: patient.id"), "need a number"),
    (field("id: a, type: u1, unit: inch, bind: patient.height_cm"), "unknown unit"),
    (field("id: a, type: u1, via: [calendar_date], bind: patient.birth_date"), "takes several fields"),
    (field("id: a, type: strz, via: [{codec: printable, x: 1}], bind: patient.id"), "unknown parameter of"),
    (field("id: a, type: strz, via: [{codec: printable, if: true}], bind: patient.id"), "into 'pipelines'"),
    (field("id: a, type: strz, via: [epoch], bind: patient.id"), "only functions for expressions"),
    (
        field(
            "id: a, type: box, bind: patient.birth_date",
            types=COUNTED.replace("seq", "means: calendar_date, seq"),
        ),
        "not those that calendar_date takes",
    ),
    (SOUND.replace("rhythm.frames", "rhythm.rows"), "'rows' takes an array"),
    (
        field(values="{v: {type: int}}", binding="[{field: v, bind: median.fiducial}]"),
        "cannot be bound to a signal",
    ),
    (field(values="{v: {type: int, write: w}, w: {type: int}}"), "'w' is not known yet"),
    # Pipelines
    (field("id: a, size: 4", pipelines=PIPE_TO % ("median.num_leads", "deflate")), "cannot start or end"),
    (field("id: a, size: 4", pipelines=PIPE_TO % ("median.rows", "deflate")), "but the steps give bytes"),
    (
        field(
            "id: a, size: 4",
            pipelines=PIPE_TO % ("median.rows", "{codec: consecutive_rows, leads: 1, if: true}"),
        ),
        "depends on its condition",
    ),
    (
        field("id: a, size: 4", pipelines=PIPE_TO % ("median.rows", "{codec: deflate, if: rate > 1}")),
        "fields are not known yet",
    ),
    (
        field(
            "id: a, size: 4",
            options=OPTION,
            pipelines=PIPE_TO % ("median.rows", "{codec: deflate, if: options.o > 1}"),
        ),
        "there are no options",
    ),
    (changed("specs/scp", "order: median_order}", "order: 1}"), "needs somewhere to go"),
    # Signals, and what can be read but not written
    (changed("packets", "type: s3, ", ""), "how large the samples"),
    (field("id: a, type: u4, bind: rhythm.length"), "is for samples in blocks"),
    (changed("pages", ", block_samples: 16", ""), "how many samples to write in a block"),
    (changed("pages", "bind: rhythm.matrix", "bind: [rhythm.matrix, rhythm.frames]"), "in the blocks of"),
    (field("id: a, size: rate"), "as many bytes as its size says.*pad: 0"),
    (
        changed(f"{EXAMPLES}/times", "      - {id: day,", "      - {id: x, type: u1}\n      - {id: day,"),
        "gives it no value",
    ),
    (
        field(values="{v: {type: int}}", binding="[{field: v, bind: acquisition.urgency}]"),
        "anything on reading",
    ),
]

WITH_PLUGINS = [
    (field("id: a, type: u1, via: [broken], bind: acquisition.urgency"), "cannot be imported.*reinstall"),
    (field("id: a, type: u1, via: [one_way], bind: acquisition.urgency"), "has no 'encode'"),
    (field("id: a, type: u1, via: [untyped], bind: acquisition.urgency"), "annotate every parameter"),
]

TAGS = "{box: {tags: {key: u1, length: u1}, members: [{key: 1, id: x, repeat: any}]}}"
INNER = "{box: {%s seq: [{id: b, size: %s, padding: 0}]}}"
INEXPRESSIBLE = [
    ("kaitai", SOUND.replace("type: s2", "type: sb12"), "cannot express the coding of 'samples'"),
    ("kaitai", XML, "a document of the syntax 'xml'"),
    ("construct", changed("specs/dicom", "", ""), "a document of the syntax 'dicom'"),
    ("kaitai", changed(f"{EXAMPLES}/optional_file_beside_a_binary_one", "", ""), "in a companion file"),
    ("construct", field("id: get, size: 1"), "a field named 'get'"),
    ("construct", field("id: a, size: 'len([1, 2])', padding: 0"), "a list that is written out"),
    ("construct", field("id: a, size: 'first(null, 1)', padding: 0"), "null in an expression"),
    ("kaitai", field("id: a, size: round(rate / 3), padding: 0"), r"the function round\(\)"),
    ("kaitai", changed("pages", "", ""), "the 'while' of 'pages'"),
    ("kaitai", changed("chunks", "", ""), "arguments of the tag 'blocks'"),
    ("kaitai", field("id: a, type: str, size: 4, encoding: utf-16-le"), "the padding of 'a'"),
    (
        "kaitai",
        field("id: a, type: decimal, size: 4, default: 1", "id: b, size: 1, if: a > 1"),
        "spelled decimal",
    ),
    (
        "kaitai",
        field("id: n, type: u1", "id: a, type: box, size: n", types=INNER % ("", "_pos % 2")),
        "an offset in the file",
    ),
    (
        "kaitai",
        field("id: n, type: u1", "id: a, type: box(_pos), size: n", types=INNER % ("params: {p: int},", "p")),
        "an offset as an argument",
    ),
    *(
        (
            "kaitai",
            field(
                "id: n, type: u1",
                "id: a, type: box, size: n",
                f"id: b, size: 1, if: len(a.{name}) > 0",
                types=TAGS,
            ),
            what,
        )
        for name, what in (("x", "the repeated tag 'x'"), ("unknown", "the list of unknown entries"))
    ),
    (
        "kaitai",
        field(
            "id: n, type: u1",
            "id: a, type: box, size: n",
            types="{box: {seq: [{id: b, type: u, optional: true}]}, u: {seq: [{id: c, type: strz}]}}",
        ),
        "the optional 'b'",
    ),
]
