language: 2
meta:
  id: numbered-blocks
  doc: Blocks that carry their own number, which is checked on reading and worked out on writing.
  extensions: [.nbl]
  endian: le
seq:
  - {id: magic, contents: NBLK}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  - {id: blocks, type: block, repeat: rest}
binding:
  - {fixed: [II], bind: rhythm.leads}
types:
  block:
    seq:
      # _index counts from 0. This counter starts at 1, and starts again when it is full.
      - {id: number, type: u2, derive: (_index + 1) % 65536}
      - {id: samples, type: s2, shape: [4, 1], bind: rhythm.frames}
