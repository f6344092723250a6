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
  constants: ["{constant}", Fixed values that expressions can name.]
  units: ["{{scalar}}", "For each dimension, the size of each further unit."]
_spec:
  <<: _shared
  meta!: [meta, What the format is called.]
  detect: [detection_rule*, "How a file is recognised. By default: its magic number, its root element or its extension."]
  options: ["{option}", What a caller can choose on writing.]
  read_options: ["{read_option}", What a caller can tell the reader.]
  companions: [companion_field|companion*, "Files with the main one's stem that are a field, or hold a part of the record."]
  signals: [signals, "What the fields cannot say about the samples. Any other name here is a further waveform."]
  values: ["{value}", Working values between the tree and the record.]
  binding: [binding*, "Bindings of fields further down, and of computed values."]
  pipelines: [pipeline*, Chains of codecs from a field to a signal or value.]
  quirks: ["{quirk}", "Known deviations of producers, by name."]
layout_spec:
  <<: _spec
  seq: ["[field|switch]", The fields of the file in order.]
  tags: [tags, "The rest of the file is a list of tag, length and value."]
  members: ["[keyed_member]", The tags that the spec knows.]
  types: ["{type|element_type}", Named types.]
document_spec:
  <<: _spec
  document!: [text|document, "The syntax of a format that is a tree of named parts, or the shared file that has it."]
  members!: ["[member]", The parts of the root.]
  types: ["{element_type|type}", Named types.]
imported_file:
  <<: _shared
  document: [document, "A syntax with its settings, for specs whose document names this file."]
  types: ["{type|element_type}", Named types.]

meta:
  id!: [text, "The format's name, like my-device."]
  title: [text, Its name for people.]
  doc: [text, What it is.]
  doc-ref: [text*, The standards or manuals that describe it.]
  extensions: [extension*, "The endings of its files, like .ecg."]
  endian: ["=le,be", The byte order of its numbers.]
  encoding: [text, "The character set of its text; by default latin-1."]
  reached_from: [text*, The extensions of named files whose paths stand for the main file.]
detection_rule:
  ~when: if
  if!: [expression, "A test of the file's first bytes, like text(0, 4) == \"PKT1\"."]
  refuse: [text, "Recognise a dialect only to refuse it, with this message."]
  weak: [flag, Try it only when no format is sure.]

_conversion:
  absent: [scalar*, Stored values that mean none. The first is written.]
  enum: ["text|{scalar}", "A code table, by name or in place."]
  assume: [expression, What a file that lacks the value is taken to say.]
  add: [expression, "What is added to the stored value: a number, or an expression over other fields."]
  scale: [expression, "What the value is multiplied by, like 0.25 or 1/3, or an expression over other fields."]
  unit: [text|unit_choice, "The stored value's unit, like nV, us or Hz; or the field that names it."]
  time: ["text*|time", "It is a moment: a pattern like YYYYMMDD, iso8601, fields, or a count from an epoch."]
  via: [step*, Codecs that the value goes through.]
  default: [scalar, What is written when nothing else gives a value.]
_meaning:
  <<: _conversion
  bind: [text|bind*, "Where it goes in the record, like patient.last_name."]
  fixed: [anything, "The constant that is written, as plain text or a number."]
  write: [expression, The value to write.]
  write_if: [expression, When an optional part is written.]
  pattern: [text*, "The form of its text, like \"{last}^{first}\". Any is read, and the first is written."]
  words: [words, Its text is words that follow one another.]
  extract: [extracted*, "Values that may stand anywhere in its text, each with a pattern of its own."]
  separator: [text, "What stands between the values that extract finds."]
  classes: ["{text}", Regular expressions that its patterns can name.]
  members: ["[subfield|member]", "The parts of its pattern, its words or its document."]
_samples:
  shape: [expression*, Makes an array. One dimension may be rest.]
  endian: ["=le,be|table", "Its byte order, or the field that chooses that."]
  bits: [anything, "The bits of each word that are a sample: the low 12, the range 4-15, or a list of ranges."]
  separator: [text*, "What stands between numbers as text, or between leads and then frames; or between what extract finds."]
  missing: [scalar*, "The count, or the words, that stand for a missing sample. The first is written."]
  zero: [whole, The count for 0 V.]
  tolerance_ms: [scalar, "For the time of a block, how far it may be off without making a gap."]
