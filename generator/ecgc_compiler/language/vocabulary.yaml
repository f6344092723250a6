# The spec language: each kind of mapping, with what each of its keys takes and says. The loader accepts just these.
# A kind of value is one of these mappings, a simple kind of schema.py, 'a|b' for either, 'a*' for one or a list,
# '[a]' for a list, '{a}' for a mapping of names to them, or '=x,y' for one of these words.
# A key that ends in ! must be there. '<<' adds the keys of other entries; those that start with _ are only for that.
# A key that starts with ~ is an older spelling, which is accepted for good. Its value is the key that has taken its
# place: 'a.b' is the key b under a, and '.' says that the keys under it now stand beside it. Where more than
# the name has changed, the value is a list that holds today's form, and the loader gets the key under its old name.

_shared:
  language!: [whole, "The version of the language: 2."]
  imports: [text*, "Files of shared types, enums, constants or units: beside the spec, or like common/leads."]
  enums: ["{enum}", Code tables by name.]
  constants: ["{constant|named_path}", "Fixed values that expressions can name, and paths that other paths can."]
  units: ["{{scalar}}", "For each dimension, the size of each further unit."]
_spec:
  <<: _shared
  meta!: [meta, What the format is called.]
  detect: [detection_rule*, "How a file is recognised. By default: its magic number, its root element or its extension."]
  options: ["{option}", What a caller can choose on writing.]
  read_options: ["{read_option}", What a caller can tell the reader.]
  companions: [companion_field|companion*, "Files with the main one's stem that are a field, or hold a part of the record."]
  signals: [signals, "What the fields cannot say about the samples. Any other name here is a further waveform."]
  values: ["{value}", "Working values between the tree and the record, which pipelines take and give."]
  binding: [binding*, "Bindings of fields further down, of computed values, and of constants that the format implies."]
  pipelines: [pipeline*, Chains of codecs from a field to a signal or value.]
  quirks: ["{quirk}", "Known deviations of producers, by name."]
  structure: [text*, "Patterns of the paths that are mere structure, like \"@xsi:schemaLocation\"."]
  depends_on: ["{text*}", "For timing, leads, samples, identity or a part of the record, the paths that are true only while that is."]
layout_spec:
  <<: _spec
  seq: ["[field|switch]", The fields of the file in order.]
  tags: [tags, "The rest of the file is a list of tag, length and value."]
  members: ["[keyed_member]", The tags that the spec knows.]
  types: ["{type|element_type}", Named types.]
document_spec:
  <<: _spec
  document!: [text|document, "The syntax of a format that is a tree of named parts, or the shared file that has it."]
  members!: ["[member*]", The parts of the root.]
  types: ["{element_type|type}", Named types.]
imported_file:
  <<: _shared
  document: [document, "A syntax with its settings, for specs whose document names this file."]
  types: ["{type|element_type}", Named types.]

