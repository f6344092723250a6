language: 2
meta:
  id: shared-fields
  title: Fixed slots, shared fields and a stored option
  doc: >
    A header can have a fixed number of slots, one gain and rate for the rhythm and the median, and a field that
    records how the samples were stored.
  endian: le
options:
  differences: {doc: Store the steps between samples., choices: [0, 1]}
signals:
  rhythm: {type: s2, length: {min: 2}}
seq:
  - {id: magic, contents: SHRD}
  # The writer takes this from the option, and the reader takes the option from this.
  - {id: order, type: u1, valid: {max: 1}, bind: options.differences}
  - id: description
    type: strz
    size: 12
    write: {from: options.differences, values: {0: plain}, other: differences}
  # Unused slots are empty.
  - {id: findings, type: strz, size: 24, repeat: 4, absent: "", bind: statements.text}
  # The median is brought to the rhythm's gain and rate on writing.
  - {id: rate, type: u2, unit: Hz, bind: [rhythm.rate_hz, median.rate_hz]}
  - {id: gain, type: u2, unit: nV, bind: [rhythm.gain_uv, median.gain_uv]}
  - {id: num_beat_samples, type: u2}
  - {id: beat, type: s2, shape: [num_beat_samples, 1], bind: median.frames}
  - {id: data, size: rest}
binding:
  - {fixed: [II], bind: [rhythm.leads, median.leads]}
pipelines:
  - from: data
    to: rhythm.rows
    via:
      - {codec: consecutive_rows, leads: 1}
      - {codec: differences, order: options.differences}
