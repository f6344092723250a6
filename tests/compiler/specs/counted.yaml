# An invented format with a count of blocks, a code for the rate, and the gain as a float in millivolts.
language: 1
meta: {id: counted, extensions: [.aaa], endian: be}
imports: [common/leads]
seq:
  - {id: magic, contents: AAAA}
  - {id: version, type: u2, default: 1, valid: {any_of: [1, 2]}}
  - {id: len_header, type: u2, length_of: {from: magic, to: reserved}}
  - {id: patient_id, type: str, size: 16, bind: patient.id}
  - {id: len_name, type: u1}
  - {id: name, type: str, size: len_name, encoding: utf-8, bind: patient.last_name}
  - {id: born, type: date, bind: patient.birth_date}
  - {id: weight, type: u2, scale: 0.1, absent: 0, bind: patient.weight_kg}
  - {id: rate, type: u1, enum: {0: 250, 1: 500, 2: 1000}, default: 1, bind: rhythm.rate_hz}
  - {id: gain, type: f4, unit: mV, bind: rhythm.gain_uv}
  - {id: num_leads, type: u1}
  - {id: leads, type: u1, repeat: num_leads, enum: lead_codes, default: 0, bind: rhythm.leads}
  - {id: reserved, size: 6}
  - {id: num_blocks, type: u4}
  - {id: blocks, type: block(num_leads), repeat: num_blocks}
  - {id: end, contents: [0xff, 0xff]}
types:
  date:
    means: {codec: calendar_date}
    seq: [{id: year, type: u2}, {id: month, type: u1}, {id: day, type: u1}]
  block:
    params: {n: int}
    seq:
      - {id: first, type: u4, write: _index * 1000}
      - {id: len_payload, type: u2}
      - {id: payload, type: payload_data(n), size: len_payload}
      - {id: crc, type: u4, checksum: {algorithm: crc32, from: payload, to: payload}, mismatch: error}
  payload_data:
    params: {n: int}
    seq: [{id: samples, type: s2, shape: [rest, n], bind: rhythm.frames}]
