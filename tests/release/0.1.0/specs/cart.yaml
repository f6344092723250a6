# An invented format: framed sections behind a pointer table, a list of tags, and Huffman-coded differences.
language: 1
meta: {id: cart, title: Cart recorder, extensions: [.crt], endian: le}
imports: [common/leads]
detect:
  - when: text(0, 4) == "CART"
  - {when: 'text(0, 4) == "CAR2"', refuse: the second generation is not read}
options:
  packing: {doc: Huffman codes or plain words., choices: [huffman, plain]}
  named:
    doc: Mark the file as that of a known patient.
    choices: [false, true]
    requires: {when: present(patient.id), message: a patient's id}
signals:
  rhythm: {type: s2, min_samples: 1}
constants:
  standard_table:
    type: huffman.Table
    value: {codes: [[1, 1, 1, 0, 0], [2, 10, 1, 0, 1], [2, 18, 1, 0, 3]]}
seq:
  - {id: magic, contents: CART}
  - {id: sections, type: sections}
types:
  sections:
    pointers: {table: table.entries, key: key, size: size, offset: offset, frame: section}
    members:
      - {key: 0, id: table, type: table}
      - {key: 1, id: person, type: person}
      - {key: 2, id: signal, type: signal, essential: true}
      - {key: 3, id: pacing, type: pacing}
  section:
    params: {key: int}
    seq:
      - {id: crc, type: u2, checksum: {algorithm: crc16_ccitt, from: id, to: trailer}}
      - {id: id, type: u2, derive: key, mismatch: error}
      - {id: len_section, type: u4, length_of: {from: crc, to: trailer}}
      - {id: body, type: payload}
      - {id: trailer, size: rest, align: 2}
  table:
    seq:
      - {id: num_entries, type: u1}
      - {id: entries, type: pointer, repeat: num_entries}
  pointer:
    seq: [{id: key, type: u1}, {id: size, type: u4}, {id: offset, type: u4}]
  person:
    tags: {key: u1, length: u2, end: 255}
    members:
      - {key: 1, id: id, type: strz, mandatory: true, bind: patient.id}
      - {key: 2, id: born, type: date, bind: patient.birth_date}
  date:
    means: {codec: calendar_date}
    seq: [{id: year, type: u2}, {id: month, type: u1}, {id: day, type: u1}]
  signal:
    seq:
      - {id: named, type: u1, write: 1 if options.named else 0}
      - {id: packing, type: u1, write: 1 if coded else 0}
      - {id: order, type: u1, bind: order}
      - {id: interval, type: u2, unit: us, bind: rhythm.rate_hz}
      - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
      - {id: num_leads, type: u1}
      - {id: leads, type: u1, repeat: num_leads, enum: lead_codes, default: 0, bind: rhythm.leads}
      - {id: stops, type: u4, repeat: num_leads, bind: rhythm.stops}
      - {id: len_streams, type: u4, repeat: num_leads}
      - {id: streams, size: "len_streams[_index]", repeat: num_leads}
  pacing:
    seq:
      - {id: num_spikes, type: u1}
      - {id: spikes, type: spike, repeat: num_spikes, bind: measurements.spikes}
      - {id: widths, type: width, repeat: num_spikes, bind: measurements.spikes}
  spike:
    seq:
      - {id: time, type: u2, bind: time_ms}
      - {id: amplitude, type: s2, absent: 29999, bind: amplitude_uv}
  width:
    seq: [{id: width, type: u2, absent: 0, bind: width_us}]
values:
  coded: {type: bool, read: sections.signal.body.packing == 1, write: options.packing == "huffman"}
  tables: {type: "list[huffman.Table] | None", read: None, write: None}
  order: {type: int, default: 0, write: 1}
pipelines:
  - field: sections.signal.body.streams
    to: rhythm.rows
    steps:
      - either:
          - {if: coded, codec: huffman, tables: tables, standard: standard_table, counts: rhythm.lengths}
          - {codec: words, counts: rhythm.lengths}
      - {codec: differences, order: order}
quirks:
  unknown_packing:
    when: sections.signal.body.packing > 1
    message: the packing is unknown, so the samples were read as plain words
