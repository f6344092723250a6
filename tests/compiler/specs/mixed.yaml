# An invented format of fixed leads, whose samples lie in some of its chunks.
language: 1
meta: {id: mixed, extensions: [.eee], endian: le}
seq:
  - {id: magic, contents: EEEE}
  - {id: head, type: head}
  - {id: chunks, type: chunk(head.leads), repeat: rest}
binding:
  - {value: '["I","II","V1"]', bind: rhythm.leads}
  - {value: 5, bind: rhythm.gain_uv}
types:
  head:
    seq:
      - {id: leads, type: u1, default: 3, valid: {any_of: [3]}}
      - {id: period, type: u4, unit: us, bind: rhythm.rate_hz}
      - {id: total, type: u4, bind: rhythm.length}
  chunk:
    params: {n: int}
    seq:
      - {id: kind, type: str, size: 4, default: DATA}
      - {id: len_body, type: u4}
      - switch: kind
        cases:
          DATA: {id: body, type: body(n), size: len_body}
          _: {id: other, size: len_body}
      - {id: crc, type: u4, checksum: {algorithm: crc32, from: kind, to: other}}
  body:
    params: {n: int}
    seq: [{id: samples, type: s2, shape: [rest, n], bind: rhythm.frames}]
