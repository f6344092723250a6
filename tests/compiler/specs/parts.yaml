# An invented format with fixed leads and gain, a pointer table without frames, and tags without an end.
language: 1
meta: {id: parts, endian: le}
seq:
  - {id: parts, type: parts_by_key}
binding:
  - {value: '["I", "II"]', bind: rhythm.leads}
  - {value: 250, bind: rhythm.rate_hz}
  - {value: 10, bind: rhythm.gain_uv}
types:
  parts_by_key:
    pointers: {table: table.entries, key: key, size: size, offset: offset}
    members:
      - {key: 0, id: table, type: table}
      - {key: 1, id: signal, type: signal, essential: true}
      - {key: 2, id: facts, type: facts}
  table:
    seq:
      - {id: num_entries, type: u1}
      - {id: entries, type: pointer, repeat: num_entries}
  pointer:
    seq:
      - {id: offset, type: u4}
      - {id: size, type: u4}
      - {id: key, type: u1}
  signal:
    seq:
      - {id: samples, type: s1, shape: [rest, 2], bind: rhythm.frames}
  facts:
    tags: {key: u2, length: u1}
    members:
      - {key: 7, id: name, type: strz, essential: true, bind: patient.last_name}
      - {key: 8, id: blobs, repeat: any}
      - {key: 9, id: height, type: u2, unit: mm, bind: patient.height_cm}
