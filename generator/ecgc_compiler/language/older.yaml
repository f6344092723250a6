# What older specs may use and new ones should not. The keys are in vocabulary.yaml. All of it is accepted for good.

# Each codec or function, with the general construct that has taken its place. A name with a dot is one function of a
# codec, and one with () is built in. The reference lists these apart, and no message suggests them.
codecs:
  date_text: "`time: YYYY-MM-DD`, or `time: iso8601`"
  time_text: "`time: hh:mm:ss`"
  utc_offset: "`time: +hhmm`, or the zone as a part of a longer pattern"
  epoch: "`time: {from: 1970-01-01, unit: s}`"
  calendar_date: &fields "`time: fields`"
  clock_time: *fields
  date_parts: *fields
  time_parts: *fields
  fine_time: *fields
  measure: "`unit: {from: unit_field}`"
  scp_quantity: "`unit: {from: unit_field, values: {1: kg, 2: g}}`"
  scientific: "`scale: 10 ** exponent`"
  packed_samples: "An array with a sample coding, such as `type: b12` or `bits`"
  edf_subfields: "`words: {absent: X, space: _}`"
  free_text.found: &extract "`extract` or `pattern`"
  free_text.number: *extract
  free_text.stating: *extract
  free_text.filled: *extract
  free_text.lines: *extract
  free_text.lacks_any: "`0 in numbers`, and `present`"
  free_text.listed: &joining "`pattern` or `words`, with a member for each text"
  joined_text.spaced: *joining
  joined_text.glued: *joining
  joined_text.before_comma: *joining
  dicom_samples.curve_type: &chosen "`type: {from: type_field, values: {0: u2, 1: s2}}`"
  dicom_samples.one_number: *chosen
  dicom_samples.last_column: *chosen
  dicom_samples.step: *chosen
  crc32(): '`checksum(samples, "crc32")`'

forms:
  "`'\"ECG\"'`, text in two pairs of quotes": "`ECG`"
  "`{value: 2.5, bind: ...}` for a constant": "`{fixed: 2.5, bind: ...}`"
  "A step's result among its parameters, as in `{codec: edf_annotations, notes: notes}`":
    "`{codec: edf_annotations, gives: [notes]}`"

# Each topic with what language 1 does, and what language 2 does.
versions:
  A key that has no effect where it stands:
    - It draws a warning, unless a value would be wrong without it.
    - It is an error.
  A rate or gain that nothing writes, one field for two values, or a binding that is never read:
    - It draws a warning.
    - It is an error.
  "A median with `leads: rhythm` whose leads are not bound":
    - Its leads are read as unknown.
    - It is read with the rhythm's leads.
  An item of the record without a part that it needs, such as an annotation without its `sample`:
    - It draws a warning.
    - It is an error.
  The further results of a pipeline's step:
    - They may stand among its parameters. A `gives` that is no list or mapping is a parameter.
    - They stand under `gives`.
  A member of a document with `fixed` and an `id`:
    - It is only written, and is not in the tree.
    - It is a field of the tree, which expressions can read.
  A `required` member of a tag list:
    - Damage to it is an error.
    - A list that lacks it is an error too, and a writer always stores it.
  A key that is too large for the type of its tag:
    - It is accepted.
    - It is an error.
  A `separator` on a member of binary samples, such as `s2le`:
    - It is passed over.
    - It is an error.
  "`absent` on an array":
    - It is passed over.
    - It is an error, because an array has `missing`.
  "`pad: 0` on a field without a type":
    - It is passed over.
    - It makes the field filler.
  Samples in a repeated type, with no block counter, sample coding or further waveform:
    - The blocks are a plain list in memory, and the samples of one with a wrong checksum are used after the warning.
    - Blocks of a fixed size stay in the file, and the samples of a damaged one are missing.