meta:
  id!: [text, "The format's name, like my-device."]
  title: [text, The format's name for people.]
  doc: [text, A description for the generated module and the reference page.]
  doc-ref: [text*, The standards or manuals that describe it.]
  extensions: [extension*, "The endings of its files, like .ecg."]
  endian: ["=le,be", "The byte order of its numbers, little or big."]
  encoding: [text, "The character set of its text; by default latin-1."]
  reached_from:
    - text*
    - "The extensions of the files that members of `type: file` name. A caller can then open the recording by their
      paths."
detection_rule:
  ~when: if
  if!: [expression, A test of the file's first 32 KiB.]
  refuse: [text, "Recognise a dialect only to refuse it, with this message."]
  weak: [flag, The rule is tried only when no format is sure.]

_conversion:
  absent: [scalar*, Stored values that mean that there is no value. The first is written for none.]
  enum: ["text|{scalar}", "A code table, by name or in place. A code that means `null` is written for no value."]
  assume: [expression, What a file that lacks the value is taken to say.]
  add: [expression, "What is added to the stored value before `scale`: a number, or an expression over other fields."]
  scale: [expression, "What the value is multiplied by, like 0.25 or 1/3, or an expression over other fields."]
  unit: [text|unit_choice, "The stored value's unit, like nV, us or Hz; or the field that names it."]
  time:
    - "text*|time"
    - "The value is a moment: a pattern like `YYYYMMDD`, `iso8601`, `fields`, or a count from an epoch."
  via: [step*, "Codecs that the value goes through, in the order of reading."]
  default: [scalar, What is written when the record has no value for it.]
_meaning:
  <<: _conversion
  bind: [text|bind*, "Where it goes in the record, like patient.last_name."]
  fixed: [anything, "The constant that is written, as plain text or a number."]
  write: [expression, "An expression for the value to write, where the record has no place for it."]
  write_if:
    - expression
    - When an optional part is written. By default it is written if anything bound inside it has a value.
  pattern: [text*, "The form of its text, like \"{last}^{first}\". Any is read, and the first is written."]
  words: [words, Its text is words that follow one another.]
  extract: [extracted*, "Values that may stand anywhere in its text, each with a pattern of its own."]
  separator: [text, "What stands between the values that extract finds."]
  classes: ["{text}", Regular expressions that its patterns can name.]
  members: ["[subfield|member]", "The parts of its pattern, its words or its document."]
_samples:
  shape:
    - expression*
    - "The size of each dimension of an array, of which one may be `rest`. With `[]`, a member is one binary number."
  endian: ["=le,be|table", "Its byte order, or the field that chooses that."]
  bits: [anything, "The bits of each word that are a sample: the low 12, the range 4-15, or a list of ranges."]
  separator: [text*, "What stands between numbers as text, or between leads and then frames; or between what extract finds."]
  missing: [scalar*, "The count, or the words, that stand for a missing sample. The first is written."]
  zero: [whole, "The count for 0 V, as in offset binary."]
  tolerance_ms:
    - scalar
    - "For the time of a block, how far it may be off without making a gap. By default it is half a block, and at most
      100 ms."
_unbound:
  structure: [flag, "What it holds is mere structure, so that dropping it is no loss."]
  depends_on: [text*, "What its uninterpreted content is about: timing, leads, samples, identity, or a part of the record."]
_stored:
  <<: [_meaning, _unbound]
  id!: [name, "Its name in lower_snake_case, which expressions and the tree use."]
  doc: [text, A description for the generated code and the reference page.]
  doc-ref: [text*, The clause of the standard that defines it.]
  type: [type_name|table, "A number, text, or a type of the spec; or the field that chooses it. Without it, bytes."]
  document: [document, Its text or bytes are a document of this syntax.]
  encoding: [text, "The character set of its text; for an array, base64 or hex."]
  max_size: [whole, The most bytes of text that are written.]
field:
  <<: [_stored, _samples]
  size: [expression, "How many bytes it takes, or `rest` for all that are left."]
  repeat: [expression, "It is a list of so many items, or with `rest` of as many as there are."]
  while: [expression, "With `repeat: rest`, what must hold before each item. Other fields may then follow the list."]
  contents: [scalar*, "Bytes that never change, such as a magic number, as text or as numbers."]
  ~padding: [pad]
  align: [whole, "On a last field of `size: rest`, zeros round the type's length up to a multiple of this."]
  pos: [expression, "Its offset in the file, which may skip forwards."]
  if: [expression, "It is there only when this holds, and is None otherwise."]
  optional: [flag, The file may stop short of it. The fields after it must be optional too.]
  pad: [scalar*, "The byte that fills up text of a fixed size. A field without a type is only filler, of these bytes."]
  valid: [valid, The values that it may have.]
  checksum: [checksum, It is a checksum of other fields.]
  length_of: [length_of, "It is the length of other fields, and confines them."]
  derive:
    - expression*
    - "It is redundant: reading checks that it equals this, and writing works it out. A list gives further values that
      are accepted."
  mismatch:
    - "=warn,error"
    - "Whether a wrong checksum or derived value is a warning, which is the default, or an error."
  ~note: message
  message: [text, Advice that is added to the message when the field is wrong or does not fit.]
keyed_member:
  <<: [_stored, _samples]
  key!: [scalar|member_key, "Its tag: a number, a letter for each byte, or a table of tags that mean something."]
  repeat: ["=any", "Its key may come any number of times, and the member is a list."]
  ~essential: required
  required: [flag, "Damage to it is an error, and so is a tag list without it."]
  ~mandatory: keep_empty
  keep_empty: [flag, "It is written, with a length of zero, even when it has no value."]
member_key:
  enum!: ["text|{scalar}", "The member's keys, each with its meaning."]
  bind: [text|bind*, "Where the meaning of each entry's key goes, like rhythm.leads."]
switch:
  switch!: [expression, The value that picks a field.]
  cases!: ["{field}", "A field for each value, of which one is there. `_` stands for any other value."]
_range:
  min: [whole, The lowest number that is allowed.]
  max: [whole, The highest number that is allowed.]
range:
  <<: _range
valid:
  <<: _range
  ~any_of: choices
  choices: [scalar*, The only values that are allowed.]
_checksum_parameters:
  bits: [whole, "Its width; by default that of the algorithm's name, or of the type that holds it."]
  polynomial: [whole, "The polynomial of a CRC, with the highest power first, like 0x1021."]
  initial: [whole, The value that it starts from.]
  reflected: [scalar, "A CRC takes bytes and gives its result from the lowest bit: true, or only input or output."]
  xor: [whole, What the result is combined with by exclusive or.]
  items: [text, "The integer type of the words that a sum or xor takes; by default u1."]
  scale: [whole, "-1 for a sum that is negated."]
_checksum:
  algorithm!: [algorithm, "A named algorithm; or crc, sum or xor with parameters."]
  <<: _checksum_parameters
_checksum_quirk:
  doc: [text, Which producers compute it so.]
  message!: [text, The warning that such a file draws.]
  algorithm: [algorithm, "Another algorithm. Without it, only the stated parameters differ."]
  <<: _checksum_parameters
checksum_quirk:
  <<: _checksum_quirk
  from: [name, Another first field.]
  to: [name, Another last field.]
tag_checksum_quirk:
  <<: _checksum_quirk
  from: ["=key,length,value", Another first part.]
checksum:
  <<: _checksum
  from!: [name, The first field that it covers.]
  to!: [name, The last field that it covers.]
  quirks: ["{checksum_quirk}", "Other ways to compute it that are accepted with a warning, by name."]
  ~unset: absent
  absent: [whole, The stored value that says that it was not computed.]
length_of:
  from!: [name, The first field that it counts.]
  to!: [name, The last field that it counts.]
  ~short: mismatch
  mismatch: ["=warn,error", "With `warn`, reading goes on in a file that is cut off. By default that is an error."]
_type:
  doc: [text, A description for the generated class and the reference page.]
  doc-ref: [text*, The clause of the standard that defines it.]
  ~means: via
  via: [step, The codec that makes one value of all its fields.]
  binding: [binding*, "Bindings of fields further down, and of computed values."]
type:
  <<: _type
  params: ["{=int,bool}", "Its parameters, which a field gives in order, like `type: block(num_leads)`."]
  seq: ["[field|switch]", Its fields in order.]
  tags: [tags, "It is a list of tag, length and value, or after its seq ends in one."]
  pointers: [pointers, It is a table and the parts that the table points to.]
  members: ["[keyed_member]", The tags or parts that the spec knows.]
tags:
  key!: [text, "The integer type of a tag, or str where tags are letters."]
  length!: [text, "The integer type of a length, which may also be u3."]
  end: [scalar, The tag that ends the list.]
  length_first: [flag, "The length comes before the tag, as in PNG."]
  overhead: [whole, How many bytes a length counts besides the value.]
  align: [whole, Zeros make each whole entry a multiple of this.]
  checksum: [tag_checksum, A checksum after each value.]
tag_checksum:
  <<: _checksum
  type!: [text, The integer type that holds it.]
  from!: ["=key,length,value", The first part of an entry that it covers.]
  mismatch: ["=warn,error", "Whether a wrong checksum is a warning, which is the default, or an error."]
  quirks: ["{tag_checksum_quirk}", "Other ways to compute it that are accepted with a warning, by name."]
pointers:
  table!: [text, "The first member and its list of entries, like table.entries."]
  key!: [name, The field of an entry that holds the key.]
  size!: [name, The field of an entry that holds the size.]
  offset!: [name, The field of an entry that holds the offset.]
  origin: [whole, "The offset of the file's first byte, by default 0."]
  frame:
    - name
    - "A type that surrounds every part. It has one field of `type: payload`, and may take the parameter `key`."
  ~always_listed: keep_empty
  keep_empty: [whole*, Keys that a new table lists even without a part.]

element_type:
  <<: _type
  params: [name*, The texts that its users give it.]
  members!: ["[member*]", Its parts.]
member:
  <<: [_meaning, _samples, _unbound]
  encoding: ["=base64,hex,flat", "How bytes are spelled as text; or flat, for a JSON array without inner ones."]
  id: [name, "Its name, unless it is fixed."]
  doc: [text, What it is.]
  doc-ref: [text*, The clause of the standard that defines it.]
  at!: [text*, "Its path, like Patient/@id. Of a list of paths all are read, and the first is written."]
  type: [member_type|table, "How its value is spelled, or a type of the spec; or the member that chooses it."]
  repeat: ["=any,rest", "It is a list of all the nodes at the path, or of those that no earlier member reads."]
  pick: [name, "The read option that says which of several nodes at the path is read, counting from 1."]
  separator: [text*, "It is a list within one text. Samples may have one between leads and one between frames."]
  document: [document, Its text is a document of this syntax.]
  derive: [expression, "It is a redundant whole number: reading checks that it equals this, and writing works it out."]
  ~essential: required
  required: [flag, A file without it is refused. Any other member is None when it is missing or empty.]
  ~mandatory: keep_empty
  keep_empty: [flag, A new document has it even without a value.]
  ~view: read_only
  read_only: [flag, "It is never written, as for another spelling or a second look at what other members write."]
  max_size: [whole, The most bytes of text that are written.]
  without: [text, Characters that are replaced in its text on writing.]
  valid: [range, The range of the whole numbers that are written.]
document:
  xml: [xml, The file is XML.]
  json: [json, The file is JSON.]
  ~data_elements: dicom
  dicom: [dicom, The file is a list of DICOM's data elements.]
  lines: [lines, The file is lines of text.]
  ~settings: mfer
  mfer: [mfer, "The file is MFER's items, each of which holds until it is set again."]
xml:
  root!: [text, The name of the root element.]
  namespace: [text, "The namespace of the root, and of every element whose path has no prefix."]
  prefixes: ["{text}", "Other namespaces, each with the prefix that paths use for it."]
  ~no_value: absent
  absent: [text*, Texts that stand for a missing number.]
json:
  lines: [flag, "Each line is a JSON value (NDJSON), and those are the items of the root."]
  absent: [text*, Texts that stand for a missing number.]
dicom:
  dictionary!: ["{text}", "Entries like 0010,0010 PN."]
  coding!: [stated, The element that says how the others are coded.]
  ~character_set: encoding
  encoding!: [stated, "The element that names the character sets, and any values beyond the standard's."]
  ~opaque_from: end
  end: [text, The element from which nothing is read.]
stated:
  from!: [text, The element.]
  values: ["{text}", What its values mean.]
lines:
  kinds!: ["{text*|kind_of_line}", "Each kind of line, with its patterns."]
  classes: ["{text}", Regular expressions that patterns can name.]
  cells: [flag, "The lines are rows of a spreadsheet, so values are quoted and kept from becoming formulas."]
kind_of_line:
  pattern!:
    - text*
    - "The form of the line, whose values become the node's attributes. Any is read, and the first is written."
  once: [flag, A file has only one line of this kind.]
  after: [text, "It comes only after a line of this kind, or after one with a value like `Top/@who`."]
  table: [flag, This line and all after it are the node's data.]
  starts_record: [flag, "After a table, such a line starts a further recording, and so ends the table."]
  include: [text, "The name of a file, like `{name}.hea`, whose lines become the node's children."]
  ~include_unless: absent
  absent: [text, What the line has in place of that name when there is no file.]
  blank_lines_before: [whole, How many blank lines a writer puts before it.]
mfer:
  dictionary!: ["{text}", "Each item's tag, scope and fields, and after | other readings of its value."]
  roles!: ["{text}", The items that have a fixed job.]
  ~character_sets: encoding
  encoding: ["{text}", What the names of character sets mean.]

_subfield:
  <<: [_meaning, _unbound]
  doc: [text, What it is.]
  doc-ref: [text*, The clause of the standard that defines it.]
  type: ["=str,int,decimal", "What it is, where its class does not say."]
subfield:
  <<: _subfield
  id!: [name, Its name in the pattern.]
extracted:
  <<: _subfield
  id: [name, A name for expressions to use.]
  pattern!: [text*, "Like \"SN={}\" or \"HP:{:number}Hz\". Any is read, and the first is written."]
words:
  separator: [text, What stands between the words; by default white space.]
  absent: [text, The word that stands for no value.]
  space: [text, What stands for a space within a word.]
time:
  pattern: [text*, "Like DD.MM.YY. Any is read, and the first is written."]
  from: [scalar, "The epoch of a count, like 1970-01-01Z; or the first year that two digits stand for."]
  unit: [text, "The unit of the count, like s, ms or d."]
  scale: [scalar, How many of that unit one count is worth.]
  add: [whole, What is added to the count first.]
  offset: [expression, The minutes by which local time is ahead of an epoch in UTC.]
unit_choice:
  from!: [expression, The field that names the unit.]
  values: ["{text}", The unit that each of its codes stands for.]

enum:
  doc: [text, What the codes are.]
  doc-ref: [text*, The table of the standard that lists them.]
  values!: ["{scalar}", What each code means.]
  other:
    - scalar
    - "What an unlisted code means: a pattern like `code{}` for its text, or `null`. Without this, it draws a warning."
bind:
  <<: _conversion
  to!: [text, Where it goes in the record.]
  where:
    - "{scalar*}"
    - "Which items of the record's list are meant. Reading sets these attributes, and writing selects by them."
  items: ["=each,first,rest", "Which items of the stored list go there: all, only the first, or all but the first."]
  if: [expression, The value is read only when this holds.]
  read: [expression, What is read in place of the stored value.]
  read_only: [flag, The binding is not used on writing.]
  write_only: [flag, The binding is not used on reading.]
  secondary: [flag, The field is written only if its optional parent is written anyway.]
binding:
  <<: _meaning
  field: [text, "The field that is bound, by its path from here; or an entry of `values`."]
  value: [expression, An expression that is bound in place of a field. It is only read.]
pipeline:
  ~field: from
  from!: [text, The field or value that it starts from.]
  to!: [text, The signal or value that it gives.]
  ~steps: via
  via!: ["[step|either]", "Its codecs, in the order of reading."]
  ~read_if: ["read_only: true, if: ..."]
  read_only: [flag, The pipeline runs only on reading.]
  if: [expression, A pipeline that is `read_only` runs only if this holds.]
step:
  codec!: [codec, The codec's name. Any further key is one of its parameters.]
  if: [expression, The step applies only when this holds.]
  gives: ["name*|{expression}", "The codec's further results, each with the value that takes it."]
table:
  from!: [expression, The value that is looked up.]
  values!: ["{anything}", What each of its values gives.]
  other: [anything, What any other value gives. Without it the result is absent.]
either:
  either!: ["[step]", "Steps, of which the first applies whose `if` holds."]
value:
  doc: [text, What it is.]
  type!: [text, "Its type, like `int`, `float | None` or `list[bytes]`."]
  default: [scalar, What it is when nothing gives it a value.]
  read: [expression, What it is on reading.]
  write: [expression, What it is on writing.]
constant:
  doc: [text, What it is.]
  type!: [text, "Like int or list[str]."]
  value!: [anything, Its value.]
named_path:
  doc: [text, What lies there.]
  at!: [text, "A stretch of a path, for which other paths say $name."]
  params: [name*, "The texts that its users give it, as in $name(one, two)."]
signals:
  rhythm: [signal, The recording.]
  median: [signal, The median beat.]
  groups: [groups, Any number of waveforms.]
_signal:
  type: [text, "The range of the samples where their field does not say it, as an integer type or bits like `sb12`."]
  zero: [whole, The count for 0 V.]
  missing: [whole, The count for a missing sample.]
  ~min_samples: length.min
  ~max_samples: length.max
  uncalibrated: [flag, "A file may have no gain, and its samples are then only counts."]
signal:
  <<: _signal
  ~same_leads_as: leads
  leads: ["text*", "The names of its leads, if they are fixed; or rhythm, for a median that has the rhythm's."]
  ~length_step: length.align
  ~block_samples: length.block
  length: [signal_length, "How many samples each lead can have. `{max: 0}` is for a format without samples."]
  ~empty: ["length: {max: 0}"]
signal_length:
  <<: _range
  align: [whole, The number of samples is a multiple of this.]
  block: [whole, How many samples of each lead are written in a block.]
lead_count:
  max: [whole, The most leads.]
groups:
  <<: _signal
  length: [range, How many samples each lead can have.]
  bits: [expression, "Widths of a sample, of which a writer takes the first that keeps the gains."]
  ~others_if: write_if
  write_if: [expression, When further waveforms are written.]
  holds:
    - "=rhythm,median,other_waveforms,leads,gains,offsets,units,gaps,missing*"
    - "What the format stores, where a pipeline gives the groups whole."
  ~max_leads: leads.max
  leads: [lead_count, How many leads a waveform can have.]
  short_decimals: [flag, "The duration and the ends of the range are stored with few digits, as in EDF."]

quirk:
  doc: [text, Which producers do it.]
  ~when: if
  if!: [expression, The test that shows that a file has the quirk.]
  message: [text, The warning that such a file draws.]
  refuse: [text, "The error, in place of a warning."]
  in: [name, "The quirk is tested while this type is parsed, and sees its fields."]
  before: [name, "It is tested before this field of that type, so that the layout can use it."]
option:
  doc: [text, What it does.]
  choices: [scalar*, "Its values, the default first."]
  fallback: [scalar, The choice that is tried when the record does not fit.]
  lossy: [scalar*, "True, or the choices that may lose something. The round-trip properties leave those out."]
  ~requires: .
  ~when: if
  if: [expression, What a record needs for any choice but the default.]
  message: [text, "What `if` demands, in words for the caller."]
  ~by_extension: extensions
  extensions: ["{scalar}", Other defaults for targets with these extensions.]
  target_name:
    - text
    - "The option has no choices, and is given the name of the file that is written. Where there is none, it has this
      name."
read_option:
  doc: [text, What it says.]
  type: ["=str,int,float,list[str]", What it takes.]
  choices: [text*, The only values.]
  required: [flag, No file can be read without it.]
  instead_of:
    - text
    - "The part of the record that is reported as lost, because a written file needs the option to be read."
  write: [expression, What a written file must be read with.]
companion_field:
  <<: field
  extension!: [extension, The extension of the file that the field fills.]
  optional: [flag, The file may be missing.]
companion:
  extension!: [extension, Its extension.]
  holds!: [name, The part of the record that it holds.]
  options: ["{scalar}", The write options with which this spec makes that file.]
  format: [text, "The format of the file, if another spec describes it."]
  extension_option: [name, The read option with which a caller gives the file another extension.]
  ~defaults: read_options
  read_options: ["{name}", "Read options of its format, each with the field that gives it."]
