language: 2
meta:
  id: timed-blocks
  doc: Blocks with a tick count that wraps around, and with a count of their valid samples.
  extensions: [.tbl]
  endian: be
seq:
  - {id: magic, contents: TBLK}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: num_leads, type: u1, valid: {min: 1, max: 4}, write: rhythm.num_leads}
  - {id: blocks, type: block(num_leads), repeat: rest}
types:
  block:
    params: {num_leads: int}
    seq:
      # The clock runs at 1024 Hz and starts again every 64 s. A block that is over 10 ms late follows a gap.
      - {id: ticks, type: u2, unit: s, scale: 1/1024, tolerance_ms: 10, bind: rhythm.block_times_s}
      - {id: num_valid, type: u1, bind: rhythm.block_lengths}
      # Every block states the gain again, and all must agree.
      - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
      - {id: samples, type: s2, shape: [num_leads, 24 // num_leads], bind: rhythm.matrix}
      - {id: sum, type: u1, checksum: {algorithm: sum8_negated, from: ticks, to: samples}}
