# An invented format whose blocks state their size in bytes, and whose gain is counts for each millivolt.
language: 1
meta: {id: sized, extensions: [.bbb], endian: le}
seq:
  - {id: magic, contents: BBBB}
  - {id: per_mv, type: u2, unit: per_mV, bind: rhythm.gain_uv}
  - {id: rate, type: u2, bind: rhythm.rate_hz}
  - {id: channels, type: u1, write: rhythm.num_leads}
  - {id: blocks, type: block(channels), repeat: rest}
types:
  block:
    params: {n: int}
    seq:
      - {id: len_data, type: u2}
      - {id: samples, type: s2, shape: [len_data // (2 * n), n], bind: rhythm.frames}
      - {id: sum, type: u1, checksum: {algorithm: sum8, from: samples, to: samples}}
