# An invented format of named chunks, each with its length first and a CRC after it.
language: 1
meta: {id: chunks, title: Chunked recorder, extensions: [.chk], endian: be, encoding: utf-8}
seq:
  - {id: magic, contents: [0x89, CHK]}
  - {id: chunks, type: chunk_list}
types:
  chunk_list:
    tags:
      {key: u4, length: u4, length_first: true, end: STOP, align: 2, checksum: {algorithm: crc32c, type: u4, from: key}}
    members:
      - {key: HEAD, id: head, type: head, essential: true}
      - {key: NAME, id: name, type: str, bind: patient.last_name}
      - {key: NOTE, id: notes, type: str, repeat: any, bind: acquisition.comments}
      - {key: DATA, id: blocks, type: block(len(head.leads)), repeat: any, essential: true}
  head:
    seq:
      - {id: rate, type: f4, bind: rhythm.rate_hz}
      - {id: age, type: u1, via: [bcd], absent: 0xff, bind: patient.age_years}
      - {id: num_leads, type: u1, valid: {min: 1}}
      - {id: leads, type: lead, repeat: num_leads}
  lead:
    seq:
      - {id: name, type: str, size: 8, pad: 0x20, bind: rhythm.leads}
      - {id: gain, type: u4, unit: nV, bind: rhythm.gains_uv}
  block:
    params: {num_leads: int}
    seq:
      - {id: number, type: u2, write: _index}
      - {id: samples, type: s2, shape: [rest, num_leads], bind: rhythm.frames}
