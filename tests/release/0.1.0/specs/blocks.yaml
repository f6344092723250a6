# An invented big-endian format, for the parts of the language that the shipped specs do not use.
language: 1
meta:
  id: blocks
  title: 'Blocks """ \N{x} {{ 7 * 7 }}'
  doc: "type: ignore\nfmt: off"
  extensions: [.blk]
  endian: be
  encoding: utf-8
imports: [common/leads]
detect:
  - when: text(0, 3) == "BLK" and u1(3) == 10
signals:
  rhythm: {zero: 32768, missing: 0}
seq:
  - {id: magic, contents: [BLK, 0x0a]}
  - {id: header, type: header}
  - {id: ofs_samples, type: u4le}
  - {id: kind, type: u1, write: 1 if present(patient.weight_kg) else 2}
  - switch: kind
    cases:
      1: {id: weight, type: u4, absent: 0, unit: g, bind: patient.weight_kg}
      2: {id: nothing, size: 2}
      _: {id: other, type: f8, default: 0.5}
  - {id: leads, type: u1, repeat: header.num_leads, enum: lead_codes, default: 0, bind: rhythm.leads}
  - {id: num_notes, type: u1}
  - {id: len_notes, type: u2, repeat: num_notes}
  - {id: notes, type: note, size: "len_notes[_index]", repeat: num_notes, bind: statements}
  - {id: fill, size: (0 - _pos) % 4, padding: 0xee}
  - {id: samples, type: u2, pos: ofs_samples, shape: [header.num_leads, header.num_samples], bind: rhythm.matrix}
  - {id: crc, type: u4, checksum: {algorithm: crc32, from: header, to: samples}, mismatch: error}
types:
  header:
    seq:
      - {id: num_leads, type: b4, valid: {min: 1}}
      - {id: female, type: b1, enum: {0: null, 1: female}, bind: patient.sex}
      - {id: spare, type: b11, default: 0}
      - {id: num_samples, type: u4}
      - {id: rate, type: f4, unit: kHz, scale: 1/1000, bind: rhythm.rate_hz}
      - {id: gain, type: f8, bind: rhythm.gain_uv}
      - {id: name, type: str, size: 12, pad: 0x20, bind: patient.last_name}
      - {id: len, type: u1}
      - {id: id, type: str, size: len - 1, encoding: utf-16-be, bind: patient.id}
  note:
    seq:
      - {id: sum, type: u1, checksum: {algorithm: xor8, from: text, to: text}}
      - {id: text, type: strz, bind: text}
