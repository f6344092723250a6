# An invented format with a block for each lead, and a code for its gain.
language: 1
meta: {id: by_lead, extensions: [.ccc], endian: le}
seq:
  - {id: magic, contents: CCCC}
  - {id: rate, type: u2, bind: rhythm.rate_hz}
  - {id: stamp, type: str, size: 14, via: [{codec: date_text, pattern: '"YYYYMMDD"'}], bind: acquisition.date}
  - {id: num_leads, type: u1}
  - {id: leads, type: lead, repeat: num_leads}
types:
  lead:
    seq:
      - {id: name, type: strz, size: 6, bind: rhythm.leads}
      - {id: gain, type: u1, enum: {1: 1, 2: 2.5, 3: 10}, bind: rhythm.gains_uv}
      - {id: count, type: u4}
      - {id: samples, type: s4, shape: [count], bind: rhythm.rows}
      - {id: crc, type: u2, checksum: {algorithm: crc16_ccitt, from: name, to: samples}}