_stored:
  <<: _meaning
  id!: [name, Its name.]
  doc: [text, What it is.]
  doc-ref: [text*, The clause of the standard that defines it.]
  type: [type_name|table, "A number, text, or a type of the spec; or the field that chooses it. Without it, bytes."]
  document: [document, Its text or bytes are a document of this syntax.]
  encoding: [text, "The character set of its text; for an array, base64 or hex."]
  max_size: [whole, The most bytes of text that are written.]
field:
  <<: [_stored, _samples]
  size: [expression, "The bytes that it takes, or rest."]
  repeat: [expression, "How many there are, or rest."]
  while: [expression, "With repeat: rest, what must hold before each item."]
  contents: [scalar*, "Fixed bytes, such as a magic number."]
  ~padding: [pad]
  align: [whole, Zeros round the type's length up to a multiple of this.]
  pos: [expression, Its offset in the file.]
  if: [expression, It is there only when this holds.]
  optional: [flag, The file may stop short of it.]
  pad: [scalar*, "The byte that fills up text of a fixed size. A field without a type is only filler, of these bytes."]
  valid: [valid, The values that it may have.]
  checksum: [checksum, It is a checksum of other fields.]
  length_of: [length_of, "It is the length of other fields, and confines them."]
  derive: [expression*, "It is redundant, and equals this."]
  mismatch: ["=warn,error", What a wrong checksum or derived value is.]
  ~note: message
  message: [text, Advice that is added to a message about it.]
keyed_member:
  <<: [_stored, _samples]
  key!: [scalar|member_key, "Its tag: a number, a letter for each byte, or a table of tags that mean something."]
  repeat: ["=any", It may come any number of times.]
  ~essential: required
  required: [flag, "Damage to it is an error, and so is a tag list without it."]
  ~mandatory: keep_empty
  keep_empty: [flag, It is written even without a value.]
member_key:
  enum!: ["text|{scalar}", "The member's keys, each with its meaning."]
  bind: [text|bind*, "Where the meaning of each entry's key goes, like rhythm.leads."]
switch:
  switch!: [expression, The value that picks a field.]
  cases!: ["{field}", "A field for each value; _ stands for any other."]
_range:
  min: [whole, The least.]
  max: [whole, The most.]
range:
  <<: _range
valid:
  <<: _range
  ~any_of: choices
  choices: [scalar*, The only values.]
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
  doc: [text, Who computes it so.]
  message!: [text, The warning.]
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
  from!: [name, The first field.]
  to!: [name, The last field.]
  quirks: ["{checksum_quirk}", "Other ways to compute it that are accepted with a warning, by name."]
  ~unset: absent
  absent: [whole, The value that says it was not computed.]
length_of:
  from!: [name, The first field.]
  to!: [name, The last field.]
  ~short: mismatch
  mismatch: ["=warn,error", What a file that is cut off is.]
_type:
  doc: [text, What it is.]
  doc-ref: [text*, The clause of the standard that defines it.]
  ~means: via
  via: [step, The codec that makes one value of all its fields.]
  binding: [binding*, "Bindings of fields further down, and of computed values."]
type:
  <<: _type
  params: ["{=int,bool}", Its parameters.]
  seq: ["[field|switch]", Its fields in order.]
  tags: [tags, "It is a list of tag, length and value, or after its seq ends in one."]
  pointers: [pointers, It is a table and the parts that the table points to.]
  members: ["[keyed_member]", The tags or parts that the spec knows.]
tags:
  key!: [text, "The integer type of a tag, or str where tags are letters."]
  length!: [text, "The integer type of a length, which may also be u3."]
  end: [scalar, The tag that ends the list.]
  length_first: [flag, The length comes before the tag.]
  overhead: [whole, How many bytes a length counts besides the value.]
  align: [whole, Zeros make each whole entry a multiple of this.]
  checksum: [tag_checksum, A checksum after each value.]
tag_checksum:
  <<: _checksum
  type!: [text, The integer type that holds it.]
  from!: ["=key,length,value", The first part of an entry that it covers.]
  mismatch: ["=warn,error", What a wrong checksum is.]
  quirks: ["{tag_checksum_quirk}", "Other ways to compute it that are accepted with a warning, by name."]
pointers:
  table!: [text, "The first member and its list of entries, like table.entries."]
  key!: [name, The field of an entry that holds the key.]
  size!: [name, The field of an entry that holds the size.]
  offset!: [name, The field of an entry that holds the offset.]
  origin: [whole, The offset of the file's first byte.]
  frame: [name, The type that surrounds every part.]
  ~always_listed: keep_empty
  keep_empty: [whole*, Keys that a new table lists even without a part.]

element_type:
  <<: _type
  params: [name*, The texts that its users give it.]
  members!: ["[member]", Its parts.]
member:
  <<: [_meaning, _samples]
  encoding: ["=base64,hex,flat", "How bytes are spelled as text; or flat, for a JSON array without inner ones."]
  id: [name, "Its name, unless it is fixed."]
  doc: [text, What it is.]
  doc-ref: [text*, The clause of the standard that defines it.]
  at!: [text*, "Its path, like Patient/@id. Of a list of paths all are read, and the first is written."]
  type: [member_type|table, "How its value is spelled, or a type of the spec; or the member that chooses it."]
  repeat: ["=any", It is a list of all the nodes at the path.]
  pick: [name, "The read option that says which of several nodes at the path is read, counting from 1."]
  separator: [text*, "It is a list within one text. Samples may have one between leads and one between frames."]
  document: [document, Its text is a document of this syntax.]
  derive: [expression, "It is a redundant number, and equals this."]
  ~essential: required
  required: [flag, A file without it is refused.]
  ~mandatory: keep_empty
  keep_empty: [flag, A new document has it even without a value.]
  ~view: read_only
  read_only: [flag, It is only read.]
  max_size: [whole, The most bytes of text that are written.]
  without: [text, Characters that are replaced on writing.]
  valid: [range, The values that are written.]
document:
  xml: [xml, XML.]
  json: [json, JSON.]
  ~data_elements: dicom
  dicom: [dicom, DICOM's data elements.]
  lines: [lines, Lines of text.]
  ~settings: mfer
  mfer: [mfer, "MFER's items, which each hold until they are set again."]
xml:
  root!: [text, The root element.]
  namespace: [text, Its namespace.]
  prefixes: ["{text}", Other namespaces by prefix.]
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
  cells: [flag, Lines are rows of a spreadsheet.]
kind_of_line:
  pattern!: [text*, "Like \"rate {rate:number}\". The first is written."]
  once: [flag, It comes only once.]
  after: [text, It comes only after this kind or value.]
  table: [flag, It and all lines after it are the node's data.]
  starts_record: [flag, It ends a table.]
  include: [text, The name of a file whose lines become its children.]
  ~include_unless: absent
  absent: [text, The name that means no file.]
  blank_lines_before: [whole, On writing.]
mfer:
  dictionary!: ["{text}", "Each item's tag, scope and fields, and after | other readings of its value."]
  roles!: ["{text}", The items that have a fixed job.]
  ~character_sets: encoding
  encoding: ["{text}", What the names of character sets mean.]

_subfield:
  <<: _meaning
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
  scale: [scalar, How many of that unit one count is.]
  add: [whole, What is added to the count first.]
  offset: [expression, The minutes by which local time is ahead of an epoch in UTC.]
unit_choice:
  from!: [expression, The field that names the unit.]
  values: ["{text}", The unit that each of its codes stands for.]

enum:
  doc: [text, What the codes are.]
  doc-ref: [text*, The table of the standard that lists them.]
  values!: ["{scalar}", What each code means.]
  other: [scalar, "A pattern like code{} for unlisted codes, or null."]
bind:
  <<: _conversion
  to!: [text, Where it goes in the record.]
  where: ["{scalar*}", Which items of the record's list.]
  items: ["=each,first,rest", Which items of the stored list.]
  if: [expression, When it is read.]
  read: [expression, What is read in place of the stored value.]
  read_only: [flag, It is not written.]
  write_only: [flag, It is not read.]
  secondary: [flag, Its value is no reason to write the optional parts around it.]
binding:
  <<: _meaning
  field: [text, "A field further down, or a value."]
  value: [expression, Something computed that is only read.]
pipeline:
  ~field: from
  from!: [text, The field or value that it starts from.]
  to!: [text, The signal or value that it gives.]
  ~steps: via
  via!: ["[step|either]", "Its codecs, in the order of reading."]
  ~read_if: ["read_only: true, if: ..."]
  read_only: [flag, The pipeline runs only on reading.]
  if: [expression, A pipeline that is read_only runs only if this holds.]
step:
  codec!: [codec, The codec's name. Any further key is one of its parameters.]
  if: [expression, When it applies.]
  gives: ["name*|{expression}", "The codec's further results, each with the value that takes it."]
table:
  from!: [expression, What is looked up.]
  values!: ["{anything}", What each of its values gives.]
  other: [anything, What any other value gives. Without it the result is absent.]
either:
  either!: ["[step]", "Codecs of which the first whose if holds applies."]
value:
  doc: [text, What it is.]
  type!: [text, "Like int, float | None or list[bytes]."]
  default: [scalar, What it is when nothing gives it a value.]
  read: [expression, What it is on reading.]
  write: [expression, What it is on writing.]
constant:
  doc: [text, What it is.]
  type!: [text, "Like int or list[str]."]
  value!: [anything, Its value.]
signals:
  rhythm: [signal, The recording.]
  median: [signal, The median beat.]
  groups: [groups, Any number of waveforms.]
_signal:
  type: [text, The type of samples that a pipeline makes.]
  zero: [whole, The count for 0 V.]
  missing: [whole, The count for a missing sample.]
  ~min_samples: length.min
  ~max_samples: length.max
  uncalibrated: [flag, The gain may be unknown.]
signal:
  <<: _signal
  ~same_leads_as: leads
  leads: ["text*", "The names of its leads, if they are fixed; or rhythm, for a median that has the rhythm's."]
  ~length_step: length.align
  ~block_samples: length.block
  length: [signal_length, How many samples each lead can have.]
  ~empty: ["length: {max: 0}"]
signal_length:
  <<: _range
  align: [whole, What it is a multiple of.]
  block: [whole, How many samples of each lead are written in a block.]
lead_count:
  max: [whole, The most leads.]
groups:
  <<: _signal
  length: [range, How many samples each lead can have.]
  bits: [expression, "Widths, of which the first that keeps the gains is taken."]
  ~others_if: write_if
  write_if: [expression, When further waveforms are written.]
  holds: ["=rhythm,median,other_waveforms,leads,gains,offsets,units,gaps,missing*", What is stored.]
  ~max_leads: leads.max
  leads: [lead_count, How many leads a waveform can have.]
  short_decimals: [flag, The duration and the limits have few digits.]

quirk:
  doc: [text, Who does it.]
  ~when: if
  if!: [expression, When it applies.]
  message: [text, The warning.]
  refuse: [text, "The error, in place of a warning."]
  in: [name, The type in whose parsing it is noticed.]
  before: [name, The field before which it is noticed.]
option:
  doc: [text, What it does.]
  choices: [scalar*, "Its values, the default first."]
  fallback: [scalar, What is tried when the record does not fit.]
  lossy: [scalar*, "True, or the choices that may lose something."]
  ~requires: .
  ~when: if
  if: [expression, What a record needs for any choice but the default.]
  message: [text, The same in words.]
  ~by_extension: extensions
  extensions: ["{scalar}", Other defaults for targets with these extensions.]
  target_name: [text, "It is given the target's name, or else this."]
read_option:
  doc: [text, What it says.]
  type: ["=str,int,float,list[str]", What it takes.]
  choices: [text*, The only values.]
  required: [flag, No file can be read without it.]
  instead_of: [text, The part of a record that a file lacks if it needs the option.]
  write: [expression, What a written file must be read with.]
companion_field:
  <<: field
  extension!: [extension, The extension of the file that the field fills.]
  optional: [flag, The file may be missing.]
companion:
  extension!: [extension, Its extension.]
  holds!: [name, The part of the record that it holds.]
  options: ["{scalar}", The write options that make it.]
  format: [text, "Its format, if that is another."]
  extension_option: [name, The read option that names another extension.]
  ~defaults: read_options
  read_options: ["{name}", "Read options of its format, each with the field that gives it."]
